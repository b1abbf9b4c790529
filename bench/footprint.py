"""Memory, import time and growth with n: python bench/footprint.py. It needs Linux."""

import math
import subprocess
import sys
from functools import partial
from itertools import pairwise

from harness import P61, Timed, duration, race

import linrec_flint as lf

_MEMORY_JOB = """
import re, time, linrec_flint as lf
start = time.perf_counter()
with lf.options({options}):
    value = lf.factorial({n}, mod=2**61-1)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.perf_counter() - start, int(peak) // 1024, value)
"""


def _python(code: str) -> list[str]:
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def memory() -> None:
    for n, settings in [("10**12", ["threads=1", ""]), ("10**14", ["max_memory='512MiB'", ""])]:
        answers = set()
        for options in settings:
            seconds, peak, answer = _python(_MEMORY_JOB.format(n=n, options=options))
            print(f"{n}! with options({options}): {peak} MiB resident, {duration(float(seconds))}")
            answers.add(answer)
        if len(answers) > 1:
            raise AssertionError(f"{n}!: the answers disagree")


def _timed_import(statement: str) -> Timed:
    code = f"import time; t = time.perf_counter(); {statement}; print(time.perf_counter() - t)"
    return Timed(float(_python(code)[0]), None)


def imports() -> None:
    statements = ["import numpy, flint", "import numpy, flint, linrec_flint"]
    statements += ["from linrec_flint import factorial", "from linrec_flint import *"]
    results = race(*(partial(_timed_import, statement) for statement in statements))
    for statement, (seconds, _) in zip(statements, results, strict=True):
        print(f"{statement}: {duration(seconds)}, {seconds / results[0].seconds:.2f}x")


def growth() -> None:
    indices = [round(10 ** (10 + i / 16)) for i in range(33)]
    with lf.options(threads=1):
        results = race(*(partial(lf.factorial, n, mod=P61) for n in indices))
        if [result.answer for result in results] != lf.factorial(indices, mod=P61):
            raise AssertionError("single and joint factorials disagree")
    times = [result.seconds for result in results]
    jump = max(abs(math.log(b / a)) for a, b in pairwise(times))
    print(f"10^12! takes {times[-1] / times[0]:.1f}x the time of 10^10!")
    print(f"the largest jump between n and 1.15 n is {math.exp(jump):.2f}x")


if __name__ == "__main__":
    memory()
    imports()
    growth()
