"""Constant coefficients of any order, by FLINT's quasi-linear form of Berlekamp-Massey.

2L terms fix a recurrence of length L, which is its order plus the terms before it holds.
"""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, nmod_poly

from ..._base import Cost, check_limits, timings
from ..._ore import SPARE_EQUATIONS, ModularImage, lifted_solution
from .fits import Fit

_CHANCE_BITS = 8  # one fit is tried, not hundreds, so mod 2 it needs only this many spare terms
_FIRST_TERMS = 256  # a short recurrence is found from these, and only checked on the rest
_COUNTING_PRIME = 2**61 - 1


def constants_cost(count: int, prime: int | None) -> Cost:
    words = 1 + (prime or 0).bit_length() // 32
    return Cost(
        timings.QUOTIENT_WORD * count * words * count.bit_length() ** 2 / 2, 500 * count * words
    )


def constant_fit(image: ModularImage, rational: Sequence[fmpq] | None) -> Fit | None:
    """The shortest such recurrence, mod the prime or else for the `rational` terms."""
    if (solution := _solution(image)) is None:
        return None
    if rational is None:
        return _fit(solution, image.polynomial, image.residues)
    lifted = lifted_solution(rational, _solution)
    return (
        _fit(lifted, fmpq_poly, rational)
        if lifted and _holds(lifted, fmpq_poly, rational)
        else None
    )


def _solution(image: ModularImage) -> list[int] | None:
    """1, c1, ..., cL for all the terms, if they have some to spare."""
    terms, spare, count = image.residues, image.spare_for(_CHANCE_BITS), _FIRST_TERMS
    while True:
        count = min(count, len(terms))
        check_limits("guessing", *constants_cost(count, image.prime))
        found = [int(c) for c in reversed(image.polynomials.minpoly(terms[:count]).coeffs())]
        if 2 * (len(found) - 1) + spare <= count and _holds(found, image.polynomial, terms):
            return found
        if count == len(terms):
            return None
        count *= 4


def _holds(solution: list[Any], polynomial: Callable[..., Any], terms: Sequence[Any]) -> bool:
    product = polynomial(solution) * polynomial(list(terms))
    return bool(product.truncate(len(terms)).degree() < len(solution) - 1)


def _fit(solution: list[Any], polynomial: Callable[..., Any], terms: Sequence[Any]) -> Fit | None:
    """The fit, if enough of its equations are more than 0 = 0."""
    used, nonzero = ([int(x != 0) for x in values] for values in (solution, terms))
    parts = nmod_poly(used, _COUNTING_PRIME) * nmod_poly(nonzero, _COUNTING_PRIME)
    length = len(solution) - 1
    evidence = sum(bool(count) for count in parts.coeffs()[length : len(terms)])
    if evidence < sum(used) - 1 + SPARE_EQUATIONS:
        return None
    order = polynomial(solution).degree()
    return Fit([polynomial([c]) for c in solution[: order + 1]], polynomial([]), length)
