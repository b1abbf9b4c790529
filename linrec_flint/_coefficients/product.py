"""Products of powers of polynomials, and what can be read off them."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import acb, arb, fmpq, fmpq_poly, fmpz

from .._numbers import ONE, Algebraic, Domain, Polynomial, Scalar, is_zero
from .._polys import TruncatedPolynomials
from .._rings import capped


class Factor(NamedTuple):
    """base^exponent. The exponent is not 0, and is whole unless base(0) = 1."""

    base: Polynomial
    exponent: fmpq

    @property
    def head(self) -> Scalar:
        return self.base[0]

    @property
    def is_polynomial(self) -> bool:
        return bool(self.exponent.q == 1 and self.exponent > 0)

    @property
    def whole(self) -> int:
        """The exponent, rounded down."""
        return int(self.exponent.floor())

    def sliced(self, start: int | None, stop: int | None = None, step: int = 1) -> "Factor":
        """The same power of the polynomial with this slice of the coefficients."""
        return Factor(Polynomial(self.base.coefficients[start:stop:step]), self.exponent)


PowerProduct: TypeAlias = Sequence[Factor]


def order(product: PowerProduct) -> int:
    """The order of the recurrence that the coefficients obey."""
    return sum(factor.base.degree for factor in product)


def degree(product: PowerProduct) -> int | None:
    """The degree, or None for a series that need not end."""
    varying = [factor for factor in product if factor.base.degree > 0]
    if not all(factor.is_polynomial for factor in varying):
        return None
    return sum(factor.base.degree * factor.whole for factor in varying)


def is_invertible(x: Scalar) -> bool:
    """Whether 1/x is a scalar too. It says nothing about a modulus."""
    if isinstance(x, arb | acb):
        return not x.contains(0)
    return not isinstance(x, fmpq_poly) and not is_zero(x)


def logarithmic_derivative(product: PowerProduct) -> tuple[Polynomial, Polynomial]:
    """(Q, P) with X y'/y = Q/P, where P is the product of the bases."""
    if not product:
        return Polynomial(), ONE
    if len(product) == 1:
        base, exponent = product[0]
        return Polynomial(c * (k * exponent) for k, c in enumerate(base.coefficients)), base
    q1, p1 = logarithmic_derivative(product[: len(product) // 2])
    q2, p2 = logarithmic_derivative(product[len(product) // 2 :])
    return q1 * p2 + q2 * p1, p1 * p2


def norm_bits(scalars: Sequence[Scalar]) -> float:
    """log2 of the larger of the common denominator, and the sum of the numerators over it."""
    parts: list[fmpq] = []
    for x in scalars:
        if isinstance(x, Algebraic):
            x = x.value
        parts += x.coeffs() if isinstance(x, fmpq_poly) else [x]
    common = math.lcm(*{int(x.q) for x in parts})
    return math.log2(max(common, int(sum(map(abs, parts), fmpq(0)) * common)))


def height_bits(product: PowerProduct, top: int) -> float:
    """A bound on the bits of numerator and denominator, in the coefficients of y/y(0) to X^top.

    For a base of norm N and an exponent a/b, the denominator at X^n divides (N b^2)^n, and the
    value is at most that in (1 - (N+1) X)^-|a|. A polynomial is also bounded by N^a.
    """
    total = 0.0
    for factor in product:
        norm = norm_bits(factor.base.coefficients)
        a, b = abs(int(factor.exponent.p)), int(factor.exponent.q)
        bits = capped(top) * (2 * norm + 1 + 2 * math.log2(b) + math.log2(a))
        total += min(bits, capped(a) * norm) if factor.is_polynomial else bits
    return total + len(product) * math.log2(top + 1)


def entry_bits(product: PowerProduct, top: int) -> float:
    """About the size of an exact coefficient up to X^top, which may be a polynomial itself."""
    bits, terms = height_bits(product, top), 1.0
    for factor in product:
        exponent = capped(abs(factor.whole))
        degrees = [scalar_degree(c) for c in factor.base.coefficients]
        reach = min(capped(top), exponent) if factor.is_polynomial else capped(top)
        bits += exponent * norm_bits([factor.head])
        terms += exponent * degrees[0] + reach * max(degrees)
    return capped(bits * terms)


def scalar_degree(x: Scalar) -> int:
    """The degree in the user's own variable."""
    return max(0, x.degree()) if isinstance(x, fmpq_poly) else 0


def without_multiples(product: PowerProduct, domain: Domain) -> PowerProduct:
    """The product with 0 for each coefficient that is 0 in the modular domain."""
    return [
        Factor(Polynomial(0 if is_zero(domain.reduce(c)) else c for c in base.coefficients), m)
        for base, m in product
    ]


def binomials(x: int, last: int, modulus: int) -> list[int]:
    """C(x, 0), ..., C(x, last) mod m."""
    room = fmpz.fac_ui(fmpz(last)) * modulus  # leaves room to divide by each factorial
    falling, factorial, row = fmpz(1), fmpz(1), []
    for k in range(last + 1):
        row.append(int(falling // factorial % modulus))
        falling, factorial = falling * (x - k) % room, factorial * (k + 1)
    return row


def arithmetic_for(product: PowerProduct, top: int, domain: Domain) -> TruncatedPolynomials:
    """The arithmetic for the coefficients of `product` up to X^top."""
    if domain.is_modular or domain.is_ball:
        return TruncatedPolynomials(domain)
    is_rational = all(factor.base.rational() is not None for factor in product)
    return TruncatedPolynomials(domain, entry_bits(product, top), is_rational)
