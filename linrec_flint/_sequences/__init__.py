"""Sequences that a linear recurrence defines: their terms, sums and combinations."""

from .guessing import guess
from .hypergeometric import hypergeometric
from .recurrence import Recurrence, _unpickle

__all__ = ["Recurrence", "_unpickle", "guess", "hypergeometric"]
