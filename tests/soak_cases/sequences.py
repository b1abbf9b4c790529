"""Recurrences: their terms and sums, their combinations, and guessing."""

import math
import pickle
from fractions import Fraction
from functools import partial
from itertools import accumulate, islice

from flint import nmod
from oracles import residue, value_at

import linrec_flint as lf

from .cases import case
from .draws import PRIMES, text
from .exact import Polynomial, divide, times
from .products import check_at_points
from .rings import (
    LARGE_PRIMES,
    RATIONAL,
    Polynomials,
    Rationals,
    ReducedPolynomials,
    ResiduesBesideFractions,
    any_ring,
)


def unrolled(coefficients, initial, count, offset=0):
    """So many terms from the offset on, with None from where they are undefined."""
    (lead, *rest), terms = coefficients, list(initial)
    for n in range(offset + len(terms), offset + count):
        if terms[-1] is None or value_at(lead, n) == 0:
            terms.append(None)
        else:
            total = sum(value_at(c, n) * terms[-lag] for lag, c in enumerate(rest, 1))
            terms.append(divide(-total, value_at(lead, n)))
    return terms


def random_sequence(draw, ring, count, regular=True, most=3, offset=0):
    """A recurrence, so many of its terms, and the product of what they were divided by."""
    order, longest = draw.randint(1, most), draw.randint(1, most)
    lead = [draw.randint(1, 4) for _ in range(draw.randint(1, longest))]
    lead[0] *= 1 if regular or draw.chance(0.8) else -draw.randint(1, 9)
    rest = [ring.elements(draw.randint(0, longest)) for _ in range(order - 1)]
    rest.append([*ring.elements(draw.randint(0, longest - 1)), 1])
    initial = ring.elements(order)
    given = [lead, *ring.given(rest)]
    r = lf.Recurrence.from_coefficients(given, ring.given(initial), offset=offset)
    divisors = math.prod(value_at(lead, offset + n) for n in range(order, count))
    return r, unrolled([lead, *rest], initial, count, offset), divisors


@case(90, "from_coefficients term __reduce__ __str__ __init__")
def terms(draw):
    ring, offset = any_ring(draw), draw.choice([0, 0, draw.randint(-9, 30)])
    ns = draw.indices(min(ring.longest, 60))
    r, exact, divisors = random_sequence(draw, ring, max(ns) + 1, False, offset=offset)
    if draw.chance(0.2):
        r = pickle.loads(pickle.dumps(r))
    elif ring.is_rational and draw.chance(0.2):
        r = lf.Recurrence(str(r))
    ring.check_each(r.term, [offset + n for n in ns], [exact[n] for n in ns], divisors)


@case(70, "constant")
def constant_terms(draw):
    """The oracle starts below the offset, where the library has to run backwards."""
    ring = any_ring(draw)
    order, ns = draw.randint(1, 6 if ring.is_rational else 3), draw.indices(min(ring.longest, 120))
    row, exact = ring.elements(order), ring.elements(order)
    back = draw.randint(0, 20) if ring.is_rational and row[-1] and draw.chance(0.3) else 0
    while len(exact) <= max(*ns, back + order):
        exact.append(sum(c * exact[-lag] for lag, c in enumerate(row, 1)))
    r = lf.Recurrence.constant(ring.given(row), ring.given(exact[back : back + order]))
    ring.check_each(r.term, [n - back for n in ns], [exact[n] for n in ns])


@case(12, "order degree coefficients initial offset __getitem__ __iter__")
def descriptions(draw):
    offset = draw.randint(0, 5)
    r, exact, _ = random_sequence(draw, Rationals(draw), 12, offset=offset)
    assert r.offset == offset and r.order == len(r.coefficients) - 1
    assert r.degree == max(map(len, r.coefficients)) - 1
    assert unrolled(r.coefficients, r.initial, 12, offset) == exact
    start, stop = sorted(draw.sample(range(12), 2))
    assert r[offset + start : offset + stop] == exact[start:stop]
    assert r[offset + stop] == exact[stop] and list(islice(r, stop)) == exact[:stop]


@case(10, "__init__")
def typed_equations(draw):
    """Rational coefficients, an extra term, and values in the text or beside it."""
    order, ns, base = draw.randint(1, 2), draw.indices(30), draw.choice([1, -1, 2, -3])
    parts = [
        ([*draw.integers(draw.randint(0, 1)), draw.randint(1, 3)], [draw.randint(1, 4), slope])
        for slope in draw.choices(range(3), k=order + 1)
    ]
    names = [f"({base})^n", *(f"a(n-{lag})" for lag in range(1, order + 1))]
    exact = draw.numbers(order)
    equation = "a(n) = " + " + ".join(
        f"{name}*{text(p)}/{text(q)}" for name, (p, q) in zip(names, parts, strict=True)
    )
    values = "".join(f", a({n}) = {x}" for n, x in enumerate(exact))
    r = lf.Recurrence(equation + values) if draw.chance(0.5) else lf.Recurrence(equation, exact[:])
    for n in range(order, max(ns) + 1):
        pairs = zip([base**n, *exact[: -order - 1 : -1]], parts, strict=True)
        exact.append(sum(divide(x * value_at(p, n), value_at(q, n)) for x, (p, q) in pairs))
    any_ring(draw, RATIONAL).check_each(r.term, ns, [exact[n] for n in ns])


@case(40, "partial_sum")
def partial_sums(draw):
    ring, offset = any_ring(draw), draw.choice([0, 0, 1, 3])
    ns = [offset + n for n in draw.indices(min(ring.longest, 30))[:4]]
    takes_fractions = isinstance(ring, ResiduesBesideFractions) or not hasattr(ring, "modulus")
    own = Rationals(draw) if draw.chance(0.3) and takes_fractions else ring
    r, exact, divisors = random_sequence(draw, own, max(ns) + 1, most=2, offset=offset)

    def definition(n, x):
        return value_at([0] * offset + exact[: n - offset], 0 if ring.is_zero(x) else x)

    check_at_points(draw, ring, r.partial_sum, definition, ns, divisors)


@case(8, "partial_sum")
def truncations(draw):
    ns, scale = draw.indices(25)[:3], draw.choice([1, 1, 2, -3])
    r, exact, _ = random_sequence(draw, Rationals(draw), max(ns) + 1, most=2)
    polynomials = [Polynomial.of([exact[j] * scale**j for j in range(n)]) for n in ns]
    ring = any_ring(draw, [Polynomials, ReducedPolynomials])
    ring.check_each(partial(r.partial_sum, x=f"{scale}x"), ns, polynomials)


@case(25, "__add__ __sub__ __neg__ __mul__ __rmul__ __pow__ accumulate convolve")
def combinations(draw):
    ring = any_ring(draw)
    ns = draw.indices(min(ring.longest, 20))
    count, c, k = max(ns) + 1, ring.element(), draw.randint(0, 3)
    (r, a, p), (s, b, q) = (random_sequence(draw, ring, count, most=2) for _ in range(2))
    a, b = a[:count], b[:count]
    combined, exact = draw.choice(
        [
            lambda: (r + s, [x + y for x, y in zip(a, b, strict=True)]),
            lambda: (r - s * ring.given(c), [x - c * y for x, y in zip(a, b, strict=True)]),
            lambda: (3 * -r, [-3 * x for x in a]),
            lambda: (r * s, [x * y for x, y in zip(a, b, strict=True)]),
            lambda: (r**k, [x**k for x in a]),
            lambda: (r.convolve(s), times(a, b, count)),
            lambda: (r.accumulate(), list(accumulate(a))),
        ]
    )()
    if draw.chance(0.2):
        x = draw.integer()
        sums = [value_at(exact[:n], 0 if ring.is_zero(x) else x) for n in ns]
        ring.check_each(partial(combined.partial_sum, x=x), ns, sums, p * q)
        return
    if ring.is_rational and draw.chance(0.4):
        try:
            combined = lf.Recurrence(str(combined))
        except lf.LimitError:  # a huge coefficient can put a root, and so a given value, too far
            assert max(abs(x) for p in r.coefficients + s.coefficients for x in p) > 10**9
    ring.check_each(combined.term, ns, [exact[n] for n in ns], p * q)


@case(8, "__truediv__ __rtruediv__ __pow__")
def quotients(draw):
    ring, ns = any_ring(draw, RATIONAL), draw.indices(25)
    count, c, k = max(ns) + 1, draw.number() or 1, draw.randint(1, 3)
    r, a, _ = random_sequence(draw, ring, count, most=2)
    step, first = [[draw.randint(1, 4), 1], [draw.randint(-20, 30), 2]], draw.number() or 1
    s, b = lf.Recurrence.from_coefficients(step, [first]), unrolled(step, [first], count)
    combined, exact = draw.choice(
        [
            lambda: (r / s, [divide(a[n], b[n]) if b[n] else None for n in ns]),
            lambda: (c / s, [divide(c, b[n]) if b[n] else None for n in ns]),
            lambda: (s**-k, [divide(1, b[n] ** k) if b[n] else None for n in ns]),
            lambda: (r / c, [divide(a[n], c) for n in ns]),
        ]
    )()
    ring.check_each(combined.term, ns, exact)


@case(5, "__eq__")
def comparisons(draw):
    """The equation times (1 + shift) has the same terms, unless the further value is changed."""
    order, error = draw.randint(1, 2), draw.choice([0, 0, 1])
    rows = [[draw.randint(1, 4), 1], *([*draw.integers(1), 1] for _ in range(order))]
    exact = unrolled(rows, draw.numbers(order), order + 1)
    earlier = [[0, 0], *([c - slope, slope] for c, slope in rows)]
    longer = [[p[0] + q[0], p[1] + q[1]] for p, q in zip([*rows, [0, 0]], earlier, strict=True)]
    r = lf.Recurrence.from_coefficients(rows, exact[:order])
    s = lf.Recurrence.from_coefficients(longer, [*exact[:order], exact[order] + error])
    assert (r == s) is (error == 0)


@case(10, "guess")
def guesses(draw):
    offset = draw.choice([0, 0, 1, 7])
    _, exact, _ = random_sequence(draw, Rationals(draw), 40, most=2, offset=offset)
    assert lf.guess(exact[:32], offset=offset)[offset : offset + 40] == exact


@case(12, "guess")
def guesses_mod_p(draw):
    if draw.chance(0.6):  # 2k terms fix a recurrence of order k, so no chance enters
        p, order = draw.choice(PRIMES + LARGE_PRIMES), draw.randint(1, 12)
        rows = [[1], *([c] for c in draw.integers(order - 1, 99)), [1]]
        exact, known = unrolled(rows, draw.integers(order, 99), 80), 4 * order + 26
    else:
        p, known = draw.choice(LARGE_PRIMES), 32
        exact = random_sequence(draw, Rationals(draw), 40, most=2)[1]
    exact = [residue(x, p) for x in exact]
    if p < 2**64 and draw.chance(0.3):
        r = lf.guess([nmod(x, p) for x in exact[:known]])
    else:
        r = lf.guess(exact[:known], mod=p)
    assert r.term(range(len(exact)), mod=p) == exact


@case(25, "hypergeometric")
def hypergeometric_terms(draw):
    ring, ns = any_ring(draw, RATIONAL), draw.indices(40)
    tops, bottoms = ([draw.fraction() for _ in range(draw.randint(0, 3))] for _ in range(2))
    exact = [1]
    for n in range(max(ns)):
        top, bottom = math.prod(a + n for a in tops), math.prod(b + n for b in [1, *bottoms])
        if exact[-1] is not None and not (top and exact[-1]):
            exact.append(0)
        else:
            exact.append(exact[-1] and (divide(exact[-1] * top, bottom) if bottom else None))
    ring.check_each(lf.hypergeometric(tops, bottoms).term, ns, [exact[n] for n in ns])


def random_ode(draw, count):
    """The sequence of an equation at an ordinary point x0, and so many Taylor coefficients.

    In t = x - x0, the polynomials have small coefficients, and no singular point has |t| < 1/2.
    """
    order, x0 = draw.randint(1, 2), draw.choice([0, 1, draw.fraction()])
    lead = [draw.randint(3, 5), *draw.integers(draw.randint(0, 2), 2)]
    ps = [*(draw.integers(draw.randint(0, 2), 3) for _ in range(order)), lead]
    right, values, t = draw.integers(draw.randint(0, 2)), draw.integers(order), f"(x - ({x0}))"
    names = ["y", "y'", "y''"]
    left = " + ".join(f"{text(p, t)}*{name}" for p, name in zip(ps, names, strict=False))
    equation = f"{left} = {text(right, t)}"
    if draw.chance(0.5):
        r = lf.Recurrence.from_ode(equation, values, x0=x0)
    else:
        stated = (f"{name}({x0}) = {y}" for name, y in zip(names, values, strict=False))
        r = lf.Recurrence.from_ode(", ".join([equation, *stated]))
    exact = list(map(Fraction, values))
    for n in range(count - order):  # compare the coefficients of t^n
        known = sum(
            c * math.perm(n - j + i, i) * exact[n - j + i]
            for i, p in enumerate(ps)
            for j, c in enumerate(p[: n + 1])
            if (i, j) != (order, 0)
        )
        wanted = right[n] if n < len(right) else 0
        exact.append(divide(wanted - known, lead[0] * math.perm(n + order, order)))
    return r, exact


@case(15, "from_ode")
def taylor_coefficients(draw):
    ns = draw.indices(25)
    r, exact = random_ode(draw, max(ns) + 1)
    any_ring(draw, RATIONAL).check_each(r.term, ns, [exact[n] for n in ns])
