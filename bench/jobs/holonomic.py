"""Sums of series, and guessing."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any

import flint
import numpy as np
from harness import Job, Unavailable

import linrec_flint as lf

PRIME = 998244353
PARAMETERS = [Fraction(1, 3), Fraction(1, 5)], [Fraction(3, 7)]


def gauss(digits: int) -> flint.arb:
    return lf.hypergeometric(*PARAMETERS).series_sum(Fraction(1, 2), digits=digits)


def gauss_by_mpmath(digits: int) -> Any:
    try:
        import mpmath
    except ImportError:
        raise Unavailable("mpmath is not installed") from None
    upper, lower = ([x.as_integer_ratio() for x in side] for side in PARAMETERS)
    with mpmath.workdps(digits):
        return mpmath.hyper(upper, lower, 0.5)


def agrees_with_mpmath(ours: flint.arb, theirs: Any) -> bool:
    mantissa, exponent = map(int, theirs.man_exp)
    return bool(abs(ours - flint.arb((mantissa, exponent))) < flint.arb(10) ** -9999)


def obeys_euler(ours: flint.arb, _: Any) -> bool:
    """2F1(a, b; c; x) = (1-x)^(c-a-b) 2F1(c-a, c-b; c; x)."""
    (a, b), (c,) = PARAMETERS
    other = lf.hypergeometric([c - a, c - b], [c]).series_sum(Fraction(1, 2), digits=10**5)
    with flint.ctx.workdps(10**5 + 10):
        factor = flint.arb(2) ** flint.arb(flint.fmpq(*(a + b - c).as_integer_ratio()))
        return bool(abs(ours - factor * other) < flint.arb(10) ** -99999)


@cache
def random_terms(count: int) -> list[Fraction]:
    """Terms of a recurrence of order 6 and degree 10, with coefficients of two digits."""
    draw = random.Random(1)
    rows = [[draw.randint(1, 99) for _ in range(11)] for _ in range(7)]
    terms = [Fraction(draw.randint(1, 99)) for _ in range(6)]
    for n in range(6, count):
        lead, *rest = (sum(c * n**i for i, c in enumerate(row)) for row in rows)
        terms.append(sum(c * terms[n - j] for j, c in enumerate(rest, 1)) / lead)
    return terms


@cache
def residues() -> list[int]:
    draw = random.Random(1)
    row, initial = ([draw.randrange(PRIME) for _ in range(2000)] for _ in range(2))
    return list(lf.Recurrence.constant(row, initial).term(range(4010), mod=PRIME))


def berlekamp_massey(terms: list[int]) -> list[int]:
    """1, c1, ..., ck, by the quadratic algorithm with its inner loops as vectors."""
    values, size = np.array(terms), len(terms) + 1
    row = np.eye(1, size, dtype=np.int64)[0]
    earlier, order, gap, last_error = row, 0, 1, 1
    for n in range(len(terms)):
        error = int((row[: order + 1] * values[n - order : n + 1][::-1] % PRIME).sum()) % PRIME
        if error:
            better, weight = row.copy(), error * pow(last_error, -1, PRIME) % PRIME
            better[gap:] = (row[gap:] - weight * earlier[: size - gap]) % PRIME
            if 2 * order <= n:
                earlier, order, gap, last_error = row, n + 1 - order, 0, error
            row = better
        gap += 1
    return list(row[: order + 1].tolist())


def jobs() -> Iterator[Job]:
    yield Job(
        "2F1(1/3, 1/5; 3/7; 1/2) to 10^4 digits",
        lambda: gauss(10**4),
        "`mpmath.hyper`",
        lambda: gauss_by_mpmath(10**4),
        check=agrees_with_mpmath,
    )
    yield Job(
        "2F1(1/3, 1/5; 3/7; 1/2) to 10^5 digits",
        lambda: gauss(10**5),
        "ours to 10^4 digits",
        lambda: gauss(10**4),
        check=obeys_euler,
    )
    yield Job(
        "guess order 6, degree 10 from 200 terms",
        lambda: lf.guess(random_terms(200)),
        check=lambda r, _: (r.order, r.degree, r[209]) == (6, 10, random_terms(210)[209]),
    )
    yield Job(
        "guess order 2000 mod 998244353 from 4010 terms",
        lambda: lf.guess(residues(), mod=PRIME),
        "Berlekamp-Massey in NumPy",
        lambda: berlekamp_massey(residues()),
        check=lambda r, row: [c[0] % PRIME for c in r.coefficients] == row,
    )
