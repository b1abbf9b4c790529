"""The paper's lemma on companion matrices: their products from their first rows, in any ring."""

from .companion_factorial import factorial_by_rows
from .row_products import is_companion, product_of_rows, window_products

__all__ = ["factorial_by_rows", "is_companion", "product_of_rows", "window_products"]
