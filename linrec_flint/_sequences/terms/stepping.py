"""An equation, run from known terms over a stretch of indices where it alone rules."""

import operator
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..._base import (
    ANY_METHOD,
    Cost,
    Plan,
    Positions,
    Route,
    UndefinedError,
    as_integers,
    as_positions,
    bounds,
    choose,
    ready,
    shifted_by,
    timings,
    unless_undefined,
)
from ..._engine import System, by_label, plan_constant_terms, plan_row
from ..._numbers import (
    ONE,
    Domain,
    Polynomial,
    Scalar,
    as_scalars,
    as_values,
    binary_power,
    scalar_inverse,
)
from .definition import Definition, Forcing, define
from .powers import scalar_powers
from .sections import sections_of

_SHORT_FORCING = 8  # its order; up to here, its terms are found one by one
_SECTION_STEPS = 2000  # of the whole equation, which repay the plan for one section


def plan_equation(
    equation: Definition,
    summing: bool,
    origin: int,
    state: Sequence[Scalar],
    indices: Positions,
    domain: Domain,
) -> Plan[list[Scalar]]:
    """The terms at indices past `origin`, or their running sums if `summing`.

    `state` holds the last order + summing of these results, up to index `origin`, and then
    c^(origin+1) for each base c of the forcing.
    """
    return choose(ROUTES, _Stretch(_cancelled(equation), summing, origin, state, indices, domain))


class _Stretch(NamedTuple):
    """The arguments of `plan_equation`."""

    equation: Definition
    summing: bool
    origin: int
    state: Sequence[Scalar]
    indices: Positions
    domain: Domain

    @property
    def has_constant_row(self) -> bool:
        return self.equation.is_constant and not isinstance(self.equation.lead[0], fmpq_poly)

    @property
    def has_long_forcing(self) -> bool:
        return _forcing_order(self.equation.forcing) > max(_SHORT_FORCING, self.equation.order)

    @property
    def is_closed_form(self) -> bool:
        return not self.equation.order and not self.summing and self.equation.lead.degree > 0


def _by_matrix(job: _Stretch) -> Plan[list[Scalar]] | None:
    """With a constant row, only a long forcing can make this the better way."""
    if job.is_closed_form or (job.has_constant_row and not job.has_long_forcing):
        return None
    return _matrix_plan(job)


def _matrix_plan(job: _Stretch) -> Plan[list[Scalar]]:
    equation, summing, origin, state, indices, domain = job
    count = equation.order + summing
    window, bases = state[:count], state[count:]
    if not summing:
        return plan_system(
            system_of(equation), 0, origin, vector_of(window, bases), indices, domain
        )
    terms = [b - a for a, b in pairwise(window)]
    equation, weight = _without_weight(equation)
    if weight.degree > 0:
        terms = [terms[0] / weight(origin)]
    system, vector = with_total(system_of(equation), weight), [*vector_of(terms, bases), window[-1]]
    return plan_system(system, system.size - 1, origin, vector, indices, domain)


def _by_sections(job: _Stretch) -> Plan[list[Scalar]] | None:
    """A job for each section that holds an index. Sums need all sections but one to be 0."""
    steps = bounds(job.indices)[1] - job.origin
    if steps < max(_SECTION_STEPS, job.equation.order):
        return None
    if not (sections := sections_of(job.equation, job.summing, job.origin, job.state)):
        return None
    stride = sections.stride

    def plan_section(i: int, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
        equation, state = sections.section(i)
        own = as_positions(as_positions(shifted_by(indices, i - job.origin)) // stride)
        plan = _matrix_plan(_Stretch(equation, sections.summing, 0, state, own, domain))
        return (
            plan.named(f"with {stride} indices counted as one, {plan.name}") if stride > 1 else plan
        )

    if sections.summing:
        live, *others = sections.nonzero_sections() or [0]
        if others:
            return None
        plan = partial(plan_section, live, job.indices, job.domain)
    elif steps < _SECTION_STEPS * min(stride, len(job.indices)):
        return None
    else:
        classes = -as_positions(shifted_by(job.indices, -job.origin)) % stride
        plan = partial(by_label, job.indices, job.domain, classes, plan_section)
    return unless_undefined(plan, partial(_matrix_plan, job))  # whose error has the right index


def _without_weight(equation: Definition) -> tuple[Definition, Polynomial]:
    """At order 1, the equation of t for a(n) = w(n) t(n), and the largest such polynomial w.

    That is shorter, and does not divide by w(n-1).
    """
    if equation.order != 1 or equation.forcing or equation.domain.inputs_are_residues:
        return equation, ONE
    lead, top = (c.rational() for c in equation.coefficients)
    if lead is None or not top or (weight := top.gcd(lead(fmpq_poly([1, 1])))).degree() < 1:
        return equation, ONE
    weight = fmpq_poly(weight.numer())
    parts = lead // weight(fmpq_poly([-1, 1])), top // weight
    return define(list(map(Polynomial, parts)), {0: fmpq(1)}), Polynomial(weight)


def _cancelled(equation: Definition) -> Definition:
    """`equation` over the common factor of its coefficients, which has no root where it rules."""
    if equation.lead.degree < 1 or equation.domain.inputs_are_residues:
        return equation
    common, parts = fmpq_poly(), []
    for c in (*equation.coefficients, *(p for _, p in equation.forcing)):
        if (part := c.rational()) is None or (common := common.gcd(part)).degree() == 0:
            return equation
        parts.append(part)
    common = fmpq_poly(common.numer())
    lead, *rest = (Polynomial((part // common).coeffs()) for part in parts)
    row, extra = rest[: equation.order], rest[equation.order :]
    constant = all(c.degree <= 0 for c in (lead, *row))
    return replace(
        equation,
        lead=lead,
        row=[-c[0] if constant else -c for c in row],
        forcing=tuple((base, p) for (base, _), p in zip(equation.forcing, extra, strict=True)),
    )


def plan_system(
    system: System,
    row: int,
    origin: int,
    vector: Sequence[Scalar],
    indices: Positions,
    domain: Domain,
) -> Plan[list[Scalar]]:
    """One coordinate of the solution that is `vector` at index `origin`."""
    steps = shifted_by(indices, -origin)
    return plan_row(system.shifted(origin), steps, domain, vector, row, origin)


def system_of(equation: Definition) -> System:
    """The steps of (a(n), ..., a(n-k+1)), followed by c^(n+1) for each base c of the forcing."""
    row = [-c for c in equation.coefficients[1:]] or [Polynomial()]
    entries = dict(System.companion(row, equation.lead).entries)
    for j, (base, p) in enumerate(equation.forcing, len(row)):
        entries[0, j], entries[j, j] = p, equation.lead * base
    return System(len(row) + len(equation.forcing), entries, equation.lead)


def vector_of(window: Sequence[Scalar], bases: Sequence[Scalar]) -> list[Scalar]:
    """The vector of `system_of`, from the last k terms in rising order and the powers."""
    return [*(window[::-1] or [fmpq(0)]), *bases]


def with_total(system: System, weight: Polynomial = ONE) -> System:
    """`system` with one more coordinate, which adds up the first times `weight`."""
    size = system.size
    total = {(size, j): p * weight for (i, j), p in system.entries.items() if i == 0}
    total[size, size] = system.denominator
    return System(size + 1, {**system.entries, **total}, system.denominator)


def forcing_powers(equation: Definition, origin: int, domain: Domain) -> list[Scalar]:
    """Each c^(origin+1): at the start of a sequence, c^origin might need an inverse of c."""
    return [
        scalar_powers(base, range(origin + 1, origin + 2), domain)[0]
        for base, _ in equation.forcing
    ]


def annihilator(forcing: Forcing) -> Polynomial:
    """The polynomial in the backward shift that takes each p(n) c^n to zero."""
    result = ONE
    for base, p in forcing:
        if p:
            result *= binary_power(Polynomial([1, -base]), p.degree + 1, operator.mul)
    return result


def _forcing_order(forcing: Forcing) -> int:
    return sum(p.degree + 1 for _, p in forcing)


def _by_constants(job: _Stretch) -> Plan[list[Scalar]] | None:
    order = _forcing_order(job.equation.forcing)
    is_near = job.has_long_forcing and bounds(job.indices)[1] <= job.origin + order
    return _constant_plan(job) if job.has_constant_row and not is_near else None


def _constant_plan(job: _Stretch) -> Plan[list[Scalar]]:
    """Sums and forcing only multiply the characteristic polynomial by more factors."""
    equation, summing, origin, state, indices, domain = job
    count, row = equation.order + summing, equation.row
    scale = scalar_inverse(equation.lead[0], domain)
    if scale != 1:
        row = [c * scale for c in row]
    if summing:
        row = _times(row, Polynomial([1, -1]))
    steps = shifted_by(indices, count - 1 - origin)
    if not equation.forcing:
        return plan_constant_terms(row, state, steps, domain)
    whole_row = _times(row, annihilator(equation.forcing))

    def from_first_terms(first: list[Scalar]) -> Plan[list[Scalar]]:
        return plan_constant_terms(whole_row, [*state[:count], *as_scalars(first)], steps, domain)

    length = _forcing_order(equation.forcing)
    if not job.has_long_forcing:
        return from_first_terms(_forced_terms(job, row, scale, length))
    # Residues will do for the first terms if nothing is divided by.
    scalars = [scale, *row, *state, *(x for c, p in equation.forcing for x in (c, *p.coefficients))]
    is_whole = domain.modulus and all(isinstance(x, fmpq) and x.q == 1 for x in scalars)
    near = range(origin + 1, origin + 1 + length)
    first = _matrix_plan(
        job._replace(indices=near, domain=domain if is_whole else domain.for_initial_values())
    )
    return first.followed_by(from_first_terms, [fmpq(1)] * length)


def _forced_terms(job: _Stretch, row: Sequence[Scalar], scale: Scalar, length: int) -> list[Scalar]:
    """The next results after the state, for a constant `row` that includes any summing."""
    # Where the state holds residues, each of its multipliers must have one too.
    known, count = job.domain.for_initial_values().reduce, len(row)
    lags = [(lag, known(c)) for lag, c in enumerate(row, 1) if Polynomial([c])]
    terms = list(job.state[:count])
    for step in range(length):
        forced, n = zip(job.equation.forcing, job.state[count:], strict=True), job.origin + 1 + step
        extra = sum(known(p(n) * c**step if step else p(n)) * power for (c, p), power in forced)
        terms.append(extra * scale + sum(c * terms[-lag] for lag, c in lags))
    return terms[count:]


def _times(row: Sequence[Scalar], factor: Polynomial) -> list[Scalar]:
    """The row whose polynomial 1 - row[0] X - row[1] X^2 - ... is `factor` times this one's."""
    product = Polynomial([-1, *row]) * factor
    return [product[lag] for lag in range(1, len(row) + factor.degree + 1)]


def _by_closed_form(job: _Stretch) -> Plan[list[Scalar]] | None:
    """Order 0: the forcing over lead(n). A division by a non-unit is left to the engine."""
    if not job.is_closed_form:
        return None
    equation, indices, domain = job.equation, job.indices, job.domain

    def over(lead: Scalar, part: Positions, inner: Domain) -> Plan[list[Scalar]]:
        constant = replace(equation, lead=Polynomial([lead]))
        return choose(ROUTES, job._replace(equation=constant, indices=part, domain=inner))

    def divided(numerators: list[Scalar]) -> list[Scalar]:
        results = []
        for i, (n, numerator) in enumerate(zip(as_integers(indices), numerators, strict=True)):
            inner = domain.at_place(i)
            lead, quotient = equation.lead(n), None
            if numerator is not None:
                with suppress(UndefinedError):
                    quotient = as_values(
                        [numerator * inner.reduce(scalar_inverse(lead, inner))], inner
                    )
            results += quotient or over(lead, range(n, n + 1), inner).execute()
        return results

    numerators = unless_undefined(
        partial(over, 1, indices, domain), lambda: ready([None] * len(indices))
    )
    return numerators.then(divided, Cost(10 * len(indices) * timings.SCALAR_STEP))


ROUTES = (
    Route(_by_closed_form, ANY_METHOD, is_decisive=True),
    Route(_by_sections, is_decisive=True),
    Route(_by_matrix, ANY_METHOD),
    Route(_by_constants, ANY_METHOD),
)
