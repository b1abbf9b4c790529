"""Exact integers and fractions."""

from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq, fmpz
from harness import Job

import linrec_flint as lf

APERY = "n^3 a(n) = (34n^3 - 51n^2 + 27n - 5) a(n-1) - (n-1)^3 a(n-2)"


def apery_loop(last: int) -> int:
    a, b = 1, 5
    for n in range(2, last + 1):
        a, b = b, ((34 * n**3 - 51 * n**2 + 27 * n - 5) * b - (n - 1) ** 3 * a) // n**3
    return b


def same_fraction(ours: Fraction, theirs: fmpq) -> bool:
    return ours.as_integer_ratio() == (theirs.p, theirs.q)


def jobs() -> Iterator[Job]:
    yield Job(
        "the exact 10^6!",
        lambda: lf.factorial(10**6),
        "`int(fmpz.fac_ui(n))`",
        lambda: int(fmpz.fac_ui(10**6)),
        within=1.5,
    )
    yield Job(
        "Apéry number 10^5, exact",
        lambda: lf.Recurrence(APERY, [1, 5])[10**5],
        "a Python loop",
        lambda: apery_loop(10**5),
        faster=25,
    )
    yield Job(
        "harmonic number 10^5, exact",
        lambda: lf.Recurrence("H(n) = H(n-1) + 1/n", [0])[10**5],
        "`fmpq.harmonic`",
        lambda: fmpq.harmonic(10**5),
        check=same_fraction,
    )
