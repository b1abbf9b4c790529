"""A differential equation whose values are given at a point other than 0."""

import math
from fractions import Fraction

import pytest
from flint import arb, ctx

import linrec_flint as lf

F, from_ode = Fraction, lf.Recurrence.from_ode


def test_coefficients_are_in_powers_of_the_distance():
    assert from_ode("x*y' + y = 0, y(1) = 1")[0:4] == [1, -1, 1, -1]
    cube = [math.comb(3, n) * F(-1, 2) ** (3 - n) for n in range(4)] + [0]
    assert from_ode("y'' = 6x, y(-1/2) = -1/8, y'(-0.5) = 3/4")[0:5] == cube
    assert from_ode("y'' = 6x", [F(-1, 8), F(3, 4)], x0=-0.5)[0:5] == cube
    assert from_ode("y'' = 6x, y(-1/2) = -1/8", {1: F(3, 4)})[0:5] == cube


def test_a_singular_point_needs_only_the_free_values():
    legendre = from_ode("(1-x^2)*y'' - 2x*y' + 6y = 0, y(1) = 1")
    assert legendre[0:4] == [1, 3, F(3, 2), 0]


def test_the_sum_is_the_value_at_the_point_plus_x():
    with ctx.workprec(200):
        log = from_ode("x*y' = 1", [arb(2).log()], x0=2)
        assert log.series_sum(1, digits=40).overlaps(arb(3).log())
        assert log.generating_function(8, digits=40).overlaps(arb(10).log())


@pytest.mark.parametrize(
    ("equation", "x0", "message"),
    [
        ("y'' = y, y(2) = 1", None, r"leaves y'\(2\) free"),
        ("y' = y, y(2) = 1", 3, "at one point"),
        ("(x+1)*y = 1", -1, r"at -1: .* \(x \+ 1\)\^0"),
        ("y' = y", 1j, "x0 must be a rational"),
    ],
)
def test_messages_name_the_point(equation, x0, message):
    with pytest.raises(lf.InputError, match=message):
        from_ode(equation, x0=x0)
