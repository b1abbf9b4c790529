"""Wilson quotients, from half of each factorial."""

from __future__ import annotations

import numpy as np

from ..._base import Array, InputError, Plan, as_positions, brief, planned
from ..._engine import FACTORIAL, plan_prefixes, plan_sweep
from ..._inputs import read_indices
from ..._numbers import passes_as_prime, primes_up_to
from ..._types import Integer, Integers

_MANY = 200  # primes that repay work on arrays
_WORD_PRIMES = 1 << 30  # below it, four products of two residues fit an int64
_SIEVED_GAP = 50  # the mean gap up to which a sieve is quicker than a test for each


@planned
def wilson_quotient(p: Integer | Integers) -> Plan[int | list[int]]:
    """((p-1)! + 1)/p mod p, for one prime in about sqrt(p) operations, or for a list of primes.

    All primes up to B together take time quasi-linear in B. By Morley's congruence,
    (p-1)! = (-1)^h 4^(p-1) h!^2 mod p^2 for h = (p-1)/2 and p > 2, which halves the product.

    >>> wilson_quotient([2, 3, 5, 7, 11, 13, 563])
    [1, 1, 0, 5, 1, 0, 0]
    """
    indices = read_indices(p, "p", None)
    primes = as_positions(indices.values)
    _check_primes(primes)
    if not len(primes) or primes.max() >= _WORD_PRIMES or len(primes) < _MANY:
        primes = primes.astype(object)
    if indices.single:
        plan = plan_prefixes(FACTORIAL, as_positions(primes // 2), primes[0] ** 2)
    else:
        plan = plan_sweep(FACTORIAL, primes // 2, primes**2)
    return plan.then(lambda products: indices.shape(_quotients(primes, products[0, 0])))


def _check_primes(numbers: Array) -> None:
    if len(numbers) >= _MANY and 1 < numbers.max() < _SIEVED_GAP * len(numbers):
        primes = primes_up_to(int(numbers.max()))
        numbers = numbers[primes.take(primes.searchsorted(numbers), mode="clip") != numbers]
    for q in numbers.tolist():
        if not passes_as_prime(q):
            raise InputError(f"p must be prime, and {brief(q)} is not")


def _quotients(primes: Array, half_factorials: Array) -> list[int]:
    if primes.dtype == object:
        return list(map(_quotient, primes, half_factorials.tolist()))
    # A residue mod p^2 is a pair of digits to the base p, so that its products fit a word.
    high, low = np.zeros_like(primes), np.ones_like(primes)
    for bit in reversed(range(int(primes.max()).bit_length())):
        doubled = (primes - 1) >> bit & 1
        carry, rest = np.divmod(low * low << doubled, primes)
        high, low = ((2 * high * low << doubled) + carry) % primes, rest
    fermat = high  # 2^(p-1) = 1 + p fermat
    high, low = np.divmod(half_factorials.astype(np.int64), primes)
    sign = 1 - 2 * (primes // 2 % 2)
    quotients = sign * 2 * high * low + (sign * low * low + 1) // primes - 2 * fermat
    return list(np.where(primes == 2, 1, quotients % primes).tolist())


def _quotient(p: int, half_factorial: int) -> int:
    whole = pow(-1, p // 2 % 2) * pow(4, p - 1, p * p) * half_factorial**2 if p > 2 else 1
    return int((whole + 1) // p % p)
