"""The paper's lemma on companion matrices: their products from their first rows, in any ring."""

from .companion_factorial import plan_by_rows
from .row_products import is_companion, product_of_rows, rows_product_seconds, window_products

__all__ = [
    "is_companion",
    "plan_by_rows",
    "product_of_rows",
    "rows_product_seconds",
    "window_products",
]
