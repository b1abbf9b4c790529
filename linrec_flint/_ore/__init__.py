"""Linear operators with polynomial coefficients, apart from any initial values.

`Operator` is their algebra, in the shift and in d/dx. On it stand the equations of sums, products
and convolutions, and the linear algebra of guessing.
"""

from .ansatz import (
    SPARE_EQUATIONS,
    ModularImage,
    Shape,
    lifted_solution,
    modular_images,
    rational_solution,
)
from .cauchy import ConvolutionFactor, convolution_operator
from .combining import (
    Coefficients,
    as_operator,
    constant_convolution_operator,
    normalised,
    product_operator,
    sum_operator,
)
from .operators import Operator

__all__ = [
    "SPARE_EQUATIONS",
    "Coefficients",
    "ConvolutionFactor",
    "ModularImage",
    "Operator",
    "Shape",
    "as_operator",
    "constant_convolution_operator",
    "convolution_operator",
    "lifted_solution",
    "modular_images",
    "normalised",
    "product_operator",
    "rational_solution",
    "sum_operator",
]
