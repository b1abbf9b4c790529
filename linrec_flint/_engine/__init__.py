"""The engine: a matrix of polynomials, some indices and a domain go in, and a plan comes out.

It multiplies the matrices, whatever they mean. `routes` lists the ways to do that, and each
subpackage holds one family of them.
"""

from .companion import factorial_by_rows, product_of_rows, window_products
from .constant import matrix_powers
from .constant_sequences import constant_terms, series_terms
from .denominators import no_residue, scalar_matrix
from .grouping import Compute, by_modulus, piecewise, split_at
from .integer_matrix import IntegerMatrix
from .modular import any_modulus, distribute, divisors
from .routes import estimate, evaluate, evaluate_intervals
from .sampled import rank
from .system import System

__all__ = [
    "Compute",
    "IntegerMatrix",
    "System",
    "any_modulus",
    "by_modulus",
    "constant_terms",
    "distribute",
    "divisors",
    "estimate",
    "evaluate",
    "evaluate_intervals",
    "factorial_by_rows",
    "matrix_powers",
    "no_residue",
    "piecewise",
    "product_of_rows",
    "rank",
    "scalar_matrix",
    "series_terms",
    "split_at",
    "window_products",
]
