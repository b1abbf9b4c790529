"""Short recurrences mod m: FLINT's powers, lanes with a modulus each, and Graeffe's steps."""

import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, multiply, residue
from test_constant import jumped, power, randoms, square, stepped, terms

import linrec_flint as lf
from linrec_flint._engine.constant import constant_exact, fiduccia, separate_powers
from linrec_flint._polys import graeffe, quotient, short_powers

LANE_EDGES = [1, 2, 3, 2**32, 2**53 + 1, 2**54 - 33, 2**54 - 1, 2**54, 2**63 + 29, 2**64 + 13]
SEPARATE = "by a power for each index"


@pytest.fixture(params=["lanes", "calls"])
def way(request, monkeypatch):
    seconds = 0 if request.param == "lanes" else 1e9
    monkeypatch.setattr(separate_powers, "lanes_seconds", lambda *sizes: seconds)
    monkeypatch.setattr(separate_powers, "_BATCH", 7)


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: str(m)[:22])
@pytest.mark.parametrize("stride", [1, 16, 1000])
def test_an_exponent_in_pieces(mod, stride, monkeypatch):
    monkeypatch.setattr(short_powers, "_bits_at_once", lambda k, bits: stride)
    for row in [-3], [0, 0], [1, 1], randoms(1, 3, mod):
        initial = randoms(2, len(row), mod)
        for n in len(row), 2**32, 2**32 - 1, 3**25:
            got = lf.Recurrence.constant(row, initial).term(n, mod=mod)
            assert [got] == jumped(row, initial, [n], mod)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5])
def test_a_modulus_for_each_index(way, k):
    rng, moduli = random.Random(k), LANE_EDGES * 2
    indices = [0, 1, 2**63 - 1, 2**63, *(rng.getrandbits(14) for _ in moduli[4:])]
    for row, initial in ([-1] * k, [-1] * k), (randoms(1, k, 2**70), randoms(2, k, 2**70)):
        expected = [jumped(row, initial, [n], m)[0] for n, m in zip(indices, moduli, strict=True)]
        assert lf.Recurrence.constant(row, initial).term(indices, mod=moduli) == expected


@given(
    st.lists(st.fractions(-3, 3, max_denominator=3), min_size=1, max_size=3),
    st.lists(st.tuples(st.integers(0, 40), st.integers(1, 60)), min_size=2, max_size=12),
    st.integers(0, 3),
)
def test_denominators_and_extra_initial_values(way, row, pairs, extra):
    initial = randoms(extra, len(row) + extra, 9)
    exact = stepped(row, initial, range(41))
    pairs = [(n, m) for n, m in pairs if residue(exact[n], m) is not None]
    indices, moduli = [n for n, _ in pairs], [m for _, m in pairs]
    expected = [residue(exact[n], m) for n, m in pairs]
    assert terms(row, initial, indices, moduli) == expected


def test_a_search_over_primes_plans_no_job_for_each(backend):
    primes = [p for p in range(7, 3000) if all(p % d for d in range(2, p // 2 + 1) if d * d <= p)]
    indices, moduli = [p - 1 for p in primes], [p * p for p in primes]
    for call, x, row, initial in [
        (lf.Recurrence.constant([1, 1], [0, 1]).term, [], [1, 1], [0, 1]),
        (lf.chebyshev_t, [3], [6, -1], [1, 3]),
        (lf.chebyshev_u, [Fraction(1, 4)], [0.5, -1], [1, 0.5]),
    ]:
        exact = stepped([*map(Fraction, row)], [*map(Fraction, initial)], indices[:60])
        assert call(indices, *x, mod=moduli)[:60] == list(map(residue, exact, moduli))
        assert SEPARATE in str(lf.estimate(call, indices, *x, mod=moduli))


@pytest.mark.parametrize("matrix", [[[5]], [[0, 1], [0, 0]], square(3, 9), square(5, 2**70)])
def test_matrix_powers_with_a_modulus_for_each(way, matrix):
    indices, vector = [0, 1, 2, 3, 10**6, 77, 4000, 5, 6, 2**20], randoms(3, len(matrix), 99)
    powers = [power(matrix, n, m) for n, m in zip(indices, LANE_EDGES, strict=True)]
    assert SEPARATE in str(lf.estimate(lf.matrix_factorial, matrix, indices, mod=LANE_EDGES))
    assert lf.matrix_factorial(matrix, indices, mod=LANE_EDGES) == powers
    assert lf.matrix_factorial(matrix, indices, vector=vector, mod=LANE_EDGES) == [
        [x for (x,) in multiply(p, [[x] for x in vector], m)]
        for p, m in zip(powers, LANE_EDGES, strict=True)
    ]


@pytest.mark.parametrize("mod", [7681, 998244353, 2**50 - 2**38 + 1])
@pytest.mark.parametrize("k", [127, 128, 255, 256, 300])
def test_graeffe_steps_in_the_transform(mod, k, monkeypatch):
    runs, original = [], graeffe._on_spectra
    monkeypatch.setattr(graeffe, "_on_spectra", lambda *given: runs.append(1) or original(*given))
    monkeypatch.setattr(quotient, "is_short", lambda k, bits: False)
    monkeypatch.setattr(fiduccia, "_table_width", lambda *sizes: 1)
    row, initial = randoms(1, k, mod), randoms(2, k, mod)
    table, sequence = stepped(row, initial, range(1025), mod), lf.Recurrence.constant(row, initial)
    for indices in [1024], [1023], [901, k + 1, 1000]:
        assert sequence.term(indices, mod=mod) == [table[n] for n in indices]
    has_roots = k >= 128 and (mod != 7681 or k < 256)
    assert bool(runs) == (has_roots and lf.info()["backend"] == "ntt")


@pytest.mark.parametrize("odd", [2**62 - 1, 2**62, 1 - 2**62, -(2**62), 7**99, Fraction(1, 3)])
def test_many_coefficients_with_one_that_may_not_be_a_short_integer(backend, odd):
    row, initial, mod = [*randoms(1, 600, 2**40), odd], [odd, *randoms(2, 599, 9), 0], 2**61 - 1
    expected = stepped(*([residue(x, mod) for x in given] for given in (row, initial)), [603], mod)
    assert lf.Recurrence.constant(row, initial).term([603], mod=mod) == expected


@pytest.mark.parametrize("row", [[-3], [1, 1], [0, -2], [2, 0, -3], [1, -2, 3, -4]], ids=str)
def test_exact_squares_on_the_transform(backend, row, monkeypatch):
    monkeypatch.setattr(constant_exact, "_TRANSFORMED_BITS", 20)
    initial = randoms(4, len(row), 9)
    for n in 1000, 1023:
        assert [lf.Recurrence.constant(row, initial)[n]] == stepped(row, initial, [n])
    assert lf.Recurrence.constant([0, -2], [3**99, 0]).term([1001]) == [0]
