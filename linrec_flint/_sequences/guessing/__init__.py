"""The smallest recurrence that a list of terms confirms, over Q or mod a prime.

`search` solves linear systems for polynomial coefficients, `constants` runs Berlekamp-Massey, and
`fits` holds what it takes for terms to confirm an equation.
"""

from .calls import equation_over_integers, guess

__all__ = ["equation_over_integers", "guess"]
