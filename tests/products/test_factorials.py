"""The factorial functions as users call them."""

import itertools
import math
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpz, fmpz_mod_ctx, fmpz_poly, nmod, nmod_poly
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product, residue

import linrec_flint as lf

P = 2**61 - 1


def test_the_main_job():
    assert lf.factorial(10**12, mod=P) == 1021803425425847614


def test_every_modulus(backend, method):
    indices = [700, 0, 1, 100, 50, 51, 101, 700]
    for m in MODULI:
        assert lf.factorial(indices, mod=m) == [math.factorial(n) % m for n in indices]
        assert lf.factorial(333, mod=m) == math.factorial(333) % m
        assert lf.rising_factorial(-(10**20), 90, mod=m) == math.perm(10**20, 90) % m


@pytest.mark.parametrize("n", [6153, 6154, 14285, 14286])  # the ends of FLINT's exact products
def test_short_products(n):
    assert lf.factorial(n, mod=P) == lf.rising_factorial(1, n, mod=P) == math.factorial(n) % P


@pytest.mark.parametrize("m", [10007, 10007**2, 2 * 10007, 10007 * 10009])
def test_reflection_only_for_primes(method, m):
    indices = [5003, 5004, 9000, 9001, 10006, 10007, 10008, 20013]
    assert lf.factorial(indices, mod=m) == [math.factorial(n) % m for n in indices]


@pytest.mark.parametrize("p", [2**32 + 15, P, 2**64 - 59, 2**127 - 1])
def test_wilsons_theorem(p):
    assert lf.factorial([p - 1, p - 2, p, 10**40], mod=p) == [p - 1, 1, 0, 0]


@pytest.mark.parametrize("m", [101, 10**10 + 19, 2**64, 720720**5])
def test_far_past_the_modulus(m):
    assert lf.factorial(10**30, mod=m) == lf.factorial(10**19, mod=m) == 0


def test_kinds_of_index():
    for n in (np.int32(5), np.uint64(5), fmpz(5), fmpq(5), Fraction(5), 5.0, gmpy2.mpz(5)):
        assert type(lf.factorial(n, mod=np.int64(1000))) is int
        assert lf.factorial(n) == lf.factorial(sympy.Integer(5)) == 120
    for indices in (range(5, 2, -1), (5, 4, 3), np.array([5, 4, 3], np.uint8), iter([5, 4.0, 3])):
        assert lf.factorial(indices, mod=P) == [120, 24, 6]
    for empty in ([], range(0), np.array([], int)):
        assert lf.factorial(empty) == lf.matrix_factorial([["n"]], empty, mod=7) == []
    assert lf.interval_products([["n"]], [], mod=7) == []


def test_kinds_of_entry():
    n = sympy.Symbol("n")
    expected = interval_product([[[-1, 0, 3], [2]], [[0, 1], [5]]], 0, 20, P)
    for entry in ("3n^2 - 1", [-1, 0, 3], fmpz_poly([-1, 0, 3]), 3 * n**2 - 1):
        assert lf.matrix_factorial([[entry, 2], ["n", np.int8(5)]], 20, mod=P) == expected


def test_residues_stay_in_their_ring():
    big = fmpz_mod_ctx(2**127 - 1)
    for x, m in ((nmod(3, 1009), 1009), (big(3), 2**127 - 1)):
        value = lf.rising_factorial(x, 500)
        assert type(value) is type(x)
        assert int(value) == math.factorial(502) // 2 % m


@given(
    st.fractions(-20, 20, max_denominator=6),
    st.integers(0, 150),
    st.sampled_from(MODULI) | st.integers(1, 1000),
)
def test_rising_factorial(method, x, n, m):
    exact = math.prod(x + i for i in range(n))
    assert lf.rising_factorial(x, n) == exact
    if residue(exact, m) is None:
        with pytest.raises(lf.UndefinedError):
            lf.rising_factorial(x, n, mod=m)
    else:
        assert lf.rising_factorial(x, n, mod=m) == residue(exact, m)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: lf.factorial(-1), lf.InputError, "n must be at least 0"),
        (lambda: lf.factorial([3, -2]), lf.InputError, "not -2"),
        (lambda: lf.factorial(5, mod=0), lf.InputError, "mod must be at least 1"),
        (lambda: lf.factorial(2.5), TypeError, "2.5"),
        (lambda: lf.factorial(1e18, mod=7), TypeError, "past 2\\^53"),
        (lambda: lf.factorial("5"), TypeError, "must be an integer"),
        (lambda: lf.factorial([1, 2], mod=[7]), lf.InputError, "1 moduli for 2 indices"),
        (lambda: lf.factorial(1, mod=[7]), lf.InputError, "list of indices"),
        (lambda: lf.matrix_factorial([[1, 2], [3]], 4), lf.InputError, "row 1 has length 1"),
        (lambda: lf.matrix_factorial([], 4), lf.InputError, "at least one row"),
        (lambda: lf.matrix_factorial([["n +"]], 4), lf.InputError, r"A\[0\]\[0\]"),
        (lambda: lf.matrix_factorial([[1]], 4, vector=[1, 2]), lf.InputError, "vector has length"),
        (lambda: lf.matrix_factorial([[nmod(1, 5)]], 4, mod=7), lf.InputError, "mixed rings"),
        (
            lambda: lf.matrix_factorial([[nmod(1, 5)]], 4, vector=[nmod(1, 7)]),
            lf.InputError,
            r"mixed rings: vector\[0\]",
        ),
        (lambda: lf.interval_products([[1]], [(0, 1), (5, 4)]), lf.InputError, r"intervals\[1\]"),
        (lambda: lf.interval_products([[1]], [1, 2]), lf.InputError, "must be a pair"),
        (lambda: lf.factorial(10**36, mod=2**127 - 1), lf.LimitError, "about .*max_time"),
        (lambda: lf.legendre(10**36, 3, mod=(2**89 - 1) * (2**127 - 1)), lf.LimitError, "max_time"),
        (lambda: lf.factorial(10**15), lf.LimitError, "about .*max_memory"),
        (lambda: lf.factorial(range(10**30), mod=7), lf.LimitError, "max_memory"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_an_endless_vector_of_growing_numbers():
    drawn = itertools.count()
    with lf.options(max_memory="8MiB"), pytest.raises(lf.LimitError, match="endless"):
        lf.matrix_factorial([[1]], 1, vector=(1 << 8000 * n for n in drawn))
    assert next(drawn) < 100


def test_endless_indices():
    with lf.options(max_memory="8MiB"), pytest.raises(lf.LimitError, match="endless"):
        lf.factorial(itertools.count(), mod=7)


def test_rising_factorials_vanish_without_work():
    with lf.options(max_time=1):
        assert lf.rising_factorial(-(10**30), [10**31, 1, 0]) == [0, -(10**30), 1]
        assert lf.rising_factorial(-3.0, range(6)) == [1, -3, 6, -6, 0, 0]
        assert lf.rising_factorial(3, [10**30, 2, P - 2], mod=P) == [0, 12, 0]
        assert lf.rising_factorial(Fraction(1, 2), (P + 1) // 2, mod=P) == 0
        assert lf.rising_factorial(-2, [2, 3], mod=[5, 7]) == [2, 0]
    half = [math.prod(Fraction(2 * i + 1, 2) for i in range(n)) for n in range(9)]
    assert lf.rising_factorial(Fraction(1, 2), range(9), mod=11) == [residue(x, 11) for x in half]


def test_wilson_at_a_long_prime():
    p = 2**607 - 1
    assert lf.factorial([p - 1, p - 3], mod=p) == [p - 1, p // 2]


def test_polynomial_entries_with_a_modulus_for_each_index(backend, method):
    x, moduli = fmpz_poly([0, 1]), [101, 6, 7]
    A = [[[x, 1], 1], [1, 0]]

    def product(a, b, m):
        top, bottom = [x**0, 0 * x], [0 * x, x**0]
        for n in range(a + 1, b + 1):
            top, bottom = [(x + n) * u + v for u, v in zip(top, bottom, strict=True)], top
        return [[nmod_poly(entry, m) for entry in row] for row in (top, bottom)]

    wanted = list(map(product, [0] * 3, [9, 4, 0], moduli))
    assert lf.matrix_factorial(A, [9, 4, 0], mod=moduli) == wanted
    columns = [[row[0] for row in matrix] for matrix in wanted]
    assert lf.matrix_factorial(A, [9, 4, 0], vector=[1, 0], mod=moduli) == columns
    pairs = [(2, 9), (0, 4), (3, 3)]
    wanted = [product(a, b, m) for (a, b), m in zip(pairs, moduli, strict=True)]
    assert lf.interval_products(A, pairs, mod=moduli) == wanted
    assert lf.matrix_factorial(A, [], mod=[]) == []
