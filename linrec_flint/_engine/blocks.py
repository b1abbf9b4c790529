"""Giant steps: the blocks C(t) = A(tm + m)...A(tm + 1), from their samples (steps i and ii).

A block is a polynomial in t, but its coefficients are never formed. Its values at
t = 0, ..., D, for a degree of at most D, give the later ones by Lagrange's formula:

    C(x) = x(x-1)...(x-D) * sum over j of  C(j) * (-1)^(D-j) / (j! (D-j)!) * 1/(x-j)

The sum is a middle product with the kernel 1/i. The values at four times as many points,
multiplied in pairs, are the samples of the block of twice the length.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from .._progress import report
from .._rings import Array, Residues
from .batch import Batch
from .planner import Plan
from .stepping import Steps, advanced
from .threads import Map

_T = TypeVar("_T")

_PARALLEL = 1 << 13  # a shorter transform ends before another thread could start on it


class _Integers:
    """i!, 1/i! and 1/i at position i, for i below `count`. They must be units."""

    def __init__(self, ring: Residues, count: int, run: Map) -> None:
        integers = ring.progression(0, count)
        integers[:1] = ring.encode([1])
        rising, falling = run(ring.scan, [integers, integers[:0:-1]])
        self.factorials = rising[1:]
        scale = pow(int(ring.decode(rising[-1:])[0]), -1, ring.modulus)
        self.inverse_factorials = ring.scale(falling[::-1], scale)
        self.reciprocals = ring.mul(rising[:-1], self.inverse_factorials, integers)


class _Extension:
    """From any D+1 consecutive values of a block to the next `fan` chunks of `width` values.

    The kernels and factors depend on neither the entry nor the position, so all share them.
    """

    def __init__(
        self, steps: Steps, integers: _Integers, degree: int, width: int, fan: int, run: Map
    ) -> None:
        self._ring = ring = steps.ring
        self._varying, self._degree = steps.structure.varying, degree
        size = ring.cyclic_size(degree + width)
        self._run: Map = run if size >= _PARALLEL else map
        self._convolver = ring.convolver(size, degree + 1)
        self._spectra: list[Any] = [None] * len(self._varying)
        inverses = integers.inverse_factorials[: degree + 1]
        self._weights = ring.mul(inverses, inverses[::-1])
        odd = self._weights[(degree + 1) % 2 :: 2]
        odd[:] = ring.neg(odd)

        def prepare(chunk: int) -> tuple[Any, Array]:
            first = degree + 1 + chunk * width
            kernel = integers.reciprocals[first - degree : first + width]
            factors = ring.mul(
                integers.factorials[first : first + width],
                integers.inverse_factorials[first - degree - 1 :][:width],
            )
            return self._convolver.forward(kernel), factors

        # On threads, this overlaps with the first `load`.
        self._pending = self._run(prepare, range(fan))
        self._chunks: list[tuple[Any, Array]] = []

    def load(self, window: Batch) -> None:
        def transform(number: int) -> Any:
            weighted = self._ring.mul(window.data[self._varying[number]], self._weights)
            return self._convolver.forward(weighted, self._spectra[number])

        spectra = self._run(transform, range(len(self._varying)))
        self._chunks += self._pending
        self._pending, self._spectra, self._constants = (), list(spectra), window.data[:, :1].copy()

    def fill(self, chunk: int, out: Array, run: Map = map) -> None:
        """Write the first values of this chunk past the loaded window."""
        (kernel, factors), count = self._chunks[chunk], out.shape[1]

        def entry(number: int) -> None:
            row, pair = out[self._varying[number]], (self._spectra[number], kernel)
            self._convolver.backward([pair], self._degree, self._degree + count, row)
            self._ring.mul(row, factors[:count], row)

        if len(self._varying) < len(out):
            out[...] = self._constants
        list(run(entry, range(len(self._varying))))


def _samples(steps: Steps, plan: Plan, integers: _Integers, run: Map) -> Batch:
    """The first values of the plan's block, one more than its degree."""
    ring, structure, length = steps.ring, steps.structure, plan.block >> plan.doublings
    starts = ring.scale(ring.progression(0, structure.block_degree(length) + 1), length)
    samples = advanced(steps, starts, length)
    while length < plan.block:
        length *= 2
        known, wanted = len(samples), 2 * structure.block_degree(length) + 2
        values = samples.like(ring.empty((len(samples.data), wanted)))
        values[:known] = samples
        extension = _Extension(steps, integers, known - 1, wanted - known, 1, run)
        extension.load(samples)
        extension.fill(0, values.data[:, known:], run if wanted >= _PARALLEL else map)
        del extension
        samples = _paired(values, plan.threads if wanted >= _PARALLEL else 1, run)
        report(plan.doubling_share * length / plan.block)
    return samples


def _paired(values: Batch, pieces: int, run: Map) -> Batch:
    if pieces == 1:
        return values.paired()
    stride = 2 * -(-len(values) // (2 * pieces))
    parts = run(
        lambda first: values[first : first + stride].paired().data, range(0, len(values), stride)
    )
    return values.like(np.concatenate(list(parts), 1))


def sampled_chunks(
    steps: Steps, plan: Plan, count: int, digest: Callable[[Batch, int], _T], run: Map
) -> Iterator[tuple[int, int, _T]]:
    """Blocks 0 to count-1, in bounded memory: (first, stop, digest(those blocks, first))."""
    ring = steps.ring
    integers = _Integers(ring, plan.units, run if plan.units >= _PARALLEL else map)
    window = _samples(steps, plan, integers, run)
    known = done = len(window)
    yield 0, min(known, count), digest(window[:count], 0)
    if count <= known:
        return
    extension = _Extension(steps, integers, known - 1, plan.width, plan.fan, run)
    del integers
    values = window.like(ring.empty((len(window.data), plan.fan * plan.width)))

    def chunk(number: int) -> tuple[int, int, _T]:
        first = done + number * plan.width
        blocks = values[number * plan.width :][: min(plan.width, count - first)]
        extension.fill(number, blocks.data)
        return first, first + len(blocks), digest(blocks, first)

    while done < count:
        extension.load(window)
        yield from run(chunk, range(min(plan.fan, -((done - count) // plan.width))))
        done, window = done + len(values), values[len(values) - known :]
        report(plan.doubling_share + (1 - plan.doubling_share) * done / count)
