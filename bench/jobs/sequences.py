"""Far terms and partial sums of recurrences, and the equations of their combinations."""

import math
import random
from collections.abc import Iterator
from typing import Any

from harness import P61, Job

import linrec_flint as lf

APERY = "n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2), a(0) = 1, a(1) = 5"
MOTZKIN = "(n+2)a(n) = (2n+1)a(n-1) + 3(n-1)a(n-2), a(0) = a(1) = 1"
# Other equations for the same numbers, which give the engine other matrices.
APERY_SCALED = "a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^6 a(n-2), a(0) = 1, a(1) = 5"
MOTZKIN_SUMS = "(n+1)a(n) = 3n*a(n-1) + (n-5)a(n-2) - 3(n-2)a(n-3), a(0) = 0, a(1) = 1, a(2) = 2"


def term(equation: str, n: int) -> Any:
    return lf.Recurrence(equation).term(n, mod=P61)


def operands() -> list[lf.Recurrence]:
    """Two recurrences of order 3 and degree 3, with coefficients of one digit."""
    draw = random.Random(1)
    return [
        lf.Recurrence.from_coefficients(
            [[draw.randint(1, 9) for _ in range(4)] for _ in range(4)], [1, 2, 3]
        )
        for _ in range(2)
    ]


def rebuilt(r: lf.Recurrence) -> lf.Recurrence:
    """`r` from its own equation and values, which an operation finds only when asked."""
    return lf.Recurrence.from_coefficients(r.coefficients, r.initial)


def is_product(r: lf.Recurrence, _: None) -> bool:
    return bool(r.term(999, mod=P61) == math.prod(s.term(999, mod=P61) for s in operands()) % P61)


def is_convolution(r: lf.Recurrence, _: None) -> bool:
    a, b = (s.term(range(1000), mod=P61) for s in operands())
    return bool(r.term(999, mod=P61) == sum(x * y for x, y in zip(a, b[::-1], strict=True)) % P61)


def jobs() -> Iterator[Job]:
    yield Job(
        "Apéry number 10^10, 61 bits",
        lambda: term(APERY, 10**10),
        "our n!",
        lambda: lf.factorial(10**10, mod=P61),
        check=lambda ours, factorial: ours * factorial**3 % P61 == term(APERY_SCALED, 10**10),
    )
    yield Job(
        "Motzkin partial sum at 10^10, 61 bits",
        lambda: lf.Recurrence(MOTZKIN).partial_sum(10**10, mod=P61),
        "that term",
        lambda: term(MOTZKIN, 10**10),
        check=lambda ours, _: ours == term(MOTZKIN_SUMS, 10**10),
    )
    yield Job(
        "term 10^9 of Motzkin + Apéry, 61 bits",
        lambda: (lf.Recurrence(MOTZKIN) + lf.Recurrence(APERY)).term(10**9, mod=P61),
        "the two terms apart",
        lambda: (term(MOTZKIN, 10**9) + term(APERY, 10**9)) % P61,
    )
    yield Job(
        "term 10^9 of Motzkin × Apéry, 61 bits",
        lambda: (lf.Recurrence(MOTZKIN) * lf.Recurrence(APERY)).term(10**9, mod=P61),
        "the two terms apart",
        lambda: term(MOTZKIN, 10**9) * term(APERY, 10**9) % P61,
    )
    yield Job(
        "the equation of a product, order 3, degree 3",
        lambda: rebuilt(lf.Recurrence.__mul__(*operands())),
        check=is_product,
    )
    yield Job(
        "the equation of a convolution, order 3, degree 3",
        lambda: rebuilt(lf.Recurrence.convolve(*operands())),
        check=is_convolution,
    )
