"""Factorials, and products of matrices."""

import math
from functools import partial, reduce

from oracles import interval_product, multiply, value_at

import linrec_flint as lf

from .cases import case
from .draws import text
from .exact import choose, divide
from .rings import RATIONAL, any_ring


@case(40, "factorial")
def factorials(draw):
    ns = draw.indices(600)
    any_ring(draw, RATIONAL).check_each(lf.factorial, ns, list(map(math.factorial, ns)))


def check_at_points(draw, ring, call, definition, indices, divisors=1):
    """`call(n, x)` at one point, at a list of points, or at points that pair up with indices."""
    xs = ring.elements(len(indices))
    if draw.chance(0.7):
        at_point = lambda n, **keywords: call(n, ring.given(xs[0]), **keywords)  # noqa: E731
        ring.check_each(at_point, indices, [definition(n, xs[0]) for n in indices], divisors)
    elif draw.chance(0.5):
        exact = [definition(indices[0], x) for x in xs]
        ring.check(partial(call, indices[0], ring.given(xs)), exact, divisors)
    else:
        exact = list(map(definition, indices, xs))
        ring.check(partial(call, indices, ring.given(xs)), exact, divisors)


@case(60, "rising_factorial")
def rising_factorials(draw):
    def call(n, x, **keywords):
        return lf.rising_factorial(x, n, **keywords)

    ring = any_ring(draw)
    if draw.chance(0.7) or not ring.can_divide or getattr(ring, "radius", 0):
        ns = draw.indices(min(ring.longest, 120))
        check_at_points(draw, ring, call, lambda n, x: math.prod(x + i for i in range(n)), ns)
        return
    x, ns = ring.element(), draw.indices(10, first=-20)
    below = [math.prod(x + i for i in range(n, 0)) for n in ns]
    exact = [
        divide(math.prod(x + i for i in range(n)), b) if b else None
        for n, b in zip(ns, below, strict=True)
    ]
    ring.check_each(partial(call, x=ring.given(x)), ns, exact, math.prod(below))


@case(50, "binomial")
def binomials(draw):
    ring = any_ring(draw)
    ks = draw.indices(min(ring.longest, 60), first=-2)
    if ring.is_rational and draw.chance(0.5):
        n, ks = draw.choice([draw.randint(-300, 900), 10**18]), draw.indices(200)
        ring.check_each(partial(lf.binomial, n), ks, [choose(n, k) for k in ks])
        return

    def as_floats(got):
        return list(map(as_floats, got)) if isinstance(got, list) else float(got)

    def call(k, x, **keywords):
        got, tops = lf.binomial(x, k, **keywords), x if isinstance(x, list) else [x]
        is_index = not keywords and all(isinstance(y, float) and y.is_integer() for y in tops)
        return as_floats(got) if is_index else got

    check_at_points(draw, ring, call, lambda k, x: choose(x, k), ks, math.factorial(max(0, *ks)))


def random_matrix(draw, ring):
    """A matrix of polynomials, and the same as the library is given it."""
    size, longest = draw.randint(1, 3 if ring.longest > 30 else 2), draw.randint(1, 3)
    a = [[ring.elements(draw.randint(0, longest)) for _ in range(size)] for _ in range(size)]
    a[0][0] = a[0][0] or ring.elements(1)
    spell = draw.spelled_polynomial if ring.is_rational else ring.given
    return a, [list(map(spell, row)) for row in a]


def running_products(step, state, last):
    """state, step(1) state, step(2) step(1) state, ..., with None from a step that is None."""
    states = [state]
    for n in range(1, last + 1):
        factor = states[-1] and step(n)
        states.append(factor and multiply(factor, states[-1]))
    return states


def matrix_at(a, n):
    return [[value_at(entry, n) for entry in row] for row in a]


@case(70, "matrix_factorial")
def matrix_factorials(draw):
    ring = any_ring(draw)
    (a, given), ns = random_matrix(draw, ring), draw.indices(min(ring.longest, 40))
    vector = ring.elements(len(a)) if draw.chance(0.5) else None
    start = [[x] for x in vector] if vector else interval_product(a, 0, 0)
    states = running_products(partial(matrix_at, a), start, max(ns))
    exact = [[row[0] for row in states[n]] if vector else states[n] for n in ns]
    call = partial(lf.matrix_factorial, given, vector=vector and ring.given(vector))
    ring.check_each(call, ns, exact)


@case(30, "interval_products")
def intervals(draw):
    ring = any_ring(draw)
    a, given = random_matrix(draw, ring)
    lengths = draw.indices(min(ring.longest, 20))[:4]
    pairs = [(lo := draw.randint(-30, 30), lo + n) for n in lengths]
    exact = [interval_product(a, *pair) for pair in pairs]
    ring.check(partial(lf.interval_products, given, pairs), exact)


@case(15, "matrix_factorial interval_products")
def rational_entries(draw):
    ring, size = any_ring(draw, RATIONAL), draw.randint(1, 2)

    def entry():
        """A numerator, and a linear denominator that does not divide it."""
        top, bottom = draw.integers(draw.randint(1, 3)), [draw.randint(-25, 40), draw.randint(1, 3)]
        is_lowest = value_at(top, divide(-bottom[0], bottom[1])) != 0
        return top, bottom if is_lowest and draw.chance(0.6) else [1]

    def step(n):
        if any(value_at(q, n) == 0 for row in a for _, q in row):
            return None
        return [[divide(value_at(p, n), value_at(q, n)) for p, q in row] for row in a]

    a = [[entry() for _ in range(size)] for _ in range(size)]
    given = [[f"{text(p)}/{text(q)}" for p, q in row] for row in a]
    ns, one = draw.indices(30), interval_product(a, 0, 0)
    if draw.chance(0.6):
        states = running_products(step, one, max(ns))
        ring.check_each(partial(lf.matrix_factorial, given), ns, [states[n] for n in ns])
        return
    pairs = [(lo := draw.randint(-30, 30), lo + n) for n in ns[:3]]
    exact = [running_products(lambda n, a=a: step(a + n), one, b - a)[-1] for a, b in pairs]
    ring.check(partial(lf.interval_products, given, pairs), exact)


@case(40, "companion_product")
def companions(draw):
    ring = any_ring(draw)
    size = draw.randint(1, 7 if ring.is_rational and draw.chance(0.2) else 3)
    count = draw.randint(1, 12 if ring.is_rational else 6)
    rows = [ring.elements(size) for _ in range(count)]
    window = draw.choice([None, draw.randint(1, count)])
    shift = [[int(i == j) for j in range(size)] for i in range(size - 1)]
    exact = [
        reduce(multiply, ([row, *shift] for row in rows[i:][: window or count]))
        for i in range(count - (window or count) + 1)
    ]
    call = partial(lf.companion_product, ring.given(rows), window=window)
    ring.check(call, exact if window else exact[0])
