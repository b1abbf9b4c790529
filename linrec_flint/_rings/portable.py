"""Rings of python-flint objects: the `portable` backend, which needs only its public interface."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import flint
import numpy as np

from .._base import Array
from .._numbers import object_array
from .base import Residues, Ring
from .interruptible import interruptible_product

_MAX_UNINTERRUPTIBLE_BITS = 1 << 24  # a longer product of polynomials would keep Ctrl-C waiting


def polynomials_mod_multiple(modulus: int) -> Any:
    """python-flint's ring of polynomials mod m, or mod 2m if m is long and odd.

    Making it tests the modulus for primality, which takes minutes for a huge one unless it is even,
    and does not hear Ctrl-C.
    """
    return flint.fmpz_mod_poly_ctx(2 * modulus if modulus >> 64 and modulus % 2 else modulus)


class ObjectRing(Ring):
    """Any ring whose elements have `+`, `-` and `*`.

    `element` makes one from a plain value. `polynomial` makes a FLINT polynomial from a list of
    them; without it, products of polynomials take quadratic time.
    """

    backend = "portable"
    dtype = np.dtype(object)

    def __init__(
        self, element: Callable[[Any], Any], polynomial: Callable[[list[Any]], Any] | None = None
    ) -> None:
        self._element, self._polynomial = element, polynomial

    def _reduced(self, a: Array) -> Array:
        """`a` in normal form, after arithmetic. It may work in place."""
        return a

    def encode(self, values: Sequence[Any] | Array) -> Array:
        if isinstance(values, np.ndarray):
            return self.encode(values.ravel().tolist()).reshape(values.shape)
        return self._reduced(object_array([self._element(x) for x in values]))

    def decode(self, a: Array) -> Array:
        return a

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        result = self.empty(shape)
        result[...] = self.encode([0])
        return result

    def add(self, a: Array, b: Array, out: Array | None = None) -> Array:
        return self._reduced(np.add(a, b, out=out))

    def sub(self, a: Array, b: Array, out: Array | None = None) -> Array:
        return self._reduced(np.subtract(a, b, out=out))

    def mul(self, a: Array, b: Array, out: Array | None = None) -> Array:
        return self._reduced(np.multiply(a, b, out=out))

    def matmul(self, a: Array, b: Array) -> Array:
        return self._reduced(a.dot(b)) if len(b) else self.zeros((len(a), b.shape[1]))

    def _times(self, x: Any, y: Any) -> Any:
        return x * y

    def _product(self, f: Any, g: Any) -> Any:
        return f * g

    def scan(self, vec: Array) -> Array:
        return object_array(list(accumulate(vec, self._times, initial=self.encode([1])[0])))

    def polymul(self, a: Array, b: Array, lo: int, hi: int) -> Array:
        a, b = a[:hi], b[:hi]
        if self._polynomial:
            product = self._product(self._polynomial(a.tolist()), self._polynomial(b.tolist()))
            return self._reduced(object_array([product[i] for i in range(lo, hi)]))
        result = self.zeros(max(hi, len(a) + len(b)))
        for i in range(len(a)):
            result[i : i + len(b)] += a[i : i + 1] * b
        return self._reduced(result[lo:hi])


class PortableResidues(ObjectRing, Residues):
    """Z/m: `nmod` for one word, else reduced `fmpz`."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus
        self._divisor = flint.fmpz(modulus) if modulus >> 64 else None
        if self._divisor:
            super().__init__(lambda x: flint.fmpz(int(x)), flint.fmpz_poly)
        else:
            super().__init__(
                lambda x: flint.nmod(int(x), modulus), lambda c: flint.nmod_poly(c, modulus)
            )

    def _reduced(self, a: Array) -> Array:
        return np.remainder(a, object_array([self._divisor]), out=a) if self._divisor else a

    def _times(self, x: Any, y: Any) -> Any:
        return x * y % self._divisor if self._divisor else x * y

    def _product(self, f: Any, g: Any) -> Any:
        if (
            self._divisor
            and (len(f) + len(g)) * self.modulus.bit_length() > _MAX_UNINTERRUPTIBLE_BITS
        ):
            return interruptible_product(flint.fmpq_poly(f), flint.fmpq_poly(g)).numer()
        return f * g

    def decode(self, a: Array) -> Array:
        values = [int(x) for x in a.flat]
        return np.array(values, object if self._divisor else np.uint64).reshape(a.shape)

    @cached_property
    def _polynomials(self) -> Any:
        return polynomials_mod_multiple(self.modulus)

    def shift(self, poly: Array, amount: int) -> Array:
        if self.modulus == 1:
            return poly.copy()
        make = self._polynomials
        shifted = make(self.decode(poly).tolist()).compose(make([amount, 1]))
        return self.encode([shifted[i] for i in range(len(poly))])

    def evaluate(self, poly: Array, points: Array) -> Array:
        if self.modulus == 1 or not len(points):
            return points.copy()
        polynomial = self._polynomials(self.decode(poly).tolist())
        return self.encode(polynomial.multipoint_evaluate(self.decode(points).tolist()))
