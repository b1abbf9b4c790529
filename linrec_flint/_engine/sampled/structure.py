"""What the zero entries and degrees of a matrix tell about its products."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..integer_matrix import IntegerMatrix
from .batch import Pattern

_ANALYSED = 200  # the products of a larger matrix are taken to be full, of the largest degree


class Structure:
    """Facts on A that hold whatever its coefficients are.

    `step` is the pattern of A, highest degrees first, and `product` that of every product of
    its values. A companion matrix thus costs O(k) a step on a vector, with no special case.
    """

    def __init__(self, size: int, entries: tuple[tuple[int, int, int, bool], ...]) -> None:
        ordered = sorted(entries, key=lambda entry: -entry[2])
        self.size, self.degrees = size, [entry[2] for entry in ordered]
        self.degree = max(self.degrees, default=0)
        self.degree_sum = sum(self.degrees)
        ones = frozenset(e for e, entry in enumerate(ordered) if entry[3])
        self.step = Pattern((size, size), [entry[:2] for entry in ordered], ones)
        self.column = Pattern((size, 1), [(i, 0) for i in range(size)])
        if size > _ANALYSED:
            self._reach = None
            row_counts = column_counts = np.full(size, size)
        else:
            self._reach = np.eye(size, dtype=bool)
            self._reach[self.step.rows, self.step.columns] = True
            for middle in range(size):
                self._reach |= self._reach[:, middle, None] & self._reach[middle]
            row_counts, column_counts = self._reach.sum(1), self._reach.sum(0)
        # The entries of a product, and the multiplications in A times one and in two of them.
        self.product_entries = int(row_counts.sum())
        self.step_terms = int(row_counts[self.step.columns].sum())
        self.product_terms = int(row_counts @ column_counts)

    @functools.cached_property
    def product(self) -> Pattern:
        reach = np.ones((self.size, self.size), bool) if self._reach is None else self._reach
        return Pattern((self.size, self.size), [(i, j) for i, j in np.argwhere(reach).tolist()])

    @functools.cached_property
    def varying(self) -> Sequence[int]:
        """The entries of `product` that may depend on where the product starts."""
        if self._reach is None:
            return range(self.product_entries)
        depends = np.zeros_like(self._reach)
        depends[self.step.rows, self.step.columns] = np.array(self.degrees) > 0
        depends = self._reach @ depends @ self._reach
        return np.flatnonzero(depends[self._reach]).tolist()

    @functools.cached_property
    def growth(self) -> tuple[Fraction, int]:
        """A slope and an excess: m factors have a product of degree at most m*slope + excess.

        Degrees add along paths in the graph of A, so the slope is the greatest mean of a cycle
        (by Karp's formula). With it taken off each edge no cycle gains, and the excess is the
        heaviest path. This is the max-plus power of the matrix of degrees, up to a constant.
        """
        size, step, degrees = self.size, self.step, np.array(self.degrees, float)
        if self._reach is None or self.degree in degrees[step.diagonal]:
            return Fraction(self.degree), 0
        heaviest = np.full((size + 1, size), -np.inf)  # of the walks of each length to each row
        heaviest[0] = 0
        for length in range(size):
            np.maximum.at(heaviest[length + 1], step.rows, heaviest[length, step.columns] + degrees)
        cyclic = heaviest[:, np.isfinite(heaviest[size])]
        means = (cyclic[size] - cyclic[:size]) / np.arange(size, 0, -1)[:, None]
        slope = Fraction(means.min(0).max(initial=0)).limit_denominator(size)
        gains = (int(most) - slope * m for m, most in enumerate(heaviest.max(1)) if most >= 0)
        return slope, math.ceil(max(gains))

    def block_degree(self, length: int) -> int:
        slope, excess = self.growth
        return min(length * self.degree, length * slope.numerator // slope.denominator + excess)


_structure = functools.lru_cache(maxsize=16)(Structure)


def structure_of(matrix: IntegerMatrix) -> Structure:
    """For a matrix with no zero in its `entries`."""
    entries = tuple((i, j, len(p) - 1, p == (1,)) for (i, j), p in matrix.entries.items())
    return _structure(matrix.size, entries)
