"""Linear operators with polynomial coefficients, apart from any initial values.

`operators` is their algebra, in the shift and in d/dx. `combining` finds the equations of sums and
products, and `cauchy` those of convolutions. `eventual` tracks the index from which one holds.
`ansatz` is the linear algebra of guessing, and `telescoping` that of creative telescoping.
`reduction` lowers an equation to the least order that one solution needs.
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
from .eventual import Eventual
from .operators import Operator
from .reduction import least_order, with_constant_coefficients
from .relations import first_relation, probable_rank
from .stopwatch import check_work, stopwatch
from .telescoping import BIVARIATE, in_n, telescoper

__all__ = [
    "BIVARIATE",
    "SPARE_EQUATIONS",
    "Coefficients",
    "ConvolutionFactor",
    "Eventual",
    "ModularImage",
    "Operator",
    "Shape",
    "as_operator",
    "check_work",
    "constant_convolution_operator",
    "convolution_operator",
    "first_relation",
    "in_n",
    "least_order",
    "lifted_solution",
    "modular_images",
    "normalised",
    "probable_rank",
    "product_operator",
    "rational_solution",
    "stopwatch",
    "sum_operator",
    "telescoper",
    "with_constant_coefficients",
]
