"""Jump far ahead in a linear recurrence: exactly, mod m, or with proved digits."""

from ._binomials import binomial, wilson_quotient
from ._coefficients.calls import leading_coefficients, power_coefficient, product_coefficient
from ._companions import companion_product
from ._curves import hasse_witt_matrix
from ._errors import InputError, LimitError, LinrecError, UndefinedError
from ._factorials import factorial, interval_products, matrix_factorial, rising_factorial
from ._factoring import factor, smallest_factor
from ._info import info
from ._options import options
from ._orthogonal import (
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
from ._sequences.guessing import guess
from ._sequences.hypergeometric import hypergeometric
from ._sequences.recurrence import Recurrence
from ._sequences.recurrence import _unpickle as _unpickle

__all__ = [
    "InputError",
    "LimitError",
    "LinrecError",
    "Recurrence",
    "UndefinedError",
    "bessel_polynomial",
    "binomial",
    "chebyshev_t",
    "chebyshev_u",
    "companion_product",
    "factor",
    "factorial",
    "gegenbauer",
    "guess",
    "hermite",
    "hermite_e",
    "hasse_witt_matrix",
    "hypergeometric",
    "info",
    "interval_products",
    "leading_coefficients",
    "jacobi",
    "laguerre",
    "legendre",
    "matrix_factorial",
    "options",
    "power_coefficient",
    "product_coefficient",
    "rising_factorial",
    "smallest_factor",
    "three_term",
    "wilson_quotient",
]
