"""Limits for work whose size shows only as it goes, such as elimination over polynomials."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._base import check_limits

Judge = Callable[[float, float], None]  # raises if so many seconds or bytes are too many

_running: ContextVar[tuple[float, Judge] | None] = ContextVar("linrec_flint.watch", default=None)


@contextmanager
def stopwatch(judge: Judge) -> Iterator[None]:
    """A block in which `check_work` adds the processor time spent so far, and asks `judge`."""
    token = _running.set((time.thread_time(), judge))
    try:
        yield
    finally:
        _running.reset(token)


def check_work(seconds: float = 0, memory: float = 0) -> None:
    """Raise a LimitError if the next step, with these estimates, is past a limit."""
    if running := _running.get():
        began, judge = running
        judge(time.thread_time() - began + seconds, memory)
    elif seconds or memory:
        check_limits("the combined equation", seconds, memory)
