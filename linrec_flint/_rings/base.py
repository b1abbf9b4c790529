"""The ring interface: arithmetic on arrays of elements.

Arrays are NumPy's, so callers slice, gather and concatenate them as usual, but their dtype is
the ring's own business. A vector is an array of one axis; a polynomial is a vector of
coefficients, constant term first.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from .._base import SERIAL, Array, Pool
from .ntt import Pointwise, Transforms


class Convolver(Protocol):
    """Sums of products of polynomials, each factor transformed once."""

    def forward(self, vec: Array, out: Any = None, pool: Pool = SERIAL) -> Any:
        """The spectrum of a contiguous vector. `out` is an earlier spectrum to overwrite."""

    def backward(
        self,
        pairs: Sequence[tuple[Any, Any]],
        lo: int,
        hi: int,
        out: Array | None = None,
        pool: Pool = SERIAL,
    ) -> Array:
        """Coefficients lo to hi-1 of the sum of a*b over pairs of spectra.

        Terms of degree `size` and more may wrap around, so the caller keeps them below `lo`.
        """

    def shorter(self, size: int, terms: int) -> "Convolver":
        """A convolver of at most this one's size and terms, which shares its idle memory."""

    def reserve(self, count: int) -> None:
        """Set aside the memory for so many spectra."""

    def release(self, spectrum: Any) -> None:
        """Take back the memory of a spectrum from `forward`, which must not be used again."""


class Ring(ABC):
    """A commutative ring. Single values go in and come out as plain values, such as `int`."""

    backend: str
    dtype: np.dtype[Any]
    pointwise: Pointwise | None = None  # kernels that do several operations in one pass

    @abstractmethod
    def encode(self, values: Sequence[Any] | Array) -> Array:
        """The elements for a flat list, or an array of any shape, of plain values."""

    @abstractmethod
    def decode(self, a: Array) -> Array:
        """Plain values: residues as uint64 if the modulus is below 2^64, else objects."""

    @abstractmethod
    def zeros(self, shape: int | tuple[int, ...]) -> Array: ...

    @abstractmethod
    def add(self, a: Array, b: Array, out: Array | None = None) -> Array:
        """Elementwise, with broadcasting, like `sub` and `mul`. `out` may be `a` or `b`."""

    @abstractmethod
    def sub(self, a: Array, b: Array, out: Array | None = None) -> Array: ...

    @abstractmethod
    def mul(self, a: Array, b: Array, out: Array | None = None) -> Array: ...

    @abstractmethod
    def matmul(self, a: Array, b: Array) -> Array:
        """The matrix product of two arrays of two axes."""

    @abstractmethod
    def scan(self, vec: Array) -> Array:
        """The products of the first 0, 1, ..., len(vec) elements."""

    @abstractmethod
    def polymul(self, a: Array, b: Array, lo: int, hi: int) -> Array:
        """Coefficients lo to hi-1 of a*b, by FLINT."""

    def empty(self, shape: int | tuple[int, ...]) -> Array:
        return np.empty(shape, self.dtype)

    def scale(self, a: Array, factor: Any, out: Array | None = None) -> Array:
        """`a` times a plain value."""
        return self.mul(a, self.encode([factor]), out)

    def neg(self, a: Array) -> Array:
        return self.sub(self.zeros(1), a)

    def cyclic_size(self, length: int) -> int:
        """The least size of a convolver that is at least `length`."""
        return length

    def convolver(self, size: int, terms: int) -> Convolver:
        """For vectors of at most `size` elements, with at most `terms` products in each sum."""
        return _PlainConvolver(self)

    def direct_transforms(self, size: int) -> Transforms | None:
        """A convolver whose spectra are values in this ring, if it has the roots of unity."""
        return None

    def convolve(self, a: Array, b: Array, lo: int = 0, hi: int | None = None) -> Array:
        """Coefficients lo to hi-1 of a*b, the fastest way. By default all of them."""
        hi = len(a) + len(b) - 1 if hi is None else hi
        a, b = np.ascontiguousarray(a[:hi]), np.ascontiguousarray(b[:hi])
        size = self.cyclic_size(max(hi, len(a) + len(b) - 1 - lo))
        convolver = self.convolver(size, max(1, min(len(a), len(b))))
        return convolver.backward([(convolver.forward(a), convolver.forward(b))], lo, hi)


class Residues(Ring):
    """The ring Z/m. Its plain values are integers."""

    modulus: int

    @abstractmethod
    def shift(self, poly: Array, amount: int) -> Array:
        """The coefficients of poly(X + amount), without any division."""

    @abstractmethod
    def evaluate(self, poly: Array, points: Array) -> Array:
        """The values at many points, by a subproduct tree."""

    def progression(self, start: int, stop: int) -> Array:
        """The integers from start to stop-1."""
        small = max(-start, stop) < 1 << 63
        return self.encode(np.arange(start, stop, dtype=np.int64 if small else object))

    def factorials(self, vec: Array) -> tuple[Array, Array]:
        """`scan(vec)` and its inverses. A non-unit is a ZeroDivisionError."""
        products = self.scan(vec)
        try:
            inverse = pow(int(self.decode(products[-1:])[0]), -1, self.modulus)
        except ValueError:
            raise ZeroDivisionError("an element is not a unit") from None
        falling = self.scan(np.concatenate([self.encode([inverse]), vec[::-1]]))
        return products, falling[:0:-1].copy()

    def invert(self, vec: Array) -> Array:
        """The inverses of all elements. A non-unit is a ZeroDivisionError."""
        if len(vec) == 1 and math.gcd(value := int(self.decode(vec)[0]), self.modulus) == 1:
            return self.encode([pow(value, -1, self.modulus)])
        products, inverses = self.factorials(vec)
        return self.mul(products[:-1], inverses[1:])


class _PlainConvolver:
    """Products by FLINT, which has no transform to share: a spectrum is the vector itself."""

    def __init__(self, ring: Ring) -> None:
        self._ring = ring

    def forward(self, vec: Array, out: Any = None, pool: Pool = SERIAL) -> Array:
        return vec.copy()

    def shorter(self, size: int, terms: int) -> Convolver:
        return self

    def reserve(self, count: int) -> None:
        pass

    def release(self, spectrum: Array) -> None:
        pass

    def backward(
        self,
        pairs: Sequence[tuple[Array, Array]],
        lo: int,
        hi: int,
        out: Array | None = None,
        pool: Pool = SERIAL,
    ) -> Array:
        ring, total = self._ring, self._ring.zeros(hi - lo)

        def product(a: Array, b: Array, part: slice) -> tuple[int, Array]:
            """Where the wanted coefficients of `a` times this part of `b` start, and those."""
            first = max(lo, part.start)
            stop = max(first, min(hi, part.stop + len(a) - 1))
            return first - lo, ring.polymul(a, b[part], first - part.start, stop - part.start)

        for pair in pairs:
            a, b = sorted((pair[0][:hi], pair[1][:hi]), key=len)
            for start, piece in pool.split(partial(product, a, b), len(b)):
                target = total[start : start + len(piece)]
                ring.add(target, piece, target)
        if out is None:
            return total
        out[:] = total
        return out
