"""Threads for work that releases the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

MAX_UNINTERRUPTIBLE_SECONDS = 0.25  # a longer call into C runs on a thread, to leave Ctrl-C working

# What a thread that has worked for us calls as it ends: FLINT keeps caches for each thread.
thread_exit_hooks: dict[str, Callable[[], object]] = {}
_local = threading.local()


class _ExitHooks:
    """Held by one thread's local storage, which that thread drops as it ends."""

    def __init__(self) -> None:
        self._owner = threading.get_ident()

    def __del__(self, get_ident: Callable[[], int] = threading.get_ident) -> None:
        if get_ident() == self._owner:  # not so after a fork, or as the interpreter exits
            for hook in list(thread_exit_hooks.values()):
                hook()


def clean_up_at_thread_exit() -> None:
    if threading.current_thread() is not threading.main_thread() and not hasattr(_local, "hooks"):
        _local.hooks = _ExitHooks()


class Pool(NamedTuple):
    """`map` runs its calls on `size` threads. A call must not use the pool in turn."""

    size: int
    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

    def split(self, work: Callable[[slice], Any], length: int) -> list[Any]:
        """The results of `work` on one slice of range(length) for each thread."""
        stride = max(1, -(-length // self.size))
        parts = [slice(first, min(first + stride, length)) for first in range(0, length, stride)]
        return list(self.map(work, parts))


SERIAL = Pool(1, map)


@contextmanager
def thread_pool(threads: int, interruptible: bool) -> Iterator[Pool]:
    """A pool of so many threads.

    The caller is one of them, unless the pool is `interruptible`: then it only waits, and so hears
    Ctrl-C during a long call into C. The threads belong to this block alone, so a forked child
    inherits none.
    """
    helpers = threads if interruptible else threads - 1
    if not helpers or (executor := _executor(helpers)) is None:
        yield SERIAL
        return
    try:
        yield Pool(threads, partial(_map, executor, helpers, interruptible))
    except BaseException:
        executor.shutdown(wait=False, cancel_futures=True)
        raise
    executor.shutdown()


def _executor(threads: int) -> Any:
    try:
        from concurrent.futures import ThreadPoolExecutor
    except RuntimeError:  # it cannot be imported once the main thread has ended
        return None
    return ThreadPoolExecutor(threads, initializer=clean_up_at_thread_exit)


def _map(
    executor: Any,
    helpers: int,
    interruptible: bool,
    work: Callable[[Any], Any],
    items: Iterable[Any],
) -> list[Any]:
    """Each thread takes the next item when it is free, so none waits for one that wakes late."""
    pending = deque(enumerate(items))
    results, futures = [None] * len(pending), []

    def drain() -> None:
        while True:
            try:
                place, item = pending.popleft()
            except IndexError:
                return
            results[place] = work(item)

    try:
        try:
            for _ in range(min(helpers, len(results) - (not interruptible))):
                futures.append(executor.submit(drain))
        except RuntimeError as error:  # once the main thread has ended, pools refuse work
            if "shutdown" not in str(error):
                raise
        if not interruptible or not futures:
            drain()
        for future in futures:
            if pending or not future.cancel():
                future.result()
    finally:
        pending.clear()
    return results
