"""The engine mod m, against the definition, with each of its ways forced."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product, multiply, value_at

import linrec_flint as lf
from linrec_flint._base.positions import as_positions
from linrec_flint._engine.integer_matrix import IntegerMatrix
from linrec_flint._engine.modular import by_parts
from linrec_flint._engine.modular.by_parts import plan_interval_products
from linrec_flint._engine.modular.prefixes import plan_prefixes, prefix_products
from linrec_flint._engine.sampled import batch, blocks, giant_steps, periodic, planner, stepping
from linrec_flint._engine.sampled.block_plans import BlockPlan, JobSize
from linrec_flint._engine.sampled.structure import structure_of
from linrec_flint._polys import multipoint
from linrec_flint._rings.backends import residue_ring

P = 2**61 - 1
SHAPES = {
    "scalar": [[[3, 2]]],
    "dense": [[[1, 0, 1], [2, 1]], [[1], [1, 3, 0, 1]]],
    "hermite": [[[6], [2, -2]], [[1], []]],
    "decaying": [[[1, 1], [1, 2, 3], [4, 0, 0, 1]], [[1], [], []], [[], [1], []]],
    "triangular": [[[1], [0, 1], []], [[], [1], [5, 0, 1]], [[], [], [2]]],
    "diagonal": [[[1, 2], []], [[], [7]]],
    "singular": [[[1, 1], [2, 2]], [[3, 1], [6, 2]]],
    "nilpotent": [[[], [1, 1]], [[], []]],
    "constant": [[[1], [1]], [[1], []]],
    "zero": [[[]]],
}
each_shape = pytest.mark.parametrize("rows", SHAPES.values(), ids=SHAPES)
each_modulus = pytest.mark.parametrize("m", MODULI, ids=lambda m: f"{m:x}"[:20])


def integer_matrix(rows):
    entries = {(i, j): tuple(p) for i, row in enumerate(rows) for j, p in enumerate(row) if p}
    return IntegerMatrix(len(rows), entries)


def listed(table):
    return table.transpose(2, 0, 1).tolist()


def all_prefixes(rows, last, m):
    result = [interval_product(rows, 0, 0, m)]
    for n in range(1, last + 1):
        result.append(multiply([[value_at(p, n) for p in row] for row in rows], result[-1], m))
    return result


def check_intervals(rows, pairs, m):
    lo, hi = (as_positions(list(ends)) for ends in zip(*pairs, strict=True))
    got = plan_interval_products(integer_matrix(rows), lo, hi, m).execute()
    assert listed(got) == [interval_product(rows, a, b, m) for a, b in pairs]


@each_modulus
def test_every_modulus(backend, method, m):
    rows, indices = SHAPES["dense"], [0, 1, 77, 530, 531]
    expected = all_prefixes(rows, 531, m)
    got = prefix_products(integer_matrix(rows), as_positions(indices), m)
    assert listed(got) == [expected[n] for n in indices]


@each_shape
@pytest.mark.parametrize("m", [P, 2**10 * 3**3 * 1009**2])
def test_every_shape(backend, method, rows, m):
    matrix, vector = integer_matrix(rows), [5, -7, 9][: len(rows)]
    expected = all_prefixes(rows, 700, m)
    for indices in (range(700, 701), range(0, 701, 50), range(40)):
        assert listed(prefix_products(matrix, indices, m)) == [expected[n] for n in indices]
        columns = [multiply(expected[n], [[x] for x in vector], m) for n in indices]
        assert listed(prefix_products(matrix, indices, m, vector)) == columns
    check_intervals(rows, [(5, 400), (-30, 90), (9, 9), (100, 101), (5, 400), (-3, 256)], m)


@each_shape
def test_every_plan(backend, rows, monkeypatch):
    """Plans that only large jobs get: chunks, fans, threads and both ways to close."""
    monkeypatch.setattr(blocks, "_LEAST_SHARED_BYTES", 8)
    matrix, indices = integer_matrix(rows), as_positions([0, 3, 12, 13, 500, 899, 900])
    steps, expected = stepping.StepMatrix(residue_ring(P), matrix), all_prefixes(rows, 900, P)
    lo, hi = as_positions([1, 17, 30, 600]), as_positions([900, 19, 333, 600])
    spans = [interval_product(rows, a, b, P) for a, b in zip(lo.tolist(), hi.tolist(), strict=True)]
    known = steps.structure.block_degree(12) + 1
    for (method, fan, threads), halving in itertools.product(
        [("strassen", 1, 1), ("strassen", 3, 2), ("strassen", 1, 2), ("naive", 1, 1)], [False, True]
    ):
        plan = BlockPlan(method, 1, 1, 12, halving, 0.5, known + 1, 2, 0.5, fan, threads)
        plan = plan._replace(units=known + fan * plan.width)
        got = giant_steps.block_prefixes(steps, plan, indices, None)
        assert listed(steps.ring.decode(got.dense())) == [expected[n] for n in indices]
        got = giant_steps.block_intervals(matrix, steps, plan, lo, hi)
        assert listed(steps.ring.decode(got.dense())) == spans


@each_shape
def test_walk(backend, rows):
    steps, vector = (
        stepping.StepMatrix(residue_ring(P), integer_matrix(rows)),
        [5, -7, 9][: len(rows)],
    )
    got = giant_steps.block_prefixes(steps, BlockPlan("walk", 1, 1, 1), range(0, 31, 10), vector)
    expected = [multiply(a, [[x] for x in vector], P) for a in all_prefixes(rows, 30, P)[::10]]
    assert listed(steps.ring.decode(got.dense())) == expected


@pytest.mark.parametrize("m", [2, 101, 2**7, 3**5, 263, 263**2, 2 * 257, 1009])
def test_far_past_the_modulus(backend, m):
    rows, n = SHAPES["dense"], 10**30 + 9
    power, expected = interval_product(rows, 0, m, m), interval_product(rows, 0, n % m, m)
    for digit in f"{n // m:b}"[::-1]:
        expected = multiply(expected, power, m) if digit == "1" else expected
        power = multiply(power, power, m)
    assert listed(prefix_products(integer_matrix(rows), range(n, n + 1), m)) == [expected]


@pytest.mark.parametrize(("base", "exponent"), [(2, 64), (3, 40), (5, 200), (263, 3), (1009, 2)])
def test_periods_of_prime_powers(backend, base, exponent):
    rows, m = SHAPES["dense"], base**exponent
    pairs = [(0, 4100), (10**25 + 3, 10**25 + 2100), (-2000, 5), (7, 9)]
    lo, hi = (as_positions(list(ends)) for ends in zip(*pairs, strict=True))
    matrix = integer_matrix(rows)
    steps, job = stepping.StepMatrix(residue_ring(m), matrix), JobSize.of_intervals(lo, hi)
    period = planner.best_period_plan(steps.structure, job, m, base, exponent, base)
    got = periodic.periodic_intervals(matrix, steps, period, lo, hi)
    assert listed(steps.ring.decode(got.dense())) == [interval_product(rows, *p, m) for p in pairs]


def test_distant_intervals_pay_for_no_gap():
    matrix, starts = integer_matrix(SHAPES["scalar"]), [10**18, 0, 10**40, 10**17]
    lo, hi = as_positions(starts), as_positions([a + 10**9 for a in starts])
    with lf.options(max_time=30):
        got = plan_interval_products(matrix, lo, hi, P).execute()[0, 0].tolist()
    each = [prefix_products(matrix.shifted(a), range(10**9, 10**9 + 1), P) for a in starts]
    assert got == [int(table[0, 0, 0]) for table in each]


@pytest.mark.parametrize("n", [batch.LONG - 1, batch.LONG, 4096, 4097, 8191, 8193, 16385, 66000])
def test_edges_of_lanes_and_chunks(n):
    for rows in (SHAPES["scalar"], SHAPES["hermite"]):
        expected, matrix = all_prefixes(rows, n, P), integer_matrix(rows)
        with lf.options(method="naive"):
            assert listed(prefix_products(matrix, range(n + 1), P)) == expected
            assert listed(prefix_products(matrix, range(n, n + 1), P)) == expected[-1:]
        assert listed(prefix_products(matrix, range(0, n + 1, 3), P)) == expected[::3]


@pytest.mark.parametrize("size", [12, 13])  # either side of DENSE_TERMS
def test_large_dense_matrices(method, size):
    rng = random.Random(size)
    rows = [[[rng.randrange(9), rng.randrange(9)] for _ in range(size)] for _ in range(size)]
    check_intervals(rows, [(0, 70), (3, 40)], P)
    check_intervals([[entry[:1] for entry in row] for row in rows], [(0, 70), (3, 40)], P)


@pytest.mark.parametrize("size", [200, 201])  # either side of where patterns are analysed
def test_large_companion_on_a_vector(size):
    entries = {(0, j): (j, 1) for j in range(size)} | {(i, i - 1): (1,) for i in range(1, size)}
    state = list(range(size))
    got = prefix_products(IntegerMatrix(size, entries), range(300, 301), P, state)
    for n in range(1, 301):
        state = [sum((j + n) * x for j, x in enumerate(state)) % P, *state[:-1]]
    assert got[:, 0, 0].tolist() == state


@pytest.mark.parametrize("length", [1, multipoint.HORNER_LENGTH, multipoint.HORNER_LENGTH + 1, 300])
def test_multipoint(backend, length):
    ring, rng = residue_ring(P), random.Random(length)
    polynomials = [[rng.randrange(P) for _ in range(length)] for _ in range(2)]
    points = [rng.randrange(P) for _ in range(300)]
    got = multipoint.multipoint_values(
        ring, ring.encode(np.array(polynomials)), ring.encode(points)
    )
    assert ring.decode(got).tolist() == [[value_at(p, x) % P for x in points] for p in polynomials]


@pytest.mark.parametrize(
    ("shape", "degree"), [("hermite", 501), ("decaying", 1002), ("triangular", 3)]
)
def test_block_degree_follows_the_pattern(shape, degree):
    assert structure_of(integer_matrix(SHAPES[shape])).block_degree(1000) == degree


polynomials = st.lists(st.integers(-9, 9), max_size=4)
matrices = st.integers(1, 4).flatmap(
    lambda k: st.lists(st.lists(polynomials, min_size=k, max_size=k), min_size=k, max_size=k)
)
intervals = st.tuples(st.integers(-300, 300), st.integers(0, 300)).map(lambda p: (p[0], sum(p)))


@given(
    matrices,
    st.lists(intervals, min_size=1, max_size=5),
    st.sampled_from(MODULI) | st.integers(1, 10**6),
)
def test_random_intervals(backend, method, rows, pairs, m):
    check_intervals(rows, pairs, m)


@pytest.mark.parametrize("m", [P, 2**127 - 1, 720720])
def test_a_far_cluster_of_indices(backend, m):
    rows, indices = SHAPES["dense"], range(20000, 20130)
    expected = all_prefixes(rows, indices[-1], m)[indices[0] :]
    assert lf.matrix_factorial(rows, indices, mod=m) == expected
    columns = [[(3 * a - b) % m for a, b in product] for product in expected]
    assert lf.matrix_factorial(rows, list(indices), vector=[3, -1], mod=m) == columns


def test_a_far_run_costs_little_more_than_its_first_index():
    matrix, n = integer_matrix(SHAPES["dense"]), 10**12
    one, run = (plan_prefixes(matrix, range(n, n + count), P).cost for count in (1, 10**5))
    assert run.seconds < 1.5 * one.seconds


def test_walk_with_rows_of_every_length(backend):
    rng, size = random.Random(5), 40
    rows = [[[] for _ in range(size)] for _ in range(size)]
    for row, count in zip(rows, [size, 0, 30, *[1, 2, 3] * size], strict=False):
        for j in rng.sample(range(size), count):
            row[j] = [rng.randint(1, 9), rng.randint(-9, 9)]
    steps, column = (
        stepping.StepMatrix(residue_ring(P), integer_matrix(rows)),
        [[i] for i in range(size)],
    )
    got = giant_steps.block_prefixes(steps, BlockPlan("walk", 1, 1, 1), range(6, 7), range(size))
    for n in range(1, 7):
        column = multiply([[value_at(p, n) for p in row] for row in rows], column, P)
    assert listed(steps.ring.decode(got.dense())) == [column]


def test_a_short_period_of_a_large_matrix_is_stepped():
    rng = random.Random(6)
    rows = [[[rng.randint(1, 4), rng.randint(1, 4)] for _ in range(24)] for _ in range(24)]
    job = JobSize.of_prefixes(range(10**18, 10**18 + 1), False)
    assert planner.best_period_plan(structure_of(integer_matrix(rows)), job, 101, 101, 1, 101).inner
    period = interval_product(rows, 0, 5, 5)
    expected = multiply(interval_product(rows, 0, 2, 5), multiply(period, period, 5), 5)
    with lf.options(method="strassen"):
        assert lf.matrix_factorial(rows, 12, mod=5) == expected


def test_distant_clusters_of_intervals_are_taken_apart():
    lo = as_positions([base + i for base in (0, 10**30) for i in range(200)])
    groups = by_parts._groups(integer_matrix(SHAPES["dense"]), lo, lo + 10**5, P, np.arange(400))
    assert [len(which) for which in groups] == [200, 200]


def test_a_long_job_looks_for_middling_primes():
    cost = plan_prefixes(
        integer_matrix(SHAPES["scalar"]), range(10**15, 10**15 + 1), 1000000007 * 998244353
    ).cost
    assert cost.seconds < 0.5
