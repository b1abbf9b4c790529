"""Partial sums at a point. At a multiple of the variable, they are the terms as a polynomial."""

import math
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from .._base import (
    ANY_METHOD,
    Cost,
    Plan,
    Positions,
    Route,
    as_integers,
    bounds,
    check_limits,
    choose,
    current,
    timings,
)
from .._numbers import Domain, Scalar, residue
from .._polys import rational_polynomial
from .._rings import residue_ring
from .nodes import SequenceNode

_MOST_TERMS = 1 << 40
_SAMPLE = 16
_COEFFICIENT_BYTES = 32  # in a polynomial and its copy for the user, apart from the digits
_COPIES = 3


class _Sums(NamedTuple):
    source: SequenceNode
    x: Scalar
    ends: Positions
    domain: Domain


def plan_partial_sums(
    source: SequenceNode, x: Scalar, ends: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    """The sum of a(j) x^j over offset <= j < n, for each n in `ends`."""
    job = _Sums(source, x, ends, domain)
    return choose(ROUTES, job) if domain.is_polynomial else _by_sums(job)


def _by_sums(job: _Sums) -> Plan[list[Scalar]]:
    return job.source.partial_sums(job.ends, job.x, job.domain)


def _as_coefficients(job: _Sums) -> Plan[list[Scalar]] | None:
    source, x, ends, domain = job
    if not isinstance(x, fmpq_poly) or x.degree() != 1 or x[0] or source.domain.ring != "rational":
        return None
    scale = x[1]  # mod m it must be a unit, or a(j) scale^j may have a residue and a(j) none
    if scale != 1 and not (domain.modulus and math.gcd(scale.p * scale.q, domain.modulus) == 1):
        return None
    if domain.inputs_are_residues or domain.moduli is not None or not len(ends):
        return None
    if not 0 <= source.offset < (last := bounds(ends)[1]) <= _MOST_TERMS:
        return None
    counts = [max(0, n - source.offset) for n in as_integers(ends)]

    def polynomials(terms: list[Scalar]) -> list[Scalar]:
        if domain.modulus is None:
            whole = _exact_polynomial(list(map(fmpq, terms)), counts)
        else:
            whole = fmpq_poly(fmpz_poly(_scaled(terms, scale, source.offset, domain.modulus)))
        return [whole.truncate(count).left_shift(source.offset) for count in counts]

    ring = Domain() if domain.modulus is None else Domain("int", domain.modulus)
    length = last + sum(counts) + source.offset * len(counts)
    each = _COEFFICIENT_BYTES + (domain.modulus or 0).bit_length() / 2
    packing = Cost((4 * last + length / 10) * timings.OBJECT_CALL, length * each)
    plan = source.terms(range(source.offset, last), ring).then(polynomials, packing)
    if domain.modulus is None and _has_fractions(source, last):  # their denominator may be long
        bound = Cost(*map(max, plan.cost, _by_sums(job).cost))
        return Plan(plan.name, bound, plan.run, plan.certain)
    return plan


def _scaled(terms: list[int], scale: fmpq, first: int, modulus: int) -> list[int]:
    """Each a(j) scale^j mod m, from j = `first` on."""
    if scale == 1 or modulus == 1:
        return terms
    ring, step = residue_ring(modulus), residue(scale, modulus)
    factors = ring.encode([pow(step, first, modulus), step]).repeat([1, len(terms) - 1])
    return list(ring.decode(ring.mul(ring.encode(terms), ring.scan(factors)[1:])).tolist())


def _has_fractions(source: SequenceNode, last: int) -> bool:
    first = range(source.offset, min(last, source.offset + _SAMPLE))
    return any(fmpq(term).q != 1 for term in source.terms(first, Domain()).execute())


def _exact_polynomial(terms: list[fmpq], counts: list[int]) -> fmpq_poly:
    """Refused unless the results, with these `counts` of terms, fit over one denominator."""
    bits = [0, *accumulate(term.p.bit_length() for term in terms)]
    numerators, length = sum(bits[count] for count in counts), sum(counts)
    common, allowed = fmpz(1), 0
    for seen, term in enumerate(terms, 1):
        common = common.lcm(term.q)
        if common.bit_length() > allowed:
            allowed = 2 * common.bit_length()
            memory = _COPIES * (numerators + length * allowed) / 8
            if memory > current().max_memory:  # the advice allows for the rest of its growth
                check_limits(f"the polynomial of {len(terms)} terms", 0, memory * len(terms) / seen)
    return rational_polynomial(terms)


ROUTES = (Route(_as_coefficients, is_decisive=True), Route(_by_sums, ANY_METHOD))
