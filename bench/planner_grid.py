"""Check the planner on a grid: python bench/planner_grid.py [BACKEND]

For each job it prints the time of `auto` over that of the best forced method, and the estimated
memory over the measured peak. It needs Linux, for the peak.
"""

import itertools
import multiprocessing
import random
import re
import sys
from functools import partial
from pathlib import Path
from typing import Any

from harness import duration, race, under

import linrec_flint as lf

_LONGEST = 1.0  # estimated seconds; a longer job is left out
_LEAST_MEMORY = 1 << 20  # a smaller estimate counts as this, since the allocator hides the rest
_MODULI = [998244353, 2**61 - 1, 2**127 - 1, 2**521 - 1]
_SHAPES = [(1, 1), (1, 4), (2, 1), (2, 3), (5, 1)]  # order and degree


def _resident(field: str) -> int:
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def _peak(backend: str, rows: Any, indices: list[int], modulus: int) -> int:
    """The growth of resident memory during the job, in a process that has done nothing large."""
    with lf.options(threads=1, backend=backend):
        for method in ("strassen", "naive"):  # brings the code itself into memory
            with lf.options(method=method):
                lf.matrix_factorial(rows, [3, 50, 99, 300], mod=modulus)
        Path("/proc/self/clear_refs").write_text("5")
        before = _resident("VmRSS")
        lf.matrix_factorial(rows, indices, mod=modulus)
        return _resident("VmHWM") - before


def _measure(pool: Any, backend: str, job: tuple[int, int, int, int, int]) -> Any:
    order, degree, modulus, n, count = job
    rng = random.Random(n)
    rows = [
        [[rng.randrange(1, 99) for _ in range(degree + 1)] for _ in range(order)]
        for _ in range(order)
    ]
    indices = sorted({n, *rng.sample(range(n), count - 1)})
    estimate = partial(lf.estimate, lf.matrix_factorial, rows, indices, mod=modulus)
    cost = estimate()
    if cost.seconds > _LONGEST:
        return None
    call = partial(lf.matrix_factorial, rows, indices, mod=modulus)
    forced = [
        under(call, method=method)
        for method in ("naive", "strassen")
        if under(estimate, method=method)().seconds < 20 * cost.seconds
    ]
    auto, *others = race(call, *forced, seconds=0.2)
    if any(other.answer != auto.answer for other in others):
        raise AssertionError(f"the methods disagree on {job}")
    slowdown = auto.seconds / min(other.seconds for other in others)
    peak = pool.apply(_peak, (backend, rows, indices, modulus))
    print(
        f"order {order}, degree {degree}, {modulus.bit_length()} bits, n = {n:.0e}, "
        f"{count} indices: {duration(auto.seconds)} (estimate {duration(cost.seconds)}), "
        f"{slowdown:.2f}x the best forced; {peak >> 10} KiB (estimate {int(cost.memory) >> 10})",
        flush=True,
    )
    return slowdown, peak / max(cost.memory, _LEAST_MEMORY)


def main(backend: str = "auto") -> None:
    grid = itertools.product(_SHAPES, _MODULI, [10**3, 10**4, 10**5, 10**7, 10**10], [1, 30, 10**4])
    jobs = [(*shape, modulus, n, count) for shape, modulus, n, count in grid if count <= n]
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, lf.options(threads=1, backend=backend):
        results = [result for job in jobs if (result := _measure(pool, backend, job))]
    slowdowns, shares = zip(*results, strict=True)
    print(f"{len(results)} jobs. auto takes at most {max(slowdowns):.2f}x the best forced method.")
    print(f"The peak is at most {max(shares):.2f}x the estimate.")


if __name__ == "__main__":
    main(*sys.argv[1:])
