"""`Recurrence`: the sequence that an equation defines, and operations on such sequences.

A `Recurrence` wraps a tree of `nodes`. `formulas` and `guessing` make its leaves, and `closure` and
`convolution` its operations. `terms` runs it on the engine, and `analytic` sums its whole series.
"""

from .guessing import equation_over_integers, guess
from .hypergeometric_terms import hypergeometric
from .recurrence import Recurrence, _unpickle

__all__ = ["Recurrence", "_unpickle", "equation_over_integers", "guess", "hypergeometric"]
