"""The small prime factors of an integer, by Strassen's method.

Let f(j) be the product of the numbers in (30(j-1), 30j] that are prime to 30. A prime between 30a
and 30b divides m only if it divides gcd(m, f(a+1)...f(b)), and the engine computes that product
mod m in about sqrt(b - a) operations. Every step is deterministic.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator

from flint import fmpz, fmpz_poly

from ..._base import (
    Array,
    Cost,
    Method,
    as_positions,
    brief,
    check_limits,
    options,
    portion,
    report,
    timings,
)
from ..._numbers import primes_up_to, split_power
from ..._rings import residue_ring
from ..integer_matrix import IntegerMatrix
from ..sampled import JobSize, StepMatrix, best_block_plan, block_intervals, structure_of

# Skipping multiples of 2, 3 and 5 halves the time. A wheel of 210 would save 7% more, and pay for
# it with a polynomial of six times the degree.
_WHEEL = 30

# Primes up to these bounds are kept in tables, each with its product: one gcd tests a table. A
# further one would take longer to build than the engine takes over its range.
_TABLE_EDGES = (1 << 5, 1 << 8, 1 << 11, 1 << 14, 1 << 16, 1 << 18)
_FORCED_TABLE_EDGE = 1 << 8  # where a forced method takes over

# Each stage reaches this many times further, for four times the work. So the earlier stages add a
# third to the last one, and a factor costs at most four times what its own size would.
_GROWTH = 16
_LEAST_STAGE = 1 << 20  # one that ends sooner is all overhead, so it joins the next
_BRANCHES = 64  # the parts of a range that holds several factors
_TRIAL_TURNS = 1024  # of the wheel; trial division beats the engine's overhead up to here
_QUICK_BOUND, _QUICK_SECONDS = 1 << 36, 0.1  # the most for a search that may be in vain


def prime_powers(m: int, lo: int, hi: int, method: Method = "auto") -> Iterator[tuple[int, int]]:
    """Each (p, e) with p^e || m and p <= hi, rising, for an m >= 1 with no prime factor up to lo.

    It costs about sqrt(min(hi, sqrt(m))) operations mod m. `method` stands in for that option.
    """
    while lo < (target := needed_bound(m, hi)):
        reach = next_bound(lo, target, method)
        if lo < _table_edge(method):
            primes = _tabled_primes(m, lo, reach)
        else:
            with options(method=method), portion(*(_share(x, target) for x in (lo, reach))):
                primes = _searched_primes(m, lo, reach, method)
        for p in primes:
            exponent, m = split_power(m, p)
            yield p, exponent
        lo = reach
    if 1 < m <= hi:
        yield m, 1


def needed_bound(m: int, hi: int) -> int:
    """How far a search of m for primes up to `hi` must go: past sqrt(m), what is left is prime."""
    return min(hi, int(fmpz(m).isqrt()))  # Python's own root takes quadratic time


def next_bound(lo: int, hi: int, method: Method = "auto") -> int:
    """Where the next stage ends, in a search that has passed `lo` on its way to `hi`."""
    if lo < _table_edge(method):
        return min(hi, next(edge for edge in _TABLE_EDGES if edge > lo))
    # Counting down from the end leaves no short last stage, which would repeat the one before.
    least = max(2 * lo, _LEAST_STAGE if method == "auto" else 0)
    hi //= int(_GROWTH ** max(0, int(math.log(hi, _GROWTH) - math.log(least, _GROWTH)) - 1))
    while hi // _GROWTH > least:
        hi //= _GROWTH
    return hi


def search_cost(m: int, hi: int, method: Method = "auto") -> Cost:
    """The cost of `prime_powers(m, 1, hi)`, if it finds nothing."""
    hi = needed_bound(m, hi)
    if hi <= _table_edge(method):
        return Cost(timings.WORD_PASS / 20 * hi * (4 + m.bit_length() / 64), 0)
    turns = -(-hi // _WHEEL)
    if method == "naive":
        divisions = min(turns * len(wheel_spokes(_WHEEL)), 1e200)
        return Cost(divisions * timings.TRIAL_DIVISION * (1 + m.bit_length() / 512), 0)
    with options(method=method):
        size = JobSize.of_prefixes(range(turns, turns + 1), False)
        last = best_block_plan(structure_of(wheel_step(_WHEEL).reduced(m)), size, m)
    return Cost(last.seconds / (1 - _GROWTH**-0.5), last.memory)


def quick_bound(m: int, hi: int) -> int:
    """How far towards `hi` to search m for primes that would help, but may not be there."""
    bound = min(hi, _QUICK_BOUND)
    while bound > _TABLE_EDGES[-1] and search_cost(m, bound).seconds > _QUICK_SECONDS:
        bound //= _GROWTH
    return bound


def _share(bound: int, target: int) -> float:
    """The part of a search up to `target` that is done at `bound`."""
    return math.sqrt(bound / target)


def _table_edge(method: Method) -> int:
    return _TABLE_EDGES[-1] if method == "auto" else _FORCED_TABLE_EDGE


@functools.cache
def _table(edge: int) -> tuple[list[int], fmpz]:
    """The primes up to `edge`, and their product."""
    return primes_up_to(edge).tolist(), fmpz.primorial_ui(fmpz(edge))


def _tabled_primes(m: int, lo: int, hi: int) -> list[int]:
    """The prime factors of m in (lo, hi], a range within one table."""
    primes, product = _table(next(edge for edge in _TABLE_EDGES if edge > lo))
    return [p for p in _divide_out(int(product.gcd(m)), primes) if p <= hi]


def _divide_out(m: int, candidates: Iterable[int]) -> list[int]:
    """The prime factors of m among rising candidates, which skip no smaller prime factor."""
    found = []
    for d in candidates:
        if m == 1:
            break
        if m % d == 0:
            found.append(d)
            m = split_power(m, d)[1]
    return found


def _searched_primes(m: int, lo: int, hi: int, method: Method) -> list[int]:
    """The prime factors of m in (lo, hi]. It has none up to lo."""
    first, last = lo // _WHEEL, -(-hi // _WHEEL)
    primes = _in_turns(m, first, last, 1, method)
    return [p for p in primes if p <= hi]


def _in_turns(m: int, first: int, last: int, parts: int, method: Method) -> list[int]:
    """The prime factors of m in (30 first, 30 last], the range being tested in `parts` parts.

    m has no smaller one. A part whose product shares a factor with m is searched in turn, mod
    that factor alone.
    """
    if method == "naive" or last - first <= (_TRIAL_TURNS if method == "auto" else 1):
        return _divide_out(m, _candidates(first, last))
    parts = min(parts, last - first)
    edges = [first + (last - first) * i // parts for i in range(parts + 1)]
    ends = as_positions(edges)
    products = _wheel_products(ends[:-1], ends[1:], m, _WHEEL * first)
    found: list[int] = []
    for (lo, hi), product in zip(itertools.pairwise(edges), products.tolist(), strict=True):
        common = int(fmpz(m).gcd(product))
        if common == 1:
            continue
        prime = common <= (_WHEEL * lo) ** 2  # too small for two factors
        for p in [common] if prime else _in_turns(common, lo, hi, _BRANCHES, method):
            found.append(p)
            m = split_power(m, p)[1]
    return found


def _wheel_products(lo: Array, hi: Array, m: int, units_below: int) -> Array:
    """f(lo+1)...f(hi) mod m for each pair, for an m with no prime factor below `units_below`."""
    steps = StepMatrix(residue_ring(m), wheel_step(_WHEEL))
    plan = best_block_plan(steps.structure, JobSize.of_intervals(lo, hi), m, units_below)
    check_limits(f"the search for a factor of {brief(m)}", plan.seconds, plan.memory)
    return steps.ring.decode(block_intervals(wheel_step(_WHEEL), steps, plan, lo, hi).data[0])


def _candidates(first: int, last: int) -> Iterator[int]:
    """The numbers in (30 first, 30 last] that are prime to 30."""
    spokes = wheel_spokes(_WHEEL)
    for turn in range(first, last):
        if turn % _TRIAL_TURNS == 0:
            report((turn - first) / (last - first))
        for spoke in spokes:
            yield _WHEEL * turn + spoke


@functools.cache
def wheel_spokes(turn: int) -> tuple[int, ...]:
    """The numbers below `turn` that are prime to it."""
    return tuple(r for r in range(turn) if math.gcd(r, turn) == 1)


@functools.cache
def wheel_step(turn: int) -> IntegerMatrix:
    """f(j), the product of the numbers in (turn (j-1), turn j] that are prime to `turn`."""
    factors = (fmpz_poly([spoke - turn, turn]) for spoke in wheel_spokes(turn))
    return IntegerMatrix.scalar(math.prod(factors, start=fmpz_poly([1])).coeffs())
