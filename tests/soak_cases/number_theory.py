"""Factors, Wilson quotients, Morita's gamma function, and points on curves."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache

from oracles import residue

import linrec_flint as lf

from .cases import case
from .draws import PRIMES, text
from .exact import power, times


@case(15, "factor smallest_factor")
def factors(draw):
    chosen = draw.choices([*PRIMES, 65537, 262147, 1000003], k=draw.randint(0, 5))
    n, bound = math.prod(chosen), draw.choice([2, 50, 10**5])
    if draw.chance(0.5):
        assert lf.factor(n) == sorted(Counter(chosen).items())
    else:
        least = min((p for p in chosen if p <= bound), default=None)
        assert lf.smallest_factor(n, bound=bound) == least


@case(12, "wilson_quotient")
def wilson_quotients(draw):
    ps = draw.choices(PRIMES, k=draw.choice([1, 1, 3, 20]))
    got = lf.wilson_quotient(ps) if ps[1:] else [lf.wilson_quotient(ps[0])]
    assert got == [(math.factorial(p - 1) + 1) // p % p for p in ps]


@case(20, "padic_gamma")
def padic_gammas(draw):
    """The function is continuous, so an integer that is near enough to x has its value."""
    p = draw.choice(PRIMES[: draw.choice([4, 100])])
    if draw.chance(0.3):
        m, xs = p ** draw.randint(1, 30), [draw.randint(0, 600) for _ in range(draw.randint(1, 3))]
        near = xs
    else:
        m = p ** draw.randint(1, int(math.log(2000, p)))
        bottoms = draw.choices([d for d in range(1, 9) if d % p], k=draw.randint(1, 3))
        xs = [Fraction(draw.integer(), d) for d in bottoms]
        near = [residue(x, 2 * m if p == 2 else m) for x in xs]
    exact = []
    for n in near:
        value = (-1) ** n
        for j in range(1, n):
            value = value * j % m if j % p else value
        exact.append(value % m)
    assert (lf.padic_gamma(xs, mod=m) if xs[1:] else [lf.padic_gamma(xs[0], mod=m)]) == exact


def remainder(a, b, p):
    """Of polynomials mod p, without high zeros."""
    a = [c % p for c in a]
    while a and (not a[-1] or len(a) >= len(b)):
        if quotient := a.pop() * pow(b[-1], -1, p):
            for place, c in enumerate(b[:-1], len(a) + 1 - len(b)):
                a[place] = (a[place] - quotient * c) % p
    return a


def genus(f):
    return (len(f) - 2) // 2


def good_reduction(f, p):
    """f mod p, or None if the prime is bad."""
    high = [0] * len(f) + [1]
    a = reduced = remainder(f, high, p)
    b = remainder([i * c for i, c in enumerate(f)][1:], high, p)
    while b:
        a, b = b, remainder(a, b, p)
    return reduced if p > 2 and len(a) == 1 and genus(reduced) == genus(f) else None


@cache
def field(p, degree):
    """GF(p^degree), as the powers of a generator: their logarithms, and those of 1 plus each."""
    luck = random.Random(p)
    while True:
        relation = [luck.randrange(1, p), *luck.choices(range(p), k=degree - 1), 1]
        logs, x = {}, (1,)
        while x not in logs:
            logs[x] = len(logs)
            x = tuple(remainder([0, *x], relation, p))
        if len(logs) == p**degree - 1:
            return logs, [logs.get(tuple(remainder([x[0] + 1, *x[1:]], relation, p))) for x in logs]


def trace(f, p, degree=1):
    """p^degree + 1 minus the number of points. An element is its logarithm, and 0 is None."""
    logs, plus_one = field(p, degree)
    coefficients = [logs.get((c,)) for c in f]
    values = [coefficients[0], coefficients[-1] if len(f) % 2 else None]  # at 0 and at infinity
    for x in range(len(logs)):
        y = None
        for c in reversed(coefficients):
            if y is None or c is None:
                y = c if y is None else y + x
            else:
                step = plus_one[(y + x - c) % len(logs)]
                y = None if step is None else c + step
        values.append(y)
    return -sum(1 - y % 2 * 2 for y in values if y is not None)


def l_polynomial(f, p):
    """Newton's identities give the lower half, and the functional equation the rest."""
    g, low = genus(f), [1]
    traces = [trace(f, p, degree) for degree in range(1, g + 1)]
    for k in range(1, g + 1):
        low.append(-sum(traces[i] * low[k - 1 - i] for i in range(k)) // k)
    return low + [low[g - i] * p**i for i in range(1, g + 1)]


def hasse_witt(f, p):
    places = range(1, genus(f) + 1)
    full = power(f, (p - 1) // 2, p * len(places))
    return [[full[i * p - j] % p if i * p >= j else 0 for j in places] for i in places]


def check_curve(draw, call, definition, g, primes):
    f = []
    while not f or not good_reduction(f, 10007):
        f = [*draw.integers(2 * g + draw.randint(1, 2), draw.choice([1, 9])), draw.randint(1, 6)]
    given = draw.spelled_polynomial(f, "x")
    if draw.chance(0.15):  # y^2 + 2hy = f - h^2
        h = draw.integers(2)
        rest = [c - d for c, d in zip(f, times(h, h, len(f)), strict=True)]
        given = f"y^2 + 2*{text(h, 'x')}*y = {text(rest, 'x')}" if g else given
    ps = draw.choices(primes, k=draw.choice([1, 1, 3]))
    exact = [(reduced := good_reduction(f, p)) and definition(reduced, p) for p in ps]
    got = call(given, ps) if ps[1:] or exact[0] is None else [call(given, ps[0])]
    assert got == exact, f"{got} is not {exact} for {given} at {ps}"


@case(10, "hasse_witt_matrix")
def hasse_witt_matrices(draw):
    check_curve(draw, lf.hasse_witt_matrix, hasse_witt, draw.randint(1, 3), PRIMES[:14])


@case(15, "frobenius_trace")
def traces(draw):
    check_curve(draw, lf.frobenius_trace, trace, draw.randint(0, 3), PRIMES)


@case(4, "l_polynomial")
def l_polynomials(draw):
    def call(f, p):
        found = lf.l_polynomial(f, p)
        return [L and L.coeffs() for L in found] if isinstance(p, list) else found.coeffs()

    g = draw.choice([0, 1, 1, 2, 2, 2, 3, 4])
    check_curve(
        draw, call, l_polynomial, g, [p for p in PRIMES if p**g < (7000 if g < 3 else 2500)]
    )
