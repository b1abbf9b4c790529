import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI
from sympy import primerange
from sympy.ntheory.residue_ntheory import binomial_mod

import linrec_flint as lf
from linrec_flint._number_theory.binomials import exact as exact_binomials
from linrec_flint._number_theory.binomials import residues


def oracle(n, k):
    return math.prod(range(n - k + 1, n + 1)) // math.factorial(k) if k >= 0 else 0


def test_exact_values():
    for n in [*range(-8, 9), 2**32 - 1, 2**32, 10**30, -(10**30)]:
        assert lf.binomial(n, range(-2, 11)) == [oracle(n, k) for k in range(-2, 11)]
    for n, k in [(20000, 999), (20000, 1000), (20000, 1250), (20000, 1251), (10**18, 1200)]:
        assert lf.binomial(n, k) == math.comb(n, k)
    assert lf.binomial(10**30, 10**30 - 1) == 10**30
    assert type(lf.binomial(5, 2)) is int


def test_long_exact_values_come_in_pieces(monkeypatch):
    monkeypatch.setattr(exact_binomials, "_UNINTERRUPTED_BITS", 0)
    monkeypatch.setattr(exact_binomials, "_PRIMES_AT_ONCE", 7)
    for n in (2, 3, 64, 81, 300):
        assert lf.binomial(n, range(n + 1)) == [math.comb(n, k) for k in range(n + 1)]
    assert lf.binomial(10**30, 50) == math.comb(10**30, 50)


@pytest.mark.parametrize("mod", [*MODULI, 4, 8, 7**2, 12])
def test_residues(mod, method):
    pairs = [(0, 0), (5, 3), (64, 32), (-30, 17), (700, 331), (1300, 1011), (3, 5)]
    assert lf.binomial(10**18, 40, mod=mod) == oracle(10**18, 40) % mod
    n, k = zip(*pairs, strict=True)
    assert lf.binomial(n, k, mod=mod) == [oracle(*pair) % mod for pair in pairs]


@pytest.mark.parametrize("mod", [2**20, 1009**2, 720720, 2**61 - 1, 100003, 10007 * 3**9 * 100003])
def test_long_rows(mod, backend):
    assert lf.binomial(100002, 30001, mod=mod) == math.comb(100002, 30001) % mod


@pytest.mark.parametrize("mod", [1, 101, 2**20, 720720, 2**61 - 1])
def test_a_whole_row_is_one_product(mod, backend, method):
    for n, bottoms in [(400, range(-3, 520)), (10**18, range(1000, -1, -2)), (-7, range(500))]:
        row = [1]
        for k in range(1, max(bottoms) + 1):
            row.append(row[-1] * (n + 1 - k) // k)
        assert lf.binomial(n, bottoms, mod=mod) == [row[k] % mod if k >= 0 else 0 for k in bottoms]


@pytest.mark.parametrize("mod", [None, 1, 10**9, 2**61 - 1])
@pytest.mark.parametrize(
    ("tops", "bottoms"),
    [
        (range(900, 0, -1), 300),
        (range(-9, 600), 300),
        (range(10**30 - 5, 10**30 + 500), 10**30),
        (10**30, range(10**30 - 500, 10**30 + 5)),
        (400, range(-5, 600)),
        (-400, range(-5, 600)),
    ],
)
def test_columns_and_ends_of_rows(tops, bottoms, mod, backend):
    is_row = isinstance(tops, int)
    pairs = [(tops, k) for k in bottoms] if is_row else [(n, bottoms) for n in tops]
    exact = [math.comb(n, k) if min(n, k) >= 0 else oracle(n, k) for n, k in pairs]
    found = lf.binomial(tops, bottoms, mod=mod)
    assert found == [value % mod if mod else value for value in exact]
    assert set(map(type, found)) == {int}


def test_a_row_costs_what_its_recurrence_costs():
    terms = lf.estimate(lf.hypergeometric([-(10**6)], []).term, range(10**5), mod=10**9)
    assert lf.estimate(lf.binomial, 10**6, range(10**5), mod=10**9).seconds < 2 * terms.seconds


@given(st.integers(-3000, 3000), st.integers(-2, 1500), st.integers(1, 300), st.integers(1, 5))
def test_any_residue(n, k, base, exponent):
    with lf.options(method="strassen"):
        assert lf.binomial(n, k, mod=base**exponent) == oracle(n, k) % base**exponent


@pytest.mark.parametrize(("p", "e"), [(2, 1), (2, 17), (3, 11), (7, 6), (101, 7), (1009, 4)])
def test_far_rows(p, e):
    n = 10**18 + 3
    for k in (10**9 + 1, 3**37, n % p**3):
        assert lf.binomial(n, k, mod=p**e) == binomial_mod(n, k, p**e)


@pytest.mark.parametrize("mod", [2**70, 3**45])
def test_pascals_rule_mod_high_powers(mod):
    n, k = 10**18 + 3, 3**37
    left, right, below = lf.binomial([n, n, n + 1], [k - 1, k, k], mod=mod)
    assert left and right and (left + right) % mod == below


def test_congruences_at_large_primes():
    p = 1000003
    assert lf.binomial(2 * p - 1, p - 1, mod=p**3) == 1  # Wolstenholme
    a, b = 10**12 + 5, 7
    assert lf.binomial(a * p, b * p, mod=p**3) == math.comb(a, b) % p**3  # Ljunggren
    p = 2**127 - 1
    assert lf.binomial(p - 1, 10**30 + 1, mod=p) == p - 1
    assert lf.binomial(5 * p + 7, 2 * p + 3, mod=p) == 10 * 35


def test_a_sweep_near_and_far_from_the_middle(prefer, backend):
    runs = prefer(residues, residues._by_sweep)
    cases = [(2 * p + gap, p - 1, p**4) for p in primerange(300) for gap in (-2, -1, 2, 3, 40)]
    cases += [(2 * k + k % 7, k, m) for k in range(40) for m in (1, 12, 2**70)]
    n, k, mod = zip(*cases, strict=True)
    assert lf.binomial(n, k, mod=mod) == [math.comb(a, b) % m for a, b, m in cases]
    assert runs


def test_exact_values_serve_where_the_modulus_is_a_high_power():
    bottoms = range(300)
    tops = [10**30 + 2 * k for k in bottoms]
    assert lf.estimate(lf.binomial, tops, bottoms, mod=2**1100).route == "the exact binomial"
    expected = [math.comb(n, k) % 2**1100 for n, k in zip(tops, bottoms, strict=True)]
    assert lf.binomial(tops, bottoms, mod=2**1100) == expected


def test_lists():
    assert lf.binomial(np.arange(4, 7), 2) == [6, 10, 15]
    assert lf.binomial([10, 9, 10], [5, 2, 5], mod=[100, 7, 1]) == [52, 1, 0]
    assert lf.binomial([], 3) == []
    assert lf.binomial(2000, range(2001), mod=2**5 * 1009 * 10007) == [
        math.comb(2000, k) % (2**5 * 1009 * 10007) for k in range(2001)
    ]


def test_bad_binomials():
    with pytest.raises(lf.InputError, match="pair up"):
        lf.binomial([1, 2], [1])
    with pytest.raises(lf.InputError, match="mod"):
        lf.binomial(5, 2, mod=0)
    with pytest.raises(lf.InputError, match="mod"):
        lf.binomial(5, 2, mod=[3])
    with pytest.raises(TypeError, match="k must be an integer"):
        lf.binomial(5, 0.5)
    for n in (10**18, 10**400):
        with pytest.raises(lf.LimitError):
            lf.binomial(n, n // 3)


def test_wilson_quotients(method):
    primes = [563, *primerange(400), 5]
    expected = [(math.factorial(p - 1) + 1) // p % p for p in primes]
    assert lf.wilson_quotient(primes) == expected
    assert [lf.wilson_quotient(p) for p in primes[:8]] == expected[:8]
    assert lf.wilson_quotient([]) == []


def test_wilson_primes():
    primes = list(primerange(30000))
    quotients = lf.wilson_quotient(primes)
    assert [p for p, w in zip(primes, quotients, strict=True) if w == 0] == [5, 13, 563]
    assert quotients[::400] == [(math.factorial(p - 1) + 1) // p % p for p in primes[::400]]


@pytest.mark.parametrize("p", [1, 0, -7, 4, 561, [5, 9], 2**300 + 1])
def test_wilson_quotient_needs_a_prime(p):
    with pytest.raises(lf.InputError, match="must be prime"):
        lf.wilson_quotient(p)


def test_wilson_quotient_out_of_reach():
    with pytest.raises(lf.LimitError):
        lf.wilson_quotient(2**521 - 1)
