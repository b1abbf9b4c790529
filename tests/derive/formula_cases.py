"""Random formulas, each as text and as a function that evaluates it with Python's own numbers."""

import math
from fractions import Fraction
from typing import NamedTuple

COUNT = 60


class Undefined(Exception):
    pass


class Part(NamedTuple):
    text: str
    value: object  # a function of n and k


def binomial(top, bottom):
    if bottom < 0:
        return 0
    if top >= 0:
        return math.comb(top, bottom)
    return (-1) ** bottom * math.comb(bottom - top - 1, bottom)


def factorial(x):
    if x < 0:
        raise Undefined
    return math.factorial(x)


def over(x):
    if x == 0:
        raise Undefined
    return 1 / Fraction(x)


def rising(x, count):
    if count < 0:
        return over(math.prod(x - i for i in range(1, 1 - count)))
    return math.prod(x + i for i in range(count))


def linear(draw, of_n=(-1, 0, 1, 1, 2), of_k=(-2, -1, 0, 1, 1, 2), constants=(-3, 3)):
    a, b, c = draw.choice(of_n), draw.choice(of_k), draw.randint(*constants)
    if draw.random() < 0.05:
        c *= 8  # so that a line breaks the sum late
    text = " + ".join([*[f"{a}*n"] * bool(a), *[f"{b}*k"] * bool(b), str(c)])
    return Part(f"({text})", lambda n, k: a * n + b * k + c)


def rounded(draw, part):
    d = draw.choice([2, 2, 3])
    if draw.random() < 0.5:
        return Part(f"floor({part.text}/{d})", lambda n, k: part.value(n, k) // d)
    return Part(f"ceiling({part.text}/{d})", lambda n, k: -(-part.value(n, k) // d))


def factor(draw, has_k):
    of_k = {"of_k": (0,)} if not has_k else {}
    (x, f), (y, g) = (linear(draw, **of_k) for _ in range(2))
    u, h = linear(draw, (0, 1, 2), (0, 1) if has_k else (0,), (0, 3))  # never negative
    base, half = draw.choice([-2, -1, 2, 3]), Fraction(draw.choice([-3, -1, 1, 5]), 2)
    r, floor = rounded(draw, Part(u, h))
    return draw.choice(
        [
            *[Part(f"C({x}, {y})", lambda n, k: binomial(f(n, k), g(n, k)))] * 5,
            Part(f"binomial({u}, {y})", lambda n, k: binomial(h(n, k), g(n, k))),
            Part(f"{u}!", lambda n, k: factorial(h(n, k))),
            Part(f"(1/{x}!)", lambda n, k: over(factorial(f(n, k))) if f(n, k) >= 0 else 0),
            Part(f"({base})^{x}", lambda n, k: Fraction(base) ** f(n, k)),
            Part(x, f),
            Part(f"(1/({u} + 1))", lambda n, k: over(h(n, k) + 1)),
            Part(f"(1/(2*{x} + 1))", lambda n, k: over(2 * f(n, k) + 1)),
            Part(f"Pochhammer({x}, {u})", lambda n, k: rising(f(n, k), h(n, k))),
            Part(f"rf({half}, {y})", lambda n, k: rising(half, g(n, k))),
            Part(f"Catalan({u})", lambda n, k: binomial(2 * h(n, k), h(n, k)) // (h(n, k) + 1)),
            Part(f"{u}!!", lambda n, k: math.prod(range(h(n, k), 0, -2))),
            Part(f"{r}!", lambda n, k: factorial(floor(n, k))),
            Part(f"0^{u}", lambda n, k: 0 ** h(n, k)),
        ]
    )


def product(parts):
    text = "*".join(part.text for part in parts)
    return Part(text, lambda n, k: math.prod(part.value(n, k) for part in parts))


def closed_form(draw):
    count = draw.randint(1, 3)
    terms = [
        product([factor(draw, False) for _ in range(draw.randint(1, 3))]) for _ in range(count)
    ]
    text = " + ".join(term.text for term in terms)
    return Part(text, lambda n, k: sum(term.value(n, k) for term in terms))


def single_sum(draw):
    body = product([factor(draw, True) for _ in range(draw.choice([1, 2, 2]))])
    first, last = linear(draw, (0, 0, 0, 1), (0,), (0, 2)), linear(draw, (1, 1, 2), (0,))
    first, last = (rounded(draw, b) if draw.random() < 0.3 else b for b in (first, last))

    def value(n, _):
        return sum(body.value(n, k) for k in range(first.value(n, 0), last.value(n, 0) + 1))

    total = Part(f"(Sum_{{k={first.text}..{last.text}}} {body.text})", value)
    return product([factor(draw, False), total]) if draw.random() < 0.2 else total


def hypergeometric(draw):
    def parameter(slopes):
        a, c = draw.choice(slopes), Fraction(draw.randint(1, 6), draw.choice([1, 1, 2]))
        return f"{a}*n + {c}", lambda n: a * n + c

    step, shift = draw.choice([1, 1, 2]), draw.randint(0, 2)
    upper = [
        (f"({j} - n - {shift})/{step}", lambda n, j=j: Fraction(j - n - shift, step))
        for j in range(step)
    ]
    upper += [parameter([-1, 0, 1]) for _ in range(draw.randint(0, 1))]
    lower, z = (
        [parameter([0, 0, 1]) for _ in range(draw.randint(0, 1))],
        draw.choice([-2, -1, 1, 4]),
    )

    def value(n, _):
        total, term = 0, Fraction(1)
        for k in range(n + shift + 1):
            total += term
            term *= z * math.prod(a(n) + k for _, a in upper)
            term /= (k + 1) * math.prod(b(n) + k for _, b in lower)
        return total

    lists = (", ".join(text for text, _ in side) for side in (upper, lower))
    return Part("hypergeom([{}], [{}], {})".format(*lists, z), value)


# Power series, as lists of COUNT coefficients.


def times(a, b):
    return [sum(a[i] * b[n - i] for i in range(n + 1) if a[i]) for n in range(COUNT)]


def raised(a, r):
    """For a[0] = 1, from a f' = r a' f."""
    f = [Fraction(1)]
    for n in range(1, COUNT):
        f.append(
            sum((r * i - n + i) * a[i] * f[n - i] for i in range(1, n + 1) if a[i]) / Fraction(n)
        )
    return f


def composed(coefficient, a):
    """For a[0] = 0."""
    total, power = [0] * COUNT, [1] + [0] * (COUNT - 1)
    for i in range(COUNT):
        c = coefficient(i)
        total, power = [t + c * p for t, p in zip(total, power, strict=True)], times(a, power)
    return total


def small_polynomial(draw):
    """One that is 0 at 0."""
    c = [0, draw.choice([-2, -1, 0, 1, 3]), draw.choice([-1, 1, 2]) * (draw.random() < 0.6)]
    c[1] = c[1] if any(c) else 1
    return f"({c[1]}*x + {c[2]}*x^2)", c + [0] * (COUNT - 3)


FUNCTIONS = {
    "exp({})": lambda i: Fraction(1, math.factorial(i)),
    "log(1 + {})": lambda i: i and Fraction((-1) ** (i + 1), i),
    "sin({})": lambda i: i % 2 * Fraction((-1) ** (i // 2), math.factorial(i)),
    "cosh({})": lambda i: (1 - i % 2) * Fraction(1, math.factorial(i)),
    "arctan({})": lambda i: i % 2 and Fraction((-1) ** (i // 2), i),
    "BesselJ(0, 2*{})": lambda i: (1 - i % 2) * Fraction((-1) ** (i // 2), factorial(i // 2) ** 2),
    "hypergeom([1/2, 1/2], [1], 16*{})": lambda i: math.comb(2 * i, i) ** 2,
}


def algebraic(draw):
    """One that starts with 1."""
    (text, a), r = (
        small_polynomial(draw),
        Fraction(draw.choice([-3, -1, 1]), draw.choice([1, 2, 3])),
    )
    text, a = f"(1 + {text})^({r})", raised([1, *a[1:]], r)
    if draw.random() < 0.3:
        return f"(2/(1 + {text}))", raised([1, *(c / 2 for c in a[1:])], -1)
    return text, a


def series(draw, depth=1):
    kind = draw.choice(["algebraic", "function", *["+", "*"] * depth])
    if kind == "algebraic":
        return algebraic(draw)
    if kind == "function":
        pattern, (text, a) = draw.choice(list(FUNCTIONS)), small_polynomial(draw)
        if depth and draw.random() < 0.7:
            text, a = algebraic(draw)
            text, a = f"(x*{text})", [0, *a[:-1]]
        return pattern.format(text), composed(FUNCTIONS[pattern], a)
    (s, a), (t, b) = series(draw, 0), series(draw, 0)
    if kind == "*":
        return f"{s}*{t}", times(a, b)
    shift = draw.choice([0, 1, 25])
    return f"{s} + x^{shift}*{t}", [p + q for p, q in zip(a, [0] * shift + b, strict=False)]


def moving_coefficient(draw):
    """The text of [x^n] F(x)*G(x)^n, and its values."""
    (f, a), (g, b) = small_polynomial(draw), small_polynomial(draw)
    r, slope, shift = draw.choice([-1, 1]), draw.choice([-2, -1, 1, 2]), draw.randint(-2, 0)
    power, step, values = raised([1, *a[1:]], r), raised([1, *b[1:]], slope), []
    for n in range(COUNT):
        values.append(power[n + shift] if n + shift >= 0 else 0)
        power = times([int(c) for c in step], [int(c) for c in power])
    return f"[x^(n + {shift})] (1 + {f})^({r}) * (1 + {g})^({slope}*n)", values


def implicit(draw):
    """A = 1 + x P(A), and its solution by iteration."""
    c = [draw.randint(-1, 2) for _ in range(3)] + [draw.randint(0, 1)]
    powers = [[1] + [0] * COUNT, [1], [1], [1]]
    for n in range(1, COUNT):
        powers[1].append(sum(w * p[n - 1] for w, p in zip(c, powers, strict=True)))
        for e in (2, 3):
            powers[e].append(sum(powers[1][i] * powers[e - 1][n - i] for i in range(n + 1)))
    return f"A(x) = 1 + x*({' + '.join(f'{w}*A(x)^{e}' for e, w in enumerate(c))})", powers[1]
