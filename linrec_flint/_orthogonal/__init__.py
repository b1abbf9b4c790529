"""Orthogonal polynomials: `families` is the table of recurrences, and `values` runs one."""

from .calls import (
    bessel_polynomial,
    chebyshev_t,
    chebyshev_u,
    gegenbauer,
    hermite,
    hermite_e,
    jacobi,
    laguerre,
    legendre,
    three_term,
)

__all__ = [
    "bessel_polynomial",
    "chebyshev_t",
    "chebyshev_u",
    "gegenbauer",
    "hermite",
    "hermite_e",
    "jacobi",
    "laguerre",
    "legendre",
    "three_term",
]
