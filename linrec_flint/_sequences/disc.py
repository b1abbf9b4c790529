"""The disc of convergence that a recurrence shows, and whether a point lies inside it."""

from collections.abc import Sequence
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpq_poly

from .._domain import to_ball
from .._engine.rounding import precision
from .._scalars import Algebraic, Polynomial, Scalar


class Disc:
    """|x| < R, for the series whose terms obey c0(n) a(n) + ... + ck(n) a(n-k) = 0.

    R is 0 if some cj has a higher degree than c0. Otherwise it is the least modulus of a root
    of the limit of the sum of the cj(n) z^j / c0(n), and infinite if that limit is 1. A
    coefficient that is a ball counts by its midpoint; the tail bound does not rely on R.
    """

    def __init__(self, coefficients: Sequence[Polynomial]) -> None:
        degree = coefficients[0].degree
        real, imaginary = zip(*(_midpoint(c[degree]) for c in coefficients), strict=True)
        self._limit = fmpq_poly(list(real))
        if any(imaginary):  # its product with the conjugate has roots of the same moduli
            self._limit = self._limit**2 + fmpq_poly(list(imaginary)) ** 2
        self.radius = arb.pos_inf()
        if any(c.degree > degree for c in coefficients):
            self.radius = arb(0)
        elif self._limit.degree() > 0:
            roots: Any = self._limit.numer().complex_roots()
            for root, _ in roots:
                modulus = abs(root)
                self.radius = self.radius.min(modulus) if self.radius.is_finite() else modulus

    def contains(self, x: Scalar) -> bool:
        """Whether all of `x` is strictly inside. Near the edge this is decided exactly."""
        size = to_ball(x).abs_upper()
        if size < self.radius:
            return True
        if self.radius == 0 or size > 2 * self.radius:
            return False
        mirrored = self._limit(fmpq_poly([0, -1]))
        squared = fmpq_poly((self._limit * mirrored).coeffs()[::2])  # has the squares as roots
        return _has_no_small_root(squared(fmpq_poly([0, _largest_square(x)])))


def _has_no_small_root(p: fmpq_poly) -> bool:
    """Whether p has no root with |z| <= 1, by the test of Schur and Cohn."""
    while p.degree() > 0:
        ratio = p.leading_coefficient() / p[0]
        if abs(ratio) >= 1:
            return False
        p -= fmpq_poly(p.coeffs()[::-1]) * ratio
    return True


def _largest_square(x: Scalar) -> fmpq:
    """|x|^2, or an upper bound on it for a ball."""
    if isinstance(x, arb | acb):
        with precision(2 * x.bits() + ctx.prec):
            return _midpoint((x.real.abs_upper() ** 2 + x.imag.abs_upper() ** 2).upper())[0]
    real, imaginary = _midpoint(x)
    return real**2 + imaginary**2


def _midpoint(x: Scalar) -> list[fmpq]:
    """The real and the imaginary part."""
    if isinstance(x, arb | acb):
        parts = x.real.mid().man_exp(), x.imag.mid().man_exp()
        return [mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts]
    return x.coordinates() if isinstance(x, Algebraic) else [fmpq(x), fmpq(0)]
