"""Residues of a product over q(1)...q(n), whether or not that is a unit.

`division` is the way in. `nonunits` lists the routes for the primes that divide the denominator.
"""

from . import division
from .ratios import no_residue, scalar_matrix

__all__ = ["division", "no_residue", "scalar_matrix"]
