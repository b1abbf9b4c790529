"""Powers and quotients of sequences, and the shortening of combined equations."""

import math
import pickle
from fractions import Fraction

import pytest
from flint import fmpq, nmod

import linrec_flint as lf
from linrec_flint._ore import Eventual, Operator, least_order, reduction

MOTZKIN = lf.Recurrence("(n+2)a(n) = (2n+1)a(n-1) + 3(n-1)a(n-2)", [1, 1])
CATALAN = lf.Recurrence("(n+1)a(n) = (4n-2)a(n-1)", [1])


@pytest.mark.parametrize("k", [0, 1, 2, 5])
def test_powers(k):
    r = MOTZKIN**k
    assert r.order == k + 1
    for copy in (r, lf.Recurrence(str(r)), pickle.loads(pickle.dumps(r))):
        assert copy[0:30] == [x**k for x in MOTZKIN[0:30]]


def test_high_and_negative_powers():
    assert (CATALAN**-3)[0:9] == [Fraction(1, x**3) for x in CATALAN[0:9]]
    assert (MOTZKIN**1000).term(500, mod=1009) == pow(MOTZKIN[500], 1000, 1009)
    assert (MOTZKIN**7).partial_sum(50, mod=2**61 - 1) == sum(x**7 for x in MOTZKIN[0:50]) % (
        2**61 - 1
    )
    with pytest.raises(lf.LimitError, match="exponent"):
        CATALAN**10**9
    with pytest.raises(TypeError):
        CATALAN**0.5


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = n!",
        "a(n) = n + 1",
        "a(n) = 3*(-2)^n/(n+2)",
        "(n-4)*a(n) = (n+1)*a(n-1), a(0) = 2, a(4) = 7, a(9) = 5",
        "a(n) = 2*a(n-1), a(3) = 1",
    ],
)
def test_quotients(text):
    s = lf.Recurrence(text)
    r, indices = MOTZKIN / s, range(s.offset, 25)
    assert r.offset == s.offset
    for copy in (r, lf.Recurrence(str(r)), MOTZKIN * (1 / s)):
        assert copy.term(indices) == [Fraction(MOTZKIN[n]) / s[n] for n in indices]


@pytest.mark.parametrize(
    "text", ["a(n) = (n-5)*a(n-1), a(0) = 1", "a(n) = n - 5", "a(n) = a(n-1), a(0) = 1, a(5) = 0"]
)
def test_a_quotient_ends_at_the_first_zero_of_its_divisor(text):
    s = lf.Recurrence(text)
    assert (CATALAN / s)[4] == Fraction(14, s[4])
    for n in (5, 6):
        with pytest.raises(lf.UndefinedError):
            (CATALAN / s)[n]


def test_a_quotient_has_a_residue_where_the_divisor_has_no_inverse():
    r = lf.Recurrence("a(n) = (2n)!") / lf.Recurrence("a(n) = n!^2")
    assert r.term(100, mod=7**3) == math.comb(200, 100) % 7**3


def test_numbers_as_divisors_and_what_is_none():
    assert (CATALAN / 2)[0:4] == [Fraction(1, 2), Fraction(1, 2), 1, Fraction(5, 2)]
    assert (CATALAN / nmod(2, 11))[3] == nmod(8, 11)
    for divisor in (0, nmod(2, 4), lf.Recurrence("a(n) = n")):
        with pytest.raises(lf.UndefinedError):
            CATALAN / divisor
    with pytest.raises(lf.InputError, match="order 1"):
        CATALAN / MOTZKIN


def test_combined_equations_are_shortened():
    shifted = lf.Recurrence("(n+2)a(n) = (4n+2)a(n-1)", [1])
    assert str(CATALAN.convolve(CATALAN)) == str(shifted)
    assert str(MOTZKIN + CATALAN - MOTZKIN * lf.Recurrence("a(n) = 1")) == str(CATALAN)
    mixed = MOTZKIN * (MOTZKIN + CATALAN) - MOTZKIN**2
    assert mixed.order == 2 and mixed == MOTZKIN * CATALAN


def test_a_guess_that_holds_for_long_is_not_taken_for_proof(monkeypatch):
    # The terms are 1 up to the root of c0, and 2^(n-898) - 1 from there on.
    operator = Operator.of([[-900, 1], [2700, -3], [-1800, 2]])
    terms = [fmpq(1)] * 900 + [fmpq(3)]
    assert least_order(Eventual(operator, 2), terms, 0).order == 2
    # Nor is a true right divisor that this solution does not obey.
    monkeypatch.setattr(reduction._Solution, "guess", lambda *_: Operator.of([[1], [-1]]))
    assert least_order(Eventual(operator, 2), terms, 0).order == 2
