"""Residues of Gegenbauer's and Jacobi's polynomials, as coefficients of powers.

C_n is the coefficient of t^n in (1 - 2xt + t^2)^-lam, and Jacobi's P_n is that in
(1 + (x+1)t/2)^(n+alpha) (1 + (x-1)t/2)^(n+beta). Far past a prime of the modulus, n then splits
into digits. For a small whole lam, the power is a rational function.
"""

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from .._base import (
    Array,
    Positions,
    UndefinedError,
    as_integers,
    as_positions,
    bounds,
    brief,
    check_limits,
)
from .._coefficients import (
    Factor,
    Plan,
    PowerProduct,
    combined,
    is_integral,
    lifted_quotient,
    plan_coefficients,
    quick_primes,
)
from .._engine import no_residue
from .._numbers import Domain, Polynomial, Scalar, object_array
from .._rings import Cost
from .families import Family

_PLAN_STEPS = 1000  # planning one coefficient takes as long as this many steps past a prime
_PERIODS = 8  # the engine cancels this many multiples of a prime cheaply


def as_coefficients(
    family: Family, x: Scalar, monic: bool, degrees: Positions, domain: Domain
) -> list[Scalar] | None:
    """The values, or None where the recurrence is the better way."""
    parameters, last = family.jacobi or (family.lam,), bounds(degrees)[1]
    if not domain.is_modular or domain.inputs_are_residues or last < _PLAN_STEPS * len(degrees):
        return None
    if not all(isinstance(p, fmpq) for p in parameters):
        return None
    moduli = domain.moduli or [domain.modulus or 1] * len(degrees)
    is_rational = not (monic or family.jacobi) and family.lam.q == 1 and family.lam**4 < last
    if not is_rational and not all(
        next(quick_primes(m, last // _PERIODS), None) for m in set(moduli)
    ):
        return None
    plans = []
    for n, modulus in zip(as_integers(degrees), moduli, strict=True):
        single = domain._replace(modulus=modulus, moduli=None)
        if not monic:
            plans.append(plan_coefficients(_generating(family, x, n), as_positions([n]), single))
        elif plan := _monic(family, x, n, single):
            plans.append(plan)
        else:
            return None
    whole = combined(plans, lambda results: object_array([values[0] for values in results]))
    check_limits(f"the polynomial of degree {brief(last)}", *whole.cost)
    return list(whole.run())


def _product(*powers: tuple[Sequence[Scalar], fmpq]) -> PowerProduct:
    return [Factor(Polynomial(base), exponent) for base, exponent in powers if exponent]


def _generating(family: Family, x: Scalar, n: int) -> PowerProduct:
    if not family.jacobi:
        return _product(([1, -2 * x, 1], -family.lam))
    alpha, beta = family.jacobi
    return _product(([1, (x + 1) / 2], n + alpha), ([1, (x - 1) / 2], n + beta))


def _monic_sides(family: Family, x: Scalar, n: int) -> tuple[PowerProduct, PowerProduct] | None:
    """The products for a multiple of the value, and of the leading coefficient if that is not 0.

    Gegenbauer's monic form is Jacobi's for alpha = beta = lam - 1/2, which may spare a 2.
    """
    if not family.jacobi and family.lam.q % 2:
        return _product(([1, -x, fmpq(1, 4)], -family.lam)), _product(([1, -1], -family.lam))
    alpha, beta = family.jacobi or (family.lam - fmpq(1, 2),) * 2
    total = 2 * n + alpha + beta
    if total.q == 1 and 0 <= total < n:
        return None
    return _product(([1, x + 1], n + alpha), ([1, x - 1], n + beta)), _product(([1, 1], total))


def _monic(family: Family, x: Scalar, n: int, domain: Domain) -> Plan | None:
    """The divisor is a binomial coefficient, so it has about log n factors of a prime at most."""
    sides, modulus = _monic_sides(family, x, n), domain.modulus or 1
    if not sides or not isinstance(x, fmpq) or not is_integral(sides[1], domain):
        return None

    def plan(product: PowerProduct, m: int) -> Plan:
        return plan_coefficients(product, as_positions([n]), Domain("int", m))

    def coefficient(product: PowerProduct, m: int) -> int:
        lifted = plan(product, m)
        check_limits(f"the monic polynomial of degree {brief(n)}", *lifted.cost)
        return int(lifted.run()[0])

    above, below = (partial(coefficient, side) for side in sides)

    def run() -> Array:
        try:
            value = lifted_quotient(above, below, modulus)
        except UndefinedError:  # it names the lifted modulus
            value = None
        if value is None:
            raise no_residue(n, modulus)
        return object_array([value])

    return Plan(Cost.of_all([plan(side, modulus).cost for side in sides]), run)
