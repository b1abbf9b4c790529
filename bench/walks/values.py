"""Arguments that are no plain integers: polynomials mod m, fractions, and lists of points."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import loops
from flint import fmpz_mod_ctx, fq_default_ctx, nmod, nmod_poly
from harness import P61, Walk
from sizes import BITS, COUNTS, DEGREES, INDICES, by_words, linear, modulus_of, randoms, root

import linrec_flint as lf

_X = nmod_poly([0, 1], P61)


def _polynomials() -> Iterator[Walk]:
    yield Walk(
        "rising_factorial of x mod p, by length",
        INDICES,
        lambda n: partial(lf.rising_factorial, "x", n, mod=P61),
        linear,
        lambda n: partial(loops.rising, _X, n, None),
    )
    yield Walk(
        "rising_factorial of x, by bits",
        BITS,
        lambda bits: partial(lf.rising_factorial, "x", 2000, mod=modulus_of(bits)),
        by_words,
    )
    yield Walk(
        "rising_factorial of a polynomial mod p, by its degree",
        DEGREES,
        lambda d: partial(lf.rising_factorial, nmod_poly(randoms(d + 1), P61), 100),
        linear,
        lambda d: partial(loops.rising, nmod_poly(randoms(d + 1), P61), 100, None),
    )
    for call, parameters in [
        (lf.legendre, ()),
        (lf.hermite, ()),
        (lf.jacobi, (1, 2)),
        (lf.three_term, ("n + 2", 1, "n")),
        (lf.chebyshev_t, ()),
    ]:
        for m in (P61, 1009):
            yield Walk(
                f"{call.__name__} of x mod {m}, by degree",
                INDICES,
                lambda n, call=call, a=parameters, m=m: partial(call, n, *a, "x", mod=m),
                linear,
            )


def _residues() -> Iterator[Walk]:
    for name, x in [
        ("nmod", nmod(5, P61)),
        ("fmpz_mod", fmpz_mod_ctx(2**127 - 1)(5)),
        ("GF(p^2)", fq_default_ctx(P61, 2).gen()),
    ]:
        yield Walk(
            f"rising_factorial in {name}, by length",
            INDICES,
            lambda n, x=x: partial(lf.rising_factorial, x, n),
            root,
            lambda n, x=x: partial(loops.rising, x, n, None),
        )


def _fractions() -> Iterator[Walk]:
    half = Fraction(1, 2)
    for ring, m, cost in [("mod p", P61, root), ("exact", None, linear)]:
        for name, ask in [
            ("binomial of 1/2", partial(lf.binomial, half)),
            ("matrix_factorial of fractions", partial(lf.matrix_factorial, [["1/n", 1], [1, 0]])),
            ("power_coefficient of a quotient", partial(lf.power_coefficient, "(1+x)/(1-2x)", 7)),
        ]:
            yield Walk(
                f"{name} {ring}, by index",
                INDICES,
                lambda n, a=ask, m=m: partial(a, n, mod=m),
                cost,
            )
        yield Walk(
            f"power_coefficient at 0 of a Laurent polynomial {ring}, by exponent",
            INDICES,
            lambda n, m=m: partial(lf.power_coefficient, "x + 1 + 1/x", n, 0, mod=m),
            cost,
        )
        yield Walk(
            f"rising_factorial backwards {ring}, by length",
            INDICES,
            lambda n, m=m: partial(lf.rising_factorial, half, -n, mod=m),
            cost,
        )


def _points() -> Iterator[Walk]:
    def legendre_step(j: int) -> tuple[int, int, int, int]:
        return j + 1, 2 * j + 1, 0, j

    def close(ours: list[float], theirs: list[float]) -> bool:
        return all(math.isclose(x, y, abs_tol=1e-12) for x, y in zip(ours, theirs, strict=True))

    def floats(count: int) -> list[float]:
        return [x / 10**6 for x in randoms(count, 10**6)]

    for name, points, m, agree in [
        ("residues", partial(randoms, bound=P61), P61, list.__eq__),
        ("integers", partial(randoms, bound=10**6), None, list.__eq__),
        ("floats", floats, None, close),
    ]:
        yield Walk(
            f"legendre of degree 50, by count of {name}",
            COUNTS,
            lambda count, points=points, m=m: partial(lf.legendre, 50, points(count), mod=m),
            linear,
            lambda count, points=points, m=m: partial(
                lambda xs: [loops.three_term(legendre_step, 50, x, m) for x in xs], points(count)
            ),
            agree,
        )
    yield Walk(
        "rising_factorial of length 1000, by count of points",
        COUNTS,
        lambda count: partial(lf.rising_factorial, randoms(count, P61), 1000, mod=P61),
        linear,
        lambda count: lambda: [loops.rising(x, 1000, P61) for x in randoms(count, P61)],
    )


def walks() -> Iterator[Walk]:
    yield from _polynomials()
    yield from _residues()
    yield from _fractions()
    yield from _points()
