"""The words around an equation. Only words that cannot change its meaning are passed over.

`remarks` blanks citations, examples and signatures before the text is cut into tokens. `words` has
the vocabulary of what is left, and `unsupported` says what an unknown name seems to ask for.
"""

from .remarks import without_remarks
from .unsupported import explain_name
from .words import (
    BINOMIALS,
    CASES,
    FUNCTIONS,
    LEAST_INDEX,
    ONWARDS,
    OTHERWISE,
    PRODUCTS,
    SUMS,
    is_filler,
    open_asides,
    separates,
)

__all__ = [
    "BINOMIALS",
    "CASES",
    "FUNCTIONS",
    "LEAST_INDEX",
    "ONWARDS",
    "OTHERWISE",
    "PRODUCTS",
    "SUMS",
    "explain_name",
    "is_filler",
    "open_asides",
    "separates",
    "without_remarks",
]
