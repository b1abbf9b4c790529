"""The engine: a matrix of polynomials, some indices and a domain go in, and a plan comes out.

It multiplies the matrices, whatever they mean. `routes` lists the ways to do that, and each
subpackage holds one family of them.

Most callers build a `System` and call `plan_rows` or `plan_row`. Constant coefficients enter by
`constant_sequences`, and companion products by `companion`. Some callers use `modular` directly.
"""

from .companion import product_of_rows, rows_product_seconds, window_products
from .constant import terms_cost
from .constant_sequences import plan_constant_terms, plan_series_terms
from .denominators import no_residue
from .grouping import (
    PlanAt,
    by_label,
    by_modulus,
    for_each_index,
    for_each_modulus,
    piecewise,
    plan_zeros,
    scattered,
    split_at,
)
from .integer_matrix import FACTORIAL, IntegerMatrix
from .modular import (
    Modulus,
    SweptQuotients,
    needed_bound,
    next_bound,
    part_to_carry,
    plan_interval_products,
    plan_prefixes,
    plan_quotients,
    plan_sweep,
    prime_powers,
    search_cost,
    short_rising,
)
from .routes import plan_intervals, plan_row, plan_rows
from .shortcuts import telescoped
from .system import System

__all__ = [
    "FACTORIAL",
    "IntegerMatrix",
    "Modulus",
    "PlanAt",
    "SweptQuotients",
    "System",
    "by_label",
    "by_modulus",
    "for_each_index",
    "for_each_modulus",
    "needed_bound",
    "next_bound",
    "no_residue",
    "part_to_carry",
    "piecewise",
    "plan_constant_terms",
    "plan_interval_products",
    "plan_intervals",
    "plan_prefixes",
    "plan_quotients",
    "plan_row",
    "plan_rows",
    "plan_series_terms",
    "plan_sweep",
    "plan_zeros",
    "prime_powers",
    "product_of_rows",
    "rows_product_seconds",
    "scattered",
    "search_cost",
    "short_rising",
    "split_at",
    "telescoped",
    "terms_cost",
    "window_products",
]
