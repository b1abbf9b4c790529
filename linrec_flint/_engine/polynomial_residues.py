"""The routes for a system whose scalars are polynomials, with a modulus."""

from flint import fmpq_poly

from .._base import (
    ANY_METHOD,
    Array,
    Plan,
    Route,
    as_positions,
    choose,
    distinct,
    one_by_one,
    timings,
)
from .._numbers import Domain, Polynomial, Scalar, as_polynomial, as_values, object_array
from .denominators import plan_residues
from .grouping import for_each_modulus
from .job import Job
from .trees import plan_modular_polynomials, plan_polynomials

_Rows = list[list[Scalar]]


def plan_polynomial_residues(job: Job) -> Plan[_Rows] | None:
    if not job.domain.is_modular or job.lowered:
        return None
    return choose(ROUTES, job) if job.domain.moduli is None else _by_modulus(job)


def _by_modulus(job: Job) -> Plan[_Rows]:
    indices = as_positions(job.indices)

    def plan_group(places: Array, single: Domain) -> Plan[list[tuple[Scalar, ...]]]:
        starts = None if job.starts is None else job.starts[places]
        own, order = distinct(indices[places]) if starts is None else (indices[places], slice(None))
        plan = choose(
            ROUTES, Job(job.system, own, single, job.vector, job.rows, job.origin, starts)
        )
        return plan.then(lambda rows: list(object_array(list(zip(*rows, strict=True)))[order]))

    plan = for_each_modulus(indices, job.domain, plan_group)
    return plan.then(lambda columns: [list(row) for row in zip(*columns, strict=True)])


def _by_coefficients(job: Job) -> Plan[_Rows] | None:
    """If only the vector has the variable, each of its powers is a job on numbers."""
    scalars = [as_polynomial(c) for p in job.system.polynomials for c in p.coefficients]
    if any(c.degree() > 0 for c in scalars):
        return None
    system = job.system.map(lambda p: Polynomial(as_polynomial(c)[0] for c in p.coefficients))
    vector = [as_polynomial(x) for x in job.vector or ()]

    def plan_power(power: int) -> Plan[_Rows]:
        column = [x[power] for x in vector] or None
        plan = plan_residues(
            Job(system, job.indices, job.domain, column, job.rows, job.origin, job.starts)
        )
        assert plan is not None
        return plan

    def joined(powers: list[_Rows]) -> _Rows:
        return [
            [fmpq_poly(list(coefficients)) for coefficients in zip(*rows, strict=True)]
            for rows in zip(*powers, strict=True)
        ]

    return one_by_one(plan_power, range(max([1, *map(len, vector)]))).then(joined)


def _by_exact_values(job: Job) -> Plan[_Rows] | None:
    if job.domain.inputs_are_residues:
        return None
    exact = Job(job.system, job.indices, Domain(), job.vector, job.rows, job.origin, job.starts)
    plan = plan_polynomials(exact)
    return plan and plan.then(lambda rows: [as_values(row, job.domain) for row in rows])


ROUTES = (
    Route(plan_modular_polynomials, ANY_METHOD),
    Route(_by_coefficients, ANY_METHOD, least_seconds=2 * timings.PLANNING),
    Route(_by_exact_values, ANY_METHOD),
)
