"""Where another formula beats the recurrence."""

from flint import acb, arb, ctx, fmpq

from .._coefficients.choose import choose
from .._coefficients.moduli import quick_primes
from .._coefficients.product import Factor
from .._domain import Domain, to_ball
from .._engine.positions import Positions, as_positions, bounds
from .._errors import brief
from .._options import check_limits
from .._progress import portions, report
from .._scalars import Polynomial, Scalar
from .._sequences.values import listed
from .families import CHEBYSHEV_T, CHEBYSHEV_U, LEGENDRE, Family

# FLINT's Legendre polynomial: its range, and its cost in steps and in seconds for each bit.
_FLINT_BITS, _FLINT_DEGREE = 1 << 12, 1 << 61
_FLINT_STEPS, _FLINT_SECONDS = 1 / 8, 1e-6
_PLAN_STEPS = 1000  # planning one coefficient takes as long as this many steps past a prime
_PERIODS = 8  # the engine cancels this many multiples of a prime cheaply


def by_flint(family: Family, x: Scalar, degrees: Positions, domain: Domain) -> list[Scalar] | None:
    """Legendre's on [-1, 1] from FLINT's expansions, whose cost does not grow with n; or None."""
    if family is not LEGENDRE or domain.ring != "arb" or ctx.prec > _FLINT_BITS:
        return None
    x, count, last = to_ball(x), len(degrees), bounds(degrees)[1]
    if not (abs(x) <= 1 and count * ctx.prec * _FLINT_STEPS <= last < _FLINT_DEGREE):
        return None
    check_limits(f"a list of {count} Legendre values", count * ctx.prec * _FLINT_SECONDS)
    balls = []
    for n in listed(degrees):
        balls.append(x.legendre_p(n))
        report(len(balls) / count)
    return balls if all(ball.is_finite() for ball in balls) else None


def by_digits(family: Family, x: Scalar, degrees: Positions, domain: Domain) -> list[Scalar] | None:
    """Far past a prime of the modulus, as coefficients of powers, which split n into digits.

    C_n is the coefficient of t^n in (1 - 2xt + t^2)^-lam, and Jacobi's P_n is that in
    (1 + (x+1)t/2)^(n+alpha) (1 + (x-1)t/2)^(n+beta). Elsewhere this gives None.
    """
    parameters, last = family.jacobi or (family.lam,), bounds(degrees)[1]
    if not domain.is_modular or domain.strict or last < _PLAN_STEPS * len(degrees):
        return None
    if not all(isinstance(p, fmpq) for p in parameters):
        return None
    moduli = domain.moduli or [domain.modulus or 1] * len(degrees)
    if not all(next(quick_primes(m, last // _PERIODS), None) for m in set(moduli)):
        return None
    plans = []
    for n, modulus in zip(listed(degrees), moduli, strict=True):
        if family.jacobi:
            bases = [1, (x + 1) / 2], [1, (x - 1) / 2]
            powers = [(base, p + n) for base, p in zip(bases, family.jacobi, strict=True)]
        else:
            powers = [([1, -2 * x, 1], -family.lam)]
        product = [Factor(Polynomial(base), exponent) for base, exponent in powers if exponent]
        single = domain._replace(modulus=modulus, moduli=None)
        plans.append(choose(product, as_positions([n]), single))
    seconds, values = [plan.cost.seconds for plan in plans], []
    memory = max(plan.cost.memory for plan in plans)
    check_limits(f"the polynomial of degree {brief(last)}", sum(seconds), memory)
    for plan, share in zip(plans, portions(seconds), strict=True):
        with share:
            values += plan.run().tolist()
    return values


def narrowed(
    family: Family, x: Scalar, monic: bool, degrees: Positions, balls: list[Scalar]
) -> list[Scalar]:
    """`balls`, or Chebyshev's cosines where narrower: squarings inflate the radius of x."""
    first_kind = family is CHEBYSHEV_T
    if not isinstance(x, arb | acb) or not (first_kind or family is CHEBYSHEV_U):
        return balls
    angle, results = acb(x).acos(), []
    for n, ball in zip(listed(degrees), map(to_ball, balls), strict=True):
        other = (angle * n).cos() if first_kind else (angle * (n + 1)).sin() / angle.sin()
        other *= arb(2) ** (first_kind - n) if monic else 1
        if other.is_finite() and other.rad() < ball.rad():
            results.append(other.real if isinstance(x, arb) else other)
        else:
            results.append(ball)
    return results
