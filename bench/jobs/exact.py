"""Exact integers."""

from collections.abc import Iterator

from flint import fmpz
from harness import Job

import linrec_flint as lf

APERY = "n^3 a(n) = (34n^3 - 51n^2 + 27n - 5) a(n-1) - (n-1)^3 a(n-2)"


def apery_loop(last: int) -> int:
    a, b = 1, 5
    for n in range(2, last + 1):
        a, b = b, ((34 * n**3 - 51 * n**2 + 27 * n - 5) * b - (n - 1) ** 3 * a) // n**3
    return b


def jobs() -> Iterator[Job]:
    yield Job(
        "the exact 10^6!",
        lambda: lf.factorial(10**6),
        "`int(fmpz.fac_ui(n))`",
        lambda: int(fmpz.fac_ui(10**6)),
    )
    yield Job(
        "Apéry number 10^5, exact",
        lambda: lf.Recurrence(APERY, [1, 5])[10**5],
        "a Python loop",
        lambda: apery_loop(10**5),
    )
