"""Residues of a product over q(1)...q(n), whether or not that is a unit.

`division` is the way in. `nonunits` lists the routes for the primes that divide the denominator.
The files `padic_*` are the parts of one of those routes, `padic`. With a modulus for each index,
`exact_sweep` may take the place of all those routes.
"""

from .division import plan_residues
from .ratios import no_residue

__all__ = ["no_residue", "plan_residues"]
