"""Coefficients of y = p1^m1 p2^m2 ...

`calls` reads the arguments, `shape` simplifies the question, and `choose` lists the `routes`.
"""

from .calls import leading_coefficients, power_coefficient, product_coefficient
from .choose import plan_coefficients
from .moduli import is_integral
from .product import Factor, PowerProduct

__all__ = [
    "Factor",
    "PowerProduct",
    "is_integral",
    "leading_coefficients",
    "plan_coefficients",
    "power_coefficient",
    "product_coefficient",
]
