import math
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import value_at

import linrec_flint as lf
from linrec_flint._ore import ansatz
from linrec_flint._sequences.guessing import search


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def fibonacci(n):
    return sum(math.comb(n - 1 - k, k) for k in range(n))


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


def random_terms(seed, order, degree, count, largest=9):
    draw = random.Random(seed)
    rows = [[draw.randint(1, largest) for _ in range(degree + 1)] for _ in range(order + 1)]
    terms = [Fraction(draw.randint(1, 10**6)) for _ in range(order)]
    for n in range(order, count):
        total = sum(value_at(rows[j], n) * terms[n - j] for j in range(1, order + 1))
        terms.append(total / value_at(rows[0], n))
    return terms


SEQUENCES = {  # the terms, how many are shown, the order and the degree
    "ones": (lambda n: 1, 6, 1, 0),
    "fibonacci": (fibonacci, 8, 2, 0),
    "catalan": (catalan, 8, 1, 1),
    "apery": (apery, 17, 2, 3),
    "harmonic": (lambda n: sum(Fraction(1, k) for k in range(1, n + 1)), 14, 2, 1),
    "leading zeros": (lambda n: catalan(n - 30) if n >= 30 else 0, 40, 1, 1),
    "every other": (lambda n: 0 if n % 2 else catalan(n // 2), 20, 2, 1),
    "every fifth": (lambda n: 0 if n % 5 else math.factorial(n // 5), 50, 5, 1),
    "prefix": (lambda n: [7, -3, 11, 5, 2][n] if n < 5 else catalan(n), 16, 1, 1),
    "long prefix": (lambda n: pow(3, n, 101) if n < 25 else apery(n), 60, 2, 3),
    "root in the data": (lambda n: (n - 15) * math.factorial(n), 25, 1, 2),
    "binomials": (lambda n: math.comb(12, n), 18, 1, 1),
    "binomials, cut short": (lambda n: math.comb(40, n), 12, 1, 1),
    "period": (lambda n: int(n % 17 == 3), 140, 17, 0),
    "squares": (lambda n: n * n, 20, 1, 2),
    "huge ratio": (lambda n: (10**200 + 7) ** n, 6, 1, 0),
    "multiples of the prime": (lambda n: ansatz._FIRST_PRIME**n * catalan(n), 10, 1, 1),
    "over the prime": (lambda n: Fraction(catalan(n), ansatz._FIRST_PRIME), 10, 1, 1),
    "zero": (lambda n: 0, 5, 0, 0),
    "ends": (lambda n: [3, 1, 4][n] if n < 3 else 0, 9, 0, 0),
}


@pytest.mark.parametrize("name", SEQUENCES)
@pytest.mark.parametrize("offset", [0, -7, 10**20])
def test_predicts_later_terms(name, offset):
    term, shown, order, degree = SEQUENCES[name]
    r = lf.guess([term(n) for n in range(shown)], offset=offset)
    assert (r.order + 1) * (r.degree + 1) <= (order + 1) * (degree + 1)
    assert r.offset == offset
    assert r.term(range(offset, offset + shown + 40)) == [term(n) for n in range(shown + 40)]


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(0, 4), st.integers(0, 20))
def test_recovers_random_recurrences(seed, order, degree, extra):
    shown = (order + 1) * (degree + 1) + order + 3 + extra
    terms = random_terms(seed, order, degree, shown + 10)
    r = lf.guess(terms[:shown])
    assert (r.order + 1) * (r.degree + 1) <= (order + 1) * (degree + 1)
    assert r[0 : len(terms)] == terms


@pytest.mark.parametrize(("order", "degree", "largest"), [(6, 10, 99), (2, 2, 10**60), (40, 0, 9)])
def test_large_recurrences(order, degree, largest):
    terms = random_terms(1, order, degree, 130, largest)
    r = lf.guess(terms[:120])
    assert (r.order, r.degree, r[129]) == (order, degree, terms[129])


def test_needs_four_spare_terms():
    assert lf.guess([catalan(n) for n in range(7)]) is None
    assert lf.guess([apery(n) for n in range(16)]) is None


@pytest.mark.parametrize(
    "terms",
    [
        [],
        [0],
        [5],
        [0, 0, 0],
        [1, 2, 4, 8, 16],
        [0] * 20 + [1],
        [1] * 20 + [5],
        [1] * 20 + [5, 1, 1],
        [1] * 20 + [5, 3, 1],
        [catalan(n) + (n == 29) for n in range(30)],
        [math.isqrt(n) for n in range(35)],
        [int(math.isqrt(n) ** 2 == n) for n in range(99)],
        [n**n for n in range(60)],
        [0 if n % 2 else n**n for n in range(60)],
        [0 if n % 3 else 2 ** (n * n) for n in range(60)],
    ],
)
def test_none_without_evidence(terms):
    assert lf.guess(terms) is None


def test_thousands_of_terms(monkeypatch):
    monkeypatch.setattr(search, "MOST_COEFFICIENTS", 60)
    draw = random.Random(2)
    assert lf.guess([draw.randrange(10**9) for _ in range(3000)]) is None
    assert lf.guess([n % 7 + 2**n for n in range(3000)])[5000] == 5000 % 7 + 2**5000


@given(st.lists(st.integers(-1, 1), max_size=30))
def test_whatever_is_returned_reproduces_the_data(terms):
    terms += terms[-3:] * (len(terms) // 2)
    r = lf.guess(terms)
    assert r is None or r[0 : len(terms)] == terms


def test_root_beyond_the_data():
    r = lf.guess([Fraction(1, n - 50) for n in range(20)])
    assert r[49] == -1
    with pytest.raises(lf.UndefinedError, match="50"):
        r[50]


def test_kinds_of_terms():
    for terms in (np.array([3**n for n in range(9)]), (3.0**n for n in range(9))):
        assert lf.guess(terms)[50] == 3**50
    with pytest.raises(lf.InputError, match="integers, fractions or residues"):
        lf.guess([flint.arb(1)] * 9)
    with pytest.raises(TypeError, match=r"terms\[1\]"):
        lf.guess([1, None])
    with pytest.raises(lf.InputError, match="terms"):
        lf.guess(5)


def test_an_endless_iterable_is_refused():
    fibonacci = lf.Recurrence.constant([1, 1], [0, 1])
    with pytest.raises(lf.LimitError, match="endless"):
        lf.guess(fibonacci)
    assert lf.guess(iter(fibonacci[0:12])) == fibonacci
