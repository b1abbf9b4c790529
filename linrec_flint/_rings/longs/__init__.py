"""Long integers on our own transform: matrix products, remainders and balls.

`batches` holds many matrices in one array, and `arithmetic` multiplies and reduces them all in
one call. `division`, `balls` and `factorials` build on its products. Callers first ask
`has_long_arithmetic`, and otherwise use FLINT's products.
"""

from .arithmetic import (
    LongArithmetic,
    long_arithmetic,
    product_budget,
    product_bytes,
    transform_seconds,
)
from .balls import ball_matrix_product, ball_quotient
from .batches import Batch, interleaved
from .binding import MAX_MATRIX_SIZE, has_long_arithmetic
from .chains import Chain
from .division import Divisor
from .factorials import long_factorial, long_factorial_cost, long_product

__all__ = [
    "MAX_MATRIX_SIZE",
    "Batch",
    "Chain",
    "Divisor",
    "LongArithmetic",
    "ball_matrix_product",
    "ball_quotient",
    "has_long_arithmetic",
    "interleaved",
    "long_arithmetic",
    "long_factorial",
    "long_factorial_cost",
    "long_product",
    "product_budget",
    "product_bytes",
    "transform_seconds",
]
