"""Applications to number theory: factoring, binomials, p-adic gamma values and curves."""

from .binomials import binomial, wilson_quotient
from .curves import frobenius_trace, hasse_witt_matrix, l_polynomial
from .factoring import factor, smallest_factor
from .gamma import padic_gamma

__all__ = [
    "binomial",
    "factor",
    "frobenius_trace",
    "hasse_witt_matrix",
    "l_polynomial",
    "padic_gamma",
    "smallest_factor",
    "wilson_quotient",
]
