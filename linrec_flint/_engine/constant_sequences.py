"""Sequences with constant coefficients, in every domain: this file picks the ring to work in."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly, fmpz

from .._base import (
    FAST,
    Array,
    Plan,
    Positions,
    Route,
    UndefinedError,
    as_positions,
    brief,
    choose,
    ready,
    shifted_by,
    timings,
    together,
)
from .._numbers import (
    Domain,
    Polynomial,
    Scalar,
    has_polynomials,
    plan_under,
    working_bits,
    working_precision,
)
from .._rings import Elements, ball_elements, modular_elements
from .constant import (
    RationalSeries,
    first_terms,
    lowest_terms,
    plan_exact_terms,
    plan_ring_terms,
    plan_separate_terms,
)
from .grouping import by_modulus, scattered
from .routes import plan_row
from .system import System

_SWEPT_LENGTH = 40  # a sweep is priced up to so many coefficients of numerator and denominator

# The bounds of `_by_separate_powers`.
_LONGEST_EXCESS = 64  # given terms beyond the order: for a quotient, they are computed exactly
_HIGHEST_ORDER = 100  # past it, the powers take so long that a plan for each modulus adds little
_MOST_INDICES = 64  # with more under one modulus, it pays to share products among the powers


def plan_constant_terms(
    coefficients: Sequence[Scalar], initial: Sequence[Scalar], indices: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    """Terms of a(n) = c[0] a(n-1) + ... + c[k-1] a(n-k), from a(0), ..., a(k-1).

    One term takes O(M(k) log n) ring operations, and a run of r terms O(M(r)) more.
    """
    return _terms(RationalSeries(initial, [1, *(-c for c in coefficients)], False), indices, domain)


def plan_series_terms(
    numerator: Sequence[Scalar], denominator: Sequence[Scalar], indices: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    """Coefficients of the power series numerator/denominator, at the same cost."""
    if not denominator[0] == 1:  # noqa: SIM201 (a ball may be neither equal nor unequal)
        unit = _inverse(denominator[0], domain)
        numerator = [c * unit for c in numerator]
        denominator = [1, *(c * unit for c in denominator[1:])]
    return _terms(RationalSeries(numerator, denominator, True), indices, domain)


def _inverse(x: Scalar, domain: Domain) -> Scalar:
    if isinstance(x, fmpq_poly):
        if x.degree() > 0:
            raise UndefinedError(f"the constant term {brief(x)} has no inverse among polynomials")
        x = x[0]
    inverse = fmpq(1) / x
    if domain.inputs_are_residues:
        for modulus in domain.moduli or [domain.modulus]:
            domain._replace(modulus=modulus).reduce(inverse)  # raises for a non-unit
    return inverse


class _SeriesJob(NamedTuple):
    series: RationalSeries
    indices: Positions
    domain: Domain


def _terms(series: RationalSeries, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
    if not len(indices) or not series.head:
        return ready([0] * len(indices))
    return choose(ROUTES, _SeriesJob(series, indices, domain))


def _by_separate_powers(job: _SeriesJob) -> Plan[list[Scalar]] | None:
    """A short rational recurrence at a few indices, or with a modulus for each."""
    (head, q, is_quotient), indices, domain = job
    k, order = len(q) - 1, max(len(head), len(q) - 1)
    if not domain.is_modular or not k or len(head) > k + _LONGEST_EXCESS or k > _HIGHEST_ORDER:
        return None
    if domain.moduli is None and len(indices) > _MOST_INDICES:
        return None
    if not all(isinstance(x, int | fmpz | fmpq) for x in (*head, *q)):
        return None
    moduli = domain.modulus_for_each(len(indices))
    # The powers start from the last k terms that are given, and need units as denominators.
    start, denominator = order - k, math.lcm(*(int(x.denominator) for x in (*head, *q)))
    is_plain = as_positions(indices) >= start
    if denominator > 1:
        is_plain &= np.array([math.gcd(denominator, m) == 1 for m in moduli])
    if not is_plain.all():
        return _in_two_groups(job, is_plain) if is_plain.any() else None
    first = first_terms(head, q, order) if is_quotient else [*head, *[0] * (order - len(head))]
    row = [-c for c in q[:0:-1]]
    plan = plan_separate_terms(row, [first[start:]], shifted_by(indices, -start), moduli)
    return plan.then(lambda values: values[0].tolist()) if plan else None


def _in_two_groups(job: _SeriesJob, is_first: Array) -> Plan[list[Scalar]]:
    series, indices, domain = job
    array, groups = as_positions(indices), [np.flatnonzero(is_first), np.flatnonzero(~is_first)]
    plans = [_terms(series, as_positions(array[g]), domain.at_places(g)) for g in groups]
    return together(plans).then(partial(scattered, len(indices), groups))


def _by_powers(job: _SeriesJob) -> Plan[list[Scalar]] | None:
    """Fiduccia's theorem, in the ring of the domain."""
    series, indices, domain = job
    if domain.moduli is not None:
        return by_modulus(indices, domain, partial(_terms, series))
    if domain.is_ball:
        scalars = [*series.head, *series.denominator]
        shared = partial(working_precision, working_bits())  # for python-flint's operators
        return plan_under(shared, lambda: _terms_in(ball_elements(scalars), series, indices))
    if domain.modulus is None:
        return plan_exact_terms(series, indices)
    if domain.is_polynomial and has_polynomials([*series.head, *series.denominator]):
        return _by_matrix(job)
    try:
        return _terms_in(modular_elements(domain), series, indices)
    except UndefinedError:  # a term may have a residue, though a coefficient has none
        simpler = None if domain.inputs_are_residues else _cancelled(series)
        return _terms(simpler, indices, domain) if simpler else _by_matrix(job)


def _by_sweep(job: _SeriesJob) -> Plan[list[Scalar]] | None:
    """With many moduli, the engine's remainder tree may beat a power for each."""
    is_short = len(job.series.head) + len(job.series.denominator) <= _SWEPT_LENGTH
    return _by_matrix(job) if job.domain.moduli is not None and is_short else None


def _terms_in(elements: Elements, series: RationalSeries, indices: Positions) -> Plan[list[Scalar]]:
    head, q = elements.plain(series.head), elements.plain(series.denominator)
    plain = RationalSeries(head, q, series.is_quotient)
    return plan_ring_terms(elements.ring, plain, indices, elements.size).then(elements.scalars)


def _cancelled(series: RationalSeries) -> RationalSeries | None:
    """The same rational sequence with a shorter denominator, if it has one."""
    top, bottom = Polynomial(series.head).rational(), Polynomial(series.denominator).rational()
    if top is None or bottom is None:
        return None
    if not series.is_quotient:
        top = (top * bottom).truncate(len(series.head))
    top, shorter = lowest_terms(top, bottom)
    return None if shorter == bottom else RationalSeries(top.coeffs(), shorter.coeffs(), True)


def _by_matrix(job: _SeriesJob) -> Plan[list[Scalar]]:
    """By the companion matrix, whose engine can step, and can divide by a non-unit."""
    series, indices, domain = job
    order = max(len(series.head), len(series.denominator) - 1)
    head = (
        first_terms(series.head, series.denominator, order) if series.is_quotient else series.head
    )
    row = [Polynomial([-c]) for c in series.denominator[1:]]
    system = System.companion(row + [Polynomial()] * (order - len(row)))
    vector = [fmpq(x) if isinstance(x, int) else x for x in reversed(head)]
    return plan_row(system, indices, domain, vector, order - 1)


ROUTES = (
    Route(_by_separate_powers, is_decisive=True),
    Route(_by_powers, FAST),
    Route(_by_sweep, least_seconds=10 * timings.PLANNING),
    Route(_by_matrix, ["naive"]),
)
