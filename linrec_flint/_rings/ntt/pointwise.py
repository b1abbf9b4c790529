"""Sums and products of vectors modulo one word, by the optional C extension.

Arrays hold reduced residues as uint64, with one or two axes and any strides. The bounds are proved
in csrc/pointwise.h.
"""

from contextlib import suppress

import numpy as np

from ..._base import Array
from .transforms import instruction_set, unavailable

with suppress(ImportError):  # `unavailable` tells of it
    import linrec_flint._rings.ntt._ntt as _ntt

_MOST_TERMS, _LEAST_POINTS = 1 << 26, 32  # in one call, which Ctrl-C has to wait for


class Pointwise:
    def __init__(self, modulus: int) -> None:
        kernel = instruction_set()
        if kernel is None:
            raise RuntimeError(unavailable())
        if not 0 < modulus < 1 << 64:
            raise ValueError("modulus must be positive and below 2^64")
        self._ring = kernel, modulus

    def elementwise(self, sign: str, a: Array, b: Array, out: Array | None) -> Array | None:
        """a + b, a - b or a * b, with broadcasting.

        None means that nothing was done, because an array has another type or more axes, or
        overlaps `out` without being it.
        """
        if a.ndim > 2 or b.ndim > 2:
            return None
        if out is None:
            out = np.empty(a.shape if a.shape == b.shape else np.broadcast(a, b).shape, np.uint64)
        return out if _ntt.elementwise(self._ring, sign, out, a, b) else None

    def sums_of_products(self, a: Array, b: Array, terms: Array, out: Array) -> None:
        """out[e] = the sum of a[i] * b[j] over the rows (e, i, j) of `terms`, in which e rises."""
        _ntt.sums_of_products(self._ring, out, a, b, terms)

    def scan(self, vec: Array) -> Array:
        """The products of the first 0, 1, ..., len(vec) elements."""
        out = np.empty(len(vec) + 1, np.uint64)
        _ntt.prefix_products(self._ring, out, vec)
        return out

    def horner(self, polynomials: Array, points: Array) -> Array:
        """Row e of the result has the values of row e of `polynomials`."""
        out = np.empty((len(polynomials), len(points)), np.uint64)
        stride = max(_LEAST_POINTS, _MOST_TERMS // max(1, polynomials.size))
        for at in range(0, len(points), stride):
            part = slice(at, at + stride)
            _ntt.polynomial_values(self._ring, out[:, part], polynomials, points[part])
        return out
