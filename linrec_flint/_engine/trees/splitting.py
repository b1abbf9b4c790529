"""Binary splitting: products of steps as balanced trees, so that factors have equal sizes."""

import bisect
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from flint import fmpz, fmpz_mat, fmpz_poly

from ..._base import report
from ..._rings import capped, interruptible_product, is_long
from ..lowering import IntegerSystem, step_bits

Ratio: TypeAlias = tuple[Any, Any]  # a matrix, and the scalar that it is divided by
StepProduct: TypeAlias = Callable[[int, int], Ratio]  # (lo, hi) -> steps lo+1 to hi
Multiply: TypeAlias = Callable[[Ratio, Ratio], Ratio]

_LEAF_DEGREE = 48  # of a leaf's polynomials; past it, Horner's rule costs more than it saves
_REPORT_LEAVES = 16  # a subtree of this many leaves is worth a progress report


def times(later: Ratio, earlier: Ratio) -> Ratio:
    return later[0] * earlier[0], later[1] * earlier[1]


def integer_times(later: Ratio, earlier: Ratio) -> Ratio:
    """`times` for an `fmpz_mat` over an `fmpz`, which hears Ctrl-C however large they are."""
    if not is_long(later[0].nrows(), max(height_bits(later), height_bits(earlier))):
        return times(later, earlier)
    return interruptible_product(later[0], earlier[0]), interruptible_product(later[1], earlier[1])


def height_bits(ratio: Ratio) -> int:
    return max(map(fmpz.bit_length, [ratio[1], *ratio[0].entries()]))


def tree(leaf: StepProduct, span: int, last: int = 0) -> StepProduct:
    """Products of any length, from those of 1 to `span` steps.

    If `last` is given, reaching that step is reported as the end of the work.
    """

    def product(lo: int, hi: int) -> Ratio:
        leaves = (hi - lo + span - 1) // span
        if leaves == 1:
            return leaf(lo, hi)
        middle = lo + leaves // 2 * span
        earlier = product(lo, middle)
        if last and leaves >= _REPORT_LEAVES:
            report(middle / last)
        return times(product(middle, hi), earlier)

    return product


def chain(leaf: StepProduct, last: int = 0) -> StepProduct:
    """Like `tree`, but one step at a time."""

    def product(lo: int, hi: int) -> Ratio:
        result = leaf(lo, lo + 1)
        for n in range(lo + 1, hi):
            result = times(leaf(n, n + 1), result)
            if last:
                report(n / last)
        return result

    return product


def integer_products(system: IntegerSystem, steps: int, last: int = 0) -> StepProduct:
    """Products as an `fmpz_mat` and an `fmpz`, tuned for about `steps` steps in all.

    A leaf is one value of the polynomial matrix A(N+m)...A(N+1), so Python runs once for
    every m steps.
    """
    size = system.matrix.size
    entries = {place: fmpz_poly(list(p)) for place, p in system.matrix.entries.items()}
    first = _Block(size, entries, fmpz_poly(list(system.denominator)))
    blocks, span = [first], 1
    # A block is built by size^3 polynomial products, which its leaves must repay.
    while 2 * span * max(1, system.degree) <= _LEAF_DEGREE and 16 * size * span * span <= steps:
        blocks.append(blocks[-1].doubled(span))
        span *= 2

    def leaf(lo: int, hi: int) -> Ratio:
        level = (hi - lo).bit_length() - 1
        head, middle = blocks[level].at(fmpz(lo + 1)), lo + (1 << level)
        return head if middle == hi else times(leaf(middle, hi), head)

    short = tree(leaf, span, last)
    rate = functools.cache(lambda index_bits: step_bits(system, 1 << index_bits))

    def product(lo: int, hi: int) -> Ratio:
        """Only the top of a large tree pays for measuring its factors."""
        if hi - lo <= span or not is_long(size, capped(hi - lo) * rate(max(-lo, hi).bit_length())):
            return short(lo, hi)
        middle = (lo + hi) // 2
        earlier = product(lo, middle)
        return integer_times(product(middle, hi), earlier)

    return product


class _Block:
    """The product of a run of steps, as polynomials in the index of the first."""

    def __init__(
        self, size: int, entries: dict[tuple[int, int], fmpz_poly], denominator: fmpz_poly
    ) -> None:
        self.size, self.entries, self.denominator = size, entries, denominator
        self._twin = next((place for place, p in entries.items() if p == denominator), None)

    def at(self, first: fmpz) -> Ratio:
        matrix = fmpz_mat(self.size, self.size)
        for place, entry in self.entries.items():
            matrix[place] = entry(first)
        return matrix, self.denominator(first) if self._twin is None else matrix[self._twin]

    def doubled(self, length: int) -> "_Block":
        """The block of twice this one's `length`."""
        shift = fmpz_poly([length, 1])
        product: dict[tuple[int, int], fmpz_poly] = {}
        for (i, t), entry in self.entries.items():
            later = entry(shift)
            for j in range(self.size):
                if (t, j) in self.entries:
                    product[i, j] = later * self.entries[t, j] + product.get((i, j), 0)
        return _Block(self.size, product, self.denominator(shift) * self.denominator)


def prefixes(product: StepProduct, start: Ratio, indices: Sequence[int]) -> Iterator[Ratio]:
    """product(0, n) times `start`, for each of the rising indices.

    Gaps merge like the bits of a counter, so a result is only logarithmically many
    multiplications away from the steps. A chain of them would inflate a ball exponentially.
    """
    stack: list[tuple[int, Ratio, Ratio]] = []  # a count of gaps, their product, the state before
    state, position = start, 0
    for index in indices:
        if index > position:
            count, gap = 1, product(position, index)
            while stack and stack[-1][0] == count and index < indices[-1]:
                _, earlier, state = stack.pop()
                count, gap = 2 * count, times(gap, earlier)
            stack.append((count, gap, state))
            state, position = times(gap, state), index
            report(index / indices[-1])
        yield state


def intervals(
    product: StepProduct,
    identity: Ratio,
    pairs: Sequence[tuple[int, int]],
    multiply: Multiply = times,
) -> Iterator[Ratio]:
    """product(lo, hi) for each pair, from a range tree over their ends. Nothing is inverted."""
    ends = sorted({end for pair in pairs for end in pair})
    nodes: dict[tuple[int, int], Ratio] = {}

    def node(i: int, count: int) -> Ratio:
        if (i, count) not in nodes:
            half = count // 2
            nodes[i, count] = (
                multiply(node(i + half, half), node(i, half))
                if half
                else product(ends[i], ends[i + 1])
            )
        return nodes[i, count]

    for done, (lo, hi) in enumerate(pairs, 1):
        i, j, result = bisect.bisect_left(ends, lo), bisect.bisect_left(ends, hi), identity
        while i < j:
            count = min(i & -i or j, 1 << (j - i).bit_length() - 1)
            result = node(i, count) if result is identity else multiply(node(i, count), result)
            i += count
        report(done / len(pairs))
        yield result


def covered(pairs: Sequence[tuple[int, int]]) -> int:
    """The number of steps that lie in at least one interval."""
    total, reached = 0, min(pairs)[0]
    for lo, hi in sorted(pairs):
        total += max(0, hi - max(lo, reached))
        reached = max(reached, hi)
    return total
