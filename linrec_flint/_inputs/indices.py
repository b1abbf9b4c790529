"""Users' indices: one integer or an iterable of them, read without expanding a range."""

import itertools
from collections.abc import Iterator, Sized
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._base import (
    Array,
    InputError,
    LimitError,
    Positions,
    as_positions,
    bounds,
    brief,
    call_lists,
    current,
)
from .reader import check_count, is_iterable, read_integer

_T = TypeVar("_T")

_BYTES_PER_INDEX = 100  # its place in the sorted copies and in the list of results, at the least
_CHUNK = 1 << 16


class Indices(NamedTuple):
    """Indices in the order given. One index is a range of length 1 with `single` set."""

    values: Positions
    single: bool

    @property
    def length(self) -> int | None:
        """What a list of moduli must match."""
        return None if self.single else len(self.values)

    def note_end(self, end: int | None) -> None:
        """Say that no index from `end` on has a value, which spares trying each of them."""
        if end is not None and not self.single:
            call_lists().is_undefined = lambda n: n >= end

    def shape(self, results: list[_T]) -> _T | list[_T]:
        """One result for one index, and the list for an iterable."""
        return results[0] if self.single else results


def read_indices(n: Any, name: str = "n", least: int | None = 0) -> Indices:
    """`name` is that of the parameter, so that a list keeps its results if some are undefined."""
    if type(n) is int or not is_iterable(n):
        index = read_integer(n, name, least)
        return Indices(range(index, index + 1), True)
    values = _collect(n, name)
    if least is not None and len(values) and (lowest := bounds(values)[0]) < least:
        raise InputError(f"each index in {name} must be at least {least}, not {brief(lowest)}")
    call_lists().items[name] = values
    return Indices(values, False)


def _collect(n: Any, name: str) -> Positions:
    if isinstance(n, Sized):
        check_count(n, name, _BYTES_PER_INDEX)
    if isinstance(n, range):
        return n
    if isinstance(n, np.ndarray) and n.ndim == 1 and n.dtype.kind in "iu":
        return as_positions(np.asarray(n))
    source, chunks = iter(n), [as_positions([])]
    most = current().max_memory // _BYTES_PER_INDEX
    while chunk := list(itertools.islice(source, min(_CHUNK, most + 1))):
        if set(map(type, chunk)) != {int}:
            chunk = [read_integer(index, f"each index in {name}") for index in chunk]
        chunks.append(as_positions(chunk))
        most -= len(chunk)
        if most < 0:
            raise LimitError(
                f"{name} has more indices than fit in memory; if it is not endless, raise the "
                "limit with options(max_memory=...)"
            )
    return np.concatenate(chunks)


def read_intervals(intervals: Any) -> tuple[Array, Array]:
    """The lower and the upper ends of pairs (a, b) with a <= b."""
    if not is_iterable(intervals):
        raise InputError(f"intervals must be a list of pairs (a, b), not {brief(intervals)}")

    def ends() -> Iterator[Any]:
        for i, pair in enumerate(intervals):
            items = tuple(itertools.islice(pair, 3)) if is_iterable(pair) else ()
            if len(items) != 2:
                raise InputError(f"intervals[{i}] must be a pair (a, b), not {brief(pair)}")
            yield from items

    both = as_positions(_collect(ends(), "intervals"))
    lo, hi = both[::2], both[1::2]
    if len(backward := np.flatnonzero(lo > hi)):
        i = backward[0]
        raise InputError(
            f"intervals[{i}] is ({brief(int(lo[i]))}, {brief(int(hi[i]))}), but a pair (a, b) "
            "needs a <= b"
        )
    call_lists().items["intervals"] = both.reshape(-1, 2)
    return lo, hi
