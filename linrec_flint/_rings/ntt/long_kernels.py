"""The extension's routines for batches of long integers, and their constants.

csrc/longs.h describes the data, and csrc/long_transform.h proves that the products are exact.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from . import transforms

if TYPE_CHECKING:
    from numpy.typing import NDArray

# These follow longs.h.
MAX_TERMS = 64
GMP_ROUTINES = ("mul", "add_n", "sub_n", "addmul_1", "submul_1", "tdiv_qr")
_LEAST_PRIMES, _MOST_PRIMES = 3, 5


def long_kernels(gmp_addresses: Sequence[int]) -> tuple[Any, str, NDArray[np.uint64]]:
    """The extension, the kernel in use, and its struct long_tables."""
    kernel = transforms.instruction_set()
    assert kernel is not None
    return import_module("._ntt", __package__), kernel, _tables(kernel, tuple(gmp_addresses))


@cache
def _tables(kernel: str, gmp_addresses: tuple[int, ...]) -> NDArray[np.uint64]:
    words, limb_bits = list(gmp_addresses), transforms._KERNELS[kernel]
    for count in range(_LEAST_PRIMES, _MOST_PRIMES + 1):
        primes, product = transforms._PRIMES[:count], transforms._PRODUCTS[count - 1]
        unused = [0] * (_MOST_PRIMES - count)
        words += [pow(product // p, -1, p) for p in primes] + unused
        for value in (*(product // p for p in primes), -product % 2 ** (52 * count), *unused):
            words += transforms._limbs(value, 2 * _MOST_PRIMES * limb_bits, limb_bits)
    fields = np.frombuffer(transforms._fields(kernel, _MOST_PRIMES), np.uint64)
    return np.concatenate([np.array(words, np.uint64), fields])
