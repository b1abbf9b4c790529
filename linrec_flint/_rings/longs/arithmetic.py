"""Products and remainders for all nodes of a batch at once, on the threads of the options.

Each entry of a factor is transformed once, and each entry of a result comes back once. The
extension leaves short nodes to GMP. No call into it takes long, so Ctrl-C is heard between them.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import fmpz

from ..._base import Array, Pool, current, thread_pool, timings
from ..ntt import FIRST_PHASE, LINE_WORDS, SECOND_PHASE, instruction_set
from .batches import LENGTH, START, Batch, Layout, Place, packed_spans
from .binding import kernels
from .chains import Chain

_CUT_OPERAND, _SUM_SPECTRA, _JOIN_RESULT = range(3)  # these follow longs.h

_CALL_WORDS = 1 << 18  # of results, in one call into the extension
_CALL_SCRATCH = 1 << 23  # words; a node that needs more is done in stages
_SHARED_WORDS = 1 << 14  # of results; fewer are not worth waking a thread
_SHARED_SPECTRUM = 1 << 16  # words; nor is one node with a shorter transform
_TASKS_PER_THREAD = 4
_MOST_SHARES = 4096  # of one transform
_MEAN_SPECTRUM_RATIO, _SPECTRUM_RATIO = 3.5, 4.3  # its words over its integer's: mean and most
_LEAST_WORDS, _EXTRA_LAYERS = 64, 5  # the shortest transform, and the cost of cutting, in layers
_MEMORY_SHARE, _LEAST_BUDGET = 0.25, 1 << 16  # of the limit, and in bytes, for one product
_NO_WINDOWS = np.empty(0, np.int64)
_NO_BATCH = Batch(np.empty(0, np.uint64), np.empty((0, 0, 2), np.int64), ())

_open: ContextVar["LongArithmetic | None"] = ContextVar("linrec_flint.longs", default=None)


@contextmanager
def long_arithmetic() -> Iterator["LongArithmetic"]:
    """A block whose products share their threads and scratch space, even in blocks within it."""
    if outer := _open.get():
        yield outer
        return
    with thread_pool(current().threads, False) as pool:
        token = _open.set(arithmetic := LongArithmetic(pool))
        try:
            yield arithmetic
        finally:
            _open.reset(token)


def product_bytes(operands: int, results: int, bits: float) -> float:
    """The memory for one product of matrices with so many entries, and results of so many bits."""
    lanes = min(results, current().threads)
    return bits / 8 * (_SPECTRUM_RATIO * (operands + lanes) + operands / 2 + results)


def product_budget() -> float:
    """The memory that one product may take. A longer one is done in parts, and takes longer."""
    return max(_MEMORY_SHARE * current().max_memory, _LEAST_BUDGET)


def transform_seconds(bits: float) -> float:
    """For one transform in a product with so many bits, on one thread and at an average length."""
    words = bits / 64 + _LEAST_WORDS
    return _butterfly_seconds() * _MEAN_SPECTRUM_RATIO * words * (math.log2(words) + _EXTRA_LAYERS)


def _butterfly_seconds() -> float:
    share = timings.IFMA_SHARE if instruction_set() == "AVX-512 IFMA" else 1
    return share * timings.LONG_BUTTERFLY


class LongArithmetic:
    """The threads and the scratch space of a `long_arithmetic` block, and the work done on them."""

    def __init__(self, pool: Pool) -> None:
        self._pool, self._budget = pool, product_budget()
        self._extension, self._kernel, self._tables = kernels()
        self.butterfly = _butterfly_seconds() / timings.WORD_PRODUCT  # in GMP's products of words
        self._idle_scratch: list[Array] = []

    def product(
        self, left: Batch, right: Batch, window: tuple[Array, Array] | None = None
    ) -> Batch:
        """The matrix product for each node.

        A window (lo, hi) asks only for words lo[node] to hi[node] - 1, read as a signed number.
        That may be off by 1, mod 2^(64 (hi - lo)), unless lo is 0.
        """
        is_square = left is right
        terms, layout = _product_terms(left.layout, right.layout, 0 if is_square else left.slots)
        slots = 1 + max((slot for _, slot in layout), default=0)
        other = _NO_BATCH if is_square else right
        windows = _NO_WINDOWS if window is None else np.stack([window[0], window[1] - window[0]], 1)

        def job(nodes: slice) -> tuple[Any, ...]:
            operands = left.for_extension(nodes), other.for_extension(nodes)
            return self._kernel, self._tables, self.butterfly, terms, *operands, windows[nodes]

        out = _NO_BATCH._replace(spans=np.empty((left.nodes, slots, 2), np.int64))
        words, scratch, spectrum = self._lay_out(job(slice(None)), out)
        needed = scratch + (min(slots, self._pool.size) - 1) * spectrum + words
        if spectrum and 8 * needed > self._budget and left.nodes == 1 and window is None:
            return self._in_parts(left.matrix(), right.matrix())
        out = Batch(np.empty(words, np.uint64), out.spans, layout)

        def multiply(nodes: slice) -> None:
            space = self._take_scratch(scratch)
            self._extension.multiply_nodes(job(nodes), out.for_extension(nodes), space)
            self._idle_scratch.append(space)

        threads = self._pool.size
        is_uneven = out.nodes % threads and out.nodes < _TASKS_PER_THREAD * threads
        if scratch > _CALL_SCRATCH or (is_uneven and spectrum >= _SHARED_SPECTRUM):
            for nodes in (slice(i, i + 1) for i in range(out.nodes)):
                spare = out._replace(spans=out.spans[nodes].copy())  # `_lay_out` overwrites them
                _, _, spectrum = self._lay_out(job(nodes), spare)
                if spectrum:
                    self._in_stages(job(nodes), out.at(nodes), left.slots + other.slots, spectrum)
                else:
                    multiply(nodes)
        else:
            self._in_runs(multiply, out.spans[:, 0, START], words)
        return out

    def neighbour_products(self, level: Batch) -> Batch:
        """The next level of a product tree: each odd node times the one before it."""
        return self.product(level.at(slice(1, None, 2)), level.at(slice(0, None, 2)))

    def multiples(self, factors: Sequence[fmpz], x: fmpz) -> list[fmpz]:
        """Each of the factors times x."""
        column = Batch.of_entries(factors, 1)
        return self.product(column, Batch.of_entries([x], 1)).entries(len(factors), 1)

    def remainders(self, values: Batch, moduli: Batch) -> Batch:
        """Each entry mod the positive scalar of its node, by GMP: for short moduli."""
        if not values.slots:
            return values
        rooms, lengths = moduli.spans[:, :, LENGTH], values.lengths
        out = _blank(np.repeat(rooms, values.slots, 1), values.layout)
        scratch = int(2 * lengths.max() + rooms.max())

        def reduce(nodes: slice) -> None:
            batches = (batch.for_extension(nodes) for batch in (values, moduli, out))
            self._extension.reduce_nodes(self._tables, *batches, np.empty(scratch, np.uint64))

        work = lengths * values.slots
        self._in_runs(reduce, work.cumsum() - work, int(work.sum()))
        return out

    def chain_products(self, chain: Chain, ends: Array) -> Batch:
        """Node i is A(ends[i+1])...A(ends[i]+1). The time is quadratic in each gap."""
        rooms = np.diff(ends)[:, None] * chain.step_bits // 64 + 1
        out = _blank(np.repeat(rooms, chain.slots, 1), chain.layout)
        scratch = (chain.polynomials + 2 * chain.slots) * (int(rooms.max()) + chain.width + 2)

        def multiply(nodes: slice) -> None:
            own_ends, space = ends[nodes.start : nodes.stop + 1], np.empty(scratch, np.uint64)
            self._extension.chain_nodes(
                self._tables, chain.for_extension, own_ends, out.for_extension(nodes), space
            )

        self._in_runs(multiply, out.spans[:, 0, START], len(out.words))
        return out

    def _in_parts(self, left: dict[Place, fmpz], right: dict[Place, fmpz]) -> Batch:
        """A product that is past the budget: entry by entry, or by halves of the longer factor."""
        if len(left) == len(right) == 1:
            [((i, _), a)], [((_, j), b)] = left.items(), right.items()
            short, long = sorted((a, b), key=fmpz.bit_length)
            half = long.bit_length() // 2
            high = long >> half
            [total] = self.multiples([high], short)
            total = (total << half) + self.multiples([long - (high << half)], short)[0]
            return Batch.of_matrix({(i, j): total})
        sums: dict[Place, fmpz] = {}
        for ((i, inner), a), ((t, j), b) in itertools.product(left.items(), right.items()):
            if t == inner:
                sums[i, j] = sums.get((i, j), 0) + self.multiples([a], b)[0]
        return Batch.of_matrix(sums)

    def _lay_out(self, job: tuple[Any, ...], out: Batch) -> tuple[int, int, int]:
        """Fill `out.spans`. Give the words of all results, of the scratch space and of a spectrum.

        The last two are for the node that needs most scratch. No spectrum means that GMP takes it.
        """
        sizes: tuple[int, int, int] = self._extension.lay_out_products(job, out.for_extension())
        return sizes

    def _in_runs(self, work: Callable[[slice], None], starts: Array, words: int) -> None:
        """Call `work` on runs of nodes. The nodes before node i have starts[i] of the words."""
        runs, threads = 1 + words // _CALL_WORDS, self._pool.size
        if threads > 1 and words >= _SHARED_WORDS:
            runs = max(runs, min(_TASKS_PER_THREAD * threads, 2 * words // _SHARED_WORDS))
            runs += -runs % threads
        if runs == 1 or len(starts) == 1:
            return work(slice(0, len(starts)))
        half_node = words // len(starts) // 2
        cuts = np.searchsorted(starts, np.arange(1, runs) * words // runs - half_node).tolist()
        pairs = itertools.pairwise([0, *cuts, len(starts)])
        list(self._pool.map(work, [slice(a, b) for a, b in pairs if a < b]))

    def _in_stages(self, job: tuple[Any, ...], out: Batch, operands: int, spectrum: int) -> None:
        """One node, with each of its transforms in shares. A lane holds a result coming back."""
        threads = self._pool.size
        lanes = min(out.slots, threads)
        space = self._take_scratch((operands + lanes) * spectrum)
        stage = partial(self._extension.multiply_stage, job, out.for_extension(), space)

        def transform(kind: int, items: list[tuple[int, int]]) -> None:
            if len(items) % threads == 0 and spectrum <= _CALL_SCRATCH:
                phases, parts = [FIRST_PHASE | SECOND_PHASE], 1
            else:
                phases = [FIRST_PHASE, SECOND_PHASE]
                parts = min(_MOST_SHARES, threads * (1 + spectrum // _CALL_SCRATCH))
            for phase in phases:
                shares = [(kind, *item, (phase, i, parts)) for item in items for i in range(parts)]
                list(self._pool.map(stage, shares))

        transform(_CUT_OPERAND, [(i, 0) for i in range(operands)])
        for first in range(0, out.slots, lanes):
            results = [(i, i - first) for i in range(first, min(first + lanes, out.slots))]
            transform(_SUM_SPECTRA, results)
            list(self._pool.map(stage, [(_JOIN_RESULT, *item, (0, 0, 1)) for item in results]))
        self._idle_scratch.append(space)

    def _take_scratch(self, words: int) -> Array:
        """Used space if there is any, since the system takes long to hand over fresh pages."""
        while True:
            try:  # pop and append are atomic, so threads need no lock
                if len(space := self._idle_scratch.pop()) >= words:
                    return space
                del space
            except IndexError:
                block = np.empty(words + LINE_WORDS, np.uint64)
                return block[-(block.ctypes.data // 8) % LINE_WORDS :]


def _blank(rooms: Array, layout: Layout) -> Batch:
    return Batch(np.empty(rooms.sum(), np.uint64), packed_spans(rooms), layout)


@lru_cache(maxsize=64)
def _product_terms(left: Layout, right: Layout, offset: int) -> tuple[Array, Layout]:
    """The extension's terms, and the layout of their sums. `offset` is added to the right slots."""
    rows: dict[int, list[tuple[int, int]]] = {}
    for (t, j), b in right:
        rows.setdefault(t, []).append((j, b + offset))
    sums: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for (i, t), a in left:
        for j, b in rows.get(t, ()):
            sums.setdefault((i, j), []).append((a, b))
    slots: dict[tuple[tuple[int, int], ...], int] = {}
    layout = [
        (place, slots.setdefault(tuple(sorted(sums[place])), len(slots))) for place in sorted(sums)
    ]
    terms = [(slot, a, b) for pairs, slot in slots.items() for a, b in pairs]
    return np.array(terms, np.int64), tuple(layout)
