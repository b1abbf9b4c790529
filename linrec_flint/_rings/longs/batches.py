"""Many matrices of long integers in one array of words."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpz

from ..._base import Array
from ..libflint import struct_address
from .binding import library

Place: TypeAlias = tuple[int, int]  # row and column
Layout: TypeAlias = tuple[tuple[Place, int], ...]  # the slot of each place that need not be 0

SCALAR: Layout = (((0, 0), 0),)
START, LENGTH = 0, 1  # in a span


class Batch(NamedTuple):
    """A matrix for each node, all with one layout. Places with equal entries may share a slot.

    `spans[node, slot]` is the start and the length of an integer in `words`, in two's complement
    and lowest word first. The length of 0 is 0.
    """

    words: Array
    spans: Array
    layout: Layout

    @classmethod
    def of_matrix(cls, entries: Mapping[Place, fmpz]) -> "Batch":
        """One node. Its layout leaves out the zeros, and holds equal entries once."""
        distinct: list[fmpz] = []
        latest: dict[tuple[int, int], int] = {}  # the slot with this length and these first bits
        layout = []
        for place, x in entries.items():
            if bits := x.bit_length():
                key = bits, int(x >> max(0, bits - 60))
                if key not in latest or distinct[latest[key]] != x:
                    latest[key] = len(distinct)
                    distinct.append(x)
                layout.append((place, latest[key]))
        spans = packed_spans(np.array([[x.bit_length() // 64 + 1 for x in distinct]], np.int64))
        words = np.empty(spans[:, :, LENGTH].sum(), np.uint64)
        address = words.ctypes.data
        for x, (start, length) in zip(distinct, spans[0].tolist(), strict=True):
            library().get_words(address + 8 * start, length, struct_address(x))
        return cls(words, spans, tuple(layout))

    @classmethod
    def of_entries(cls, entries: Sequence[fmpz], columns: int) -> "Batch":
        """One node, given row by row."""
        return cls.of_matrix({divmod(i, columns): x for i, x in enumerate(entries)})

    @classmethod
    def of_integers(cls, values: Array, layout: Layout = SCALAR) -> "Batch":
        """From values[node, slot], which are int64 or Python's integers."""
        if values.dtype != object:
            words = np.ascontiguousarray(values).reshape(-1).view(np.uint64)
            return cls(words, packed_spans(np.ones_like(values)), layout)
        parts = [
            x.to_bytes(x.bit_length() // 64 * 8 + 8, "little", signed=True) for x in values.flat
        ]
        lengths = np.fromiter(map(len, parts), np.int64, len(parts)).reshape(values.shape) // 8
        return cls(np.frombuffer(b"".join(parts), np.uint64), packed_spans(lengths), layout)

    @property
    def nodes(self) -> int:
        return len(self.spans)

    @property
    def slots(self) -> int:
        return int(self.spans.shape[1])

    @property
    def lengths(self) -> Array:
        """For each node, the words of its longest entry."""
        longest = np.zeros(self.nodes, np.int64)
        for slot in range(self.slots):  # NumPy is slow along a short axis
            np.maximum(longest, self.spans[:, slot, LENGTH], out=longest)
        return longest

    def at(self, nodes: slice | Array) -> "Batch":
        """These nodes. The words are shared."""
        return Batch(self.words, np.ascontiguousarray(self.spans[nodes]), self.layout)

    def diagonal(self, size: int) -> "Batch":
        """Scalars, as multiples of the identity matrix of this size."""
        return self._replace(layout=tuple(((i, i), 0) for i in range(size)))

    def shifted_down(self, words: Array) -> "Batch":
        """Each node over 2^(64 words[node]), to within 1. The words are shared."""
        dropped, spans = np.minimum(words[:, None], self.spans[:, :, LENGTH]), self.spans.copy()
        spans[:, :, START] += dropped
        spans[:, :, LENGTH] -= dropped
        return Batch(self.words, spans, self.layout)

    def matrix(self, node: int = 0) -> dict[Place, fmpz]:
        """The entries of one node, at the places of the layout."""
        values, address = [fmpz() for _ in range(self.slots)], self.words.ctypes.data
        for x, (start, length) in zip(values, self.spans[node].tolist(), strict=True):
            if length:
                library().set_words(struct_address(x), address + 8 * start, length)
        return {place: values[slot] for place, slot in self.layout}

    def entries(self, rows: int, columns: int) -> list[fmpz]:
        """The first node, row by row."""
        found = self.matrix()
        return [found.get(divmod(i, columns), fmpz(0)) for i in range(rows * columns)]

    def integers(self, slot: int) -> Array:
        """One slot of every node, as Python's integers."""
        starts, lengths = self.spans[:, slot].T
        if not lengths.any():
            return np.zeros(self.nodes, object)
        if lengths.max() == 1:
            lowest: Array = self.words.take(starts, mode="clip").view(np.int64) * lengths
            return lowest.astype(object)
        data, ends = self.words.tobytes(), (8 * (starts + lengths)).tolist()
        pairs = zip((8 * starts).tolist(), ends, strict=True)
        return np.array(
            [int.from_bytes(data[a:b], "little", signed=True) for a, b in pairs], object
        )

    def for_extension(self, nodes: slice = slice(None)) -> tuple[Array, Array, int]:
        return self.words, self.spans[nodes], self.slots


def packed_spans(lengths: Array) -> Array:
    """Spans of these lengths, one after the other."""
    spans = np.empty((*lengths.shape, 2), np.int64)
    spans[..., START], spans[..., LENGTH] = (
        lengths.cumsum().reshape(lengths.shape) - lengths,
        lengths,
    )
    return spans


def interleaved(batches: Sequence[Batch]) -> Batch:
    """The nodes of the batches in turn: the first of each, then the second of each, and so on."""
    slots_of = [dict(batch.layout) for batch in batches]
    keys = {
        place: tuple(slots.get(place) for slots in slots_of)
        for place in sorted(set().union(*slots_of))
    }
    distinct = {key: slot for slot, key in enumerate(dict.fromkeys(keys.values()))}
    spans, offset = np.zeros((batches[0].nodes, len(batches), len(distinct), 2), np.int64), 0
    for i, batch in enumerate(batches):
        for key, slot in distinct.items():
            if key[i] is not None:
                spans[:, i, slot, START] = batch.spans[:, key[i], START] + offset
                spans[:, i, slot, LENGTH] = batch.spans[:, key[i], LENGTH]
        offset += len(batch.words)
    return Batch(
        np.concatenate([batch.words for batch in batches]),
        spans.reshape(len(batches) * batches[0].nodes, len(distinct), 2),
        tuple((place, distinct[key]) for place, key in keys.items()),
    )
