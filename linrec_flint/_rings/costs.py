"""What the operations cost. The constants stand here alone; bench/calibrate.py measures them."""

import functools
import math
from typing import NamedTuple

from .ntt import MIN_SIZE, instruction_set

_NS = 1e-9
CALL = 4.0e-6  # seconds, for one operation on arrays, however short
GATHER = 30e-9  # seconds, to pick one small matrix out of a batch and put it back
FRESH_BYTE = 0.4e-9  # seconds, for the system to hand over new memory
HUGE = 1e300  # stands for any larger estimate
_KERNEL_TIMES = {"AVX2": 1.0, "AVX-512 IFMA": 0.55, None: 1.0}


class Cost(NamedTuple):
    seconds: float
    memory: float  # bytes, at the peak

    @classmethod
    def of_all(cls, costs: "list[Cost]") -> "Cost":
        """The cost of one after the other."""
        return cls(sum(cost.seconds for cost in costs), max(cost.memory for cost in costs))


class Rates(NamedTuple):
    """Seconds and bytes for one element, on one backend and size of modulus."""

    backend: str
    bits: int
    mul: float
    add: float
    dot: float  # for each term of a matrix product
    scan: float
    export: float  # to a Python integer
    size: int

    def transform(self, length: int) -> float:
        """One transform of this cyclic length. For FLINT, a third of a product that long."""
        if self.backend != "ntt":
            return self.product(length) / 3
        length, words = max(length, MIN_SIZE), (self.bits + 63) // 64
        each = self._primes(length) * (0.25 * math.log2(length) + 0.6 * words)
        return 2 * CALL + length * each * _KERNEL_TIMES[instruction_set()] * _NS

    def product(self, length: int) -> float:
        """One product of polynomials by FLINT, with this many coefficients."""
        packed = 2 * self.bits + math.log2(length + 1)
        words = length * packed / 64
        each = packed * min(0.04 * words**0.4, 0.14 * math.log2(words + 2))
        each *= 1 if self.bits <= 64 else 1.4  # only one word has the best packing
        return 4 * CALL + length * (each + (0 if self.backend != "portable" else 250)) * _NS

    def spectrum(self, length: int) -> int:
        """The bytes of a transformed vector."""
        if self.backend == "ntt":
            return 8 * max(length, MIN_SIZE) * self._primes(length)
        return length * self.size

    def scratch(self, length: int) -> int:
        """The bytes that one convolution needs while it runs."""
        if self.backend == "ntt":
            return self.spectrum(length)
        copies = 3 if self.backend == "portable" else 1 if self.bits <= 64 else 2
        return length * (4 * self.size + copies * (2 * self.bits + 24))

    def tree_values(self, length: int, points: int) -> float:
        """One polynomial at many points, by FLINT's subproduct tree."""
        least = max(2, min(length, points))
        return max(length, points) / least * self.product(least) * 1.5 * math.log2(least)

    def _primes(self, length: int) -> int:
        return (2 * self.bits + length.bit_length()) // 50 + 1


def rates(backend: str, modulus: int) -> Rates:
    return _rates(backend, modulus.bit_length())


@functools.lru_cache(maxsize=64)
def _rates(backend: str, bits: int) -> Rates:
    words = (bits + 63) // 64
    if backend == "portable" and words == 1:
        times, size = (60.0, 55.0, 110.0, 190.0, 260.0), 64
    elif backend == "portable":
        product = 300 + 10 * words**1.6
        times = (product, 320 + 3 * words, 280 + 5 * words**1.6, 350 + product, 500 + 15 * words)
        size = 120 + 16 * words
    elif words == 1:
        times, size = (3.7, 1.8, 1.2, 9.0, 25.0), 8
    elif words == 2:
        times, size = (15.0, 4.3, 4.8, 17.0, 280.0), 16
    else:
        product = 20 * words + words**2
        times = (product, 10 + words, 4 * words + 0.7 * words**2, product, 300 + 12 * words)
        size = 8 * words
    mul, add, dot, scan, export = (time * _NS for time in times)
    return Rates(backend, bits, mul, add, dot, scan, export, size)
