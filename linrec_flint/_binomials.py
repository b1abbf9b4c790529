"""Binomial coefficients, exactly or mod any m, and Wilson quotients."""

from typing import Any

import numpy as np
from flint import fmpz

from ._engine import crt, distribute, modular
from ._engine.accumulating import product_of
from ._engine.divisors import primes_up_to
from ._engine.integer_matrix import IntegerMatrix
from ._engine.positions import Array, as_positions, distinct
from ._engine.primality import is_proved_prime, passes_as_prime
from ._errors import InputError, brief
from ._factorials import factorial, rising_factorial
from ._factoring import search
from ._indices import read_indices
from ._inputs import Reader
from ._options import check_limits, current
from ._progress import portion, portions, report, reported

_Pair = tuple[int, int]  # n and k, with 0 <= 2k <= n

_INDEX = IntegerMatrix(1, {(0, 0): (0, 1)})  # its products are factorials
_EXACT_BITS = 1 << 16  # an exact value this long takes less time than the engine's overhead
_SIEVE_RATIO = 16  # GMP's binomial sieves if n/k is below this, and is quadratic in k otherwise
_SHORT_ROW = 1000  # a k for which that is still the quicker way
_SECONDS_PER_BIT = 2e-10  # of an exact product, times the square of its logarithm
_BYTES_PER_BIT = 2  # with a sieve or GMP's scratch space, and the copy that becomes an `int`
_UNINTERRUPTED_BITS = 1 << 24  # one call into FLINT for more would hold up Ctrl-C
_PRIMES_AT_ONCE = 1 << 14


@reported
def binomial(n: Any, k: Any, *, mod: Any = None) -> Any:
    """C(n, k) = n(n-1)...(n-k+1) / k! for any integer n, and 0 for k < 0.

    Either of n and k may be an iterable, or both, of one length. Mod m it takes about sqrt(k)
    operations at most, and about sqrt(p) log(n) if no prime factor of m is above p.

    >>> binomial(-4, 3), binomial(4, range(5)), binomial(10**18, 2**18, mod=2**4)
    (-20, [1, 4, 6, 4, 1], 9)
    """
    tops, bottoms = read_indices(n, "n", None), read_indices(k, "k", None)
    shaped = bottoms if tops.single else tops
    count = len(shaped.values)
    if not bottoms.single and len(bottoms.values) != count:
        raise InputError(f"n has {count} values and k has {len(bottoms.values)}; they must pair up")
    domain = Reader().domain(mod, None, shaped.length)
    columns = [[int(x) for x in i.values] * (count if i.single else 1) for i in (tops, bottoms)]

    groups: dict[int | None, list[tuple[int, int, _Pair]]] = {}
    for place, (top, bottom) in enumerate(zip(*columns, strict=True)):
        sign = 1
        if top < 0:
            sign, top = -1 if bottom % 2 else 1, bottom - top - 1
        if 0 <= bottom <= top:
            modulus = domain.modulus if domain.moduli is None else domain.moduli[place]
            groups.setdefault(modulus, []).append((place, sign, (top, min(bottom, top - bottom))))

    results = [0] * count
    shares = portions([len(group) for group in groups.values()])
    for (modulus, group), share in zip(groups.items(), shares, strict=True):
        pairs = [pair for _, _, pair in group]
        with share:
            values = _exact(pairs) if modulus is None else _residues(pairs, modulus)
        for (place, sign, _), value in zip(group, values, strict=True):
            results[place] = int(sign * value if modulus is None else sign * value % modulus)
    return shaped.shape(results)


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


def _working_bits(n: int, k: int) -> int:
    """The length of the largest number that `_exact` forms."""
    return n if _SIEVE_RATIO * k > n else k * n.bit_length()


def _exact(pairs: list[_Pair]) -> list[Any]:
    sizes = [min(_working_bits(*pair), 1 << 600) for pair in pairs]
    seconds = _SECONDS_PER_BIT * sum(bits * bits.bit_length() ** 2 for bits in sizes) / 4
    check_limits("the exact binomial", seconds, _BYTES_PER_BIT * max(sizes) + sum(sizes) / 4)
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
        parts.append(product_of(powers[powers > 1].tolist()))
        report(begin / len(primes) / 2)
    return product_of(parts)


def _from_factors(n: int, k: int) -> fmpz:
    above, below, _ = portions([2, 1, 1])
    with above:
        falling = fmpz(rising_factorial(n - k + 1, k))
    with below:
        divisor = fmpz(factorial(k))
    return falling // divisor


def _residues(pairs: list[_Pair], m: int) -> list[Any]:
    """The binomials mod m, from those mod each prime power that k! is not prime to."""
    if m == 1:
        return [0] * len(pairs)
    budget = _EXACT_BITS + len(pairs) * m.bit_length()
    if current().method != "strassen" and sum(_working_bits(*pair) for pair in pairs) <= budget:
        return _exact(pairs)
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
    return list(crt.join([(q, np.array(values, object)) for q, values in parts]).tolist())


def _quotients(pairs: list[_Pair], m: int) -> list[int]:
    """n(n-1)...(n-k+1) / k! mod m, where each k! is a unit."""
    tops, lengths = as_positions([n % m for n, _ in pairs]), as_positions([k for _, k in pairs])
    above, below = portions([1, 1])
    with above:
        falling = modular.interval_products(_INDEX, as_positions(tops - lengths), tops, m)
    with below:
        factorials = _products(_INDEX, lengths, m)
    return [
        a * pow(b, -1, m) % m
        for a, b in zip(falling[0, 0].tolist(), factorials[0].tolist(), strict=True)
    ]


def _mod_prime(pairs: list[_Pair], p: int) -> list[int]:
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


def _mod_prime_power(pairs: list[_Pair], p: int, e: int) -> list[int]:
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
