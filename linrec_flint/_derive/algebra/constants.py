"""Exact numbers such as sqrt(2), i, pi and Gamma(1/3), which a formula may pass through.

A unit is a product of powers of symbols, in a normal form: a prime has an exponent between 0 and 1,
-1 has the exponent 1/2, and Gamma is taken only at a basis for Gauss's multiplication formula.
Numbers with the same normal form are equal, which is all that a derivation relies on.
"""

import math
import operator
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz

from ..._numbers import binary_power, to_fraction
from .faults import MOST_BITS, TooLarge, Undefined, not_supported

Symbol = tuple[
    str, Fraction
]  # ("root", a prime or -1), ("gamma", its argument), ("pi", 0), ("e", 0)
Unit = tuple[tuple[Symbol, Fraction], ...]
Value: TypeAlias = "fmpq | Constant"

_MINUS_ONE: Symbol = ("root", Fraction(-1))
_FACTORED_BITS = 80  # of a number under a root
_MOST_PARTS = 64  # of a sum of units, and so the degree of an algebraic number
_FINEST_GAMMA = 120  # denominator of an argument of Gamma that is brought to normal form


class Constant:
    """A sum of rational multiples of units that is not rational. Make one by arithmetic."""

    __slots__ = ("parts",)

    def __init__(self, parts: dict[Unit, fmpq]) -> None:
        self.parts = parts

    def __add__(self, other: Value) -> Value:
        return _total([*self.parts.items(), *parts_of(other).items()])

    def __mul__(self, other: Value) -> Value:
        products = (
            (unit_product(u, v), a * b)
            for u, a in self.parts.items()
            for v, b in parts_of(other).items()
        )
        return _total((unit, c * scale) for (scale, unit), c in products)

    __radd__, __rmul__ = __add__, __mul__


def parts_of(value: Value) -> dict[Unit, fmpq]:
    return value.parts if isinstance(value, Constant) else {(): value} if value else {}


def _total(parts: Iterable[tuple[Unit, fmpq]]) -> Value:
    total: dict[Unit, fmpq] = {}
    for unit, c in parts:
        total[unit] = total.get(unit, 0) + c
    total = {unit: c for unit, c in total.items() if c}
    TooLarge.check(0, "the number of irrational parts", len(total), _MOST_PARTS)
    return Constant(total) if any(total) else total.get((), fmpq())


def symbol_power(name: str, exponent: fmpq) -> Value:
    """A power of "pi" or "e"."""
    scale, unit = _normal([((name, Fraction(0)), Fraction(to_fraction(exponent)))])
    return _total([(unit, scale)])


def unit_product(u: Unit, v: Unit) -> tuple[fmpq, Unit]:
    """The product, as a rational number times a unit."""
    return _normal([*u, *v]) if u and v else (fmpq(1), u or v)


def _normal(powers: Iterable[tuple[Symbol, Fraction]]) -> tuple[fmpq, Unit]:
    exponents: dict[Symbol, Fraction] = {}
    for symbol, exponent in powers:
        exponents[symbol] = exponents.get(symbol, 0) + exponent
    scale = fmpq(1)
    for symbol, exponent in exponents.items():
        if symbol[0] == "root":
            whole, exponents[symbol] = divmod(exponent, 1)
            scale *= rational_power(0, fmpq(int(symbol[1])), whole)
    return scale, tuple(sorted(pair for pair in exponents.items() if pair[1]))


def rational_power(at: int, base: fmpq, exponent: int) -> fmpq:
    if not base and exponent < 0:
        raise Undefined(at, "division by zero")
    if base.height_bits() < 2:
        return base ** (exponent and 2 - exponent % 2)
    TooLarge.check(at, "the bits of a power", abs(exponent) * (base.height_bits() - 1), MOST_BITS)
    return base**exponent


def power(at: int, base: Value, exponent: fmpq) -> Value:
    """The principal value."""
    if isinstance(base, fmpq) and (exponent.q == 1 or not base):
        return rational_power(at, base, int(exponent.p))
    if len(parts := parts_of(base)) == 1:
        return _unit_power(at, *next(iter(parts.items())), Fraction(to_fraction(exponent)))
    if exponent.q != 1:
        raise not_supported(at, "a root of a sum of irrational numbers")
    height = sum(c.height_bits() for c in parts.values())
    TooLarge.check(at, "the bits of a power", abs(int(exponent.p)) * height, MOST_BITS)
    base = base if exponent >= 0 else _inverse(at, base)
    return binary_power(base, abs(int(exponent.p)), operator.mul) if exponent else fmpq(1)


def _unit_power(at: int, unit: Unit, scale: fmpq, exponent: Fraction) -> Value:
    powers = dict(unit)
    half_turns = powers.pop(_MINUS_ONE, Fraction(0))
    if scale < 0:  # the argument lies in (-pi, pi]
        half_turns += -1 if half_turns else 1
    if (half_turns * exponent).denominator > 2:
        raise not_supported(at, "this root of a negative number")
    whole, rest = divmod(exponent, 1)
    raised = [(_MINUS_ONE, half_turns * exponent), *((s, e * exponent) for s, e in powers.items())]
    for part, sign in [(abs(scale.p), 1), (scale.q, -1)] if rest else ():
        TooLarge.check(at, "the bits of a number under a root", part.bit_length(), _FACTORED_BITS)
        raised += [(("root", Fraction(int(p))), sign * int(e) * rest) for p, e in part.factor()]
    extra, unit = _normal(raised)
    return _total([(unit, extra * rational_power(at, abs(scale), whole))])


def _inverse(at: int, value: Value) -> Value:
    constant, *others = minimal_polynomial(at, value).coeffs()
    result: Value = fmpq()
    for c in reversed(others):
        result = result * value + -c / constant
    return result


def minimal_polynomial(at: int, value: Value) -> fmpq_poly:
    if any(name != "root" for unit in parts_of(value) for (name, _), _ in unit):
        raise not_supported(at, "this use of a transcendental number")
    powers: list[Value] = [fmpq(1)]
    while True:
        powers.append(powers[-1] * value)
        columns = [parts_of(p) for p in powers]
        units = {unit for column in columns for unit in column}
        echelon, rank = fmpq_mat([[c.get(unit, 0) for c in columns] for unit in units]).rref()
        if rank < len(columns):
            return fmpq_poly([*(-echelon[i, rank] for i in range(rank)), 1])


def rising(at: int, x: fmpq, count: int) -> fmpq | None:
    """x (x+1) ... (x + count - 1), or None for the pole that a negative count can meet."""
    if count < 0:
        inverse = rising(at, x + count, -count)
        return 1 / inverse if inverse else None
    if x.q == 1 and x <= 0 < x + count:
        return fmpq()
    bits = count * (x.height_bits() + count.bit_length())
    TooLarge.check(at, "the bits of a product", bits, MOST_BITS)
    if x.q == 1:
        return fmpq(x.p.rising(count))
    return fmpq(_progression(int(x.p), int(x.q), count), x.q**count)


def _progression(first: int, step: int, count: int) -> fmpz:
    if count < 64:
        return fmpz(math.prod(range(first, first + step * count, step)))
    half = count // 2
    return _progression(first, step, half) * _progression(first + step * half, step, count - half)


def gamma(at: int, x: fmpq) -> "Value | None":
    """Gamma(x), or None at a pole."""
    whole = int(x.ceil()) - 1
    ratio = rising(at, x - whole, whole)
    if ratio is None or x.q == 1:
        return ratio
    return _gamma_of_fraction(Fraction(to_fraction(x - whole))) * ratio


@lru_cache(maxsize=1024)
def _gamma_of_fraction(x: Fraction) -> Value:
    """Gamma(x) for 0 < x <= 1.

    In the partial fractions of x, the points x + j/p differ only in the numerator of 1/p. Gauss's
    formula relates their values, so the one with the numerator p - 1 is left out of the basis.
    """
    if x == 1:
        return fmpq(1)
    for prime, e in fmpz(x.denominator).factor() if x.denominator <= _FINEST_GAMMA else ():
        p, top = int(prime), int(prime**e)
        if x.numerator * pow(x.denominator // top, -1, top) % top // (top // p) == p - 1:
            least = x % Fraction(1, p) or Fraction(1, p)
            found = _gamma_of_fraction(p * least)
            found *= power(0, gauss_constant(p, fmpq(*(p * least).as_integer_ratio())), fmpq(-1))
            for other in (least + Fraction(j, p) for j in range(p)):
                found *= fmpq(1) if other == x else power(0, _gamma_of_fraction(other), fmpq(-1))
            return found
    return Constant({((("gamma", x), Fraction(1)),): fmpq(1)})


def gauss_constant(d: int, b: fmpq) -> Value:
    """c with Gamma(d m + b) = c d^(d m) times the product of Gamma(m + (b + j)/d) over j < d."""
    half = fmpq(1 - d, 2)
    return power(0, fmpq(2), half) * symbol_power("pi", half) * power(0, fmpq(d), b - fmpq(1, 2))
