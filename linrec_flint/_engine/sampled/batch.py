"""Many small matrices with the same zero entries, multiplied all at once."""

import functools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._base import Array
from ..._rings import Ring

# From this length on, one call for each product of entries costs less than gathering them all.
LONG = 1024
# From this many products of entries on, FLINT's matrix product repays one call for each matrix.
DENSE_TERMS = 2000
# The vector kernel takes batches that fill its lanes, unless the matrices are dense and outgrow the
# cache. It takes narrower ones with so few terms that the other ways would spend most on calls.
_LEAST_LANES, _CACHED_TERMS, _NARROW_TERMS = 8, 1 << 13, 600


class Pattern:
    """The places of a matrix that may not be zero. `ones` numbers those that always hold 1."""

    def __init__(
        self,
        shape: tuple[int, int],
        places: list[tuple[int, int]],
        ones: frozenset[int] = frozenset(),
    ) -> None:
        self.shape, self.places, self.ones = shape, places, ones
        self.rows, self.columns = np.array(places, np.intp).reshape(-1, 2).T
        self.diagonal = np.flatnonzero(self.rows == self.columns)
        self.is_diagonal = len(self.diagonal) == len(places) == shape[0]


class MatrixBatch:
    """`data[e, t]` is the entry at `pattern.places[e]` of matrix t."""

    __slots__ = ("data", "pattern", "ring")

    def __init__(self, ring: Ring, pattern: Pattern, data: Array) -> None:
        self.ring, self.pattern, self.data = ring, pattern, data

    @classmethod
    def identity(cls, ring: Ring, pattern: Pattern, count: int) -> "MatrixBatch":
        data = ring.zeros((len(pattern.places), count))
        data[pattern.diagonal] = ring.encode([1])
        return cls(ring, pattern, data)

    def like(self, data: Array) -> "MatrixBatch":
        return MatrixBatch(self.ring, self.pattern, data)

    def __len__(self) -> int:
        return int(self.data.shape[1])

    def __getitem__(self, which: slice | Array) -> "MatrixBatch":
        return self.like(
            self.data[:, which] if isinstance(which, slice) else self.data.take(which, 1)
        )

    def __setitem__(self, which: slice | Array, other: "MatrixBatch") -> None:
        self.data[:, which] = other.data

    def dense(self) -> Array:
        """All entries, with the axes row, column, matrix."""
        pattern = self.pattern
        if len(pattern.places) == 1 and pattern.shape == (1, 1):
            return self.data[None]
        result = self.ring.zeros((*pattern.shape, len(self)))
        result[pattern.rows, pattern.columns] = self.data
        return result

    def widened(self, pattern: Pattern) -> "MatrixBatch":
        """The same matrices, in a pattern that includes this one."""
        return MatrixBatch(self.ring, pattern, self.dense()[pattern.rows, pattern.columns])

    def paired(self) -> "MatrixBatch":
        """The products of neighbours, later times earlier. An odd last matrix is left out."""
        return self[1::2] @ self[: len(self) - 1 : 2]

    def __matmul__(self, other: "MatrixBatch") -> "MatrixBatch":
        """Products of corresponding matrices, or of a single one with each of `other`.

        They get the pattern of `other`, which must have room for them.
        """
        if self.pattern.is_diagonal and len(other.data) == 1:
            return other.like(self.ring.mul(self.data[0], other.data[0])[None])
        if (kernels := self.ring.pointwise) and _suits_lanes(self, other):
            data = self.ring.empty(other.data.shape)
            terms = _term_table(self.pattern, other.pattern)
            kernels.sums_of_products(self.data, other.data, terms, data)
            return other.like(data)
        if _is_dense(self.pattern, other.pattern):
            return other.like(_multiply_each(self, other))
        if len(other) >= LONG:
            return other.like(_multiply_long(self, other))
        return other.like(_multiply_gathered(self, other))


@functools.lru_cache(maxsize=32)
def product_terms(left: Pattern, right: Pattern) -> list[list[tuple[int, int]]]:
    """For each place of `right`, the pairs of entries whose products add up there."""
    in_row = defaultdict(list)
    for a, (i, middle) in enumerate(left.places):
        in_row[i].append((a, middle))
    number = {place: b for b, place in enumerate(right.places)}
    return [
        [(a, number[middle, j]) for a, middle in in_row[i] if (middle, j) in number]
        for i, j in right.places
    ]


@functools.lru_cache(maxsize=32)
def _term_table(left: Pattern, right: Pattern) -> Array:
    """`product_terms`, with one row (place, entry of left, entry of right) for each term."""
    terms = [(e, *pair) for e, pairs in enumerate(product_terms(left, right)) for pair in pairs]
    return np.array(terms, np.uint64).reshape(-1, 3)


def _suits_lanes(a: MatrixBatch, b: MatrixBatch) -> bool:
    """Whether the vector kernel, with a matrix in each lane, beats the other ways."""
    terms = len(a.pattern.places) * b.pattern.shape[1]
    if len(b) < _LEAST_LANES:
        return terms <= _NARROW_TERMS
    return terms <= _CACHED_TERMS or not _is_dense(a.pattern, b.pattern)


def _is_dense(left: Pattern, right: Pattern) -> bool:
    size, columns = right.shape
    return len(left.places) * columns >= DENSE_TERMS and 4 * len(left.places) >= size * size


def _multiply_each(a: MatrixBatch, b: MatrixBatch) -> Array:
    left, right = a.dense(), b.dense()
    if len(a) == 1:
        product = a.ring.matmul(left[:, :, 0], right.reshape(len(right), -1)).reshape(right.shape)
    else:
        product = np.empty_like(right)
        for t in range(len(b)):
            product[:, :, t] = a.ring.matmul(left[:, :, t], right[:, :, t])
    return product[b.pattern.rows, b.pattern.columns]


def _multiply_long(a: MatrixBatch, b: MatrixBatch) -> Array:
    ring, ones = a.ring, a.pattern.ones
    left, right = np.ascontiguousarray(a.data), np.ascontiguousarray(b.data)
    result, scratch = ring.empty(right.shape), ring.empty(len(b))
    for out, pairs in zip(result, product_terms(a.pattern, b.pattern), strict=True):
        if not pairs:
            out[:] = ring.zeros(1)
        for count, (i, j) in enumerate(pairs):
            if count:
                ring.add(out, right[j] if i in ones else ring.mul(left[i], right[j], scratch), out)
            elif i in ones:
                out[:] = right[j]
            else:
                ring.mul(left[i], right[j], out)
    return result


class _Layers(NamedTuple):
    """All terms of a product: the first of each sum, then the second of those that have one..."""

    left: Array
    right: Array
    widths: list[int]
    targets: Array | None  # where the sums belong, unless they are in place


@functools.lru_cache(maxsize=32)
def _layers(left: Pattern, right: Pattern) -> _Layers:
    sums = product_terms(left, right)
    order = sorted((e for e in range(len(sums)) if sums[e]), key=lambda e: -len(sums[e]))
    layers: list[list[tuple[int, int]]] = [[] for _ in range(max(1, *map(len, sums)))]
    for e in order:
        for layer, pair in zip(layers, sums[e], strict=False):
            layer.append(pair)
    a, b = np.array([pair for layer in layers for pair in layer], np.intp).reshape(-1, 2).T
    in_place = order == list(range(len(sums)))
    return _Layers(a, b, list(map(len, layers)), None if in_place else np.array(order, np.intp))


def _multiply_gathered(a: MatrixBatch, b: MatrixBatch) -> Array:
    ring, layers = a.ring, _layers(a.pattern, b.pattern)
    products = ring.mul(a.data.take(layers.left, 0), b.data.take(layers.right, 0))
    start = layers.widths[0]
    for width in layers.widths[1:]:
        sums = products[:width]
        ring.add(sums, products[start : start + width], sums)
        start += width
    if layers.targets is None:
        return products[: layers.widths[0]]
    result = ring.zeros(b.data.shape)
    result[layers.targets] = products[: layers.widths[0]]
    return result
