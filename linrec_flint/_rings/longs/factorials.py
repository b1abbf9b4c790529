"""Products of many integers, and n! from its primes."""

from collections.abc import Sequence

import numpy as np
from flint import fmpz

from ..._base import Array, Cost, portions, report
from ..._numbers import primes_up_to, product_of
from ..sizes import capped
from .arithmetic import long_arithmetic, product_budget, product_bytes, transform_seconds
from .batches import Batch
from .binding import has_long_arithmetic

_COPIES = 9  # of the result, that are alive while a product is put together from parts
_FEW_WORDS = 400  # factors of one word that do not repay the calls for each level


def long_product(factors: Array | Sequence[fmpz]) -> fmpz:
    """The product of at least one integer, on our transform if it is there."""
    if not isinstance(factors, np.ndarray):
        factors = np.array(list(map(int, factors)), object)
    is_short = factors.dtype != object and len(factors) < _FEW_WORDS
    if is_short or not has_long_arithmetic():
        return product_of(factors.tolist())
    count = len(factors)
    leaves = np.ones((1 << (count - 1).bit_length(), 1), factors.dtype)
    leaves[np.arange(count) * len(leaves) // count, 0] = factors
    level = Batch.of_integers(leaves)
    with long_arithmetic() as arithmetic:
        while level.nodes > 1:
            level = arithmetic.neighbour_products(level)
    return level.matrix()[0, 0]


def long_factorial_cost(n: int) -> Cost:
    """The last square and product take five transforms, and all else is priced as nine more."""
    bits = capped(n) * (n.bit_length() - 2)
    in_parts = product_budget() + _COPIES * bits / 8
    memory = min(product_bytes(2, 1, bits), in_parts) + 2 * capped(n)  # and the sieve
    return Cost(14 * transform_seconds(bits), memory)


def long_factorial(n: int) -> fmpz:
    """n!, for 3 <= n < 2^62, by Schönhage's nested squares.

    If P(k) is the product of the odd primes whose exponent in n! has bit k set, then the odd part
    of n! is P(0) (P(1) (P(2) ...)^2)^2.
    """
    primes = primes_up_to(n)[1:]
    exponents, quotients = np.zeros_like(primes), n // primes
    while count := np.count_nonzero(quotients):  # they fall, so the zeros come last
        exponents[:count] += quotients[:count]
        quotients = quotients[:count] // primes[:count]
    bits, odd = range(int(exponents[0]).bit_length())[::-1], Batch.of_matrix({(0, 0): fmpz(1)})
    with long_arithmetic() as arithmetic:
        for bit, share in zip(bits, portions([0.5**bit for bit in bits]), strict=True):
            with share:
                reach = primes.searchsorted((n >> bit) + 1, "right")  # an exponent is below n/(p-1)
                own = primes[:reach][exponents[:reach] >> bit & 1 == 1]
                odd = arithmetic.product(odd, odd)
                report(1 / 4)
                if len(own):
                    factor = Batch.of_matrix({(0, 0): long_product(own)})
                    report(2 / 3)
                    odd = arithmetic.product(odd, factor)
    return odd.matrix()[0, 0] << n - n.bit_count()
