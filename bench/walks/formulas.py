"""Sequences that are given by a formula: finding the recurrence, and then its terms."""

import math
from collections.abc import Iterator
from functools import partial

from harness import P61, Walk
from sizes import DEGREES, INDICES, ORDERS, cube, linear, primes_below, root

import linrec_flint as lf

# Each formula, and its term as plain Python has it.
FORMULAS = {
    "a(n) = (3n)!/n!^3": lambda n: math.factorial(3 * n) // math.factorial(n) ** 3,
    "a(n) = C(2n,n) + n*2^n": lambda n: math.comb(2 * n, n) + n * 2**n,
    "a(n) = Sum_{k=0..n} C(n,k)^3": lambda n: sum(math.comb(n, k) ** 3 for k in range(n + 1)),
    "a(n) = Sum_{k=0..floor(n/2)} C(n-k,k)": lambda n: sum(
        math.comb(n - k, k) for k in range(n // 2 + 1)
    ),
    "G.f.: (1-sqrt(1-4x))/(2x)": lambda n: math.comb(2 * n, n) // (n + 1),
    "E.g.f.: exp(x)/(1-x)": lambda n: sum(math.perm(n, k) for k in range(n + 1)),
    "A(x) = 1 + x*A(x)^3": lambda n: math.comb(3 * n, n) // (2 * n + 1),
}


def _terms() -> Iterator[Walk]:
    def sweep(text: str, bound: int) -> partial:
        primes = primes_below(bound)
        return partial(lf.Recurrence(text).term, [p // 4 for p in primes], mod=primes)

    for text, term in FORMULAS.items():
        for ring, m, cost in [("mod p", P61, root), ("exact", None, linear)]:
            yield Walk(
                f"term of {text} {ring}, by index",
                INDICES,
                lambda n, text=text, m=m: partial(lf.Recurrence(text).term, n, mod=m),
                cost,
                lambda n, term=term, m=m: lambda: term(n) % m if m else term(n),
            )
        yield Walk(f"term of {text}, by the bound on p", INDICES, partial(sweep, text), linear)


def _derivations() -> Iterator[Walk]:
    for name, sizes, text in [
        ("a closed form, by slope", ORDERS, "a(n) = C({0}n+n, n)"),
        ("a closed form, by shift", DEGREES, "a(n) = C(2n+{0}, n)"),
        ("a sum, by power", ORDERS, "a(n) = Sum_{{k=0..n}} C(n,k)^{0}"),
        ("a sum, by degree of a factor", ORDERS, "a(n) = Sum_{{k=0..n}} k^{0}*C(n,k)^2"),
        ("a sum, by first index", DEGREES, "a(n) = Sum_{{k={0}..n}} C(n,k)^2"),
        ("a rational series, by degree", DEGREES, "G.f.: 1/(1-x-x^{0})"),
        ("a radical, by degree", ORDERS, "G.f.: 1/sqrt(1-4x-x^{0})"),
        ("an exponential series, by degree", ORDERS, "E.g.f.: exp(x+x^{0})"),
        ("an implicit series, by degree", ORDERS[1:], "A(x) = 1 + x*A(x)^{0}"),
    ]:
        yield Walk(
            f"Recurrence of {name}",
            sizes,
            lambda size, text=text: partial(lf.Recurrence, text.format(size)),
            cube,
        )


def _powers_and_quotients() -> Iterator[Walk]:
    catalan = partial(lf.Recurrence, "a(n) = Catalan(n)")
    motzkin = partial(lf.Recurrence, "(n+2)a(n) = (2n+1)a(n-1) + (3n-3)a(n-2)", [1, 1])
    for name, make in [("Catalan's", catalan), ("Motzkin's", motzkin)]:
        yield Walk(
            f"term 10^7 of a power of {name} numbers, by exponent",
            DEGREES[:10],
            lambda k, make=make: partial((make() ** k).term, 10**7, mod=P61),
            lambda _: 1,
        )
    yield Walk(
        "term of a quotient, by index",
        INDICES,
        lambda n: partial((motzkin() / catalan()).term, n, mod=P61),
        root,
    )


def walks() -> Iterator[Walk]:
    yield from _terms()
    yield from _derivations()
    yield from _powers_and_quotients()
