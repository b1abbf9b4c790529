"""Terms of a sequence with constant coefficients, in one ring.

If X^n = r(X) modulo the characteristic polynomial, then a(n + i) = sum of r[j] a(i + j). So one
power of X moves the start of the sequence to the least index, a series product gives a table of
the terms from there, and one more power for each block of indices reaches the rest.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base import (
    Array,
    Cost,
    Plan,
    Positions,
    as_positions,
    bounds,
    brief,
    current,
    distinct,
    portion,
    portions,
    quotients_and_remainders,
    run_starts,
    shifted_by,
    timings,
)
from ..._polys import (
    QuotientRing,
    TransformQuotient,
    extend_terms,
    graeffe_terms,
    graeffe_transforms,
    has_growing_elements,
    is_stepped,
    padded,
    power_of_x_seconds,
    prefers_flint,
    quotient_ring,
    series_product,
    series_quotient,
)
from ..._rings import Residues, Ring, ring_rates

_TABLE = 1 << 18  # terms; a longer table falls out of the cache, and saves few powers
_GRAEFFE_INDICES = 32  # each keeps a numerator, and for more the digits of a radix catch up
_BATCH_BYTES = 1 << 25
_INDEX_BYTES = 100  # its place in a block, and its term as a Python object
_PRODUCT_COST = 6  # of a polynomial product, per coefficient, in elementwise products
WORKING_COPIES = 16  # of a vector, as spectra and results, during a product of polynomials


class RationalSeries(NamedTuple):
    """The coefficients of head/denominator, or those that start with `head` and go on by it."""

    head: Sequence[Any]
    denominator: Sequence[Any]
    is_quotient: bool


def plan_ring_terms(
    ring: Ring, series: RationalSeries, indices: Positions, size: float
) -> Plan[Array]:
    """The plain values at the indices, if denominator[0] = 1 and an element takes `size` bytes."""
    indices, selection = distinct(indices)
    last = int(indices[-1])
    given, q = ring.encode(series.head[: last + 1]), ring.encode(series.denominator[: last + 1])
    q = padded(ring, q, max(2, len(q)))
    k = len(q) - 1

    def run() -> Array:
        length = max(len(given), k)
        head = (
            series_quotient(ring, given, q, length)
            if series.is_quotient
            else padded(ring, given, length)
        )
        if last < length:
            return ring.decode(_pick(head, indices))[selection]
        start = length - k
        near = int(np.searchsorted(as_positions(indices[:start]), start))
        algebra = quotient_ring(ring, q, len(indices))
        terms = _terms(algebra, head[start:], shifted_by(indices[near:], -start), size)
        return ring.decode(np.concatenate([_pick(head, indices[:near]), terms]))[selection]

    name = f"term {brief(last)} of a recurrence of order {k} with constant coefficients"
    return Plan(name, terms_cost(ring, k, len(given), indices, size, is_stepped(ring, q)), run)


def terms_cost(
    ring: Ring, k: int, given: int, indices: Positions, size: float, stepped: bool = False
) -> Cost:
    """The cost of `plan_ring_terms` at order k, with so many given terms and rising indices."""
    count, first, last = len(indices), int(indices[0]), int(indices[-1])
    width = _table_width(ring, k, count, last - first)
    blocks = min(count, (last - first) // width + 1)
    if count == 1 and has_growing_elements(ring):  # all but the result has half its size, or less
        elements = WORKING_COPIES * k / 2 + given * (last < 2 * given)
    else:
        elements = (given + width) * (1 if stepped and blocks == 1 else WORKING_COPIES)
        elements += WORKING_COPIES * k
    seconds = power_seconds(ring, k, blocks, first, last, size) if last > 2 * k + width else 0
    if isinstance(ring, Residues):
        rate = ring_rates(ring.modulus)
        seconds += 3 * rate.convolution(2 * (given + width)) + count * rate.export
        seconds += count * (blocks > 1) * min(k, 8 * _PRODUCT_COST) * 3 * rate.mul
    else:
        seconds += (
            (given + width + count) * size / 8 * timings.QUOTIENT_WORD / (20 if stepped else 1)
        )
        seconds += (given + width) * (k if stepped else 3) * timings.SCALAR_STEP / 3
    return Cost(seconds, (count + elements) * size + count * _INDEX_BYTES)


def power_seconds(ring: Ring, k: int, count: int, first: int, last: int, size: float) -> float:
    """About the time of `count` powers of X from `first` to `last`, for elements of that size."""
    # Each power takes a product for every digit that it does not share with its neighbour.
    levels, own = (last // k).bit_length(), count * ((last - first) // count).bit_length() / 4
    calls = levels * 8 * timings.ARRAY_CALL
    if isinstance(ring, Residues):
        rate = ring_rates(ring.modulus)
        if prefers_flint(ring, k, last, count):
            return count * power_of_x_seconds(k, last.bit_length(), rate.bits)
        product = min(2 * k * k * rate.dot + 8 * k * rate.mul, 2 * rate.convolution(2 * k))
        if count == 1:
            halving = graeffe_transforms(ring, k, 1) * rate.transform(rate.cyclic_size(k + 1))
            product = min(product, halving)
        return (levels + own) * product + calls
    products = levels + own
    if has_growing_elements(ring):  # terms double in size, so the last products outweigh the rest
        products = min(products, 2 * count + 1e3 * products / size)
    return products * k * size / 8 * timings.QUOTIENT_WORD + calls


def _table_width(ring: Ring, k: int, count: int, span: int) -> int:
    """The length of a block. A few indices get a few times k, which costs about one product."""
    least = k * (1 if ring.dtype == object else 8)
    return min(span + 1, max(least, min(4 * count, _TABLE)))


def _pick(table: Array, indices: Positions) -> Array:
    if isinstance(indices, range):
        return table[indices.start : indices.stop : indices.step] if indices else table[:0]
    return table[as_positions(indices)]


def _terms(algebra: QuotientRing, initial: Array, indices: Positions, size: float) -> Array:
    """The terms at distinct rising indices, from the first k."""
    ring, q, k = algebra.ring, algebra.q, algebra.order
    first, last = bounds(indices)
    width = _table_width(ring, k, len(indices), last - first)
    if last < 2 * k + width:
        return _pick(extend_terms(ring, initial, q, last + 1), indices)
    first = 0 if first < k else first
    # Transforms of k points, for the two ways.
    moving = 12 * first.bit_length()
    spreading = (12 + 6 * len(indices)) * ((last - first) // width).bit_length()
    halving = graeffe_transforms(ring, k, len(indices)) * last.bit_length()
    if (
        isinstance(algebra, TransformQuotient)
        and not prefers_flint(ring, k, last)
        and len(indices) <= min(_GRAEFFE_INDICES, current().max_memory / (2 * k * size))
        and halving < moving + spreading
    ):
        return graeffe_terms(
            ring, series_product(ring, initial, q, 0, k), q, list(map(int, indices))
        )
    is_scattered = last - first > width + k
    if len(indices) == 1 or (is_scattered and prefers_flint(ring, k, last, len(indices))):
        return ring.matmul(algebra.powers_of_x(as_positions(indices)), initial[:, None])[:, 0]
    move, spread = portions([moving, spreading + 1])
    if first:
        with move:
            power, terms = algebra.power(first), extend_terms(ring, initial, q, 2 * k - 1)
            initial = _advance(ring, power, terms, min(k, last - first + 1))
    with spread:
        offsets = shifted_by(indices, -first)
        if last - first < width + k:
            return _pick(extend_terms(ring, initial, q, last - first + 1), offsets)
        return _by_blocks(algebra, extend_terms(ring, initial, q, width + k - 1), offsets, size)


def _advance(ring: Ring, power: Array, terms: Array, count: int) -> Array:
    """a(n), ..., a(n + count - 1), from X^n and the first count + k - 1 terms."""
    k = len(power)
    return series_product(ring, power[::-1], terms, k - 1, k - 1 + count)


def _by_blocks(algebra: QuotientRing, table: Array, indices: Positions, size: float) -> Array:
    """The terms at rising indices, from a table of the first width + k - 1."""
    ring, k = algebra.ring, algebra.order
    width = len(table) - k + 1
    blocks, offsets = quotients_and_remainders(as_positions(indices), width)
    edges = run_starts(blocks)
    base, terms = algebra.power(width), ring.empty(len(indices))
    room = current().max_memory / WORKING_COPIES
    batch = max(1, int(min(room, max(_BATCH_BYTES, 64 * k * size)) / (k * size)))
    batches = math.ceil((len(edges) - 1) / batch)
    for i in range(batches):
        own = edges[i * batch : (i + 1) * batch + 1]
        with portion(i / batches, (i + 1) / batches):
            powers = algebra.powers(base, blocks[own[:-1]])
        counts = np.diff(own)
        is_crowded = counts * k > _PRODUCT_COST * len(table)
        for block in np.flatnonzero(is_crowded):
            inside = slice(own[block], own[block + 1])
            terms[inside] = _advance(ring, powers[block], table, width)[offsets[inside]]
        owners = np.repeat(np.arange(len(counts)), counts)
        lonely = np.flatnonzero(~is_crowded[owners])
        for start in range(0, len(lonely), batch):
            chosen = lonely[start : start + batch]
            windows = table[offsets[own[0] + chosen, None] + np.arange(k)]
            terms[own[0] + chosen] = _dots(ring, powers[owners[chosen]], windows)
    return terms


def _dots(ring: Ring, left: Array, right: Array) -> Array:
    """The inner products of corresponding rows."""
    ones = ring.encode([1] * left.shape[1])
    return ring.matmul(ring.mul(left, right), ones[:, None])[:, 0]
