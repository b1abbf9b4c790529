"""A sweep on our transform: the state is carried from piece to piece, as in `accumulating`."""

import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from flint import fmpz

from ..._base import Array, current, portions, report, timings
from ..._rings import (
    Batch,
    Chain,
    Divisor,
    LongArithmetic,
    long_arithmetic,
    long_product,
    transform_seconds,
)
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem, step_bits
from ..trees import LONGEST_STEP_BITS, can_transform, levelled_tree_seconds, product_by_levels
from .piece_tree import SCALED_WORDS, PieceTree
from .pipeline import run_pipeline

_LEAST_PIECE_BITS = 1 << 18  # a shorter piece is mostly Python's overhead
_LEAST_COUNT, _LEAST_BITS = 100, 1 << 16  # either repays the calls for each level
_DIVISION_TRANSFORMS = 14  # of the quotient's length, for each entry
# Copies of the moduli's product that are alive at once: one for each level of their tree and for
# each level of each entry of the steps, and the spectra of the state.
_TREE_COPIES, _STEP_COPIES, _STATE_COPIES = 30, 26, 24
# The products of a short piece are too quick to share, so each thread takes a whole piece. Carrying
# the state is a quarter of the work, and is done by one at a time.
_PIPELINED_BITS, _PIPELINED_THREADS = 1 << 24, 4


def takes_levels(matrix: IntegerMatrix, top: int, count: int, bits: int) -> bool:
    """Whether this way is there and is the better one, for moduli of so many bits together."""
    size = matrix.size
    return (
        (count >= _LEAST_COUNT or bits >= _LEAST_BITS)
        and step_bits(IntegerSystem.of(matrix), top) <= LONGEST_STEP_BITS
        and levels_bytes(size, size, _LEAST_PIECE_BITS) < current().max_memory / 4
        and can_transform(size)
    )


def levels_bytes(size: int, columns: int, bits: Any) -> Any:
    """The memory for moduli of so many bits together, apart from what each index takes."""
    return bits / 8 * (_TREE_COPIES + _STEP_COPIES * size**2 + _STATE_COPIES * size * columns)


def pieces_at_once(size: int, bits: float) -> int:
    """How many threads take a piece each. They may take a quarter of the limit on memory."""
    if bits > _PIPELINED_BITS:
        return 1
    fitting = current().max_memory / 4 / levels_bytes(size, size, max(bits, _LEAST_PIECE_BITS))
    return int(max(1, min(current().threads, _PIPELINED_THREADS, fitting)))


def levels_seconds(
    size: int, columns: int, steps: float, rate: float, count: float, bits: float
) -> tuple[float, float]:
    """The time to take the state over steps of `rate` bits each, and that for the descents."""
    piece, entries = max(bits, _LEAST_PIECE_BITS), size * columns
    pieces = max(1.0, steps * rate / piece)
    own_steps, own_moduli = steps * rate / pieces, bits / pieces
    crossing = levelled_tree_seconds(size, steps / pieces, own_steps)
    crossing += (size**2 + _DIVISION_TRANSFORMS * entries) * transform_seconds(own_steps)
    levels = max(1.0, math.log2(own_moduli / (64 * SCALED_WORDS)) + 3)  # GMP's count as three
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
    """A row of the entries of A(n)...A(1) start for each index n, mod its own modulus.

    The matrices `before` are applied to `start` first, and all are given row by row. The indices
    are int64 and do not fall. The moduli have `bits` bits together.
    """
    with long_arithmetic() as arithmetic:
        sweep = _Sweep(arithmetic, matrix, start, indices, moduli, max(bits, _LEAST_PIECE_BITS))
        sweep.advance(
            arithmetic, (Batch.of_entries(list(map(fmpz, x)), matrix.size) for x in before)
        )
        count, threads = len(sweep.ends) - 1, pieces_at_once(matrix.size, bits)
        if 1 < threads < count:
            return np.concatenate(run_pipeline(sweep.piece, count, threads))
        rows = []
        for i, share in enumerate(portions((np.diff(sweep.ends) + 1).tolist())):
            with share:
                rows.append(sweep.piece(i, nullcontext()))
        return np.concatenate(rows)


class _Sweep:
    """Piece i has the steps after ends[i], up to ends[i+1], and a tree if indices lie there."""

    def __init__(
        self,
        arithmetic: LongArithmetic,
        matrix: IntegerMatrix,
        start: list[int],
        indices: Array,
        moduli: Array,
        piece_bits: int,
    ) -> None:
        self._columns = len(start) // matrix.size
        self._chain = chain = Chain(matrix.size, matrix.entries, int(indices[-1]))
        self._trees: dict[int, PieceTree] = {}
        self.ends, begin, length = [0], 0, piece_bits // max(1, chain.step_bits) + 1
        while begin < len(indices):
            first = int(indices[begin])
            own = slice(begin, int(indices.searchsorted(first + length, "right")))
            self.ends += reversed(range(first, self.ends[-1], -length))
            tree = PieceTree(arithmetic, chain, self._columns, indices[own], moduli[own])
            self._trees[len(self.ends) - 1], begin = tree, own.stop
            self.ends.append(int(indices[begin - 1]))
        self._remaining = long_product([tree.modulus for tree in self._trees.values()])
        self._state = list(map(fmpz, start))  # mod that product of the moduli still to come

    def piece(self, i: int, turn: AbstractContextManager[None]) -> Array:
        """The rows of its results. Only within `turn` does it touch what the pieces share."""
        tree, is_last = self._trees.pop(i, None), i + 2 == len(self.ends)
        with long_arithmetic() as arithmetic:
            if tree is None:
                product = product_by_levels(self._chain, self.ends[i], self.ends[i + 1], report)
                with turn:
                    self.advance(arithmetic, [product])
                return np.empty((0, len(self._state)), object)
            for_steps, for_results = portions([1, 2])
            with for_steps:
                steps = tree.step_levels(arithmetic)
            with turn:
                state = self._state
                if not is_last:
                    [self._remaining], _ = Divisor(arithmetic, tree.modulus).divmod(
                        [self._remaining]
                    )
                    top = steps[-1]
                    self.advance(arithmetic, [top.at(slice(j, j + 1)) for j in range(top.nodes)])
            with for_results:
                return tree.results(arithmetic, steps, state)

    def advance(self, arithmetic: LongArithmetic, products: Iterable[Batch]) -> None:
        """Take the state over each of these products of steps in turn."""
        modulus = Divisor(arithmetic, self._remaining)
        for steps in products:
            state = Batch.of_entries(self._state, self._columns)
            product = arithmetic.product(steps, state)
            rows = len(self._state) // self._columns
            _, self._state = modulus.divmod(product.entries(rows, self._columns))
