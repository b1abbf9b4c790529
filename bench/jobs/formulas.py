"""Far terms from formulas against those from typed recurrences, and the time to derive."""

import math
from collections.abc import Iterator
from functools import partial

from harness import Job

import linrec_flint as lf

from .sequences import APERY, MOTZKIN, term


def is_power_sum(exponent: int, r: lf.Recurrence, _: None) -> bool:
    return bool(r[300] == sum(math.comb(300, k) ** exponent for k in range(301)))


def jobs() -> Iterator[Job]:
    for name, formula, typed in [
        ("Apéry number 10^11 from its sum", "a(n) = Sum_{k=0..n} C(n,k)^2*C(n+k,k)^2", APERY),
        ("Motzkin number 10^11 from its series", "G.f.: (1-x-sqrt(1-2x-3x^2))/(2x^2)", MOTZKIN),
    ]:
        yield Job(
            f"{name}, 61 bits",
            partial(term, formula, 10**11),
            "the typed recurrence",
            partial(term, typed, 10**11),
        )
    for exponent in (3, 6, 10):
        yield Job(
            f"the recurrence of the sum of C(n,k)^{exponent}",
            partial(lf.Recurrence, f"a(n) = Sum_{{k=0..n}} C(n,k)^{exponent}"),
            check=partial(is_power_sum, exponent),
        )
