"""Jump far ahead in a linear recurrence: exactly, mod m, or with proved digits."""

from ._errors import InputError, LimitError, LinrecError, UndefinedError
from ._options import options

__all__ = [
    "InputError",
    "LimitError",
    "LinrecError",
    "UndefinedError",
    "options",
]
