"""Orthogonal polynomials, against their explicit sums."""

import math
from fractions import Fraction

from oracles import value_at

import linrec_flint as lf

from .cases import case
from .draws import text
from .exact import Polynomial, choose, divide
from .products import check_at_points
from .rings import RATIONAL, any_ring

HALF = Fraction(1, 2)


def binomials(x, n):
    """C(x, 0), ..., C(x, n)."""
    row = [1]
    for k in range(n):
        row.append(divide(row[-1] * (x - k), k + 1))
    return row


def jacobi(n, a, b, x):
    first, second, total, above = binomials(n + a, n), binomials(n + b, n), 0, 1
    for k in range(n, -1, -1):  # the sum of first[n-k] second[k] (x-1)^k (x+1)^(n-k)
        total, above = total * (x - 1) + first[n - k] * second[k] * above, above * (x + 1)
    return divide(total, 2**n)


def in_steps_of_two(n, coefficient, x):
    """The sum of coefficient(k) x^(n-2k)."""
    return value_at([coefficient(k) for k in range(n // 2, -1, -1)], x * x) * x ** (n % 2)


def gegenbauer(n, lam, x):
    row = binomials(-lam, n)
    return in_steps_of_two(n, lambda k: row[n - k] * math.comb(n - k, k), -2 * x)


def hermite(n, x, c):
    return in_steps_of_two(n, lambda k: divide(math.perm(n, 2 * k) * c**k, math.factorial(k)), x)


def chebyshev_u(n, x):
    if n < 0:
        return 0 if n == -1 else -chebyshev_u(-n - 2, x)
    return gegenbauer(n, 1, x)


def laguerre(n, a, x):
    row = binomials(n + a, n)
    return value_at([divide(row[n - k], math.factorial(k)) for k in range(n + 1)], -x)


FAMILIES = {  # the number of parameters, and the definition
    "legendre": (0, lambda n, x: jacobi(n, 0, 0, x)),
    "chebyshev_t": (0, lambda n, x: chebyshev_u(n, x) - x * chebyshev_u(n - 1, x)),
    "chebyshev_u": (0, chebyshev_u),
    "hermite": (0, lambda n, x: hermite(n, 2 * x, -1)),
    "hermite_e": (0, lambda n, x: hermite(n, x, -HALF)),
    "laguerre": (1, laguerre),
    "gegenbauer": (1, gegenbauer),
    "jacobi": (2, jacobi),
    "bessel_polynomial": (
        0,
        lambda n, x: value_at([choose(n + k, k) * math.perm(n, k) for k in range(n + 1)], x * HALF),
    ),
}


@case(110, " ".join(FAMILIES))
def families(draw):
    ring, name = any_ring(draw), draw.choice(list(FAMILIES))
    count, definition = FAMILIES[name]
    ns = draw.indices(min(ring.longest, 30), first=-12 * name.startswith("chebyshev"))[:3]
    if draw.chance(0.3) and max(ns) < 10:
        parameters = ring.elements(count)
        given = ring.given(parameters)
    else:
        given = parameters = [ring.scalar() for _ in range(count)]

    def call(n, x, **keywords):
        return getattr(lf, name)(n, *given, x, **keywords)

    divisors = math.factorial(max(2, *ns))
    check_at_points(draw, ring, call, lambda n, x: definition(n, *parameters, x), ns, divisors)


@case(15, " ".join(FAMILIES))
def monic_forms(draw):
    ring, name, n = any_ring(draw, RATIONAL), draw.choice(list(FAMILIES)), draw.randint(0, 14)
    count, definition = FAMILIES[name]
    *parameters, x = draw.numbers(count + 1)
    if name == "gegenbauer" and parameters[0] <= 0 and parameters[0] == int(parameters[0]):
        parameters[0] += HALF  # there the monic form is a limit
    p = Polynomial.coefficients(definition(n, *parameters, Polynomial([0, 1])), n + 1)
    exact = value_at(p, x) / p[n] if p[n] else None
    family = getattr(lf, name)
    ring.check(lambda **keywords: family(n, *parameters, x, monic=True, **keywords), exact)


@case(15, "three_term")
def three_terms(draw):
    ring = any_ring(draw)
    ns = draw.indices(min(ring.longest, 30))[:3]
    parts = [
        (draw.integers(draw.randint(1, 2)), [draw.randint(1, 5), draw.randint(0, 1)])
        for _ in range(3)
    ]

    def definition(last, x):
        before, now = 0, 1
        for n in range(last):
            a, b, c = (divide(value_at(p, n), value_at(q, n)) for p, q in parts)
            before, now = now, (a * x + b) * now - c * before
        return now

    def call(n, x, **keywords):
        return lf.three_term(n, *(f"{text(p)}/{text(q)}" for p, q in parts), x, **keywords)

    check_at_points(draw, ring, call, definition, ns, math.factorial(max(ns) + 5))
