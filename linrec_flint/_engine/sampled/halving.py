"""Products of any lengths at any starts, from blocks of 1, 2, 4, ... steps (the paper's step vi).

The block of 2m steps is C(N + m) C(N), for the block C of m steps. Here a `MatrixBatch` holds one
matrix of polynomials, with the coefficient of N^i in place of matrix i.
"""

from collections.abc import Callable

import numpy as np

from ..._base import Array, portion, portions
from ..._polys import multipoint_values
from ..._rings import Residues
from .batch import DENSE_TERMS, MatrixBatch, product_terms
from .range_trees import RangeTree
from .stepping import StepMatrix, lane_count, step_products
from .structure import Structure

_LEAST_PIECES = 16  # for each product; a round then leaves at most 1/16 of the steps


def advance_by_stepping(
    steps: StepMatrix, starts: Array, lengths: Array, state: MatrixBatch
) -> None:
    """In place, state[i] = A(s+l)...A(s+1) state[i], for s = starts[i] and l = lengths[i]."""
    longest = int(lengths.max())
    if (
        goes_by_equal_pieces(steps.structure, steps.ring.modulus, len(lengths))
        and not longest >> 62
    ):
        _by_equal_pieces(steps, starts, lengths.astype(np.int64), state)
        return
    if len(lengths) > longest.bit_length() // 2:

        def block(length: int, points: Array, before: MatrixBatch) -> MatrixBatch:
            return step_products(steps, points, length, before)

        _by_binary_digits(steps.ring, starts, lengths, state, block, growing=True)
        return
    for i, scope in enumerate(portions(lengths.tolist())):
        with scope:
            one = slice(i, i + 1)
            state[one] = step_products(steps, starts[one], int(lengths[i]), state[one])


def goes_by_equal_pieces(structure: Structure, modulus: int, count: int) -> bool:
    """Whether so many products are too few to fill the lanes, and are cut into equal pieces."""
    return (
        2 < count <= lane_count(structure, modulus) // _LEAST_PIECES
        and structure.product_terms < DENSE_TERMS
    )


def _by_equal_pieces(steps: StepMatrix, starts: Array, lengths: Array, state: MatrixBatch) -> None:
    """Each round fills the lanes with pieces of one length, and leaves less than one of each."""
    ring, lanes = steps.ring, lane_count(steps.structure, steps.ring.modulus)
    whole = left = sum(lengths.tolist())
    while left:
        stride = -(-left // lanes)
        counts, lengths = np.divmod(lengths, stride)
        ends, after = counts.cumsum(), sum(lengths.tolist())
        offsets = (np.arange(ends[-1]) - np.repeat(ends - counts, counts)) * stride
        with portion(1 - left / whole, 1 - after / whole):
            firsts = ring.add(np.repeat(starts, counts), ring.encode(offsets))
            pieces = RangeTree(step_products(steps, firsts, stride))
        state[:] = pieces.ranges(ends - counts, ends) @ state
        starts, left = ring.add(starts, ring.encode(counts * stride)), after


def advance_by_evaluation(
    ring: Residues,
    first: MatrixBatch,
    starts: Array,
    lengths: Array,
    state: MatrixBatch,
    keep: int | None = None,
) -> None:
    """In place, state[i] = C(s+l-1)...C(s) state[i], for s = starts[i] and l = lengths[i].

    C is `first`, and its blocks are evaluated at many points at once.
    With `keep`, coefficients from N^keep on are known to vanish.
    """
    current, size = first, 1

    def block(length: int, points: Array, before: MatrixBatch) -> MatrixBatch:
        nonlocal current, size
        while size < length:
            current, size = joined_blocks(ring, current, current, size, keep), 2 * size
        if len(current) == 1:
            return current @ before
        return current.like(multipoint_values(ring, current.data, points)) @ before

    _by_binary_digits(ring, starts, lengths, state, block, growing=keep is None)


def _by_binary_digits(
    ring: Residues,
    starts: Array,
    lengths: Array,
    state: MatrixBatch,
    block: Callable[[int, Array, MatrixBatch], MatrixBatch],
    growing: bool,
) -> None:
    """Advance `state` by one block for each bit of its length.

    `block(length, starts, state)` takes such blocks. If `growing`, a longer one takes longer.
    """
    starts, digits = starts.copy(), int(lengths.max()).bit_length()
    weights = [2.0 ** (digit - digits) if growing else 1 for digit in range(digits)]
    for digit, scope in enumerate(portions(weights)):
        with scope:
            if len(chosen := np.flatnonzero((lengths >> digit) & 1)):
                points = starts[chosen]
                state[chosen] = block(1 << digit, points, state[chosen])
                starts[chosen] = ring.add(points, ring.encode([1 << digit]))


def joined_blocks(
    ring: Residues, later: MatrixBatch, earlier: MatrixBatch, gap: int, keep: int | None = None
) -> MatrixBatch:
    """later(N + gap) * earlier(N), without its coefficients from N^keep on."""
    if len(later) == len(earlier) == 1:
        return later @ earlier
    length = len(later) + len(earlier) - 1
    products = min(len(later), len(earlier)) * later.pattern.shape[0]
    convolver = ring.convolver(ring.cyclic_size(length), products)
    left = [convolver.forward(row) for row in _shifted(ring, later.data, gap)]
    right = [convolver.forward(np.ascontiguousarray(row)) for row in earlier.data]
    data = ring.empty((len(right), min(length, keep or length)))
    for row, pairs in zip(data, product_terms(later.pattern, earlier.pattern), strict=True):
        convolver.backward([(left[i], right[j]) for i, j in pairs], 0, len(row), row)
    used = np.flatnonzero((data != ring.zeros(1)).any(0))
    return earlier.like(data[:, : used[-1] + 1 if len(used) else 1])


def _shifted(ring: Residues, polynomials: Array, amount: int) -> list[Array]:
    """Each p(N + amount): by one convolution if the factorials are units, else by FLINT."""
    length = polynomials.shape[1]
    try:
        factorials, inverses = ring.factorials(ring.progression(1, length))
    except ZeroDivisionError:
        return [ring.shift(polynomial, amount) for polynomial in polynomials]
    powers = ring.scan(np.repeat(ring.encode([amount]), length - 1))
    convolver = ring.convolver(ring.cyclic_size(2 * length - 1), length)
    kernel = convolver.forward(ring.mul(powers, inverses)[::-1].copy())
    spectra = (convolver.forward(ring.mul(polynomial, factorials)) for polynomial in polynomials)
    return [
        ring.mul(convolver.backward([(spectrum, kernel)], length - 1, 2 * length - 1), inverses)
        for spectrum in spectra
    ]
