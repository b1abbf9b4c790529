import math
from fractions import Fraction

import flint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linrec_flint as lf

from_ode = lf.Recurrence.from_ode


def bessel(order):
    def term(n):
        k, odd = divmod(n - order, 2)
        if odd or k < 0:
            return 0
        return Fraction((-1) ** k, 2**n * math.factorial(k) * math.factorial(k + order))

    return term


def sine(n):
    return Fraction((0, 1, 0, -1)[n % 4], math.factorial(n))


@pytest.mark.parametrize(
    ("equation", "initial", "term"),
    [
        ("y' = y", [1, 1, 1], lambda n: Fraction(1, math.factorial(n))),
        ("y'' + y = 0", [0, 1], sine),
        ("y'' + y = 0, y(0) = 0, y'(0) = 1", [], sine),
        ("(1+x^2)*y' = 1", [0], lambda n: sine(n) * math.factorial(max(n - 1, 0))),
        ("x*y'' + y' + x*y = 0", [1], bessel(0)),
        ("x*y'' + y' + x*y = 0", [1, 0], bessel(0)),
        ("x^2*y'' + x*y' + (x^2-4)*y = 0", [0, 0, Fraction(1, 4)], bessel(2)),
        ("x^2*y'' + x*y' + (x^2-900)*y = 0", {30: Fraction(1, 2**30)}, bessel(30)),
        ("x*y'' + 2*y' + x*y = 0", [1], lambda n: sine(n + 1)),
        ("(1-x)*y = x^3", [], lambda n: int(n >= 3)),
        ("x^2*y = x^3 + x^5", [], lambda n: int(n in (1, 3))),
        ("x^2*y' + (x-1)*y = -1", [1], math.factorial),
        ("y''' = 0", [1, 1, 2], lambda n: int(n < 3)),
        ("y' = 21*x^20", [5], lambda n: {0: 5, 21: 1}.get(n, 0)),
    ],
)
def test_known_series(equation, initial, term):
    assert from_ode(equation, initial)[0:45] == [term(n) for n in range(45)]


polynomials = st.lists(st.integers(-4, 4), min_size=1, max_size=4)


@given(st.lists(polynomials, min_size=1, max_size=3), polynomials, polynomials, st.data())
def test_series_solves_the_equation(lower, top, right, data):
    coefficients = [*lower, [1, *top]]
    initial = [data.draw(st.integers(-5, 5)) for _ in lower]

    def text(p):
        return " + ".join(f"({c})*x^{i}" for i, c in enumerate(p))

    left = " + ".join(f"({text(p)})*y" + "'" * i for i, p in enumerate(coefficients))
    terms = from_ode(f"{left} = {text(right)}", initial)[0:25]
    y = flint.fmpq_poly([flint.fmpq(*Fraction(t).as_integer_ratio()) for t in terms])
    residual = -flint.fmpq_poly(right)
    for i, p in enumerate(coefficients):
        assert i == len(initial) or y[0] == initial[i]
        residual, y = residual + flint.fmpq_poly(p) * y, y.derivative()
    assert not any(residual.coeffs()[:20])


@pytest.mark.parametrize(
    ("equation", "initial", "message"),
    [
        ("y'' + y = 0", [1], r"too few.*y'\(0\)"),
        ("x^2*y'' + x*y' + (x^2-4)*y = 0", [0, 0], r"too few.*y''\(0\)"),
        ("x*y' = 10^30*y", [0], "too few"),
        ("y' = y", [1, 2], r"y'\(0\) must be 1, not 2"),
        ("x*y'' + y' + x*y = 0", [1, 1], "contradicts"),
        ("x^2*y'' + x*y' + (x^2-4)*y = 0", [1, 0, 0], r"y\(0\) must be 0"),
        ("x*y'' = y", [1, 0], "no power series"),
        ("x*y' = 1", [0], "no power series"),
        ("x^2*y = x", [], "no power series"),
        ("y' = y, y(0) = 1", [2], "give it once"),
        ("y' = y", {-1: 1}, "at least 0"),
    ],
)
def test_bad_initial_values(equation, initial, message):
    with pytest.raises(lf.InputError, match=message):
        from_ode(equation, initial)


def test_far_root_is_refused_before_the_work():
    with pytest.raises(lf.LimitError):
        from_ode("x*y' = (10^12 + x)*y", {10**12: 1})


def test_other_rings():
    assert from_ode("y' = y", [0.5, 0.5])[3] == 1 / 12
    assert from_ode("y' = y", [1j])[2] == 0.5j
    assert from_ode("y' = 2*y", [flint.nmod(60, 101), flint.nmod(19, 101)])[2] == 19
    assert from_ode("y' = y", [flint.arb.pi()] * 2)[2].overlaps(flint.arb.pi() / 2)


def pochhammer_terms(upper, lower, count):
    terms = [Fraction(1)]
    for n in range(count - 1):
        above, below = (math.prod(x + n for x in side) for side in (upper, [1, *lower]))
        if above and terms[-1] and not below:
            break
        terms.append(terms[-1] and above and terms[-1] * above / below)
    return terms


parameters = st.lists(st.integers(-5, 3) | st.fractions(-5, 5, max_denominator=3), max_size=3)


@given(parameters, parameters)
def test_hypergeometric_terms(upper, lower):
    r, terms = lf.hypergeometric(upper, lower), pochhammer_terms(upper, lower, 12)
    assert r[0 : len(terms)] == terms
    if len(terms) < 12:
        with pytest.raises(lf.UndefinedError):
            r[len(terms)]


@pytest.mark.parametrize("lower", [[-2], [-4], [-2, -7, -7], [-(10**15)]])
def test_hypergeometric_ends_before_a_lower_parameter(lower):
    r = lf.hypergeometric([-2, -9], lower)
    terms = pochhammer_terms([-2, -9], lower, 12)
    assert r[0:12] == terms
    assert r.term(10**16, mod=101) == 0
    assert r.series_sum(1000).overlaps(
        flint.arb(flint.fmpq(*sum(t * 1000**n for n, t in enumerate(terms)).as_integer_ratio()))
    )


def test_hypergeometric_in_other_rings():
    assert lf.hypergeometric([0.5], [])[2] == 0.375
    assert lf.hypergeometric([1j], [2])[1] == 0.5j
    assert lf.hypergeometric([flint.nmod(-2, 101)], [-4])[0:7] == [1, 51, 59, 0, 0, 0, 0]
    assert lf.hypergeometric([flint.fmpq_poly([0, 1])], [])[2] == flint.fmpq_poly([0, 1, 1], 2)
    r = lf.hypergeometric([-1, flint.arb.pi(), 1j], [-3])
    assert r[1].overlaps(flint.acb(0, flint.arb.pi() / 3))
    assert r[2] == r[9] == 0
