"""Closed forms as they are typed for a sum."""

from fractions import Fraction

import pytest
from flint import arb

import linrec_flint as lf

R = lf.Recurrence


def test_a_rational_function_starts_where_it_first_has_a_value():
    assert R("a(n) = 1/n^2").series_sum(1).overlaps(arb(2).zeta())
    telescoping = R("a(n) = 1/(n*(n-1))")
    assert (telescoping.offset, telescoping[2]) == (2, Fraction(1, 2))
    assert R("a(n) = 1/n, a(0) = 7")[0:3] == [7, 1, Fraction(1, 2)]
    for undefined in (R("a(n) = 1/(n-3)"), R("a(n) = 1/n", offset=0)):
        with pytest.raises(lf.UndefinedError):
            undefined.series_sum(Fraction(1, 2))


def test_a_remainder_alone_makes_a_formula():
    assert R("a(n) = (n mod 2)/(n+1)")[0:4] == [0, Fraction(1, 2), 0, Fraction(1, 4)]
    assert R("a(n) = (mod(n+1, 3) - 1)/n").series_sum(1).overlaps(arb.pi() / arb(27).sqrt())
    assert R("a(n) = n*((n+1) mod 3)")[0:4] == [0, 2, 0, 3]
    with pytest.raises(lf.InputError, match="mod="):
        R("a(n) = (a(n-1) + a(n-2) mod 7), a(0) = a(1) = 1")
