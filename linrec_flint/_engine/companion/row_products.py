"""Products of companion matrices over any ring, from their first rows. Nothing is inverted.

A companion matrix on the left of P puts one new row on top of P, and pushes the last row out.
So the rows of F[t] F[t+1] ... are y[t], ..., y[t+k-1], where y[t] = f[t] . (y[t+1], ..., y[t+k]).

The factors are cut into runs that advance together. A stack is an array whose last axis counts
such runs: it has the axes row, column, run.
"""

import math

import numpy as np

from ..._base import Array, current, portion, portions, report, timings
from ..._rings import MatrixRing, Rates, Ring
from ..integer_matrix import IntegerMatrix

_BLOCK_ORDER = 6  # from here on, matrix products repay the half more multiplications of blocks
_RUN_ORDERS = 4  # a run is this many times k long, so joining runs adds only a quarter
_CACHED = 1 << 16  # elements that one elementwise operation should touch
_DENSE_TERMS = 1000  # from this many products of words on, one call for each matrix is quicker
_DENSE_TERMS_OF_OBJECTS = 64


def is_companion(matrix: IntegerMatrix) -> bool:
    """Whether all rows but the first only move the entries of a column down."""
    size = matrix.size
    if len(matrix.entries) >= 2 * size:
        return False
    below = {place: p for place, p in matrix.entries.items() if place[0]}
    return below == {(i, i - 1): (1,) for i in range(1, size)}


def product_of_rows(ring: Ring, rows: Array, longest: int) -> Array:
    """F[0] F[1] ... F[m-1] in O(m k^2), with at most `longest` factors taken one by one."""
    m, k = rows.shape
    if current().method == "naive":
        return _rows_one_by_one(ring, rows[:, :, None])[:k, :, 0]
    length = min(m, longest, k if _prefers_blocks(ring, k) else _RUN_ORDERS * k)
    count = m // length
    stepping, joining = portions([length, k])
    with stepping:
        stack = _run_products(ring, rows[: count * length], length)
    if m % length:
        with portion(0, 0):
            stack = np.concatenate(
                [stack, _run_products(ring, rows[count * length :], m % length)], 2
            )
    with joining:
        return _ranges(ring, stack, np.array([0]), stack.shape[2])[:, :, 0]


def rows_product_seconds(rate: Rates, m: int, k: int) -> float:
    """The time of `product_of_rows` mod a modulus, for m factors of size k."""
    is_dense = k**3 * rate.words >= _DENSE_TERMS
    term = 2 * rate.dot + 24 * rate.mul / k if is_dense else 2.5 * (rate.mul + rate.add)
    calls = 10 * k + 30 * math.log2(m / k + 2) + is_dense * 4 * m / k
    return m * k * k * term + calls * timings.ARRAY_CALL


def window_products(ring: Ring, rows: Array, width: int, longest: int) -> Array:
    """Every product of `width` neighbours, in O(m k^2). Axes: window, row, column.

    A run of s windows has all factors in common but its first s and its last ones. Window t of
    the run is S[t] P[t], where S[t] has the rows y[t], ..., y[t+k-1] for the first s factors,
    and P[t] is the product of all later ones. Hence the next window is this one without its top
    row and with y[t+k] P[t] below it, times one more factor: the leaving factor may be singular.
    """
    m, k = rows.shape
    count = m - width + 1
    length = min(width, longest, k * width.bit_length())
    if current().method == "naive":
        length = width
    starts, steps = np.arange(0, count, length), min(length, count)
    shared, sliding = portions([m * (length < width), 4 * count])
    chunks = width // length
    with shared:
        middles = _middles(ring, rows, length, len(starts), chunks - 1)
    rows = np.concatenate([rows, ring.zeros((length, k))])
    result, lanes = ring.empty((len(starts), steps, k, k)), max(1, _CACHED // k**2)
    with sliding:
        for first in range(0, len(starts), lanes):
            part = slice(first, first + lanes)
            own = starts[part]
            with portion(0, 0):
                table = _rows_one_by_one(ring, _stacked(rows, own, length))
            later = middles[:, :, part]
            for row in _stacked(rows, own + chunks * length, width % length):
                later = _appended(ring, later, row)
            window = table[:k] if length == width else _pairwise_products(ring, table[:k], later)
            for t, row in enumerate(_stacked(rows, own + width, steps - 1)):
                result[part, t] = window.transpose(2, 0, 1)
                bottom = _pairwise_products(ring, table[t + k, None], later)
                both = _appended(ring, np.concatenate([window[1:], bottom, later]), row)
                window, later = both[:k], both[k:]
                report((first + len(own) * t / steps) / len(starts))
            result[part, -1] = window.transpose(2, 0, 1)
    return result.reshape(-1, k, k)[:count]


def _middles(ring: Ring, rows: Array, length: int, count: int, chunks: int) -> Array:
    """For each of the first `count` runs of that length, the product of the next `chunks` runs."""
    if not chunks:
        return _identity(ring, rows.shape[1], count)
    with portion(0, 0.5):
        stack = _run_products(ring, rows[length : (count + chunks) * length], length)
    with portion(0.5, 1):
        return _ranges(ring, stack, np.arange(count), chunks)


def _prefers_blocks(ring: Ring, k: int) -> bool:
    is_fast = ring.dtype != object or isinstance(ring, MatrixRing)
    return current().method == "strassen" or (is_fast and k >= _BLOCK_ORDER)


def _run_products(ring: Ring, rows: Array, length: int) -> Array:
    """The stack of the products of consecutive runs, whose length divides that of `rows`."""
    k, count = rows.shape[1], len(rows) // length
    runs = rows.reshape(count, length, k).transpose(1, 2, 0)
    find = _rows_by_blocks if _prefers_blocks(ring, k) else _rows_one_by_one
    stack, lanes = ring.empty((k, k, count)), max(1, _CACHED // k**2)
    for first in range(0, count, lanes):
        part = slice(first, first + lanes)
        with portion(first / count, min(1, part.stop / count)):
            stack[:, :, part] = find(ring, runs[:, :, part])[:k]
    return stack


def _rows_one_by_one(ring: Ring, runs: Array) -> Array:
    """The stack of the rows y[0], ..., y[s+k-1] of runs of s factors, one row at a time."""
    length, k, count = runs.shape
    table = np.concatenate([ring.empty(runs.shape), _identity(ring, k, count)])
    for t in reversed(range(length)):
        table[t] = _pairwise_products(ring, runs[t, None], table[t + 1 : t + 1 + k])[0]
        report(1 - t / length)
    return table


def _rows_by_blocks(ring: Ring, runs: Array) -> Array:
    """The same, k rows at a time.

    Set row f[t] of a block into a band matrix (L R), from column t+1 on. The new rows Y and the
    earlier product P then satisfy Y = L Y + R P, so Y = (I-L)^-1 R P.
    """
    length, k, count = runs.shape
    table = np.concatenate([ring.empty(runs.shape), _identity(ring, k, count)])
    for end in range(length, 0, -k):
        size = min(k, end)
        band, t = ring.zeros((size, size + k, count)), np.arange(size)[:, None]
        band[t, t + 1 + np.arange(k)] = runs[end - size : end]
        top = band[:, size:]
        _substitute(ring, band[:, :size], top)
        table[end - size : end] = (
            top if end == length else _pairwise_products(ring, top, table[end : end + k])
        )
    return table


def _substitute(ring: Ring, upper: Array, right: Array) -> None:
    """Overwrite R with (I-L)^-1 R, for stacks of strictly upper triangular L."""
    if half := len(upper) // 2:
        _substitute(ring, upper[half:, half:], right[half:])
        right[:half] = ring.add(
            right[:half], _pairwise_products(ring, upper[:half, half:], right[half:])
        )
        _substitute(ring, upper[:half, :half], right[:half])


def _ranges(ring: Ring, stack: Array, starts: Array, length: int) -> Array:
    """The products of `length` matrices of the stack from each start on, by a range tree."""
    lo, hi, levels = starts, starts + length, length.bit_length()
    left, right = _identity(ring, len(stack), len(lo)), _identity(ring, len(stack), len(lo))
    has_left, has_right = np.zeros(len(lo), bool), np.zeros(len(lo), bool)
    for level in range(levels):
        is_open = lo < hi
        for side, is_set, end in (left, has_left, lo), (right, has_right, hi - 1):
            is_taken = is_open & (end % 2 == (side is left))
            new, old = is_taken & ~is_set, is_taken & is_set
            pair = side[:, :, old], stack[:, :, end[old]]
            side[:, :, old] = _pairwise_products(ring, *(pair if side is left else pair[::-1]))
            side[:, :, new] = stack[:, :, end[new]]
            is_set |= new
        lo, hi = (lo + 1) // 2, hi // 2
        if (lo < hi).any():
            with portion(1 - 0.5**level, 1 - 0.5 ** (level + 1)):
                stack = _pairwise_products(
                    ring, stack[:, :, : stack.shape[2] - 1 : 2], stack[:, :, 1::2]
                )
    both = has_left & has_right
    right[:, :, both] = _pairwise_products(ring, left[:, :, both], right[:, :, both])
    return np.where(has_right, right, left)


def _appended(ring: Ring, stack: Array, rows: Array) -> Array:
    """Each matrix times a companion matrix, whose first row is that column of `rows`."""
    result = ring.mul(stack[:, :1], rows[None])
    result[:, :-1] = ring.add(result[:, :-1], stack[:, 1:])
    return result


def _pairwise_products(ring: Ring, a: Array, b: Array) -> Array:
    """The products of corresponding matrices of two stacks."""
    (height, inner, count), width = a.shape, b.shape[1]
    terms, result = height * inner * width, ring.empty((height, width, count))
    words = ring.dtype.itemsize // 8
    dense = _DENSE_TERMS_OF_OBJECTS if ring.dtype == object else _DENSE_TERMS / words
    if count == 1 or terms >= dense:
        for i in range(count):
            result[:, :, i] = ring.matmul(a[:, :, i], b[:, :, i])
        return result
    lanes = max(1, _CACHED // (height * width))
    for first in range(0, count, lanes):
        left, right = a[:, :, first : first + lanes], b[:, :, first : first + lanes]
        total = ring.mul(left[:, :1], right[None, 0])
        for j in range(1, inner):
            ring.add(total, ring.mul(left[:, j, None], right[None, j]), total)
        result[:, :, first : first + lanes] = total
    return result


def _identity(ring: Ring, k: int, count: int) -> Array:
    stack = ring.zeros((k, k, count))
    stack[np.arange(k), np.arange(k)] = ring.encode([1])
    return stack


def _stacked(rows: Array, starts: Array, length: int) -> Array:
    """The stack of the runs of that length at `starts`."""
    return rows[np.arange(length)[:, None] + starts].transpose(0, 2, 1)
