"""Exact binomial coefficients, in pieces short enough for Ctrl-C."""

from typing import Any

import numpy as np
from flint import fmpq, fmpz

from ..._base import Cost, Plan, portion, portions, report, timings
from ..._engine import System, plan_row
from ..._numbers import Domain, N, primes_up_to
from ..._rings import long_product

Pair = tuple[int, int]  # n and k, with 0 <= 2k <= n

_SIEVE_RATIO = 16  # GMP's binomial sieves if n/k is below this, and is quadratic in k otherwise
_SHORT_ROW = 1000  # a k for which that is still the quicker way
_BYTES_PER_BIT = (
    3  # with a sieve, the scratch space of a product, and the copy that becomes an `int`
)
_UNINTERRUPTED_BITS = 1 << 24  # one call into FLINT for more would hold up Ctrl-C
_PRIMES_AT_ONCE = 1 << 14


def largest_bits(n: int, k: int) -> int:
    """The length of the largest number that `plan_exact_binomials` forms."""
    return n if _SIEVE_RATIO * k > n else k * n.bit_length()


def plan_exact_binomials(pairs: list[Pair]) -> Plan[list[Any]]:
    sizes = [min(largest_bits(*pair), 1 << 600) for pair in pairs]
    seconds = timings.SIEVED_BIT * sum(bits * bits.bit_length() ** 3 for bits in sizes) / 270
    cost = Cost(
        seconds + len(pairs) * timings.SCALAR_STEP, _BYTES_PER_BIT * max(sizes) + sum(sizes) / 4
    )
    return Plan("the exact binomial", cost, lambda: _values(pairs, sizes))


def _values(pairs: list[Pair], sizes: list[int]) -> list[Any]:
    values = []
    for i, (n, k) in enumerate(pairs):
        if sizes[i] > _UNINTERRUPTED_BITS:
            with portion(i / len(pairs), (i + 1) / len(pairs)):
                values.append(_from_primes(n, k) if _SIEVE_RATIO * k > n else _from_factors(n, k))
        elif n >> 32 == 0 and (k < _SHORT_ROW or _SIEVE_RATIO * k > n):
            values.append(fmpz.bin_uiui(n, k))
        else:
            values.append(fmpz(n - k + 1).rising(k) // fmpz.fac_ui(fmpz(k)))
        report(len(values) / len(pairs))
    return values


def _from_primes(n: int, k: int) -> fmpz:
    """Kummer's theorem: p divides C(n, k) once for each borrow in n - k, in base p."""
    primes, parts = primes_up_to(n), []
    for begin in range(0, len(primes), _PRIMES_AT_ONCE):
        p = primes[begin : begin + _PRIMES_AT_ONCE]
        powers, a, b, c = np.ones_like(p), n // p, k // p, (n - k) // p
        while a[0]:
            powers *= p ** (a - b - c)
            a, b, c = a // p, b // p, c // p
        parts.append(powers[powers > 1])
        report(begin / len(primes) / 2)
    return long_product(np.concatenate(parts))


def _from_factors(n: int, k: int) -> fmpz:
    above, below, _ = portions([2, 1, 1])
    with above:
        falling = _rising(n - k + 1, k)
    with below:
        divisor = _rising(1, k)
    return falling // divisor


def _rising(first: int, count: int) -> fmpz:
    system = System.dense([[N + (first - 1)]])
    return fmpq(plan_row(system, range(count, count + 1), Domain()).execute()[0]).p
