"""The disc of convergence that a recurrence shows, and whether a point lies inside it."""

from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from ..._base import LimitError, check_limits
from ..._numbers import Polynomial, Scalar, is_zero, to_ball
from ..._rings import multiply_seconds, working_precision
from .roots import coordinates

_RADIUS_BITS = 64  # the accuracy of the radius
_SQUARINGS = _RADIUS_BITS + 8  # each halves the gap between the bounds on it
_EXACT_SHIFT = 1 << 16  # the largest power of 2 that is written out, to decide the edge


class Disc:
    """|x| < R, for the series whose terms obey c0(n) a(n) + ... + ck(n) a(n-k) = 0.

    R is 0 if some cj has a higher degree than c0. Otherwise it is the least modulus of a root
    of the limit of the sum of the cj(n) z^j / c0(n), and infinite if that limit is 1. A
    coefficient that is a ball counts by its midpoint; the tail bound does not rely on R.
    """

    def __init__(self, coefficients: Sequence[Polynomial]) -> None:
        degree = coefficients[0].degree
        self._limit = [c[degree] for c in coefficients]
        if any(c.degree > degree for c in coefficients):
            self.radius = arb(0)
        else:
            self.radius = _least_root(self._limit)

    def contains(self, x: Scalar) -> bool:
        """Whether all of `x` is strictly inside. Near the edge this is decided exactly."""
        size = to_ball(x).abs_upper()
        if size < self.radius:
            return True
        if self.radius == 0 or size > 2 * self.radius:
            return False
        real, imaginary = zip(*map(_midpoint, self._limit), strict=True)
        limit = fmpq_poly(list(real))
        if any(imaginary):  # its product with the conjugate has roots of the same moduli
            limit = limit**2 + fmpq_poly(list(imaginary)) ** 2
        mirrored = limit(fmpq_poly([0, -1]))
        squared = fmpq_poly((limit * mirrored).coeffs()[::2])  # has the squares as roots
        return _has_no_small_root(squared(fmpq_poly([0, _largest_square(x)])))


def _least_root(coefficients: Sequence[Scalar]) -> arb:
    """The least modulus of a root, or infinity. The constant term is not 0.

    FLINT's root finder would have to separate the roots, and may never end if two are close.
    """
    bits = 4 * _RADIUS_BITS
    while True:
        with working_precision(bits):
            p = acb_poly(
                [c.mid() if isinstance(c, arb | acb) else to_ball(c) for c in coefficients]
            )
            if p.degree() < 2:
                return abs(p[0] / p[1]) if p.degree() else arb.pos_inf()
            seconds = _SQUARINGS * p.degree() ** 2 * multiply_seconds(bits)
            check_limits("finding the radius of convergence", seconds, p.degree() * bits)
            radius = _by_graeffe(p * (1 / p[0]))
        if radius.rel_accuracy_bits() >= _RADIUS_BITS:
            return radius
        bits *= 2


def _by_graeffe(p: acb_poly) -> arb:
    """A ball around the least modulus R of a root of p, for p(0) = 1.

    If M is the largest |p[j]|^(1/j), then M/degree <= 1/R <= 2M. Squaring the roots again and
    again makes these factors count for less and less.
    """
    x = acb_poly([0, 1])
    for _ in range(_SQUARINGS):
        terms = [acb(1), *p.coeffs()[1:]]
        even, odd = acb_poly(terms[::2]), acb_poly(terms[1::2])
        p = even * even - x * (odd * odd)
    sizes = [(j, abs(c)) for j, c in enumerate(p.coeffs()) if j and not is_zero(c)]
    lows = [(size.lower().log() / j).lower() for j, size in sizes if size.lower() > 0]
    if not lows:
        return arb("nan")
    low = max(lows) - arb(p.degree()).log()
    high = max((size.upper().log() / j).upper() for j, size in sizes) + arb(2).log()
    logarithm: arb = -low.union(high) / 2**_SQUARINGS
    return logarithm.exp()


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
        with working_precision(2 * x.bits() + ctx.prec):
            return _midpoint((x.real.abs_upper() ** 2 + x.imag.abs_upper() ** 2).upper())[0]
    real, imaginary = _midpoint(x)
    return real**2 + imaginary**2


def _midpoint(x: Scalar) -> list[fmpq]:
    """The real and the imaginary part."""
    if isinstance(x, arb | acb):
        parts = x.real.mid().man_exp(), x.imag.mid().man_exp()
        if any(
            abs(mantissa.bit_length() + exponent) > _EXACT_SHIFT for mantissa, exponent in parts
        ):
            raise LimitError(
                "x is near the edge of the disc of convergence, and a ball is too large or too "
                "small to decide that exactly; choose x further inside, or use partial_sum"
            )
        return [mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts]
    return coordinates(x)
