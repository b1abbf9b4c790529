"""Users' numbers, polynomials, matrices and indices, and the ring that they select.

A call passes each argument through one `Reader`, and then asks it for the `Domain`. `indices` reads
one index or many, and `points` plans a call whose x may be a list.
"""

from .indices import Indices, read_indices, read_intervals
from .points import for_each_point, plan_at_points
from .reader import Reader, is_formula, is_iterable, read_integer, read_list

__all__ = [
    "Indices",
    "Reader",
    "for_each_point",
    "is_formula",
    "is_iterable",
    "plan_at_points",
    "read_indices",
    "read_integer",
    "read_intervals",
    "read_list",
]
