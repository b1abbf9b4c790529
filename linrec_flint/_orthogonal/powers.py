"""Residues of Gegenbauer's and Jacobi's polynomials, as coefficients of powers.

C_n is the coefficient of t^n in (1 - 2xt + t^2)^-lam, and Jacobi's P_n is that in
(1 + (x+1)t/2)^(n+alpha) (1 + (x-1)t/2)^(n+beta). Far past a prime of the modulus, n then splits
into digits. For a small whole lam, the power is a rational function.
"""

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from .._base import Array, Plan, as_integers, as_positions, bounds, brief, unless_undefined
from .._coefficients import Factor, PowerProduct, is_integral, plan_coefficients
from .._engine import Modulus, for_each_index, no_residue, plan_quotients
from .._numbers import Domain, Polynomial, Scalar
from .families import Family, MemberJob

_PLAN_STEPS = 1000  # planning one coefficient takes as long as this many steps past a prime
_PERIODS = 8  # the engine cancels this many multiples of a prime cheaply


def as_coefficients(job: MemberJob) -> Plan[list[Scalar]] | None:
    (family, x, monic), degrees, domain = job
    parameters, last = family.jacobi or (family.lam,), bounds(degrees)[1]
    if not domain.is_modular or domain.inputs_are_residues or last < _PLAN_STEPS * len(degrees):
        return None
    if not all(isinstance(p, fmpq) for p in parameters):
        return None
    moduli = domain.modulus_for_each(len(degrees))
    is_rational = not (monic or family.jacobi) and family.lam.q == 1 and family.lam**4 < last
    if not is_rational and not all(
        Modulus.of(m).quick_primes(last // _PERIODS) for m in set(moduli)
    ):
        return None
    if monic and not all(map(partial(_has_monic, family, x), as_integers(degrees), moduli)):
        return None

    def plan_one(n: int, single: Domain) -> Plan[Scalar]:
        if monic:
            return _monic(family, x, n, single.modulus or 1)
        plan = plan_coefficients(_generating(family, x, n), as_positions([n]), single)
        return plan.then(lambda values: values[0])

    plan = for_each_index(degrees, domain, plan_one)
    return plan.named(f"the polynomial of degree {brief(last)} as a coefficient, from {plan.name}")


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


def _has_monic(family: Family, x: Scalar, n: int, modulus: int) -> bool:
    sides = _monic_sides(family, x, n)
    return bool(sides and isinstance(x, fmpq) and is_integral(sides[1], Domain("int", modulus)))


def _monic(family: Family, x: Scalar, n: int, modulus: int) -> Plan[Scalar]:
    """The divisor is a binomial coefficient, so it has about log n factors of a prime at most."""
    sides = _monic_sides(family, x, n)
    assert sides is not None

    def below(m: int) -> Plan[Array]:
        return plan_coefficients(sides[1], as_positions([n]), Domain("int", m))

    def above(m: int) -> Plan[Array]:
        return plan_coefficients(sides[0], as_positions([n]), Domain("int", m)).then(
            lambda x: x[None]
        )

    def undefined() -> Plan[Array]:  # the error from a side would name the lifted modulus
        raise no_residue(n, modulus)

    plan = partial(plan_quotients, above, below, modulus, 1, lambda _: no_residue(n, modulus))
    return unless_undefined(plan, undefined).then(lambda values: int(values[0, 0]))
