"""Equations that hide shorter ones, in their differences or in each residue class of the index."""

import math
from fractions import Fraction

import pytest

import linrec_flint as lf
from linrec_flint._sequences.terms import stepping

LAST = 75


def van_hamme(k):
    return (4 * k + 1) * Fraction(math.comb(2 * k, k) ** 3, (-64) ** k)


def unrolled(first, rule):
    terms = list(map(Fraction, first))
    while len(terms) <= LAST:
        terms.append(rule(len(terms), terms))
    return terms


def tabulated(formula):
    return [Fraction(formula(n)) for n in range(LAST + 1)]


SEQUENCES = {
    "a(p) = sum_{k=0}^{(p-1)/2} (4k+1)(-1)^k (1/2)_k^3/k!^3": tabulated(
        lambda p: sum(map(van_hamme, range((p + 1) // 2)))
    ),
    "a(n) = Sum_{k=1..n/6} 1/k^3": tabulated(
        lambda n: sum(Fraction(1, k**3) for k in range(1, n // 6 + 1))
    ),
    "a(n) = Sum_{k=0..n-1} k!": tabulated(lambda n: sum(map(math.factorial, range(n)))),
    "a(n) = Sum_{k=0..n} (k-40)*k!": tabulated(
        lambda n: sum((k - 40) * math.factorial(k) for k in range(n + 1))
    ),
    "a(n) = n!!": tabulated(lambda n: math.prod(range(n, 0, -2))),
    "(n+1)a(n) = n^2 a(n-3) - 5a(n-6), a(0..5) = 1, 0, 3, 4, 0, -2": unrolled(
        [1, 0, 3, 4, 0, -2], lambda n, a: (n * n * a[n - 3] - 5 * a[n - 6]) / (n + 1)
    ),
    "a(n) = a(n-1) + n(a(n-2) - a(n-3)) + a(n-4) - a(n-5), a(0..4) = 2, 3, 3, 7, 7": unrolled(
        [2, 3, 3, 7, 7], lambda n, a: a[n - 1] + n * (a[n - 2] - a[n - 3]) + a[n - 4] - a[n - 5]
    ),
    "(n-30)a(n) = n*a(n-2), a(0) = 1, a(1) = 2, a(30) = 7": unrolled(
        [1, 2], lambda n, a: Fraction(7) if n == 30 else n * a[n - 2] / (n - 30)
    ),
}


@pytest.fixture
def runs(prefer, monkeypatch):
    monkeypatch.setattr(stepping, "_SECTION_STEPS", 1)
    return prefer(stepping, stepping._by_sections)


def residue(x, m):
    is_unit = math.gcd(x.denominator, m) == 1
    return x.numerator * pow(x.denominator, -1, m) % m if is_unit else None


def with_gaps(call, *args, **kwargs):
    try:
        return call(*args, **kwargs)
    except lf.UndefinedError as error:
        return error.values


@pytest.mark.parametrize("text", SEQUENCES)
def test_terms_mod_m(text, runs, backend, method):
    r, terms, m = lf.Recurrence(text), SEQUENCES[text], 2**61 - 1
    assert r.term(range(LAST, -1, -1), mod=m) == [residue(x, m) for x in terms[::-1]]
    assert r.term(LAST - 1, mod=m) == residue(terms[-2], m)
    assert runs


@pytest.mark.parametrize("text", SEQUENCES)
def test_terms_exactly_as_balls_in_sweeps_and_past_primes(text, runs):
    r, terms, indices = lf.Recurrence(text), SEQUENCES[text], [71, 13, 44, 73, 13, 62, 7]
    assert r.term(indices) == [terms[n] for n in indices]
    assert runs
    assert float(r.term(73, digits=20)) == pytest.approx(float(terms[73]), rel=1e-15)
    for moduli in ([n**3 for n in indices], [11**2] * len(indices)):
        expected = [residue(terms[n], m) for n, m in zip(indices, moduli, strict=True)]
        assert with_gaps(r.term, indices, mod=moduli) == expected


@pytest.mark.parametrize("first", [[0, 1, 0], [0, 0, 0], [5, 0, 0], [1, 2, 0]])
def test_partial_sums(first, runs, method):
    r = lf.Recurrence("n*a(n) = (n+4)a(n-3)", first)
    terms = unrolled(first, lambda n, a: (n + 4) * a[n - 3] / n)
    sums = [sum(terms[j] * Fraction(-2, 3) ** j for j in range(n)) for n in range(LAST)]
    assert r.partial_sum(range(LAST), Fraction(-2, 3)) == sums
    assert bool(runs) == (first != [1, 2, 0])


def test_coefficients_that_end_in_zeros(runs):
    r = lf.Recurrence.from_coefficients([1, 0, "-n", 0], [9, 1, 2])
    assert r[60:62] == [math.prod(range(60, 0, -2)), math.prod(range(61, 0, -2))]
    assert runs


def test_an_error_names_the_index_that_was_asked_for(runs):
    with pytest.raises(lf.UndefinedError, match="index 45 has no residue"):
        lf.Recurrence("a(n) = Sum_{k=1..n/6} 1/k^3").term(45, mod=7)


def test_a_sum_to_half_the_index_takes_half_the_steps():
    r = lf.Recurrence(next(iter(SEQUENCES)))
    assert "a product of 49999999 steps" in lf.estimate(r.term, 10**8, mod=2**61 - 1).route
    p = 100003
    assert r.term(p, mod=p**3) == p**3 - p
