"""`UndefinedError.values` is computed late, but as the call would have computed it."""

import math
import pickle
from fractions import Fraction

import flint
import pytest

import linrec_flint as lf
from linrec_flint._base import lists

ENDS_AT_5 = lf.Recurrence("(n-5)*a(n) = a(n-1)", [1])


def caught(call, *args, **kwargs):
    with pytest.raises(lf.UndefinedError) as error:
        call(*args, **kwargs)
    return error.value


def test_flint_arguments_may_change_after_the_call():
    x, matrix = flint.fmpz_poly([0, 1]), flint.fmpq_mat([[flint.fmpq(1, 7)]])
    first = caught(lf.legendre, [2, 1], x, mod=2)
    second = caught(lf.matrix_factorial, matrix, [1, 0, 2], mod=7)
    x[0], matrix[0, 0] = 1, 2
    assert first.values == [None, flint.nmod_poly([0, 1], 2)]
    assert second.values == [None, [[1]], None]


def test_the_precision_is_the_calls():
    before = flint.ctx.prec
    with flint.ctx.workprec(300):
        error = caught(lf.Recurrence("(n-5)*a(n) = a(n-1)", [flint.arb(1)]).term, [9, 3])
    assert error.values[1].rad() < 1e-80
    assert flint.ctx.prec == before


def test_the_limits_are_the_calls_unless_the_reader_sets_them():
    factorials = lf.Recurrence("a(n) = n*a(n-1)", [1])
    with lf.options(max_time=1e-9):
        error = caught(factorials.term, [-1, 400], mod=1009)
    with pytest.raises(lf.LimitError):
        _ = error.values
    with lf.options(max_time=60):
        assert error.values == [None, math.factorial(400) % 1009]


@pytest.mark.parametrize(
    "make",
    [
        lambda: ENDS_AT_5.term([9, 3], digits=10),
        lambda: lf.binomial(flint.nmod(3, 7), [7, 2]),
        lambda: lf.Recurrence("(n-500)*a(n) = n^2*a(n-1)", [1.0]).term([500, 499]),
    ],
)
def test_the_error_pickles_even_if_its_values_do_not(make):
    error = caught(make)
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), copy.args, copy.values) == (lf.UndefinedError, error.args, None)


def test_entries_past_a_pole_are_not_tried(monkeypatch):
    tries, values = [], lists._Search._values
    monkeypatch.setattr(lists._Search, "_values", lambda *args: tries.append(1) or values(*args))
    rising = caught(lf.rising_factorial, 3, range(1, -500, -1)).values
    assert rising == [3, 1, Fraction(1, 2), Fraction(1, 2)] + [None] * 497
    degrees = caught(lf.three_term, range(500), "1/(n-2)", 0, 0, 2).values
    assert degrees == [1, -1, 2] + [None] * 497
    assert len(tries) < 12


def test_a_pole_of_one_point_spares_the_others():
    error = caught(lf.rising_factorial, [3, 9], [-5, -5])
    assert error.values == [None, Fraction(1, math.prod(range(4, 9)))]
