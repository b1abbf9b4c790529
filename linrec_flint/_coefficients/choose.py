"""Which method serves a question, and on which parts of the modulus."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from .._base import (
    ANY_METHOD,
    Array,
    InputError,
    LimitError,
    Plan,
    Positions,
    Route,
    UndefinedError,
    as_positions,
    brief,
    cheapest,
    choose_if_any,
    current,
)
from .._engine import Modulus, by_modulus
from .._numbers import Domain, N, Scalar, as_values, has_polynomials, object_array
from .moduli import by_parts, denominator, has_unit_head, head_integers, is_integral, uniform_parts
from .pieces import Planner, from_pieces, zeros
from .product import PowerProduct, without_multiples
from .routes import (
    least_recurrence_seconds,
    low_powers,
    nilpotent_head,
    plan_by_digits,
    plan_by_rational,
    plan_by_recurrence,
    plan_by_series,
    plan_by_trinomial,
)
from .shape import shaped

_QUICK = 4e-4  # seconds; to look for a better plan would take as long
_NARROW_SECONDS = 1.0


def plan_coefficients(
    product: PowerProduct, indices: Array, domain: Domain, by_digits: bool = True
) -> Plan[Array]:
    """The cheapest plan for the coefficients at any indices."""
    if domain.inputs_are_residues:
        _check_units(product, indices, domain)
    return shaped(product, indices, domain, partial(_reduced, by_digits=by_digits))


def _check_units(product: PowerProduct, indices: Array, domain: Domain) -> None:
    """This comes before any shortcut, since a residue that is 0 stands for any multiple of m."""
    series = [factor for factor in product if factor.base != N or factor.exponent > 0]
    if len(series) == len(product) and (indices <= 0).all():  # only the constant terms count
        series = [factor.sliced(0, 1) for factor in series if factor.base[0] != 1]
    if not is_integral(series, domain):
        raise _no_inverse(series, domain)


def _reduced(product: PowerProduct, indices: Array, domain: Domain, by_digits: bool) -> Plan[Array]:
    """Simplifies what depends on the modulus."""
    if domain.is_polynomial and domain.is_modular:
        return _over_polynomials(product, indices, domain)
    if domain.moduli is not None:
        return _by_moduli(product, indices, domain)
    if domain.modulus == 1:
        return zeros(len(indices))
    if domain.modulus is not None:
        again = partial(plan_coefficients, by_digits=by_digits)
        if len(parts := uniform_parts(product, domain.modulus)) > 1:
            return by_parts(product, indices, domain, parts, again)
        if is_integral(product, domain):
            if (simpler := without_multiples(product, domain)) != product:
                return again(simpler, indices, domain)
        elif domain.inputs_are_residues:
            raise _no_inverse(product, domain)
    question = _Question(product, indices, domain, by_digits, is_integral(product, domain))
    floor = least_recurrence_seconds(product, int(indices[-1]))
    recurrence = Route(_by_recurrence, ANY_METHOD, floor)
    routes = [
        Route(_by_narrow_series, is_decisive=True),
        Route(_by_series, least_seconds=_QUICK),
        Route(_by_rational_function, least_seconds=_QUICK),
        Route(_by_numerator, least_seconds=_QUICK),
        Route(_by_digits, least_seconds=_QUICK),
        Route(_by_trinomial, least_seconds=_QUICK * (1 + 4 * len(indices) * domain.is_modular)),
    ]
    # A short recurrence is soon planned, and may be so quick that the others need no look.
    routes.insert(1 if floor < _QUICK else len(routes), recurrence)
    if plan := choose_if_any(routes, question):
        return plan
    if current().method != "auto":
        raise InputError(
            f"method={current().method!r} divides by a constant term that cannot be told from 0; "
            "use method='auto'"
        )
    raise LimitError(
        f"index {brief(int(indices[-1]))} is too far for a constant term that cannot be told from "
        "0; give exact input"
    )


def _no_inverse(product: PowerProduct, domain: Domain) -> UndefinedError:
    return UndefinedError(
        f"this power divides by {brief(denominator(product))}, which has no inverse mod "
        f"{brief(domain.modulus)}; give integers or fractions, with mod="
    )


def _over_polynomials(product: PowerProduct, indices: Array, domain: Domain) -> Plan[Array]:
    """Mod m, where the coefficients of the bases are polynomials in a variable of their own."""
    if domain.moduli is not None:
        return by_modulus(indices, domain, partial(_with_one_modulus, product)).then(object_array)
    if domain.inputs_are_residues and not is_integral(product, domain):
        raise _no_inverse(product, domain)
    if not any(has_polynomials(factor.base.coefficients) for factor in product):
        return plan_coefficients(product, indices, domain._replace(ring="int"))
    exact = plan_coefficients(product, indices, Domain("fmpq_poly"))
    plans = [exact.then(lambda values: object_array(as_values(values, domain)))]
    if all(has_unit_head(factor, domain) for factor in product):
        plans += filter(None, [plan_by_recurrence(product, indices, domain)])
    return cheapest(plans)


def _with_one_modulus(
    product: PowerProduct, indices: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    return plan_coefficients(product, as_positions(indices), domain).then(list)


class _Question(NamedTuple):
    """`is_integral` says that the modulus, if there is one, is prime to every denominator."""

    product: PowerProduct
    indices: Array
    domain: Domain
    by_digits: bool
    is_integral: bool

    @property
    def again(self) -> Planner:
        """For the simpler questions that a route leads to."""
        return partial(plan_coefficients, by_digits=self.by_digits)

    @property
    def has_nilpotent_head(self) -> bool:
        """That is dealt with first, or the same questions would be reached in every order."""
        heads = (has_unit_head(factor, self.domain) for factor in self.product)
        return self.is_integral and self.domain.is_modular and not all(heads)


def _by_narrow_series(question: _Question) -> Plan[Array] | None:
    """The series keeps inexact balls narrow, which is worth some time."""
    plan = (
        _by_series(question) if question.domain.is_ball and _is_inexact(question.product) else None
    )
    return plan if plan and plan.cost.seconds < _NARROW_SECONDS else None


def _by_series(question: _Question) -> Plan[Array] | None:
    return plan_by_series(*question[:3]) if question.is_integral else None


def _by_rational_function(question: _Question) -> Plan[Array] | None:
    return None if question.has_nilpotent_head else plan_by_rational(*question[:3], question.again)


def _by_numerator(question: _Question) -> Plan[Array] | None:
    if not question.is_integral:
        return None
    route = nilpotent_head if question.has_nilpotent_head else low_powers
    return route(*question[:3], question.again)


def _by_trinomial(question: _Question) -> Plan[Array] | None:
    return plan_by_trinomial(*question[:3]) if question.is_integral else None


def _by_recurrence(question: _Question) -> Plan[Array] | None:
    return plan_by_recurrence(*question[:3])


def _is_inexact(product: PowerProduct) -> bool:
    scalars = (c for factor in product for c in factor.base.coefficients)
    return any(isinstance(c, arb | acb) and not c.is_exact() for c in scalars)


def _by_digits(question: _Question) -> Plan[Array] | None:
    """Digits, for each prime of the modulus that the indices reach."""
    (product, indices, domain, *_), modulus = question, question.domain.modulus
    if not modulus or not question.is_integral or not question.by_digits:
        return None
    primes = Modulus.of(modulus).quick_primes(int(indices[-1]))
    parts = [q**e for q, e in primes]
    if parts == [modulus]:
        inner = partial(plan_coefficients, by_digits=False)
        return plan_by_digits(product, indices, domain, *primes[0], inner)
    rest = modulus // math.prod(parts)
    return (
        by_parts(product, indices, domain, parts + [rest] * (rest > 1), question.again)
        if parts
        else None
    )


def _by_moduli(product: PowerProduct, indices: Array, domain: Domain) -> Plan[Array]:
    """One job for each modulus, or one sweep for all those that no constant term meets."""

    one_modulus = partial(_with_one_modulus, product)

    def separately(places: Array) -> Plan[Array]:
        return by_modulus(indices[places], domain.at_places(places), one_modulus).then(object_array)

    obstacle = denominator(product) * math.prod(head_integers(product))
    is_clear = np.array([math.gcd(m, obstacle) == 1 for m in domain.moduli or ()])
    clear, others, pieces = np.flatnonzero(is_clear), np.flatnonzero(~is_clear), []
    if len(others):
        pieces.append((others, separately(others)))
    if len(clear):
        sweep = plan_by_recurrence(product, indices[clear], domain.at_places(clear))
        pieces.append((clear, cheapest(filter(None, [separately(clear), sweep]))))
    return from_pieces(len(indices), pieces)
