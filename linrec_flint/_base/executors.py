"""Independent tasks, run on the executor that the options give."""

import contextvars
import os
import pickle
import queue
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeVar

from .progress import abandonable, report
from .settings import current, options
from .threads import clean_up_at_thread_exit

if TYPE_CHECKING:
    from concurrent.futures import Future

_T = TypeVar("_T")

_INHERITED = ("backend", "method", "max_memory", "max_time")

# For each batch of tasks, an event that is set if its caller leaves. Only workers that are threads
# of this process can see it; a process hears the terminal's Ctrl-C itself.
_abandoned: weakref.WeakValueDictionary[bytes, threading.Event] = weakref.WeakValueDictionary()


def worker_count() -> int:
    """How many tasks run at once.

    The standard library's pools know their size. `Executor` has no way to ask for it, so with
    any other the `threads` option stands for it.
    """
    settings = current()
    if settings.executor is None:
        return 1
    size = getattr(settings.executor, "_max_workers", None)
    return max(2, size if isinstance(size, int) else settings.threads)


def run_on_executor(function: Callable[..., _T], tasks: Sequence[tuple[Any, ...]]) -> list[_T]:
    """`function(*task)` for each task.

    The first failure is raised as it is. The tasks that have not started are then cancelled, and
    those on threads of this process stop.
    """
    settings = current()
    assert settings.executor is not None
    inherited = {name: getattr(settings, name) for name in _INHERITED}
    futures: list[Future[_T]] = []
    # Unlike `as_completed`, a callback also hears of a future that the executor cancels.
    finished: queue.SimpleQueue[Future[_T]] = queue.SimpleQueue()
    batch = os.urandom(16)
    abandoned = _abandoned[batch] = threading.Event()

    # `_abandoned` is weak, so the default argument keeps the event alive for as long as a future.
    def note_done(future: "Future[_T]", _: object = abandoned) -> None:
        finished.put(future)

    try:
        for task in tasks:
            # As bytes, a task is opaque. Dask would walk through its lists and print their
            # integers, which fails past 4300 digits.
            future = settings.executor.submit(
                _work, pickle.dumps((batch, inherited, function, task))
            )
            futures.append(future)
            future.add_done_callback(note_done)
        for done in range(1, len(futures) + 1):
            finished.get().result()
            report(done / len(futures))
    except BaseException:
        abandoned.set()
        for future in futures:
            future.cancel()
        raise
    return [future.result() for future in futures]


def _work(payload: bytes) -> Any:
    batch, inherited, function, task = pickle.loads(payload)
    clean_up_at_thread_exit()

    def call() -> Any:
        with options(threads=1, **inherited), abandonable(_abandoned.get(batch)):
            return function(*task)

    # A forked worker would otherwise keep the caller's executor and progress callback.
    return contextvars.Context().run(call)


def as_a_worker() -> AbstractContextManager[None]:
    """A block with the options that a task runs under, in which to price one."""
    return options(threads=1, executor=None)
