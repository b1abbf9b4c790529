"""Binomial coefficients mod any m, from those mod its prime powers."""

from typing import Any

import numpy as np

from ..._base import Array, as_positions, current, distinct, portions
from ..._engine import IntegerMatrix, any_modulus, distribute
from ..._numbers import is_proved_prime
from ..._rings import chinese_remainder
from ..factoring import search
from .exact import Pair, exact_values, working_bits

_INDEX = IntegerMatrix(1, {(0, 0): (0, 1)})  # its products are factorials
_EXACT_BITS = 1 << 16  # an exact value this long takes less time than the engine's overhead


def residues(pairs: list[Pair], m: int) -> list[Any]:
    """The binomials mod m, from those mod each prime power that k! is not prime to."""
    if m == 1:
        return [0] * len(pairs)
    budget = _EXACT_BITS + len(pairs) * m.bit_length()
    if current().method != "strassen" and sum(working_bits(*pair) for pair in pairs) <= budget:
        return exact_values(pairs)
    longest = max(k for _, k in pairs)
    if is_proved_prime(m):
        return _mod_prime(pairs, m)
    for_search, for_products = portions([1, 3])
    with for_search:
        found = search(m, longest, "mod")
    parts = []
    with for_products:
        *shares, last = portions([1] * len(found.factors) + [found.root > 1])
        for (p, e), share in zip(found.factors, shares, strict=True):
            with share:
                values = _mod_prime(pairs, p) if e == 1 else _mod_prime_power(pairs, p, e)
            parts.append((p**e, values))
        if found.root > 1:
            with last:
                parts.append((found.cofactor, _quotients(pairs, found.cofactor)))
    return list(chinese_remainder([(q, np.array(values, object)) for q, values in parts]).tolist())


def _quotients(pairs: list[Pair], m: int) -> list[int]:
    """n(n-1)...(n-k+1) / k! mod m, where each k! is a unit."""
    tops, lengths = as_positions([n % m for n, _ in pairs]), as_positions([k for _, k in pairs])
    above, below = portions([1, 1])
    with above:
        falling = any_modulus.interval_products(_INDEX, as_positions(tops - lengths), tops, m)
    with below:
        factorials = _products(_INDEX, lengths, m)
    return [
        a * pow(b, -1, m) % m
        for a, b in zip(falling[0, 0].tolist(), factorials[0].tolist(), strict=True)
    ]


def _mod_prime(pairs: list[Pair], p: int) -> list[int]:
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
    for owner, value in zip(owners, _quotients(digits, p) if digits else [], strict=True):
        values[owner] = values[owner] * value % p
    return values


def _mod_prime_power(pairs: list[Pair], p: int, e: int) -> list[int]:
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
    units = dict(zip(points, _unit_products(points, p, e - min(valuations)), strict=True))
    values = []
    for own, valuation in zip(levels, valuations, strict=True):
        above = below = 1
        for a, b, c in own:
            above, below = above * units[a] % q, below * units[b] * units[c] % q
        values.append(above * pow(below, -1, q) * pow(p, valuation, p**e) % p**e)
    return values


def _unit_products(points: list[int], p: int, e: int) -> list[int]:
    """F(x) mod p^e at each point x = tp + s.

    Let g_s(X) = (X+1)...(X+s), which matters only mod X^e where X is a multiple of p. Then
    F(tp + s) = g_(p-1)(0) g_(p-1)(p) ... g_(p-1)((t-1)p) g_s(tp), a product with period p^(e-1).
    """
    if not points:
        return []
    q, size = p**e, min(e, p)
    entries: dict[tuple[int, int], tuple[int, ...]] = {(i, i): (0, 1) for i in range(size)}
    entries.update({(i, i - 1): (1,) for i in range(1, size)})  # a step multiplies by X + n
    lengths = as_positions([x % p for x in points] + [min(p - 1, points[-1])])
    within, across = portions([size, 1])
    with within:
        *tails, whole = _products(IntegerMatrix(size, entries), lengths, q).T.tolist()
    period = IntegerMatrix(1, {(0, 0): tuple(c * p**j % q for j, c in enumerate(whole))})
    with across:
        heads = _products(period.shifted(-1), as_positions([x // p for x in points]), q)
    return [
        head * sum(c * pow(x - x % p, j, q) for j, c in enumerate(tail)) % q
        for x, head, tail in zip(points, heads[0].tolist(), tails, strict=True)
    ]


def _products(matrix: IntegerMatrix, indices: Array, m: int) -> Array:
    """The first column of A(n)...A(1) mod m, for indices in any order, as (size, len)."""
    rising, selection = distinct(indices)
    start = [1] + [0] * (matrix.size - 1)
    return distribute.prefix_products(matrix, rising, m, start)[:, 0, selection]
