"""Constant coefficients, powers of a constant matrix, and products of companion matrices."""

import math
import random
from collections.abc import Iterator
from functools import partial
from operator import mul
from typing import Any

from flint import fmpz_mat, nmod_mat, nmod_poly
from harness import P61, Job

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
    residual = (nmod_poly(run, P30) * nmod_poly([-1, *row], P30)).truncate(len(run))
    return run[0] == first and residual.degree() < len(row)


def _sequence_jobs() -> Iterator[Job]:
    row, initial = _randoms(1, 10**5, P30), _randoms(2, 10**5, P30)
    yield Job(
        "order 10^5, index 10^18, mod 998244353",
        lambda: lf.Recurrence.constant(row, initial).term([FAR], mod=P30),
        "`nmod_poly.pow_mod`",
        lambda: _by_pow_mod(row, initial, [FAR]),
    )
    yield Job(
        "5*10^5 consecutive terms from there",
        lambda: lf.Recurrence.constant(row, initial).term(range(FAR, FAR + 500_000), mod=P30),
        "our time for that one term",
        lambda: lf.Recurrence.constant(row, initial).term(FAR, mod=P30),
        check=partial(_continues, row),
    )
    indices = _randoms(3, 10**4, FAR)
    yield Job(
        "order 10, 10^4 random indices below 10^18",
        lambda: lf.Recurrence.constant(row[:10], initial[:10]).term(indices, mod=P30),
        "a `pow_mod` each",
        lambda: _by_pow_mod(row[:10], initial[:10], indices),
    )


def _rows(m: int, k: int, bound: int) -> list[list[int]]:
    return [_randoms(seed, k, bound) for seed in range(m)]


def _listed(matrix: Any) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.tolist()]


def _power_jobs() -> Iterator[Job]:
    dense, small = _rows(200, 200, P61), _rows(8, 8, 4)
    yield Job(
        "a 200x200 matrix to the power 10^18, 61 bits",
        lambda: lf.matrix_factorial(dense, FAR, mod=P61),
        "`nmod_mat ** n`",
        lambda: _listed(nmod_mat(dense, P61) ** FAR),
    )
    yield Job(
        "an 8x8 matrix to the power 10^5, exact",
        lambda: lf.matrix_factorial(small, 10**5),
        "`fmpz_mat ** n`",
        lambda: _listed(fmpz_mat(small) ** 10**5),
    )


def _by_matrices(rows: list[list[int]], width: int) -> list[list[list[int]]]:
    """Each window by itself, as a product of FLINT's full matrices."""
    k = len(rows[0])
    below = nmod_mat([[int(i == j + 1) for j in range(k)] for i in range(k)], P61)
    top = nmod_mat([[int(i == 0)] for i in range(k)], P61)
    factors = [below + top * nmod_mat([row], P61) for row in rows]
    starts = range(len(rows) - width + 1)
    return [_listed(math.prod(factors[i + 1 : i + width], start=factors[i])) for i in starts]


def _row_by_row(rows: list[list[int]]) -> Any:
    with lf.options(method="naive"):
        return lf.companion_product(rows, mod=P61)


def _companion_jobs() -> Iterator[Job]:
    short, long, wide = _rows(10**5, 4, P61), _rows(2000, 64, P61), _rows(2048, 512, P61)
    yield Job(
        "10^5 companion matrices of size 4, 61 bits",
        lambda: [lf.companion_product(short, mod=P61)],
        "a loop over `nmod_mat`",
        lambda: _by_matrices(short, len(short)),
    )
    yield Job(
        "2000 companion matrices of size 64, 61 bits",
        lambda: [lf.companion_product(long, mod=P61)],
        "a loop over `nmod_mat`",
        lambda: _by_matrices(long, len(long)),
    )
    yield Job(
        "2048 companion matrices of size 512, 61 bits",
        lambda: lf.companion_product(wide, mod=P61),
        'our `method="naive"`, row by row',
        lambda: _row_by_row(wide),
    )
    singular = [[*row[:-1], row[-1] * (i % 3)] for i, row in enumerate(_rows(3000, 8, P61))]
    yield Job(
        "all windows of 500 in 3000 companion matrices of size 8, a third singular",
        lambda: lf.companion_product(singular, window=500, mod=P61),
        "a loop over `nmod_mat` for each",
        lambda: _by_matrices(singular, 500),
    )


def jobs() -> Iterator[Job]:
    yield from _sequence_jobs()
    yield from _power_jobs()
    yield from _companion_jobs()
