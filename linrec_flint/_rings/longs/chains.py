"""A matrix of integer polynomials, in the form in which the extension multiplies its values."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..._numbers import height_at
from .batches import Place


class Chain:
    """For products of values at consecutive points, none further from 0 than `reach` < 2^62.

    Coefficients come constant term first. The layout holds every place that a product can fill.
    On the diagonal, the product of a place that lies on no cycle is that of its own polynomial,
    so equal ones share a slot: a series' denominator is often an entry of its matrix too.
    """

    def __init__(self, size: int, entries: Mapping[Place, Sequence[int]], reach: int) -> None:
        given = {place: tuple(p) for place, p in entries.items()}
        polynomials = {p: i for i, p in enumerate(dict.fromkeys(given.values()))}
        numbers = {place: polynomials[p] for place, p in given.items()}
        heights = {p: height_at(p, max(1, reach)) for p in polynomials}
        row_sums = [0] * size
        for (row, _), p in given.items():
            row_sums[row] += heights[p]
        self.step_bits = max(row_sums).bit_length()  # a step adds no more to a product
        self.width = max(heights.values(), default=0).bit_length() // 64 + 1
        self.polynomials = max(1, len(polynomials))

        reached = np.eye(size, dtype=bool)
        for place in given:
            reached[place] = True
        for _ in range(size.bit_length()):
            reached = reached @ reached
        is_alone = (reached & reached.T).sum(1) == 1
        slots: dict[Place, int] = {}
        slot_of_key: dict[object, int] = {}  # by its polynomial if it is alone, or else its place
        first_places: list[Place] = []
        for i, j in np.argwhere(reached).tolist():
            key = given.get((i, i)) if i == j and is_alone[i] else f"{i},{j}"
            if key not in slot_of_key:
                slot_of_key[key] = len(first_places)
                first_places.append((i, j))
            slots[i, j] = slot_of_key[key]
        self.layout, self.slots = tuple(slots.items()), len(first_places)

        terms = [
            (out, numbers[i, t], slots[t, j])
            for out, (i, j) in enumerate(first_places)
            for t in range(size)
            if (i, t) in given and (t, j) in slots
        ]
        length = max([1, *map(len, polynomials)])
        coefficients = b"".join(
            c.to_bytes(8 * self.width, "little", signed=True)
            for p in polynomials or [()]
            for c in [0] * (length - len(p)) + list(p[::-1])
        )
        self.for_extension = (
            np.frombuffer(coefficients, np.uint64),
            length,
            self.width,
            np.array(terms, np.int64),
            np.array([i == j for i, j in first_places], np.int64),
        )
