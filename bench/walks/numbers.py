"""Factoring, binomials, Wilson quotients, p-adic gamma and curves."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import loops
from harness import P61, Walk
from sizes import (
    BITS,
    COUNTS,
    FAR_INDICES,
    INDICES,
    ORDERS,
    Case,
    by_words,
    cube,
    linear,
    modulus_of,
    prime_from,
    primes_below,
    randoms,
    root,
    square,
)

import linrec_flint as lf


def _factoring() -> Iterator[Walk]:
    yield Walk(
        "smallest_factor, by bound",
        INDICES,
        lambda bound: partial(lf.smallest_factor, P61 * (2**89 - 1), bound=bound),
        root,
        lambda bound: partial(loops.smallest_factor, P61 * (2**89 - 1), bound),
    )
    yield Walk(
        "smallest_factor up to 10^8, by bits",
        BITS[5:],
        lambda bits: partial(lf.smallest_factor, modulus_of(bits) * P61, bound=10**8),
        by_words,
    )
    yield Walk(
        "factor of a semiprime, by its lesser factor",
        INDICES,
        lambda p: partial(lf.factor, prime_from(p) * prime_from(2 * p)),
        root,
    )


def _binomials() -> Iterator[Walk]:
    for name, sizes, cost, m, loop in [
        ("mod p", INDICES, root, P61, lambda k: partial(loops.binomial, 3 * k, k, P61)),
        ("exact", INDICES, linear, None, lambda k: partial(math.comb, 3 * k, k)),
        ("mod 1009^2", FAR_INDICES, root, 1009**2, None),
        ("mod 720720", FAR_INDICES, root, 720720, None),
    ]:
        yield Walk(
            f"binomial {name}, by k",
            sizes,
            lambda k, m=m: partial(lf.binomial, 3 * k, k, mod=m),
            cost,
            loop,
        )
    for n, m in [(2000, None), (10**5, P61), (10**9, P61), (10**18, 1009**2)]:
        yield Walk(
            f"binomial of {n} mod {m}, by count",
            COUNTS,
            lambda count, n=n, m=m: partial(lf.binomial, n, randoms(count, n), mod=m),
            linear,
        )
    yield Walk(
        "binomial of 10^6, by bits",
        BITS,
        lambda bits: partial(lf.binomial, 10**6, 10**5, mod=modulus_of(bits)),
        by_words,
    )

    def sweep(bound: int) -> partial:
        primes = primes_below(bound)
        tops, bottoms = [2 * p - 1 for p in primes], [p - 1 for p in primes]
        return partial(lf.binomial, tops, bottoms, mod=[p**4 for p in primes])

    yield Walk(
        "binomial of 2p - 1 and p - 1 mod p^4, by the bound on p",
        INDICES,
        sweep,
        linear,
        lambda bound: partial(
            lambda primes: [loops.binomial(2 * p - 1, p - 1, p**4) for p in primes],
            primes_below(bound),
        ),
    )


def _wilson_by_loop(primes: list[int]) -> list[int]:
    return [(loops.rising(1, p - 1, p * p) + 1) // p % p for p in primes]


def _wilson() -> Iterator[Walk]:
    for name, primes, cost in [
        ("p", lambda p: [prime_from(p)], root),
        ("bound", primes_below, linear),
    ]:
        yield Walk(
            f"wilson_quotient, by {name}",
            INDICES,
            lambda size, primes=primes: partial(lf.wilson_quotient, primes(size)),
            cost,
            lambda size, primes=primes: partial(_wilson_by_loop, primes(size)),
        )


def _gamma() -> Iterator[Walk]:
    third = Fraction(1, 3)
    for name, sizes, cost, case in [
        ("mod p^3, by p", INDICES, root, lambda p: (third, prime_from(p) ** 3)),
        ("mod 13^e, by e", ORDERS, cube, lambda e: (third, 13**e)),
        ("mod 100003^e, by e", ORDERS, cube, lambda e: (third, 100003**e)),
        ("mod 1009^3, by count", COUNTS, linear, lambda c: (randoms(c, 10**9), 1009**3)),
        (
            "mod p^2, by the bound on p",
            INDICES,
            linear,
            lambda b: ([third] * len(primes_below(b)), [p * p for p in primes_below(b)]),
        ),
    ]:

        def ask(size: int, case: Case = case) -> partial:
            x, m = case(size)
            return partial(lf.padic_gamma, x, mod=m)

        yield Walk(f"padic_gamma {name}", sizes, ask, cost)


def _curves() -> Iterator[Walk]:
    yield Walk(
        "hasse_witt_matrix, by genus",
        ORDERS,
        lambda genus: partial(lf.hasse_witt_matrix, randoms(2 * genus + 2), 10007),
        cube,
    )
    yield Walk(
        "frobenius_trace, by genus",
        ORDERS,
        lambda genus: partial(lf.frobenius_trace, randoms(2 * genus + 2), 100003),
        cube,
    )
    yield Walk(
        "l_polynomial, by genus",
        ORDERS,
        lambda genus: partial(lf.l_polynomial, randoms(2 * genus + 2), 1009),
        lambda genus: square(genus) ** 3,
    )
    calls = lf.hasse_witt_matrix, lf.frobenius_trace, lf.l_polynomial
    for call, genus in itertools.product(calls, (1, 2, 3, 4)):
        curve = f"x^{2 * genus + 1} - x + 1"
        for name, primes, cost in [
            ("p", lambda p: [prime_from(p)], root),
            ("bound", primes_below, linear),
        ]:
            yield Walk(
                f"{call.__name__} in genus {genus}, by {name}",
                INDICES,
                lambda size, call=call, f=curve, primes=primes: partial(call, f, primes(size)),
                cost,
            )


def walks() -> Iterator[Walk]:
    yield from _factoring()
    yield from _binomials()
    yield from _wilson()
    yield from _gamma()
    yield from _curves()
