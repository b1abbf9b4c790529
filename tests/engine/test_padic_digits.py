"""Far terms and long runs mod a prime that the recurrence divides by."""

import math
import random
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import residue, value_at

import linrec_flint as lf
from linrec_flint._base import Cost, Plan
from linrec_flint._engine.denominators import nonunits, padic, padic_strides
from linrec_flint._sequences.terms import stepping

# The coefficients c0, c1, ... of each equation, and its first terms.
EQUATIONS = {
    "motzkin": ([[2, 1], [-1, -2], [3, -3]], [1, 1]),
    "catalan": ([[1, 1], [2, -4]], [1]),
    "fourth powers": ([[0, 0, 0, 1], [2, -10, 18, -12], [60, -188, 192, -64]], [1, 2]),
    "harmonic": ([[0, 1], [1, -2], [-1, 1]], [0, 1]),
    "cubes": ([[0, 0, 0, 1], [1, -3, 3, -2], [-1, 3, -3, 1]], [0, 1]),
    "odd squares": ([[1, -4, 4], [-10, 16, -8], [9, -12, 4]], [0, 1]),
    "trinomial": ([[0, 1], [1, -2], [-2, 2], [9, -6]], [1, 1, Fraction(1, 2)]),
}


@cache
def exact(name):
    (lead, *row), first = EQUATIONS[name]
    terms = list(map(Fraction, first))
    for n in range(len(terms), 601):
        total = sum(value_at(c, n) * terms[-lag] for lag, c in enumerate(row, 1))
        terms.append(-total / value_at(lead, n))
    return terms


def sequence(name):
    return lf.Recurrence.from_coefficients(*EQUATIONS[name])


@pytest.fixture
def by_digits(prefer, monkeypatch):
    """`by_digits(stride)` forces the route, with no other to fall back on."""

    def force(stride):
        monkeypatch.setattr(padic, "_strides", lambda job: [stride])
        monkeypatch.setattr(padic_strides, "_CHUNK", 100)
        monkeypatch.setattr(nonunits, "_by_lifting", lambda job: None)
        never = Plan("the exact value", Cost(1000), lambda: pytest.fail("the digits ran out"))
        monkeypatch.setattr(nonunits, "_exactly", lambda *job: never)
        return prefer(nonunits, nonunits._by_digits)

    return force


@pytest.mark.parametrize("name", EQUATIONS)
@pytest.mark.parametrize(
    ("p", "exponent", "stride"), [(3, 2, 1), (3, 45, 27), (7, 1, 7), (257, 2, 16)]
)
def test_runs(name, p, exponent, stride, by_digits):
    runs, m = by_digits(stride), p**exponent
    # A power of p makes the sums integral, and leaves digits in all of them.
    scale = max(math.gcd(x.denominator, p**30) for x in exact(name))
    coefficients, first = EQUATIONS[name]
    scaled = lf.Recurrence.from_coefficients(coefficients, [x * scale for x in first])
    wanted = [*range(130), *range(500, 601, 7), 600]
    assert scaled.term(wanted, mod=m) == [residue(exact(name)[n] * scale, m) for n in wanted]
    assert runs


@pytest.mark.parametrize("modulus", [2, 8, 2**63, 2**64, 2**65 * 9])
def test_a_run_on_every_backend(modulus, backend, by_digits):
    runs = by_digits(16)
    found = sequence("motzkin").term(range(300), mod=modulus)
    assert found == [x % modulus for x in exact("motzkin")[:300]]
    assert runs


def test_the_first_pole_in_a_run_is_named(by_digits):
    by_digits(5)
    with pytest.raises(lf.UndefinedError, match="index 25 has no residue"):
        sequence("harmonic").term(range(20, 40), mod=5)


@given(st.integers(0, 10**6), st.sampled_from([2, 3, 5]), st.sampled_from([1, 4, 9]))
def test_sums_of_random_rational_functions(by_digits, seed, p, stride):
    rng, runs = random.Random(seed), by_digits(stride)
    a, b, u, v = rng.randint(1, 3), rng.randint(1, 5), rng.randint(1, 2), rng.randint(0, 2)
    n, q = rng.randint(30, 130), f"n^{u}*({a}n + {b})^{v}"
    total = sum(Fraction(p**40 * (-1) ** (n - j), j**u * (a * j + b) ** v) for j in range(1, n + 1))
    sums = lf.Recurrence(f"{q}*a(n) = -{q}*a(n-1) + {p**40}, a(0) = 0")
    assert sums.term(n, mod=p**44) == residue(total, p**44)
    assert runs


@pytest.fixture
def halves(monkeypatch):
    """Its terms grow like (n/2)!. Each of its two sections has order 1, so they are kept whole."""
    monkeypatch.setattr(stepping, "_SECTION_STEPS", math.inf)
    return lf.Recurrence("(n+1)a(n) = n(n+2)a(n-2)", [1, 1])


@pytest.mark.parametrize("p", [3, 101])
def test_factors_p_at_a_fractional_rate(p, by_digits, halves):
    runs, terms = by_digits(1), [Fraction(1), Fraction(1)]
    for n in range(2, 400):
        terms.append(terms[-2] * n * (n + 2) / (n + 1))
    assert halves.term([398, 399], mod=p**120) == [residue(x, p**120) for x in terms[-2:]]
    assert halves.term(10**12, mod=p) == 0
    assert len(runs) == 2


def test_a_fractional_rate_is_priced_as_such(halves):
    slow, tame = (lf.estimate(s.term, 10**12, mod=10007) for s in (halves, sequence("motzkin")))
    assert (slow.firm, tame.firm) == (False, True)
    assert slow.seconds > 20 * tame.seconds


def test_scattered_indices_are_priced_above_a_run():
    rng, term = random.Random(0), sequence("fourth powers").term
    scattered, run = [rng.randrange(10**18) for _ in range(300)], range(10**18 - 300, 10**18)
    apart, together = (lf.estimate(term, n, mod=100003).seconds for n in (scattered, run))
    assert apart > 3 * together


def test_a_far_harmonic_sum():
    harmonic, n = lf.Recurrence("a(n) = 1/n for n >= 1"), 1011849771855214912968404217247
    assert harmonic.partial_sum(n + 1, mod=11) == 0
    with pytest.raises(lf.UndefinedError):
        harmonic.partial_sum(10**30, mod=11)


@pytest.mark.parametrize("p", [7, 263])
def test_fourth_powers_obey_lucas(p):
    digits = [(i * i + 1) % (p // 3) for i in range(int(18 / math.log10(p)))]
    expected = math.prod(exact("fourth powers")[d] for d in digits) % p
    assert expected
    assert sequence("fourth powers").term(value_at(digits, p), mod=p) == expected


@pytest.mark.parametrize("name", ["harmonic", "cubes", "fourth powers", "odd squares"])
def test_the_precision_is_linear_in_the_digits(name, monkeypatch):
    tried, attempt = [], padic._attempt

    def watched(job, stride, adic, pole):
        tried.append(adic.precision)
        return attempt(job, stride, adic, pole)

    monkeypatch.setattr(padic, "_attempt", watched)
    coefficients, first = EQUATIONS[name]
    lf.Recurrence.from_coefficients(coefficients, [x * 5**70 for x in first]).term(5**20, mod=5)
    assert len(tried) == 1
    assert tried[0] < 10 * 20


def test_a_far_run_of_motzkin_numbers():
    def is_even(
        n,
    ):  # by Deutsch and Sagan, just if n + 1 or n + 2 is an odd number times 4^k, k > 0
        return any((m & -m).bit_length() % 2 and m % 4 == 0 for m in (n + 1, n + 2))

    for wanted in (range(20000), range(4**40 - 3000, 4**40 + 3000)):
        found = sequence("motzkin").term(wanted, mod=8)
        assert 0 not in found
        assert [x % 2 == 0 for x in found] == list(map(is_even, wanted))
    assert lf.estimate(sequence("motzkin").term, range(10**6), mod=8).seconds < 30
