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
from .quotient import QuotientRing, TransformQuotient, quotient_ring
from .truncated import TruncatedPolynomials, rational_polynomial

__all__ = [
    "HORNER_LENGTH",
    "QuotientRing",
    "TransformQuotient",
    "TruncatedPolynomials",
    "extend_terms",
    "graeffe_terms",
    "graeffe_transforms",
    "has_growing_elements",
    "horner",
    "is_stepped",
    "matrix_product_seconds",
    "multiply_batches",
    "multiply_matrices",
    "multipoint_values",
    "padded",
    "quotient_ring",
    "rational_polynomial",
    "series_product",
    "series_quotient",
    "shifted_entry",
    "trimmed",
]
