"""Generating functions: their expansions at 0, and the recurrences of their coefficients.

`expansion` computes a tree's first coefficients as `truncated` series. `equations` writes the tree
in a `differential` ring, where a relation among its derivatives is the recurrence. `branches`
solves implicit equations, and `functions` has what the first two share about a tree's leaves.
"""

from .branches import solutions
from .equations import series_equation
from .expansion import Expansion, SeriesEvaluator
from .functions import Functions

__all__ = ["Expansion", "Functions", "SeriesEvaluator", "series_equation", "solutions"]
