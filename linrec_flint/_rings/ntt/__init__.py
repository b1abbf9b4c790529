"""Our number-theoretic transform, the vector kernels that FLINT's wheel lacks.

The C extension is optional. csrc/ntt.h is the guide to its sources.
"""

from .pointwise import Pointwise
from .transforms import MIN_SIZE, Transforms, direct_sizes, instruction_set, unavailable

__all__ = ["MIN_SIZE", "Pointwise", "Transforms", "direct_sizes", "instruction_set", "unavailable"]
