"""Product trees and sweeps on our transform, with cutoffs so low that short jobs reach it."""

import _thread
import math
import random
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product, multiply

import linrec_flint as lf
from linrec_flint._engine import IntegerMatrix, shortcuts
from linrec_flint._engine.modular import accumulating, by_levels, piece_tree
from linrec_flint._engine.modular.pipeline import run_pipeline
from linrec_flint._engine.trees import balls, integers, levels
from linrec_flint._rings import LongArithmetic
from linrec_flint._rings.longs import division
from linrec_flint._rings.ntt import transforms

pytestmark = pytest.mark.skipif(bool(transforms.unavailable()), reason="no kernel")

PRIMES = [n for n in range(3, 30000) if fmpz(n).is_prime()]
APERY = lf.Recurrence("n^3 a(n) = (34n^3 - 51n^2 + 27n - 5) a(n-1) - (n-1)^3 a(n-2)", [1, 5])


@pytest.fixture
def products(monkeypatch):
    """Lowers the cutoffs. The list gains an entry for each product of batches: its window."""
    for module, name, value in [
        (integers, "LEVELLED_BITS", 1),
        (integers, "_TRANSFORMED_BITS", 1),
        (integers, "_LEAST_FACTOR_BITS", 0),
        (levels, "LEAF_BITS", 64),
        (balls, "_TRANSFORMED_BITS", 1),
        (division, "_SHORT_BITS", 200),
        (shortcuts, "_LONG_FACTORIAL", 3),
        (by_levels, "_LEAST_COUNT", 1),
        (by_levels, "_LEAST_PIECE_BITS", 1),
        (piece_tree, "LEAF_BITS", 16),
        (piece_tree, "SCALED_WORDS", 1),
    ]:
        monkeypatch.setattr(module, name, value)
    windows, product = [], LongArithmetic.product

    def watched(self, left, right, window=None):
        self.butterfly = 1e-9 if len(windows) % 3 else math.inf
        windows.append(window)
        return product(self, left, right, window)

    monkeypatch.setattr(LongArithmetic, "product", watched)
    with lf.options(threads=1):
        yield windows


def square_matrices(size):
    coefficient = st.integers(-9, 9) | st.sampled_from([2**63, 1 - 2**64])
    row = st.lists(st.lists(coefficient, max_size=3), min_size=size, max_size=size)
    return st.lists(row, min_size=size, max_size=size)


MATRICES = st.integers(1, 3).flatmap(square_matrices)


def swept(rows, pairs, vector=None):
    """The engine's residues and the oracle's, for rising pairs (index, modulus)."""
    entries = {(i, j): tuple(p) for i, row in enumerate(rows) for j, p in enumerate(row) if any(p)}
    indices, moduli = map(list, zip(*pairs, strict=True))
    ours = accumulating.tree_products(IntegerMatrix(len(rows), entries), indices, moduli, vector)
    state = interval_product(rows, 0, 0) if vector is None else [[x] for x in vector]
    expected, position = [], 0
    for n, m in pairs:
        state, position = multiply(interval_product(rows, position, n), state), n
        expected.append([[x % m for x in row] for row in state])
    return ours.transpose(2, 0, 1).tolist(), expected


@given(MATRICES, st.sampled_from([0, -40, 2**62 - 200, 2**62 - 30, -(2**63)]), st.data())
def test_exact_products(products, rows, origin, data):
    ends = st.lists(st.integers(origin, origin + 70), min_size=2, max_size=2).map(sorted)
    pairs = data.draw(st.lists(ends, min_size=1, max_size=3))
    rows = [[p or [0] for p in row] for row in rows]
    assert lf.interval_products(rows, pairs) == [interval_product(rows, a, b) for a, b in pairs]


def test_exact_terms_and_sums(products, backend):
    with lf.options(method="strassen"):
        n = 400
        assert APERY[n] == sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))
        terms = lf.Recurrence("-3n a(n) = a(n-1)", [1])
        assert terms.partial_sum(200) == sum(
            Fraction(-1, 3) ** k / math.factorial(k) for k in range(200)
        )
        matrix = [[[2], [-1]], [[Fraction(1, 3)], [5]]]
        assert lf.matrix_factorial(matrix, 77) == interval_product(matrix, 0, 77)
    assert bool(products) == (backend == "ntt")


def test_factorials(products):
    for n in [*range(70), 127, 128, 129, 3**7, 5000]:
        assert lf.factorial(n) == math.factorial(n)
    assert lf.matrix_factorial([["n"]], 50, vector=[-3]) == [-3 * math.factorial(50)]
    assert products


@pytest.mark.parametrize("x", [Fraction(-1, 3), 0.25 + 0.5j])
def test_series(products, x):
    ours = lf.hypergeometric([Fraction(1, 3), Fraction(1, 5)], [Fraction(3, 7)]).series_sum(
        x, digits=900
    )
    with ctx.workdps(1100):
        point = acb(x) if isinstance(x, complex) else acb(fmpq(-1, 3))
        expected = point.hypgeom_2f1(*(arb(fmpq(*c)) for c in [(1, 3), (1, 5), (3, 7)]))
        assert acb(ours).contains(expected)
    assert ours.rel_accuracy_bits() > 900 * 3.32
    assert products


@given(MATRICES, st.data(), st.sampled_from([1, 4, 999]), st.integers(1, 3), st.booleans())
def test_sweeps(products, monkeypatch, rows, data, scaled_words, threads, has_executor):
    monkeypatch.setattr(piece_tree, "SCALED_WORDS", scaled_words)
    vector = data.draw(st.none() | st.lists(st.integers(), min_size=len(rows), max_size=len(rows)))
    pair = st.tuples(st.integers(0, 90), st.sampled_from(MODULI) | st.integers(1, 999))
    pairs = sorted(data.draw(st.lists(pair, min_size=1, max_size=30)))
    with (
        ThreadPoolExecutor(2) as pool,
        lf.options(threads=threads, executor=pool if has_executor else None),
    ):
        ours, expected = swept(rows, pairs, vector)
    assert ours == expected


@pytest.mark.parametrize("rows", [[[[0, 1]]], [[[1, 2], [-3, 0, 1]], [[5], [7, -1]]]])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_sweep_through_many_scaled_levels(products, rows, threads):
    rng = random.Random(1)
    indices = [*range(50, 500, 2), 500, 500, *range(1200, 1300)]
    pairs = [(n, rng.choice([2**64 - 1, 2**63, rng.randrange(1, 2**20)])) for n in indices]
    with lf.options(threads=threads):
        ours, expected = swept(rows, pairs)
    assert ours == expected
    assert sum(window is not None for window in products) > 20


def test_wilson_quotients_on_arrays():
    primes, factorials = [2, *(p for p in PRIMES if p < 2500)], [1]
    for n in range(1, primes[-1]):
        factorials.append(factorials[-1] * n)
    assert lf.wilson_quotient(primes) == [(factorials[p - 1] + 1) // p % p for p in primes]
    for wrong in (1, -7, 2499):
        with pytest.raises(lf.InputError, match=f"{wrong} is not"):
            lf.wilson_quotient([*primes, wrong])


LONG_JOBS = [
    lambda: APERY[20000],
    lambda: lf.factorial(2 * 10**5),
    lambda: lf.hypergeometric([], []).series_sum(1, digits=50000).mid().man_exp(),
    lambda: APERY.term([p // 2 for p in PRIMES], mod=[p * p for p in PRIMES]),
]


@pytest.mark.parametrize("job", LONG_JOBS)
def test_threads_progress_and_interrupts_at_the_true_cutoffs(job):
    seen, before = [], threading.active_count()
    with lf.options(threads=2, progress=seen.append):
        ours = job()
    assert seen == sorted(set(seen))
    assert len(seen) > 3
    with (
        pytest.raises(KeyboardInterrupt),
        lf.options(threads=2, progress=lambda _: _thread.interrupt_main()),
    ):
        job()
    with lf.options(threads=1, backend="flint"):
        theirs = job()
    if isinstance(ours, tuple):  # the midpoints of two balls
        ours, theirs = (fmpz(man) >> int(-exponent) - 166000 for man, exponent in (ours, theirs))
    assert ours == theirs
    for thread in threading.enumerate()[before:]:
        thread.join(30)
    assert threading.active_count() <= before


@pytest.mark.parametrize(
    ("job", "limit"),
    [
        (LONG_JOBS[0], 2 << 20),
        (LONG_JOBS[1], 8 << 20),
        (LONG_JOBS[3], 2 << 20),
        (LONG_JOBS[3], 24 << 20),
    ],
)
def test_the_limit_on_memory_holds(job, limit):
    tracemalloc.start()
    try:
        with lf.options(threads=2, max_memory=limit):
            job()
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("failing", [None, 0, 3, 8])
def test_a_pipeline_keeps_its_turns_and_ends_on_a_failure(failing):
    order = []

    def task(i, turn):
        if i == failing:
            raise OSError("lost")
        with turn:
            order.append(i)
        return -i

    if failing is None:
        assert run_pipeline(task, 9, 3) == [-i for i in range(9)]
    else:
        with pytest.raises(OSError, match="lost"):
            run_pipeline(task, 9, 3)
    assert order == list(range(len(order)))
    assert len(order) <= (9 if failing is None else failing)
