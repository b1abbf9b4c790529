"""Users' numbers, polynomials, matrices and indices, and the ring that they select."""

from .indices import Indices, read_indices, read_intervals
from .reader import Reader, is_iterable, read_integer, read_list

__all__ = [
    "Indices",
    "Reader",
    "is_iterable",
    "read_indices",
    "read_integer",
    "read_intervals",
    "read_list",
]
