"""Rational functions of the index."""

from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq_poly

from .scalars import Polynomial

Quotient: TypeAlias = tuple[Polynomial, fmpq_poly]  # a numerator and its denominator


def cancelled(top: fmpq_poly, bottom: fmpq_poly) -> Quotient:
    """top/bottom in lowest terms, with a denominator that is whole and has no common factor."""
    common = top.gcd(bottom)
    whole = (bottom // common).numer()
    common = bottom // fmpq_poly(whole, whole.content())
    return Polynomial(top // common), bottom // common


def over_one_denominator(quotients: Sequence[Quotient]) -> tuple[list[Polynomial], Polynomial]:
    """The numerators over the least common denominator, and that."""
    common = fmpq_poly([1]).numer()
    for _, bottom in quotients:
        if not bottom.is_one():
            common *= bottom.numer() // bottom.numer().gcd(common)
    if common.is_one():
        return [top for top, _ in quotients], Polynomial([1])
    whole = fmpq_poly(common)
    return [top * Polynomial(whole // bottom) for top, bottom in quotients], Polynomial(whole)
