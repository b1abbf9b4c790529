"""Threads for work that releases the GIL."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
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
    if threads == 1 and not detached:
        yield ALONE
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        yield Crew(threads, pool.map)
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()
