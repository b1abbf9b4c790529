"""The pytest-benchmark suite: `pytest bench`. It tracks our own times; run.py gives the ratios."""

import pytest
from harness import P61, Timed
from jobs.factorials import loop
from run import GROUPS, jobs

import linrec_flint as lf

JOBS = {f"{group}: {job.name}": job for group in GROUPS for job in jobs(group)}


@pytest.mark.parametrize("method", ["naive", "strassen"])
@pytest.mark.parametrize("n", [10**3, 10**5, 10**7])
def test_methods(benchmark, method, n):
    benchmark.group = f"{n}!"
    with lf.options(method=method, threads=1):
        assert benchmark(lf.factorial, n, mod=P61) == loop(n, P61)


@pytest.mark.parametrize("name", JOBS)
def test_job(benchmark, name):
    """The timed answer must be that of an untimed run on other threads."""
    job, benchmark.group = JOBS[name], name.partition(":")[0]
    with lf.options(**{"threads": 1, **job.options}):
        got = benchmark.pedantic(job.ours, rounds=3)
    with lf.options(**{**job.options, "threads": 2}):
        expected = job.ours()
    assert _plain(got) == _plain(expected)


def _plain(answer):
    answer = answer.answer if isinstance(answer, Timed) else answer
    return answer.mid() if hasattr(answer, "mid") else answer
