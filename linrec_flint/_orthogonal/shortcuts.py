"""Points and rings at which another formula beats the three-term recurrence."""

import operator

from flint import acb, arb, fmpq

from .._base import (
    Cost,
    Plan,
    Positions,
    UndefinedError,
    as_integers,
    as_positions,
    bounds,
    report,
    timings,
)
from .._engine import System, plan_row, plan_zeros
from .._numbers import (
    Scalar,
    is_zero,
    precisely,
    private_precision,
    to_ball,
    working_bits,
)
from .families import CHEBYSHEV_T, CHEBYSHEV_U, LEGENDRE, Family, MemberJob

# FLINT's Legendre polynomial: its range, and the steps of the recurrence that a bit costs.
_FLINT_BITS, _FLINT_DEGREE = 1 << 12, 1 << 61
_FLINT_STEPS = 1 / 8


def by_first_order(job: MemberJob) -> Plan[list[Scalar]] | None:
    """At the ends of its interval, a classical family is a hypergeometric term."""
    (family, x, monic), degrees, domain = job
    for point, top, bottom in () if monic or domain.inputs_are_residues else family.ends:
        if x == point:
            return plan_row(System.dense([[top]], bottom), degrees, domain, [fmpq(1)])
    return None


def by_parity(job: MemberJob) -> Plan[list[Scalar]] | None:
    """A symmetric family has no constant term at an odd degree."""
    (family, x, monic), degrees, domain = job
    is_symmetric = family.denominator and not family.first.b and not family.later.b
    if monic or not is_symmetric or domain.inputs_are_residues or not is_zero(x):
        return None
    if not (as_positions(degrees) % 2).all():
        return None
    return plan_zeros(degrees, domain).named("a value that is 0 by symmetry")


def by_flint(job: MemberJob) -> Plan[list[Scalar]] | None:
    """Legendre's on [-1, 1] from FLINT's expansions, whose cost does not grow with n."""
    (family, x, monic), degrees, domain = job
    if family is not LEGENDRE or domain.ring != "arb" or working_bits() > _FLINT_BITS:
        return None
    x, count, last = to_ball(x), len(degrees), bounds(degrees)[1]
    if not (-1 <= x.real <= 1 and count * working_bits() * _FLINT_STEPS <= last < _FLINT_DEGREE):
        return None

    def run() -> list[Scalar]:
        balls = []
        for n in as_integers(degrees):
            balls.append(precisely(x.legendre_p, n))
            if monic:
                with private_precision(working_bits() + 2 * n.bit_length()):
                    lead = precisely(arb.bin_uiui, 2 * n, n)
                    lead = precisely(operator.truediv, lead, precisely(pow, arb(2), n))
                balls[-1] = precisely(operator.truediv, balls[-1], lead)
            report(len(balls) / count)
        if not all(ball.is_finite() for ball in balls):
            raise UndefinedError("FLINT's expansions do not converge here")
        return balls

    cost = Cost(count * working_bits() * timings.SCALAR_STEP)
    return Plan("FLINT's expansion of Legendre's polynomials", cost, run)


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
