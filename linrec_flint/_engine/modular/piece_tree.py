"""The remainder tree of one piece of a sweep, with one call for each level.

While moduli are short, GMP divides by them. Above that the tree is scaled (Bernstein): a node with
the modulus M and the state V holds the fraction V/M mod 1. The left child's fraction is that times
the right one's modulus, and the right child's is that times the left one's modulus and steps. So
only the root needs a division.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpz

from ..._base import Array, report
from ..._rings import Batch, Chain, Divisor, LongArithmetic, interleaved
from ..trees import LEAF_BITS

SCALED_WORDS = 300  # of a level's mean modulus; GMP divides by shorter ones

_LEFT, _RIGHT = slice(0, None, 2), slice(1, None, 2)


class PieceTree:
    """For the steps from the first of some rising indices to the last.

    There are 2^k leaves, and leaf i has the steps after ends[i], up to ends[i+1]. Those that do not
    end at an index only shorten a gap or fill up the tree, and have the modulus 1. A state is the
    list of the entries of a matrix, row by row.
    """

    def __init__(
        self, arithmetic: LongArithmetic, chain: Chain, columns: int, indices: Array, moduli: Array
    ) -> None:
        self._chain, self._columns = chain, columns
        span = max(1, 2 * LEAF_BITS // max(1, chain.step_bits))
        fillers = np.arange(indices[0], indices[-1], span)
        after = indices.searchsorted(fillers, "right")
        fillers = fillers[indices[after] - indices[after - 1] > span]
        count = len(indices) + len(fillers)
        leaves = 1 << (count - 1).bit_length()
        ranks = np.arange(len(indices)) + fillers.searchsorted(indices)
        filler_ranks = np.arange(len(fillers)) + indices.searchsorted(fillers, "right")
        self._wanted = ranks * leaves // count
        ends, values = np.full(leaves + 1, indices[0]), np.ones(leaves, moduli.dtype)
        ends[self._wanted + 1], ends[filler_ranks * leaves // count + 1] = indices, fillers
        values[self._wanted] = moduli
        self._ends = np.maximum.accumulate(ends)
        self._moduli = [Batch.of_integers(values[:, None])]  # for each level, from the leaves up
        while self._moduli[-1].nodes > 1:
            self._moduli.append(arithmetic.neighbour_products(self._moduli[-1]))
        self.modulus = self._moduli[-1].matrix()[0, 0]

    def step_levels(self, arithmetic: LongArithmetic) -> list[Batch]:
        """The exact products of the steps, from the leaves up to the root's children."""
        levels = [arithmetic.chain_products(self._chain, self._ends)]
        while levels[-1].nodes > 2:
            report(len(levels) / len(self._moduli))
            levels.append(arithmetic.neighbour_products(levels[-1]))
        return levels

    def results(
        self, arithmetic: LongArithmetic, steps: Sequence[Batch], state: Sequence[fmpz]
    ) -> Array:
        """A row of residues for each index, from the state at the first."""
        moduli, root = self._moduli, Divisor(arithmetic, self.modulus)
        plain, state = len(moduli) - 1, root.divmod(state)[1]
        while plain and moduli[plain].lengths.mean() > SCALED_WORDS:
            plain -= 1
        if moduli[plain].nodes > 1:
            states = self._scaled_descent(arithmetic, moduli[plain:], steps[plain:], state, root)
        else:
            states = Batch.of_entries(state, self._columns)
        for level in reversed(range(plain)):
            both = arithmetic.remainders(states.at(np.arange(2 * states.nodes) // 2), moduli[level])
            right = arithmetic.product(steps[level].at(_LEFT), both.at(_RIGHT))
            right = arithmetic.remainders(right, moduli[level].at(_RIGHT))
            states = interleaved([both.at(_LEFT), right])
            report(1 - level / plain / 3)
        last = arithmetic.product(steps[0].at(self._wanted), states.at(self._wanted))
        last = arithmetic.remainders(last, moduli[0].at(self._wanted))
        rows = np.zeros((last.nodes, len(state)), object)
        for (i, j), slot in last.layout:
            rows[:, i * self._columns + j] = last.integers(slot)
        return rows

    def _scaled_descent(
        self,
        arithmetic: LongArithmetic,
        moduli: Sequence[Batch],
        steps: Sequence[Batch],
        state: Sequence[fmpz],
        root: Divisor,
    ) -> Batch:
        """The states at the lowest of these levels, from the root's.

        A fraction is an integer over 2^(64 places), and is never off by more than 8. A product may
        cut it first, which adds 1. It gives up as many places as the other factor has words, and
        one more if it is a sum, so at most half of the error stays; its window adds under 2.
        The lowest level has one place more than its moduli, so rounding finds the states exactly.
        """
        places = [moduli[0].lengths + 1]
        before_steps = []  # the places of the right children, before the left ones' steps
        for below, step in zip(moduli[:-1], steps, strict=True):
            own, lengths = places[-1], below.lengths
            before_steps.append(own[_RIGHT] + step.lengths[_LEFT] + 1)
            for_left, for_right = own[_LEFT] + lengths[_RIGHT], before_steps[-1] + lengths[_LEFT]
            places.append(np.maximum(for_left, for_right))

        def times(fractions: Batch, known: Array, modulus: Batch, wanted: Array) -> Batch:
            lengths = modulus.lengths
            cut = fractions.shifted_down(known - wanted - lengths)
            window = lengths, lengths + wanted
            return arithmetic.product(cut, modulus.diagonal(self._columns), window)

        fractions = Batch.of_entries(root.estimates(state, 64 * int(places[-1][0])), self._columns)
        for level in reversed(range(len(steps))):
            report((1 - level / len(steps)) / 2)
            known, own, inner = places[level + 1], places[level], before_steps[level]
            left = times(fractions, known, moduli[level].at(_RIGHT), own[_LEFT])
            right = times(fractions, known, moduli[level].at(_LEFT), inner)
            right = arithmetic.product(steps[level].at(_LEFT), right, (inner - own[_RIGHT], inner))
            fractions = interleaved([left, right])
        window = places[0] - 1, 2 * places[0]
        near = arithmetic.product(fractions, moduli[0].diagonal(self._columns), window)
        rounded = [(near.integers(slot) + (1 << 63)) >> 64 for slot in range(near.slots)]
        return Batch.of_integers(np.stack(rounded, 1), near.layout)
