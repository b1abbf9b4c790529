"""Plain arithmetic on integers, and powers and products under any multiplication."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from flint import fmpz, fmpz_poly
from numpy.typing import NDArray

_T = TypeVar("_T")

_SHORT_BITS = 1024  # FLINT's test for powers takes minutes on a million bits, deaf to Ctrl-C


def binary_power(base: _T, exponent: int, multiply: Callable[[_T, _T], _T]) -> _T:
    """base^exponent for an exponent >= 1 of any size, which FLINT's own powers do not take."""
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


def balanced_product(factors: Sequence[_T], multiply: Callable[[_T, _T], _T]) -> _T:
    """The product of at least one factor, by a balanced tree that keeps their order."""
    half = len(factors) // 2
    if not half:
        return factors[0]
    return multiply(
        balanced_product(factors[:half], multiply), balanced_product(factors[half:], multiply)
    )


def product_of(factors: Sequence[int | fmpz]) -> fmpz:
    """The product of any number of integers, by a balanced tree."""
    if len(factors) <= 8:
        return fmpz(math.prod(map(fmpz, factors)))
    return product_of(factors[: len(factors) // 2]) * product_of(factors[len(factors) // 2 :])


def primes_up_to(bound: int) -> NDArray[np.int64]:
    sieve = np.ones(bound + 1, bool)
    for d in range(2, math.isqrt(bound) + 1):
        if sieve[d]:
            sieve[d * d :: d] = False
    sieve[:2] = False
    return np.flatnonzero(sieve)


def split_power(m: int, p: int) -> tuple[int, int]:
    """(e, m / p^e) for the largest e with p^e | m, in O(log e) divisions. m is not 0."""
    rest, powers = fmpz(m), [fmpz(p)]
    while rest % powers[-1] == 0:
        powers.append(powers[-1] ** 2)
    exponent = 0
    for i in reversed(range(len(powers) - 1)):
        quotient, remainder = divmod(rest, powers[i])
        if remainder == 0:
            rest, exponent = quotient, exponent + (1 << i)
    return exponent, int(rest)


def lowest_root(m: int, bound: int = 1) -> tuple[int, int]:
    """(r, e) with r^e = m and e largest, for an m >= 1 with no prime factor up to `bound` >= 1."""
    root, exponent = fmpz(m), 1
    if m.bit_length() <= _SHORT_BITS:
        q = 2
        while root > 1 and root.is_perfect_power():
            while (lower := root.root(q)) ** q != root:
                q += 1
            root, exponent = lower, exponent * q
        return int(root), exponent
    for q in primes_up_to(m.bit_length() // max(1, bound.bit_length() - 1)).tolist():
        # Mod a prime p = 1 + qt, the t-th power of a q-th power is 0 or 1.
        p = next(p for p in itertools.count(2 * q + 1, 2 * q) if fmpz(p).is_prime())
        while pow(int(root % p), (p - 1) // q, p) <= 1 and (lower := root.root(q)) ** q == root:
            root, exponent = lower, exponent * q
    return int(root), exponent


def shared_part(modulus: int, x: int) -> int:
    """The greatest divisor of `modulus` whose primes all divide x."""
    part = fmpz(modulus).gcd(x)
    while part != (larger := (part * part).gcd(modulus)):
        part = larger
    return int(part)


def coprime_base(numbers: Iterable[int]) -> list[int]:
    """Coprime integers above 1, such that each number is a product of their powers."""
    base: list[int] = []
    pending = list(set(numbers))
    while pending:
        x = pending.pop()
        other = next((b for b in base if math.gcd(b, x) > 1), None)
        if other is not None:
            base.remove(other)
            common = math.gcd(other, x)
            pending += [common, split_power(x, common)[1], split_power(other, common)[1]]
        elif x > 1:
            base.append(x)
    return base


def height_at(coefficients: Sequence[int], n: int) -> int:
    """A bound on the absolute value of an integer polynomial, from -n to n."""
    if len(coefficients) > 32:
        return int(fmpz_poly(list(map(abs, coefficients)))(n))
    total = 0
    for c in reversed(coefficients):
        total = total * n + abs(c)
    return total
