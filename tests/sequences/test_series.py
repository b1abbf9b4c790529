import math
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq, fmpq_poly, nmod
from hypothesis import given
from hypothesis import strategies as st
from oracles import value_at

import linrec_flint as lf
from linrec_flint._numbers.scalars import Polynomial
from linrec_flint._sequences.analytic.disc import Disc
from linrec_flint._sequences.analytic.tails import Tail

F, R = Fraction, lf.Recurrence
MOTZKIN = "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2), a(0) = a(1) = 1"


@pytest.fixture(autouse=True)
def high_precision():
    with ctx.workprec(600):
        yield
        assert ctx.prec == 600


def ball(x):
    return acb(arb(fmpq(*x.as_integer_ratio()))) if isinstance(x, Fraction) else acb(x)


def check(r, x, expected, digits=40):
    got = r.series_sum(x, digits=digits)
    assert acb(got).overlaps(acb(expected))
    assert acb(expected).rel_accuracy_bits() > 200
    assert got.rel_accuracy_bits() >= digits * math.log2(10)


def log_power(m):
    """log(1-x)^m, whose recurrence has a dominant root of multiplicity m."""
    z, operator = fmpq_poly([1, -1]), [fmpq_poly([1])]
    for _ in range(m + 1):  # multiply by (1-x) d/dx
        pairs = zip([*operator, fmpq_poly()], [0, *operator], strict=True)
        operator = [z * (p.derivative() + q) for p, q in pairs]
    equation = " + ".join(f"({p})*y" + "'" * i for i, p in enumerate(operator))
    return R.from_ode(equation + " = 0", [0] * m + [(-1) ** m * math.factorial(m)])


FUNCTIONS = {  # each converges for |x| < 1
    "arctan": (lambda: R.from_ode("(1+x^2)*y' = 1", [0]), acb.atan),
    "log^2": (lambda: log_power(2), lambda x: (1 - x).log() ** 2),
    "irregular": (lambda: R.from_ode("(1-x)^2*y' = y", [1]), lambda x: (x / (1 - x)).exp()),
    "four roots": (lambda: R.from_ode("(1-x^4)*y' = 2x^3*y", [1]), lambda x: (1 - x**4).rsqrt()),
    "mixed signs": (
        lambda: R.from_ode("2(1-x+x^2)*y' = (1-2x)*y", [1]),
        lambda x: (1 - x + x * x).rsqrt(),
    ),
    "high pole": (
        lambda: R.from_ode("(1-x)*y' = (61-x)*y", [1]),
        lambda x: x.exp() / (1 - x) ** 60,
    ),
    "dilogarithm": (lambda: lf.hypergeometric([1, 1, 1], [2, 2]), lambda x: x.polylog(2) / x),
    "jordan": (lambda: R.constant([3, -3, 1], [0, 1, 4]), lambda x: x * (1 + x) / (1 - x) ** 3),
    "forced": (lambda: R("a(n) = a(n-1) + n, a(0) = 0"), lambda x: x / (1 - x) ** 3),
    "negative offset": (
        lambda: R("(n+4)*a(n) = (n+3)*a(n-1)", [1], offset=-3),
        lambda x: -(1 - x).log() / x**4,
    ),
}


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("x", [F(1, 3), -0.9, F(99, 100), 0.6 + 0.7j, F(1, 10**40)])
def test_inside_the_unit_disc(name, x):
    build, function = FUNCTIONS[name]
    check(build(), x, function(ball(x)), 25)


CONVERGENT = {  # on the circle; the other series diverge there
    "arctan": [1, -1],
    "log^2": [-1, 1j],
    "mixed signs": [1, -1, 1j],
    "dilogarithm": [1, -1, 1j],
    "negative offset": [-1, 1j],
}


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("x", [1, -1, 1j, F(10**60 + 1, 10**60), 7.5, arb(1), arb(0.9, 0.2)])
def test_edge_and_beyond(name, x):
    build, function = FUNCTIONS[name]
    if any(ball(x) == point for point in CONVERGENT.get(name, [])):
        check(build(), x, function(ball(x)), 15)
        return
    with pytest.raises(lf.UndefinedError, match="radius is 1;"):
        build().series_sum(x)


@pytest.mark.parametrize("x", [F(1, 10), -200, 300, 40j, -3.5 + 2j])
def test_entire_functions(x):
    check(lf.hypergeometric([], []), x, ball(x).exp())
    check(R.from_ode("x*y'' + y' + x*y = 0", [1]), x, ball(x).bessel_j(0))
    check(R.from_ode("y' = (1 - x/8)*y", [1]), x, (ball(x) - ball(x) ** 2 / 16).exp())
    check(R.from_ode("y'' = x*y", [1, 0]), x, (ball(x) ** 3 / 9).hypgeom_0f1(ball(F(2, 3))))


@pytest.mark.parametrize("x", [F(9, 10), -0.75, 0.5 + 0.5j])
def test_a_root_of_high_multiplicity(x):
    check(log_power(5), x, (1 - ball(x)).log() ** 5, 25)


def test_constant_balls_must_converge_throughout():
    with pytest.raises(lf.UndefinedError, match="too wide"):
        R.constant([arb(-1, 0.2)], [1]).series_sum(F(9, 10), digits=1)


def test_heavy_cancellation():
    check(lf.hypergeometric([], []), -5000, arb(-5000).exp())
    check(lf.hypergeometric([-900], []), 1 - F(1, 10**9), arb(10) ** -8100)


def test_terms_that_fall_and_rise_again():
    c = F(-200) + F(1, 10**150)
    with ctx.workprec(3000):
        check(lf.hypergeometric([1], [c]), 20, acb(20).hypgeom_1f1(1, ball(c)))


def test_huge_parameters_need_few_terms():
    with lf.options(max_time=1):
        check(lf.hypergeometric([-(10**15)], []), F(1, 10**15), (1 - arb(10) ** -15) ** 10**15)
        expected = sum(arb(0.75) ** n / math.comb(10**12 + n, n) * 1 for n in range(30))
        check(lf.hypergeometric([1, 1], [10**12 + 1]), 0.75, expected)


def test_balls_as_input():
    x, a = arb.pi() / 10, arb(2).sqrt()
    check(R(MOTZKIN), x, (1 - x - (1 - 2 * x - 3 * x * x).sqrt()) / (2 * x * x))
    check(lf.hypergeometric([a, 1j], [3]), acb(x, x), acb(x, x).hypgeom_2f1(a, 1j, 3))
    check(lf.hypergeometric([1j], []), x, acb(1 - x) ** -1j)
    check(lf.hypergeometric([a], []), 0.5j, acb(1 - 0.5j) ** -a)
    check(lf.hypergeometric([-1, a], []), 50, 1 - 50 * a)
    check(R.constant([a, -0.5], [1, a]), 1j, 1 / (0.5 - acb(0, a)))
    legendre = R.from_coefficients([[0, 1], [a / 2, -a], [-1, 1]], [1, a / 2])
    check(legendre, 0.9, (1 - a * 0.9 + arb(0.9) ** 2).rsqrt())


def test_a_ball_holds_the_values_at_its_ends():
    got = R.from_ode("(1+x^2)*y' = 1", [0]).series_sum(arb(0.5, 2.0**-30), digits=5)
    assert all(got.contains(arb(0.5 + side * 2.0**-30).atan()) for side in (-1, 1))
    with pytest.raises(lf.InputError, match="digits"):
        R(MOTZKIN).series_sum(arb(0.25, 0.001))


def test_sums_that_are_zero():
    got = R("(n-1)*n*a(n) = n*a(n-1)", {0: 0, 1: 0}).series_sum(3)
    assert got == 0
    assert lf.hypergeometric([-7], []).series_sum(1) == 0
    assert R.constant([1], [1, -2]).series_sum(F(1, 3)) == 0
    got = lf.hypergeometric([3], [2]).series_sum(-2, digits=30)  # (1 + x/2) exp(x)
    assert got.contains(0)
    assert got.rad() < 1e-30


def test_series_that_end():
    check(lf.hypergeometric([-3, 1, 1], []), 10, 1 - 30 + 1200 - 36000)
    check(R.from_ode("(1-x^2)*y'' - 2x*y' + 20y = 0", [3, 0]), 5, 35 * 5**4 - 30 * 25 + 3)
    check(R.from_ode("(1+x+x^2)*y' = 3(1+2x)*y", [1]), 2j, (2j - 3) ** 3)
    with pytest.raises(lf.UndefinedError, match="radius is 1;"):
        R.from_ode("(1-x^2)*y'' - 2x*y' + 20y = 0", [3, 1]).series_sum(5)


def test_radius_zero():
    r = R("a(n) = n*a(n-1)", [3])
    assert r.series_sum(0) == 3
    with pytest.raises(lf.UndefinedError, match="radius is 0;"):
        r.series_sum(1e-300)


def test_edge_is_decided_exactly():
    fibonacci, terms = R.constant([1, 1], [0, 1]), [0, 1]
    while len(terms) < 403:
        terms.append(terms[-1] + terms[-2])
    inside, outside = F(terms[400], terms[401]), F(terms[401], terms[402])
    check(fibonacci, inside, ball(inside / (1 - inside - inside**2)))
    with pytest.raises(lf.UndefinedError, match=r"radius is 0\.618033988749895;"):
        fibonacci.series_sum(outside)
    with pytest.raises(lf.UndefinedError, match=r"radius is 0\.2;"):
        R.constant([3 + 4j], [1]).series_sum(F(1, 5))


@pytest.mark.parametrize("gap", [F(1, 10**14), F(1, 10**80)])
def test_limits(gap):
    x = ball(F(1, 3) - gap)
    check(R(MOTZKIN), F(1, 3) - gap, (1 - x - (1 - 2 * x - 3 * x * x).sqrt()) / (2 * x * x))
    check(log_power(2), 1 - gap, ball(gap).log() ** 2)
    with pytest.raises(lf.LimitError):
        lf.hypergeometric([], []).series_sum(1 / gap)
    with pytest.raises(lf.LimitError):
        R(MOTZKIN).series_sum(F(1, 5), digits=int(1 / gap))


def test_bad_input():
    with pytest.raises(lf.UndefinedError, match="n = 4"):
        lf.hypergeometric([1], [-3]).series_sum(F(1, 10**30))
    with pytest.raises(lf.UndefinedError):
        R("a(n) = a(n-1)", [1], offset=-1).series_sum(0)
    for x, digits in [(nmod(1, 7), 15), (0.1, 0), (0.1, None), (math.nan, 15)]:
        with pytest.raises(lf.InputError):
            R(MOTZKIN).series_sum(x, digits=digits)


@st.composite
def recurrences(draw):
    degree = draw(st.integers(0, 2))
    row = st.lists(st.integers(-4, 4), min_size=degree + 1, max_size=degree + 1)
    lead = [draw(st.integers(1, 5)) for _ in range(degree + 1)]
    rest = draw(st.lists(row, min_size=1, max_size=3).filter(lambda rows: any(rows[-1])))
    return [lead, *rest], [draw(st.integers(-5, 5)) for _ in rest]


@given(recurrences(), st.sampled_from([0.2, 0.5, 0.8]), st.sampled_from([1, -1]))
def test_bound_holds_from_every_index(recurrence, share, sign):
    rows, initial = recurrence
    coefficients = [Polynomial(row) for row in rows]
    radius = Disc(coefficients).radius
    x = F(sign * share * (float(radius) if radius.is_finite() else 3)).limit_denominator(1000)
    point, terms = fmpq(*x.as_integer_ratio()), list(map(fmpq, initial))
    for n in range(len(terms), 500):
        rest = sum(value_at(row, n) * terms[n - j] for j, row in enumerate(rows) if j)
        terms.append(-rest / value_at(rows[0], n))
    terms = [arb(a) * arb(point) ** n for n, a in enumerate(terms)]
    tail, finite = Tail(coefficients, point, radius), 0
    for n in (len(initial), 5, 10, 30, 100, 300):
        for split in (tail._plain, tail._fitted):
            bound = tail.bound(n, terms[n - len(initial) : n][::-1], split)
            finite += bound.is_finite()
            assert not bound < sum(map(abs, terms[n:]))
    assert finite
    got = R.from_coefficients(rows, initial).series_sum(x, digits=12)
    assert got.overlaps(sum(terms) + arb(0, 1e-20))


def test_a_convolution_is_summed_through_its_factors():
    motzkin = lf.Recurrence("(n+2)a(n) = (2n+1)a(n-1) + 3(n-1)a(n-2)", [1, 1])
    catalan = lf.Recurrence("(n+1)a(n) = (4n-2)a(n-1)", [1])
    value = motzkin.convolve(motzkin).convolve(catalan).series_sum(Fraction(6, 25), digits=30)
    with ctx.workdps(50):
        x = arb(6) / 25
        expected = ((1 - x - (1 - 2 * x - 3 * x**2).sqrt()) / (2 * x**2)) ** 2 * 5 / 3
    assert value.overlaps(expected) and value.rel_accuracy_bits() >= 99
    doubling, cancelling = lf.Recurrence.constant([2], [1]), lf.Recurrence.constant([], [1, -2])
    assert doubling.convolve(cancelling).series_sum(3) == 1
    with pytest.raises(lf.UndefinedError, match=r"radius is 0\.25;"):
        motzkin.convolve(catalan).series_sum(Fraction(3, 10))


@pytest.mark.parametrize("digits", [13, 100])
def test_a_sum_whose_single_steps_lose_more_bits_than_its_terms_gain(digits, method):
    ball = lf.hypergeometric([1], []).series_sum(Fraction(7, 10), digits=digits)
    with ctx.workprec(1000):
        assert (3 * ball).contains(10) and ball.rad() * 10**digits < 3
