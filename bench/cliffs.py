"""Look for calls that take a slow way: python bench/cliffs.py [GROUP ...] [-k TEXT] [-v]

A group is a file in bench/walks. Each of its walks grows one size of one call. A point is reported
if it takes over 3x a plain loop and 1 ms more, if it is over 3x away from what its neighbour and
the cost in the manual suggest, or if it takes over 0.1 s and the estimate is off by over 4x.
Times are of the processor, on one thread. The exit status is 1 if anything is reported.
"""

import argparse
import gc
import importlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from harness import Timed, Walk, duration

import linrec_flint as lf

GROUPS = sorted(path.stem for path in Path(__file__).with_name("walks").glob("[a-z]*.py"))
_OVER_LOOP, _JUMP, _OFF_ESTIMATE = 3, 3, 4
_SLACK, _ESTIMATED = 1e-3, 0.1  # seconds
_LAST_POINT, _LAST_LOOP = 0.4, 0.03  # seconds: after such a time, a walk or its loop stops
_MOST_MEMORY = 4 << 30  # the default limit, at which a walk stops too
_ROUNDS, _ROUNDS_SECONDS = 3, 0.1


class Point(NamedTuple):
    size: int
    seconds: float
    loop_seconds: float
    estimate: Any


def _best(make_call: Callable[[], Callable[[], Any]]) -> Timed:
    """The least time of a few calls. Each is made anew, so that none finds another's results."""
    times: list[float] = []
    while len(times) < _ROUNDS and sum(times) < _ROUNDS_SECONDS * (1 + 4 * (len(times) == 1)):
        call = make_call()
        start = time.process_time()
        answer = call()
        times.append(time.process_time() - start)
    return Timed(min(times), answer)


def points(walk: Walk) -> Iterator[Point]:
    loop = walk.loop
    for size in walk.sizes:
        gc.collect()
        estimate = lf.estimate(walk.ask(size))
        if estimate.memory > _MOST_MEMORY:
            return
        ours, loop_seconds = _best(lambda size=size: walk.ask(size)), math.inf
        if loop:
            loop_seconds, expected = _best(lambda size=size, loop=loop: loop(size))
            if not walk.agree(ours.answer, expected):
                raise AssertionError(f"{walk.name}, at {size}: the loop has another answer")
            loop = loop if loop_seconds < _LAST_LOOP else None
        yield Point(size, ours.seconds, loop_seconds, estimate)
        if ours.seconds > _LAST_POINT:
            return


def faults(walk: Walk, before: Point | None, point: Point) -> Iterator[str]:
    size, seconds, loop_seconds, estimate = point
    if seconds > _OVER_LOOP * loop_seconds + _SLACK:
        yield f"a plain loop takes {duration(loop_seconds)}"
    if before:
        growth = walk.cost(size) / walk.cost(before.size)
        if seconds > _JUMP * growth * (before.seconds + _SLACK):
            yield f"size {before.size:.3g} takes only {duration(before.seconds)}"
        if before.seconds > _JUMP * (seconds + _SLACK):
            yield f"size {before.size:.3g} takes longer, {duration(before.seconds)}"
    is_low = seconds > _OFF_ESTIMATE * estimate.seconds
    is_high = estimate.firm and estimate.seconds > _OFF_ESTIMATE * seconds
    if seconds > _ESTIMATED and (is_low or is_high):
        yield f"the estimate is {duration(estimate.seconds)}"


def _line(walk: Walk, point: Point, remark: str) -> str:
    time_text = duration(point.seconds)
    return f"{walk.name}, at {point.size:.3g}: {time_text}, {remark} [{point.estimate.route}]"


def report(walk: Walk, verbose: bool) -> int:
    """Print the faults of a walk, and return their number."""
    count, before = 0, None
    for point in points(walk):
        found = list(faults(walk, before, point))
        if found:
            print(_line(walk, point, f"BUT {' and '.join(found)}"), flush=True)
        elif verbose:
            print(_line(walk, point, f"estimate {duration(point.estimate.seconds)}"), flush=True)
        count, before = count + len(found), point
    return count


def main() -> int:
    parser = argparse.ArgumentParser(description="Look for calls that take a slow way.")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    parser.add_argument("-k", default="", metavar="TEXT", help="only walks with this in their name")
    parser.add_argument("-v", action="store_true", help="print every point")
    arguments = parser.parse_args()
    walks = [
        walk
        for group in arguments.groups or GROUPS
        for walk in importlib.import_module(f"walks.{group}").walks()
        if arguments.k in walk.name
    ]
    with lf.options(threads=1):
        count = sum(report(walk, arguments.v) for walk in walks)
    print(f"{len(walks)} walks, {count} reports")
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
