"""The first linear relation among vectors of polynomials."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpz_poly, nmod_mat, nmod_poly

from .._base import timings
from .stopwatch import check_work

Vector = list[fmpz_poly]

_PRIME, _POINT = 2**62 - 57, 0x1F3D5B79A2C4E687  # where ranks are taken; any will do


def first_relation(columns: Sequence[Sequence[fmpz_poly]]) -> list[fmpz_poly]:
    """w with w[0] columns[0] + ... + w[K] columns[K] = 0 and w[K] != 0, for the least K.

    It is empty if the columns are independent. Fraction-free elimination keeps each row
    primitive, which removes the powers of leading coefficients that a determinant would collect.
    """
    _check_size(columns)
    rows = [primitive(row) for row in zip(*columns, strict=True)]
    pivots = []
    while candidates := [row for row in rows if row[0]]:
        pivot = min(candidates, key=lambda row: row[0].degree())
        if len(pivot) == 1:
            return []
        pivots.append(pivot)
        rows = [_eliminated(row, pivot) for row in rows if row is not pivot]
    weights = [fmpz_poly([1])]
    for lead, *rest in reversed(pivots):
        total = -sum((c * w for c, w in zip(rest, weights, strict=False)), fmpz_poly())
        lead, total = primitive([lead, total])
        weights = [total, *(w * lead for w in weights)]
    return weights


def probable_rank(vectors: Sequence[Sequence[fmpz_poly]]) -> int:
    """The rank at one point mod one prime. It is never too high, and hardly ever too low."""
    if not vectors or not vectors[0]:
        return 0
    values = [[nmod_poly(p, _PRIME)(_POINT) for p in vector] for vector in vectors]
    return int(nmod_mat(values, _PRIME).rank())


def primitive(row: Sequence[fmpz_poly]) -> list[fmpz_poly]:
    """`row` over the greatest common divisor of its entries."""
    check_work()
    common = reduce(fmpz_poly.gcd, row[:2], fmpz_poly())
    quotients: list[fmpz_poly] = []
    for entry in row:
        quotient, remainder = divmod(entry, common) if common else (entry, entry)
        if remainder:
            smaller = common.gcd(entry)
            quotients = [q * (common // smaller) for q in quotients]
            common, quotient = smaller, entry // smaller
        quotients.append(quotient)
    return quotients


def _eliminated(row: list[fmpz_poly], pivot: list[fmpz_poly]) -> list[fmpz_poly]:
    """The combination with `pivot` that has no first entry, without that entry."""
    if not row[0]:
        return row[1:]
    a, b = primitive([pivot[0], row[0]])
    return primitive([a * x - b * y for x, y in zip(row[1:], pivot[1:], strict=True)])


def _check_size(columns: Sequence[Sequence[fmpz_poly]]) -> None:
    size = len(columns)
    degree = sum(max((p.degree() for p in column), default=0) + 1 for column in columns)
    height = sum(max((p.height_bits() for p in column), default=0) for column in columns)
    bits = degree * height / 16  # of a typical minor
    check_work(size**3 * bits * timings.ELIMINATION_BIT, size**2 * bits / 8)
