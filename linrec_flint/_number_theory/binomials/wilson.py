"""Wilson quotients, from half of each factorial."""

from typing import Any

from ..._base import InputError, brief, reported
from ..._inputs import read_indices
from ..._numbers import passes_as_prime
from ..._products import factorial


@reported
def wilson_quotient(p: Any) -> Any:
    """((p-1)! + 1)/p mod p, for one prime in about sqrt(p) operations, or for a list of primes.

    All primes up to B together take time quasi-linear in B. By Morley's congruence,
    (p-1)! = (-1)^h 4^(p-1) h!^2 mod p^2 for h = (p-1)/2 and p > 2, which halves the product.

    >>> wilson_quotient([2, 3, 5, 7, 11, 13, 563])
    [1, 1, 0, 5, 1, 0, 0]
    """
    indices = read_indices(p, "p", None)
    primes = [int(q) for q in indices.values]
    for q in primes:
        if not passes_as_prime(q):
            raise InputError(f"p must be prime, and {brief(q)} is not")
    if indices.single:
        halves = [factorial(primes[0] // 2, mod=primes[0] ** 2)]
    else:
        halves = factorial([q // 2 for q in primes], mod=[q * q for q in primes])
    quotients = []
    for q, half in zip(primes, halves, strict=True):
        whole = (-1) ** (q // 2 % 2) * pow(4, q - 1, q * q) * half**2 if q > 2 else 1
        quotients.append((whole + 1) // q % q)
    return indices.shape(quotients)
