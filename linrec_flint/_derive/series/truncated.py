"""Laurent series in t that are known up to some power, with exact constants as coefficients."""

import operator
from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_poly

from ..._base import timings
from ..._numbers import binary_power
from ..._ore import check_work
from ..algebra import Constant, Unit, Value, parts_of, power, unit_product


class MorePrecision(Exception):
    """A series is 0 as far as it is known, and its first term is needed."""

    def __init__(self, at: int) -> None:
        self.at = at


class Series:
    """t^low times the sum of unit * polynomial(t) over `parts`, plus O(t^high).

    `low` is the first power that is there, and equals `high` if none is.
    """

    __slots__ = ("high", "low", "parts")

    def __init__(self, parts: dict[Unit, fmpq_poly], low: int, high: int) -> None:
        cut = {unit: q for unit, p in parts.items() if (q := p.truncate(max(high - low, 0)))}
        zeros = min(map(_valuation, cut.values()), default=high - low)
        self.parts = {unit: p.right_shift(zeros) for unit, p in cut.items()}
        self.low, self.high = low + zeros, high

    @classmethod
    def monomial(cls, value: Value, exponent: int, precision: int) -> "Series":
        parts = {unit: fmpq_poly([c]) for unit, c in parts_of(value).items()}
        return cls(parts, exponent, exponent + precision)

    @property
    def precision(self) -> int:
        """The number of coefficients that are known, from the first that is not 0."""
        return self.high - self.low

    def __getitem__(self, exponent: int) -> Value:
        total: Value = fmpq()
        for unit, p in self.parts.items() if exponent >= self.low else ():
            c = p[exponent - self.low]
            total += Constant({unit: c}) if unit and c else c
        return total

    def __add__(self, other: "Series") -> "Series":
        low, high = min(self.low, other.low), min(self.high, other.high)
        parts: dict[Unit, fmpq_poly] = {}
        for series in (self, other):
            for unit, p in series.parts.items() if series.low < high else ():
                parts[unit] = parts.get(unit, 0) + p.left_shift(series.low - low)
        return Series(parts, low, high)

    def __mul__(self, other: "Series") -> "Series":
        precision, low = min(self.precision, other.precision), self.low + other.low
        parts: dict[Unit, fmpq_poly] = {}
        for u, p in self.parts.items():
            for v, q in other.parts.items():
                scale, unit = unit_product(u, v)
                parts[unit] = parts.get(unit, 0) + _low_product(p, q, precision) * scale
        return Series(parts, low, low + precision)

    def scaled(self, value: Value, exponent: int = 0) -> "Series":
        """Times value t^exponent."""
        return (
            self * Series.monomial(value, exponent, self.precision)
            if value
            else Series({}, self.high, self.high)
        )

    def plus(self, value: Value) -> "Series":
        return self + Series.monomial(value, 0, self.high)

    def up_to(self, high: int) -> "Series":
        """Cut off, or taken as exact, up to this power."""
        return Series(self.parts, self.low, high)

    def derivative(self) -> "Series":
        parts = {u: p.derivative().left_shift(1) + p * self.low for u, p in self.parts.items()}
        return Series(parts, self.low - 1, self.high - 1)

    def integral(self) -> "Series":
        """From 0, for a series with no pole."""
        parts = {unit: p.left_shift(self.low).integral() for unit, p in self.parts.items()}
        return Series(parts, 0, self.high + 1)

    def raised(self, at: int, exponent: fmpq) -> "Series":
        """The principal power for small t > 0. The exponent times `low` must be whole."""
        if exponent.q == 1 and exponent > 0:
            power(at, self[self.low], exponent)  # for its limit
            return binary_power(self, int(exponent.p), operator.mul)
        if not self.parts:
            raise MorePrecision(at)
        first = self[self.low]
        monic = self.scaled(power(at, first, fmpq(-1)), -self.low)
        if exponent.q == 1 and exponent:
            found = monic._inverse().raised(at, -exponent)
        else:
            found = monic.log().scaled(exponent).exp()
        return found.scaled(power(at, first, exponent), int((exponent * self.low).p))

    def _inverse(self) -> "Series":
        """For a series that starts with 1."""
        result = self.up_to(1)
        for high in _doublings(self.high):
            result = result.up_to(high)
            result *= (self * result).scaled(fmpq(-1)).plus(fmpq(2))
        return result

    def log(self) -> "Series":
        """For a series that starts with 1."""
        return (self.derivative() * self._inverse()).integral()

    def exp(self) -> "Series":
        """For a series that is 0 at 0."""
        result = Series.monomial(fmpq(1), 0, 1)
        for high in _doublings(self.high):
            result = result.up_to(high)
            result *= (self + result.log().scaled(fmpq(-1))).plus(fmpq(1))
        return result

    def terms_needed(self) -> int:
        """How many terms of a power series `composed` needs."""
        return -(-self.high // self.low)

    def composed(self, coefficients: Sequence[Value]) -> "Series":
        """The sum of coefficients[i] self^i, for a series that is 0 at 0."""
        result = Series({}, 0, self.high)
        for c in reversed(coefficients):
            result = (result * self).up_to(self.high).plus(c)
        return result


def _valuation(p: fmpq_poly) -> int:
    return next(i for i in range(p.length()) if p[i])


def check_product(p: fmpq_poly, q: fmpq_poly) -> None:
    """Raise a LimitError if this product is past a limit."""
    height = sum(f.numer().height_bits() + f.denom().bit_length() for f in (p, q))
    bits = (p.length() + q.length()) * height
    check_work(bits * timings.FFT_WORD / 4, bits)


def _low_product(p: fmpq_poly, q: fmpq_poly, length: int) -> fmpq_poly:
    p, q = p.truncate(length), q.truncate(length)
    check_product(p, q)
    return (p * q).truncate(length)


def _doublings(high: int) -> Iterator[int]:
    """The precisions of Newton's iteration, from 2 to `high`."""
    if high > 1:
        yield from _doublings((high + 1) // 2)
        yield high
