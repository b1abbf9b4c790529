"""Linear operators with polynomial coefficients, apart from any initial values.

The equations of sums, products and convolutions, and the linear algebra of guessing.
"""

from .ansatz import SPARE_EQUATIONS, ModularImage, Shape, modular_images, rational_solution
from .cauchy import ConvolutionFactor, convolution_operator
from .operators import (
    Operator,
    constant_convolution_operator,
    normalised,
    product_operator,
    sum_operator,
)

__all__ = [
    "SPARE_EQUATIONS",
    "ConvolutionFactor",
    "ModularImage",
    "Operator",
    "Shape",
    "constant_convolution_operator",
    "convolution_operator",
    "modular_images",
    "normalised",
    "product_operator",
    "rational_solution",
    "sum_operator",
]
