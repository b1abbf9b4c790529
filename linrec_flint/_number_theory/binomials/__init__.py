"""Binomial coefficients, exactly or mod any m, and Wilson quotients."""

from .calls import binomial
from .residues import plan_unit_products
from .wilson import wilson_quotient

__all__ = ["binomial", "plan_unit_products", "wilson_quotient"]
