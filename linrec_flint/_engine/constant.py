"""Sequences with constant coefficients, in every domain: this file picks the ring to work in."""

from collections import defaultdict
from collections.abc import Sequence

import flint
from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly

from .._domain import Domain, residue, to_ball
from .._errors import UndefinedError, brief
from .._options import current
from .._progress import portions
from .._rings import ObjectRing, residues
from .._scalars import Algebraic, Polynomial, Scalar
from .constant_exact import exact_terms, first_terms, lowest_terms
from .evaluate import evaluate
from .fiduccia import Series, ring_terms
from .positions import Positions, as_positions
from .system import System

_OBJECT_BYTES = 128  # of a ball or a field element, apart from its digits


def constant_terms(
    coefficients: Sequence[Scalar], initial: Sequence[Scalar], indices: Positions, domain: Domain
) -> list[Scalar]:
    """Terms of a(n) = c[0] a(n-1) + ... + c[k-1] a(n-k), from a(0), ..., a(k-1).

    One term takes O(M(k) log n) ring operations, and a run of r terms O(M(r)) more.
    """
    return _terms(Series(initial, [1, *(-c for c in coefficients)], False), indices, domain)


def series_terms(
    numerator: Sequence[Scalar], denominator: Sequence[Scalar], indices: Positions, domain: Domain
) -> list[Scalar]:
    """Coefficients of the power series numerator/denominator, at the cost of `constant_terms`."""
    if not denominator[0] == 1:  # noqa: SIM201 (a ball may be neither equal nor unequal)
        unit = _inverse(denominator[0], domain)
        numerator = [c * unit for c in numerator]
        denominator = [1, *(c * unit for c in denominator[1:])]
    return _terms(Series(numerator, denominator, True), indices, domain)


def _inverse(x: Scalar, domain: Domain) -> Scalar:
    if isinstance(x, fmpq_poly):
        if x.degree() > 0:
            raise UndefinedError(f"the constant term {brief(x)} has no inverse among polynomials")
        x = x[0]
    inverse = fmpq(1) / x
    if domain.strict:
        for modulus in domain.moduli or [domain.modulus]:
            domain._replace(modulus=modulus).reduce(inverse)  # raises for a non-unit
    return inverse


def _terms(series: Series, indices: Positions, domain: Domain) -> list[Scalar]:
    if not len(indices) or not series.head:
        return [0] * len(indices)
    if current().method == "naive":
        return _by_matrix(series, indices, domain)
    if domain.moduli is not None:
        return _by_modulus(series, indices, domain)
    if domain.modulus is not None:
        return _modular_terms(series, indices, domain)
    if domain.is_ball:
        return _ball_terms(series, indices)
    return exact_terms(series, indices)


def _by_modulus(series: Series, indices: Positions, domain: Domain) -> list[Scalar]:
    places = defaultdict(list)
    for place, modulus in enumerate(domain.moduli or ()):
        places[modulus].append(place)
    terms, positions = [0] * len(indices), as_positions(indices)
    for (modulus, own), share in zip(places.items(), portions([1] * len(places)), strict=True):
        with share:
            single = domain._replace(modulus=modulus, moduli=None)
            for place, term in zip(own, _terms(series, positions[own], single), strict=True):
                terms[place] = term
    return terms


def _modular_terms(series: Series, indices: Positions, domain: Domain) -> list[Scalar]:
    assert domain.modulus is not None
    try:
        head, q = _reduced(series.head, domain), _reduced(series.denominator, domain)
    except UndefinedError:
        simpler = None if domain.strict else _cancelled(series)
        return _terms(simpler, indices, domain) if simpler else _by_matrix(series, indices, domain)
    reduced, size = Series(head, q, series.is_quotient), 8 + domain.modulus.bit_length() // 65 * 8
    if domain.ring != "fq":
        terms: list[int] = ring_terms(residues(domain.modulus), reduced, indices, size).tolist()
        return terms
    field = domain.context
    ring = ObjectRing(lambda x: field.zero() + x, flint.fq_default_poly_ctx(field))
    elements = ring_terms(ring, reduced, indices, _OBJECT_BYTES + size * field.degree())
    minimal = fmpq_poly([int(c) for c in field.modulus().coeffs()])
    return [Algebraic(fmpq_poly(x.to_list()), minimal) for x in elements]


def _reduced(scalars: Sequence[Scalar], domain: Domain) -> list[Scalar]:
    if domain.ring == "fq":
        return [domain.export(x) for x in scalars]
    assert domain.modulus is not None
    return [residue(x, domain.modulus) for x in scalars]


def _cancelled(series: Series) -> Series | None:
    """The same rational sequence with a shorter denominator, if it has one."""
    top, bottom = Polynomial(series.head).rational(), Polynomial(series.denominator).rational()
    if top is None or bottom is None:
        return None
    if not series.is_quotient:
        top = top.mul_low(bottom, len(series.head))
    top, shorter = lowest_terms(top, bottom)
    return None if shorter == bottom else Series(top.coeffs(), shorter.coeffs(), True)


def _ball_terms(series: Series, indices: Positions) -> list[Scalar]:
    head, q = list(map(to_ball, series.head)), list(map(to_ball, series.denominator))
    is_complex = any(isinstance(x, acb) for x in head + q)
    ring = ObjectRing(acb, acb_poly) if is_complex else ObjectRing(arb, arb_poly)
    size = (_OBJECT_BYTES + flint.ctx.prec / 8) * (1 + is_complex)
    return list(ring_terms(ring, Series(head, q, series.is_quotient), indices, size))


def _by_matrix(series: Series, indices: Positions, domain: Domain) -> list[Scalar]:
    """By the companion matrix, whose engine can step, and can divide by a non-unit."""
    order = max(len(series.head), len(series.denominator) - 1)
    head = first_terms(series.head, series.denominator, order) if series.is_quotient else series.head
    row = [Polynomial([-c]) for c in series.denominator[1:]]
    system = System.companion(row + [Polynomial()] * (order - len(row)))
    vector = [fmpq(x) if isinstance(x, int) else x for x in reversed(head)]
    return evaluate(system, indices, domain, vector, [order - 1])[0]
