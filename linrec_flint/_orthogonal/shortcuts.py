"""Balls for which another formula beats the recurrence."""

from flint import acb, arb, ctx

from .._base import Positions, as_integers, bounds, check_limits, report
from .._numbers import Domain, Scalar, to_ball
from .families import CHEBYSHEV_T, CHEBYSHEV_U, LEGENDRE, Family

# FLINT's Legendre polynomial: its range, and its cost in steps and in seconds for each bit.
_FLINT_BITS, _FLINT_DEGREE = 1 << 12, 1 << 61
_FLINT_STEPS, _FLINT_SECONDS = 1 / 8, 1e-6


def by_flint(
    family: Family, x: Scalar, monic: bool, degrees: Positions, domain: Domain
) -> list[Scalar] | None:
    """Legendre's on [-1, 1] from FLINT's expansions, whose cost does not grow with n; or None."""
    if family is not LEGENDRE or domain.ring != "arb" or ctx.prec > _FLINT_BITS:
        return None
    x, count, last = to_ball(x), len(degrees), bounds(degrees)[1]
    if not (abs(x) <= 1 and count * ctx.prec * _FLINT_STEPS <= last < _FLINT_DEGREE):
        return None
    check_limits(f"a list of {count} Legendre values", count * ctx.prec * _FLINT_SECONDS)
    balls = []
    for n in as_integers(degrees):
        with ctx.workprec(ctx.prec + 2 * n.bit_length()):
            scale = arb(2) ** n * arb.fac_ui(n) ** 2 / arb.fac_ui(2 * n) if monic else 1
        balls.append(x.legendre_p(n) * scale)
        report(len(balls) / count)
    return balls if all(ball.is_finite() for ball in balls) else None


def narrowed(
    family: Family, x: Scalar, monic: bool, degrees: Positions, balls: list[Scalar]
) -> list[Scalar]:
    """`balls`, or Chebyshev's cosines where narrower: squarings inflate the radius of x."""
    first_kind = family is CHEBYSHEV_T
    if not isinstance(x, arb | acb) or not (first_kind or family is CHEBYSHEV_U):
        return balls
    angle, results = acb(x).acos(), []
    for n, ball in zip(as_integers(degrees), map(to_ball, balls), strict=True):
        other = (angle * n).cos() if first_kind else (angle * (n + 1)).sin() / angle.sin()
        other *= arb(2) ** (first_kind - n) if monic else 1
        if other.is_finite() and other.rad() < ball.rad():
            results.append(other.real if isinstance(x, arb) else other)
        else:
            results.append(ball)
    return results
