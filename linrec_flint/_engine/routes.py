"""The engine's door: a system, some indices and a domain go in, and the best plan comes out."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from flint import fmpq

from .._base import (
    ANY_METHOD,
    FAST,
    Array,
    Cost,
    Plan,
    Positions,
    Route,
    UndefinedError,
    as_positions,
    bounds,
    brief,
    choose,
    current,
    distinct,
    ready,
    timings,
)
from .._numbers import (
    Domain,
    Polynomial,
    Scalar,
    as_values,
    exact_if_possible,
    integer_roots,
    object_array,
)
from .constant import plan_exact_power, plan_separate_powers
from .denominators import plan_residues
from .job import Job
from .lowering import wanted_places
from .plain_loop import plan_plain_loop
from .polynomial_residues import plan_polynomial_residues
from .shortcuts import first_zero, plan_exact_factorial, plan_telescoping
from .system import System
from .trees import plan_balls, plan_exact, plan_gamma_quotient, plan_polynomials

Rows: TypeAlias = list[list[Scalar]]


def plan_rows(
    system: System,
    indices: Positions,
    domain: Domain,
    vector: Sequence[Scalar] | None = None,
    rows: Sequence[int] | None = None,
    origin: int = 0,
) -> Plan[Rows]:
    """u(n) for u(0) = vector and u(n) = A(n) u(n-1) / q(n), at indices of at least 0.

    There is one list for each of `rows`, with a value for each index. Without a vector,
    u(0) is the identity and each entry of those rows has a list. Mod m, a value is the residue
    of the exact one. Messages call step n "index n + origin".
    """
    if not len(indices) or not system.size:
        return ready([[] for _ in wanted_places(system.size, vector, rows)])
    if domain.is_ball:
        system = _exact_where_possible(system)
        vector = None if vector is None else list(map(exact_if_possible, vector))
    if system.denominator.degree != 0:
        _check_defined(system, [(0, bounds(indices)[1])], origin)
    rising, selection = (indices, slice(None)) if domain.moduli else distinct(indices)
    job = Job(system, rising, domain, vector, rows, origin)
    plan: Plan[Rows] = choose(ROUTES, job)
    if rising is indices:
        return plan
    count = len(indices) * len(job.places)
    return plan.then(
        lambda lists: [object_array(values)[selection].tolist() for values in lists],
        Cost(count * 2 * timings.OBJECT_CALL, count * 16),
    )


def plan_row(
    system: System,
    indices: Positions,
    domain: Domain,
    vector: Sequence[Scalar] | None = None,
    row: int = 0,
    origin: int = 0,
) -> Plan[list[Scalar]]:
    """`plan_rows` for one entry of u(n)."""
    return plan_rows(system, indices, domain, vector, [row], origin).then(lambda lists: lists[0])


def plan_intervals(system: System, lo: Array, hi: Array, domain: Domain) -> Plan[Rows]:
    """The product of steps lo+1 to hi, for each pair: one list for each entry, row by row."""
    if not len(lo) or system.is_constant:
        return plan_rows(system, as_positions(hi - lo), domain)
    if (lo == lo[0]).all():
        first = int(lo[0])
        return plan_rows(system.shifted(first), as_positions(hi - lo), domain, origin=first)
    job = Job(_exact_where_possible(system) if domain.is_ball else system, hi, domain, starts=lo)
    if system.denominator.degree != 0:
        _check_defined(system, job.pairs, 0)
    return choose(ROUTES, job)


def _exact_where_possible(system: System) -> System:
    return system.map(lambda p: Polynomial(map(exact_if_possible, p.coefficients)))


def _check_defined(system: System, pairs: list[tuple[int, int]], origin: int) -> None:
    """Raise an UndefinedError if the denominator vanishes in one of the intervals (lo, hi]."""
    q = system.denominator
    for root in integer_roots(q) if q else sorted(lo + 1 for lo, _ in pairs):
        if any(lo < root <= hi for lo, hi in pairs):
            raise UndefinedError(
                f"the value at index {brief(root + origin)} is undefined, and so are those after "
                "it: the leading coefficient is 0 there"
            )


def _before_zero_factor(job: Job) -> Plan[Rows] | None:
    """From a step that is the zero matrix on, all values are 0."""
    if job.starts is not None or job.domain.inputs_are_residues:
        return None
    if (zero := first_zero(job.system)) > job.last:
        return None
    near = np.flatnonzero(as_positions(job.indices) < zero)
    indices = as_positions(as_positions(job.indices)[near])
    plan = plan_rows(
        job.system, indices, job.domain.at_places(near), job.vector, job.rows, job.origin
    )

    def padded(lists: Rows) -> Rows:
        zeros = object_array(as_values([fmpq(0)] * len(job.indices), job.domain))
        for values in lists:
            zeros[near] = object_array(values)
            values[:] = zeros.tolist()
        return lists

    name = plan.name if len(near) else f"a product whose factor {brief(zero + job.origin)} is 0"
    return plan.then(padded).named(name)


def _exact(job: Job) -> Plan[Rows] | None:
    return None if job.domain.is_ball else plan_exact(job)


def _exact_for_balls(job: Job) -> Plan[Rows] | None:
    """A short job, or one of high order, may be quickest if it is exact to the end."""
    plan = plan_exact(job) if job.domain.is_ball and job.starts is None else None
    return plan if plan and plan.cost.memory < current().max_memory else None


ROUTES = (
    Route(_before_zero_factor, ANY_METHOD, is_decisive=True),
    Route(plan_plain_loop, is_decisive=True),
    Route(plan_telescoping, is_decisive=True),
    Route(plan_separate_powers, is_decisive=True),
    Route(plan_residues, ANY_METHOD, is_decisive=True),
    Route(plan_polynomial_residues, ANY_METHOD, is_decisive=True),
    Route(plan_exact_factorial, is_decisive=True),
    Route(plan_exact_power, FAST, is_decisive=True),
    Route(plan_gamma_quotient),
    Route(plan_balls, ANY_METHOD),
    Route(_exact_for_balls),
    Route(_exact, ANY_METHOD),
    Route(plan_polynomials, ANY_METHOD),
)
