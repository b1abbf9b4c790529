"""The errors that the library raises."""


class LinrecError(Exception):
    """The base of every error that is specific to this library."""


class InputError(LinrecError, ValueError):
    """The input is malformed."""


class UndefinedError(LinrecError, ZeroDivisionError):
    """There is no such value."""


class LimitError(LinrecError):
    """The value exists, but computing it is past a limit."""
