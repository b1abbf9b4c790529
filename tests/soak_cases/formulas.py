"""Closed forms, sums and generating functions, each drawn as text together with its meaning."""

import math
from fractions import Fraction

import linrec_flint as lf

from .cases import case
from .draws import text
from .exact import choose, divide, power, times
from .rings import RATIONAL, any_ring

COUNT = 24  # terms; the library takes the first few from the formula itself


def check(draw, formula, term):
    ns = [*draw.indices(COUNT - 1)[:2], COUNT - 1]
    try:
        any_ring(draw, RATIONAL).check_each(lf.Recurrence(formula).term, ns, list(map(term, ns)))
    except Exception as error:
        raise AssertionError(f"{formula}: {error!r}") from error


def product(parts):
    return "*".join(words for words, _ in parts), lambda *at: math.prod(f(*at) for _, f in parts)


def factor_in_n(draw):
    a, b, c, x = draw.randint(1, 3), draw.randint(0, 3), draw.randint(2, 3), draw.fraction()
    return draw.choice(
        [
            (f"({a}n+{b})!", lambda n: math.factorial(a * n + b)),
            (f"(1/(n+{b})!)", lambda n: Fraction(1, math.factorial(n + b))),
            (f"({a}n+{b})!!", lambda n: math.prod(range(a * n + b, 0, -2))),
            (f"binomial({a}n+{b}, n)", lambda n: math.comb(a * n + b, n)),
            (f"binomial({x}, n)", lambda n: choose(x, n)),
            (f"Pochhammer({x}, n)", lambda n: math.prod(x + i for i in range(n))),
            ("Catalan(n)", lambda n: math.comb(2 * n, n) // (n + 1)),
            (f"({x})^n", lambda n: x**n),
            (f"(n^2 - {b})", lambda n: n * n - b),
            (f"(1/(n+{a}))", lambda n: Fraction(1, n + a)),
            (f"floor((n+{b})/{c})", lambda n: (n + b) // c),
            (f"(n mod {c})", lambda n: n % c),
            (f"abs(n-{a + b})", lambda n: abs(n - a - b)),
            ("harmonic(n)", lambda n: sum(Fraction(1, k + 1) for k in range(n))),
            ("Fibonacci(n)", lambda n: sum(math.comb(n - 1 - k, k) for k in range(n))),
        ]
    )


@case(4, "__init__")
def closed_forms(draw):
    parts = [
        product([factor_in_n(draw) for _ in range(draw.randint(1, 2))])
        for _ in range(draw.choice([1, 1, 2]))
    ]
    formula = "a(n) = " + " + ".join(words for words, _ in parts)
    check(draw, formula, lambda n: sum(f(n) for _, f in parts))


def factor_in_k(draw):
    a, b, x = draw.randint(1, 2), draw.randint(0, 2), draw.fraction()
    return draw.choice(
        [
            (f"C(n+{b},k)", lambda n, k: choose(n + b, k)),
            (f"C(n,{a}k+{b})", lambda n, k: choose(n, a * k + b)),
            (f"C(n+k,k+{b})", lambda n, k: choose(n + k, k + b)),
            ("C(n-k,k)", lambda n, k: choose(n - k, k)),
            ("C(2k,k)", lambda n, k: choose(2 * k, k)),
            (f"({x})^k", lambda n, k: x**k),
            ("k!", lambda n, k: math.factorial(k)),
            (f"(1/(k+{a}))", lambda n, k: Fraction(1, k + a)),
            (f"(n-{a}k+{b})", lambda n, k: n - a * k + b),
        ]
    )


@case(3, "__init__")
def sums(draw):
    words, f = product([factor_in_k(draw) for _ in range(draw.randint(1, 2))])
    low = draw.choice([0, 0, 1, 3])
    bound, high = draw.choice(
        [("n", lambda n: n), ("n-1", lambda n: n - 1), ("floor(n/2)", lambda n: n // 2)]
    )
    spelling = draw.choice(["Sum_{{k={1}..{2}}} {0}", "sum({0}, k={1}..{2})"])
    formula = "a(n) = " + spelling.format(words, low, bound)
    check(draw, formula, lambda n: sum(f(n, k) for k in range(low, high(n) + 1)))


def composed(outer, inner):
    """The series of the sum of outer(k) inner^k, where inner(0) = 0."""
    result, term = [0] * COUNT, times([1], [1], COUNT)
    for k in range(COUNT):
        c = outer(k)
        result = [x + c * y if y else x for x, y in zip(result, term, strict=True)]
        term = times(inner, term, COUNT)
    return result


def function_of_x(draw):
    inner = [0, draw.choice([-2, -1, 1, 4]), *draw.integers(draw.randint(0, 1), 2)]
    u, e = text(inner, "x"), Fraction(draw.choice([-3, -1, 1]), draw.randint(1, 3))
    words, outer = draw.choice(
        [
            (f"(1 + {u})^({e})", lambda k: choose(e, k)),
            (f"(1/(1 - {u}))", lambda k: 1),
            (f"exp({u})", lambda k: Fraction(1, math.factorial(k))),
            (f"log(1 + {u})", lambda k: k and Fraction(-((-1) ** k), k)),
            (f"cos({u})", lambda k: Fraction((1, 0, -1, 0)[k % 4], math.factorial(k))),
            (f"arctan({u})", lambda k: k and Fraction((0, 1, 0, -1)[k % 4], k)),
        ]
    )
    return words, composed(outer, inner)


@case(3, "__init__")
def generating_functions(draw):
    words, a = function_of_x(draw)
    if draw.chance(0.5):
        (more, b), sign = function_of_x(draw), draw.choice("+*")
        words = f"{words} {sign} {more}"
        a = times(a, b, COUNT) if sign == "*" else [x + y for x, y in zip(a, b, strict=True)]
    if draw.chance(0.7):
        check(draw, f"G.f.: {words}", a.__getitem__)
    else:
        check(draw, f"E.g.f.: {words}", lambda n: a[n] * math.factorial(n))


@case(3, "__init__")
def implicit_functions(draw):
    """By Lagrange, A = x p(A) has the coefficients [x^(n-1)] p^n / n."""
    p = [draw.randint(1, 3), *draw.integers(draw.randint(0, 1), 3), draw.choice([-1, 1, 2])]
    if draw.chance(0.5):
        formula = f"a(n) = [x^n] {text(p, 'x')}^n"
        check(draw, formula, lambda n: power(p, n, n + 1)[n])
    else:
        implicit = f"G.f.: A(x) = x*{text(p, 'A(x)')}"
        formula = draw.choice([implicit, f"Series reversion of x/{text(p, 'x')}"])
        check(draw, formula, lambda n: n and divide(power(p, n, n)[n - 1], n))
