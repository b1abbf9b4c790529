"""What the operations cost. The constants stand here alone; bench/calibrate.py measures them."""

import functools
import math
from typing import NamedTuple

from .._rings import ntt

_NS = 1e-9
CALL = 2.0e-6  # seconds, for one operation on arrays, however short
HUGE = 1e300  # stands for any larger estimate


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
        """One transform of this cyclic length. For FLINT, half a middle product."""
        words = (self.bits + 63) // 64
        if self.backend == "ntt":
            length = max(length, ntt.MIN_SIZE)
            primes = self._primes(length)
            each = primes * (0.095 * math.log2(length) + 0.3 * (words - 1)) + 0.6
            return 3 * CALL + length * each * _NS
        packed = 2 * self.bits + math.log2(length + 1)
        each = packed * min(
            0.012 * math.sqrt(length * packed / 128), 0.1 * math.log2(length * words + 1)
        )
        return 3 * CALL + length * (each + (0 if self.backend == "flint" else 150)) * _NS

    def spectrum(self, length: int) -> int:
        """The bytes of a transformed vector."""
        if self.backend == "ntt":
            return 8 * max(length, ntt.MIN_SIZE) * self._primes(length)
        return length * self.size

    def scratch(self, length: int) -> int:
        """The bytes that one convolution needs while it runs."""
        if self.backend == "ntt":
            return self.spectrum(length)
        return length * (3 * self.size + 3 * (2 * self.bits + 24))

    def tree_values(self, length: int, points: int) -> float:
        """One polynomial at many points, by FLINT's subproduct tree."""
        plain = self._replace(backend="flint") if self.backend == "ntt" else self
        least = max(2, min(length, points))
        return max(length, points) / least * plain.transform(least) * 4 * math.log2(least)

    def _primes(self, length: int) -> int:
        return (2 * self.bits + length.bit_length()) // 50 + 1


def rates(backend: str, modulus: int) -> Rates:
    return _rates(backend, modulus.bit_length())


@functools.lru_cache(maxsize=64)
def _rates(backend: str, bits: int) -> Rates:
    words = (bits + 63) // 64
    if backend == "portable" and words == 1:
        times, size = (35.0, 35.0, 55.0, 85.0, 120.0), 64
    elif backend == "portable":
        product = 200 + 10 * words**1.6
        times = (product, 240 + 2 * words, 200 + 2.6 * words**1.6, 250 + product, 400 + 4 * words)
        size = 120 + 16 * words
    elif words == 1:
        times, size = (2.0, 0.8, 0.7, 6.0, 25.0), 8
    elif words == 2:
        times, size = (12.0, 4.0, 3.6, 16.0, 200.0), 16
    else:
        product = 15 * words + words**2
        times = (product, 9 + words, 3 * words + 0.4 * words**2, product, 200 + 20 * words)
        size = 8 * words
    mul, add, dot, scan, export = (time * _NS for time in times)
    return Rates(backend, bits, mul, add, dot, scan, export, size)
