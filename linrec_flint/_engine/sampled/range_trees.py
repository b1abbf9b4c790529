"""Prefix products and range products of a run of matrices (the paper's step v)."""

import numpy as np

from ..._base import Array
from .batch import MatrixBatch

_FEW_CUTS = 4  # up to here, a walk for each takes fewer calls than one descent for all
_SHORT = 4096  # up to here, one sequential pass costs less than the calls of a tree


class RangeTree:
    """The products of aligned runs of 1, 2, 4, ... matrices. No matrix is ever inverted."""

    def __init__(self, batch: MatrixBatch) -> None:
        self._levels = [batch]
        while len(batch) > 1:
            batch = batch.paired()
            self._levels.append(batch)

    def prefixes(self, cuts: Array, state: MatrixBatch) -> MatrixBatch:
        """For each of the rising `cuts`, the product of that many matrices, times `state`."""
        if len(cuts) <= _FEW_CUTS:
            found = [self._prefix(cut, state).data for cut in cuts.tolist()]
            return state.like(np.concatenate(found, 1))
        descent = []
        for level in self._levels:
            halves = cuts >> 1
            new = np.concatenate([[True], halves[1:] != halves[:-1]])
            descent.append((level, cuts, new.cumsum() - 1))
            cuts = halves[new]
        for level, cuts, parents in reversed(descent):
            state, odd = state[parents], (cuts & 1).nonzero()[0]
            if len(odd):
                state[odd] = level[cuts[odd] - 1] @ state[odd]
        return state

    def _prefix(self, cut: int, state: MatrixBatch) -> MatrixBatch:
        for height in reversed(range(cut.bit_length())):
            if (runs := cut >> height) & 1:
                state = self._levels[height][runs - 1 : runs] @ state
        return state

    def ranges(self, lo: Array, hi: Array) -> MatrixBatch:
        """For each pair, the product of the matrices lo to hi-1, latest on the left."""
        first = self._levels[0]
        early, late = (MatrixBatch.identity(first.ring, first.pattern, len(lo)) for _ in range(2))
        for level in self._levels:
            if len(chosen := np.flatnonzero((lo < hi) & (lo & 1))):
                early[chosen] = level[lo[chosen]] @ early[chosen]
            lo = (lo + 1) >> 1
            if len(chosen := np.flatnonzero((2 * lo < hi) & (hi & 1))):
                late[chosen] = late[chosen] @ level[hi[chosen] - 1]
            hi = hi >> 1
        return late @ early


def prefix_table(batch: MatrixBatch, cuts: int) -> "RangeTree | Scan":
    """Whatever answers that many prefix products of `batch` soonest."""
    if batch.pattern.is_diagonal and (len(batch) <= _SHORT or 16 * cuts > len(batch)):
        return Scan(batch)
    return RangeTree(batch)


class Scan:
    """All prefix products of diagonal matrices."""

    def __init__(self, batch: MatrixBatch) -> None:
        self._products = batch.like(np.stack([batch.ring.scan(row) for row in batch.data]))

    def prefixes(self, cuts: Array, state: MatrixBatch) -> MatrixBatch:
        ring = state.ring
        rows = zip(self._products[cuts].data, state.data, strict=True)
        return state.like(np.stack([ring.mul(row, factor) for row, factor in rows]))
