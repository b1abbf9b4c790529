"""The sizes, costs and random inputs that the walks of cliffs.py share."""

import math
import random
from collections.abc import Callable
from typing import Any

from flint import fmpz

Cost = Callable[[int], float]
Case = Callable[[int], Any]  # from a size to the arguments of a call

INDICES = [int(10 ** (e / 2)) for e in range(2, 25)]
FAR_INDICES = [10**e for e in (1, 2, 3, 4, 6, 9, 12, 18, 27, 40, 60, 90)]
COUNTS = [1, 2, 4, 10, 30, 100, 300, 1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5]
ORDERS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 150, 200, 300]
DEGREES = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096]
BITS = [20, 31, 33, 49, 51, 63, 64, 65, 128, 129, 256, 512, 1024, 1025, 2048, 4096]


def linear(n: float) -> float:
    """Also quasi-linear."""
    return n * math.log2(n + 1)


def root(n: float) -> float:
    return math.sqrt(n) * math.log2(n + 1)


def logarithmic(n: float) -> float:
    return math.log2(n + 1)


def square(n: float) -> float:
    return n * linear(n)


def cube(n: float) -> float:
    return n**3


def by_words(bits: float) -> float:
    return math.ceil(bits / 64) ** 1.6


def randoms(count: int, bound: int = 100, seed: int = 0) -> list[int]:
    rng = random.Random(f"{count} {seed}")
    return [rng.randrange(1, bound) for _ in range(count)]


def random_matrix(size: int, degree: int) -> list[list[list[int]]]:
    return [[randoms(degree + 1, seed=i * size + j) for j in range(size)] for i in range(size)]


def primes_below(bound: int) -> list[int]:
    """From 5 on."""
    return [n for n in range(5, bound, 2) if fmpz(n).is_prime()]


def prime_from(n: int) -> int:
    while not fmpz(n).is_probable_prime():
        n += 1
    return n


def modulus_of(bits: int) -> int:
    """A number of so many bits with no prime factor below 2^19."""
    if bits <= 1025:
        return prime_from(3 << (bits - 2))
    return modulus_of(512) ** (bits // 512)
