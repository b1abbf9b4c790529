"""Time 10^16! in 1 GiB on one thread, and check it by its halves: python bench/long_factorial.py

It prints CPU time, and takes a few minutes. It needs Unix, for the peak of resident memory.
"""

import resource
import time

from harness import P61

import linrec_flint as lf

N = 10**16


def main() -> None:
    with lf.options(threads=1, max_memory="1GiB"):
        start = time.process_time()
        whole = lf.factorial(N, mod=P61)
        seconds = time.process_time() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        print(f"{whole} in {seconds:.3g} s of CPU time, with {peak} MiB resident", flush=True)
        lower = lf.factorial(N // 2, mod=P61)
        upper = lf.rising_factorial(N // 2 + 1, N // 2, mod=P61)  # this takes no wheel
    if lower * upper % P61 != whole:
        raise AssertionError("the halves disagree with the whole")
    print("the product of its two halves agrees")


if __name__ == "__main__":
    main()
