"""Product trees, for rings whose elements grow: rationals, balls and polynomials.

`splitting` is the one driver, and each ring gives it leaves, a product and a price.
"""

from .balls import plan_balls, plan_gamma_quotient
from .exact import plan_exact, plan_walk
from .integers import IntegerTree
from .levels import (
    LEAF_BITS,
    LONGEST_STEP_BITS,
    can_transform,
    levelled_tree_seconds,
    product_by_levels,
)
from .modular_polynomials import plan_modular_polynomials
from .polynomials import plan_polynomials

__all__ = [
    "LEAF_BITS",
    "LONGEST_STEP_BITS",
    "IntegerTree",
    "can_transform",
    "levelled_tree_seconds",
    "plan_balls",
    "plan_exact",
    "plan_gamma_quotient",
    "plan_modular_polynomials",
    "plan_polynomials",
    "plan_walk",
    "product_by_levels",
]
