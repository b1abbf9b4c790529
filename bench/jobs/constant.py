"""Constant coefficients, powers of a constant matrix, and products of companion matrices."""

import random
from collections.abc import Iterator
from operator import mul

from flint import nmod_poly
from harness import Job

import linrec_flint as lf

P30 = 998244353
FAR = 10**18


def _randoms(seed: int, count: int, bound: int) -> list[int]:
    rng = random.Random(seed)
    return [rng.randrange(bound) for _ in range(count)]


def _by_pow_mod(row: list[int], initial: list[int], indices: list[int]) -> list[int]:
    x, characteristic = nmod_poly([0, 1], P30), nmod_poly([*(-c for c in row[::-1]), 1], P30)
    powers = (x.pow_mod(n, characteristic).coeffs() for n in indices)
    return [sum(map(mul, map(int, power), initial)) % P30 for power in powers]


def _continues(row: list[int], run: list[int], first: int) -> bool:
    """Whether `run` starts with `first`, and obeys the recurrence wherever it can be told."""
    residual = nmod_poly(run, P30).mul_low(nmod_poly([-1, *row], P30), len(run))
    return run[0] == first and residual.degree() < len(row)


def _sequence_jobs() -> Iterator[Job]:
    row, initial = _randoms(1, 10**5, P30), _randoms(2, 10**5, P30)
    yield Job(
        "order 10^5, index 10^18, mod 998244353",
        lambda: lf.Recurrence.constant(row, initial).term([FAR], mod=P30),
        "`nmod_poly.pow_mod`",
        lambda: _by_pow_mod(row, initial, [FAR]),
        faster=8,
    )
    yield Job(
        "5*10^5 consecutive terms from there",
        lambda: lf.Recurrence.constant(row, initial).term(range(FAR, FAR + 500_000), mod=P30),
        "our time for that one term",
        lambda: lf.Recurrence.constant(row, initial).term(FAR, mod=P30),
        within=3,
        check=lambda run, first: _continues(row, run, first),
    )
    indices = _randoms(3, 10**4, FAR)
    yield Job(
        "order 10, 10^4 random indices below 10^18",
        lambda: lf.Recurrence.constant(row[:10], initial[:10]).term(indices, mod=P30),
        "a `pow_mod` each",
        lambda: _by_pow_mod(row[:10], initial[:10], indices),
        faster=3,
    )


def jobs() -> Iterator[Job]:
    yield from _sequence_jobs()
