"""A differential equation whose text holds its values."""

from fractions import Fraction

import pytest

import linrec_flint as lf


def test_values_in_the_text_need_no_second_argument():
    sine = lf.Recurrence.from_ode("y'' + y = 0, y(0) = 0, y'(0) = 1")
    assert sine[0:6] == [0, 1, 0, Fraction(-1, 6), 0, Fraction(1, 120)]
    assert lf.Recurrence.from_ode("x y' + y = x")[0:3] == [0, Fraction(1, 2), 0]


def test_a_missing_value_is_named():
    with pytest.raises(lf.InputError, match=r"leaves y'\(0\) free"):
        lf.Recurrence.from_ode("y'' + y = 0, y(0) = 0")
