"""Batches of long integers against Python's integers, on every kernel."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpz
from hypothesis import given
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._rings import (
    Batch,
    Chain,
    Divisor,
    ball_matrix_product,
    ball_quotient,
    interleaved,
    long_arithmetic,
)
from linrec_flint._rings.longs import arithmetic as arithmetic_module
from linrec_flint._rings.longs import division
from linrec_flint._rings.ntt import transforms

pytestmark = pytest.mark.skipif(bool(transforms.unavailable()), reason="no kernel")

BY_TRANSFORM, BY_GMP = 1e-9, math.inf  # as the cost of a butterfly
CUT_BYTES = (8, 11, 14)


@pytest.fixture(params=list(transforms._KERNELS))
def longs(request, monkeypatch):
    """The arithmetic on one kernel and one thread, with even the shortest product transformed."""
    monkeypatch.setattr(transforms, "_KERNELS", {request.param: transforms._KERNELS[request.param]})
    with lf.options(threads=1), long_arithmetic() as arithmetic:
        arithmetic.butterfly = BY_TRANSFORM
        yield arithmetic


def awkward(words, rng):
    """Integers of so many words: the extremes, all ones, lone bits and random ones."""
    top = 1 << 64 * words - 1
    return [top - 1, -top, 1 - top, top >> 1, -(top >> 1) - 1, rng.randrange(-top, top)]


def scalars(values):
    return Batch.of_integers(np.array(values, object)[:, None])


def batch_of(matrices):
    return interleaved([Batch.of_matrix(entries_of(rows)) for rows in matrices])


def entries_of(rows):
    return {(i, j): fmpz(x) for i, row in enumerate(rows) for j, x in enumerate(row)}


def rows_of(batch, node, height, width):
    entries = batch.matrix(node)
    return [[int(entries.get((i, j), 0)) for j in range(width)] for i in range(height)]


def times(a, b):
    columns = list(zip(*b, strict=True))
    return [[sum(x * y for x, y in zip(r, c, strict=True)) for c in columns] for r in a]


def lengths_near_cutoffs(logs):
    """The words of products that just fit a transform, and that just do not."""
    edges = {(size << log) // 8 for log in logs for size in CUT_BYTES}
    return sorted({edge + offset for edge in edges for offset in range(-5, 2)})


@pytest.mark.parametrize("butterfly", [BY_TRANSFORM, BY_GMP])
def test_every_short_length(longs, butterfly):
    longs.butterfly, rng = butterfly, random.Random(1)
    pairs = [
        (a, rng.choice(awkward(other, rng)))
        for words in range(1, 135)
        for other in (1, words, rng.randrange(1, 135))
        for a in awkward(words, rng)
    ]
    pairs += [(a, b) for a in (0, 1, -1, 2**64, -(2**64), 2**64 - 1) for b in (0, -1, 2**6400 - 1)]
    left, right = (scalars(side) for side in zip(*pairs, strict=True))
    assert longs.product(left, right).integers(0).tolist() == [a * b for a, b in pairs]
    assert longs.product(left, left).integers(0).tolist() == [a * a for a, _ in pairs]


def test_every_length_near_a_cutoff(longs):
    rng = random.Random(2)
    for words in lengths_near_cutoffs([7, 8, 10, 11, 12]):
        for short in (1, 40, words // 2):
            a, b = awkward(words - short, rng), awkward(short, rng)
            a, b = ([x[0], x[1], x[-1]] for x in (a, b))
            got = longs.product(scalars(a), scalars(b)).integers(0).tolist()
            assert got == [fmpz(x) * y for x, y in zip(a, b, strict=True)], (words, short)


@pytest.mark.parametrize(
    ("size", "primes", "log"),
    [(8, 3, 14), (11, 4, 16), (14, 5, 18), (10, 4, 17), (13, 5, 19), (7, 3, 20)],
)
def test_each_cut_with_the_largest_coefficients(longs, size, primes, log):
    """Sums of 64 products of 2^log coefficients, nearly all ones.

    The first three cuts reach the last bit of their bound, and the others serve only past it.
    """
    bits = 8 * (size << log) - 300
    a, b = ((fmpz(1) << bits) - 1 - abs(seed_value(9999, seed)) for seed in (1, 2))
    sign = (-1) ** primes
    row, column = Batch.of_entries([a] * 64, 64), Batch.of_entries([sign * b] * 64, 1)
    low_a, low_b = (fmpz(1) << bits) - a, (fmpz(1) << bits) - b
    expected = (fmpz(1) << 2 * bits) - (low_a + low_b << bits) + low_a * low_b
    assert longs.product(row, column).entries(1, 1) == [64 * sign * expected]
    [scratch] = longs._idle_scratch
    assert len(scratch) >> log + 1 == 3 * primes  # two operands and a result, so that was the cut


signed = st.builds(
    lambda bits, kind, seed: [0, 2**bits - 1, -(2**bits), *[seed_value(bits, seed)] * 3][kind],
    st.integers(0, 200) | st.integers(0, 12000),
    st.integers(0, 5),
    st.integers(0, 99),
)


def seed_value(bits, seed):
    return random.Random(seed).randrange(-(2**bits), 2**bits)


def matrices(height, width):
    row = st.lists(signed, min_size=width, max_size=width)
    return st.lists(row, min_size=height, max_size=height)


@given(st.data(), st.sampled_from([BY_TRANSFORM, 0.4, BY_GMP]))
def test_matrix_products(longs, data, butterfly):
    longs.butterfly = butterfly
    height, inner, width = (data.draw(st.integers(1, 3)) for _ in range(3))
    both = st.tuples(matrices(height, inner), matrices(inner, width))
    pairs = data.draw(st.lists(both, min_size=1, max_size=3))
    got = longs.product(*(batch_of(side) for side in zip(*pairs, strict=True)))
    for node, (a, b) in enumerate(pairs):
        assert rows_of(got, node, height, width) == times(a, b)


@pytest.mark.parametrize("size", [1, 2])
def test_a_product_past_the_budget_goes_in_parts(longs, size):
    longs._budget, rng = 1 << 14, random.Random(5)
    a, b = (
        [
            [rng.choice(awkward(rng.choice([900, 333]), rng)) for _ in range(size)]
            for _ in range(size)
        ]
        for _ in range(2)
    )
    left = batch_of([a])
    assert rows_of(longs.product(left, batch_of([b])), 0, size, size) == times(a, b)
    assert rows_of(longs.product(left, left), 0, size, size) == times(a, a)
    assert 0 < sum(space.nbytes for space in longs._idle_scratch) < 1 << 14


@pytest.mark.parametrize("butterfly", [BY_TRANSFORM, BY_GMP])
def test_a_window_is_off_by_at_most_1(longs, butterfly):
    longs.butterfly, rng, cases = butterfly, random.Random(3), []
    for words in [*range(1, 20), *lengths_near_cutoffs([6, 7, 8, 9]), 4090, 5629]:
        for a in awkward(words, rng):
            short = rng.randrange(1, words + 1)
            b, anywhere = rng.choice(awkward(short, rng)), rng.randrange(2 * words + 9)
            cases += [
                (a, b, short, words),
                (a, b, anywhere, anywhere + rng.randrange(1, words + 9)),
            ]
            cases.append((a, b, 0, words))
    a, b, lo, hi = zip(*cases, strict=True)
    got = longs.product(scalars(a), scalars(b), (np.array(lo), np.array(hi))).integers(0)
    for x, (a, b, lo, hi) in zip(got, cases, strict=True):
        error = (x - (int(fmpz(a) * b) >> 64 * lo) + 1) & (1 << 64 * (hi - lo)) - 1
        assert error <= 2 if lo else error == (hi > 0), (lo, hi)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("nodes", [1, 2, 30])
def test_threads_and_stages(longs, monkeypatch, threads, nodes):
    for name in ("_CALL_WORDS", "_CALL_SCRATCH", "_SHARED_SPECTRUM"):
        monkeypatch.setattr(arithmetic_module, name, 1 << 13)
    rng = random.Random(4)

    def matrix(node):
        bits = 64 * 9000 // nodes if node != 1 else 70
        return [[seed_value(bits, rng.random()) * (i <= j) for j in range(2)] for i in range(2)]

    pairs = [(matrix(node), matrix(node)) for node in range(nodes)]
    with arithmetic_module.thread_pool(threads, False) as pool:
        got = type(longs)(pool).product(*(batch_of(side) for side in zip(*pairs, strict=True)))
    for node, pair in enumerate(pairs):
        a, b = ([list(map(fmpz, row)) for row in rows] for rows in pair)
        assert rows_of(got, node, 2, 2) == times(a, b)


@given(st.lists(st.tuples(matrices(2, 1), signed), min_size=1, max_size=4))
def test_short_remainders(longs, cases):
    moduli = [abs(m) or 2**63 for _, m in cases]
    got = longs.remainders(batch_of([column for column, _ in cases]), scalars(moduli))
    for node, ((column, _), m) in enumerate(zip(cases, moduli, strict=True)):
        assert rows_of(got, node, 2, 1) == [[x % m] for [x] in column]


@given(st.lists(signed, min_size=1, max_size=3), signed.filter(bool), st.integers(-1, 1))
def test_long_division(longs, monkeypatch, quotients, value, offset):
    monkeypatch.setattr(division, "_SHORT_BITS", 200)
    divisor = Divisor(longs, fmpz(value))
    for dividends in ([q * value + offset for q in quotients], quotients):
        got = divisor.divmod(list(map(fmpz, dividends)))
        assert list(zip(*got, strict=True)) == [divmod(x, value) for x in dividends]
        for x, guess in zip(
            dividends, divisor.estimates(list(map(fmpz, dividends)), 99), strict=True
        ):
            assert abs(int(guess) * value - (x << 99)) <= 2 * abs(value)


@given(st.data(), st.integers(1, 4), st.sampled_from([0, -9, 10**6, 2**62 - 99, 9 - 2**62]))
def test_chains(longs, data, size, first):
    places = st.tuples(st.integers(0, size - 1), st.integers(0, size - 1))
    coefficient = st.sampled_from([0, 1, -1, 7, 2**63, -(2**63), 2**64 - 1, -(3**99)])
    polynomial = st.just([1, 1]) | st.lists(coefficient, min_size=1, max_size=4)
    entries = data.draw(st.dictionaries(places, polynomial))
    ends = first + np.cumsum([0, *data.draw(st.lists(st.integers(0, 9), min_size=1, max_size=4))])
    got = longs.chain_products(Chain(size, entries, abs(first) + 40), ends)
    for node in range(len(ends) - 1):
        product = np.eye(size, dtype=int).tolist()
        for n in range(int(ends[node]) + 1, int(ends[node + 1]) + 1):
            step = [[0] * size for _ in range(size)]
            for (i, j), p in entries.items():
                step[i][j] = sum(c * n**e for e, c in enumerate(p))
            product = times(step, product)
        assert rows_of(got, node, size, size) == product


def fraction(point):
    mantissa, exponent = map(int, point.man_exp())
    return mantissa * Fraction(2) ** exponent


def ends_of(ball):
    return [fraction(ball.mid()) + sign * fraction(ball.rad()) for sign in (-1, 1)]


balls = st.builds(
    lambda mantissa, exponent, width: arb((mantissa, exponent), (width, exponent)),
    signed,
    st.integers(-999, 999),
    st.sampled_from([0, 1, 2**100]),
)


@given(balls, balls, st.sampled_from([64, 3000, 30000]))
def test_balls_hold_every_product_and_quotient(longs, monkeypatch, x, y, bits):
    monkeypatch.setattr(division, "_SHORT_BITS", 200)
    with ctx.workprec(bits):
        product = ball_matrix_product(longs, {(0, 0): x}, {(0, 0): y}).get((0, 0), arb(0))
        results = [(product, x * y, Fraction.__mul__)]
        if not y.contains(0):
            quotient = ball_quotient(longs, x, y)
            results.append((quotient, x / y, Fraction.__truediv__))
    for ours, flints, operation in results:
        low, high = ends_of(ours)
        assert all(low <= operation(a, b) <= high for a in ends_of(x) for b in ends_of(y))
        assert min(flints.rel_accuracy_bits(), bits) <= ours.rel_accuracy_bits() + 3


def test_complex_ball_matrices(longs):
    a = [[acb(3**99, -(5**70)), arb(7)], [acb(0, 2), arb(0)]]
    b = [[acb(-1, 11**40), acb(0, 1)], [arb(13**50), acb(2, 3)]]
    with ctx.workprec(2000):
        left, right = ({(i, j): m[i][j] for i in range(2) for j in range(2)} for m in (a, b))
        got = ball_matrix_product(longs, left, right)
        assert [[got[i, j] for j in range(2)] for i in range(2)] == times(a, b)


def test_the_extension_refuses_what_lies_outside_its_arrays(longs):
    good = scalars([5, 2**200])
    with pytest.raises(ValueError, match="outside"):
        longs.product(good._replace(words=good.words[:3]), good)
    with pytest.raises(ValueError, match="differ in length"):
        longs.product(good, scalars([1]))
    with pytest.raises(ValueError, match="windows"):
        longs.product(good, good, (np.array([0, 5]), np.array([1, 4])))
    with pytest.raises(ValueError, match="terms"):
        longs.product(batch_of([[[1] * 65]]), batch_of([[[1]] * 65]))
    for modulus in (0, -3):
        with pytest.raises(ValueError, match="not positive"):
            longs.remainders(good, scalars([7, modulus]))
    with pytest.raises(ValueError, match="room is short"):
        longs.chain_products(Chain(1, {(0, 0): [0, 1]}, 3), np.array([2**40, 2**40 + 9]))
