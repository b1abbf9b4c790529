"""The values of several polynomials at many points."""

import math

import numpy as np

from .._base import Array
from .._rings import Residues, ring_rates

HORNER_LENGTH = 12  # up to this many coefficients, Horner's rule needs the fewest passes
_LEAST_LANES = 16  # points; with fewer, the vector kernel waits for each product
_TABLE = 1 << 17  # powers of points held at once; they stay in the cache


def multipoint_values(ring: Residues, polynomials: Array, points: Array) -> Array:
    """Row e of the result has the values of row e of `polynomials`."""
    length = polynomials.shape[1]
    if length > HORNER_LENGTH:
        rate = ring_rates(ring.modulus)
        if rate.tree_values(length, len(points)) < rate.horner * length * len(points):
            return np.stack([ring.evaluate(polynomial, points) for polynomial in polynomials])
    if ring.pointwise and (length <= HORNER_LENGTH or len(points) >= _LEAST_LANES):
        return ring.pointwise.horner(polynomials, points)
    if length <= HORNER_LENGTH:
        return horner(ring, polynomials[:, :, None], points)
    return _by_matrix_product(ring, polynomials, points)


def horner(ring: Residues, coefficients: Array, points: Array) -> Array:
    """The sum of coefficients[:, i] * points^i. The last axis goes with the points, or is 1."""
    count, length, _ = coefficients.shape
    result = ring.empty((count, len(points)))
    result[...] = coefficients[:, -1]
    spread = np.repeat(points[None], count, 0) if count > 1 and length > 1 else points[None]
    for i in reversed(range(length - 1)):
        ring.add(ring.mul(result, spread, result), coefficients[:, i], result)
    return result


def _by_matrix_product(ring: Residues, polynomials: Array, points: Array) -> Array:
    """Cut each polynomial into rows, evaluate all by one matrix product, and join by Horner."""
    count, length = polynomials.shape
    width = min(length, math.isqrt(2 * count * length))
    height = -(-length // width)
    rows = ring.zeros((count, height * width))
    rows[:, :length] = polynomials
    result, stride = ring.empty((count, len(points))), max(64, _TABLE // width)
    for start in range(0, len(points), stride):
        powers = _powers(ring, points[start : start + stride], width)
        partial = ring.matmul(rows.reshape(-1, width), powers[:-1]).reshape(count, height, -1)
        result[:, start : start + stride] = horner(ring, partial, powers[-1])
    return result


def _powers(ring: Residues, points: Array, highest: int) -> Array:
    powers = ring.empty((highest + 1, len(points)))
    powers[0], powers[1] = ring.encode([1]), points
    known = 1
    while known < highest:
        new = min(known, highest - known)
        ring.mul(powers[1 : new + 1], powers[known], powers[known + 1 : known + new + 1])
        known += new
    return powers
