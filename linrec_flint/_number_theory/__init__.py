"""Applications to number theory: factoring, binomials, Wilson quotients and curves."""

from .binomials import binomial, wilson_quotient
from .curves import hasse_witt_matrix
from .factoring import factor, smallest_factor

__all__ = ["binomial", "factor", "hasse_witt_matrix", "smallest_factor", "wilson_quotient"]
