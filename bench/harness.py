"""Times two calls side by side, and compares their answers."""

import gc
import operator
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import linrec_flint as lf

P61 = 2**61 - 1
P40 = 2**40 - 87
P127 = 2**127 - 1
_ROUNDS = 7
_SECONDS = 3.0  # a side gets no further round once it has used this much


class Timed(NamedTuple):
    """What a call returns if it times itself, as a peer in another process does."""

    seconds: float
    answer: Any


class Unavailable(Exception):
    """An optional peer is not installed."""


@dataclass(frozen=True)
class Job:
    """One row of a table: `ours` against `rival`, which `against` describes.

    The answers must be equal, unless the rival does another job: then `check` gets our answer
    and the rival's, and must confirm ours some other way. With no rival, our time stands alone,
    and `check` gets None for its answer.
    """

    name: str
    ours: Callable[[], Any]
    against: str = ""
    rival: Callable[[], Any] | None = None
    check: Callable[[Any, Any], bool] = lambda ours, theirs: bool(ours == theirs)
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Walk:
    """One call at growing sizes, for cliffs.py.

    `ask(size)` gives the call, as a `functools.partial` of a public function or method, and
    `loop(size)` gives one that does the same in plain Python. `cost(size)` is as the manual has it.
    """

    name: str
    sizes: Sequence[int]
    ask: Callable[[int], Callable[[], Any]]
    cost: Callable[[int], float]
    loop: Callable[[int], Callable[[], Any]] | None = None
    agree: Callable[[Any, Any], bool] = operator.eq


def under(call: Callable[[], Any], **options: Any) -> Callable[[], Any]:
    """`call`, with these options in force."""

    def run() -> Any:
        with lf.options(**options):
            return call()

    return run


def timed(call: Callable[[], Any]) -> Timed:
    gc.collect()
    start = time.perf_counter()
    answer = call()
    seconds = time.perf_counter() - start
    return answer if isinstance(answer, Timed) else Timed(seconds, answer)


def race(*calls: Callable[[], Any], seconds: float = _SECONDS) -> list[Timed]:
    """The best time of each call, over rounds in which they take turns."""
    runs: list[list[float]] = [[] for _ in calls]
    answers: list[Any] = [None] * len(calls)
    for _ in range(_ROUNDS):
        for i, call in enumerate(calls):
            if sum(runs[i]) < seconds or (len(runs[i]) == 1 and runs[i][0] < 5 * seconds):
                answers[i] = None
                taken, answers[i] = timed(call)
                runs[i].append(taken)
    return [Timed(min(times), answer) for times, answer in zip(runs, answers, strict=True)]


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def power_text(n: int) -> str:
    """A power of ten, as 10^k."""
    return f"10^{len(str(n)) - 1}"


HEADER = "| Job | Ours | Against | Theirs | Ratio |\n|---|---|---|---|---|"


def row(job: Job) -> str:
    """Run `job`, on one thread unless it says otherwise, and give its line of the table."""
    with lf.options(**{"threads": 1, **job.options}):
        try:
            ours, *rivals = race(job.ours, *filter(None, [job.rival]))
        except Unavailable as reason:
            return f"| {job.name} | | {job.against} | | not run: {reason} |"
        if not job.check(ours.answer, rivals[0].answer if rivals else None):
            raise AssertionError(f"{job.name}: the answers disagree")
    if not rivals:
        return f"| {job.name} | {duration(ours.seconds)} | | | |"
    share = ours.seconds / rivals[0].seconds
    if share < 1:
        ratio = f"{1 / share:.{4 if share < 1e-3 else 3}g}x faster"
    else:
        ratio = f"{share:.3g}x the time"
    cells = [job.name, duration(ours.seconds), job.against, duration(rivals[0].seconds), ratio]
    return "| " + " | ".join(cells) + " |"
