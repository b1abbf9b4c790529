"""Coefficients of powers and their products."""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations

import linrec_flint as lf

from .cases import case
from .draws import text
from .exact import power, reciprocal, times
from .rings import RATIONAL, any_ring


def random_power(draw, ring):
    """A base, its exponent, and what its coefficients may be divided by."""
    p = ring.elements(draw.randint(1, 4 if ring.is_rational else 3))
    if not p[0] and getattr(ring, "radius", 0):  # a forced method would refuse such a ball
        p[0] += 1
    if draw.chance(0.15):
        if all(map(ring.is_zero, p[1:])):  # the base is 1, whatever its zeros are lifted to
            p[1:] = [0] * (len(p) - 1)
        return [1, *p[1:]], Fraction(draw.randint(-5, 5), draw.randint(2, 3)), 6
    if draw.chance(0.15):  # sparse
        p[1:1] = [0] * draw.randint(1, 6)
    m = draw.randint(-4 * bool(p[0]), 12 if ring.is_rational else 5)
    if m < 0 and not ring.can_divide:
        return [1, *p[1:]], m, 1
    return p, m, p[0] if m < 0 else 1


@case(70, "power_coefficient product_coefficient")
def powers(draw):
    ring = any_ring(draw)
    ns = draw.indices(20 if ring.is_rational else 8, first=-1)
    factors = [random_power(draw, ring) for _ in range(draw.choice([1, 1, 1, 2, 3]))]
    for p, later in combinations([p for p, m, _ in factors if m != int(m)], 2):
        if len(p) == len(later) and all(ring.is_zero(a - b) for a, b in zip(p, later, strict=True)):
            later[:] = p  # equal bases are merged, so they have one lift
    exact, length = [1], max(0, *ns) + 1
    for p, m, _ in factors:
        exact = times(exact, power(p, m, length), length)
    given = [([1, *ring.given(p[1:])] if m != int(m) else ring.given(p), m) for p, m, _ in factors]
    given += [] if ring.is_rational or len(given[0][0]) > 1 else [(ring.given([1]), 1)]
    call = partial(lf.product_coefficient, given)
    if len(given) == 1:
        call = partial(lf.power_coefficient, *given[0])
    is_fractional = any(m != int(m) for _, m, _ in factors)
    divisors = math.prod(d for *_, d in factors) * math.factorial(length * is_fractional)
    ring.check_each(call, ns, [exact[n] if n >= 0 else 0 for n in ns], divisors)


@case(25, "power_coefficient leading_coefficients")
def rational_bases(draw):
    """The base is x^shift p/q, where p and q have no zero at either end."""
    ring, shift = any_ring(draw, RATIONAL), draw.randint(-3, 2)
    p, q = (draw.integers(draw.randint(1, longest)) for longest in (4, 3))
    for ends in (p, q):
        ends[0], ends[-1] = ends[0] or 1, ends[-1] or 1
    base = f"x^({shift})*{text(p, 'x')}/{text(q, 'x')}"
    if draw.chance(0.25):
        m, count = draw.randint(0, 6), draw.randint(1, 10)
        exact = times(power(p[::-1], m, count), power(q[::-1], -m, count), count)
        ring.check(partial(lf.leading_coefficients, base, m, count), exact)
        return
    m, ns = draw.randint(-3 * (shift <= 0), 6), draw.indices(16, first=-3)
    length = max(0, *ns) + 1
    exact = power(times(p, reciprocal(q, length), length), m, length)
    call = partial(lf.power_coefficient, base, m)
    ring.check_each(call, [n + shift * m for n in ns], [exact[n] if n >= 0 else 0 for n in ns])


@case(25, "leading_coefficients")
def leading(draw):
    ring = any_ring(draw)
    p = [*ring.elements(draw.randint(0, 3)), draw.randint(1, 6)]
    p[-1] += ring.is_zero(p[-1])
    m = draw.randint(0, 12 if ring.is_rational else 5)
    count = draw.randint(1, min(ring.longest, m * (len(p) - 1) + 1))
    ring.check(partial(lf.leading_coefficients, ring.given(p), m, count), power(p[::-1], m, count))
