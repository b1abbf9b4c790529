"""Threads that end, tasks that are abandoned, forks, control groups, and an unknown FLINT."""

import os
import random
import subprocess
import sys
import threading
import warnings
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest
from flint import fmpz_mat, nmod_mat

import linrec_flint as lf
from linrec_flint._base import calls, settings, thread_exit_hooks, thread_pool
from linrec_flint._rings import backends, interruptible, interruptible_charpoly, libflint

P = 2**61 - 1
bound = pytest.mark.skipif(interruptible.object_library() is None, reason="FLINT is not bound")


@pytest.fixture
def ended(monkeypatch):
    """The threads that have run the hooks."""
    threads = []
    monkeypatch.setitem(thread_exit_hooks, "test", lambda: threads.append(threading.get_ident()))
    return threads


def test_each_thread_of_our_pool_cleans_up(ended):
    barrier = threading.Barrier(3)
    with thread_pool(3, interruptible=True) as pool:
        workers = pool.map(lambda _: (barrier.wait(60), threading.get_ident())[1], range(3))
        assert not ended
    assert sorted(ended) == sorted(workers)


def test_a_thread_of_the_users_pool_cleans_up(ended):
    with ThreadPoolExecutor(1) as pool, lf.options(executor=pool):
        lf.factorial(10**8, mod=P)
        worker = pool.submit(threading.get_ident).result()
    assert ended.count(worker) == 1


@bound
def test_the_hook_is_flints():
    assert thread_exit_hooks["FLINT"].__name__ == "flint_cleanup"


def test_tasks_on_threads_stop_after_an_interrupt():
    futures = []

    class Interrupted(ThreadPoolExecutor):
        def submit(self, *arguments):
            if futures:
                while not futures[0].running():
                    pass
                raise KeyboardInterrupt
            futures.append(super().submit(*arguments))
            return futures[0]

    with Interrupted(2) as pool, lf.options(executor=pool), pytest.raises(KeyboardInterrupt):
        lf.factorial(10**14, mod=P)
    assert isinstance(futures[0].exception(), CancelledError)


@pytest.mark.parametrize("modulus", [None, 1, 2, 720720, P, 2**64 - 1])
def test_charpoly_on_a_thread(modulus):
    draw = random.Random(0)
    rows = [[draw.randrange(-(10**30), 10**30) for _ in range(6)] for _ in range(6)]
    matrix = nmod_mat(rows, modulus) if modulus else fmpz_mat(rows)
    expected = [int(c) % modulus if modulus else c for c in fmpz_mat(rows).charpoly().coeffs()]
    found = interruptible_charpoly(matrix)
    assert [int(found[i]) for i in range(7)] == expected


def test_a_trinomial_does_not_test_its_modulus(monkeypatch):
    import flint

    moduli, make = [], flint.fmpz_mod_poly_ctx
    monkeypatch.setattr(flint, "fmpz_mod_poly_ctx", lambda m: moduli.append(m) or make(m))
    m = 2**521 - 1
    exact = (flint.fmpz_poly([1, 1] + [0] * 98 + [1]) ** 300)[20000]
    assert lf.power_coefficient("1 + x + x^100", 300, 20000, mod=m) == exact % m
    lf.power_coefficient("1 + x + x^1000", 10**6, 10**5, mod=m)
    assert set(moduli) == {2 * m}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork here")
def test_a_child_does_not_wait_for_flints_threads():
    code = """
import os, signal, flint, linrec_flint
flint.ctx.threads = 2
def square():
    f = flint.fmpz_poly([3**800] * 4000)
    return (f * f)[3999] == 4000 * 3**1600
if not os.fork():
    signal.alarm(60)
    alone = flint.ctx.threads, square()
    flint.ctx.threads = 2
    print(*alone, square(), flush=True)
    os._exit(0)
os.wait()
print(flint.ctx.threads)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=99)
    assert done.stdout.split() == ["1", "True", "True", "2"]


@pytest.mark.parametrize(
    ("listing", "files"),
    [
        ("0::/\n", {"memory.max": 1 << 27}),
        ("0::/a/b\n", {"a/b/memory.max": "max", "a/memory.max": 1 << 27}),
        ("4:memory:/docker/1f\n0::/\n", {"memory/memory.limit_in_bytes": 1 << 27}),
        (
            "5:cpu,cpuacct:/\n4:memory:/job\n",
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/job/memory.limit_in_bytes": 1 << 27,
            },
        ),
    ],
)
def test_default_memory_fits_a_control_group(listing, files, monkeypatch, tmp_path):
    monkeypatch.setattr(settings, "_GROUPS", str(tmp_path))
    monkeypatch.setattr(settings, "_OWN_GROUPS", str(tmp_path / "listing"))
    assert settings._default_memory() > 1 << 26
    for name, content in {"listing": listing, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert settings._default_memory() == 1 << 26


@pytest.fixture
def unknown_flint(monkeypatch):
    monkeypatch.setattr(libflint, "VERSIONS", ("0.0",))
    monkeypatch.setattr(calls, "_warned", set())
    for name in ("_library", "fastest_backend", "obstacle"):
        monkeypatch.setattr(backends, name, getattr(backends, name).__wrapped__)


def test_an_unknown_flint_draws_one_warning_on_a_long_job(unknown_flint, monkeypatch):
    with warnings.catch_warnings(record=True) as caught, lf.options(backend="auto"):
        warnings.simplefilter("always")
        lf.factorial(10**5, mod=P)
        monkeypatch.setattr(calls, "_WARNING_SECONDS", 0)
        with lf.options(backend="portable"):
            lf.factorial(10**5, mod=P)
        assert not caught
        lf.factorial(10**5, mod=P)
        lf.factorial(10**5, mod=P)
    [warning] = caught
    assert "'portable' is in use" in str(warning.message)
    assert warning.filename == __file__
