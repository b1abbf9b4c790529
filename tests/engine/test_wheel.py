"""Factorials by a wheel, and the few long remainders that it leaves."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product

import linrec_flint as lf
from linrec_flint._engine.modular import prefixes, wheel
from linrec_flint._engine.sampled import halving, stepping

P61 = 2**61 - 1


@pytest.fixture(params=[6, 30])
def runs(request, prefer, monkeypatch):
    monkeypatch.setattr(wheel, "_WITH_FIVE", math.inf if request.param == 6 else 0)
    monkeypatch.setattr(wheel, "_NEAR", 8)
    with lf.options(method="strassen"):
        yield prefer(prefixes, wheel.plan_wheel)


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: str(m)[:22])
def test_every_modulus(runs, mod):
    indices = [0, 1, 5, 6, 7, 29, 30, 31, 100, 2999]
    assert lf.factorial(indices, mod=mod) == [math.factorial(n) % mod for n in indices]
    assert runs


@given(st.integers(0, 3000), st.integers(0, 9), st.sampled_from([P61, 7 * P61, 2**127 - 1]))
def test_shifted_factorials(backend, runs, n, shift, mod):
    expected = -4 * math.perm(n + shift, n) % mod
    assert lf.matrix_factorial([[[shift, 1]]], n, vector=[-4], mod=mod) == [expected]


def test_a_long_factorial_takes_the_wheel_and_agrees_with_plain_blocks():
    n = 10**11 + 1
    with lf.options(method="strassen"):
        expected = lf.factorial(n, mod=P61)
    with lf.options(threads=1):  # with more, plain blocks can be the quicker at this length
        assert "wheel" in lf.estimate(lf.factorial, n, mod=P61).route
        assert lf.factorial(n, mod=P61) == expected


@pytest.mark.parametrize("mod", [720720, P61, 2**64 + 13])
def test_a_few_remainders_in_equal_pieces(backend, mod, monkeypatch):
    calls, original = [], halving._by_equal_pieces
    monkeypatch.setattr(halving, "_by_equal_pieces", lambda *a: calls.append(1) or original(*a))
    monkeypatch.setattr(stepping, "_LANES", 64)
    rng, matrix = random.Random(mod), [[[1, 2, 3], [0, 1]], [[5], [7, -1]]]
    pairs = [(a := rng.randrange(10**12), a + length) for length in (0, 1, 333, 700)]
    with lf.options(method="naive"):
        got = lf.interval_products(matrix, pairs, mod=mod)
    assert got == [interval_product(matrix, a, b, mod) for a, b in pairs]
    assert calls
