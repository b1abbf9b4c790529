"""Orthogonal polynomials: `families` is the table of recurrences, and `values` runs one.

`shortcuts`, `expansions` and `powers` are quicker routes for some arguments. `degenerate` takes
Jacobi's parameters where the recurrence divides by 0.
"""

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
