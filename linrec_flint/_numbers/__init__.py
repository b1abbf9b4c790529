"""Single numbers: the scalars that work is done with, the domains that results live in, and
plain arithmetic on integers and on polynomials in the index.

Start reading at `scalars`, and then `domain`. `precision` has the rules for `flint.ctx.prec`.
"""

from .domain import (
    Domain,
    as_scalars,
    as_values,
    check_multipliers,
    exact_if_possible,
    may_vanish,
    residue,
    scalar_inverse,
    scalar_power,
    to_ball,
    to_fraction,
)
from .integers import (
    balanced_product,
    binary_power,
    coprime_base,
    height_at,
    lowest_root,
    primes_up_to,
    product_of,
    shared_part,
    split_power,
)
from .precision import (
    input_precision,
    plan_under,
    precisely,
    private_precision,
    working_bits,
    working_precision,
)
from .primality import is_proved_prime, passes_as_prime, seems_prime
from .quotients import Quotient, cancelled, over_one_denominator
from .roots import integer_roots, linear_part, split_linear_factors
from .scalars import (
    GAUSSIAN,
    ONE,
    Algebraic,
    N,
    Polynomial,
    Scalar,
    as_polynomial,
    coordinate_polynomial,
    has_polynomials,
    is_zero,
    object_array,
)

__all__ = [
    "GAUSSIAN",
    "ONE",
    "Algebraic",
    "Domain",
    "N",
    "Polynomial",
    "Quotient",
    "Scalar",
    "as_polynomial",
    "as_scalars",
    "as_values",
    "balanced_product",
    "binary_power",
    "cancelled",
    "check_multipliers",
    "coordinate_polynomial",
    "coprime_base",
    "exact_if_possible",
    "has_polynomials",
    "height_at",
    "input_precision",
    "integer_roots",
    "is_proved_prime",
    "is_zero",
    "linear_part",
    "lowest_root",
    "may_vanish",
    "object_array",
    "over_one_denominator",
    "passes_as_prime",
    "plan_under",
    "precisely",
    "primes_up_to",
    "private_precision",
    "product_of",
    "residue",
    "scalar_inverse",
    "scalar_power",
    "seems_prime",
    "shared_part",
    "split_linear_factors",
    "split_power",
    "to_ball",
    "to_fraction",
    "working_bits",
    "working_precision",
]
