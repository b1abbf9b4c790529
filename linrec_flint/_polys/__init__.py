"""Polynomial algorithms on ring vectors: power series, truncated products, powers modulo a
polynomial, values at many points, and matrices of polynomials.
"""

from .graeffe import graeffe_terms, graeffe_transforms
from .matrices import (
    matrix_product_seconds,
    multiply_batches,
    multiply_matrices,
    shifted_entry,
    trimmed,
)
from .multipoint import HORNER_LENGTH, horner, multipoint_values
from .power_series import (
    extend_terms,
    has_growing_elements,
    is_stepped,
    padded,
    series_product,
    series_quotient,
)
from .quotient import QuotientRing, TransformQuotient, prefers_flint, quotient_ring
from .short_powers import (
    LANE_BITS,
    LANE_ORDER,
    is_short,
    lane_dot,
    lanes_seconds,
    power_of_x,
    power_of_x_seconds,
    powers_in_lanes,
)
from .truncated import TruncatedPolynomials, rational_polynomial

__all__ = [
    "HORNER_LENGTH",
    "LANE_BITS",
    "LANE_ORDER",
    "QuotientRing",
    "TransformQuotient",
    "TruncatedPolynomials",
    "extend_terms",
    "graeffe_terms",
    "graeffe_transforms",
    "has_growing_elements",
    "horner",
    "is_short",
    "is_stepped",
    "lane_dot",
    "lanes_seconds",
    "matrix_product_seconds",
    "multiply_batches",
    "multiply_matrices",
    "multipoint_values",
    "padded",
    "power_of_x",
    "power_of_x_seconds",
    "powers_in_lanes",
    "prefers_flint",
    "quotient_ring",
    "rational_polynomial",
    "series_product",
    "series_quotient",
    "shifted_entry",
    "trimmed",
]
