"""Binomial coefficients mod any m, from those mod its prime powers."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..._base import (
    ANY_METHOD,
    FREE,
    Array,
    Cost,
    Plan,
    Route,
    as_positions,
    choose,
    current,
    portions,
    ready,
    timings,
    together,
)
from ..._engine import (
    FACTORIAL,
    IntegerMatrix,
    Modulus,
    SweptQuotients,
    for_each_modulus,
    part_to_carry,
    plan_interval_products,
    plan_prefixes,
    plan_sweep,
)
from ..._numbers import Domain, as_values, is_proved_prime, object_array
from ..._rings import chinese_remainder, residue_ring
from ..factoring import plan_search
from .exact import Pair, largest_bits, plan_exact_binomials

_EXACT_BITS = 1 << 16  # an exact value this long takes less time than the engine's overhead
_EXACT_BITS_EACH = 512  # the same, for the digits of each further pair
_NEAR_MIDDLE = 4  # factors that take less time than one more index in a sweep


class _Job(NamedTuple):
    pairs: list[Pair]
    domain: Domain


def plan_binomials(pairs: list[Pair], domain: Domain) -> Plan[list[Any]]:
    return choose(ROUTES, _Job(pairs, domain))


def _exactly(job: _Job) -> Plan[list[Any]]:
    return plan_exact_binomials(job.pairs).then(lambda values: as_values(values, job.domain))


def _exactly_if_short(job: _Job) -> Plan[list[Any]] | None:
    pairs, domain = job
    if domain.is_modular:
        moduli = domain.modulus_for_each(len(pairs))
        budget = _EXACT_BITS + sum(map(int.bit_length, moduli)) + _EXACT_BITS_EACH * len(pairs)
        totals = accumulate(largest_bits(*pair) for pair in pairs)
        if current().method == "strassen" or any(total > budget for total in totals):
            return None
    return _exactly(job)


def _for_each_modulus(job: _Job) -> Plan[list[Any]] | None:
    pairs, domain = job
    if domain.moduli is None:
        return None

    def plan_group(places: Array, single: Domain) -> Plan[list[Any]]:
        return plan_binomials([pairs[i] for i in places], single)

    return for_each_modulus(as_positions([k for _, k in pairs]), domain, plan_group)


def _by_sweep(job: _Job) -> Plan[list[Any]] | None:
    """n! / (k! (n-k)!), with the factorials for all moduli from remainder trees."""
    pairs, domain = job
    if (moduli := domain.moduli) is None or max(pairs)[0] >> 48:
        return None

    tops, bottoms = np.array(pairs).T

    def above(places: list[int], working: list[int]) -> Plan[Array]:
        return plan_sweep(FACTORIAL, tops[places], working).then(lambda x: x[0])

    def below(places: list[int], working: list[int]) -> Plan[Array]:
        """Near the middle of a row, (n-k)! is k! times a few more factors."""
        k, rest = bottoms[places], tops[places] - bottoms[places]
        far = np.flatnonzero(rest - k > _NEAR_MIDDLE)

        def multiplied(products: Array) -> Array:
            first, second = products[0, 0, : len(k)], products[0, 0, : len(k)].copy()
            for step in range(1, _NEAR_MIDDLE + 1):
                longer = k + step <= rest
                second[longer] *= (k[longer] + step).astype(object)
            second[far] = products[0, 0, len(k) :]
            return np.multiply(first, second)

        indices = np.concatenate([k, rest[far]])
        return plan_sweep(FACTORIAL, indices, working + [working[i] for i in far]).then(multiplied)

    def alone(places: list[int]) -> Plan[Array]:
        plan = _for_each_modulus(
            _Job([pairs[i] for i in places], domain.at_places(np.array(places)))
        )
        assert plan is not None
        return plan.then(lambda values: object_array(values)[None])

    def guess(pair: Pair, modulus: int) -> int | None:
        return part_to_carry(modulus, partial(_valuation_below, *pair))

    quotients = SweptQuotients(moduli, 1, above, below, alone, AssertionError)
    return quotients.plan(list(map(guess, pairs, moduli))).then(lambda rows: list(rows[0]))


def _valuation_below(n: int, k: int, p: int) -> int:
    """The exponent of p in k! (n-k)!, by Legendre's formula."""
    exponent, rest = 0, n - k
    while rest:
        k, rest = k // p, rest // p
        exponent += k + rest
    return exponent


def _by_parts(job: _Job) -> Plan[list[Any]] | None:
    """Mod m, from the binomials mod each prime power that k! is not prime to."""
    pairs, m = job.pairs, job.domain.modulus
    if m is None or m == 1:
        return ready([0] * len(pairs)) if m else None
    longest = max(k for _, k in pairs)
    parts = Modulus.of(m).quick_parts(longest)
    rest = parts[-1]
    if is_proved_prime(rest.base) and (rest.exponent == 1 or rest.base <= longest):
        return _joined(pairs, [part[:2] for part in parts], 1)
    if rest.units_below > longest:
        return _joined(pairs, [part[:2] for part in parts[:-1]], rest.value)
    # Any prime that a longer search finds makes the job cheaper, so this price is a bound.
    search = plan_search(m, longest, "mod")
    bound = Cost.of_all([search.cost, _quotients(pairs, m).cost])

    def run() -> list[Any]:
        searching, multiplying = portions([1, 3])
        with searching:
            found = search.run()
        with multiplying:
            return _joined(pairs, found.factors, found.cofactor).execute()

    return Plan(f"{search.name}, and then the binomials", bound, run, FREE)


def _joined(pairs: list[Pair], primes: Sequence[tuple[int, int]], rest: int) -> Plan[list[Any]]:
    """Mod the powers p^e of these primes, and mod the rest of m, where each k! is a unit."""
    plans = {
        p**e: _mod_prime(pairs, p) if e == 1 else _mod_prime_power(pairs, p, e) for p, e in primes
    }
    if rest > 1:
        plans[rest] = _quotients(pairs, rest)

    def joined(parts: list[list[int]]) -> list[Any]:
        return list(
            chinese_remainder(list(zip(plans, map(object_array, parts), strict=True))).tolist()
        )

    return together(list(plans.values())).then(joined)


def _quotients(pairs: list[Pair], m: int) -> Plan[list[int]]:
    """n(n-1)...(n-k+1) / k! mod m, where each k! is a unit."""
    if not pairs:
        return ready([])
    tops, lengths = as_positions([n % m for n, _ in pairs]), as_positions([k for _, k in pairs])
    if len(pairs) == 1:
        above = plan_prefixes(FACTORIAL.shifted(int(tops[0]) - int(lengths[0])), lengths, m)
    else:
        above = plan_interval_products(FACTORIAL, as_positions(tops - lengths), tops, m)

    def divided(products: list[Array]) -> list[int]:
        ring = residue_ring(m)
        falling, factorials = (ring.encode(side[0, 0]) for side in products)
        return list(ring.decode(ring.mul(falling, ring.invert(factorials))).tolist())

    return together([above, plan_prefixes(FACTORIAL, lengths, m)]).then(divided)


def _mod_prime(pairs: list[Pair], p: int) -> Plan[list[int]]:
    """Lucas's theorem: the product of the binomials of the digits in base p.

    For digits a >= b and c = p-1-a, also C(a, b) = (-1)^b C(b+c, c), so a short c helps too.
    """
    values, owners, digits = [], [], []
    for owner, (n, k) in enumerate(pairs):
        value, own = 1, []
        while k and value:
            (n, a), (k, b) = divmod(n, p), divmod(k, p)
            b, c = min(b, a - b), p - 1 - a
            if b < 0:
                value = 0
            elif b > c:
                value *= -1 if b % 2 else 1
                own.append((b + c, c))
            elif b:
                own.append((a, b))
        values.append(value % p)
        if value:
            owners += [owner] * len(own)
            digits += own

    def multiplied(of_digits: list[int]) -> list[int]:
        for owner, value in zip(owners, of_digits, strict=True):
            values[owner] = values[owner] * value % p
        return values

    return _quotients(digits, p).then(multiplied)


def _mod_prime_power(pairs: list[Pair], p: int, e: int) -> Plan[list[int]]:
    """With F(x) the product of the numbers up to x that are prime to p, n! is a power of p times
    F(n) F(n // p) F(n // p^2)..., and those are units.
    """
    levels, valuations = [], []
    for n, k in pairs:
        own, (a, b, c) = [], (n, k, n - k)
        while a:
            own.append((a, b, c))
            a, b, c = a // p, b // p, c // p
        valuations.append(sum(a - b - c for a, b, c in own))
        levels.append(own if valuations[-1] < e else [])
    q = p ** max(0, e - min(valuations))
    points = sorted({x for own in levels for level in own for x in level})

    def multiplied(products: list[int]) -> list[int]:
        units, values = dict(zip(points, products, strict=True)), []
        for own, valuation in zip(levels, valuations, strict=True):
            above = below = 1
            for a, b, c in own:
                above, below = above * units[a] % q, below * units[b] * units[c] % q
            values.append(above * pow(below, -1, q) * pow(p, valuation, p**e) % p**e)
        return values

    cost = Cost(len(points) * (2 + min(e, p)) * timings.SCALAR_STEP)
    return plan_unit_products(points, p, e - min(valuations)).then(multiplied, cost)


def plan_unit_products(points: list[int], p: int, e: int) -> Plan[list[int]]:
    """F(x), the product of the numbers up to x that are prime to p, mod p^e at rising x = tp + s.

    Let g_s(X) = (X+1)...(X+s), which matters only mod X^e where X is a multiple of p. Then
    F(tp + s) = g_(p-1)(0) g_(p-1)(p) ... g_(p-1)((t-1)p) g_s(tp), a product with period p^(e-1).
    """
    if not points:
        return ready([])
    q, size = p**e, min(e, p)
    entries: dict[tuple[int, int], tuple[int, ...]] = {(i, i): (0, 1) for i in range(size)}
    entries.update({(i, i - 1): (1,) for i in range(1, size)})  # a step multiplies by X + n
    lengths = as_positions([x % p for x in points] + [min(p - 1, points[-1])])
    within = plan_prefixes(IntegerMatrix(size, entries), lengths, q, [1] + [0] * (size - 1))

    def across(polynomials: Array) -> Plan[list[int]]:
        *tails, whole = polynomials[:, 0].T.tolist()
        period = IntegerMatrix.scalar(c * p**j % q for j, c in enumerate(whole)).shifted(-1)
        return plan_prefixes(period, as_positions([x // p for x in points]), q).then(
            lambda heads: [
                head * sum(c * pow(x - x % p, j, q) for j, c in enumerate(tail)) % q
                for x, head, tail in zip(points, heads[0, 0].tolist(), tails, strict=True)
            ]
        )

    return within.followed_by(across, np.ones((size, 1, len(lengths)), np.int8))


ROUTES = (
    Route(_exactly_if_short, ANY_METHOD, is_decisive=True),
    Route(_by_parts, ANY_METHOD),
    Route(_for_each_modulus, ANY_METHOD),
    Route(_by_sweep, least_seconds=10 * timings.PLANNING),
    Route(_exactly, ("auto", "naive")),
)
