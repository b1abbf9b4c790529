import math
from fractions import Fraction

import flint
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import linrec_flint as lf


def by_definition(x, p, exponent):
    """At a positive integer that is close to x, with a digit to spare."""
    x, near = Fraction(x), p ** (exponent + 1)
    n, value = x.numerator * pow(x.denominator, -1, near) % near + near, 1
    for j in range(1, n):
        value = value * (-j if j % p else -1) % p**exponent
    return -value % p**exponent


@pytest.mark.parametrize(
    ("p", "exponent"), [(2, 1), (2, 2), (2, 3), (2, 6), (3, 4), (5, 2), (13, 1)]
)
def test_integers(p, exponent, backend, method):
    points = range(-20, 21)
    expected = [by_definition(x, p, exponent) for x in points]
    assert lf.padic_gamma(points, mod=p**exponent) == expected


@given(st.fractions(max_denominator=50), st.sampled_from([2, 3, 5, 7]), st.integers(1, 3))
def test_fractions(x, p, exponent):
    assume(x.denominator % p)
    value = lf.padic_gamma(x, mod=p**exponent)
    assert type(value) is int
    assert value == by_definition(x, p, exponent)


@pytest.mark.parametrize(("p", "exponent"), [(3, 45), (2**32 - 5, 1), (65537, 4), (1009, 7)])
def test_reflection_and_step_at_far_points(p, exponent):
    x, m = Fraction(5, 7), p**exponent
    here, mirror, after = lf.padic_gamma([x, 1 - x, x + 1], mod=m)
    assert here * mirror % m == (-1) ** ((5 * pow(7, -1, p) - 1) % p + 1) % m
    assert (7 * after + 5 * here) % m == 0


def test_gross_koblitz():
    p = 101  # 1 + 10^2, and this quotient is the unit among the numbers +-1 +- 10i
    quarter, half = lf.padic_gamma([Fraction(1, 4), Fraction(1, 2)], mod=p**12)
    unit = quarter**2 * pow(half, -1, p**12)
    assert any((unit**2 + trace * unit + p) % p**12 == 0 for trace in (2, -2))


def test_a_small_integer_is_quick_for_any_prime():
    m = (2**127 - 1) ** 2
    assert lf.padic_gamma([21, -3], mod=m) == [m - math.factorial(20), pow(6, -1, m)]


def test_a_modulus_for_each():
    assert lf.padic_gamma([4, 4, 9, 7], mod=[9, 25, 9, 1]) == [2, 6, by_definition(9, 3, 2), 0]
    assert lf.padic_gamma([], mod=[]) == lf.padic_gamma(iter([]), mod=9) == []


def test_a_list_keeps_its_defined_values():
    with pytest.raises(lf.UndefinedError, match="no value at 1/5") as caught:
        lf.padic_gamma([4, Fraction(1, 5), 1], mod=25)
    assert caught.value.values == [6, None, 24]


@pytest.mark.parametrize(
    ("x", "mod", "message"),
    [
        (1, 12, "12 is not"),
        (1, 36, "36 is not"),
        (1, 0, "at least 1"),
        (1, None, "power of a prime"),
        ([1, 2], [9, 10], "10 is not"),
        (flint.nmod(1, 4), 4, "integer or a fraction"),
    ],
)
def test_bad_input(x, mod, message):
    with pytest.raises(lf.InputError, match=message):
        lf.padic_gamma(x, mod=mod)


def test_a_hopeless_prime_is_refused():
    with pytest.raises(lf.LimitError):
        lf.padic_gamma(Fraction(1, 3), mod=(2**127 - 1) ** 2)
