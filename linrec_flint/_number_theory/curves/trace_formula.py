"""The numbers of points over GF(p), ..., GF(p^g) mod p^e, by Harvey's trace formula.

Let J be an odd polynomial that rounds: mod p^e, J(z) is 1 for z = 1 mod p, and 0 for
z = 0 mod p^((p-1)/2). Let A_l have the coefficient of x^(pv-u) in f^(l(p-1)/2) in row v and column
u, from 0 to l deg(f)/2. Then the quadratic character of f(x), summed over the nonzero x of GF(p^r),
is

    (p^r - 1) * the sum over l of J[l] trace(A_l^r),   mod p^e.
"""

import math
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_mod_ctx, fmpz_mod_mat, fmpz_poly, nmod_mat

from ..._base import (
    ANY_METHOD,
    Array,
    Cost,
    Plan,
    Route,
    as_positions,
    check_limits,
    choose,
    current,
    timings,
    together,
)
from ..._coefficients import Factor, plan_coefficients
from ..._engine import IntegerMatrix, plan_interval_products
from ..._numbers import Domain, Polynomial, residue
from .job import Job, character, shifted_off_roots

_ENTRY_BYTES = 200  # of an entry of A_l, with its index


def plan_power_sums(job: Job, precision: int) -> Plan[list[int]]:
    """p^r + 1 minus the number of points over GF(p^r), mod p^precision, for r = 1, ..., g."""
    p, modulus = job.p, job.p**precision
    lowest = -(-precision // (p // 2)) | 1  # the least odd power of z that J may have
    size = _Power(job.f, p, precision, lowest + 2 * precision - 2).size
    check_limits(f"the zeta function of a curve of genus {job.genus}", 0, _ENTRY_BYTES * size**2)
    f = shifted_off_roots(job)[1] if p > job.f.degree() else job.f
    weights = _rounding(lowest, precision)
    plans = [_plan_traces(_Power(f, p, precision, multiple), job.genus) for multiple in weights]
    # x = 0, and the points at infinity beyond one
    ends = character(f[0], p), character(f[2 * job.genus + 2], p)

    def sums(traces: list[list[int]]) -> list[int]:
        factors = np.array([residue(weight, modulus) for weight in weights.values()], object)
        totals = factors @ np.array(traces, object)
        return [
            ((1 - p**r) * total - ends[0] ** r - ends[1] ** r) % modulus
            for r, total in enumerate(totals, 1)
        ]

    return together(plans).then(sums)


def _rounding(lowest: int, precision: int) -> dict[int, fmpq]:
    """The terms of J: z^lowest times the series of (1 - t)^(-lowest/2) at t = 1 - z^2, cut off."""
    series = [fmpq(1)]
    for k in range(1, precision):
        series.append(series[-1] * fmpq(lowest + 2 * k - 2, 2 * k))
    in_square = fmpq_poly(series)(fmpq_poly([1, -1]))
    return {lowest + 2 * k: in_square[k] for k in range(precision)}


class _Power:
    """y = f^(multiple (p-1)/2) mod p^precision. Its matrix is A_multiple, of this `size`."""

    def __init__(self, f: fmpz_poly, p: int, precision: int, multiple: int) -> None:
        self.f, self.p, self.precision = f, p, precision
        self.exponent, self.size = multiple * (p // 2), multiple * f.degree() // 2 + 1


def _plan_traces(power: _Power, count: int) -> Plan[list[int]]:
    """The traces of the first `count` powers of its matrix."""
    modulus, size = power.p**power.precision, power.size

    def traces(entries: Array) -> list[int]:
        rows = entries.reshape(size, size).tolist()
        matrix: Any = (
            fmpz_mod_mat(rows, fmpz_mod_ctx(modulus)) if modulus >> 64 else nmod_mat(rows, modulus)
        )
        result, product = [], matrix
        for r in range(count):
            product = product * matrix if r else matrix
            result.append(sum(int(product[i, i]) for i in range(size)))
        return result

    term = timings.WORD_PASS * (1 + modulus.bit_length() / 32)
    cost = Cost(size**2 * (timings.OBJECT_CALL + (count - 1) * size * term), _ENTRY_BYTES * size**2)
    return choose(ROUTES, power).then(traces, cost)


def _by_coefficients(power: _Power) -> Plan[Array] | None:
    p, size = power.p, power.size
    if _has_periods(power) and current().method != "auto":
        return None
    places = np.arange(size, dtype=object if p >> 40 else np.int64)
    wanted = as_positions((p * places[:, None] - places).ravel())
    factor = Factor(Polynomial(map(int, power.f.coeffs())), fmpq(power.exponent))
    return plan_coefficients([factor], wanted, Domain("int", p**power.precision))


def _has_periods(power: _Power) -> bool:
    """Whether each row of the matrix, and each window of the recurrence, is shorter than p."""
    return power.p > max(power.size, power.f.degree())


def _by_periods(power: _Power) -> Plan[Array] | None:
    """Run the recurrence of y with one more digit, over blocks between the multiples of p.

    An error r in its equation changes y by y times the integral of r / (x f y). Below x^(p^2),
    that loses one digit in all, however often the recurrence divides by p. With D digits, the
    block after vp is a polynomial in v of degree below D, so D blocks give all of them.
    """
    if not _has_periods(power):
        return None
    p, size, digits = power.p, power.size, power.precision + 1
    modulus, (head, *rest) = p**digits, map(int, power.f.coeffs())
    # n f[0] y[n] is the sum over k >= 1 of (k (exponent + 1) - n) f[k] y[n-k].
    row = [(k * (power.exponent + 1) * c, -c) for k, c in enumerate(rest, 1)]
    entries: dict[tuple[int, int], tuple[int, ...]] = {(0, j): c for j, c in enumerate(row)}
    entries.update({(i, i - 1): (0, head) for i in range(1, len(row))})
    starts = [v * p for v in range(min(digits, size - 1))]
    spans = as_positions(starts), as_positions([start + p - size for start in starts])
    plans = [
        plan_interval_products(matrix.reduced(modulus), *spans, modulus)
        for matrix in (IntegerMatrix(len(row), entries), IntegerMatrix.scalar([0, head]))
    ]

    def matrix(products: list[Array]) -> Array:
        above, below = (_extended(blocks, size - 1, modulus) for blocks in products)
        y = [0] * (size + len(row)) + [pow(head, power.exponent, modulus)]
        result = [y[: -size - 1 : -1]]
        for v, (block, divisor) in enumerate(zip(above, below, strict=True), 1):
            window = block @ np.array(y[: -len(row) - 1 : -1], object)
            y = (window[::-1] * pow(divisor[0, 0], -1, modulus) % modulus).tolist()
            for n in range(v * p - size + 1, v * p + 1):
                total = sum((c + slope * n) * y[-k] for k, (c, slope) in enumerate(row, 1))
                top, bottom = (total, n) if n % p else (total // p, v)
                y.append(top * pow(bottom * head, -1, modulus) % modulus)
            result.append(y[: -size - 1 : -1])
        return np.asarray(np.array(result, object) % p**power.precision)

    work = size * (size * (len(row) + 10) + len(row) ** 2 * digits)
    return together(plans).then(matrix, Cost(work * timings.OBJECT_CALL))


def _extended(samples: Array, count: int, modulus: int) -> list[Array]:
    """`count` values of a polynomial, from the first ones along the last axis, which fix it."""
    values = list(samples.astype(object).transpose(2, 0, 1))
    known = len(values)
    weights = [(-1) ** (i + 1) * math.comb(known, i) for i in range(1, known + 1)]
    while len(values) < count:
        values.append(np.asarray(sum(w * values[-i] for i, w in enumerate(weights, 1)) % modulus))
    return values


ROUTES = (
    Route(_by_periods, ANY_METHOD),
    Route(_by_coefficients, ANY_METHOD, least_seconds=30 * timings.PLANNING),
)
