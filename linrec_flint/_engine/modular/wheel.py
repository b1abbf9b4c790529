"""Factorials by a wheel, which skips the multiples of the first primes.

Let F(x) be the product of the integers up to x that are prime to 6. Each integer is one of those
times a number s with no other primes than 2 and 3. So n! is a power of 2, times a power of 3, times
the product of F(n // s) over all such s. F is a product of degree 2 over x/6 steps: a third of the
factors of n!, at 1/sqrt(3) of the cost.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._base import Array, Cost, Plan, as_integers, as_positions, timings, together
from ..prefix_job import PrefixJob, product_name
from .by_parts import plan_by_parts
from .divisors import wheel_spokes, wheel_step

LEAST_WHEEL_SECONDS = 3000 * timings.ARRAY_CALL  # a quicker job gains less than its many ends cost
_MOST_INDICES, _MOST_SHIFT = 16, 1000
_MOST_BITS = 80  # of an index; past it only a periodic product can end, and it needs no wheel
_WITH_FIVE = 1 << 42  # from this index on, skipping the multiples of 5 repays ten times the ends
_NEAR = 1 << 10  # ends this many times nearer than the last get a job with shorter blocks


def plan_wheel(job: PrefixJob) -> Plan[Array] | None:
    """For the factors n + c with a small c >= 0, whose product is (n + c)! / c!."""
    matrix, indices, modulus, vector = job
    shift, *higher = matrix.entries.get((0, 0), [0])
    if matrix.size > 1 or higher != [1] or not 0 <= shift <= _MOST_SHIFT:
        return None
    if len(indices) > _MOST_INDICES or job.last >> _MOST_BITS:
        return None
    if math.gcd(skipped := math.factorial(shift), modulus) > 1:
        return None
    scale = pow(skipped, -1, modulus) * (1 if vector is None else vector[0])
    wanted = [n + shift for n in as_integers(indices)]
    primes = (2, 3) if job.last < _WITH_FIVE else (2, 3, 5)
    turn = math.prod(primes)  # integers in a step of F; the spokes are those that it multiplies
    spokes, step = wheel_spokes(turn), wheel_step(turn)
    quotients = [Counter(_smooth_quotients(n, primes)) for n in wanted]
    turns = sorted({x // turn for own in quotients for x in own})
    near = sum(t * _NEAR < turns[-1] for t in turns)
    groups = [group for group in (turns[:near], turns[near:]) if group]

    def factorials(products: list[Array]) -> Array:
        after_turns = dict(zip(turns, np.concatenate(products, 2)[0, 0].tolist(), strict=True))
        values = []
        for n, own in zip(wanted, quotients, strict=True):
            value = math.prod(pow(p, _valuation(n, p), modulus) for p in primes)
            for x, times in own.items():
                count, rest = divmod(x, turn)
                last_turn = math.prod(count * turn + r for r in spokes if r <= rest)
                value = value * pow(after_turns[count] * last_turn, times, modulus) % modulus
            values.append(value * scale % modulus)
        return np.array([[values]], object if modulus >> 64 else np.uint64)

    parts = together([plan_by_parts(PrefixJob(step, as_positions(g), modulus)) for g in groups])
    ends = sum(map(len, quotients))
    plan = parts.then(factorials, Cost(3 * ends * timings.SCALAR_STEP, 200 * ends))
    return plan.named(product_name(job.last, modulus, f"on a wheel of {turn}"))


def _smooth_quotients(n: int, primes: Sequence[int]) -> list[int]:
    """n // s, for each s <= n that is a product of these primes. For n = 0 that is [0]."""
    quotients = [n]
    for p in primes:
        for x in quotients:  # it grows as it is read
            if x >= p:
                quotients.append(x // p)
    return quotients


def _valuation(n: int, p: int) -> int:
    """The exponent of p in n!, by Legendre's formula."""
    return sum(n // p**i for i in range(1, n.bit_length() + 1))
