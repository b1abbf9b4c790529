"""The errors that the library raises."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any


class LinrecError(Exception):
    """The base of every error that is specific to this library."""


class InputError(LinrecError, ValueError):
    """The input is malformed."""


class UndefinedError(LinrecError, ZeroDivisionError):
    """There is no such value.

    From a call that gives a list, `values` has all results, with None where there is none.
    """

    _values: list[Any] | None = None
    _find_values: Callable[[], list[Any]] | None = None

    @property
    def values(self) -> list[Any] | None:
        """None for a single value. The results after the first gap are found on first reading."""
        if self._find_values:
            self._values, self._find_values = self._find_values(), None
        return self._values

    def __reduce__(self) -> tuple[Any, ...]:
        """The error always pickles: without its values, if they are out of reach or do not."""
        import pickle

        values = None
        with suppress(LinrecError, OverflowError, TypeError):  # python-flint raises the last
            pickle.dumps(self.values)
            values = self.values
        return type(self), self.args, {**vars(self), "_values": values, "_find_values": None}


class LimitError(LinrecError):
    """The value exists, but computing it is past a limit.

    Only from `factor` and `smallest_factor`, it has the `factors` found, the `cofactor` that is
    left, and a `bound` up to which no prime divides that.
    """

    factors: list[tuple[int, int]]
    cofactor: int
    bound: int


for _error in (LinrecError, InputError, UndefinedError, LimitError):
    _error.__module__ = "linrec_flint"  # as tracebacks and pickles should name them


def brief(value: object) -> str:
    """`value` as it should appear in a message: short, and safe for integers of any size."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"{'-' * (value < 0)}10^{math.log10(abs(value)):.1f} or so"
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except ValueError:  # it holds an integer that Python refuses to print
        return f"a {type(value).__name__} with huge entries"
    return text if len(text) <= 80 else f"{text[:60]}...{text[-12:]}"
