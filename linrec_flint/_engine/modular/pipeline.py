"""Tasks on threads, where one part of each must run after that part of the task before."""

import contextvars
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from ..._base import abandonable, current, options, report, thread_pool

_T = TypeVar("_T")


class _Abandoned(Exception):
    """Another task has failed, or the caller was interrupted."""


def run_pipeline(
    task: Callable[[int, AbstractContextManager[None]], _T], count: int, threads: int
) -> list[_T]:
    """task(i, turn) for each i below `count`. Each enters its `turn` once, and they do so in order.

    A task runs with one thread in its options, and reports no progress of its own.
    """
    settings, changed = current(), threading.Condition()
    passed, over = 0, threading.Event()
    results: dict[int, _T] = {}

    @contextmanager
    def turn(i: int) -> Iterator[None]:
        nonlocal passed
        with changed:
            changed.wait_for(lambda: over.is_set() or passed == i)
        if over.is_set():
            raise _Abandoned
        yield
        with changed:
            passed += 1
            changed.notify_all()

    def end() -> None:
        with changed:
            over.set()
            changed.notify_all()

    def isolated(i: int) -> _T:
        own = options(threads=1, backend=settings.backend, max_memory=settings.max_memory)
        with own, abandonable(over):
            return task(i, turn(i))

    def work(i: int) -> None:
        try:
            if not over.is_set():
                results[i] = contextvars.Context().run(isolated, i)
                report(len(results) / count)
        except BaseException:
            if not over.is_set():  # else it has only stopped for an earlier failure
                end()
                raise

    with thread_pool(threads, False) as pool:
        try:
            list(pool.map(work, range(count)))
        finally:
            end()
    return [results[i] for i in range(count)]
