"""Product trees, for rings whose elements grow: rationals, balls and polynomials.

`splitting` is the one driver, and each ring gives it leaves, a product and a price.
"""

from . import exact, splitting
from .balls import Balls
from .splitting import covered
from .symbolic import Symbolic

__all__ = ["Balls", "Symbolic", "covered", "exact", "splitting"]
