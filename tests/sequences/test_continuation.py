"""Generating functions along paths, held against Arb's own special functions."""

import math
import random
from fractions import Fraction

import pytest
from flint import acb, acb_series, arb, ctx, fmpq, nmod

import linrec_flint as lf
from linrec_flint._numbers import Polynomial
from linrec_flint._sequences.analytic import calls, continuation, steps
from linrec_flint._sequences.analytic.equation import Equation
from linrec_flint._sequences.analytic.local import basis

F, R, H = Fraction, lf.Recurrence, lf.hypergeometric
MOTZKIN = "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2), a(0) = a(1) = 1"
CATALAN = "(n+1)*a(n) = (4n-2)*a(n-1), a(0) = 1"
GAUSS = [F(1, 3), F(1, 5)], [F(3, 7)]
LOOP_ROUND_ONE = [0.5, 1 - 0.5j, 1.5, 1 + 0.5j]


@pytest.fixture(autouse=True)
def high_precision():
    with ctx.workprec(800):
        yield
        assert ctx.prec == 800


@pytest.fixture(autouse=True)
def no_zeta_values(monkeypatch):
    """Sums such as that of 1/n^2 are good tests of continuation, so they must reach it."""
    monkeypatch.setattr(calls, "as_zeta_sum", lambda *_: None)


def ball(x):
    return acb(arb(fmpq(*x.as_integer_ratio()))) if isinstance(x, Fraction) else acb(x)


def agree(got, expected, digits=30):
    assert acb(got).overlaps(acb(expected))
    assert acb(expected).rel_accuracy_bits() > digits * math.log2(10) + 40
    assert got.rel_accuracy_bits() >= digits * math.log2(10)


def check(r, x, expected, digits=15, path=None):
    got = r.generating_function(x, digits=digits, path=path)
    agree(got, expected, digits)
    return got


def gauss(x, upper=GAUSS[0], lower=GAUSS[1]):
    (a, b), (c,) = upper, lower
    whole = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
    flags = {name: isinstance(v, Fraction) and v.denominator == 1 for name, v in whole.items()}
    return ball(x).hypgeom_2f1(ball(a), ball(b), ball(c), **flags)


def motzkin(x):
    x = ball(x)
    return (1 - x - (1 - 3 * x).sqrt() * (1 + x).sqrt()) / (2 * x * x)


@pytest.mark.parametrize("seed", range(20))
def test_random_parameters_and_points(seed):
    rng = random.Random(seed)
    a, b, c = (F(rng.randint(-40, 40), rng.choice([1, 2, 3, 6])) for _ in range(3))
    c = c if c.denominator > 1 else abs(c) + 1
    x = rng.choice(
        [
            complex(rng.uniform(-4, 4), rng.uniform(-4, 4)),
            -F(rng.randint(1, 10**4), 97),
            1 - F(1, 7 ** rng.randint(1, 20)),
        ]
    )
    got = check(H([a, b], [c]), x, gauss(x, [a, b], [c]), 20)
    assert isinstance(got, acb if isinstance(x, complex) else arb)


FUNCTIONS = {
    "arctan": (lambda: R.from_ode("(1+x^2)*y' = 1", [0]), acb.atan),
    "irregular": (lambda: R.from_ode("(1-x)^2*y' = y", [1]), lambda x: (x / (1 - x)).exp()),
    "trilogarithm": (lambda: R("a(n) = 1/n^3 for n >= 1"), lambda x: x.polylog(3)),
    "elliptic": (lambda: H([0.5, 0.5], [1]), lambda x: 2 * x.elliptic_k() / arb.pi()),
    "fibonacci": (lambda: R.constant([1, 1], [0, 1]), lambda x: x / (1 - x - x * x)),
    "forced": (lambda: R("a(n) = a(n-1) + n, a(0) = 0"), lambda x: x / (1 - x) ** 3),
    "bessel": (lambda: R.from_ode("x*y'' + y' + x*y = 0", [1]), lambda x: x.bessel_j(0)),
    "laurent": (
        lambda: R("(n+4)*a(n) = (n+3)*a(n-1)", [1], offset=-3),
        lambda x: -(1 - x).log() / x**4,
    ),
    "late start": (
        lambda: R("a(n) = 1/n for n >= 70"),
        lambda x: -(1 - x).log() - sum(x**n / n for n in range(1, 70)),
    ),
    "far value": (
        lambda: R("n*a(n) = (n-1)*a(n-1)", {0: 7, 1: 1, 30: F(2, 30)}),
        lambda x: 7 - 2 * (1 - x).log() - sum(x**n / n for n in range(1, 30)),
    ),
    "complex": (lambda: H([1j, 0.5], [2 + 1j]), lambda x: x.hypgeom_2f1(1j, 0.5, 2 + 1j)),
}


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("x", [F(-3, 2), 2.5 + 0.5j])
def test_outside_the_disc(name, x):
    build, function = FUNCTIONS[name]
    check(build(), x, function(ball(x)), 20)


@pytest.mark.parametrize("x", [-(10**40), 1 - F(1, 10**80), 2 + 1e-40j, 2 - 1e-40j, 1 + 1e-9j])
def test_far_points_and_near_misses(x):
    check(H(*GAUSS), x, gauss(x))
    check(H([0.5, 0.5], [1]), x, 2 * ball(x).elliptic_k() / arb.pi())


@pytest.mark.parametrize("route", [continuation._by_steps, continuation._in_another_variable])
@pytest.mark.parametrize("is_shortcut", [False, True])
def test_each_way_to_a_far_point(route, is_shortcut, monkeypatch):
    monkeypatch.setattr(continuation, "choose", lambda _, job: route(job))
    monkeypatch.setattr(
        continuation, "_cheaper", lambda steps, plan: [lambda: plan] if is_shortcut else list(steps)
    )
    check(H(*GAUSS), -10, gauss(-10))
    check(H(*GAUSS), 8, gauss(acb(8, 1e-200)) + acb(arb(0, 1e-99), arb(0, 1e-99)), path=[1j])
    check(R("a(n) = 1/n^2 for n >= 1"), 9j, acb(9j).polylog(2))


def test_points_with_many_digits():
    with ctx.workdps(700):
        x = arb.pi() / 8
        agree(H(*GAUSS).series_sum(x, digits=600), gauss(x), 600)
        check(H(*GAUSS), acb(-4 * x, x), gauss(acb(-4 * x, x)), 400)
        check(H([], []), 40 * x, (40 * x).exp(), 600)
        long = 1 - F(2**700 + 1, 3**450)
        check(H(*GAUSS), long, gauss(long), 400)
        assert "continuation" in lf.estimate(H(*GAUSS).series_sum, x, digits=600).route


def test_a_ball_holds_the_values_at_its_ends():
    for r, function in (FUNCTIONS["arctan"], FUNCTIONS["trilogarithm"]):
        got = r().generating_function(arb(-7, 2.0**-30), digits=5)
        assert all(got.contains(function(acb(-7 + s * 2.0**-30)).real) for s in (-1, 1))
    with pytest.raises(lf.InputError, match="digits"):
        H(*GAUSS).generating_function(arb(-7, 1e-5))


def test_a_ball_round_zero():
    x = arb(0, 1e-40)
    for r in (H(*GAUSS), R.constant([1, 1], [1, 1])):
        got = r.series_sum(x, digits=30)
        assert got.contains(1 + r[1].numerator * arb(9e-41) / r[1].denominator)
        assert got.rad() < 1e-30
        assert r.partial_sum(9, x).overlaps(got)


def test_balls_as_coefficients_and_values():
    a, b = arb(2).sqrt(), arb.pi()
    check(H([a, 0.5], [b]), -3, acb(-3).hypgeom_2f1(a, 0.5, b))
    agree(H([a, 0.5], [b]).series_sum(1, digits=30), acb(1).hypgeom_2f1(a, 0.5, b))
    check(R.from_ode("(1+x^2)*y'' + 2x*y' = 0", [a, b]), 3, a + b * arb(3).atan())
    legendre = R.from_coefficients([[0, 1], [a / 2, -a], [-1, 1]], [1, a / 2])
    check(legendre, 3, (10 - 3 * a).rsqrt())


def test_homotopic_paths_agree():
    r, x = R(MOTZKIN), -2 - 1j
    paths = [1 + 1j, 1 - 1j], [0.25j, 0.5 + 1e-9j, 4, 3 - 5j, -1j, -1j]
    first, second = (r.generating_function(x, digits=30, path=path) for path in paths)
    assert first.overlaps(second)
    agree(first, 1 / ball(x) ** 2 / motzkin(x))  # the other root of the quadratic
    check(r, x, motzkin(x), path=[0.2, -0.5, 0, 1j, 0.1])


def test_loops_give_the_known_monodromy():
    x, two_pi_i = F(1, 2), acb(0, 2 * arb.pi())
    log = R("a(n) = 1/n for n >= 1")
    check(log, x, arb(2).log() - 2 * two_pi_i, path=LOOP_ROUND_ONE * 2)
    check(log, 0, two_pi_i, path=LOOP_ROUND_ONE[::-1])
    check(log, 0, -two_pi_i, path=[*LOOP_ROUND_ONE, -0.1, 0.001])
    dilog = R("a(n) = 1/n^2 for n >= 1")
    turned = ball(x).polylog(2) - two_pi_i * ball(x).log()
    check(dilog, x, turned, path=LOOP_ROUND_ONE)
    check(dilog, x, turned - two_pi_i**2, path=[*LOOP_ROUND_ONE, 0.5j, -0.5, -0.5j])
    tiny = F(1, 10**100)  # twice round 1, and then half round, all far inside its disc
    spiral = [1 - 1e-9j, 1 + F(1, 10**20), 1 + 1e-30j, 1 - F(1, 10**40)] * 2 + [1 - 1e-50j]
    near = ball(1 + tiny)
    check(dilog, 1 + tiny, near.polylog(2).real - 2.5 * two_pi_i * near.log(), 120, path=spiral)
    assert "in 2 steps" in lf.estimate(dilog.generating_function, 1 + tiny, path=spiral).route
    with pytest.raises(lf.UndefinedError, match="no finite limit"):
        dilog.generating_function(0, path=LOOP_ROUND_ONE)
    with pytest.raises(lf.UndefinedError, match="no finite limit"):
        R(CATALAN).generating_function(0, path=[0.25 - 0.25j, 0.5, 0.25 + 0.25j])
    laurent = R("a(n) = 1/(n+2) for n >= -1")
    with pytest.raises(lf.UndefinedError, match="no finite limit"):
        laurent.generating_function(0, path=LOOP_ROUND_ONE)


def test_limits_at_regular_singular_points():
    check(R(MOTZKIN), F(1, 3), 3)
    check(R(MOTZKIN), -1, 1)
    check(R("a(n) = 1/n^5 for n >= 1"), 1, arb(5).zeta())
    check(H([F(1, 3), F(1, 5)], [F(13, 7)]), 1, gauss(1, lower=[F(13, 7)]))
    check(H([1j, 0.5], [2 + 1j]), 1, acb(1).hypgeom_2f1(1j, 0.5, 2 + 1j))
    got = R.from_ode("(1+x^2)*y' = x*y + 1", [1]).generating_function(1j)  # x + sqrt(1 + x^2)
    agree(got, acb(1j), 15)


def test_watsons_integral():
    returns = R("36n^3 a(n) = 2(2n-1)(10n^2-10n+3) a(n-1) - (n-1)(2n-1)(2n-3) a(n-2)", [1, F(1, 6)])
    gammas = math.prod(arb(fmpq(k, 24)).gamma() for k in (1, 5, 7, 11))
    agree(returns.series_sum(1, digits=40), arb(6).sqrt() / 32 / arb.pi() ** 3 * gammas, 40)


def test_irrational_exponents():
    r = R.from_ode("(1-x)^2*y'' + 3(1-x)*(-y') + 2y = 2", [0, 1])  # exponents -1 ± i
    with pytest.raises(lf.UndefinedError, match="no finite limit"):
        r.generating_function(1)
    r = R.from_ode("(1-x)^2*y'' + 3(1-x)*y' + 2y = 10", [6, -2])  # exponents 2 ± sqrt(2)
    check(r, 1, 5)
    t = arb(2) ** -40
    check(r, 1 - F(1, 2**40), 5 + t * t * (t ** arb(2).sqrt() + t ** -arb(2).sqrt()) / 2)


@pytest.mark.parametrize(
    ("r", "x"),
    [
        (H(*GAUSS), 1),
        (H([0.5, 0.5], [1]), 1),
        (R.constant([2], [1]), 0.5),
        (H([1j], []), 1),  # it has the modulus 1, and turns for ever
    ],
)
def test_no_limit(r, x):
    with pytest.raises(lf.UndefinedError, match="has no finite limit"):
        r.generating_function(x)


@pytest.mark.parametrize(
    ("r", "x", "path", "name"),
    [
        (H(*GAUSS), 3, None, "1"),
        (H(*GAUSS), -3, [1], "1"),
        (R(CATALAN), 3, [-1], "1/4"),
        (H(*GAUSS), 3 - 1j, [-1 + 1j], "1"),
        (R.constant([1, 1], [0, 1]), 1, None, "0.618033988749895"),
        (R.from_ode("(1+x^2)*y' = 1", [0]), -3j, None, "-i"),
        (R(MOTZKIN), arb.pi(), None, "1/3"),
        (R.constant([3, -2], [1, 1 + F(1, 10**90)]), F(3, 4), None, "1/2"),
    ],
)
def test_a_point_on_the_way_is_named_and_the_offered_path_works(r, x, path, name):
    with pytest.raises(lf.UndefinedError, match=f"singular point {name} of") as caught:
        r.generating_function(x, path=path, digits=10)
    offer = [complex(z) for z in str(caught.value).split("path=[")[1][:-1].split(",")]
    assert r.generating_function(x, path=offer, digits=10).is_finite()


def test_points_of_the_equation_alone_do_not_stand_in_the_way():
    assert R.constant([3, -2], [1, 1]).generating_function(F(3, 4)) == 4
    assert R.constant([3, -2], [1, 1]).generating_function(0.5) == 2
    for x in (0.5, arb(0.5, 1e-60), 0.75):
        check(R.constant([3, -2], [1j, 1j]), x, 1j / (1 - ball(x)))
    log, catalan, factorials = R("a(n) = -(-1)^n/n for n >= 1"), R(CATALAN), H([1, 1], [])
    hidden = R.from_coefficients((log + catalan).coefficients, log[1:40], offset=1)
    check(hidden, 7, arb(8).log())
    check(hidden, F(1, 4), arb(1.25).log())
    hidden = R.from_coefficients((log + factorials).coefficients, log[1:40], offset=1)
    check(hidden, 2, arb(3).log())


@pytest.mark.parametrize(("x", "path"), [(3, None), (4, None), (4, [3]), (arb(3, 1e-60), [3])])
def test_an_apparent_point(x, path):
    r = R.from_ode("(x-3)*(1+x)*y' = (1+x + (x-3)/3)*(y - 1)", [-2])
    got = check(r, x, 1 + (x - 3) * (1 + arb(x)).root(3), 15, path)
    assert isinstance(got, arb)


def test_an_irrational_apparent_point():
    r = R.from_ode("(x^2-2)*(1+x)*y' = (2x*(1+x) + (x^2-2)/3)*y", [-2])
    check(r, 2, 2 * arb(3).root(3), 15)


def test_a_pole_of_another_branch():
    def sum_of(weight):  # (weight sqrt(1-x) + 2) / (3+x)
        root = H([F(-1, 2)], []) * weight + R.constant([], [2])
        series = root.convolve(R.constant([F(-1, 3)], [F(1, 3)]))
        return R.from_coefficients(series.coefficients, series[0:10])

    check(sum_of(-1), -8, arb(1) / 5, 15)
    for weight in (1, -1 - F(1, 10**200)):
        with pytest.raises(lf.UndefinedError, match="singular point -3 of"):
            sum_of(weight).generating_function(-8)
    with pytest.raises(lf.UndefinedError, match="balls cannot prove"):
        sum_of(-1).generating_function(-3)


def test_a_sum_is_continued_by_its_operands():
    log, late = R("a(n) = 1/n for n >= 1"), R("a(n) = 1/n^2 for n >= 3")
    x, weight = acb(-2), acb(arb.pi(), 1)
    expected = weight * (-(1 - x).log() - x - x * x / 2) + x.polylog(2) - x - x * x / 4
    check(weight * log + late, -2, expected, 15)
    check(log + R("a(n) = -1/n - (-1)^n/n for n >= 1"), 3, arb(4).log(), 15)


def test_large_parameters():
    with ctx.workprec(3000):
        check(H([253, 502], [254]), -1, gauss(-1, [F(253), F(502)], [F(254)]), 15)
    expected = arb(1001).gamma() * arb(0.5).gamma() / arb(500.5).gamma() / arb(501).gamma()
    check(H([500.5, 500], [1001]), 1, expected, 15)


@pytest.mark.parametrize("method", ["naive", "strassen"])
def test_terms_or_trees(method):
    with lf.options(method=method):
        check(H([0.5, 0.5], [1]), 1.25 + 0.125j, 2 * acb(1.25, 0.125).elliptic_k() / arb.pi(), 15)
        check(R("a(n) = 1/n^3 for n >= 1"), 1, arb(3).zeta(), 15)


@pytest.mark.parametrize("method", ["auto", "strassen"])
@pytest.mark.parametrize("t", [fmpq(1, 2), fmpq(1, 50)])
def test_few_terms_and_their_tail_bounds_hold_the_local_solutions(t, method, monkeypatch):
    """The guard bits of a whole call would hide a bound that is too small."""
    monkeypatch.setattr(steps, "SPARE_BITS", 100)
    x, polynomials = acb_series([t, 1], prec=3), lambda *rows: list(map(Polynomial, rows))
    log, pole = (x / t).log(), 1 / (1 - x)
    cases = [  # each equation's coefficients, and its local solutions at 0
        (polynomials([-1, -14], [0, 3, -3]), [(log / 3).exp() * pole**5]),
        (polynomials([-1, 1], [1, -4, 3], [0, 1, -2, 1]), [pole, pole * log]),
    ]
    for coefficients, solutions in cases:
        families = basis(Equation(coefficients, Polynomial(), []).at(fmpq(0)))
        with ctx.workprec(101), lf.options(method=method):
            got = steps.plan_derivatives(families, t, 3, arb(1), steps.Branch(t)).execute()
        for column, solution in enumerate(solutions):
            for j, expected in enumerate(solution.coeffs()):
                assert got[j, column].contains(expected)
                assert got[j, column].is_finite() and got[j, column].rel_accuracy_bits() < 90


def test_a_convolution_is_continued_by_its_factors():
    r = R(MOTZKIN).convolve(H([arb(2).sqrt()], []))
    check(r, F(1, 3), 3 * (arb(2) / 3) ** -arb(2).sqrt())
    with pytest.raises(lf.UndefinedError, match="singular point 1/3"):
        r.generating_function(0.5)


def test_refusals():
    with pytest.raises(lf.UndefinedError, match="radius 0"):
        R("a(n) = n*a(n-1)", [1]).generating_function(-1)
    with pytest.raises(lf.UndefinedError, match="irregular"):
        R.from_ode("(1-x)^2*y' = -y", [1]).generating_function(1)
    with pytest.raises(lf.UndefinedError, match="cannot be told from the singular point 1/3"):
        R(MOTZKIN).generating_function(arb(1) / 3)
    with pytest.raises(lf.UndefinedError, match="too wide"):
        R(MOTZKIN).generating_function(acb(arb(0, 0.9), 1))
    with pytest.raises(lf.LimitError):
        R(MOTZKIN).generating_function(acb(0, arb(2) ** 10**9))
    with pytest.raises(lf.LimitError):
        R(MOTZKIN).generating_function(1j, digits=10**12)
    for bad in ({"path": 1j}, {"path": [nmod(1, 7)]}, {"path": [math.nan]}, {"digits": None}):
        with pytest.raises(lf.InputError):
            R(MOTZKIN).generating_function(1j, **bad)


def test_polynomials_and_the_origin():
    assert H([-3, 1, 1], []).generating_function(10, path=[1, 1j]) == 1 - 30 + 1200 - 36000
    assert H(*GAUSS).generating_function(0) == 1
    assert H(*GAUSS).generating_function(0, path=[-3, 2j]) == 1


def test_series_on_the_circle():
    pi = arb.pi()
    for r, x, expected in [
        (R("a(n) = 1/n^2 for n >= 1"), 1, pi**2 / 6),
        (R("a(n) = (-1)^n/(2n+1)"), 1, pi / 4),
        (R("a(n) = 1/n for n >= 1"), -1, -arb(2).log()),
        (R("a(n) = 1/n for n >= 1"), 1j, -acb(1 - 1j).log()),
        (R.from_ode("(1+x^2)*y' = 1", [0]), 1, pi / 4),
        (R.from_ode("2(1-x+x^2)*y' = (1-2x)*y", [1]), -1, arb(3).rsqrt()),
        (R.from_ode("2(25-6x+x^2)*y' = (6-2x)*y", [1]), 4 + 3j, 5 / acb(8 + 6j).sqrt()),
        (R(CATALAN), F(1, 4), 2),
        (R.constant([3, -2], [1, 1]), F(1, 2), 2),
        (H([F(99, 100)], []), -1, arb(2) ** -ball(F(99, 100)).real),
    ]:
        agree(r.series_sum(x, digits=30), expected)


@pytest.mark.parametrize(
    ("r", "x"),
    [
        (R("a(n) = 1/n for n >= 1"), 1),
        (R("a(n) = 1"), -1),  # Abel's sum is 1/2
        (H([1 + 1j], []), -1),
        (H([1j], []), 1),
        (R.from_ode("(1-x+x^2)*y' = (1-2x)*y", [1]), 1),
        (R.from_ode("(1-x)^2*y' = -y", [1]), -1),
        (R("a(n) = 1/n^2 for n >= 1"), -1 - F(1, 10**60)),
        (R("a(n) = 1/n^2 for n >= 1"), arb(-1, 1e-60)),
    ],
)
def test_convergence_must_be_proved(r, x):
    with pytest.raises(lf.UndefinedError, match=r"radius is 1;.*generating_function"):
        r.series_sum(x)


def test_near_the_circle_the_sum_takes_steps(monkeypatch):
    r, x = R(MOTZKIN), F(1, 3) - F(1, 10**80)
    with lf.options(max_time=5):
        agree(r.series_sum(x, digits=30), motzkin(x))
    assert "continuation" not in lf.estimate(r.series_sum, F(1, 10)).route
    monkeypatch.setattr(calls, "_TERM_SHARE", math.inf)
    agree(r.series_sum(F(3, 10), digits=30), motzkin(F(3, 10)))
