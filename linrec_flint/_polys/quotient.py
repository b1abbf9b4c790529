"""Powers of X modulo a characteristic polynomial, the reverse of a Q with Q(0) = 1.

An element is a vector of k coefficients, and a batch is an array with one element in each row.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from .._base import Array, as_positions, quotients_and_remainders, report, timings
from .._rings import Residues, Ring
from .power_series import padded, series_inverse
from .short_powers import is_short, power_of_x, power_of_x_seconds

# Up to these orders a product is two matrix products; past them, three polynomial products win.
# Matrices of objects have no fast product, so they yield sooner.
_MATRIX_ORDER = 100
_MATRIX_ORDER_ALONE = 24  # for a few elements of several words, which share no matrix
_FEW = 16
_MATRIX_ORDER_OF_OBJECTS = 4
_LEVEL_CALLS = 16  # on ring vectors, for each bit of exponents that share their products
_CALL = 30_000  # the overhead of one product of elements, in multiplications of words
_RADICES = (2, 4, 8, 16, 32, 64)


def prefers_flint(ring: Ring, k: int, exponent: int, count: int = 1) -> bool:
    """Whether so many powers of X up to this one are best left to FLINT, one call each."""
    if not isinstance(ring, Residues) or not is_short(k, ring.modulus.bit_length()):
        return False
    each = power_of_x_seconds(k, exponent.bit_length(), ring.modulus.bit_length())
    return (count - 1) * each <= exponent.bit_length() * _LEVEL_CALLS * timings.ARRAY_CALL


class QuotientRing(ABC):
    def __init__(self, ring: Ring, q: Array) -> None:
        self.ring, self.q, self.order = ring, q, len(q) - 1

    @property
    @abstractmethod
    def batch(self) -> float:
        """How many more rows double the time of a product with one row."""

    @abstractmethod
    def times(self, rows: Array, factor: Array) -> Array:
        """Each row times `factor`."""

    @abstractmethod
    def square(self, element: Array, shift: int = 0) -> Array:
        """element^2 X^shift, for a shift of 0 or 1."""

    def power(self, exponent: int) -> Array:
        """X^exponent, by squaring from the leading bits down (Fiduccia)."""
        ring, k = self.ring, self.order
        if prefers_flint(ring, k, exponent):
            assert isinstance(ring, Residues)
            row = ring.decode(ring.neg(self.q[:0:-1])).tolist()
            return ring.encode(power_of_x(row, exponent, ring.modulus))
        levels = (exponent // k).bit_length()
        result = ring.zeros(k)
        result[exponent >> levels] = self.q[0]
        digits = f"{exponent:b}"
        for done, digit in enumerate(digits[len(digits) - levels :], 1):
            result = self.square(result, int(digit))
            report(done / levels)
        return result

    def powers_of_x(self, exponents: Array) -> Array:
        """The batch of X^e, for distinct rising exponents."""
        count = len(exponents)
        if count == 1 or prefers_flint(self.ring, self.order, int(exponents[-1]), count):
            return np.stack([self.power(int(e)) for e in exponents])
        return self.powers(self.power(1), exponents)

    def times_x(self, rows: Array) -> Array:
        """Each row times X, in O(k)."""
        ring = self.ring
        raised = np.concatenate([ring.zeros((len(rows), 1)), rows[:, :-1]], 1)
        return ring.sub(raised, ring.mul(rows[:, -1:], self.q[None, :0:-1]))

    def powers(self, base: Array, exponents: Array) -> Array:
        """base^e for distinct rising exponents, from their leading digits down.

        Exponents with the same leading digits share that power, and all that have the digit d
        in one place are multiplied by base^(d radix^place) as one batch.
        """
        count = len(exponents)
        radix = min(_RADICES, key=lambda r: (count - count / r + 2 * r * self.batch) / np.log2(r))
        places = []
        while exponents[-1]:
            leading, digits = quotients_and_remainders(exponents, radix)
            is_new = np.concatenate([[True], leading[1:] != leading[:-1]])
            places.append((base, digits.astype(np.uint8), is_new))
            exponents = as_positions(leading[is_new])
            for _ in range(radix.bit_length() - 1 if exponents[-1] else 0):
                base = self.square(base)
        rows = padded(self.ring, self.q[:1], self.order)[None]
        for done, (base, digits, is_new) in enumerate(reversed(places), 1):
            rows, factor = rows[np.cumsum(is_new) - 1], base
            for digit in range(1, int(digits.max()) + 1):
                factor = self.times(factor[None], base)[0] if digit > 1 else base
                if (chosen := np.flatnonzero(digits == digit)).size:
                    rows[chosen] = self.times(rows[chosen], factor)
            report(done / len(places))
        return rows


class MatrixQuotient(QuotientRing):
    """Multiplication as a matrix: O(k^2) a row, and one call for a whole batch."""

    @property
    def batch(self) -> float:
        return 1 + (_CALL if self.ring.dtype != object else 0) / self.order**2

    def times(self, rows: Array, factor: Array) -> Array:
        return self._times(rows, factor, 0)

    def square(self, element: Array, shift: int = 0) -> Array:
        return self._times(element[None], element, shift)[0]  # type: ignore[no-any-return]

    def _times(self, rows: Array, factor: Array, shift: int) -> Array:
        ring, k = self.ring, self.order
        zeros = ring.zeros(k)
        toeplitz = np.concatenate([zeros, factor, zeros])[self._diagonals - shift]
        if len(rows) <= k:
            return self._reduce(ring.matmul(rows, toeplitz))
        return ring.matmul(rows, self._reduce(toeplitz))

    def _reduce(self, wide: Array) -> Array:
        ring, k = self.ring, self.order
        return ring.add(wide[:, :k], ring.matmul(wide[:, k:], self._overflow))

    @cached_property
    def _diagonals(self) -> Array:
        k = self.order
        return np.arange(k, 3 * k) - np.arange(k)[:, None]

    @cached_property
    def _overflow(self) -> Array:
        """The batch X^k, ..., X^(2k-1)."""
        rows = [self.ring.neg(self.q[None, :0:-1])]
        for _ in range(self.order - 1):
            rows.append(self.times_x(rows[-1]))
        return np.concatenate(rows)


class TransformQuotient(QuotientRing):
    """Multiplication of polynomials, with the spectra for the division kept: O(M(k)) a row."""

    @property
    def batch(self) -> float:
        return 1

    def times(self, rows: Array, factor: Array) -> Array:
        forward = self._convolver.forward
        spectrum = forward(np.ascontiguousarray(factor))
        return np.stack([self._product(forward(row.copy()), spectrum, 0) for row in rows])

    def square(self, element: Array, shift: int = 0) -> Array:
        spectrum = self._convolver.forward(np.ascontiguousarray(element))
        return self._product(spectrum, spectrum, shift)

    def _product(self, first: Any, second: Any, shift: int) -> Array:
        """The element for two spectra, times X^shift. The first spectrum is overwritten."""
        convolver, k = self._convolver, self.order
        reciprocal, characteristic = self._divisor
        wide = self.ring.zeros(2 * k)
        convolver.backward([(first, second)], 0, 2 * k - 1, wide[shift : 2 * k - 1 + shift])
        first = convolver.forward(wide[k:], first)
        quotient = convolver.backward([(first, reciprocal)], k - 1, 2 * k - 1)
        first = convolver.forward(quotient, first)
        return self.ring.sub(wide[:k], convolver.backward([(first, characteristic)], 0, k))

    @cached_property
    def _convolver(self) -> Any:
        return self.ring.convolver(self.ring.cyclic_size(2 * self.order - 1), self.order)

    @cached_property
    def _divisor(self) -> tuple[Any, Any]:
        forward = self._convolver.forward
        reciprocal = series_inverse(self.ring, self.q, self.order)
        return forward(reciprocal[::-1].copy()), forward(self.q[:0:-1].copy())


def quotient_ring(ring: Ring, q: Array, count: int) -> QuotientRing:
    """The faster kind for about `count` powers."""
    if ring.dtype == object:
        most = _MATRIX_ORDER_OF_OBJECTS
    else:
        most = _MATRIX_ORDER if ring.dtype == np.uint64 or count > _FEW else _MATRIX_ORDER_ALONE
    return MatrixQuotient(ring, q) if len(q) - 1 <= most else TransformQuotient(ring, q)
