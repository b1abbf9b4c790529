"""Giant steps: the blocks C(t) = A(tm + m)...A(tm + 1), from their samples (steps i and ii).

A block is a polynomial in t, but its coefficients are never formed. Its values at
t = 0, ..., D, for a degree of at most D, give the later ones by Lagrange's formula:

    C(x) = x(x-1)...(x-D) * sum over j of  C(j) * (-1)^(D-j) / (j! (D-j)!) * 1/(x-j)

The sum is a middle product with the kernel 1/i. The values at four times as many points,
multiplied in pairs, are the samples of the block of twice the length.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..._base import SERIAL, Array, Pool, report
from ..._rings import Convolver, Residues, ring_rates
from .batch import MatrixBatch
from .block_plans import BlockPlan
from .stepping import StepMatrix, step_products

_T = TypeVar("_T")

_LEAST_SHARED_BYTES = 1 << 18  # work on a shorter vector ends before another thread could start


def _pool_for(pool: Pool, ring: Residues, length: int) -> Pool:
    """The pool for transforms of this length. FLINT's take far longer than ours."""
    weight = ring.dtype.itemsize * (1 if ring_rates(ring.modulus).shares_transforms else 32)
    return pool if length * weight >= _LEAST_SHARED_BYTES else SERIAL


def _run_tasks(pool: Pool, task: Callable[[int, Pool], _T], count: int) -> list[_T]:
    """Tasks 0 to count-1: one to a thread while all threads get one; the rest share the pool."""
    even = count - count % pool.size
    results = list(pool.map(lambda number: task(number, SERIAL), range(even)))
    return results + [task(number, pool) for number in range(even, count)]


def _product(ring: Residues, a: Array, b: Array, pool: Pool, out: Array | None = None) -> Array:
    if pool is SERIAL or a.nbytes < 2 * _LEAST_SHARED_BYTES:
        return ring.mul(a, b, out)
    result = ring.empty(len(a)) if out is None else out
    pool.split(lambda part: ring.mul(a[part], b[part] if len(b) > 1 else b, result[part]), len(a))
    return result


class _FactorialTable:
    """i!, 1/i! and 1/i at position i, for i below `count`. They must be units."""

    def __init__(self, ring: Residues, count: int, pool: Pool) -> None:
        integers = ring.progression(0, count)
        integers[:1] = ring.encode([1])
        rising, falling = pool.map(ring.scan, [integers, integers[:0:-1]])
        self.factorials = rising[1:]
        scale = ring.encode([pow(int(ring.decode(rising[-1:])[0]), -1, ring.modulus)])
        self.inverse_factorials = _product(ring, falling[::-1], scale, pool)
        self.reciprocals = _product(ring, rising[:-1], self.inverse_factorials, pool, integers)


class _Extension:
    """From any D+1 consecutive values of a block to the next `fan` chunks of `width` values.

    The kernels and factors depend on neither the entry nor the position, so all share them.
    The first `window` of values comes with them, and the transforms borrow the memory of `largest`.
    """

    def __init__(
        self,
        steps: StepMatrix,
        integers: _FactorialTable,
        largest: Convolver,
        window: MatrixBatch,
        width: int,
        fan: int,
        pool: Pool,
    ) -> None:
        self._ring = ring = steps.ring
        self._degree = degree = len(window) - 1
        self._varying = steps.structure.varying
        self._convolver = largest.shorter(ring.cyclic_size(degree + width), degree + 1)
        self._spectra: list[Any] = [None] * len(self._varying)
        inverses = integers.inverse_factorials[: degree + 1]
        self._weights = _product(ring, inverses, inverses[::-1], pool)
        odd = self._weights[(degree + 1) % 2 :: 2]
        ring.sub(ring.zeros(1), odd, odd)

        def prepare(chunk: int, pool: Pool) -> Any:
            if chunk >= fan:  # the window's entries join the same round, so threads wait only once
                return self._transform(window, chunk - fan, pool)
            first = degree + 1 + chunk * width
            kernel = integers.reciprocals[first - degree : first + width]
            above = integers.factorials[first : first + width]
            below = integers.inverse_factorials[first - degree - 1 :][:width]
            return self._convolver.forward(kernel, None, pool), _product(ring, above, below, pool)

        prepared = _run_tasks(pool, prepare, fan + len(self._varying))
        self._chunks, self._spectra = prepared[:fan], prepared[fan:]
        self._constants = window.data[:, :1].copy()

    def load(self, window: MatrixBatch, pool: Pool) -> None:
        """Go on to a later window."""
        self._spectra = _run_tasks(pool, partial(self._transform, window), len(self._varying))

    def _transform(self, window: MatrixBatch, number: int, pool: Pool) -> Any:
        weighted = _product(self._ring, window.data[self._varying[number]], self._weights, pool)
        return self._convolver.forward(weighted, self._spectra[number], pool)

    def fill(self, chunk: int, out: Array, pool: Pool) -> None:
        """Write the first values of this chunk past the loaded window."""
        (kernel, factors), count = self._chunks[chunk], out.shape[1]

        def entry(number: int, pool: Pool) -> None:
            row, pair = out[self._varying[number]], (self._spectra[number], kernel)
            self._convolver.backward([pair], self._degree, self._degree + count, row, pool)
            _product(self._ring, row, factors[:count], pool, row)

        if len(self._varying) < len(out):
            out[...] = self._constants
        _run_tasks(pool, entry, len(self._varying))

    def release(self) -> None:
        """Leave the memory of the spectra to the next extension."""
        for spectrum in [*self._spectra, *(kernel for kernel, _ in self._chunks)]:
            self._convolver.release(spectrum)


def _samples(
    steps: StepMatrix,
    plan: BlockPlan,
    integers: _FactorialTable,
    largest: Convolver,
    room: Array,
    whole_pool: Pool,
) -> MatrixBatch:
    """The first values of the plan's block, one more than its degree. `room` is scratch."""
    ring, structure, length = steps.ring, steps.structure, plan.block >> plan.doublings
    starts = ring.scale(ring.progression(0, structure.block_degree(length) + 1), length)
    samples = step_products(steps, starts, length)
    while length < plan.block:
        length *= 2
        known, wanted = len(samples), 2 * structure.block_degree(length) + 2
        pool = _pool_for(whole_pool, ring, wanted)
        values = samples.like(room[: len(samples.data) * wanted].reshape(-1, wanted))
        values[:known] = samples
        extension = _Extension(steps, integers, largest, samples, wanted - known, 1, pool)
        extension.fill(0, values.data[:, known:], pool)
        extension.release()
        del extension
        samples = _paired(values, pool)
        report(plan.doubling_share * length / plan.block)
    return samples


def _paired(values: MatrixBatch, pool: Pool) -> MatrixBatch:
    if pool is SERIAL:
        return values.paired()
    parts = pool.split(lambda s: values[2 * s.start : 2 * s.stop].paired().data, len(values) // 2)
    return values.like(np.concatenate(parts, 1))


def sampled_chunks(
    steps: StepMatrix,
    plan: BlockPlan,
    count: int,
    digest: Callable[[MatrixBatch, int], _T],
    pool: Pool,
) -> Iterator[tuple[int, int, _T]]:
    """Blocks 0 to count-1, in bounded memory: (first, stop, digest(those blocks, first))."""
    ring = steps.ring

    def digested(blocks: MatrixBatch, first: int) -> list[tuple[int, int, _T]]:
        return pool.split(
            lambda s: (first + s.start, first + s.stop, digest(blocks[s], first + s.start)),
            min(len(blocks), count - first),
        )

    integers = _FactorialTable(ring, plan.units, pool)
    known = done = steps.structure.block_degree(plan.block) + 1
    entries, together = steps.structure.product_entries, min(plan.fan, plan.threads)
    largest = ring.convolver(ring.cyclic_size(known + max(known, plan.width - 1)), known)
    largest.reserve(len(steps.structure.varying) + plan.fan + pool.size)
    room = ring.empty(entries * max(2 * known, together * plan.width))
    window = _samples(steps, plan, integers, largest, room, pool)
    yield from digested(window, 0)
    if count <= known:
        return
    extension = _Extension(steps, integers, largest, window, plan.width, plan.fan, pool)
    del integers
    values = room[: entries * together * plan.width].reshape(entries, -1)

    def fill(first_chunk: int, number: int, pool: Pool) -> None:
        start = number * plan.width
        out = values[:, start : min(start + plan.width, count - done)]
        extension.fill(first_chunk + number, out, pool)

    while done < count:
        if done > known:
            extension.load(window, pool)
        chunks = min(plan.fan, -((done - count) // plan.width))
        for first_chunk in range(0, chunks, together):
            filled = min(together, chunks - first_chunk)
            _run_tasks(pool, partial(fill, first_chunk), filled)
            blocks = window.like(values[:, : filled * plan.width])
            yield from digested(blocks, done)
            done, window = done + len(blocks), blocks[len(blocks) - known :]
            report(plan.doubling_share + (1 - plan.doubling_share) * min(1, done / count))
