"""Residues of exact values whose way divides by primes of the modulus."""

import math
from fractions import Fraction

import pytest
from flint import nmod
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, residue, value_at

import linrec_flint as lf
from linrec_flint._base.positions import as_positions
from linrec_flint._engine.denominators import padic, valuations
from linrec_flint._engine.lowering import to_integers
from linrec_flint._engine.routes import plan_row
from linrec_flint._engine.system import System
from linrec_flint._numbers.domain import Domain
from linrec_flint._numbers.scalars import Polynomial

# The leading coefficient, the others on the right-hand side, and a(0), a(-1), ...
CATALAN = [1, 1], [[-2, 4]], [1]
MOTZKIN = [2, 1], [[1, 2], [-3, 3]], [1, 0]
APERY = [0, 0, 0, 1], [[-5, 27, -51, 34], [1, -3, 3, -1]], [1, 0]
LEGENDRE = [0, 1], [[-3, 6], [1, -1]], [1, 0]
TRIANGULAR = [2], [[0, 1, 1]], [1]
BINOMIALS = [0, 1], [[301, -1]], [1]
TRINOMIAL_POWER = [0, 1], [[-1, 2], [2, -2], [-9, 6]], [1, 0, 0]  # not tame
SHIFTED_APERY = [1, 3, 3, 1], [[5, 27, 51, 34], [0, 0, 0, -1]], [5, 1]
INTEGRAL = [CATALAN, MOTZKIN, APERY, LEGENDRE, TRIANGULAR, BINOMIALS]


def stepped(sequence, last):
    lead, row, start = sequence
    terms = [Fraction(x) for x in reversed(start)]
    for n in range(1, last + 1):
        total = sum(value_at(c, n) * terms[-lag] for lag, c in enumerate(row, 1))
        terms.append(total / value_at(lead, n))
    return terms[len(start) - 1 :]


def system(sequence):
    lead, row, _ = sequence
    return System.companion(list(map(Polynomial, row)), Polynomial(lead))


def vector(sequence):
    return [Polynomial([x.numerator])[0] / x.denominator for x in sequence[2]]


def terms(sequence, indices, modulus=None, moduli=None):
    domain = Domain("int", modulus, moduli)
    return plan_row(system(sequence), as_positions(indices), domain, vector(sequence)).execute()


def by_digits(sequence, indices, p, exponent):
    lowered = to_integers(system(sequence), vector(sequence), [0])
    found = padic.plan_digits(
        lowered, as_positions(indices), p, exponent, 0, lambda: math.inf
    ).run()
    return None if found is None else found[0].tolist()


@pytest.mark.parametrize("sequence", [CATALAN, APERY], ids=["catalan", "apery"])
def test_every_modulus(sequence, backend, method):
    exact, indices = stepped(sequence, 120), [120, 0, 7, 101, 7]
    for modulus in MODULI:
        assert terms(sequence, indices, modulus) == [residue(exact[n], modulus) for n in indices]


@pytest.mark.parametrize("sequence", INTEGRAL)
@pytest.mark.parametrize("modulus", [131, 131**3, 131 * 137 * 8, 1009**2 * (2**61 - 1)])
def test_past_a_prime(sequence, modulus, method):
    exact, indices = stepped(sequence, 1100), [129, 130, 131, 132, 262, 1009, 1100]
    assert terms(sequence, indices, modulus) == [residue(exact[n], modulus) for n in indices]


@pytest.mark.parametrize("sequence", INTEGRAL)
@pytest.mark.parametrize(("p", "exponent"), [(2, 10), (3, 1), (7, 3), (251, 1), (257, 2)])
def test_digits(sequence, p, exponent):
    exact = stepped(sequence, 700)
    indices = sorted({0, 1, p - 1 + (p == 2), 255, 256, 393, 700})
    assert by_digits(sequence, indices, p, exponent) == [
        residue(exact[n], p**exponent) for n in indices
    ]


coefficients = st.lists(st.integers(-9, 9), min_size=1, max_size=3)
sequences = st.integers(1, 3).flatmap(
    lambda order: st.tuples(
        st.lists(st.integers(0, 6), min_size=1, max_size=3).filter(any),
        st.lists(coefficients, min_size=order, max_size=order),
        st.lists(st.fractions(-4, 4, max_denominator=4), min_size=order, max_size=order),
    )
)


def check(compute, expected):
    if expected is None:
        with pytest.raises(lf.UndefinedError, match="no residue"):
            compute()
    else:
        assert compute() == [expected]


@given(sequences, st.integers(0, 40), st.sampled_from([2, 8, 9, 30, 31, 37**2, 41 * 43]))
def test_random_recurrences(method, sequence, n, modulus):
    expected = residue(stepped(sequence, n)[n], modulus)
    check(lambda: terms(sequence, [n], modulus), expected)
    check(lambda: terms(sequence, [n], moduli=(modulus,)), expected)


@given(sequences, st.integers(3, 40), st.sampled_from([2, 3, 11]), st.integers(1, 3))
def test_random_digits(sequence, n, p, exponent):
    sequence = sequence[0], [[1, *c] for c in sequence[1]], sequence[2]
    expected = residue(stepped(sequence, n)[n], p**exponent)
    check(lambda: by_digits(sequence, [n], p, exponent), expected)


@pytest.mark.parametrize("sequence", [TRINOMIAL_POWER, SHIFTED_APERY])
@pytest.mark.parametrize("p", [5, 257])
def test_digits_of_other_shapes(sequence, p):
    exact, indices = stepped(sequence, 800), [2, 256, 513, 514, 800]
    assert by_digits(sequence, indices, p, 2) == [residue(exact[n], p * p) for n in indices]


@given(
    sequences.filter(lambda sequence: len(sequence[1]) == 1),
    st.sampled_from([1, 10**30]),
    st.sampled_from([2, 3, 11, 2**64 - 59]),
    st.integers(1, 3),
)
def test_counted_valuations(backend, monkeypatch, sequence, scale, p, exponent):
    monkeypatch.setattr(valuations, "_CHUNK", 8)
    sequence = sequence[0], [[scale * c for c in sequence[1][0]]], sequence[2]
    lowered, exact = to_integers(system(sequence), vector(sequence), [0]), stepped(sequence, 25)
    for n in (0, 7, 8, 9, 25):
        check(
            lambda n=n: valuations._residues(lowered, range(n, n + 1), p, exponent, 0)[0].tolist(),
            residue(exact[n], p**exponent),
        )


def test_a_long_run_of_catalan_numbers():
    found = terms(CATALAN, range(70000), 2 * 1009)
    assert [n for n, x in enumerate(found) if x % 2] == [2**k - 1 for k in range(17)]
    assert found[66000] == math.comb(132000, 66000) // 66001 % 2018


def lucas(digit_value, n, p):
    return digit_value(n % p) * lucas(digit_value, n // p, p) % p if n else 1


@pytest.mark.parametrize("p", [5, 131, 10007])
def test_central_binomials_far_past_the_prime(p):
    n = sum((i * i + 1) % (p // 2) * p**i for i in range(int(18 / math.log10(p))))
    expected = lucas(lambda d: math.comb(2 * d, d), n, p)
    assert expected
    assert terms(([0, 1], [[-2, 4]], [1]), [n], p) == [expected]


@pytest.mark.parametrize("p", [7, 263])
def test_apery_far_past_the_prime(p):
    small, n = stepped(APERY, p), 10**15 + 7
    expected = lucas(lambda d: int(small[d]), n, p)
    assert expected
    assert terms(APERY, [n], p) == terms(SHIFTED_APERY, [n - 1], p) == [expected]


def test_supercongruence_at_a_large_prime():
    p = 10**7 + 19
    assert terms(APERY, [p, 2 * p], p**3) == [5, 73]


def test_one_modulus_for_each_index():
    indices = [5, 7, 11, 13, 200, 200, 0]
    moduli = (125, 343, 11**3, 13**2, 16, 1, 9)
    exact = stepped(APERY, 200)
    expected = [residue(exact[n], m) for n, m in zip(indices, moduli, strict=True)]
    assert terms(APERY, indices, moduli=moduli) == expected


def test_intervals_with_fractions():
    matrix, pairs = [["n(n+1)/2"]], [(0, 9), (3, 40), (5, 5)]
    exact = [math.prod(n * (n + 1) // 2 for n in range(a + 1, b + 1)) for a, b in pairs]
    for modulus in (2**70, 101 * 103):
        assert lf.interval_products(matrix, pairs, mod=modulus) == [[[x % modulus]] for x in exact]
    found = lf.interval_products(matrix, pairs, mod=[2**30, 97, 4])
    assert found == [[[exact[0] % 2**30]], [[exact[1] % 97]], [[1]]]


def test_residues_as_input_cannot_cancel():
    with pytest.raises(lf.UndefinedError, match="non-unit"):
        lf.matrix_factorial([["n/7"]], 7, vector=[nmod(1, 7)])


def test_hopeless_cancellation_is_explained():
    # The terms are 1, and the other solution is like 1/n!, which hides them.
    sequence = [0, 1], [[1, 1], [-1]], [1, 1]
    assert terms(sequence, [500], 9) == [1]
    with pytest.raises(lf.LimitError, match="divides by 3, a factor of the modulus"):
        terms(sequence, [10**15], 9)


def test_digits_stream_under_a_small_memory_limit():
    p = 100003
    with lf.options(max_memory="8MiB"):
        assert terms(APERY, [2 * p**2 + p + 3], p) == [73 * 5 * 1445 % p]


def test_counting_is_priced_by_the_size_of_the_modulus():
    lowered, far = to_integers(system(CATALAN), vector(CATALAN), [0]), range(10**7, 10**7 + 1)
    short, long = (valuations.plan_counting(lowered, far, 2, e, 0).cost.seconds for e in (10, 2000))
    assert long > 10 * short


def test_a_short_period_needs_little_memory():
    expected = terms(MOTZKIN, [10**12], 1024)
    with lf.options(max_memory="4MiB", max_time=60):
        assert terms(MOTZKIN, [10**12], 1024) == expected
