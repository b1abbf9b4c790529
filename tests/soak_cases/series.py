"""Sums of series and their continuation, against long partial sums and mpmath's functions."""

from fractions import Fraction
from itertools import pairwise

import mpmath
from oracles import value_at

import linrec_flint as lf

from .cases import case
from .exact import Polynomial
from .rings import holds
from .sequences import random_ode

mp = mpmath.mp.clone()
mp.dps = 50


def real(x):
    return mp.mpf(x.numerator) / x.denominator


def check(ball, value, digits):
    parts = []
    for part in (mp.re(value), mp.im(value)):
        mantissa, exponent = map(int, abs(part).man_exp)
        parts.append(int(mp.sign(part)) * mantissa * Fraction(2) ** exponent)
    slack = (1 + sum(map(abs, parts))) / 10**40
    assert holds(ball, parts, digits, slack), f"{ball} is not {value} to {digits} digits"


def pfq(tops, bottoms, x):
    a, b = ([(y.numerator, y.denominator) for y in part] for part in (tops, bottoms))
    try:
        return mp.hyper(a, b, x, maxprec=2000)
    except ValueError:  # how mpmath meets an exact 0
        return mp.hyper(a, b, x, zeroprec=1000)


def positive(draw):
    return Fraction(draw.randint(1, 9), draw.randint(1, 4))


@case(10, "series_sum")
def hypergeometric_sums(draw):
    bottoms = [positive(draw) for _ in range(draw.randint(0, 2))]
    tops = [draw.fraction() for _ in range(draw.randint(0, len(bottoms) + 1))]
    reach, digits = 0.55 if len(tops) > len(bottoms) else 8, draw.randint(1, 30)
    xs = [
        complex(draw.uniform(-reach, reach), draw.uniform(-reach, reach))
        if draw.chance(0.3)
        else draw.randint(-8, 8) * reach / 8
        for _ in range(draw.choice([1, 1, 1, 2]))
    ]
    r = lf.hypergeometric(tops, bottoms)
    balls = r.series_sum(xs, digits=digits) if xs[1:] else [r.series_sum(xs[0], digits=digits)]
    for ball, x in zip(balls, xs, strict=True):
        check(ball, pfq(tops, bottoms, x), digits)


@case(4, "series_sum generating_function")
def solutions_of_equations(draw):
    """At 1/16 of the radius or less, 50 terms leave far under 10^-35."""
    (r, exact), digits = random_ode(draw, 50), draw.randint(1, 25)
    parts = [Fraction(draw.randint(-5, 5), 256), Fraction(draw.choice([0, 0, 1, -5]), 256)]
    total = value_at(exact, Polynomial.of(parts, Polynomial.GAUSSIAN))
    call = r.series_sum if draw.chance(0.5) else r.generating_function
    ball = call(complex(*parts) if parts[1] else parts[0], digits=digits)
    assert holds(ball, Polynomial.coefficients(total, 2), digits, Fraction(1, 10**35)), ball


@case(4, "series_sum generating_function")
def sums_of_combinations(draw):
    e, b, digits = draw.fraction(), positive(draw), draw.randint(1, 25)
    r, s, x = lf.hypergeometric([-e], []), lf.hypergeometric([], [b]), draw.randint(-6, 6) / 12
    f, g = (1 - mp.mpf(x)) ** real(e), pfq([], [b], x)
    combined, value = draw.choice(
        [
            lambda: (r - 2 * s, f - 2 * g),
            lambda: (r.convolve(s), f * g),
            lambda: (r.accumulate(), f / (1 - mp.mpf(x))),
            lambda: (r * s, pfq([-e], [b, 1], x)),
        ]
    )()
    call = combined.series_sum if draw.chance(0.5) else combined.generating_function
    check(call(x, digits=digits), value, digits)


@case(3, "series_sum")
def sums_on_the_circle(draw):
    digits, kind = draw.randint(1, 20), draw.randrange(3)
    if kind == 0:  # Gauss's theorem
        a, b = positive(draw), positive(draw)
        c = a + b + positive(draw)
        value = mp.gammaprod([real(c), real(c - a - b)], [real(c - a), real(c - b)])
        check(lf.hypergeometric([a, b], [c]).series_sum(1, digits=digits), value, digits)
    elif kind == 1:  # the binomial series, whose terms tend to 0
        e, x = positive(draw) - 1, draw.choice([-1, 1j, -1j])
        check(lf.hypergeometric([-e], []).series_sum(x, digits=digits), (1 - x) ** real(e), digits)
    else:  # Hurwitz's zeta function, with signs or without
        s, a, x = draw.randint(2, 3), positive(draw), draw.choice([1, -1])
        r = lf.hypergeometric([1] + [a] * s, [a + 1] * s)
        value = (mp.zeta(s, real(a / 2)) + x * mp.zeta(s, real((a + 1) / 2))) * real(a / 2) ** s
        check(r.series_sum(x, digits=digits), value, digits)


def off_the_axis(draw):
    return complex(draw.randint(-12, 12) / 4, draw.choice([-1, 1]) * draw.randint(1, 12) / 4)


@case(3, "generating_function")
def continuations(draw):
    a, b, c, digits = draw.fraction(), positive(draw), positive(draw), draw.randint(1, 20)
    x = draw.choice([off_the_axis(draw), -draw.randint(1, 40) / 4, -1000, 0.96875])
    value = pfq([a, b], [c], x)
    check(lf.hypergeometric([a, b], [c]).generating_function(x, digits=digits), value, digits)


@case(3, "generating_function")
def paths(draw):
    """log(1 - x) gains the angle that each segment makes at 1."""
    points = [0, *(off_the_axis(draw) for _ in range(draw.randint(2, 4)))]
    turns = [mp.mpc(1 - v) / (1 - u) for u, v in pairwise(points)]
    about_zero = [v / u for u, v in pairwise(points[1:])]  # a pole, on the other branches
    if any(abs(turn.imag) < 1e-9 and turn.real < 0 for turn in turns + about_zero):  # it meets one
        points, turns = points[:2], turns[:1]
    log, e, digits = sum(map(mp.log, turns)), draw.fraction(), draw.randint(1, 20)
    if draw.chance(0.5):
        r, value = lf.hypergeometric([-e], []), mp.exp(real(e) * log)
    else:
        r, value = lf.hypergeometric([1, 1], [2]), -log / points[-1]
    check(r.generating_function(points[-1], path=points[1:-1], digits=digits), value, digits)
