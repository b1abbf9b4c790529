"""The random cases of soak.py, one file for each family of calls.

`cases` lists them, `draws` makes their input, `rings` gives it in each ring and judges the result,
`exact` is the oracles' arithmetic, and `settings` varies the way that the library takes.
"""

from . import (
    coefficients,
    commands,
    formulas,
    long_jobs,
    number_theory,
    orthogonal,
    products,
    sequences,
    series,
)
from .cases import CASES

__all__ = [
    "CASES",
    "coefficients",
    "commands",
    "formulas",
    "long_jobs",
    "number_theory",
    "orthogonal",
    "products",
    "sequences",
    "series",
]
