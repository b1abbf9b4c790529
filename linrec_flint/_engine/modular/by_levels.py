"""The accumulating remainder tree on our transform, with one call for each level of a tree.

`accumulating` describes the method. While moduli are short, GMP divides by them. Above that the
tree is scaled (Bernstein): a node with the modulus M and the state V holds the fraction V/M mod 1.
Then the left child's is that times the right one's modulus, and the right child's is that times
the left one's modulus and steps. So only the root needs a division.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpz

from ..._base import Array, current, portions, report, timings
from ..._rings import (
    Batch,
    Chain,
    Divisor,
    LongArithmetic,
    joined,
    long_arithmetic,
    long_product,
    transform_seconds,
)
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem
from ..trees import LEAF_BITS, IntegerTree, can_transform, levelled_tree_seconds

_Entries: TypeAlias = dict[tuple[int, int], fmpz]

_SCALED_WORDS = 300  # of a level's mean modulus; GMP divides by shorter ones
_LEAST_PIECE_BITS = 1 << 18  # a shorter piece is mostly Python's overhead
_LEAST_COUNT, _LEAST_BITS = 100, 1 << 16  # either repays the calls for each level
_DIVISION_TRANSFORMS = 14  # of the quotient's length, for each entry
# Copies of the moduli's product that are alive at once: one for each level of their tree and for
# each level of each entry of the steps, and the spectra of the state.
_TREE_COPIES, _STEP_COPIES, _STATE_COPIES = 30, 26, 24
_LEFT, _RIGHT = slice(0, None, 2), slice(1, None, 2)


class _Piece(NamedTuple):
    """A tree of 2^k leaves. Some only fill it up or shorten a gap, and have the modulus 1."""

    ends: Array  # leaf i has the steps after ends[i], up to ends[i+1]
    wanted: Array  # the leaves that end at an index
    moduli: list[Batch]  # for each level, from the leaves up


def takes_levels(size: int, count: int, bits: int) -> bool:
    """Whether this way is there and is the better one, for moduli of so many bits together."""
    return (
        (count >= _LEAST_COUNT or bits >= _LEAST_BITS)
        and levels_bytes(size, size, _LEAST_PIECE_BITS) < current().max_memory / 4
        and can_transform(size, 0)
    )


def levels_bytes(size: int, columns: int, bits: Any) -> Any:
    """The memory for moduli of so many bits together, apart from what each index takes."""
    return bits / 8 * (_TREE_COPIES + _STEP_COPIES * size**2 + _STATE_COPIES * size * columns)


def levels_seconds(
    size: int, columns: int, steps: float, rate: float, count: float, bits: float
) -> tuple[float, float]:
    """The time to take the state over steps of `rate` bits each, and that for the descents."""
    piece, entries = max(bits, _LEAST_PIECE_BITS), size * columns
    pieces = max(1.0, steps * rate / piece)
    own_steps, own_moduli = steps * rate / pieces, bits / pieces
    crossing = levelled_tree_seconds(size, steps / pieces, own_steps)
    crossing += (size**2 + _DIVISION_TRANSFORMS * entries) * transform_seconds(own_steps)
    levels = max(1.0, math.log2(own_moduli / (64 * _SCALED_WORDS)) + 3)  # GMP's count as three
    descent = levels * (size**2 + 4 * entries) * transform_seconds(own_steps + own_moduli)
    descent += levels * (3 + 2 * entries) * transform_seconds(own_moduli)
    return pieces * crossing, pieces * descent + count * (size + entries) * timings.SWEEP_ENTRY


def products_by_levels(
    matrix: IntegerMatrix,
    start: list[int],
    before: Sequence[list[int]],
    indices: Array,
    moduli: Array,
    bits: int,
) -> Array:
    """`accumulating._alone`, for indices of int64 and moduli of so many bits together."""
    with long_arithmetic() as arithmetic:
        return _Sweep(arithmetic, matrix, start, int(indices[-1])).run(
            before, indices, moduli, bits
        )


class _Sweep:
    def __init__(
        self, arithmetic: LongArithmetic, matrix: IntegerMatrix, start: list[int], last: int
    ) -> None:
        self.arithmetic, self.columns = arithmetic, len(start) // matrix.size
        self.chain = Chain(matrix.size, matrix.entries, last)
        self.tree = IntegerTree(IntegerSystem.of(matrix), last, last)
        self.places = [divmod(i, self.columns) for i in range(len(start))]
        self.state: _Entries = dict(zip(self.places, map(fmpz, start), strict=True))

    def run(self, before: Sequence[list[int]], indices: Array, moduli: Array, bits: int) -> Array:
        length = max(bits, _LEAST_PIECE_BITS) // max(1, self.chain.step_bits) + 1
        pieces, begin = [], 0
        while begin < len(indices):
            end = int(indices.searchsorted(indices[begin] + length, "right"))
            pieces.append(self._piece(indices[begin:end], moduli[begin:end]))
            begin = end
        roots = [piece.moduli[-1].matrix()[0, 0] for piece in pieces]
        remaining, position, results = long_product(roots), 0, []
        modulus = Divisor(self.arithmetic, remaining)
        for entries in before:
            self._apply(self._as_batch(entries), modulus)
        weights = np.diff([0, *(piece.ends[-1] + 1 for piece in pieces)]).tolist()
        for root, share in zip(roots, portions(weights), strict=True):
            piece = pieces.pop(0)
            first, last = int(piece.ends[0]), int(piece.ends[-1])
            with share:
                for_gap, for_piece = portions([first - position, 2 * (last - first) + 1])
                with for_gap:
                    self._cross(position, first, length, modulus)
                with for_piece:
                    steps = self._step_levels(piece)
                    own = Divisor(self.arithmetic, root)
                    results.append(self._descend(piece, steps, own))
                    if pieces:
                        remaining = own.divmod([remaining])[0][0]
                        modulus = Divisor(self.arithmetic, remaining)
                        self._apply(steps[-1], modulus)
                    del steps
            position = last
        return np.concatenate(results)

    def _piece(self, indices: Array, moduli: Array) -> _Piece:
        span = max(1, 2 * LEAF_BITS // max(1, self.chain.step_bits))
        fillers = np.arange(indices[0], indices[-1], span)
        after = indices.searchsorted(fillers, "right")
        fillers = fillers[indices[after] - indices[after - 1] > span]
        count = len(indices) + len(fillers)
        leaves = 1 << (count - 1).bit_length()
        wanted = (np.arange(len(indices)) + fillers.searchsorted(indices)) * leaves // count
        others = (
            (np.arange(len(fillers)) + indices.searchsorted(fillers, "right")) * leaves // count
        )
        ends, values = np.full(leaves + 1, indices[0]), np.ones(leaves, moduli.dtype)
        ends[wanted + 1], ends[others + 1], values[wanted] = indices, fillers, moduli
        levels = [Batch.of_integers(values[:, None])]
        while levels[-1].nodes > 1:
            levels.append(self.arithmetic.neighbour_products(levels[-1]))
        return _Piece(np.maximum.accumulate(ends), wanted, levels)

    def _cross(self, lo: int, hi: int, length: int, modulus: Divisor) -> None:
        """Take the state over steps that no index lies in."""
        for first in range(lo, hi, length):
            product, _ = self.tree.product(first, min(hi, first + length))
            self._apply(self._as_batch(product.entries()), modulus)
            report((first - lo) / (hi - lo))

    def _as_batch(self, entries: Sequence[int | fmpz]) -> Batch:
        return Batch.of_matrix({divmod(i, self.tree.size): fmpz(x) for i, x in enumerate(entries)})

    def _apply(self, steps: Batch, modulus: Divisor) -> None:
        """Take the state over each of these nodes in turn."""
        for node in range(steps.nodes):
            factors = steps.at(slice(node, node + 1)), Batch.of_matrix(self.state)
            self.state = self._reduced(self.arithmetic.product(*factors).matrix(), modulus)

    def _reduced(self, entries: _Entries, modulus: Divisor) -> _Entries:
        values = [entries.get(place, fmpz(0)) for place in self.places]
        return dict(zip(self.places, modulus.divmod(values)[1], strict=True))

    def _step_levels(self, piece: _Piece) -> list[Batch]:
        """The exact products of the steps, from the leaves up to the root's children."""
        levels = [self.arithmetic.chain_products(self.chain, piece.ends)]
        while levels[-1].nodes > 2:
            levels.append(self.arithmetic.neighbour_products(levels[-1]))
            report(len(levels) / len(piece.moduli) / 2)
        return levels

    def _descend(self, piece: _Piece, steps: Sequence[Batch], root: Divisor) -> Array:
        arithmetic, moduli = self.arithmetic, piece.moduli
        top, state = len(moduli) - 1, self._reduced(self.state, root)
        plain = top
        while plain and moduli[plain].lengths.mean() > _SCALED_WORDS:
            plain -= 1
        if plain < top:
            states = self._scaled_descent(moduli[plain:], steps[plain:], state, root)
        else:
            states = Batch.of_matrix(state)
        for level in reversed(range(plain)):
            both = arithmetic.remainders(states.at(np.arange(2 * states.nodes) // 2), moduli[level])
            right = arithmetic.product(steps[level].at(_LEFT), both.at(_RIGHT))
            states = joined(
                [both.at(_LEFT), arithmetic.remainders(right, moduli[level].at(_RIGHT))]
            )
            report(1 - level / plain / 4)
        last = arithmetic.product(steps[0].at(piece.wanted), states.at(piece.wanted))
        last = arithmetic.remainders(last, moduli[0].at(piece.wanted))
        rows = np.zeros((last.nodes, len(self.places)), object)
        for (i, j), slot in last.layout:
            rows[:, i * self.columns + j] = last.integers(slot)
        return rows

    def _scaled_descent(
        self, moduli: Sequence[Batch], steps: Sequence[Batch], state: _Entries, root: Divisor
    ) -> Batch:
        """The states at the lowest of these levels, from the root's.

        A fraction is an integer over 2^(64 places), and is never off by more than 8: before each
        product it is cut (+1), the product gives up as many words as its other factor has, and
        one more for a sum (at most half of the error stays), and its window is off by under 2.
        The lowest level has a place more than its moduli, so rounding finds the states exactly.
        """
        arithmetic, places = self.arithmetic, [moduli[0].lengths + 1]
        before_steps = []  # the places of the right children, before the left ones' steps
        for below, step in zip(moduli[:-1], steps, strict=True):
            own, lengths = places[-1], below.lengths
            before_steps.append(own[_RIGHT] + step.lengths[_LEFT] + 1)
            places.append(
                np.maximum(own[_LEFT] + lengths[_RIGHT], before_steps[-1] + lengths[_LEFT])
            )

        def times(fractions: Batch, known: Array, modulus: Batch, wanted: Array) -> Batch:
            lengths = modulus.lengths
            cut = fractions.shifted_down(known - wanted - lengths)
            return arithmetic.product(
                cut, modulus.diagonal(self.columns), (lengths, lengths + wanted)
            )

        scaled = root.estimates(list(state.values()), 64 * int(places[-1][0]))
        fractions = Batch.of_matrix(dict(zip(state, scaled, strict=True)))
        for level in reversed(range(len(steps))):
            known, own, inner = places[level + 1], places[level], before_steps[level]
            left = times(fractions, known, moduli[level].at(_RIGHT), own[_LEFT])
            right = times(fractions, known, moduli[level].at(_LEFT), inner)
            right = arithmetic.product(steps[level].at(_LEFT), right, (inner - own[_RIGHT], inner))
            fractions = joined([left, right])
            report(3 / 4 - level / len(steps) / 4)
        window = places[0] - 1, 2 * places[0]
        near = arithmetic.product(fractions, moduli[0].diagonal(self.columns), window)
        columns = [(near.integers(slot) + (1 << 63)) >> 64 for slot in range(near.slots)]
        return Batch.of_integers(np.stack(columns, 1), near.layout)
