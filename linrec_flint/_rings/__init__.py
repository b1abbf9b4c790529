"""Vectors of ring elements: add, multiply, reduce to a product, convolve.

`base` is the interface, `backends` picks `native` or `portable` for a modulus, and `elements` picks
the ring for a domain. `rates` and `sizes` say what the operations cost. `rounding` raises the
precision of balls until floats or digits are settled. `libflint` binds all of FLINT's C routines
that we call, and `interruptible` runs the long ones so that Ctrl-C is heard.
"""

from .._numbers import working_precision
from .backends import backend_for, fastest_backend, residue_ring
from .base import Convolver, Residues, Ring
from .crt import chinese_remainder
from .elements import INTEGERS, OBJECT_BYTES, Elements, MatrixRing, ball_elements, modular_elements
from .interruptible import (
    interruptible_charpoly,
    interruptible_is_prime,
    interruptible_product,
    interruptible_quotient,
)
from .libflint import forget_thread_pool
from .longs import (
    MAX_MATRIX_SIZE,
    Batch,
    Chain,
    Divisor,
    LongArithmetic,
    ball_matrix_product,
    ball_quotient,
    has_long_arithmetic,
    interleaved,
    long_arithmetic,
    long_factorial,
    long_factorial_cost,
    long_product,
    product_budget,
    product_bytes,
    transform_seconds,
)
from .ntt import Transforms, instruction_set
from .portable import ObjectRing, polynomials_mod_multiple
from .rates import Rates, ring_rates
from .rounding import plan_results
from .sizes import TREE_COPIES, capped, is_long, multiply_seconds, tree_seconds

__all__ = [
    "INTEGERS",
    "MAX_MATRIX_SIZE",
    "OBJECT_BYTES",
    "TREE_COPIES",
    "Batch",
    "Chain",
    "Convolver",
    "Divisor",
    "Elements",
    "LongArithmetic",
    "MatrixRing",
    "ObjectRing",
    "Rates",
    "Residues",
    "Ring",
    "Transforms",
    "backend_for",
    "ball_elements",
    "ball_matrix_product",
    "ball_quotient",
    "capped",
    "chinese_remainder",
    "fastest_backend",
    "forget_thread_pool",
    "has_long_arithmetic",
    "instruction_set",
    "interleaved",
    "interruptible_charpoly",
    "interruptible_is_prime",
    "interruptible_product",
    "interruptible_quotient",
    "is_long",
    "long_arithmetic",
    "long_factorial",
    "long_factorial_cost",
    "long_product",
    "modular_elements",
    "multiply_seconds",
    "plan_results",
    "polynomials_mod_multiple",
    "product_budget",
    "product_bytes",
    "residue_ring",
    "ring_rates",
    "transform_seconds",
    "tree_seconds",
    "working_precision",
]
