"""Sequences with constant coefficients, in every domain: this file picks the ring to work in."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from .._base import (
    Positions,
    UndefinedError,
    as_positions,
    brief,
    current,
    places_by_modulus,
    portions,
)
from .._numbers import Domain, Polynomial, Scalar
from .._rings import Elements, ball_elements, modular_elements
from .constant import RationalSeries, exact_terms, first_terms, lowest_terms, ring_terms
from .routes import evaluate
from .system import System


def constant_terms(
    coefficients: Sequence[Scalar], initial: Sequence[Scalar], indices: Positions, domain: Domain
) -> list[Scalar]:
    """Terms of a(n) = c[0] a(n-1) + ... + c[k-1] a(n-k), from a(0), ..., a(k-1).

    One term takes O(M(k) log n) ring operations, and a run of r terms O(M(r)) more.
    """
    return _terms(RationalSeries(initial, [1, *(-c for c in coefficients)], False), indices, domain)


def series_terms(
    numerator: Sequence[Scalar], denominator: Sequence[Scalar], indices: Positions, domain: Domain
) -> list[Scalar]:
    """Coefficients of the power series numerator/denominator, at the cost of `constant_terms`."""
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


def _terms(series: RationalSeries, indices: Positions, domain: Domain) -> list[Scalar]:
    if not len(indices) or not series.head:
        return [0] * len(indices)
    if current().method == "naive":
        return _by_matrix(series, indices, domain)
    if domain.moduli is not None:
        return _by_modulus(series, indices, domain)
    if domain.modulus is not None:
        return _modular_terms(series, indices, domain)
    if domain.is_ball:
        return _terms_in(ball_elements([*series.head, *series.denominator]), series, indices)
    return exact_terms(series, indices)


def _by_modulus(series: RationalSeries, indices: Positions, domain: Domain) -> list[Scalar]:
    places = places_by_modulus(domain.moduli or ())
    terms, positions = [0] * len(indices), as_positions(indices)
    for (modulus, own), share in zip(places.items(), portions([1] * len(places)), strict=True):
        with share:
            single = domain._replace(modulus=modulus, moduli=None)
            for place, term in zip(own, _terms(series, positions[own], single), strict=True):
                terms[place] = term
    return terms


def _modular_terms(series: RationalSeries, indices: Positions, domain: Domain) -> list[Scalar]:
    try:
        return _terms_in(modular_elements(domain), series, indices)
    except UndefinedError:  # a term may have a residue, though a coefficient has none
        simpler = None if domain.inputs_are_residues else _cancelled(series)
        return _terms(simpler, indices, domain) if simpler else _by_matrix(series, indices, domain)


def _terms_in(elements: Elements, series: RationalSeries, indices: Positions) -> list[Scalar]:
    head, q = elements.plain(series.head), elements.plain(series.denominator)
    plain = RationalSeries(head, q, series.is_quotient)
    return elements.scalars(ring_terms(elements.ring, plain, indices, elements.size))


def _cancelled(series: RationalSeries) -> RationalSeries | None:
    """The same rational sequence with a shorter denominator, if it has one."""
    top, bottom = Polynomial(series.head).rational(), Polynomial(series.denominator).rational()
    if top is None or bottom is None:
        return None
    if not series.is_quotient:
        top = (top * bottom).truncate(len(series.head))
    top, shorter = lowest_terms(top, bottom)
    return None if shorter == bottom else RationalSeries(top.coeffs(), shorter.coeffs(), True)


def _by_matrix(series: RationalSeries, indices: Positions, domain: Domain) -> list[Scalar]:
    """By the companion matrix, whose engine can step, and can divide by a non-unit."""
    order = max(len(series.head), len(series.denominator) - 1)
    head = (
        first_terms(series.head, series.denominator, order) if series.is_quotient else series.head
    )
    row = [Polynomial([-c]) for c in series.denominator[1:]]
    system = System.companion(row + [Polynomial()] * (order - len(row)))
    vector = [fmpq(x) if isinstance(x, int) else x for x in reversed(head)]
    return evaluate(system, indices, domain, vector, [order - 1])[0]
