"""Factorials, matrix factorials, intervals and companion matrices."""

from collections.abc import Iterator
from functools import partial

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
    random_matrix,
    randoms,
    root,
    square,
)

import linrec_flint as lf

RINGS = [("mod p", P61, root), ("exact", None, linear)]


def _factorials() -> Iterator[Walk]:
    for ring, m, cost in RINGS:
        yield Walk(
            f"factorial {ring}, by index",
            INDICES,
            lambda n, m=m: partial(lf.factorial, n, mod=m),
            cost,
            lambda n, m=m: partial(loops.rising, 1, n, m),
        )
        yield Walk(
            f"rising_factorial {ring}, by index",
            INDICES,
            lambda n, m=m: partial(lf.rising_factorial, 10**9, n, mod=m),
            cost,
            lambda n, m=m: partial(loops.rising, 10**9, n, m),
        )
    for last, m in [(10**3, P61), (10**5, P61), (10**9, P61), (3000, None)]:
        yield Walk(
            f"factorial below {last} mod {m}, by count",
            COUNTS,
            lambda count, last=last, m=m: partial(lf.factorial, randoms(count, last), mod=m),
            linear,
            (lambda count, last=last, m=m: partial(loops.factorials, randoms(count, last), m))
            if last < 10**6
            else None,
        )
    for n in (10**3, 10**8):
        yield Walk(
            f"factorial of {n}, by bits",
            BITS[1:],
            lambda bits, n=n: partial(lf.factorial, n, mod=modulus_of(bits)),
            by_words,
            (lambda bits, n=n: partial(loops.rising, 1, n, modulus_of(bits))) if n < 1e6 else None,
        )
    yield Walk(
        "factorial of p - 1 mod p^2, by the bound on p",
        INDICES,
        lambda bound: partial(
            lf.factorial,
            [p - 1 for p in primes_below(bound)],
            mod=[p * p for p in primes_below(bound)],
        ),
        linear,
        lambda bound: partial(
            lambda primes: [loops.rising(1, p - 1, p * p) for p in primes], primes_below(bound)
        ),
    )


def _matrix_walk(
    name: str, sizes: list[int], cost: Cost, case: Case, with_loop: bool = True
) -> Walk:
    """`case` gives the order, degree, index and modulus."""

    def ask(size: int) -> partial:
        order, degree, n, m = case(size)
        return partial(lf.matrix_factorial, random_matrix(order, degree), n, mod=m)

    def loop(size: int) -> partial:
        order, degree, n, m = case(size)
        return partial(loops.matrix_factorial, random_matrix(order, degree), 0, n, m)

    return Walk(f"matrix_factorial {name}", sizes, ask, cost, loop if with_loop else None)


def _matrices() -> Iterator[Walk]:
    for ring, m, cost in RINGS:
        yield _matrix_walk(f"{ring}, by index", INDICES, cost, lambda n, m=m: (2, 1, n, m))
        yield _matrix_walk(f"{ring}, by order", ORDERS, cube, lambda k, m=m: (k, 1, 100, m))
        yield _matrix_walk(f"{ring}, by degree", DEGREES, linear, lambda d, m=m: (2, d, 100, m))
        yield _matrix_walk(f"constant {ring}, by order", ORDERS, cube, lambda k, m=m: (k, 0, 99, m))
    yield _matrix_walk("at 10^7, by order", ORDERS, cube, lambda k: (k, 1, 10**7, P61), False)
    yield _matrix_walk("at 10^7, by degree", DEGREES, root, lambda d: (2, d, 10**7, P61), False)
    yield _matrix_walk("by bits", BITS, by_words, lambda b: (2, 1, 3000, modulus_of(b)))
    yield _matrix_walk("constant, by index", FAR_INDICES, logarithmic, lambda n: (3, 0, n, P61))
    yield _matrix_walk("constant exact, by index", INDICES, linear, lambda n: (3, 0, n, None))
    for m in (2**64, 720720, 1009**2):
        yield _matrix_walk(f"mod {m}, by index", INDICES, root, lambda n, m=m: (2, 1, n, m))
    for degree, last in [(1, 10**3), (1, 10**8), (0, 10**18)]:
        matrix = random_matrix(2, degree)
        yield Walk(
            f"matrix_factorial of degree {degree} below {last}, by count",
            COUNTS,
            lambda c, a=matrix, n=last: partial(lf.matrix_factorial, a, randoms(c, n), mod=P61),
            linear,
        )
        yield Walk(
            f"matrix_factorial of degree {degree} below {last}, by count of moduli",
            COUNTS,
            lambda c, a=matrix, n=last: partial(
                lf.matrix_factorial, a, randoms(c, n), mod=randoms(c, 2**60)
            ),
            linear,
        )


def _pairs(count: int, last: int) -> list[list[int]]:
    return [sorted(randoms(2, last, seed)) for seed in range(count)]


def _intervals() -> Iterator[Walk]:
    for degree, last, m in [(1, 300, P61), (1, 300, None), (1, 10**8, P61), (0, 10**18, P61)]:
        matrix = random_matrix(2, degree)

        def loop(pairs: list[list[int]], a: loops.Matrix = matrix, m: int | None = m) -> list:
            return [loops.matrix_factorial(a, lo, hi, m) for lo, hi in pairs]

        yield Walk(
            f"interval_products of degree {degree} below {last} mod {m}, by count",
            COUNTS,
            lambda c, a=matrix, n=last, m=m: partial(lf.interval_products, a, _pairs(c, n), mod=m),
            linear,
            (lambda c, n=last, loop=loop: partial(loop, _pairs(c, n))) if last < 10**6 else None,
        )
    matrix = random_matrix(2, 1)
    yield Walk(
        "interval_products of 10 steps each, by span",
        FAR_INDICES[1:],
        lambda n: partial(lf.interval_products, matrix, [(0, 10), (n, n + 10)], mod=P61),
        logarithmic,
        lambda n: lambda: [loops.matrix_factorial(matrix, lo, lo + 10, P61) for lo in (0, n)],
    )


def _rows(count: int, size: int) -> list[list[int]]:
    return [randoms(size, seed=seed) for seed in range(count)]


def _companions() -> Iterator[Walk]:
    for ring, m, _ in RINGS:
        for name, sizes, cost, rows in [
            ("count", COUNTS, linear, partial(_rows, size=3)),
            ("order", ORDERS, square, partial(_rows, 300)),
        ]:
            yield Walk(
                f"companion_product {ring}, by {name}",
                sizes,
                lambda size, rows=rows, m=m: partial(lf.companion_product, rows(size), mod=m),
                cost,
                lambda size, rows=rows, m=m: partial(loops.companion_product, rows(size), m),
            )
    yield Walk(
        "companion_product of 3000 rows, by window",
        COUNTS[:8],
        lambda window: partial(lf.companion_product, _rows(3000, 4), window=window, mod=P61),
        lambda _: 1,
    )


def walks() -> Iterator[Walk]:
    yield from _factorials()
    yield from _matrices()
    yield from _intervals()
    yield from _companions()
