"""Applications to number theory: factoring, binomials, Wilson quotients and curves."""

from .binomials import binomial, wilson_quotient
from .curves import frobenius_trace, hasse_witt_matrix, l_polynomial
from .factoring import factor, smallest_factor

__all__ = [
    "binomial",
    "factor",
    "frobenius_trace",
    "hasse_witt_matrix",
    "l_polynomial",
    "smallest_factor",
    "wilson_quotient",
]
