"""The routes that need few steps or no vectors, each against the definition."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product, residue, value_at

import linrec_flint as lf
from linrec_flint._engine import Modulus, plain_loop, routes
from linrec_flint._engine.modular import prefixes, short_scalars

P = 2**61 - 1
polynomials = st.lists(st.integers(-9, 9), min_size=1, max_size=3)
matrices = st.integers(1, 3).flatmap(
    lambda k: st.lists(st.lists(polynomials, min_size=k, max_size=k), min_size=k, max_size=k)
)


def route(call, *args, **keywords):
    return lf.estimate(call, *args, **keywords).route


def terms(equation, initial, count):
    found = list(map(Fraction, initial))
    for n in range(len(found), count):
        lead, *rest = (value_at(c, n) for c in equation)
        found.append(-sum(c * found[n - j] for j, c in enumerate(rest, 1)) / lead)
    return found


@given(matrices, st.lists(st.integers(0, 12), min_size=1, max_size=3), st.sampled_from(MODULI))
def test_short_matrix_factorials(matrix, indices, m):
    expected = [interval_product(matrix, 0, n, m) for n in indices]
    assert lf.matrix_factorial(matrix, indices, mod=m) == expected


@pytest.mark.parametrize("m", MODULI)
def test_a_plain_loop_divides_where_it_can(m, prefer):
    runs = prefer(routes, plain_loop.plan_plain_loop)
    equation, initial = [[1, 1], [-3, -2], [5, 0, 1]], [Fraction(2, 17), 3]
    expected = [residue(x, m) for x in terms(equation, initial, 8)]
    r = lf.Recurrence.from_coefficients(equation, initial)
    if None in expected:
        with pytest.raises(lf.UndefinedError):
            r.term(range(8), mod=m)
    else:
        assert r.term(range(8), mod=m) == expected
    if m.bit_length() < 1000:
        assert any(job.last == 6 for job in runs) == (math.gcd(m, 17 * math.factorial(8)) == 1)


def test_a_plain_loop_gives_way_to_vectors():
    matrix, ways = [[[1, 2], [3]], [[4], [5, 6]]], set()
    for n in range(60, 200, 9):
        ways.add(route(lf.matrix_factorial, matrix, n, mod=P).rpartition(", ")[2])
        assert lf.matrix_factorial(matrix, n, mod=P) == interval_product(matrix, 0, n, P)
    assert ways == {"in a plain loop", "step by step"}


@pytest.mark.parametrize("m", MODULI[2::2])
@pytest.mark.parametrize("entry", [[0, 1], [-7, 2], [3, -1, 2]], ids=str)
def test_factors_packed_in_words(entry, m, backend, prefer, monkeypatch):
    monkeypatch.setattr(short_scalars, "_CHUNK", 8)
    monkeypatch.setattr(short_scalars, "_SCANNED", 2)
    runs = prefer(prefixes, short_scalars.plan_packed_words)
    for n in (1, 9, 80, 81):
        assert lf.matrix_factorial([[entry]], n, mod=m) == interval_product([[entry]], 0, n, m)
    assert len(runs) == 4


@pytest.mark.parametrize("first", [2**31 - 9, 2**31 + 9, -(2**31) + 9, -(2**31) - 9, 2**21 - 5])
def test_packed_factors_next_to_the_size_of_a_word(first, backend, prefer):
    prefer(prefixes, short_scalars.plan_packed_words)
    for n in range(3, 20):
        assert lf.rising_factorial(first, n, mod=P) == math.prod(range(first, first + n)) % P


@pytest.mark.parametrize("m", MODULI)
def test_short_exact_products_up_to_their_cutoff(m):
    for n in (0, 1, 6153, 6154):
        assert lf.factorial(n, mod=m) == math.factorial(n) % m
    assert lf.rising_factorial(-500, 499, mod=m) == -math.factorial(500) % m


@pytest.mark.parametrize("m", [None, *MODULI[::3]])
def test_a_zero_factor_ends_the_work(m, method):
    matrix = [[[-40, 1], [-80, 2]], [[0], [0, -40, 1]]]
    zero, near = [[0, 0], [0, 0]], interval_product(matrix, 0, 39, m)
    assert lf.matrix_factorial(matrix, [10**30, 39, 40], mod=m) == [zero, near, zero]


def test_a_factor_that_is_zero_mod_m_ends_the_work(backend):
    assert lf.factorial([10**40, 5], mod=2**89 - 1) == [0, 120]
    assert lf.rising_factorial(P - 10**4, 10**30, mod=P) == 0


@pytest.mark.parametrize("p", [1009, 1013])
def test_wilson_halves_a_factorial(p, backend):
    indices = [p - 1, p - 2, p // 2, p // 2 + 1, 3, p - 400]
    assert "Wilson" in route(lf.factorial, indices, mod=p)
    assert lf.factorial(indices, mod=p) == [math.factorial(n) % p for n in indices]


def test_wilson_is_not_for_a_composite(backend):
    m = 1009 * 1013
    assert lf.rising_factorial(1, [m - 5, 1012], mod=m) == [0, math.factorial(1012) % m]


@pytest.mark.parametrize("m", [None, P, 2**64 + 13])
@pytest.mark.parametrize(
    ("equation", "closed"),
    [
        ("(n+2) a(n) = n a(n-1)", lambda n: Fraction(2, (n + 1) * (n + 2))),
        ("n a(n) = -(n+2) a(n-1)", lambda n: (-1) ** (n % 2) * (n + 1) * (n + 2) // 2),
        ("(n^2+1) a(n) = (n^2+2n+2) a(n-1)", lambda n: Fraction((n + 1) ** 2 + 1, 2)),
    ],
)
def test_a_product_that_telescopes(equation, closed, m):
    r, indices = lf.Recurrence(equation, [1]), [1, 2, 7, 10**30, 10**30 + 1]
    expected = [closed(n) if m is None else residue(closed(n), m) for n in indices]
    assert r.term(indices, mod=m) == expected


@given(st.lists(st.sampled_from([2, 3, 1009, 262147, P]), max_size=5), st.integers(1, 10**6))
def test_the_parts_of_a_modulus(primes, bound):
    modulus = Modulus(math.prod(primes))
    assert modulus.primes(bound) == sorted({(p, primes.count(p)) for p in primes if p <= bound})
    assert math.prod(part.value for part in modulus.parts(10 * bound)) == math.prod(primes)
