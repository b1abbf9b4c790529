"""What formulas are made of: constants, the values of trees, and hypergeometric terms."""

from .constants import Constant, Unit, Value, minimal_polynomial, parts_of, power, unit_product
from .evaluation import Evaluator
from .faults import (
    MOST_DEGREE,
    MOST_INITIAL,
    NeedsClasses,
    Refusal,
    TooLarge,
    Undefined,
    not_holonomic,
    not_supported,
)
from .tails import Line, Tail, equation_along
from .terms import K, Linear, N, Term, TermReader, fraction_of, univariate

__all__ = [
    "MOST_DEGREE",
    "MOST_INITIAL",
    "Constant",
    "Evaluator",
    "K",
    "Line",
    "Linear",
    "N",
    "NeedsClasses",
    "Refusal",
    "Tail",
    "Term",
    "TermReader",
    "TooLarge",
    "Undefined",
    "Unit",
    "Value",
    "equation_along",
    "fraction_of",
    "minimal_polynomial",
    "not_holonomic",
    "not_supported",
    "parts_of",
    "power",
    "unit_product",
    "univariate",
]
