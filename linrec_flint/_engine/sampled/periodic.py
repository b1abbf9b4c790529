"""Products mod r^e, in time polylogarithmic in their length.

Let G(t) = A(rt + r)...A(rt + 1). Its coefficient of t^i is a multiple of r^i, and shifts and
products keep that so. Hence G, and every product of its consecutive values, is a polynomial in t
of degree below e, and doubling never makes it longer. For e = 1 this is a matrix power.
"""

import math

import numpy as np
from flint import fmpz_poly

from ..._base import Array, as_positions, portion, quotients_and_remainders
from ..._polys import horner
from ..._rings import Residues
from ..integer_matrix import IntegerMatrix
from . import halving
from .batch import MatrixBatch
from .block_plans import PeriodPlan
from .giant_steps import block_intervals, split_intervals
from .stepping import StepMatrix


def periodic_intervals(
    matrix: IntegerMatrix, steps: StepMatrix, period: PeriodPlan, lo: Array, hi: Array
) -> MatrixBatch:
    """A(hi)...A(lo+1) for each pair. `steps` is `matrix` over the ring."""
    ring, count = steps.ring, len(lo)
    first, stop, head, tail = split_intervals(lo, hi, period.length)
    starts, lengths = np.concatenate([lo, hi - tail]), np.concatenate([head, tail])
    with portion(0, period.inner_share):
        find = _by_sampling if period.inner else _by_expanding
        whole, ends = find(matrix, steps, period, starts, lengths)
    with portion(period.inner_share, 1):
        state = ends[:count]
        halving.advance_by_evaluation(
            ring, whole, ring.encode(first), stop - first, state, period.exponent
        )
    return ends[count:] @ state


def _by_expanding(
    matrix: IntegerMatrix, steps: StepMatrix, period: PeriodPlan, starts: Array, lengths: Array
) -> tuple[MatrixBatch, MatrixBatch]:
    """G, and the products within one period, by multiplying polynomials. No division."""
    ring = steps.ring
    one_step = StepMatrix(ring, matrix.shifted(1)).polynomials()
    whole, length = one_step, 1
    for digit in f"{period.length:b}"[1:]:
        whole, length = halving.joined_blocks(ring, whole, whole, length), 2 * length
        if digit == "1":
            whole, length = halving.joined_blocks(ring, one_step, whole, length), length + 1
    whole = whole[: period.exponent]
    powers = ring.scan(np.repeat(ring.encode([period.length]), len(whole) - 1))
    ends = steps.identity(len(starts))
    halving.advance_by_evaluation(ring, one_step, ring.encode(starts), lengths, ends)
    return whole.like(ring.mul(whole.data, powers)), ends


def _by_sampling(
    matrix: IntegerMatrix, steps: StepMatrix, period: PeriodPlan, starts: Array, lengths: Array
) -> tuple[MatrixBatch, MatrixBatch]:
    """The same, by interpolation from the first e periods. It divides by (e-1)!."""
    assert period.inner
    ring, exponent = steps.ring, period.exponent
    turns, offsets = quotients_and_remainders(starts, period.length)
    offsets = np.append(offsets, 0)
    lengths = np.append(lengths.astype(object), period.length)
    lo = np.array(range(0, exponent * period.length, period.length), object)[:, None] + offsets
    lo, hi = as_positions(lo.ravel()), as_positions((lo + lengths).ravel())
    samples = block_intervals(matrix, steps, period.inner, lo, hi)
    basis = lagrange_basis(ring, exponent)
    coefficients = np.stack([ring.matmul(basis, row.reshape(exponent, -1)) for row in samples.data])
    ends = horner(ring, coefficients[:, :, :-1], ring.encode(turns))
    return samples.like(coefficients[:, :, -1]), samples.like(ends)


def lagrange_basis(ring: Residues, count: int) -> Array:
    """The matrix that takes values at 0, ..., count-1 to coefficients."""
    vanishing = math.prod((fmpz_poly([-j, 1]) for j in range(count)), start=fmpz_poly([1]))
    columns = []
    for j in range(count):
        others = vanishing // fmpz_poly([-j, 1])
        columns.append(
            ring.scale(ring.encode(others.coeffs()), pow(int(others(j)), -1, ring.modulus))
        )
    return np.stack(columns, 1)
