"""Terms and sums of sequences, their combinations, and guessing."""

from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from operator import mul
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

RINGS = [("mod p", P61, root), ("exact", None, linear)]
APERY = [[0, 0, 0, 1], [5, -27, 51, -34], [-1, 3, -3, 1]], [1, 5]
MOTZKIN = [[2, 1], [-1, -2], [3, -3]], [1, 1]
CATALAN = [[1, 1], [2, -4]], [1]
HARMONIC = [[0, 1], [1, -2], [-1, 1]], [0, 1]
FIBONACCI = [[1], [-1], [-1]], [0, 1]
NAMED = {"Apéry": APERY, "Catalan": CATALAN, "harmonic": HARMONIC, "Fibonacci": FIBONACCI}
sequence = lf.Recurrence.from_coefficients


def _random(order: int, degree: int) -> tuple[list[list[int]], list[int]]:
    return [randoms(degree + 1, seed=j) for j in range(order + 1)], randoms(order)


def _term_walk(name: str, sizes: list[int], cost: Cost, case: Case, with_loop: bool = True) -> Walk:
    """`case` gives the equation with its first values, the indices, and the modulus."""

    def ask(size: int) -> partial:
        definition, indices, m = case(size)
        return partial(sequence(*definition).term, indices, mod=m)

    def loop(size: int) -> Any:
        definition, indices, m = case(size)
        count = max(indices) + 1
        return lambda: list(map(loops.terms(*definition, count, m).__getitem__, indices))

    return Walk(f"term {name}", sizes, ask, cost, loop if with_loop else None)


def _terms() -> Iterator[Walk]:
    for ring, m, cost in RINGS:
        for name, d in NAMED.items():
            yield _term_walk(
                f"{name} {ring}, by index", INDICES, cost, lambda n, d=d, m=m: (d, [n], m)
            )
            yield _term_walk(
                f"{name} {ring}, by length of a run",
                COUNTS if m else COUNTS[:-3],
                linear if m else square,
                lambda n, d=d, m=m: (d, range(n), m),
            )
        yield _term_walk(
            f"{ring}, by order", ORDERS, cube, lambda k, m=m: (_random(k, 1), [400], m)
        )
        yield _term_walk(
            f"{ring}, by degree", DEGREES, linear, lambda d, m=m: (_random(2, d), [99], m)
        )
    for name, sizes, cost, case in [
        ("at 10^7, by order", ORDERS, cube, lambda k: (_random(k, 1), [10**7], P61)),
        ("at 10^6, by degree", DEGREES, root, lambda d: (_random(2, d), [10**6], P61)),
        ("Apéry below 10^8, by count", COUNTS, linear, lambda c: (APERY, randoms(c, 10**8), P61)),
        ("Apéry at 10^5, by bits", BITS, by_words, lambda b: (APERY, [10**5], modulus_of(b))),
        ("Fibonacci far, by bits", BITS, by_words, lambda b: (FIBONACCI, [10**99], modulus_of(b))),
        ("Fibonacci, by far index", FAR_INDICES, logarithmic, lambda n: (FIBONACCI, [n], P61)),
        ("Fibonacci far, by count", COUNTS, linear, lambda c: (FIBONACCI, randoms(c, 10**18), P61)),
        ("constant far, by order", DEGREES, linear, lambda k: (_random(k, 0), [10**18], P61)),
        ("Apéry mod 1009, by index", FAR_INDICES[:8], root, lambda n: (APERY, [n], 1009)),
        ("Catalan mod 2^64, by index", FAR_INDICES[:8], root, lambda n: (CATALAN, [n], 2**64)),
        ("Motzkin mod 8, by length of a run", COUNTS, linear, lambda n: (MOTZKIN, range(n), 8)),
    ]:
        yield _term_walk(name, sizes, cost, case, with_loop=False)
    yield _term_walk(
        "Apéry at 1000, by bits", BITS, by_words, lambda b: (APERY, [999], modulus_of(b))
    )
    yield Walk(
        "term of constant coefficients at 5000, by order",
        DEGREES,
        lambda k: partial(lf.Recurrence.constant(randoms(k), randoms(k)).term, 5000, mod=P61),
        linear,
        lambda k: lambda: loops.constant_terms(randoms(k), randoms(k), 5001, P61)[-1],
    )
    yield Walk(
        "term a(n-1) + n^d for 1000 indices, by d",
        DEGREES,
        lambda d: partial(lf.Recurrence(f"a(n) = a(n-1) + n^{d}", [0]).term, range(1000), mod=P61),
        linear,
        lambda d: lambda: [x % P61 for x in accumulate(pow(n, d, P61) for n in range(1000))],
    )


def _sweeps() -> Iterator[Walk]:
    for name, definition in NAMED.items():

        def ask(bound: int, method: str, definition: Any = definition) -> partial:
            primes = primes_below(bound)
            call = getattr(sequence(*definition), method)
            return partial(call, [p // 2 for p in primes], mod=[p * p for p in primes])

        def loop(bound: int, definition: Any = definition) -> Any:
            primes = primes_below(bound)
            return lambda: [loops.terms(*definition, p // 2 + 1, p * p)[-1] for p in primes]

        by_bound = f"{name} at p/2 mod p^2, by the bound on p"
        yield Walk(f"term {by_bound}", INDICES, partial(ask, method="term"), linear, loop)
        yield Walk(f"partial_sum {by_bound}", INDICES, partial(ask, method="partial_sum"), linear)


def _sums() -> Iterator[Walk]:
    for ring, m, cost in RINGS:
        for name in ("Apéry", "Catalan", "Fibonacci"):
            d = NAMED[name]
            yield Walk(
                f"partial_sum {name} {ring}, by index",
                INDICES,
                lambda n, d=d, m=m: partial(sequence(*d).partial_sum, n, mod=m),
                cost,
                lambda n, d=d, m=m: lambda: loops.reduced(sum(loops.terms(*d, n, m)), m),
            )


def _combinations() -> Iterator[Walk]:
    for name, combine, by_loop in [
        ("sum", lambda r, s: r + s, lambda a, b: a[-1] + b[-1]),
        ("product", lambda r, s: r * s, lambda a, b: a[-1] * b[-1]),
        ("running sum", lambda r, s: r.accumulate(), lambda a, b: sum(a)),
        ("convolution", lambda r, s: r.convolve(s), lambda a, b: sum(map(mul, a, b[::-1]))),
    ]:
        yield Walk(
            f"term of a {name}, by index",
            INDICES,
            lambda n, combine=combine: partial(
                combine(sequence(*MOTZKIN), sequence(*CATALAN)).term, n, mod=P61
            ),
            root,
            lambda n, by_loop=by_loop: (
                lambda: by_loop(*(loops.terms(*d, n + 1, P61) for d in (MOTZKIN, CATALAN))) % P61
            ),
        )


def _guessing() -> Iterator[Walk]:
    def ask(order: int, degree: int, count: int = 0) -> partial:
        count = count or (order + 2) * (degree + 2) + 10
        equation, initial = _random(order, degree)
        return partial(lf.guess, loops.terms([[1], *equation[1:]], initial, count, None))

    yield Walk("guess, by order", ORDERS, lambda k: ask(k, 1), cube)
    yield Walk("guess, by degree", ORDERS, lambda d: ask(2, d), cube)
    yield Walk("guess, by count", COUNTS[4:9], lambda count: ask(2, 1, count), square)
    for name, m, cost in [("mod p", P61, square), ("exact", None, cube)]:
        yield Walk(
            f"guess of constant coefficients {name}, by order",
            DEGREES,
            lambda k, m=m: partial(
                lf.guess, loops.constant_terms(randoms(k), randoms(k, seed=1), 2 * k + 10, m), mod=m
            ),
            cost,
        )


def walks() -> Iterator[Walk]:
    yield from _terms()
    yield from _sweeps()
    yield from _sums()
    yield from _combinations()
    yield from _guessing()
