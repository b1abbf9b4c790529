"""Matrices of polynomials mod m, as ring arrays with the axes row, column and power."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from .._base import MAX_UNINTERRUPTIBLE_SECONDS, SERIAL, Array, Pool, thread_pool, timings
from .._rings import Rates, Residues, ring_rates

_SHORT = 4  # a factor with no more terms is not worth a transform


def multiply_matrices(ring: Residues, a: Array, b: Array) -> Array:
    """The product, without leading coefficients that are 0 in every entry."""
    return trimmed(ring, _product(ring, a, b))


def matrix_product_seconds(rates: Rates, size: int, length: int) -> float:
    """For square matrices whose product has this length."""
    transforms = 3 * size**2 + size**3 / 10 if rates.shares_transforms else 3 * size**3
    return transforms * rates.transform(rates.cyclic_size(length)) + 5 * timings.ARRAY_CALL


def multiply_batches(ring: Residues, a: Array, b: Array) -> Array:
    """Many products of short square matrices at once. A fourth axis counts them."""
    size, _, length, count = b.shape
    result = ring.zeros((size, size, a.shape[2] + length - 1, count))
    for power in range(a.shape[2]):
        part = result[:, :, power : power + length]
        for k in range(size):
            ring.add(part, ring.mul(a[:, k, None, None, power], b[None, k]), part)
    return trimmed(ring, result)


def shifted_entry(ring: Residues, a: Array, amount: int) -> Array:
    """a(X + amount) for a 1 x 1 matrix, by one product. The primes of m must pass its degree."""
    length = a.shape[2]
    factorials, inverses = ring.factorials(ring.progression(1, length))
    powers = ring.scan(np.repeat(ring.encode([amount]), length - 1))
    falling, exponential = ring.mul(a[0, 0], factorials)[::-1], ring.mul(powers, inverses)
    product = _product(ring, falling[None, None], exponential[None, None])
    return ring.mul(product[0, 0, length - 1 :: -1], inverses)[None, None]


def trimmed(ring: Residues, a: Array) -> Array:
    """`a` without the highest powers that are 0 throughout. The constant terms stay."""
    zero = ring.zeros(1)
    if (a[:, :, -1] != zero).any():
        return a
    used = np.flatnonzero(np.moveaxis(a != zero, 2, 0).reshape(a.shape[2], -1).any(1))
    return a[:, :, : used[-1] + 1 if len(used) else 1]


def _product(ring: Residues, a: Array, b: Array) -> Array:
    if a.shape[2] <= _SHORT:
        return _by_powers(ring, a, b)
    rates = ring_rates(ring.modulus)
    seconds = matrix_product_seconds(rates, len(a), a.shape[2] + b.shape[2])
    if rates.holds_objects or seconds < MAX_UNINTERRUPTIBLE_SECONDS:
        return _by_transforms(ring, a, b, SERIAL)
    with thread_pool(1, interruptible=True) as pool:
        return _by_transforms(ring, a, b, pool)


def _by_powers(ring: Residues, a: Array, b: Array) -> Array:
    _, columns, length = b.shape
    result = ring.zeros((len(a), columns, a.shape[2] + length - 1))
    for power in range(a.shape[2]):
        part = result[:, :, power : power + length]
        ring.add(part, ring.matmul(a[:, :, power], b.reshape(len(b), -1)).reshape(part.shape), part)
    return result


def _by_transforms(ring: Residues, a: Array, b: Array, pool: Pool) -> Array:
    length = a.shape[2] + b.shape[2] - 1
    convolver = ring.convolver(ring.cyclic_size(length), len(b) * min(a.shape[2], b.shape[2]))

    def spectra(entries: Iterable[Array]) -> list[Array]:
        return list(pool.map(convolver.forward, map(np.ascontiguousarray, entries)))

    columns = [spectra(b[:, j]) for j in range(b.shape[1])]
    result = ring.empty((len(a), len(columns), length))
    for i, row in enumerate(map(spectra, a)):
        sums = [list(zip(row, column, strict=True)) for column in columns]
        for j, entry in enumerate(pool.map(partial(convolver.backward, lo=0, hi=length), sums)):
            result[i, j] = entry
    return result
