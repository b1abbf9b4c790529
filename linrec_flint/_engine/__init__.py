"""The algorithms. They multiply matrices of polynomials, whatever those mean."""

from . import distribute, divisors, modular
from .companion import product_of_rows, window_products
from .companion_factorial import factorial_by_rows
from .constant import constant_terms, series_terms
from .costs import CALL, Cost, rates
from .crt import chinese_remainder
from .elements import INTEGERS, OBJECT_BYTES, Elements, MatrixRing, ball_elements, modular_elements
from .evaluate import estimate, evaluate, evaluate_intervals
from .grouping import Compute, by_modulus, piecewise, split_at
from .integer_matrix import IntegerMatrix
from .matrix_power import matrix_powers
from .planner import rank
from .positions import (
    Array,
    Positions,
    as_integers,
    as_positions,
    bounds,
    distinct,
    negated,
    places_by_modulus,
    quotients_and_remainders,
    shifted_by,
)
from .power_series import padded, series_inverse, series_product
from .primality import is_proved_prime, passes_as_prime, seems_prime
from .ratios import no_residue, scalar_matrix
from .roots import integer_roots
from .rounding import solve, working_precision
from .sizes import CALL_SECONDS, SECONDS_PER_STEP, TREE_COPIES, capped, multiply_seconds
from .system import System

__all__ = [
    "CALL",
    "CALL_SECONDS",
    "INTEGERS",
    "OBJECT_BYTES",
    "SECONDS_PER_STEP",
    "TREE_COPIES",
    "Array",
    "Compute",
    "Cost",
    "Elements",
    "IntegerMatrix",
    "MatrixRing",
    "Positions",
    "System",
    "as_integers",
    "as_positions",
    "ball_elements",
    "bounds",
    "by_modulus",
    "capped",
    "chinese_remainder",
    "constant_terms",
    "distinct",
    "distribute",
    "divisors",
    "estimate",
    "evaluate",
    "evaluate_intervals",
    "factorial_by_rows",
    "integer_roots",
    "is_proved_prime",
    "matrix_powers",
    "modular",
    "modular_elements",
    "multiply_seconds",
    "negated",
    "no_residue",
    "padded",
    "passes_as_prime",
    "piecewise",
    "places_by_modulus",
    "product_of_rows",
    "quotients_and_remainders",
    "rank",
    "rates",
    "scalar_matrix",
    "seems_prime",
    "series_inverse",
    "series_product",
    "series_terms",
    "shifted_by",
    "solve",
    "split_at",
    "window_products",
    "working_precision",
]
