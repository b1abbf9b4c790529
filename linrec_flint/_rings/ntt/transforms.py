"""Cyclic convolution modulo any integer of up to 16 words, by the optional C extension.

The integer convolution is computed modulo several primes of 50 bits, whose product exceeds every
coefficient, and then reduced. A modulus that is itself a prime with enough roots of unity, such as
998244353, is its own only prime. The bounds are proved in the C sources; ntt.h is their guide.

The environment variable LINREC_FLINT_ISA, read at import, caps the instruction set at "avx2" or
"none", so that tests can run what an older processor would.
"""

from __future__ import annotations

import copy
import os
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from itertools import accumulate, chain, count
from operator import mul
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpz

from ..._base import SERIAL, Pool

if TYPE_CHECKING:
    from numpy.typing import NDArray

# These follow ntt.h.
MIN_SIZE = 1 << 6
_MAX_SIZE = 1 << 36
_MAX_WORDS = 16
_DIGIT_BITS = 47
FIRST_PHASE, SECOND_PHASE = 1, 2
_INTERFACE_VERSION = 2  # follows module.c

# The largest primes below 2^50 that are 1 mod _MAX_SIZE: enough for 16 words and 2^100 terms.
_GAPS = (
    4, 6, 9, 27, 36, 49, 58, 73, 93, 99, 111, 127, 139, 168, 183, 198, 214, 223, 256, 289, 294,
    297, 321, 331, 388, 414, 424, 478, 484, 487, 514, 519, 532, 541, 547, 562, 567, 576, 598,
    661, 706, 711, 717,
)  # fmt: skip
_PRIMES = tuple(2**50 - gap * _MAX_SIZE + 1 for gap in _GAPS)
_PRODUCTS = tuple(accumulate(_PRIMES, mul))
# The first k primes determine the integers below _CAPACITIES[k - 1]; see convert.h.
_CAPACITIES = tuple(product * (2**16 - 1) >> 16 for product in _PRODUCTS)

_LEAST_DIRECT_SIZE = 1 << 9  # shorter transforms do not repay the tables of a prime of their own
_SHARES, _MOST_THREADS = 6, 16  # shares for each thread, so that a slow one holds up little
LINE_WORDS = 8  # A spectrum starts on a cache line, so that no vector straddles two.

try:
    import linrec_flint._rings.ntt._ntt as _ntt
except ImportError as error:
    _KERNELS: dict[str, int] = {}
    _OBSTACLE = f"the C extension is not built ({error}); reinstall with a C compiler"
else:
    if hasattr(_ntt, "interface_version") and _ntt.interface_version() == _INTERFACE_VERSION:
        _KERNELS, _OBSTACLE = _ntt.kernels(), "this processor lacks AVX2 with FMA"
    else:
        _KERNELS, _OBSTACLE = {}, "the C extension was built from other sources; reinstall"

_CAP = os.environ.get("LINREC_FLINT_ISA", "").lower()
if _KERNELS and _CAP == "none":
    _KERNELS, _OBSTACLE = {}, "LINREC_FLINT_ISA=none turns the vector instructions off"
elif _CAP == "avx2":
    _KERNELS.pop("AVX-512 IFMA", None)


def unavailable() -> str | None:
    """Why the extension cannot be used, or None if it can."""
    return None if _KERNELS else _OBSTACLE


def instruction_set() -> str | None:
    """The kernel in use, "AVX-512 IFMA" or "AVX2", or None if there is none."""
    return next(iter(_KERNELS), None)


def prime_count(modulus: int, terms: int) -> int:
    """The fewest primes that determine a sum of `terms` products of two residues.

    >>> prime_count(2**61 - 1, 10**6)
    3
    """
    primes = bisect_right(_CAPACITIES, terms * (modulus - 1) ** 2) + 1
    if primes > len(_PRIMES):
        raise ValueError(f"a modulus of {modulus.bit_length()} bits needs too many primes")
    return primes


def direct_sizes(modulus: int) -> range:
    """The transforms with a size in this range work modulo `modulus` itself, and no other prime.

    >>> direct_sizes(998244353)[-1] == 2**23, bool(direct_sizes(10**9 + 7))
    (True, False)
    """
    if modulus >> 50 or modulus % _LEAST_DIRECT_SIZE != 1 or not fmpz(modulus).is_prime():
        return range(0)
    return range(_LEAST_DIRECT_SIZE, _root_order(modulus) + 1)


class Transforms:
    """Sums of products modulo `modulus` and X^size - 1, in O(size log size) per prime.

    `terms` bounds the number of products of two residues in any one coefficient of a result.
    Vectors hold reduced residues, as uint64 or, from 2^64 on, as raw little-endian words.
    Any number of threads may share one instance.
    """

    def __init__(self, modulus: int, size: int, terms: int) -> None:
        kernel = instruction_set()
        if kernel is None:
            raise RuntimeError(_OBSTACLE)
        if modulus < 1 or modulus.bit_length() > 64 * _MAX_WORDS:
            raise ValueError(f"modulus must be positive and of at most {_MAX_WORDS} words")
        if terms < 1:
            raise ValueError(f"terms must be positive, not {terms}")
        self._kernel, self._modulus, self._terms = kernel, modulus, terms
        self._set_size(size)
        self._buffer_words = self._spectrum_words
        self._idle: list[NDArray[Any]] = []

    def _set_size(self, size: int) -> None:
        if not MIN_SIZE <= size <= _MAX_SIZE or size & (size - 1):
            raise ValueError(f"size must be a power of two from {MIN_SIZE} to 2^36, not {size}")
        kernel, modulus, bits = self._kernel, self._modulus, self._modulus.bit_length()
        words, digits = -(-bits // 64), -(-bits // _DIGIT_BITS)
        self.is_direct = size in direct_sizes(modulus)
        if self.is_direct:
            primes, fields = 1, _field(kernel, modulus)
            self._scales = np.array([pow(size, -1, modulus)], np.uint64)
        else:
            primes = prime_count(modulus, self._terms)
            fields, self._scales = _fields(kernel, primes), _scales(primes, size)
        self._size, self._spectrum_words, self._dtype = size, size * primes, _dtype(words)
        self._plan = (kernel, fields, size.bit_length() - 1, words, digits)
        self._reduction = _reduction(modulus, primes, digits, _KERNELS[kernel])

    def shorter(self, size: int, terms: int) -> Transforms:
        """Transforms of at most this one's size and terms, which share its idle memory.

        Fresh memory costs a fifth of a transform, so a job with growing sizes plans the last first.
        """
        other = copy.copy(self)
        other._terms = terms
        other._set_size(size)
        if other._spectrum_words > self._buffer_words:
            return Transforms(self._modulus, size, terms)
        return other

    def reserve(self, count: int) -> None:
        """Set aside the memory for so many spectra, in one piece: that gets huge pages sooner."""
        self._idle += self._allocate(count)

    def release(self, spectrum: NDArray[Any]) -> None:
        """Take back the memory of a spectrum from `forward`, which must not be used again."""
        self._idle.append(spectrum)

    def forward(
        self, vec: NDArray[Any], out: NDArray[Any] | None = None, pool: Pool = SERIAL
    ) -> NDArray[Any]:
        """The spectrum of `vec`, padded with zeros. `out` is an earlier spectrum to overwrite."""
        self._check_vector(vec, "vec")
        if out is None:
            out = self._new_spectrum()
        _in_shares(partial(_ntt.forward, self._plan, vec, out), pool)
        return out

    def backward(
        self,
        pairs: Sequence[tuple[NDArray[Any], NDArray[Any]]],
        lo: int,
        hi: int,
        out: NDArray[Any] | None = None,
        pool: Pool = SERIAL,
    ) -> NDArray[Any]:
        """Coefficients lo..hi-1 of the sum of a*b over pairs of spectra, which stay unchanged."""
        if not 0 <= lo <= hi <= self._size:
            raise ValueError(f"need 0 <= lo <= hi <= {self._size}, not lo={lo} and hi={hi}")
        if out is None:
            out = np.empty(hi - lo, self._dtype)
        self._check_vector(out, "out")
        if len(out) != hi - lo:
            raise ValueError(f"out must have {hi - lo} elements, not {len(out)}")
        if not pairs:
            out.view(np.uint64).fill(0)
            return out
        spectra = tuple(chain.from_iterable(pairs))
        scratch = self._new_spectrum()
        constants = self._plan, self._scales, self._reduction
        _in_shares(partial(_ntt.backward, *constants, spectra, scratch, lo, out), pool)
        self.release(scratch)
        return out

    def even_part(self, a: NDArray[Any], b: NDArray[Any], weight: NDArray[Any]) -> NDArray[Any]:
        """The spectrum of E, where E(X^2) is the even part of a(X) b(-X) weight(X).

        All are spectra, and the transforms must be direct. It costs two of half the size.
        """
        if not self.is_direct:
            raise ValueError("an even part needs transforms modulo the modulus itself")
        out = self._new_spectrum()
        _ntt.even_part(self._plan, out, a, b, weight)
        return out

    def _check_vector(self, vec: NDArray[Any], name: str) -> None:
        if vec.dtype != self._dtype or vec.ndim != 1:
            raise TypeError(f"{name} must be a one-dimensional array of {self._dtype}")

    def _new_spectrum(self) -> NDArray[Any]:
        try:  # pop and append are atomic, so threads need no lock.
            idle = self._idle.pop()
        except IndexError:
            [idle] = self._allocate(1)
        if len(idle) == self._spectrum_words:
            return idle
        block = idle.base  # it has `_buffer_words` from the start of `idle` on
        assert block is not None
        start = (_ntt.address(idle) - _ntt.address(block)) // 8
        return block[start : start + self._spectrum_words]

    def _allocate(self, count: int) -> list[NDArray[Any]]:
        words = self._buffer_words
        block = np.empty(count * words + LINE_WORDS - 1, np.uint64)
        start = -(_ntt.address(block) // 8) % LINE_WORDS
        return [block[start + i * words : start + (i + 1) * words] for i in range(count)]


def _in_shares(transform: Callable[[tuple[int, int, int]], None], pool: Pool) -> None:
    if pool is SERIAL:
        return transform((FIRST_PHASE | SECOND_PHASE, 0, 1))
    parts = _SHARES * min(pool.size, _MOST_THREADS)
    for phase in (FIRST_PHASE, SECOND_PHASE):
        list(pool.map(transform, [(phase, part, parts) for part in range(parts)]))


@cache
def _dtype(words: int) -> np.dtype[Any]:
    return np.dtype(np.uint64 if words == 1 else f"V{8 * words}")


@cache
def _fields(kernel: str, primes: int) -> bytes:
    """The kernel's tables for the first primes: 25 KiB each, for every size."""
    earlier = _fields(kernel, primes - 1) if primes > 1 else b""
    return earlier + _field(kernel, _PRIMES[primes - 1])


@lru_cache(maxsize=8)
def _field(kernel: str, p: int) -> bytes:
    nonsquare = next(a for a in count(2) if pow(a, p // 2, p) != 1)
    return _ntt.field(kernel, p, pow(nonsquare, p // _root_order(p), p))


def _root_order(p: int) -> int:
    """The greatest size of a transform modulo the prime p."""
    return min((p - 1) & (1 - p), _MAX_SIZE)


@cache
def _scales(primes: int, size: int) -> NDArray[np.uint64]:
    """The member `scales` of struct crt."""
    product = _PRODUCTS[primes - 1]
    return np.array([pow(size * product // p, -1, p) for p in _PRIMES[:primes]], np.uint64)


@lru_cache(maxsize=64)
def _reduction(modulus: int, primes: int, digits: int, limb_bits: int) -> NDArray[np.uint64]:
    """The members `modulus` and `fractions` of struct crt, one after the other."""
    product, precision = _PRODUCTS[primes - 1], 52 * (digits + 1)
    limbs = _limbs(modulus, 52 * digits, 52)
    for cofactor in (*(product // p for p in _PRIMES[:primes]), -product):
        rounded_up = -(-(cofactor % modulus << precision) // modulus)
        limbs += _limbs(rounded_up, precision, limb_bits)
    return np.array(limbs, np.uint64)


def _limbs(value: int, bits: int, limb_bits: int) -> list[int]:
    mask = (1 << limb_bits) - 1
    return [value >> shift & mask for shift in range(0, bits, limb_bits)]
