"""A list with undefined entries keeps the others."""

import math
import pickle
from fractions import Fraction
from itertools import accumulate

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import residue

import linrec_flint as lf
from linrec_flint._base import lists
from linrec_flint._cli import main

RECIPROCALS = lf.Recurrence("a(n) = 1/n for n >= 1")
HARMONIC = [0, 0, *accumulate(Fraction(1, n) for n in range(1, 400))]
EXPONENTIAL = lf.Recurrence("n*a(n) = a(n-1)", [1])
ENDS_AT_5 = lf.Recurrence("(n-5)*a(n) = a(n-1)", [1])


def caught(call, *args, **kwargs):
    with pytest.raises(lf.UndefinedError) as info:
        call(*args, **kwargs)
    return info.value


@given(
    st.lists(
        st.tuples(st.integers(0, 60), st.sampled_from([1, 2, 7, 9, 35, 59, 2**64 + 13])), max_size=6
    )
)
def test_values_and_first_entry(pairs):
    pairs.insert(len(pairs) // 2, (8, 7))
    expected = [residue(HARMONIC[n], m) for n, m in pairs]
    error = caught(RECIPROCALS.partial_sum, [n for n, _ in pairs], mod=[m for _, m in pairs])
    assert error.values == expected
    first = expected.index(None)
    assert f"n[{first}] = {pairs[first][0]}," in str(error)


@pytest.mark.parametrize("failures", [1, math.inf])
def test_many_gaps_with_and_without_exact_values(monkeypatch, failures):
    monkeypatch.setattr(lists, "_FAILURES_BEFORE_EXACT", failures)
    error = caught(RECIPROCALS.partial_sum, range(110), mod=7)
    assert error.values == [residue(x, 7) for x in HARMONIC[:110]]
    error = caught(lf.matrix_factorial, [["n/3"]], range(40), mod=3)
    expected = [residue(Fraction(math.factorial(n), 3**n), 3) for n in range(40)]
    assert error.values == [x if x is None else [[x]] for x in expected]


def test_floats_and_residues_are_not_reduced_as_exact_values():
    error = caught(lf.legendre, range(30), 0.5, mod=2)
    assert error.values == [residue(lf.legendre(n, Fraction(1, 2)), 2) for n in range(30)]
    error = caught(lf.Recurrence("n*a(n) = a(n-1)", [flint.nmod(1, 3)]).term, range(30), mod=3)
    assert error.values == [1, 1, 2] + [None] * 27


def test_messages_have_the_users_index():
    assert "index 8 has" in str(caught(RECIPROCALS.partial_sum, 8, mod=7))
    assert "index 8 has" in str(caught(RECIPROCALS.partial_sum, [7, 8], mod=7))
    assert "index 6 has" in str(caught(lf.power_coefficient, "1 + x^3/2", 2, [3, 6], mod=2))
    assert caught(EXPONENTIAL.term, 7, mod=7).values is None


def test_each_kind_of_list():
    assert caught(ENDS_AT_5.term, np.array([9, 1, 5])).values == [None, Fraction(-1, 4), None]
    assert caught(ENDS_AT_5.partial_sum, [6, 5, 1]).values == [None, sum(ENDS_AT_5[0:5]), 1]
    assert caught(ENDS_AT_5.partial_sum, [9, 6], Fraction(1, 7), mod=7).values == [None, None]
    assert caught(EXPONENTIAL.term, [-2, 7, 2], mod=7).values[1:] == [None, 4]
    assert caught(lf.power_coefficient, "x", -1, [1, 2]).values == [None, None]
    assert caught(lf.three_term, [9, 1], "1/(n-4)", 0, 1, 8).values == [None, -2]
    error = caught(lf.interval_products, [["n/7"]], iter([(6, 7), (0, 1)]), mod=7)
    assert error.values == [[[1]], None]
    assert "intervals[1] = (0, 1)" in str(error)
    assert caught(ENDS_AT_5.term, range(10**5)).values.count(None) == 10**5 - 5


def test_arguments_that_are_used_up_or_changed():
    matrix, vector = [["n/3"]], [3]
    error = caught(lf.matrix_factorial, matrix, iter([2, 1]), vector=vector, mod=iter([3, 3]))
    matrix[0][0] = vector[0] = 0
    assert error.values == [None, [1]]
    error = caught(lf.matrix_factorial, [iter(["n/3"])], [2, 1], vector=iter([3]), mod=3)
    assert error.values == [None, [1]]


def test_the_error_comes_before_long_work_and_pickles():
    sequence = lf.Recurrence("a(n) = n*a(n-1)", [1])
    error = caught(sequence.term, [-1, 10**15, 3])
    with pytest.raises(lf.LimitError):
        _ = error.values
    assert pickle.loads(pickle.dumps(error)).values is None
    assert type(caught(sequence.term, [10**15, -1])) is lf.UndefinedError
    assert pickle.loads(pickle.dumps(caught(sequence.term, [-1, 3]))).values == [None, 6]


def test_the_command_prints_the_defined_ones(capsys):
    assert main(["term", "a(n) = 1/n for n >= 1", "6..8", "14", "--mod", "7"]) == 2
    out, err = capsys.readouterr()
    assert out == "6 6\n8 1\n"
    assert "2 of the 4 indices, first at 7" in err
