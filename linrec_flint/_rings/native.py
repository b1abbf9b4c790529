"""Z/m on NumPy buffers, worked on by FLINT's C routines: the `flint` and `ntt` backends.

An element is a reduced residue: a uint64, or an opaque item that holds its words, lowest first.
"""

from collections.abc import Sequence
from ctypes import addressof, byref, c_char
from typing import Any

import numpy as np

from .._base import Array
from .base import Convolver, Residues
from .libflint import Context, Library, Matrix
from .ntt import MIN_SIZE, Pointwise, Transforms, direct_sizes

_view: Any = c_char.from_buffer  # refuses an array that is not contiguous


def _address(a: Array) -> int:
    return addressof(_view(a))


def _packed(a: Array) -> Array:
    return a if a.flags.carray else a.copy()


class NativeResidues(Residues):
    backend = "flint"

    def __init__(self, library: Library, modulus: int) -> None:
        self.modulus, self._library = modulus, library
        self._context = Context(library, modulus)
        self._words = self._context.words
        self.dtype = np.dtype(np.uint64 if self._words == 1 else f"V{8 * self._words}")

    def _call(self, routine: Any, *arguments: Any) -> None:
        if routine(*arguments, self._context.address):
            raise RuntimeError(f"FLINT's {routine.__name__} failed")

    def encode(self, values: Sequence[int] | Array) -> Array:
        if isinstance(values, np.ndarray):
            if values.dtype.kind in "iu" and values.size:
                return self._encode_words(values)
            return self.encode(values.ravel().tolist()).reshape(values.shape)
        modulus, width = self.modulus, self.dtype.itemsize
        if self._words == 1:
            return np.array([int(x) % modulus for x in values], np.uint64)
        data = bytearray().join((int(x) % modulus).to_bytes(width, "little") for x in values)
        return np.frombuffer(data, self.dtype)

    def _encode_words(self, values: Array) -> Array:
        if values.dtype.kind == "i" and values.min() < 0:
            negative = values < 0
            result = self._encode_words(np.abs(values.astype(np.int64)).view(np.uint64))
            result[negative] = self.neg(result[negative])
            return result
        if self._words == 1:
            words = values.astype(np.uint64, order="C")
            return words if int(words.max()) < self.modulus else words % np.uint64(self.modulus)
        limbs = np.zeros((*values.shape, self._words), np.uint64)
        limbs[..., 0] = values
        return limbs.view(self.dtype).reshape(values.shape)

    def decode(self, a: Array) -> Array:
        if self._words == 1:
            return a
        values = [int.from_bytes(item, "little") for item in a.ravel().tolist()]
        return np.array(values, dtype=object).reshape(a.shape)

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        return np.zeros(shape, self.dtype)

    def progression(self, start: int, stop: int) -> Array:
        if self._words == 1 and 0 <= start <= stop <= self.modulus:
            return np.arange(stop - start, dtype=np.uint64) + np.uint64(start)
        return super().progression(start, stop)

    def add(self, a: Array, b: Array, out: Array | None = None) -> Array:
        return self._elementwise(self._library.vec_add, a, b, out)

    def sub(self, a: Array, b: Array, out: Array | None = None) -> Array:
        return self._elementwise(self._library.vec_sub, a, b, out)

    def mul(self, a: Array, b: Array, out: Array | None = None) -> Array:
        if a.shape == (1,):
            a, b = b, a
        if b.shape != (1,) or a.size < 2:
            return self._elementwise(self._library.vec_mul, a, b, out)
        a, b, result = self._operand(a), self._operand(b).copy(), self._target(a.shape, out)
        routine = self._library.vec_mul_scalar
        self._call(routine, _address(result), _address(a), a.size, _address(b))
        return self._delivered(result, out)

    def _elementwise(self, routine: Any, a: Array, b: Array, out: Array | None) -> Array:
        if a.shape != b.shape:
            shape = np.broadcast(a, b).shape
            a, b = self._spread(a, shape), self._spread(b, shape)
        a, b, result = self._operand(a), self._operand(b), self._target(a.shape, out)
        if a.size:
            self._call(routine, _address(result), _address(a), _address(b), a.size)
        return self._delivered(result, out)

    def _operand(self, a: Array) -> Array:
        """`a` in a form that C may read."""
        if a.dtype != self.dtype:
            raise TypeError(f"an array of {a.dtype} does not belong to this ring")
        return _packed(a)

    def _spread(self, a: Array, shape: tuple[int, ...]) -> Array:
        if a.shape == shape:
            return a
        result = np.empty(shape, a.dtype)
        result[...] = a
        return result

    def _target(self, shape: tuple[int, ...], out: Array | None) -> Array:
        """An array that C may write: `out` if possible."""
        if out is not None and out.shape == shape and out.flags.carray and out.dtype == self.dtype:
            return out
        return np.empty(shape, self.dtype)

    @staticmethod
    def _delivered(result: Array, out: Array | None) -> Array:
        if out is None or out is result:
            return result
        out[...] = result
        return out

    def matmul(self, a: Array, b: Array) -> Array:
        if a.shape[1] != b.shape[0]:
            raise ValueError(f"cannot multiply matrices of shapes {a.shape} and {b.shape}")
        arrays = self.zeros((a.shape[0], b.shape[1])), self._operand(a), self._operand(b)
        if a.size and b.size:
            structs = [Matrix(_address(x), *x.shape, x.shape[1]) for x in arrays]
            self._call(self._library.mat_mul, *map(byref, structs))
        return arrays[0]

    def scan(self, vec: Array) -> Array:
        # FLINT has no prefix product. But its vector product runs from the first element to the
        # last, so result[i+1] = result[i] * vec[i] is one call. The self-check tests that order.
        vec, result = self._operand(vec), np.empty(len(vec) + 1, self.dtype)
        result[:1] = self.encode([1])
        if len(vec):
            start = _address(result)
            self._call(self._library.vec_mul, start + vec.itemsize, start, _address(vec), len(vec))
        return result

    def polymul(self, a: Array, b: Array, lo: int, hi: int) -> Array:
        a, b = sorted((a[:hi], b[:hi]), key=len, reverse=True)
        result, unused = self.zeros(hi - lo), max(0, lo - len(b) + 1)
        a, b = sorted((self._operand(a[unused:]), self._operand(b)), key=len, reverse=True)
        if len(b):
            # FLINT's whole product packs more cleverly than its low or middle ones, and is faster.
            whole = self.empty(len(a) + len(b) - 1)
            factors = _address(a), len(a), _address(b), len(b)
            self._call(self._library.poly_mullow, _address(whole), *factors, len(whole))
            wanted = whole[lo - unused : hi - unused]
            result[: len(wanted)] = wanted
        return result

    def shift(self, poly: Array, amount: int) -> Array:
        result, step = self._operand(poly).copy(), self.encode([amount])
        used = np.flatnonzero(result != self.zeros(1))  # FLINT needs a leading coefficient
        if len(used) and (length := int(used[-1]) + 1) > 1:
            start = _address(result)
            self._call(self._library.poly_taylor_shift, start, start, length, _address(step))
        return result

    def evaluate(self, poly: Array, points: Array) -> Array:
        poly, points, result = self._operand(poly), self._operand(points), self.zeros(len(points))
        if len(poly) and len(points) and self.modulus > 1:  # FLINT divides by zero mod 1
            arguments = _address(result), _address(poly), len(poly), _address(points), len(points)
            self._call(self._library.poly_evaluate_vec_fast, *arguments)
        return result


class TransformResidues(NativeResidues):
    """The same, with convolutions by our number-theoretic transform."""

    backend = "ntt"

    def cyclic_size(self, length: int) -> int:
        return max(MIN_SIZE, 1 << (length - 1).bit_length())

    def convolver(self, size: int, terms: int) -> Convolver:
        return Transforms(self.modulus, size, terms)


class WordResidues(TransformResidues):
    """The same for a modulus of one word, with sums and products by our vector kernels too."""

    pointwise: Pointwise

    def __init__(self, library: Library, modulus: int) -> None:
        super().__init__(library, modulus)
        self.pointwise = Pointwise(modulus)

    def add(self, a: Array, b: Array, out: Array | None = None) -> Array:
        result = self.pointwise.elementwise("+", a, b, out)
        return super().add(a, b, out) if result is None else result

    def sub(self, a: Array, b: Array, out: Array | None = None) -> Array:
        result = self.pointwise.elementwise("-", a, b, out)
        return super().sub(a, b, out) if result is None else result

    def mul(self, a: Array, b: Array, out: Array | None = None) -> Array:
        result = self.pointwise.elementwise("*", a, b, out)
        return super().mul(a, b, out) if result is None else result

    def scan(self, vec: Array) -> Array:
        return self.pointwise.scan(vec)

    def direct_transforms(self, size: int) -> Transforms | None:
        return Transforms(self.modulus, size, size) if size in direct_sizes(self.modulus) else None


def transform_residues(library: Library, modulus: int) -> TransformResidues:
    return (TransformResidues if modulus >> 64 else WordResidues)(library, modulus)
