"""Whole Hasse-Witt matrices from one product of (p-1)/2 steps, which do not depend on p.

Mod p, y = f^((p-1)/2) obeys the equation 2 f y' + f' y = 0 of f^(-1/2). For its coefficients,

    the sum over j of M[n, j] y[j] is 0,   where M[n, j] = (n + j) f[n-j].

So one sweep serves all primes. With d = deg f, call (y[n], ..., y[n-d+1]) the window at n.

Half a period. M[p-j, p-n] = -M[n, j], so the steps from (p+1)/2 to p-1 mirror those before. Let z_k
solve M z = e_k on 1, ..., p-1, and let column k of W be its window at (p-1)/2, for k <= d. Then
its window at p-1 is column k of W^T K W, for K[a, b] = (a - b) f[a+b+1]: invert M by halves.

Later periods. M has period p, and says nothing of y[p], y[2p], ... Every choice of these gives a
solution y c(x^p). Only a constant c lets it end where y does, since f has no repeated root, and
that is a linear system for them.

All primes are finished together, along the first axis of each array.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz_poly

from ..._base import Array, Cost, Plan, as_positions, timings
from ..._engine import IntegerMatrix, plan_prefixes, plan_sweep
from .job import Job, character, shifted_off_roots

_CHUNK = 1 << 16  # entries of the matrices that are finished together
_inverses = np.frompyfunc(lambda x, p: pow(x, -1, p), 2, 1)


def plan_half_period(job: Job) -> Plan[list[list[list[int]]]]:
    """For primes above 2 deg f that divide neither end of `shifted_off_roots`' polynomial."""
    shift, f = shifted_off_roots(job)
    size, primes, count = f.degree(), job.primes, len(job.primes)
    steps, lengths = _steps(f // f.content()).shifted(size), [p // 2 - size for p in primes]
    if count == 1:
        plan = plan_prefixes(steps, as_positions(lengths), job.p)
    else:
        plan = plan_sweep(steps, lengths, primes)
    width = 1 + _CHUNK // size**2

    def matrices(products: Array) -> list[list[list[int]]]:
        result = []
        for first in range(0, count, width):
            own = slice(first, first + width)
            result += _matrices(f, shift, primes[own], products[:, :, own]).tolist()
        return result

    each = timings.WORD_PASS * 3 if _fits_words(size, primes) else timings.OBJECT_CALL / 3
    seconds = count * (8 * size**3 * each + (size**2 + 20) * timings.OBJECT_CALL / 2)
    finishing = Cost(seconds + 20 * size * timings.ARRAY_CALL, count * (size + 6) ** 2 * 10)
    name = "the Hasse-Witt matrix" if count == 1 else "the Hasse-Witt matrices"
    return plan.then(matrices, finishing).named(f"{name} from {plan.name}")


def _steps(f: fmpz_poly) -> IntegerMatrix:
    """Step n takes the window at n-1 to M[n, n] times the window at n."""
    head, *rest = map(int, f.coeffs())
    entries = {(0, k - 1): (k * c, -2 * c) for k, c in enumerate(rest, 1) if c}
    entries.update({(i, i - 1): (0, 2 * head) for i in range(1, len(rest))})
    return IntegerMatrix(len(rest), entries)


def _fits_words(size: int, primes: Sequence[int]) -> bool:
    return (size + 1) * max(primes) ** 2 < 1 << 63


def _matrices(f: fmpz_poly, shift: int, primes: Sequence[int], products: Array) -> Array:
    """The matrices of f(x - shift). `products` has the steps from d+1 to (p-1)/2."""
    size, genus = f.degree(), (f.degree() - 1) // 2
    dtype = np.int64 if _fits_words(size, primes) else object
    exact = np.array(primes, object)[:, None, None]
    p = exact.astype(dtype)

    def residues(rows: list[list[int]]) -> Array:
        return np.asarray(np.array(rows, object) % exact).astype(dtype)

    coefficients = residues([list(map(int, (f // f.content()).coeffs()))])
    period = _period(coefficients, products.transpose(2, 0, 1).astype(dtype), p)
    heads = np.array([character(f[0], q) for q in primes], dtype)  # y[0]
    rows = _from_period(period, p)[:, :genus, :genus] * heads[:, None, None] % p
    if shift:
        rows = residues(_pascal(genus, -shift)) @ rows % p @ residues(_pascal(genus, shift)) % p
    return np.asarray(rows)


def _period(f: Array, product: Array, p: Array) -> Array:
    """The matrix that takes the window at 0 to the window at p-1. `f` is a row of coefficients."""
    size = product.shape[1]
    first, divisor = np.zeros_like(product), np.ones_like(p)  # the windows of the z_k at n
    for n in range(1, size + 1):
        top = f[:, :, 1:] * (np.arange(1, size + 1) - 2 * n) % p @ first
        top[:, :, n - 1 : n] += divisor
        diagonal = 2 * n * f[:, :, :1] % p
        first = np.concatenate([top, first[:, :-1] * diagonal], 1) % p
        divisor = divisor * diagonal % p
    windows = product @ first % p
    a, b = np.indices((size, size))
    hankel = np.concatenate([f, np.zeros_like(f)], 2)[:, 0, a + b + 1]
    middle = hankel * (a - b) % p
    forcing = hankel * (b - a - 1) % p  # -M[a+1, -b], which takes a window to its right side
    period = windows.transpose(0, 2, 1) @ middle % p @ windows % p @ forcing % p
    # W was never divided by the product of the M[n, n], whose square is -(-1)^((p-1)/2).
    return np.asarray(period * (p % 4 - 2) % p)


def _from_period(period: Array, p: Array) -> Array:
    """Row i is the window at ip + p - 1 of the polynomial solution with y[0] = 1."""
    last = period.shape[1] // 2  # the first such window that lies past the degree of y
    windows = [period[:, :, :1]]  # for the choice y[p] = y[2p] = ... = 0
    for _ in range(last):
        windows.append(period[:, :, 1:] @ windows[-1][:, :-1] % p)
    # The sum of y[ip] windows[last - i] is 0.
    chosen = -_solved(np.concatenate(windows, 2), p)[:, ::-1]
    y = np.concatenate([np.ones_like(p[:, 0]), chosen, np.zeros_like(chosen)], 1)
    i, j = np.indices((last, last))
    return np.asarray(y[:, i - j] @ np.concatenate(windows[:last], 2).transpose(0, 2, 1) % p)


def _solved(system: Array, p: Array) -> Array:
    """The weights with which the independent columns before the last add up to the last."""
    count, height, width = system.shape
    for column in range(width - 1):  # its pivot row is cleared, and appended below
        pivot = system[np.arange(count), (system[:, :height, column] != 0).argmax(1)][:, None]
        pivot = pivot * _inverses(pivot[:, :, column, None], p).astype(p.dtype) % p
        system = np.concatenate([(system - system[:, :, column, None] * pivot) % p, pivot], 1)
    return system[:, height:, -1]


def _pascal(size: int, a: int) -> list[list[int]]:
    """The matrix of h(x) -> h(x + a) on the polynomials of degree below `size`."""
    return [[math.comb(j, i) * a ** max(0, j - i) for j in range(size)] for i in range(size)]
