"""Closed forms, sums and generating functions, read into trees of a few primitive operations.

`spellings` makes the tokens, `grammar` the trees, and `sentences` finds which tree is the formula
and which are definitions, values and conditions. `library` has the named functions.
"""

from .sentences import Formula, parse_formula
from .spellings import formula_text, is_surely_formula, may_be_formula
from .tree import Expr, number, substitute

__all__ = [
    "Expr",
    "Formula",
    "formula_text",
    "is_surely_formula",
    "may_be_formula",
    "number",
    "parse_formula",
    "substitute",
]
