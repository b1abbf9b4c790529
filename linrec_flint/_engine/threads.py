"""Threads for work that releases the GIL."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Map: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@contextmanager
def workers(threads: int, detached: bool) -> Iterator[Map]:
    """A `map` that runs on so many threads.

    With `detached`, even one thread is not the caller's, which so hears Ctrl-C during a long
    call into C. The threads belong to this block alone, so a forked child inherits none.
    """
    if threads == 1 and not detached:
        yield map
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        yield pool.map
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()
