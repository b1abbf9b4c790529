"""Collections of indices: a range, or an array of int64 or, for huge ones, of Python integers."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_T = TypeVar("_T")
Array: TypeAlias = NDArray[Any]
Positions: TypeAlias = range | Array

_SMALL = 1 << 61  # below it, sums and differences of a few positions fit an int64


def as_positions(values: Sequence[int] | Array) -> Array:
    """`values` as an array whose arithmetic cannot overflow."""
    if isinstance(values, range):
        if max(abs(values.start), abs(values.stop), abs(values.step)) < _SMALL:
            return np.arange(len(values), dtype=np.int64) * values.step + values.start
        return np.array(values, dtype=object)
    if not isinstance(values, np.ndarray):
        try:
            values = np.array(values, dtype=np.int64)
        except OverflowError:
            return np.array(values, dtype=object)
    small = not values.size or max(map(abs, bounds(values))) < _SMALL
    return values.astype(np.int64 if small else object, copy=False)


def as_integers(values: Positions) -> Sequence[int]:
    """`values` as Python integers. A range stays one."""
    return values if isinstance(values, range) else values.tolist()


def bounds(values: Positions) -> tuple[int, int]:
    """The least and the greatest of at least one position."""
    if isinstance(values, range):
        return min(values[0], values[-1]), max(values[0], values[-1])
    if values.size == 1:
        return (int(values.item()),) * 2
    return int(values.min()), int(values.max())


def shifted_by(values: Positions, amount: int) -> Positions:
    """`values` with `amount` added to each."""
    if isinstance(values, range):
        return range(values.start + amount, values.stop + amount, values.step)
    if amount == 0:
        return values
    return as_positions((values if abs(amount) < _SMALL else values.astype(object)) + amount)


def distinct(values: Positions) -> tuple[Positions, Array | slice]:
    """The distinct values in rising order, and the selection from them that gives `values`."""
    if isinstance(values, range):
        return (values, slice(None)) if values.step > 0 else (values[::-1], slice(None, None, -1))
    if len(values) < 2 or (values[1:] > values[:-1]).all():
        return values, slice(None)
    if (values[1:] >= values[:-1]).all():
        new = np.concatenate([[True], values[1:] != values[:-1]])
        return values[new], new.cumsum() - 1
    rising, selection = np.unique(values, return_inverse=True)
    return rising, selection


def run_starts(values: Array) -> Array:
    """Where each run of equal values starts, and where the last one ends."""
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1], [True]]))


def quotients_and_remainders(values: Array, divisor: int) -> tuple[Array, Array]:
    """`divmod` of each value, for a divisor of any size."""
    if divisor >= _SMALL:
        values = values.astype(object)
    return as_positions(values // divisor), as_positions(values % divisor)


def in_rows(items: list[_T], width: int) -> list[list[_T]]:
    """`items`, cut into lists of this length. The last may be shorter."""
    return [items[start : start + width] for start in range(0, len(items), width)]


def negated(indices: Positions) -> Positions:
    if isinstance(indices, range):
        return range(-indices.start, -indices.stop, -indices.step)
    return -indices
