"""Binary splitting: products of steps as balanced trees, so that factors have equal sizes.

`ProductTree` is the one driver. A subclass is a ring: it gives the leaves, multiplies and divides.
"""

import bisect
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from ..._base import as_integers, report
from ..._numbers import Scalar, binary_power
from ..job import Job

Ratio: TypeAlias = tuple[Any, Any]  # a matrix, and the scalar that it is divided by

_REPORT_LEAVES = 16  # a subtree of this many leaves is worth a progress report


class ProductTree(ABC):
    """Products of the steps of one system, in one ring."""

    span = 1  # the most steps in a leaf
    is_constant = False  # all steps are the same
    last = 0  # if it is set, reaching this step is reported as the end of the work
    is_stepwise = False  # one step at a time, with no tree

    @abstractmethod
    def leaf(self, lo: int, hi: int) -> Ratio:
        """Steps lo+1 to hi, which are at least one and at most `span`."""

    @abstractmethod
    def start(self) -> Ratio:
        """The identity matrix, or the column that the steps are applied to."""

    @abstractmethod
    def divide(self, numerator: Any, divisor: Any) -> Scalar:
        """An entry of a result."""

    def times(self, later: Ratio, earlier: Ratio, steps: float = math.inf) -> Ratio:
        """The product of two ratios, which hold at most so many steps together."""
        return later[0] * earlier[0], later[1] * earlier[1]

    def product(self, lo: int, hi: int) -> Ratio:
        """Steps lo+1 to hi, for lo < hi."""
        if self.is_stepwise:
            return self._chain(lo, hi)
        return self.power(hi - lo) if self.is_constant else self._tree(lo, hi)

    def power(self, exponent: int) -> Ratio:
        return binary_power(self.leaf(0, 1), exponent, self.times)

    def _tree(self, lo: int, hi: int) -> Ratio:
        leaves = (hi - lo + self.span - 1) // self.span
        if leaves == 1:
            return self.leaf(lo, hi)
        middle = lo + leaves // 2 * self.span
        earlier = self._tree(lo, middle)
        if self.last and leaves >= _REPORT_LEAVES:
            report(middle / self.last)
        return self.times(self._tree(middle, hi), earlier, hi - lo)

    def _chain(self, lo: int, hi: int) -> Ratio:
        result = self.leaf(lo, lo + 1)
        for n in range(lo + 1, hi):
            result = self.times(self.leaf(n, n + 1), result, n + 1 - lo)
            if self.last:
                report(n / self.last)
        return result

    def prefixes(self, indices: Sequence[int]) -> Iterator[Ratio]:
        """product(0, n) times the start, for each of the rising indices.

        Gaps merge like the bits of a counter, so a result is only logarithmically many
        multiplications away from the steps. A chain of them would inflate a ball exponentially.
        """
        stack: list[tuple[int, Ratio, Ratio]] = []  # so many gaps, their product, the state before
        state, position = self.start(), 0
        for index in indices:
            if index > position:
                count, gap = 1, self.product(position, index)
                while stack and stack[-1][0] == count and index < indices[-1]:
                    _, earlier, state = stack.pop()
                    count, gap = 2 * count, self.times(gap, earlier)
                stack.append((count, gap, state))
                state, position = self.times(gap, state), index
                report(index / indices[-1])
            yield state

    def intervals(self, pairs: Sequence[tuple[int, int]]) -> Iterator[Ratio]:
        """product(lo, hi) for each pair, from a range tree over their ends. Nothing is inverted."""
        ends, identity = sorted({end for pair in pairs for end in pair}), self.start()
        nodes: dict[tuple[int, int], Ratio] = {}

        def node(i: int, count: int) -> Ratio:
            if (i, count) not in nodes:
                half = count // 2
                nodes[i, count] = (
                    self.times(node(i + half, half), node(i, half))
                    if half
                    else self.product(ends[i], ends[i + 1])
                )
            return nodes[i, count]

        for done, (lo, hi) in enumerate(pairs, 1):
            i, j, result = bisect.bisect_left(ends, lo), bisect.bisect_left(ends, hi), identity
            while i < j:
                count = min(i & -i or j, 1 << (j - i).bit_length() - 1)
                result = (
                    node(i, count) if result is identity else self.times(node(i, count), result)
                )
                i += count
            report(done / len(pairs))
            yield result

    def values(self, job: Job, places: Sequence[int], width: int) -> list[list[Scalar]]:
        """One list for each of `places` in a result of that width, with a value for each index."""
        if job.starts is None:
            self.last = job.last
            ratios = self.prefixes(as_integers(job.indices))
        else:
            ratios = self.intervals(job.pairs)
        cells = [divmod(place, width) for place in places]
        rows = (
            [self.divide(matrix[cell], divisor) for cell in cells] for matrix, divisor in ratios
        )
        return [list(row) for row in zip(*rows, strict=True)]
