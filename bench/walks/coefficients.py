"""Coefficients of powers and products."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import loops
from harness import P61, Walk
from sizes import (
    BITS,
    COUNTS,
    DEGREES,
    FAR_INDICES,
    INDICES,
    ORDERS,
    Case,
    Cost,
    by_words,
    cube,
    linear,
    logarithmic,
    modulus_of,
    primes_below,
    randoms,
    root,
    square,
)

import linrec_flint as lf


def _power_walk(
    name: str, sizes: list[int], cost: Cost, case: Case, with_loop: bool = True
) -> Walk:
    """`case` gives the degree, the exponent, the indices and the modulus."""

    def ask(size: int) -> partial:
        degree, exponent, indices, m = case(size)
        return partial(lf.power_coefficient, [1, *randoms(degree)], exponent, indices, mod=m)

    def loop(size: int) -> Any:
        degree, exponent, indices, m = case(size)
        series = partial(loops.power_series, [1, *randoms(degree)], exponent, max(indices) + 1, m)
        return lambda: list(map(series().__getitem__, indices))

    return Walk(f"power_coefficient {name}", sizes, ask, cost, loop if with_loop else None)


def _powers() -> Iterator[Walk]:
    for ring, m, cost in [("mod p", P61, root), ("exact", None, linear)]:
        yield _power_walk(f"{ring}, by index", INDICES, cost, lambda n, m=m: (3, n, [n], m))
        yield _power_walk(
            f"inverse {ring}, by index", INDICES, cost, lambda n, m=m: (3, -2, [n], m)
        )
        yield _power_walk(f"{ring}, by degree", DEGREES, cube, lambda d, m=m: (d, 999, [999], m))
        yield _power_walk(
            f"{ring}, by exponent", FAR_INDICES, logarithmic, lambda e, m=m: (30, e, [200], m)
        )
        yield _power_walk(
            f"{ring}, by length of a run",
            COUNTS,
            linear if m else square,
            lambda n, m=m: (3, 10**6, range(n), m),
        )
    yield _power_walk("by bits", BITS, by_words, lambda b: (3, 10**6, [3000], modulus_of(b)))
    for name, sizes, cost, case in [
        ("at 10^6, by degree", ORDERS, cube, lambda d: (d, 10**6, [10**6], P61)),
        ("below 10^8, by count", COUNTS, linear, lambda c: (2, 10**8, randoms(c, 10**8), P61)),
        ("mod 1009, by index", FAR_INDICES, root, lambda n: (3, n, [n], 1009)),
        ("mod 2^20, by index", FAR_INDICES, root, lambda n: (3, n, [n], 2**20)),
    ]:
        yield _power_walk(name, sizes, cost, case, with_loop=False)
    yield Walk(
        "power_coefficient of an inverse at p - 1 mod p, by the bound on p",
        INDICES,
        lambda bound: partial(
            lf.power_coefficient,
            [1, 1, 0, 1],
            Fraction(-1, 2),
            [p - 1 for p in primes_below(bound)],
            mod=primes_below(bound),
        ),
        linear,
    )
    yield Walk(
        "leading_coefficients, by count",
        COUNTS,
        lambda count: partial(lf.leading_coefficients, [5, 3, 1], 10**9, count, mod=P61),
        linear,
        lambda count: partial(loops.power_series, [1, 3, 5], 10**9, count, P61),
    )


def _parts(count: int) -> list[tuple[list[int], int]]:
    return [([1, *[0] * (part - 1), -1], -1) for part in range(1, count + 1)]


def _products() -> Iterator[Walk]:
    for m in (P61, None):
        yield Walk(
            f"product_coefficient of 1/(1-x^c) mod {m}, by count of factors",
            COUNTS[:8],
            lambda n, m=m: partial(lf.product_coefficient, _parts(n), n, mod=m),
            square,
            lambda n, m=m: partial(loops.partitions, range(1, n + 1), n, m),
        )
        yield Walk(
            f"product_coefficient of 8 factors 1/(1-x^c) mod {m}, by index",
            INDICES,
            lambda n, m=m: partial(lf.product_coefficient, _parts(8), n, mod=m),
            root,
            lambda n, m=m: partial(loops.partitions, range(1, 9), n, m),
        )
    yield Walk(
        "product_coefficient of high powers at 10^5, by count of factors",
        ORDERS,
        lambda count: partial(
            lf.product_coefficient,
            [([1, c], 10**6 + c) for c in range(1, count + 1)],
            10**5,
            mod=P61,
        ),
        cube,
    )


def walks() -> Iterator[Walk]:
    yield from _powers()
    yield from _products()
