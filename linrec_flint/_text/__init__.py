"""Numbers, polynomials, equations and term files, read from text without `eval`."""

from .curves import parse_curve
from .expressions import parse_number, parse_polynomial, parse_rational_function
from .odes import Ode, parse_ode
from .printing import format_recurrence
from .recurrences import parse_recurrence
from .term_files import read_terms

__all__ = [
    "Ode",
    "format_recurrence",
    "parse_curve",
    "parse_number",
    "parse_ode",
    "parse_polynomial",
    "parse_rational_function",
    "parse_recurrence",
    "read_terms",
]
