"""What the operations of a residue ring cost, in seconds and bytes."""

import functools
import math

from .._base import timings
from .backends import backend_for
from .ntt import MIN_SIZE, direct_sizes, instruction_set


class Rates:
    """For FLINT's vectors and products, mod a modulus of so many bits.

    `mul`, `add`, `dot` (a term of a matrix product), `horner` (a term of a polynomial at one of
    many points), `scan` and `export` (to a Python integer) are the seconds for one element,
    and `size` is its bytes.
    """

    shares_transforms = False  # a factor of several products is transformed once
    is_fused = False  # a product of batches of matrices is one call
    holds_objects = False  # so its operations keep the GIL, and cannot run on threads

    def __init__(self, bits: int) -> None:
        self.bits, self.words = bits, (bits + 63) // 64
        times = timings.element_nanoseconds(self.words, self.holds_objects)
        self.mul, self.add, self.dot, self.scan, self.export = (time * 1e-9 for time in times)
        self.horner = self.dot
        self.size = 8 * self.words

    def cyclic_size(self, length: int) -> int:
        """The length that a convolution of at least `length` points is padded to."""
        return length

    def transform(self, length: int) -> float:
        """A third of a convolution of this cyclic length."""
        return self.product(length) / 3

    def convolution(self, length: int) -> float:
        """One product of polynomials with this many coefficients, the fastest way."""
        return 3 * self.transform(self.cyclic_size(length))

    def product(self, length: int) -> float:
        """The same by FLINT."""
        packed = 2 * self.bits + math.log2(length + 1)
        words = length * packed / 64
        each = packed * min(
            timings.PACKED_TOOM_BIT * words**0.4, timings.PACKED_FFT_BIT * math.log2(words + 2)
        )
        each *= 1 if self.words == 1 else 1.4  # only one word has the best packing
        return 4 * timings.ARRAY_CALL + length * (each + self.holds_objects * self.export)

    def spectrum(self, length: int) -> int:
        """The bytes of a transformed vector."""
        return length * self.size

    def scratch(self, length: int) -> int:
        """The bytes that one convolution needs while it runs."""
        copies = 3 if self.holds_objects else 1 if self.words == 1 else 2
        return length * (4 * self.size + copies * (2 * self.bits + 24))

    def tree_values(self, length: int, points: int) -> float:
        """One polynomial at many points, by FLINT's subproduct tree."""
        least = max(2, min(length, points))
        return max(length, points) / least * self.product(least) * 1.5 * math.log2(least)


class _ObjectRates(Rates):
    holds_objects = True

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.size = 64 if self.words == 1 else 120 + 16 * self.words


class _TransformRates(Rates):
    shares_transforms = True

    def __init__(self, bits: int, direct: range) -> None:
        super().__init__(bits)
        self._direct = direct
        if self.words == 1:  # the vector kernels have three ways to reduce
            weight = 1 if bits <= 50 else 2.2 if bits <= 63 else 4
            self.mul, self.add = weight * timings.VECTOR_PRODUCT, timings.VECTOR_SUM
            self.horner = self.mul / 2
            self.scan, self.is_fused = 2 * self.mul + 2 * self.add, True

    def cyclic_size(self, length: int) -> int:
        return max(MIN_SIZE, 1 << (length - 1).bit_length())

    def transform(self, length: int) -> float:
        length = max(length, MIN_SIZE)
        each = timings.BUTTERFLY * math.log2(length) + timings.CONVERSION * self.words
        each *= timings.IFMA_SHARE if instruction_set() == "AVX-512 IFMA" else 1
        return 2 * timings.ARRAY_CALL + length * self._primes(length) * each

    def spectrum(self, length: int) -> int:
        return 8 * max(length, MIN_SIZE) * self._primes(length)

    def scratch(self, length: int) -> int:
        return self.spectrum(length)

    def _primes(self, length: int) -> int:
        if length in self._direct:
            return 1
        return (2 * self.bits + length.bit_length()) // 50 + 1


def ring_rates(modulus: int) -> Rates:
    """The rates of `residue_ring(modulus)`."""
    backend = backend_for(modulus)
    return _rates(backend, modulus.bit_length(), direct_sizes(modulus))


@functools.lru_cache(maxsize=64)
def _rates(backend: str, bits: int, direct: range) -> Rates:
    if backend == "ntt":
        return _TransformRates(bits, direct)
    return Rates(bits) if backend == "flint" else _ObjectRates(bits)
