"""Fiduccia's theorem: far terms and matrix powers, where no coefficient depends on the index."""

from .constant_exact import exact_terms, first_terms, lowest_terms
from .fiduccia import RationalSeries, ring_terms
from .matrix_power import matrix_powers

__all__ = [
    "RationalSeries",
    "exact_terms",
    "first_terms",
    "lowest_terms",
    "matrix_powers",
    "ring_terms",
]
