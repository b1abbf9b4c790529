"""One modulus per index, and work shared out to an executor."""

import itertools
import math
import multiprocessing
import os
import pickle
import tempfile
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product, multiply, residue, value_at
from sympy import primerange

import linrec_flint as lf
from linrec_flint._base import executors
from linrec_flint._base.settings import current
from linrec_flint._engine.integer_matrix import IntegerMatrix
from linrec_flint._engine.modular import accumulating, sweeps
from linrec_flint._engine.modular.prefixes import prefix_products

SCALAR = [[[0, 1]]]
DENSE = [[[1, 2], [-3, 0, 1]], [[5], [7, -1]]]
SPARSE = [[[], [1], []], [[2, 1], [], []], [[0, 1], [], [-4, 1]]]
PRIMES = list(primerange(3000))
P61 = 2**61 - 1


def engine_form(rows):
    entries = {(i, j): tuple(p) for i, row in enumerate(rows) for j, p in enumerate(row) if any(p)}
    return IntegerMatrix(len(rows), entries)


def expected(rows, indices, moduli, vector=None):
    state = interval_product(rows, 0, 0) if vector is None else [[x] for x in vector]
    states = {0: state}
    for n in range(1, max(indices) + 1):
        states[n] = state = multiply(interval_product(rows, n - 1, n), state)
    return [
        [[x % m for x in row] for row in states[n]] for n, m in zip(indices, moduli, strict=True)
    ]


def by_index(array):
    return array.transpose(2, 0, 1).tolist()


class Inline(Executor):
    """Runs each task at once, from a pickle. Those from number `fail` on fail or never start."""

    def __init__(self, fail=None):
        self.futures, self.fail = [], fail

    def submit(self, function, *arguments):
        future = Future()
        if self.fail is None or len(self.futures) < self.fail:
            function, arguments = pickle.loads(pickle.dumps((function, arguments)))
            future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        elif len(self.futures) == self.fail:
            future.set_exception(OSError("the worker is lost"))
        self.futures.append(future)
        return future


@pytest.mark.parametrize("rows", [SCALAR, DENSE, SPARSE])
@pytest.mark.parametrize("with_vector", [False, True])
def test_sweep(rows, with_vector, method, backend):
    vector = [3, -(10**30), 1][: len(rows)] if with_vector else None
    moduli = [*MODULI, 101, 101, 1]
    indices = [i * 37 % 23 * 9 for i in range(len(moduli))]
    result = sweeps.plan_sweep(engine_form(rows), indices, moduli, vector).execute()
    assert by_index(result) == expected(rows, indices, moduli, vector)
    assert {type(x) for x in result.flat} == {int}


def test_no_indices():
    assert sweeps.plan_sweep(engine_form(DENSE), [], [], None).execute().shape == (2, 2, 0)


@given(st.data(), st.integers(1, 3), st.sampled_from([300, 10**4, 10**9]), st.integers(1, 5))
def test_tree_in_batches_and_on_workers(data, size, memory, count):
    def exactly(items):
        return st.lists(items, min_size=size, max_size=size)

    rows = data.draw(exactly(exactly(st.lists(st.integers(-9, 9), max_size=3))))
    vector = data.draw(st.none() | exactly(st.integers()))
    pair = st.tuples(st.integers(0, 60), st.integers(1, 2**70))
    indices, moduli = map(list, zip(*sorted(data.draw(st.lists(pair, min_size=1))), strict=True))
    with lf.options(max_memory=memory, threads=count, executor=Inline() if count > 1 else None):
        result = accumulating.tree_products(engine_form(rows), indices, moduli, vector)
    assert by_index(result) == expected(rows, indices, moduli, vector)


@pytest.mark.parametrize("rows", [SCALAR, DENSE])
def test_tree_in_pieces_with_gaps(rows, monkeypatch):
    monkeypatch.setattr(accumulating, "_LEAST_PIECE_BITS", 1)
    indices = [*range(100, 160), 400, 400, 401, *range(700, 900, 7)]
    moduli = [*PRIMES[-len(indices) + 30 :], *[1] * 30]
    result = accumulating.tree_products(engine_form(rows), indices, moduli, None)
    assert by_index(result) == expected(rows, indices, moduli)


def test_far_indices_go_separately():
    indices = [p - 1 for p in PRIMES] + [10**9 + 6, 10**18]
    moduli = [*PRIMES, 10**9 + 7, 10]
    plan = sweeps._split(engine_form(SCALAR), np.array(indices), moduli, None)
    assert sorted(moduli[i] for kind, _ in plan.separate for i in kind.places) == [10, 10**9 + 7]
    assert lf.factorial(indices, mod=moduli) == [*indices[:-1], 0]
    with lf.options(method="strassen"):
        plan = sweeps._split(engine_form(SCALAR), np.array(indices), moduli, None)
    assert not len(plan.tree)


@given(st.data(), st.sampled_from([None, 1, Fraction(-2, 3)]), st.booleans())
def test_denominators_that_are_not_units(data, x, shared):
    row = st.lists(st.integers(-6, 6), min_size=1, max_size=3)
    lead = data.draw(st.lists(st.integers(1, 4), min_size=1, max_size=2))
    rows = data.draw(st.lists(row, min_size=1, max_size=2))
    terms = [Fraction(data.draw(st.integers(-9, 9))) for _ in rows]
    r = lf.Recurrence.from_coefficients([lead, *rows], terms)
    for n in range(len(rows), 60):
        rest = sum(value_at(c, n) * terms[n - j] for j, c in enumerate(rows, 1))
        terms.append(-rest / value_at(lead, n))
    if x is not None:
        terms = [0, *itertools.accumulate(a * x**n for n, a in enumerate(terms))]
    cases = [
        (n, p**e, residue(terms[n], p**e))
        for n, p, e in data.draw(
            st.lists(
                st.tuples(st.integers(0, 59), st.integers(1, 250), st.integers(1, 3)), min_size=8
            )
        )
    ]

    def call(cases):
        indices, moduli = [c[0] for c in cases], [c[1] for c in cases]
        return r.term(indices, mod=moduli) if x is None else r.partial_sum(indices, x, mod=moduli)

    defined = [case for case in cases if case[2] is not None]
    with lf.options(executor=Inline() if shared else None):
        assert call(defined) == [case[2] for case in defined]
        if defined != cases:
            with pytest.raises(lf.UndefinedError):
                call(cases)


def test_congruences_at_every_prime():
    primes = PRIMES[2:150]
    apery = lf.Recurrence("n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2)", [1, 5])
    assert apery.term(primes, mod=[p**3 for p in primes]) == [5] * len(primes)
    central = lf.Recurrence("n*a(n) = (4n-2)*a(n-1)", [1])
    assert central.partial_sum(primes, mod=[p * p for p in primes]) == [
        1 if p % 3 == 1 else p * p - 1 for p in primes
    ]
    # Every prime below the index divides the denominator, some of them hundreds of times.
    assert central.term([900] * 150, mod=PRIMES[:150]) == [
        math.comb(1800, 900) % p for p in PRIMES[:150]
    ]


def test_a_sweep_is_streamed_under_the_memory_limit(monkeypatch):
    batches, alone = [], accumulating._batch_products
    monkeypatch.setattr(
        accumulating, "_batch_products", lambda *task: batches.append(1) or alone(*task)
    )
    primes = list(primerange(20000))
    indices = [p - 1 for p in primes]
    with lf.options(max_memory="1MiB"):
        assert lf.factorial(indices, mod=primes) == indices
    assert len(batches) > 1
    with lf.options(max_memory="500KiB"), pytest.raises(lf.LimitError, match="max_memory"):
        lf.factorial(indices, mod=primes)


def test_sweep_limits():
    indices = [10**17 + i for i in range(50)]
    with pytest.raises(lf.LimitError, match="50 moduli"), lf.options(max_time=60):
        sweeps.plan_sweep(
            engine_form(DENSE), indices, [P61 * p for p in range(1, 51)], None
        ).execute()


@pytest.mark.parametrize("modulus", [1, 720720, P61, 2**64 + 13, 2**1279 - 1])
@pytest.mark.parametrize("vector", [None, [2, -1]])
@pytest.mark.parametrize("indices", [range(1200, 1201), range(0, 1201, 100), np.array([5, 1199])])
def test_one_product_in_pieces(modulus, vector, indices, backend):
    executor = Inline()
    with lf.options(executor=executor, threads=4):
        result = prefix_products(engine_form(DENSE), indices, modulus, vector)
    assert by_index(result) == expected(DENSE, indices, [modulus] * len(indices), vector)
    assert len(executor.futures) == (4 if modulus > 1 else 0)


@pytest.mark.parametrize("count", [2, 30])
def test_separate_jobs_on_workers(count):
    indices, moduli, executor = range(900, 900 + count), PRIMES[-count:], Inline()
    with lf.options(executor=executor, threads=3, method="strassen"):
        result = sweeps.plan_sweep(engine_form(DENSE), indices, moduli, None).execute()
    assert by_index(result) == expected(DENSE, indices, moduli)
    assert len(executor.futures) == {2: 6, 30: 12}[count]


def test_workers_inherit_the_options():
    given = {"backend": "portable", "method": "naive", "max_memory": 10**6, "max_time": 5.0}
    with lf.options(executor=Inline(), threads=7, progress=True, **given):
        (seen,) = executors.run_on_executor(_settings, [()])
    assert seen == {**given, "threads": 1, "progress": False, "executor": None}


def _settings():
    return current()._asdict()


def test_a_failure_cancels_the_rest():
    executor = Inline(fail=1)
    with lf.options(executor=executor, threads=4), pytest.raises(OSError, match="lost"):
        lf.factorial(10**6, mod=P61)
    assert [future.cancelled() for future in executor.futures] == [False, False, True, True]


def test_a_cancelled_task_is_an_error():
    class Closing(Executor):
        def submit(self, *task):
            future = Future()
            future.cancel()
            return future

    with lf.options(executor=Closing()), pytest.raises(CancelledError):
        lf.factorial(10**6, mod=P61)


def jobs():
    return (
        lf.factorial([10**7, 12345], mod=P61),
        lf.wilson_quotient(list(primerange(15000))),  # its tasks hold integers too long to print
        lf.matrix_factorial([[1, 1], [1, 0]], 2**20, mod=P61),  # its pieces are all alike
        lf.matrix_factorial(DENSE, PRIMES[:200], mod=PRIMES[200:400]),
    )


def test_process_pool():
    alone = jobs()
    pool = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    with pool, lf.options(executor=pool):
        assert jobs() == alone
        with pytest.raises(BrokenProcessPool):
            executors.run_on_executor(os._exit, [(1,)])
        with pytest.raises(BrokenProcessPool):
            jobs()


def test_dask_cluster():
    distributed = pytest.importorskip("distributed")
    dask = pytest.importorskip("dask")
    alone = jobs()

    def die_once(marker, function, *arguments):
        """End this worker in the middle of a task, if no other has been ended."""
        try:
            os.mkdir(marker)
        except FileExistsError:
            return function(*arguments)
        os._exit(1)

    class Mortal(Executor):
        def __init__(self, executor, marker):
            self.executor, self.marker = executor, marker

        def submit(self, *task):
            return self.executor.submit(die_once, self.marker, *task)

    with (
        tempfile.TemporaryDirectory() as scratch,
        dask.config.set({"temporary-directory": scratch}),
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        with lf.options(executor=client.get_executor()):
            assert jobs() == alone
        # Dask gives a killed worker's task to another, until it has killed too many.
        with lf.options(executor=Mortal(client.get_executor(), f"{scratch}/first")):
            assert jobs() == alone
        assert os.path.isdir(f"{scratch}/first")
        cluster.scheduler.allowed_failures = 0
        mortal = Mortal(client.get_executor(), f"{scratch}/second")
        with lf.options(executor=mortal), pytest.raises(distributed.KilledWorker):
            jobs()
