"""Where the time of 10^12! goes: python bench/shares.py. It needs Linux's perf."""

import collections
import subprocess
import sys
import tempfile

_JOB = """
import linrec_flint as lf
with lf.options(threads=1):
    for _ in range(50):
        assert lf.factorial(10**12, mod=2**61-1) == 1021803425425847614
"""


def _kind(library: str, symbol: str) -> str:
    if library.startswith("_ntt"):
        if symbol.startswith(("multiply_rows", "add_rows", "scan", "horner")):
            return "pointwise products and sums"
        return "CRT, both ways" if "_primes" in symbol else "transforms"
    if library.startswith(("libflint", "libgmp")):
        return "other FLINT calls"
    if "kernel" in library:
        return "page faults and other system time"
    if library.startswith(("_multiarray", "libc.", "libscipy")):
        return "NumPy's copies"
    return "Python, with its imports"


def main() -> None:
    with tempfile.NamedTemporaryFile() as data:
        record = ["perf", "record", "-q", "-e", "cpu-clock", "-o", data.name]
        subprocess.run([*record, sys.executable, "-c", _JOB], check=True)
        report = ["perf", "report", "-q", "--stdio", "-n", "--sort", "dso,symbol", "-i", data.name]
        lines = subprocess.check_output(report, text=True).splitlines()
    samples: collections.Counter[str] = collections.Counter()
    for _, count, library, _, symbol, *_ in map(str.split, filter(str.strip, lines)):
        samples[_kind(library, symbol)] += int(count)
    for kind, count in samples.most_common():
        print(f"| {kind} | {count / samples.total():.1%} |")


if __name__ == "__main__":
    main()
