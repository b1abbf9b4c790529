from .curves import parse_curve
from .expressions import parse_number, parse_polynomial, parse_rational_function
from .formulas import (
    Expr,
    Formula,
    formula_text,
    is_surely_formula,
    may_be_formula,
    number,
    parse_formula,
    substitute,
)
from .odes import Ode, parse_ode
from .printing import format_recurrence
from .recurrences import Equation, parse_recurrence
from .term_files import read_terms

__all__ = [
    "Equation",
    "Expr",
    "Formula",
    "Ode",
    "format_recurrence",
    "formula_text",
    "is_surely_formula",
    "may_be_formula",
    "number",
    "parse_curve",
    "parse_formula",
    "parse_number",
    "parse_ode",
    "parse_polynomial",
    "parse_rational_function",
    "parse_recurrence",
    "read_terms",
    "substitute",
]
