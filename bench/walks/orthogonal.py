"""Orthogonal polynomials."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import loops
from harness import P61, Walk
from sizes import (
    BITS,
    COUNTS,
    FAR_INDICES,
    INDICES,
    Case,
    by_words,
    linear,
    modulus_of,
    primes_below,
    randoms,
    root,
    square,
)

import linrec_flint as lf


def _jacobi_step(j: int) -> tuple[int, int, int, int]:
    """For alpha = 1 and beta = 2."""
    t = 2 * j + 5
    return (
        2 * (j + 1) * (j + 4) * (t - 2),
        (t - 1) * t * (t - 2),
        -3 * (t - 1),
        2 * (j + 1) * (j + 2) * t,
    )


# Each call with its parameters, and the step of `loops.three_term`.
FAMILIES = [
    (lf.legendre, (), lambda j: (j + 1, 2 * j + 1, 0, j)),
    (lf.gegenbauer, (2,), lambda j: (j + 1, 2 * j + 4, 0, j + 3)),
    (lf.chebyshev_t, (), lambda j: (1, 2 if j else 1, 0, 1)),
    (lf.chebyshev_u, (), lambda j: (1, 2, 0, 1)),
    (lf.hermite, (), lambda j: (1, 2, 0, 2 * j)),
    (lf.hermite_e, (), lambda j: (1, 1, 0, j)),
    (lf.laguerre, (2,), lambda j: (j + 1, -1, 2 * j + 3, j + 2)),
    (lf.jacobi, (1, 2), _jacobi_step),
    (lf.bessel_polynomial, (), lambda j: (1, 2 * j + 1, int(j == 0), -1)),
    (lf.three_term, ("n + 2", 1, "n"), lambda j: (1, j + 2, 1, j)),
]


def walks() -> Iterator[Walk]:
    for call, parameters, step in FAMILIES:
        for ring, m, cost in [("mod p", P61, root), ("exact", None, linear)]:
            yield Walk(
                f"{call.__name__} {ring}, by degree",
                INDICES,
                lambda n, call=call, a=parameters, m=m: partial(call, n, *a, 3, mod=m),
                cost,
                lambda n, step=step, m=m: partial(loops.three_term, step, n, 3, m),
            )
    for call, parameters, _ in FAMILIES[0], FAMILIES[2], FAMILIES[7]:
        for name, sizes, cost, case in [
            ("to 30 digits, by degree", INDICES, linear, lambda n: (n, 0.3, {"digits": 30})),
            (
                "at degree 1000, by digits",
                INDICES[:12],
                linear,
                lambda d: (1000, 0.3, {"digits": d}),
            ),
            ("of x, by degree", INDICES, square, lambda n: (n, "x", {})),
            ("by count", COUNTS, linear, lambda c: (randoms(c, 10**7), 3, {"mod": P61})),
            ("by bits", BITS, by_words, lambda b: (10**5, 3, {"mod": modulus_of(b)})),
            ("mod 1009, by degree", FAR_INDICES, root, lambda n: (n, 3, {"mod": 1009})),
            (
                "at p - 1 mod p^2, by the bound on p",
                INDICES,
                linear,
                lambda b: (
                    [p // 2 for p in primes_below(b)],
                    3,
                    {"mod": [p * p for p in primes_below(b)]},
                ),
            ),
        ]:

            def ask(
                size: int, call: Any = call, a: tuple = parameters, case: Case = case
            ) -> partial:
                n, x, keywords = case(size)
                return partial(call, n, *a, x, **keywords)

            yield Walk(f"{call.__name__} {name}", sizes, ask, cost)
