import math
import pickle

import pytest
from flint import fmpz
from hypothesis import given
from hypothesis import strategies as st
from sympy import nextprime, prevprime

import linrec_flint as lf
from linrec_flint._engine.modular import divisors
from linrec_flint._number_theory import factoring
from linrec_flint._numbers.integers import lowest_root

SEMIPRIME = nextprime(2**149) * nextprime(2**150)
# Primes on either side of each table's edge, and of the least stage.
EDGES = [f(2**b) for b in (5, 8, 11, 14, 16, 18, 20) for f in (prevprime, nextprime)]


def oracle(n):
    return sorted((int(p), e) for p, e in fmpz(n).factor())


def test_every_small_number():
    for n in range(1, 2000):
        assert lf.factor(n) == oracle(n)
        assert lf.smallest_factor(n) == min((p for p, _ in oracle(n)), default=None)


@pytest.mark.parametrize(
    "n",
    [
        257 * 263,
        257**2 * 263,
        262147 * 262151 * 262153,
        262147**3 * 262151**2 * 524309,
        2**64 - 1,
        2**32 + 1,
        3215031751,  # a strong pseudoprime to the first four prime bases
        2**31 - 1,
        720720 * 1000003**2 * 1000033,
    ],
)
def test_each_method_and_backend(n, method, backend):
    assert lf.factor(n) == oracle(n)


def test_a_block_full_of_factors(method):
    primes = [nextprime(270000, i) for i in range(1, 40)]
    assert lf.factor(math.prod(primes)) == [(p, 1) for p in primes]


def test_neighbours_far_out():
    assert lf.factor(2**64 + 1) == [(274177, 1), (67280421310721, 1)]
    n = 24 * (10**9 + 7) ** 2 * (10**9 + 9) * (10**9 + 21)
    assert lf.factor(n) == oracle(n)


@pytest.mark.parametrize("exponent", [2, 3, 6, 35, 64])
def test_perfect_powers(exponent):
    root = 1000003 * (10**12 + 39)
    expected = [(2, 1), (1000003, exponent), (10**12 + 39, exponent)]
    assert lf.factor(2 * root**exponent) == expected


@given(st.integers(2, 10**6), st.integers(1, 60))
def test_lowest_root(base, exponent):
    factors = oracle(base)
    common = math.gcd(*(e for _, e in factors))
    root = math.prod(p ** (e // common) for p, e in factors)
    assert lowest_root(base**exponent, factors[0][0] - 1) == (root, common * exponent)


def test_a_power_appears_once_a_factor_is_gone():
    assert lf.factor(1000003 * (2**61 - 1) ** 5) == [(1000003, 1), (2**61 - 1, 5)]


def test_huge_smooth_number():
    assert lf.factor(2**50000 * 3**7 * 65537**900) == [(2, 50000), (3, 7), (65537, 900)]


@pytest.mark.parametrize("p", [2, 3, 5, 7, *EDGES])
def test_the_bound_is_sharp(p, method):
    for n in (p, p * p, p * SEMIPRIME):
        assert lf.smallest_factor(n, bound=p) == p
        assert lf.smallest_factor(n, bound=p - 1) is None


def test_a_small_factor_of_a_number_out_of_reach():
    assert lf.smallest_factor(10000019 * SEMIPRIME) == 10000019


@given(st.lists(st.integers(2, 3 * 10**6), max_size=5), st.integers(0, 4 * 10**6), st.data())
def test_prime_powers(parts, hi, data):
    m = math.prod(parts)
    factors = oracle(m)
    lo = data.draw(st.integers(1, factors[0][0] - 1 if factors else 100))
    method = data.draw(st.sampled_from(["auto", "strassen"]))
    assert list(divisors.prime_powers(m, lo, hi, method)) == [f for f in factors if f[0] <= hi]


@given(st.integers(1, 2**50))
def test_any_number(n):
    assert lf.factor(n) == oracle(n)


def test_limit_error_holds_what_was_proved():
    with lf.options(max_time=0.05), pytest.raises(lf.LimitError) as caught:
        lf.factor(12 * 1009 * SEMIPRIME**2)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert error.factors == [(2, 2), (3, 1), (1009, 1)]
        assert error.cofactor == SEMIPRIME**2
        assert error.bound >= 2**16
        assert "2^2 * 3 * 1009" in str(error)
        assert f"up to {error.bound}" in str(error)
        assert "max_time" in str(error)
        assert "flint.fmpz(N).factor()" in str(error)


@pytest.mark.parametrize("n", [SEMIPRIME, SEMIPRIME * nextprime(2**200) * (2**2203 - 1)])
def test_out_of_reach(n):
    with (
        lf.options(max_time=86400 if n == SEMIPRIME else 0.02),
        pytest.raises(lf.LimitError) as caught,
    ):
        lf.factor(n)
    assert (caught.value.factors, caught.value.cofactor) == ([], n)


def test_a_product_of_several_primes_gets_a_longer_search(monkeypatch):
    monkeypatch.setattr(factoring, "_SHORT_SEARCH", 0)
    monkeypatch.setattr(factoring, "_LONG_BOUND", 2**26)
    primes = [nextprime(2**25, i) for i in range(1, 8)]
    assert lf.factor(math.prod(primes)) == [(p, 1) for p in primes]
    with pytest.raises(lf.LimitError) as caught:
        lf.factor(nextprime(2**90) * nextprime(2**91))
    assert caught.value.bound == 2**26
    with lf.options(method="strassen"), pytest.raises(lf.LimitError) as caught:
        lf.factor(nextprime(2**180))
    assert caught.value.bound == 2**8


def test_a_prime_cofactor_is_proved():
    p = 2**521 - 1
    assert lf.factor(p) == [(p, 1)]
    assert lf.factor(12 * 1000003 * p**2) == [(2, 2), (3, 1), (1000003, 1), (p, 2)]
    assert lf.factor(2**1279 - 1) == [(2**1279 - 1, 1)]  # long enough to go on a thread
    assert lf.smallest_factor(p) == p
    assert lf.smallest_factor(p, bound=p - 1) is None
    assert lf.estimate(lf.factor, p).seconds < 5
    with lf.options(max_time=1), pytest.raises(lf.LimitError, match="proving") as caught:
        lf.factor(6 * (2**2203 - 1))
    assert caught.value.cofactor == 2**2203 - 1


def test_a_probable_prime_decides_nothing(monkeypatch):
    monkeypatch.setattr(factoring, "seems_prime", lambda _: True)
    assert lf.factor(2**67 - 1) == oracle(2**67 - 1)
    assert lf.smallest_factor(1000003 * (2**1279 - 1)) == 1000003


def test_a_number_of_many_bits():
    with lf.options(max_time=0.01), pytest.raises(lf.LimitError) as caught:
        lf.factor(6 * (2**216091 - 1))  # a Mersenne prime
    assert caught.value.factors == [(2, 1), (3, 1)]


def test_interrupt_holds_what_was_proved():
    def interrupt(done):
        if done > 0.1:
            raise KeyboardInterrupt

    cofactor = (10**9 + 7) * (10**9 + 9)
    with lf.options(progress=interrupt), pytest.raises(KeyboardInterrupt) as caught:
        lf.factor(10 * cofactor)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.factors, error.cofactor) == ([(2, 1), (5, 1)], cofactor)
    assert 2**16 <= error.bound < 10**9


@pytest.mark.parametrize("function", [lf.factor, lf.smallest_factor])
def test_bad_input(function):
    for n in (0, -6):
        with pytest.raises(lf.InputError, match="N must be at least 1"):
            function(n)
    with pytest.raises(TypeError, match="N must be an integer"):
        function(2.5)


def test_bad_bound():
    with pytest.raises(lf.InputError, match="bound"):
        lf.smallest_factor(6, bound=-1)
