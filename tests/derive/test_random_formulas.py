"""Random sums and expressions, against their first 60 terms by direct evaluation."""

import random

import pytest
from formula_cases import (
    COUNT,
    Undefined,
    closed_form,
    hypergeometric,
    implicit,
    moving_coefficient,
    series,
    single_sum,
)
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import linrec_flint as lf

seeds = st.integers(0, 2**32)


def derived(text):
    """A drawn formula may need a recurrence of order 50, which takes too long for a test."""
    try:
        with lf.options(max_time=0.25):
            return lf.Recurrence(text, offset=0)
    except lf.LimitError:
        assume(False)


def check(formula):
    text = "a(n) = " + formula.text
    try:
        expected = [formula.value(n, 0) for n in range(COUNT)]
    except Undefined:
        with pytest.raises(lf.InputError):
            derived(text)
    else:
        assert derived(text)[0:COUNT] == expected, text


@settings(max_examples=25)
@given(seeds)
def test_closed_forms(seed):
    check(closed_form(random.Random(seed)))


@settings(max_examples=20)
@given(seeds)
def test_sums(seed):
    check(single_sum(random.Random(seed)))


@settings(max_examples=6)
@given(seeds)
def test_terminating_hypergeometric_series(seed):
    check(hypergeometric(random.Random(seed)))


@pytest.mark.parametrize(
    ("heading", "kind"), [("G.f.: ", series), ("a(n) = ", moving_coefficient), ("G.f. ", implicit)]
)
@settings(max_examples=5)
@given(seeds)
def test_series(heading, kind, seed):
    text, expected = kind(random.Random(seed))
    assert derived(heading + text)[0:COUNT] == expected, text
