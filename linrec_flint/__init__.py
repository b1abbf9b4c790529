"""Jump far ahead in a linear recurrence: exactly, mod m, or with proved digits."""

from ._binomials import binomial, wilson_quotient
from ._companions import companion_product
from ._errors import InputError, LimitError, LinrecError, UndefinedError
from ._factorials import factorial, interval_products, matrix_factorial, rising_factorial
from ._factoring import factor, smallest_factor
from ._info import info
from ._options import options
from ._sequences.guessing import guess
from ._sequences.hypergeometric import hypergeometric
from ._sequences.recurrence import Recurrence
from ._sequences.recurrence import _unpickle as _unpickle

__all__ = [
    "InputError",
    "LimitError",
    "LinrecError",
    "Recurrence",
    "UndefinedError",
    "binomial",
    "companion_product",
    "factor",
    "factorial",
    "guess",
    "hypergeometric",
    "info",
    "interval_products",
    "matrix_factorial",
    "options",
    "rising_factorial",
    "smallest_factor",
    "wilson_quotient",
]
