"""Random small cases of every public call, in every ring, against the definitions.

    python tests/soak.py [COUNT] [FIRST_SEED] [CASE ...]

The seed picks one of the cases in soak_cases/, its input and its options, so `soak.py 1 SEED`
repeats it. With names of cases, the seeds of all others are passed over. Memory is capped, and a
case that hangs ends the run with a traceback.
"""

import faulthandler
import sys
import time
import traceback
from collections import Counter

from soak_cases import CASES
from soak_cases.draws import Draw
from soak_cases.settings import random_settings

MEMORY = 4 << 30
PATIENCE = 60  # seconds for one case
SLOW = 2  # seconds of processor time, from which a seed is reported
ROUND = [case for case in CASES for _ in range(case.weight)]


def run(case, seed):
    draw = Draw(seed)
    with random_settings(draw):
        case.run(draw)


def main(count=10**5, first=0, *names):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    runs, failures, seconds = Counter(), Counter(), Counter()
    for seed in range(int(first), int(first) + int(count)):
        case, start = ROUND[seed % len(ROUND)], time.process_time()
        if names and case.name not in names:
            continue
        faulthandler.dump_traceback_later(PATIENCE, exit=True)
        try:
            run(case, seed)
        except Exception:
            failures[case.name] += 1
            lines = [line[:400] for line in traceback.format_exc(-3).splitlines()]
            print(f"seed {seed}, {case.name}:", *lines, sep="\n", flush=True)
        if (spent := time.process_time() - start) > SLOW:
            print(f"seed {seed}, {case.name}: took {spent:.1f} s", flush=True)
        runs[case.name] += 1
        seconds[case.name] += spent
    faulthandler.cancel_dump_traceback_later()
    for name, done in runs.items():
        each = 1000 * seconds[name] / done
        print(f"{name:24}{done:8} runs{failures[name]:6} failures{each:8.1f} ms each")
    print(f"{runs.total()} cases, {failures.total()} failures, {seconds.total():.0f} s")
    return failures.total() > 0


if __name__ == "__main__":
    faulthandler.enable()
    sys.set_int_max_str_digits(0)
    sys.exit(main(*sys.argv[1:]))
