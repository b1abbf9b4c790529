"""Wilson quotients, from half of each factorial."""

from typing import Any

from ..._base import Array, InputError, Plan, as_positions, brief, planned
from ..._engine import FACTORIAL, plan_prefixes, plan_sweep
from ..._inputs import read_indices
from ..._numbers import passes_as_prime


@planned
def wilson_quotient(p: Any) -> Plan[Any]:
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
    halves, squares = [q // 2 for q in primes], [q * q for q in primes]
    if indices.single:
        plan = plan_prefixes(FACTORIAL, as_positions(halves), squares[0])
    else:
        plan = plan_sweep(FACTORIAL, halves, squares)

    def quotients(products: Array) -> Any:
        return indices.shape(list(map(_quotient, primes, products[0, 0].tolist())))

    return plan.then(quotients)


def _quotient(p: int, half_factorial: int) -> int:
    whole = pow(-1, p // 2 % 2) * pow(4, p - 1, p * p) * half_factorial**2 if p > 2 else 1
    return int((whole + 1) // p % p)
