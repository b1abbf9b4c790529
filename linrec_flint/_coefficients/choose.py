"""Which method serves a question, and on which parts of the modulus."""

import math
from functools import partial

import numpy as np
from flint import acb, arb

from .._base import Array, InputError, LimitError, UndefinedError, brief, current, places_by_modulus
from .._engine import rank
from .._numbers import Domain
from .._rings import Cost
from .moduli import (
    by_parts,
    denominator,
    has_unit_head,
    head_integers,
    is_integral,
    quick_primes,
    uniform_parts,
)
from .plan import Plan, Planner, cheapest, restricted, scattered, zeros
from .product import PowerProduct, without_multiples
from .routes import digits, numerator, rational, recurrence, series, trinomial
from .shape import shaped

_QUICK = 4e-4  # seconds; to look for a better plan would take as long
_TIGHT = 1.0  # seconds that inexact balls may spend on the series, which keeps them narrow


def plan_coefficients(
    product: PowerProduct, indices: Array, domain: Domain, by_digits: bool = True
) -> Plan:
    """The cheapest plan for the coefficients at any indices."""
    return shaped(product, indices, domain, partial(_reduced, by_digits=by_digits))


def _reduced(product: PowerProduct, indices: Array, domain: Domain, by_digits: bool) -> Plan:
    """Simplifies what depends on the modulus."""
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
            raise UndefinedError(
                f"this power divides by {brief(denominator(product))}, which has no inverse in "
                f"{domain.describe()}; give integers or fractions, with mod="
            )
    if current().method == "auto":
        return _best(product, indices, domain, by_digits)
    if forced := recurrence.plan(product, indices, domain):
        return forced
    raise InputError(
        f"method={current().method!r} divides by a constant term that cannot be told from 0; "
        "use method='auto'"
    )


def _best(product: PowerProduct, indices: Array, domain: Domain, by_digits: bool) -> Plan:
    again, top = partial(plan_coefficients, by_digits=by_digits), int(indices[-1])
    plans: list[Plan] = []

    def beats(seconds: float) -> bool:
        return any(rank(plan.cost) < rank(Cost(seconds, 0)) for plan in plans)

    integral = is_integral(product, domain)
    if integral:
        plans += filter(None, [series.plan(product, indices, domain)])
        if beats(_TIGHT if _is_inexact(product) else _QUICK):
            return plans[0]
    # Several of these ask again for a simpler product. A nilpotent head goes first, and alone,
    # or the same questions would be reached in every order.
    methods = [rational.plan]
    if integral and domain.is_modular and not all(has_unit_head(f, domain) for f in product):
        methods = [numerator.nilpotent_head]
    elif integral:
        methods.append(numerator.low_powers)
    if integral and by_digits and domain.is_modular:
        methods.append(_by_primes)
    for method in methods:
        if not beats(_QUICK):
            plans += filter(None, [method(product, indices, domain, again)])
    if integral and not beats(_QUICK):
        plans += filter(None, [trinomial.plan(product, indices, domain)])
    if not beats(recurrence.least_seconds(product, top)):
        plans += filter(None, [recurrence.plan(product, indices, domain)])
    if not plans:
        raise LimitError(
            f"index {brief(top)} is too far for a constant term that cannot be told from 0; "
            "give exact input"
        )
    return cheapest(plans)


def _is_inexact(product: PowerProduct) -> bool:
    scalars = (c for factor in product for c in factor.base.coefficients)
    return any(isinstance(c, arb | acb) and not c.is_exact() for c in scalars)


def _by_primes(
    product: PowerProduct, indices: Array, domain: Domain, inner: Planner
) -> Plan | None:
    """Digits, for each prime of the modulus that the indices reach."""
    modulus = domain.modulus or 1
    primes = list(quick_primes(modulus, int(indices[-1])))
    parts = [q**e for q, e in primes]
    if parts == [modulus]:
        return digits.plan(
            product, indices, domain, *primes[0], partial(plan_coefficients, by_digits=False)
        )
    rest = modulus // math.prod(parts)
    return by_parts(product, indices, domain, parts + [rest] * (rest > 1), inner) if parts else None


def _by_moduli(product: PowerProduct, indices: Array, domain: Domain) -> Plan:
    """One job for each modulus, or one sweep for all those that no constant term meets."""
    groups = places_by_modulus(domain.moduli or ())

    def alone(modulus: int) -> tuple[list[int], Plan]:
        own = domain._replace(modulus=modulus, moduli=None)
        return groups[modulus], plan_coefficients(product, indices[groups[modulus]], own)

    obstacle = denominator(product) * math.prod(head_integers(product))
    clear = {m for m in groups if math.gcd(m, obstacle) == 1}
    pieces = [alone(m) for m in groups if m not in clear]
    if len(clear) > 1:
        places = np.concatenate([groups[m] for m in clear])
        sweep = recurrence.plan(product, indices[places], restricted(domain, places))
        typical = sorted(clear, key=lambda m: int(indices[groups[m][0]]))[len(clear) // 2]
        separate = len(clear) * (alone(typical)[1].cost.seconds + 2 * _QUICK)
        if sweep and rank(sweep.cost) < rank(Cost(separate, 0)):
            return scattered(len(indices), [*pieces, (places, sweep)])
    return scattered(len(indices), pieces + [alone(m) for m in clear])
