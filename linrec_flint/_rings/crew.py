"""Threads for work that releases the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple


class Crew(NamedTuple):
    """`map` runs its calls on `size` threads. A call must not use the crew in turn."""

    size: int
    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

    def split(self, work: Callable[[slice], Any], length: int) -> list[Any]:
        """The results of `work` on one slice of range(length) for each thread."""
        stride = max(1, -(-length // self.size))
        parts = [slice(first, min(first + stride, length)) for first in range(0, length, stride)]
        return list(self.map(work, parts))


ALONE = Crew(1, map)


@contextmanager
def hired(threads: int, detached: bool) -> Iterator[Crew]:
    """A crew of so many threads.

    With `detached`, even one thread is not the caller's, which so hears Ctrl-C during a long
    call into C. The threads belong to this block alone, so a forked child inherits none.
    """
    if (threads == 1 and not detached) or (pool := _pool(threads)) is None:
        yield ALONE
        return
    try:
        yield Crew(threads, partial(_map, pool))
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()


def _pool(threads: int) -> Any:
    try:
        from concurrent.futures import ThreadPoolExecutor
    except RuntimeError:  # it cannot be imported once the main thread has ended
        return None
    return ThreadPoolExecutor(threads)


def _map(pool: Any, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """`pool.map`, but once the main thread has ended and pools refuse work, the caller does it."""
    results: deque[Callable[[], Any]] = deque()
    for item in items:
        try:
            results.append(pool.submit(work, item).result)
        except RuntimeError as error:
            if "shutdown" not in str(error):  # after any other failure the item is in the queue
                raise
            results.append(partial(work, item))
    return (results.popleft()() for _ in range(len(results)))
