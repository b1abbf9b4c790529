"""Residues of u(n) = A(n)...A(1) u(0) / q(n)...q(1): two products, and one division at the end.

This is the paper's lemma on denominators. The part of the modulus where that division is by a
non-unit goes to `nonunits`. A result has one row for each place, and one column for each index.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._base import (
    Array,
    Cost,
    Plan,
    Positions,
    UndefinedError,
    as_integers,
    as_positions,
    brief,
    cheapest,
    current,
    distinct,
    one_by_one,
    portions,
    timings,
    together,
)
from ..._numbers import Domain, Scalar, shared_part
from ..._rings import chinese_remainder, residue_ring
from ..grouping import by_modulus, for_each_modulus
from ..integer_matrix import IntegerMatrix
from ..job import Job
from ..lowering import UNIT, IntegerSystem
from ..modular import SweptQuotients, part_to_carry, plan_interval_products, plan_sweep
from .denominator import Denominator
from .exact_sweep import plan_exact_sweep
from .nonunits import plan_nonunits
from .ratios import no_residue, plan_denominators, plan_numerators, rows_at_places

_SAMPLES = 8  # moduli of a sweep that tell whether its denominators are units
_NONUNIT_PLANS = 20  # times PLANNING: to choose among the routes of `nonunits` for one modulus


def plan_residues(job: Job) -> Plan[list[list[Scalar]]] | None:
    """The route for every job with a modulus."""
    if not job.domain.is_modular or (system := job.lowered) is None:
        return None
    if job.starts is not None:
        plan = _over_intervals(system, job.starts, as_positions(job.indices), job.domain)
    elif job.domain.modulus is None:
        plan = _with_moduli(system, list(as_integers(job.indices)), job.domain, job.origin)
    else:
        plan = _with_modulus(system, job.indices, job.domain, job.origin)
    return plan.then(lambda values: system.lifted(values.tolist()))


def _over_intervals(system: IntegerSystem, lo: Array, hi: Array, domain: Domain) -> Plan[Array]:
    def plan_group(places: Array, single: Domain) -> Plan[list[Array]]:
        assert single.modulus is not None
        whole, starts, ends = _without_constants(system, single.modulus), lo[places], hi[places]
        if whole.is_integral:
            plan = plan_interval_products(whole.matrix, starts, ends, single.modulus)
            return plan.then(lambda products: list(rows_at_places(system, products).T))

        def plan_one(i: int) -> Plan[Array]:
            a, length = int(starts[i]), int(ends[i] - starts[i])
            plan = _with_modulus(system.shifted(a), range(length, length + 1), single, a)
            return plan.then(lambda values: values[:, 0])

        return one_by_one(plan_one, (ends - starts).tolist())

    if domain.modulus is None:
        return for_each_modulus(hi - lo, domain, plan_group).then(_as_columns)
    return plan_group(np.arange(len(lo)), domain).then(_as_columns)


def _as_columns(columns: list[Array]) -> Array:
    return np.array(columns, object).T


def _without_constants(system: IntegerSystem, modulus: int) -> IntegerSystem:
    """The same system mod m, with a constant denominator multiplied away if it is a unit."""
    if system.is_integral or len(system.denominator) != 1:
        return system
    if math.gcd(system.denominator[0] * system.divisor, modulus) != 1:
        return system
    step, start = pow(system.denominator[0], -1, modulus), pow(system.divisor, -1, modulus)
    entries = {place: tuple(c * step for c in p) for place, p in system.matrix.entries.items()}
    return system._replace(
        matrix=IntegerMatrix(system.matrix.size, entries).reduced(modulus),
        denominator=UNIT,
        vector=None if system.vector is None else [x * start % modulus for x in system.vector],
        divisor=1,
    )


def _with_modulus(
    system: IntegerSystem, indices: Positions, domain: Domain, origin: int
) -> Plan[Array]:
    """For distinct rising indices."""
    modulus = domain.modulus or 1
    system = _without_constants(system, modulus)
    if system.is_integral or modulus == 1:
        return plan_numerators(system, indices, modulus)
    if domain.inputs_are_residues:
        return _by_units(system, indices, domain, origin)
    shared = Denominator(system).shared_part(modulus, int(indices[-1]))
    return _by_parts(system, indices, domain, origin, shared)


def _by_parts(
    system: IntegerSystem, indices: Positions, domain: Domain, origin: int, shared: int
) -> Plan[Array]:
    """`shared` is the part of the modulus that is known to meet a denominator."""
    rest, plans = (domain.modulus or 1) // shared, {}
    if shared > 1:
        plans[shared] = plan_nonunits(system, indices, shared, origin)
    if rest > 1:
        plans[rest] = _by_units(system, indices, domain.with_modulus(rest), origin)
    plan = together(list(plans.values()))
    return plan.then(lambda values: chinese_remainder(list(zip(plans, values, strict=True))))


def _by_units(
    system: IntegerSystem, indices: Positions, domain: Domain, origin: int
) -> Plan[Array]:
    """For a modulus that seems prime to the denominators. If it is not, the run plans again."""
    modulus = domain.modulus or 1
    below, above = (
        plan_denominators(system, indices, modulus),
        plan_numerators(system, indices, modulus),
    )

    def run() -> Array:
        for_below, for_above = portions([below.cost.seconds, above.cost.seconds])
        with for_below:
            divisors = below.run()
        shared = shared_part(modulus, int(divisors[-1]))  # the last is a multiple of the others
        if shared > 1 and domain.inputs_are_residues:
            first = next(i for i, x in enumerate(divisors.tolist()) if math.gcd(x, modulus) > 1)
            raise _not_determined(int(indices[first]) + origin, modulus)
        with for_above:
            if shared > 1:
                return _by_parts(system, indices, domain, origin, shared).execute()
            ring = residue_ring(modulus)
            return ring.decode(
                ring.mul(ring.encode(above.run()), ring.invert(ring.encode(divisors)))
            )

    return together([below, above]).running(run)


def _with_moduli(
    system: IntegerSystem, indices: list[int], domain: Domain, origin: int
) -> Plan[Array]:
    moduli = domain.moduli or ()

    def above(places: Sequence[int], working: Sequence[int]) -> Plan[Array]:
        plan = plan_sweep(system.matrix, [indices[i] for i in places], working, system.vector)
        return plan.then(partial(rows_at_places, system))

    def below(places: list[int], working: list[int]) -> Plan[Array]:
        def divisors(products: Array) -> Array:
            if domain.inputs_are_residues:
                for i, x in zip(places, products[0, 0], strict=True):
                    if math.gcd(x, moduli[i]) > 1:
                        raise _not_determined(indices[i] + origin, moduli[i])
            return products.reshape(-1)

        q, wanted = IntegerMatrix.scalar(system.denominator), [indices[i] for i in places]
        return plan_sweep(q, wanted, working, [system.divisor]).then(divisors)

    def one_modulus(wanted: Positions, single: Domain) -> Plan[list[Array]]:
        rising, selection = distinct(wanted)
        plan = _with_modulus(system, rising, single, origin)
        return plan.then(lambda values: list(values.T[selection]))

    def alone(places: list[int]) -> Plan[Array]:
        wanted, own = [indices[i] for i in places], [moduli[i] for i in places]
        planning = Cost(len(set(own)) * _NONUNIT_PLANS * timings.PLANNING, 0)
        jobs = by_modulus(as_positions(wanted), domain.at_places(np.array(places)), one_modulus)
        each = jobs.then(_as_columns, planning)
        if current().method != "auto":
            return each
        return cheapest([each, plan_exact_sweep(system, wanted, own, origin)])

    def pole(place: int) -> Exception:
        return no_residue(indices[place] + origin, moduli[place])

    if system.is_integral:
        return above(range(len(indices)), moduli)
    quotients = SweptQuotients(moduli, len(system.places), above, below, alone, pole)
    return quotients.plan(_likely_shared(Denominator(system), indices, domain))


def _likely_shared(
    denominator: Denominator, indices: list[int], domain: Domain
) -> list[int | None]:
    """The guesses of `SweptQuotients`, from the factors of the denominator."""
    moduli, count = domain.moduli or (), len(indices)

    def guess(index: int, modulus: int) -> int | None:
        return part_to_carry(modulus, lambda p: denominator.valuation(p, index))

    samples = {(count - 1) * (i + 1) // _SAMPLES for i in range(_SAMPLES)}
    if domain.inputs_are_residues or all(guess(indices[i], moduli[i]) == 1 for i in samples):
        return [1] * count
    return list(map(guess, indices, moduli))


def _not_determined(index: int, modulus: int) -> UndefinedError:
    return UndefinedError(
        f"the way to index {brief(index)} divides by a non-unit mod {brief(modulus)}, so input "
        "known only mod that does not fix the value; if it stands for integers or rationals, give "
        "those, and mod="
    )
