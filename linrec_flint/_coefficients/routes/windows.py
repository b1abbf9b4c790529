"""Some coefficients of W(X) z(X^stride), for a polynomial W, from a window of z for each."""

from typing import NamedTuple

import numpy as np

from ..._base import Array, as_positions, quotients_and_remainders, report, timings
from ..._polys import TruncatedPolynomials, padded
from ..._rings import capped


class Runs(NamedTuple):
    """The indices from lo[i] to hi[i] inclusive, rising and with gaps between the runs."""

    lo: Array
    hi: Array

    @classmethod
    def merged(cls, lo: Array, hi: Array) -> "Runs":
        """The union of intervals whose ends do not fall."""
        gaps = lo[1:] > hi[:-1] + 1
        return cls(as_positions(lo[np.append(True, gaps)]), as_positions(hi[np.append(gaps, True)]))

    @property
    def top(self) -> int:
        return int(self.hi[-1])

    @property
    def lengths(self) -> Array:
        lengths: Array = (self.hi - self.lo + 1).astype(np.int64)
        return lengths

    def expanded(self) -> Array:
        lengths = self.lengths
        return as_positions(np.repeat(self._origins(), lengths) + np.arange(lengths.sum()))

    def places(self, indices: Array) -> Array:
        """Where each of `indices` stands in `expanded`."""
        run = np.searchsorted(self.hi, indices)
        places: Array = (indices - self._origins()[run]).astype(np.int64)
        return places

    def _origins(self) -> Array:
        origins: Array = self.hi + 1 - np.cumsum(self.lengths)
        return origins


class Windows:
    """The `sources` in z that the `targets` depend on, if W has this degree."""

    def __init__(
        self, targets: Runs, degree: int, stride: int, arithmetic: TruncatedPolynomials
    ) -> None:
        self.targets, self.stride, self._arithmetic = targets, stride, arithmetic
        self.length = min(degree, targets.top) + 1  # the terms of W that matter
        self.width = (self.length - 1) // stride + 1
        self._first = np.maximum(
            quotients_and_remainders(targets.lo, stride)[0] - (self.width - 1), 0
        )
        self._last = quotients_and_remainders(targets.hi, stride)[0]
        self.sources = Runs.merged(self._first, self._last)
        self.count, runs = int(targets.lengths.sum()), len(targets.lo)
        each = (
            self.count * (arithmetic.element_seconds + 8 * timings.WORD_PASS)
            + 6 * timings.ARRAY_CALL
        )
        self.table_seconds = (
            self.width * each + self.count * 2 * timings.GATHER + 30 * timings.ARRAY_CALL
        )
        span = self.count / runs + capped(self.length + stride)
        self._product_seconds = runs * (arithmetic.product_seconds(span) + 10 * timings.ARRAY_CALL)

    @property
    def seconds(self) -> float:
        return min(self.table_seconds, self._product_seconds)

    def by_polynomial(self, w: Array, z: Array) -> Array:
        """The values at the targets, from W and from the values of z at the sources."""
        ring, stride = self._arithmetic.ring, self.stride
        if self.table_seconds < self._product_seconds:
            rows = min(stride, self.length + 1)
            table = padded(ring, w, self.width * rows).reshape(self.width, rows).T
            return self.by_table(table, np.arange(rows), z)
        pieces, starts = [], self.sources.places(self._first)
        for row in zip(*self.targets, self._first, self._last, starts, strict=True):
            lo, hi, first, last, start = map(int, row)
            spread = ring.zeros((last - first) * stride + 1)
            spread[::stride] = z[start : start + last - first + 1]
            origin = first * stride
            pieces.append(self._arithmetic.middle(w, spread, lo - origin, hi - origin + 1))
            report(len(pieces) / len(starts))
        return np.concatenate(pieces)

    def by_table(self, table: Array, digits: Array, z: Array) -> Array:
        """The same, from table[r, i] = W[digits[r] + i stride], for rising digits.

        The last row also serves all greater remainders.
        """
        ring = self._arithmetic.ring
        quotients, remainders = quotients_and_remainders(self.targets.expanded(), self.stride)
        rows, places = np.searchsorted(digits[:-1], remainders), self.sources.places(quotients)
        z = np.concatenate([z, ring.zeros(self.width)])  # a negative place finds a zero
        total = ring.zeros(self.count)
        for i in range(self.width):
            ring.add(total, ring.mul(table[rows, i], z[places - i]), total)
            report(i / self.width)
        return total
