"""What the long arithmetic needs of the extension, of FLINT and of GMP, and whether it is there."""

import functools
from typing import Any

from ..._base import current
from ..backends import fastest_backend, obstacle
from ..libflint import Library, object_library
from ..ntt import GMP_ROUTINES, MAX_TERMS, long_kernels

MAX_MATRIX_SIZE = MAX_TERMS  # the most rows or columns of a matrix


def has_long_arithmetic() -> bool:
    """Whether the options select our transform, and python-flint's integers can be read."""
    name = fastest_backend()[0] if current().backend == "auto" else current().backend
    return name == "ntt" and not obstacle(name) and _gmp_addresses() is not None


def kernels() -> tuple[Any, str, Any]:
    """The extension, the kernel's name and its tables."""
    return long_kernels(_gmp_addresses() or ())


def library() -> Library:
    """For callers that have asked `has_long_arithmetic`."""
    bound = object_library()
    assert bound is not None
    return bound


@functools.cache
def _gmp_addresses() -> tuple[int, ...] | None:
    if (bound := object_library()) is None:
        return None
    try:
        return tuple(map(bound.mpn_address, GMP_ROUTINES))
    except AttributeError:
        return None
