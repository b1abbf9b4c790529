"""Products by one step at a time, with many of them advancing together as vectors."""

from collections.abc import Callable, Iterator

import numpy as np

from ..._base import Array, current, portion, report
from ..._polys import multipoint_values
from ..._rings import Residues
from ..integer_matrix import IntegerMatrix
from .batch import DENSE_TERMS, MatrixBatch, Pattern
from .structure import Structure, structure_of

_LANES = 8192  # enough to hide the cost of a call, and few enough to stay in the cache
_ELEMENTS = 1 << 19  # the most that one step of all lanes should touch
_BYTES = 1 << 24  # the same, for huge moduli
_COPIES = 128  # so many times the bytes of one step must fit in max_memory
_MOST_PADDED = 1 << 13  # products of entries, up to which padding costs less than a call
_GATHERED_TERM = 6  # a term that is gathered takes as long as so many in a full matrix product


def lane_count(structure: Structure, modulus: int) -> int:
    """How many products to advance together."""
    room = min(_BYTES, current().max_memory // _COPIES)
    elements = min(_ELEMENTS, room // (8 + modulus.bit_length() // 8))
    touched = max(structure.product_entries, structure.degree_sum + len(structure.degrees))
    return max(1, min(_LANES, elements // touched))


class StepMatrix:
    """The matrix A(n) over a ring."""

    def __init__(self, ring: Residues, matrix: IntegerMatrix) -> None:
        matrix = matrix.reduced(ring.modulus)
        self.ring, self.structure = ring, structure_of(matrix)
        width, places = self.structure.degree + 1, self.structure.step.places
        padded = [
            c
            for p in map(matrix.entries.__getitem__, places)
            for c in (*p, *[0] * (width - len(p)))
        ]
        self.coefficients = ring.encode(padded).reshape(len(places), width)

    def identity(self, count: int) -> MatrixBatch:
        return MatrixBatch.identity(self.ring, self.structure.product, count)

    def polynomials(self) -> MatrixBatch:
        """A itself, with the coefficient of n^i in place of matrix i."""
        return MatrixBatch(self.ring, self.structure.step, self.coefficients).widened(
            self.structure.product
        )

    def at(self, points: Array) -> MatrixBatch:
        varying = len(self.coefficients) - self.structure.degrees.count(0)
        if 0 < varying == len(self.coefficients):
            data = multipoint_values(self.ring, self.coefficients, points)
        else:
            data = np.repeat(self.coefficients[:, :1], len(points), 1)
            if varying:
                data[:varying] = multipoint_values(self.ring, self.coefficients[:varying], points)
        return MatrixBatch(self.ring, self.structure.step, data)

    def following(self, starts: Array, count: int) -> Iterator[MatrixBatch]:
        """A(starts + 1), ..., A(starts + count). Each may be overwritten by the next."""
        ring, structure = self.ring, self.structure
        direct = (self.at(ring.add(starts, ring.encode([j + 1]))) for j in range(count))
        if count <= 2 * (structure.degree + 1):
            yield from direct
            return
        # Finite differences: an entry of degree d then takes d additions a step.
        table = np.stack([next(direct).data for _ in range(structure.degree + 1)])
        for order in range(1, len(table)):
            table[order:] = ring.sub(table[order:], table[order - 1 : -1])
        heights = [sum(d > order for d in structure.degrees) for order in range(structure.degree)]
        updates = [(table[order, :h], table[order + 1, :h]) for order, h in enumerate(heights)]
        current = MatrixBatch(ring, structure.step, table[0])
        for _ in range(count):
            yield current
            for lower, higher in updates:
                ring.add(lower, higher, lower)


def step_products(
    steps: StepMatrix, starts: Array, length: int, state: MatrixBatch | None = None
) -> MatrixBatch:
    """A(s + length)...A(s + 1) for each ring element s of `starts`, times `state` if given."""
    ring, structure = steps.ring, steps.structure
    lanes = lane_count(structure, ring.modulus)
    if len(starts) > 2 * lanes:
        pieces = []
        for first in range(0, len(starts), lanes):
            part = slice(first, first + lanes)
            with portion(first / len(starts), min(1, part.stop / len(starts))):
                before = None if state is None else state[part]
                pieces.append(step_products(steps, starts[part], length, before))
        return pieces[0].like(np.concatenate([piece.data for piece in pieces], 1))
    parts = part_count(structure, lanes // len(starts), length)
    if parts == 1:
        for done, step in enumerate(steps.following(starts, length)):
            state = step.widened(structure.product) if state is None else step @ state
            report(done / length)
        return steps.identity(len(starts)) if state is None else state
    # Too few lanes: cut each product into parts that advance together.
    stride, rest = divmod(length, parts)
    offsets = ring.progression(0, parts)
    offsets = offsets if stride == 1 else ring.scale(offsets, stride)
    pieces_of = step_products(steps, ring.add(offsets[:, None], starts).ravel(), stride)
    product = _folded(steps, pieces_of, parts)
    state = product if state is None else product @ state
    if rest:
        state = step_products(steps, ring.add(starts, ring.encode([length - rest])), rest, state)
    return state


def part_count(structure: Structure, room: int, length: int) -> int:
    """Into how many parts to cut a product: at most `room`, and few enough to join cheaply."""
    if structure.product_terms >= DENSE_TERMS:
        length = min(length, length * structure.step_terms // structure.product_terms)
    return max(1, min(room, length))


def _folded(steps: StepMatrix, batch: MatrixBatch, parts: int) -> MatrixBatch:
    """For `parts` equal runs in `batch`, earliest first, the products across them."""
    ring, width = steps.ring, len(batch) // parts
    if batch.pattern.is_diagonal and width == 1:
        return batch.like(np.stack([ring.scan(row)[-1:] for row in batch.data]))
    entries = len(batch.data)
    if parts & (parts - 1) and batch.data.size * steps.structure.size <= _MOST_PADDED:
        # Pad with identities to a power of two, since each odd count costs one more call.
        missing = (1 << parts.bit_length()) - parts
        padding = steps.identity(missing * width).data
        batch, parts = batch.like(np.concatenate([batch.data, padding], 1)), parts + missing
    late: MatrixBatch | None = None
    while parts > 1:
        runs = batch.data.reshape(entries, parts, width)
        if parts % 2:
            last = batch.like(runs[:, -1])
            late = last if late is None else late @ last
        earlier, later = runs[:, : parts - 1 : 2], runs[:, 1::2]
        batch = batch.like(later.reshape(entries, -1)) @ batch.like(earlier.reshape(entries, -1))
        parts //= 2
    return batch if late is None else late @ batch


def step_vector(steps: StepMatrix, stops: list[int], vector: MatrixBatch) -> MatrixBatch:
    """A(n)...A(1) times one vector, for each of the rising `stops`.

    A step costs a few calls and one product an entry, so this suits large sparse matrices.
    """
    ring, pattern = steps.ring, steps.structure.step
    times = _row_products(ring, pattern)
    result, state = ring.empty((pattern.shape[0], len(stops))), vector.data[:, 0]
    stride = max(1, _ELEMENTS // 8 // (len(pattern.places) + 1))
    rows = (
        row
        for first in range(1, stops[-1] + 1, stride)
        for row in steps.at(
            ring.progression(first, min(first + stride, stops[-1] + 1))
        ).data.T.copy()
    )
    n = 0
    for column, stop in enumerate(stops):
        while n < stop:
            state, n = times(next(rows), state), n + 1
            report(n / stops[-1])
        result[:, column] = state
    return vector.like(result)


def _row_products(ring: Residues, pattern: Pattern) -> Callable[[Array, Array], Array]:
    """The map (entries, vector) -> product. Short rows are padded to one width, others are full."""
    size = pattern.shape[0]
    counts = np.bincount(pattern.rows, minlength=size)
    width = min(
        {0, *counts.tolist()},
        key=lambda w: np.where(counts > w, size, _GATHERED_TERM * w).sum(),
    )
    short_rows, full_rows = np.flatnonzero(counts <= width), np.flatnonzero(counts > width)
    order = pattern.rows.argsort(kind="stable")
    rank = np.arange(width)[:, None]
    is_used = rank < counts[short_rows]
    short = order[np.where(is_used, (counts.cumsum() - counts)[short_rows] + rank, 0)]
    columns = np.where(is_used, pattern.columns[short], size)  # padding meets a last entry 0
    others = np.flatnonzero(counts[pattern.rows] > width)
    places = np.searchsorted(full_rows, pattern.rows[others]), pattern.columns[others]
    full, padded = ring.zeros((len(full_rows), size)), ring.zeros(size + 1)
    result = ring.zeros(size)

    def times(entries: Array, vector: Array) -> Array:
        padded[:size] = vector
        if width:
            terms = ring.mul(entries[short], padded[columns])
            while half := len(terms) // 2:
                ring.add(terms[:half], terms[-half:], terms[:half])
                terms = terms[:-half]
            result[short_rows] = terms[0]
        if len(full):
            full[places] = entries[others]
            result[full_rows] = ring.matmul(full, padded[:size, None])[:, 0]
        return result

    return times
