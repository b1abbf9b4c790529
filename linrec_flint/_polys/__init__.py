"""Polynomial algorithms on ring vectors: power series, truncated products, powers modulo a
polynomial, and values at many points.
"""

from .multipoint import HORNER_LENGTH, horner, multipoint_values
from .power_series import (
    extend_terms,
    graeffe_terms,
    has_growing_elements,
    is_stepped,
    padded,
    series_product,
    series_quotient,
)
from .quotient import QuotientRing, TransformQuotient, quotient_ring
from .truncated import TruncatedPolynomials

__all__ = [
    "HORNER_LENGTH",
    "QuotientRing",
    "TransformQuotient",
    "TruncatedPolynomials",
    "extend_terms",
    "graeffe_terms",
    "has_growing_elements",
    "horner",
    "is_stepped",
    "multipoint_values",
    "padded",
    "quotient_ring",
    "series_product",
    "series_quotient",
]
