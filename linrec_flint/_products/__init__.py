"""Factorials, matrix factorials, and products over intervals and of companion matrices."""

from .companions import companion_product
from .factorials import factorial, interval_products, matrix_factorial, rising_factorial

__all__ = [
    "companion_product",
    "factorial",
    "interval_products",
    "matrix_factorial",
    "rising_factorial",
]
