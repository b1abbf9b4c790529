"""Options, limits, progress, interruption, threads and forks."""

import _thread
import multiprocessing
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import linrec_flint as lf
from linrec_flint._base.settings import current
from linrec_flint._rings.ntt import transforms

P = 2**61 - 1
MATRIX = [["3n + 1", "5n + 7"], ["n - 2", "4n + 9"]]


def half_factorial_squared(p):
    """By Wilson's theorem this is -1, for a prime p = 1 mod 4."""
    return pow(lf.rising_factorial(1, p // 2, mod=p), 2, p)


def test_options_nest_and_stay_in_their_thread():
    with lf.options(threads=5, max_memory="1.5 GiB"), lf.options(threads=3):
        assert (current().threads, current().max_memory) == (3, 3 << 29)
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(current).result().max_memory != 3 << 29
    assert current().max_memory != 3 << 29


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("threads", 0),
        ("max_memory", "lots"),
        ("max_time", float("nan")),
        ("progress", "yes"),
        ("backend", "gpu"),
        ("method", None),
        ("executor", 4),
    ],
)
def test_bad_options(name, value):
    with pytest.raises(lf.InputError, match=name):
        lf.options(**{name: value})


def test_info(backend):
    facts = lf.info()
    assert facts["backend"] == backend
    assert ("why not ntt" in facts) == (backend != "ntt")
    assert (facts["instruction set"] == transforms.instruction_set()) == (backend == "ntt")


def test_a_forced_method_never_falls_back():
    with lf.options(method="naive", max_time=10), pytest.raises(lf.LimitError, match="max_time"):
        lf.factorial(10**12, mod=P)


def test_streaming_under_a_memory_limit():
    p = 10**10 + 33
    tracemalloc.start()
    try:
        with lf.options(max_memory="6MiB"):
            assert half_factorial_squared(p) == p - 1
        assert tracemalloc.get_traced_memory()[1] < 6 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("threads", [2, 3, 7])
@pytest.mark.parametrize("name", ["auto", "flint"])
def test_threads_agree(name, threads):
    p = 4 * 10**9 + 9
    with lf.options(threads=1):
        expected = lf.matrix_factorial(MATRIX, [10**9, 12345678], mod=P)
    with lf.options(threads=threads, backend=name):
        assert half_factorial_squared(p) == p - 1
        assert lf.matrix_factorial(MATRIX, [10**9, 12345678], mod=P) == expected


@pytest.mark.parametrize(
    "job",
    [
        lambda: lf.factorial(10**9, mod=P),
        lambda: lf.factorial(range(0, 10**8, 10**4), mod=720720 * P),
        lambda: lf.interval_products(MATRIX, [(5, 10**8), (10**7, 10**7 + 99)], mod=P),
        lambda: lf.matrix_factorial(MATRIX, 10**4),
    ],
)
def test_progress_rises_to_one(job):
    seen = []
    with lf.options(progress=seen.append):
        job()
    assert seen == sorted(set(seen))
    assert len(seen) > 2
    assert seen[0] >= 0
    assert seen[-1] == 1


def test_an_interrupt_leaves_the_library_usable():
    with pytest.raises(KeyboardInterrupt), lf.options(progress=lambda _: _thread.interrupt_main()):
        lf.factorial(10**13, mod=P)
    assert half_factorial_squared(10**9 + 9) == 10**9 + 8


PRIMES = [10**9 + 9, 10**9 + 21, 10**9 + 33, 998244353]


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(half_factorial_squared, 3 * PRIMES)) == [p - 1 for p in 3 * PRIMES]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker():
    p = 10**10 + 33
    with lf.options(threads=2):
        assert half_factorial_squared(p) == p - 1
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(half_factorial_squared, [p]).get(60) == p - 1
