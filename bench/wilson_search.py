"""What a search for Wilson primes would need: python bench/wilson_search.py

The model is the planner's price of a sweep, of which a time for each prime stays with the caller.
It is first held against runs, and then applied to a search to 10^10 in windows that fit in memory.
"""

import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from harness import duration, timed
from sizes import primes_below

import linrec_flint as lf
from linrec_flint._base import Cost
from linrec_flint._engine import FACTORIAL
from linrec_flint._engine.modular.accumulating import tree_cost

BOUND = 10**10
RUNS = [(0, 10**6, 1), (0, 10**7, 1), (0, 10**7, 2), (29 * 10**6, 3 * 10**7, 1)]  # and workers
_CALLER_SECONDS = 1e-6  # for each prime: to check it, plan, and form the quotient


def model(lo: int, hi: int, workers: int = 1) -> Cost:
    """For one call with the primes from lo to hi, by the prime number theorem."""
    count = round(hi / (math.log(hi) - 1) - (lo and lo / (math.log(lo) - 1)))
    bits = round(2 * (hi - lo) / math.log(2) + count / 2)
    with lf.options(threads=1, max_memory=1 << 60):
        seconds, memory = tree_cost(FACTORIAL, lo // 2, hi // 2, count, bits, False)
    serial = count * _CALLER_SECONDS
    return Cost(serial + (seconds - serial) / workers, memory)


def search(memory: float) -> list[Cost]:
    """The calls of the whole search, in the fewest equal windows that each fit."""
    windows = 1
    while model(0, BOUND // windows).memory > memory:
        windows += 1
    return [model(BOUND * i // windows, BOUND * (i + 1) // windows) for i in range(windows)]


def main() -> None:
    print("| Primes | Processes | Measured | Model |\n|---|---|---|---|")
    lf.wilson_quotient(primes_below(10**4))
    for lo, hi, workers in RUNS:
        primes = [p for p in primes_below(hi) if p >= lo]
        pool = ProcessPoolExecutor(workers)
        with pool, lf.options(threads=1, executor=pool if workers > 1 else None):
            seconds, _ = timed(partial(lf.wilson_quotient, primes))
        cells = f"{lo:,} to {hi:,}", workers, duration(seconds), duration(model(lo, hi, workers)[0])
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print("\n| Memory for a call | Calls | The longest | All of them |\n|---|---|---|---|")
    for gibibytes in (8, 32, 128):
        hours = [call.seconds / 3600 for call in search(gibibytes << 30)]
        print(
            f"| {gibibytes} GiB | {len(hours)} | {max(hours):.1f} h | {sum(hours):.0f} core-hours |"
        )


if __name__ == "__main__":
    main()
