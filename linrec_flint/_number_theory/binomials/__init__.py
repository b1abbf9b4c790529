"""Binomial coefficients, exactly or mod any m, and Wilson quotients."""

from .calls import binomial
from .wilson import wilson_quotient

__all__ = ["binomial", "wilson_quotient"]
