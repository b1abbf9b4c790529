"""Product trees over the integers: an `fmpz_mat` over an `fmpz`."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, fmpz_poly

from ..._base import brief, check_limits, report
from ..._numbers import binary_power
from ..._rings import (
    TREE_COPIES,
    Chain,
    Divisor,
    capped,
    interruptible_product,
    interruptible_quotient,
    is_long,
    long_arithmetic,
    multiply_seconds,
)
from ..lowering import IntegerSystem, step_bits
from .levels import (
    FURTHEST_STEP,
    LEVELLED_BITS,
    LONGEST_STEP_BITS,
    can_transform,
    chain_of,
    fits_at_once,
    from_block_entries,
    product_by_levels,
    ratio_product,
)
from .splitting import ProductTree, Ratio

_LEAF_DEGREE = 48  # of a leaf's polynomials; past it, Horner's rule costs more than it saves
_SHORT_BITS = 1 << 14  # up to here, a power is cancelled as it grows, and its size says little
_LONG_DIVIDEND, _LONG_DIVISOR = 1 << 20, 1 << 10  # bits; past both, a gcd could hold up Ctrl-C
_MOST_LEVELLED_BITS = 1 << 28  # in all entries; a longer product is split first
_TRANSFORMED_BITS = 1 << 17  # times size^3, repay the way from FLINT's integers and back
_LEAST_FACTOR_BITS = 1 << 13  # GMP is as quick with a shorter factor, however long the other


class IntegerTree(ProductTree):
    """Tuned for about `steps` steps in all, none further from 0 than `reach`.

    A leaf is one value of the polynomial matrix A(N+m)...A(N+1), so Python runs once for
    every m steps. Where our transform is there, it runs once for each level of a long product.
    """

    def __init__(self, system: IntegerSystem, steps: int, reach: int) -> None:
        self.size = size = system.matrix.size
        self.is_constant = system.degree == 0
        entries = {place: fmpz_poly(list(p)) for place, p in system.matrix.entries.items()}
        self._blocks = [_Block(size, entries, fmpz_poly(list(system.denominator)))]
        # A block is built by size^3 polynomial products, which its leaves must repay.
        while (
            not self.is_constant
            and 2 * self.span * system.degree <= _LEAF_DEGREE
            and 16 * size * self.span**2 <= steps
        ):
            self._blocks.append(self._blocks[-1].doubled(self.span))
            self.span *= 2
        self._system, self._reach, self._step_bits = system, reach, step_bits(system, reach)
        self._short_steps = _TRANSFORMED_BITS / size**3 / self._step_bits

    @cached_property
    def _long_chain(self) -> Chain:
        return chain_of(self._system, self._reach)

    def _tree(self, lo: int, hi: int) -> Ratio:
        if hi - lo <= self.span:
            return self.leaf(lo, hi)
        bits = capped(hi - lo) * self._step_bits
        if (
            not LEVELLED_BITS <= bits <= _MOST_LEVELLED_BITS / self.size**2
            or not max(-lo, hi) <= self._reach < FURTHEST_STEP
            or self._step_bits > LONGEST_STEP_BITS
            or not (can_transform(self.size) and fits_at_once(self.size, bits))
        ):
            return super()._tree(lo, hi)

        def on_level(done: float) -> None:
            if self.last:
                report((lo + done * (hi - lo)) / self.last)

        product = product_by_levels(self._long_chain, lo, hi, on_level)
        return from_block_entries(product.matrix(), self.size, self.size)

    def leaf(self, lo: int, hi: int) -> Ratio:
        level = (hi - lo).bit_length() - 1
        head, middle = self._blocks[level].at(fmpz(lo + 1)), lo + (1 << level)
        return head if middle == hi else self.times(self.leaf(middle, hi), head, 0)

    def start(self) -> Ratio:
        return identity_matrix(self.size), fmpz(1)

    def divide(self, numerator: fmpz, divisor: fmpz) -> fmpq:
        return fmpq(exact_quotients([numerator], divisor)[0])

    def times(self, later: Ratio, earlier: Ratio, steps: float = math.inf) -> Ratio:
        """It hears Ctrl-C however large the factors are. Only large ones are measured."""
        size = self.size
        if steps > self._short_steps:
            short, long = sorted(map(_height_bits, (later, earlier)))
            is_worth = short > _LEAST_FACTOR_BITS and size**3 * long > _TRANSFORMED_BITS
            if is_worth and can_transform(size):
                return ratio_product(later, earlier)
            if is_long(size, long):
                matrix = interruptible_product(later[0], earlier[0])
                return matrix, interruptible_product(later[1], earlier[1])
        return later[0] * earlier[0], later[1] * earlier[1]

    def power(self, exponent: int) -> Ratio:
        """Its growth is watched, since that may be only polynomial."""
        size, squarings, previous = self.size, exponent.bit_length() - 1, math.inf

        def multiply(a: Ratio, b: Ratio) -> Ratio:
            nonlocal squarings, previous
            bits = _height_bits(a)
            if a is b:
                growing = bits > _SHORT_BITS and bits > 1.5 * previous
                final = capped(bits << (squarings if growing else 1))
                check_limits(
                    f"the exact value after {brief(exponent)} steps, by repeated squaring",
                    size**3 * multiply_seconds(final / 2),
                    TREE_COPIES * (size * size + 3) * final / 16,
                )
                squarings, previous = squarings - 1, bits
            matrix, denominator = self.times(a, b)
            if denominator != 1 and bits <= _SHORT_BITS:
                matrix, denominator = (fmpq_mat(matrix) / denominator).numer_denom()
            return matrix, denominator

        return binary_power(self.leaf(0, 1), exponent, multiply)


def identity_matrix(size: int) -> fmpz_mat:
    return fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])


def _height_bits(ratio: Ratio) -> int:
    return max(map(fmpz.bit_length, [ratio[1], *ratio[0].entries()]))


def exact_quotients(dividends: Sequence[fmpz], divisor: fmpz) -> list[Any]:
    """`exact_quotient` of each. Long ones that are integers share one reciprocal."""
    if divisor.bit_length() < _TRANSFORMED_BITS or not can_transform(1):
        return [exact_quotient(x, divisor) for x in dividends]
    with long_arithmetic() as arithmetic:
        wholes, rests = Divisor(arithmetic, divisor).divmod(dividends)
    triples = zip(dividends, wholes, rests, strict=True)
    return [exact_quotient(x, divisor) if rest else whole for x, whole, rest in triples]


def exact_quotient(x: Any, divisor: Any) -> Any:
    """x / divisor, without a gcd if that is an integer."""
    if divisor == 1:
        return x
    if type(x) is fmpq:
        x /= divisor
    elif x.bit_length() > _LONG_DIVIDEND and divisor.bit_length() > _LONG_DIVISOR:
        x = interruptible_quotient(x, divisor)
    else:
        whole, rest = divmod(x, divisor)
        return fmpq(rest, divisor) + whole if rest else whole
    return x.p if x.q == 1 else x


class _Block:
    """The product of a run of steps, as polynomials in the index of the first."""

    def __init__(
        self, size: int, entries: dict[tuple[int, int], fmpz_poly], denominator: fmpz_poly
    ) -> None:
        self.size, self.entries, self.denominator = size, entries, denominator
        # An entry that equals the denominator, as in a series, spares evaluating that.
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
