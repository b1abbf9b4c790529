"""The errors that the library raises."""

import math


class LinrecError(Exception):
    """The base of every error that is specific to this library."""


class InputError(LinrecError, ValueError):
    """The input is malformed."""


class UndefinedError(LinrecError, ZeroDivisionError):
    """There is no such value."""


class LimitError(LinrecError):
    """The value exists, but computing it is past a limit."""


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
