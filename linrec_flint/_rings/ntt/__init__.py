"""Our number-theoretic transform, the vector kernels that FLINT's wheel lacks.

The C extension is optional. csrc/ntt.h is the guide to its sources.
"""

from .long_kernels import GMP_ROUTINES, MAX_TERMS, long_kernels
from .pointwise import Pointwise
from .transforms import (
    FIRST_PHASE,
    LINE_WORDS,
    MIN_SIZE,
    SECOND_PHASE,
    Transforms,
    direct_sizes,
    instruction_set,
    unavailable,
)

__all__ = [
    "FIRST_PHASE",
    "GMP_ROUTINES",
    "LINE_WORDS",
    "MAX_TERMS",
    "MIN_SIZE",
    "SECOND_PHASE",
    "Pointwise",
    "Transforms",
    "direct_sizes",
    "instruction_set",
    "long_kernels",
    "unavailable",
]
