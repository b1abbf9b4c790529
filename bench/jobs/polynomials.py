"""Polynomials mod m, and one polynomial at many points."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import arb, fmpq_poly, nmod_poly
from harness import Job

import linrec_flint as lf

PRIME = 998244353
POINTS = np.linspace(-1, 1, 10**4)


def linear_factors(lo: int, hi: int) -> nmod_poly:
    if hi - lo == 1:
        return nmod_poly([lo, 1], PRIME)
    return linear_factors(lo, (lo + hi) // 2) * linear_factors((lo + hi) // 2, hi)


def reduced_legendre(n: int, modulus: int) -> nmod_poly:
    exact = fmpq_poly.legendre_p(n)
    return nmod_poly(exact.numer(), modulus) * pow(int(exact.denom()), -1, modulus)


def are_close(ours: list[float], theirs: list[Any]) -> bool:
    return all(math.isclose(a, b, abs_tol=1e-13) for a, b in zip(ours, theirs, strict=True))


def jobs() -> Iterator[Job]:
    yield Job(
        "a row of 10^5 Stirling numbers, 30 bits",
        lambda: lf.rising_factorial("x", 10**5, mod=PRIME),
        "a product tree of `nmod_poly`",
        lambda: linear_factors(0, 10**5),
    )
    yield Job(
        "Legendre's polynomial of degree 50000 mod 1009",
        lambda: lf.legendre(50000, "x", mod=1009),
        "`fmpq_poly.legendre_p`, reduced",
        lambda: reduced_legendre(50000, 1009),
    )
    yield Job(
        "Legendre's of degree 50 at 10^4 floats, correctly rounded",
        lambda: lf.legendre(50, POINTS),
        "a loop of `arb.legendre_p` at 53 bits",
        lambda: [float(arb(x).legendre_p(50)) for x in POINTS.tolist()],
        check=are_close,
    )
