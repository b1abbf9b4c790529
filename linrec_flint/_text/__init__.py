"""Numbers, polynomials, equations and term files, read from text without `eval`."""

from ._expressions import parse_number, parse_polynomial, parse_rational_function
from ._format import format_recurrence
from ._odes import parse_ode
from ._recurrences import parse_recurrence
from ._terms import read_terms

__all__ = [
    "format_recurrence",
    "parse_number",
    "parse_ode",
    "parse_polynomial",
    "parse_rational_function",
    "parse_recurrence",
    "read_terms",
]
