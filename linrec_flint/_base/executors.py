"""Independent tasks, run on the executor that the options give."""

import contextvars
import pickle
import queue
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeVar

from .progress import report
from .settings import current, options

if TYPE_CHECKING:
    from concurrent.futures import Future

_T = TypeVar("_T")

_INHERITED = ("backend", "method", "max_memory", "max_time")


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

    The first failure is raised as it is, and the tasks that have not started are cancelled.
    """
    settings = current()
    assert settings.executor is not None
    inherited = {name: getattr(settings, name) for name in _INHERITED}
    futures: list[Future[_T]] = []
    # Unlike `as_completed`, a callback also hears of a future that the executor cancels.
    finished: queue.SimpleQueue[Future[_T]] = queue.SimpleQueue()
    try:
        for task in tasks:
            # As bytes, a task is opaque. Dask would walk through its lists and print their
            # integers, which fails past 4300 digits.
            future = settings.executor.submit(_work, pickle.dumps((inherited, function, task)))
            futures.append(future)
            future.add_done_callback(finished.put)
        for done in range(1, len(futures) + 1):
            finished.get().result()
            report(done / len(futures))
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return [future.result() for future in futures]


def _work(payload: bytes) -> Any:
    inherited, function, task = pickle.loads(payload)

    def call() -> Any:
        with options(threads=1, **inherited):
            return function(*task)

    # A forked worker would otherwise keep the caller's executor and progress callback.
    return contextvars.Context().run(call)


def as_a_worker() -> AbstractContextManager[None]:
    """A block with the options that a task runs under, in which to price one."""
    return options(threads=1, executor=None)
