"""Our number-theoretic transform, the vector kernels that FLINT's wheel lacks.

The C extension is optional. csrc/ntt.h is the guide to its sources.
"""

from .transforms import MIN_SIZE, Transforms, instruction_set, unavailable

__all__ = ["MIN_SIZE", "Transforms", "instruction_set", "unavailable"]
