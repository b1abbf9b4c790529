"""Rational functions, rational tops, negative lengths, lists of points, and digits."""

import math
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from flint import arb, fmpq, fmpq_poly, nmod
from hypothesis import given
from hypothesis import strategies as st
from oracles import multiply, residue

import linrec_flint as lf
from linrec_flint._inputs import points

FRACTIONS = st.fractions(-6, 6, max_denominator=6)
SOME_MODULI = st.sampled_from([None, 1, 2, 9, 35, 998244353, 2**64, 2**64 + 13])
HALF = Fraction(1, 2)


def all_values(call, *args, **kwargs):
    try:
        return call(*args, **kwargs)
    except lf.UndefinedError as error:
        return error.values


def reduced(x, mod):
    if isinstance(x, list):
        items = [reduced(item, mod) for item in x]
        return None if None in items else items
    return x if x is None or mod is None else residue(x, mod)


def rising(x, n):
    if n >= 0:
        return math.prod(x + i for i in range(n))
    divisor = math.prod(x - i for i in range(1, 1 - n))
    return 1 / Fraction(divisor) if divisor else None


def binomial(x, k):
    return Fraction(rising(x - k + 1, k), math.factorial(k)) if k >= 0 else 0


def product_over(a, b):
    """Of the steps of `RATIONAL`, or None at a pole."""
    result = [[1, 0], [0, 1]]
    for n in range(a + 1, b + 1):
        if n in (0, 20):
            return None
        result = multiply([[Fraction(1, n), HALF * n], [Fraction(n + 1, 2 * n - 40), 3]], result)
    return result


RATIONAL = [["1/n", "1/2n"], ["(n^2-1)/((2n-40)(n-1))", 3]]


@pytest.mark.parametrize("mod", [None, 1, 7, 23, 2**61 - 1, 2**64])
def test_rational_functions_as_entries(mod, method):
    indices = [0, 1, 6, 25, 19, 20]
    got = all_values(lf.matrix_factorial, RATIONAL, indices, mod=mod)
    assert got == [reduced(product_over(0, n), mod) for n in indices]
    for pairs in ([(-5, -1), (1, 3), (21, 30), (4, 4)], [(2, 9), (-2, 3), (20, 22), (19, 20)]):
        got = all_values(lf.interval_products, RATIONAL, pairs, mod=mod)
        assert got == [reduced(product_over(*pair), mod) for pair in pairs]


def test_rational_functions_as_coefficients():
    sequence = lf.Recurrence.from_coefficients([1, "-(4n-2)/(n+1)"], [1])
    assert sequence[0:6] == [1, 1, 2, 5, 14, 42]
    assert all_values(lf.Recurrence.from_coefficients([1, "1/(n-2)"], [1]).term, [1, 2]) == [
        1,
        None,
    ]


def test_a_pole_names_its_entry():
    with pytest.raises(lf.UndefinedError, match=r"A\[1\]\[0\] has a pole at n = 20"):
        lf.matrix_factorial(RATIONAL, 10**18, mod=7)
    n = sympy.Symbol("n")
    assert lf.matrix_factorial([[n / (n + 1)]], 10**30) == [[Fraction(1, 10**30 + 1)]]
    assert lf.matrix_factorial([["1/n"]], 3, vector=[nmod(1, 7)]) == [nmod(6, 7)]
    assert lf.matrix_factorial([["1/n"]], 3, vector=[3.0]) == [0.5]


@pytest.mark.parametrize(
    ("p", "m"),
    [
        ("x/(1-x-x^2)", 3),
        ("x + 1 + 1/x", 5),
        ("x + 1 + 1/x", -2),
        ("(2+x)/(2+3x)", HALF),
        ("(1+x)/(x^2*(3-x))", 2),
        ("1/(2+x)", -3),
        ("x^-2 + x^2", 3),
        ("(x^2+x)/(x-x^2)", -1),
        ("1/x", 0),
    ],
)
def test_rational_functions_as_bases(p, m):
    x, indices = sympy.Symbol("x"), range(-6, 6)
    function = sympy.cancel(sympy.sympify(p.replace("3x", "3*x")))
    series = sympy.expand(sympy.series(function ** sympy.Rational(m), x, 0, 6).removeO())
    expected = [Fraction(str(series.coeff(x, n))) for n in indices]
    for mod in (None, 2, 9, 1009):
        got = all_values(lf.power_coefficient, p, m, indices, mod=mod)
        assert got == [reduced(c, mod) for c in expected]
    assert lf.product_coefficient([(function, m), ("x", 2)], range(-4, 8)) == expected


def test_bases_at_far_indices_and_at_infinity():
    assert lf.power_coefficient("x/(1-x-x^2)", 1, 10**100, mod=1000) == 875
    assert lf.power_coefficient("x + 1/x", 2 * 10**5, 0, mod=10**9 + 7) == lf.binomial(
        2 * 10**5, 10**5, mod=10**9 + 7
    )
    assert lf.leading_coefficients("x + 1 + 1/x", 2, 6) == [1, 2, 3, 2, 1, 0]
    assert lf.leading_coefficients("x^2/(2x-2)", 2, 3) == [Fraction(i, 4) for i in (1, 2, 3)]
    assert all_values(lf.leading_coefficients, "x + 1/3", 3, 4, mod=3) == [1, 1, None, None]


def test_bases_that_stay_refused():
    for factors in ([("x/(1-x)", -1)], [("x", -1), ("x", 1)]):
        with pytest.raises(lf.UndefinedError, match="not a power series"):
            lf.product_coefficient(factors, 3)
    with pytest.raises(lf.InputError, match="pole"):
        lf.power_coefficient("1 + 1/x", HALF, 3)
    with pytest.raises(lf.InputError, match="must be 1"):
        lf.power_coefficient("1/(4 + x)", HALF, 3)


@given(FRACTIONS, st.lists(st.integers(-9, 14), max_size=4), SOME_MODULI)
def test_rational_tops_and_negative_lengths(x, indices, mod):
    got = all_values(lf.binomial, x, indices, mod=mod)
    assert got == [reduced(binomial(x, k), mod) for k in indices]
    got = all_values(lf.rising_factorial, x, indices, mod=mod)
    assert got == [reduced(rising(x, n), mod) for n in indices]


def test_tops_in_other_rings():
    assert lf.binomial(0.5, 3) == 0.0625
    assert lf.binomial(iter([4, HALF]), [2, 2]) == [6, Fraction(-1, 8)]
    assert lf.binomial("x", 2) == fmpq_poly([0, -1, 1], 2)
    assert lf.binomial(-HALF, 10**18, mod=1009) == residue(
        Fraction(lf.binomial(2 * 10**18, 10**18, mod=1009), pow(4, 10**18, 1009)), 1009
    )
    with pytest.raises(TypeError, match=r"past 2\^53"):
        lf.binomial(1e18, 2)
    with pytest.raises(lf.UndefinedError, match="n <= -3"):
        lf.rising_factorial(3, -3)


@pytest.mark.parametrize("mod", [None, 9, 2**64 + 13])
def test_negative_degrees_of_chebyshev(mod):
    for call, first in ((lf.chebyshev_t, 5), (lf.chebyshev_u, 10)):
        known = {0: 1, 1: first}
        for n in range(-1, -9, -1):
            known[n] = 10 * known[n + 1] - known[n + 2]
        assert call(list(known), 5, mod=mod) == reduced(list(known.values()), mod)
    assert lf.chebyshev_u(-(10**30), 1) == 1 - 10**30
    assert all_values(lf.chebyshev_u, [-4, -1], 3, monic=True) == [Fraction(35, 4), None]
    assert lf.chebyshev_u(-3, "x") == fmpq_poly([0, -2]).numer()


EXPONENTIAL = lf.Recurrence("n*a(n) = a(n-1)", [1])
AT_POINTS = [
    lf.legendre,
    lf.chebyshev_u,
    lambda n, x, **options: lf.jacobi(n, -4, HALF, x, **options),
    lambda n, x, **options: lf.rising_factorial(x, n, **options),
    lambda n, x, **options: lf.binomial(x, n, **options),
    EXPONENTIAL.partial_sum,
]


@pytest.mark.parametrize("route", points.ROUTES, ids=lambda route: route.plan.__name__)
@pytest.mark.parametrize("call", AT_POINTS)
def test_a_list_of_points(call, route, prefer):
    runs = prefer(points, route.plan)
    xs = [HALF, 0, 1, Fraction(-7, 3), 14]
    exact = [call(9, x) for x in xs]
    for mod in (None, 1, 7, 1009, 2**64 + 13):
        assert all_values(call, 9, xs, mod=mod) == [reduced(y, mod) for y in exact]
    array = np.linspace(-1, 1, 6)
    assert call(9, array) == [float(call(9, Fraction(x))) for x in array]
    assert call(9, [nmod(x, 101) for x in range(5)]) == [
        call(9, x) for x in (nmod(x, 101) for x in range(5))
    ]
    assert runs


def test_points_pair_up_with_degrees_and_moduli():
    assert lf.legendre([1, 2], iter([3, 3]), mod=[2, 5]) == [1, 3]
    assert lf.legendre(2, [3, 3], mod=[2, 5]) == [1, 3]
    assert lf.hermite(1, ["x", 2]) == [fmpq_poly([0, 2]), 4]
    assert lf.legendre(2, []) == []
    assert all_values(lf.rising_factorial, range(5), -2) == [HALF, None, None, HALF, HALF / 3]
    with pytest.raises(lf.InputError, match="pair up"):
        lf.legendre([1, 2], [1, 2, 3])


def test_a_series_at_a_list_of_points():
    geometric = lf.Recurrence.constant([1], [1])
    half, outside, zero = all_values(geometric.series_sum, np.array([0.5, 3, 0]))
    assert half.contains(2) and outside is None and zero.contains(1)
    far, pole = all_values(geometric.generating_function, [3, 1], path=iter([1j]))
    assert far.contains(-0.5) and pole is None
    with pytest.raises(TypeError, match=r"x\[1\]"):
        geometric.series_sum([0.5, None])


OVERFLOWS = [
    lambda x, **options: lf.rising_factorial(x, 200, **options),
    lambda x, **options: lf.binomial(10**6 + x, 200, **options),
    lambda x, **options: lf.matrix_factorial([["n"]], 200, vector=[x], **options)[0],
    lambda x, **options: lf.interval_products([[[x, 1]]], [(5, 200)], **options)[0][0][0],
    lambda x, **options: lf.companion_product([[x + 9, 1]] * 400, **options)[0][0],
    lambda x, **options: lf.Recurrence("a(n) = n*a(n-1)", [x]).term(200, **options),
    lambda x, **options: lf.Recurrence("a(n) = n*a(n-1)", [x]).partial_sum(200, **options),
    lambda x, **options: lf.power_coefficient([x, 9], 500, 400, **options),
    lambda x, **options: lf.product_coefficient([([x, 9], 500)], 400, **options),
    lambda x, **options: lf.leading_coefficients([1, 9 + x], 500, 2, **options)[1],
    lambda x, **options: lf.hermite(400, [x], **options)[0],
]


@pytest.mark.parametrize("call", OVERFLOWS)
def test_the_advice_on_overflow_works(call):
    with pytest.raises(OverflowError, match="digits="):
        call(0.5)
    ball, exact = call(0.5, digits=30), Fraction(call(HALF))
    assert ball.rel_accuracy_bits() >= 100
    with flint.ctx.workprec(400):
        assert ball.overlaps(arb(fmpq(exact.numerator, exact.denominator)))


def test_digits_of_exact_input():
    with flint.ctx.workprec(300):
        assert lf.factorial(10**15, digits=30).overlaps(arb(10**15 + 1).gamma())
        expected = arb(2 * 10**9 + 1).gamma() / arb(10**9 + 1).gamma() ** 2
    assert lf.binomial(2 * 10**9, 10**9, digits=20).overlaps(expected)
    balls = lf.binomial([5, 5, -4, 5], [4, 6, 3, -1], digits=5)
    assert all(map(arb.contains, balls, [5, 0, -20, 0]))


def test_windows_keep_their_defined_products():
    got = all_values(lf.companion_product, [[HALF], [2], [3], [HALF]], window=2, mod=4)
    assert got == [[[1]], [[2]], None]
