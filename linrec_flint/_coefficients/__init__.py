"""Coefficients of y = p1^m1 p2^m2 ...

`calls` reads the arguments, `shape` simplifies the question, and `choose` lists the `routes`.
"""

from .calls import leading_coefficients, power_coefficient, product_coefficient
from .choose import plan_coefficients
from .moduli import is_integral, lifted_quotient, quick_primes
from .plan import Plan, cheapest, combined
from .product import Factor, PowerProduct
from .routes import recurrence

__all__ = [
    "Factor",
    "Plan",
    "PowerProduct",
    "cheapest",
    "combined",
    "is_integral",
    "leading_coefficients",
    "lifted_quotient",
    "plan_coefficients",
    "power_coefficient",
    "product_coefficient",
    "quick_primes",
    "recurrence",
]
