"""Our number-theoretic transform: the vector kernels that python-flint's x86-64 wheels lack.

The C extension is optional, and csrc/ntt.h is the guide to its sources. `transforms` drives its
convolutions, `pointwise` its arithmetic mod one word, and `long_kernels` its long integers.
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
