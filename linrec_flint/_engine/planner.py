"""From the sizes of a job mod m to a plan: method, block length, estimated time and memory.

These functions only compute. Limits, progress and the choice of method all use their estimates.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from .._options import current
from .._rings import Array, backend_for
from .batch import DENSE_TERMS
from .costs import CALL, FRESH_BYTE, GATHER, HUGE, Cost, rates
from .multipoint import HORNER
from .positions import Positions
from .stepping import lane_count, part_count
from .structure import Structure

_LEAST_GIANT = 300 * CALL  # no plan with blocks is quicker than this, with its planning
_LEAST_DOUBLING = 10 * CALL  # for each entry
_BASE_SAMPLES = 64  # more come sooner by doubling than by stepping
_STEPPED_CHUNK = 1 << 16  # entries of stepped blocks taken at once
_THREADED = 3e-4  # seconds of transforms in one round, times the square of the threads they repay
_SCALING = 0.8  # t threads are t to this power times as fast
_UNHEARD = 0.25  # seconds; a longer call into C runs on a thread, to leave Ctrl-C working
_EXPANDED = 256  # a period whose block has at most this degree is multiplied out
_OVERHEAD = 1 << 18  # bytes of small arrays and objects
_FAR = 1 << 400  # a longer job has the cost of this one: hopeless, and still within a float


class Job(NamedTuple):
    """`count` products within `span` steps; the `longest`, and the `total` of their lengths."""

    count: int  # type: ignore[assignment]
    span: int
    longest: int
    total: float
    vector: bool = False
    intervals: bool = False

    @classmethod
    def of_prefixes(cls, indices: Positions, vector: bool) -> "Job":
        last = int(indices[-1])
        mean = min(_FAR, (int(indices[len(indices) // 2]) + last) // 2)
        return cls(len(indices), last, last, float(mean * len(indices)), vector)

    @classmethod
    def of_intervals(cls, lo: Array, hi: Array) -> "Job":
        lengths = hi - lo
        longest = int(lengths.max())
        total = HUGE if longest > _FAR else float(lengths.astype(float).sum())
        return cls(len(lo), int(hi.max()) - int(lo.min()), longest, total, intervals=True)


class Plan(NamedTuple):
    """Giant steps over blocks, then remainders.

    method     how blocks are found: "naive" steps them, "strassen" samples them; "walk" has none
    width      blocks in a chunk; `fan` chunks come from each window of samples
    halving    remainders are closed by multipoint evaluation, not by stepping
    units      every positive integer below it must be a unit
    """

    method: str
    seconds: float
    memory: float
    block: int
    halving: bool = False
    closing_share: float = 0
    width: int = 1
    doublings: int = 0
    doubling_share: float = 0
    fan: int = 1
    threads: int = 1
    detached: bool = False
    units: int = 0


class Period(NamedTuple):
    """The modulus divides length^exponent. `inner` samples the first periods, if it is set."""

    seconds: float
    memory: float
    length: int
    exponent: int
    inner: Plan | None
    inner_share: float


_Choice = TypeVar("_Choice", bound=Plan | Period)


def rank(choice: Plan | Period | Cost) -> tuple[float, float]:
    """Lower is better: within the memory limit first, then soonest."""
    limits = current()
    if choice.seconds > limits.max_time:
        return math.inf, choice.seconds
    return max(choice.memory, limits.max_memory), choice.seconds


def better(*choices: _Choice) -> _Choice:
    return min(choices, key=rank)


class _Model:
    """The cost of each stage, for one matrix, ring and job."""

    def __init__(self, structure: Structure, job: Job, modulus: int) -> None:
        self.structure, self.job = structure, job
        self.rate = rate = rates(backend_for(modulus), modulus)
        self.lanes = lane_count(structure, modulus)
        self.entries = structure.product_entries
        self.state_entries = structure.size if job.vector else self.entries
        self.span = min(job.span, _FAR)
        self.product = self._multiplication(structure.product_terms, self.entries)
        self.apply = (
            self._multiplication(self.entries, structure.size) if job.vector else self.product
        )
        self.horner = structure.degree_sum * (rate.mul + 2 * rate.add)
        self.step = self._multiplication(structure.step_terms, self.entries)
        self.step += structure.degree_sum * rate.add
        self.level = CALL * (3 + min(structure.size, 12))  # the calls in one product of batches
        ends = job.count * (2 if job.intervals else 1)
        exported = job.count * (structure.size if job.vector else structure.size**2)
        self.output = exported * rate.export
        self.held = (
            _OVERHEAD
            + exported * (3 * rate.size + 48 + rate.bits // 7)
            + ends
            * (120 + (6 * self.state_entries + 3 * self.entries * (not job.vector)) * rate.size)
        )

    def _multiplication(self, terms: int, entries: int) -> float:
        rate = self.rate
        if terms >= DENSE_TERMS and terms >= 4 * entries:
            return min(
                terms * (rate.mul + rate.add), 5 * CALL + terms * rate.dot + entries * rate.mul
            )
        return terms * rate.mul + max(terms - entries / 2, 1) * rate.add

    def stepping(self, count: float, length: float) -> float:
        """`count` products of this length, by `advanced`."""
        structure = self.structure
        parts = part_count(structure, int(self.lanes / max(count, 1)), int(length))
        rounds = length / parts * max(1, count / self.lanes)
        start = min(length / parts, structure.degree + 1) * count * parts * self.horner
        calls = (
            rounds * CALL * (structure.degree + min(2 * structure.step_terms, 3 + structure.size))
        )
        joining = count * (parts - 1) * self.product + (2 + math.log2(parts)) * self.level
        return count * max(0, length - parts) * self.step + start + calls + joining

    def stepping_memory(self) -> float:
        structure = self.structure
        table = 4 * (structure.degree + 1) * len(structure.degrees)
        gathered = 3 * structure.step_terms * min(self.lanes, 1024) / self.lanes
        lanes = min(2 * self.lanes, max(self.span, self.job.total) + 1)
        return (lanes * (table + gathered + 6 * self.entries + 4) + 4 * structure.size**2) * (
            self.rate.size
        ) + 400 * (self.entries + min(structure.step_terms, 4 * self.entries))

    def closing(self, ends: int, longest: float, total: float) -> tuple[float, float, bool]:
        """Seconds and bytes for the remainders, and whether halved blocks win."""
        if longest < 1:
            return 0.0, 0.0, False
        rate, levels = self.rate, math.log2(longest) + 1
        stepped = self.stepping(ends, total / ends) + ends * self.apply
        if ends > levels / 2:
            each = self.apply + self.horner * min(self.structure.degree + 1, levels / 4) + GATHER
            stepped += levels * (ends / 2 * each + (6 + levels / 2) * self.level)
        if ends < 4 or longest < 16 or current().method == "naive" or stepped < _LEAST_GIANT:
            return stepped, 0.0, False
        length = self.structure.block_degree(int(longest) // 2) + 1
        build = 2 * self.doubling_polynomials(length) + levels * self.doubling_polynomials(2)
        each = (
            self.apply
            + self.entries * min(HORNER, length / levels) * (rate.mul + rate.add)
            + GATHER
        )
        mean = 2 * length * total / ends / longest
        values = self.entries * min(ends * mean * rate.dot, rate.tree_values(length, ends))
        values += ends * math.sqrt(self.entries * mean) * 6 * rate.mul
        halved = build + values + levels * ends / 2 * each + CALL * 12 * math.sqrt(length)
        memory = self.polynomial_memory(length) + (ends * 2 * self.entries + (1 << 20)) * rate.size
        if halved < stepped and self.held + memory < current().max_memory:
            return halved, memory, True
        return stepped, 0.0, False

    def doubling_polynomials(self, length: int) -> float:
        """One `joined` that gives this many coefficients."""
        if length == 1:
            return self.product + self.level
        rate, size = self.rate, _power_of_two(length)
        terms = self.structure.product_terms
        if rate.backend == "ntt":
            products = (5 * self.entries + 1) * rate.transform(size) + terms * size * rate.mul
        else:
            products = (self.entries + terms) * rate.product(length)
        return products + 2 * length * rate.scan + (20 + 4 * self.entries) * CALL

    def polynomial_memory(self, length: int) -> float:
        size = _power_of_two(length)
        each = 2 * self.rate.spectrum(size) + 5 * length * self.rate.size
        terms = self.structure.product_terms * (length > 1)
        return (self.entries + 2) * each + self.rate.scratch(size) + 80 * terms + 400 * self.entries

    def around(self, block: int, method: str, giants: float, memory: float, width: int) -> Plan:
        """The plan whose blocks cost `giants`, with the cost of using them and of the ends."""
        job, blocks = self.job, self.span // block
        ends = job.count * (2 if job.intervals else 1)
        cuts = min(ends, blocks + 1)
        depth = math.log2(min(width, blocks) + 2)
        walks = cuts * (1 + math.log2(1 + blocks / cuts) / 2)
        if job.intervals:
            walks += job.count * (3 + math.log2(cuts))
        trees = walks * (self.apply + GATHER * self.state_entries**0.5)
        trees += (blocks / width + 1) * depth * (2 * self.level + 6 * CALL)
        closing, room, halving = self.closing(ends, block - 1, ends * (block - 1) / 2)
        seconds = giants + trees + closing + self.output
        memory = self.held + max(memory, room + self.stepping_memory())
        return Plan(method, seconds, memory, block, halving, closing / seconds, width)


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def plan(structure: Structure, job: Job, modulus: int, units_below: float = math.inf) -> Plan:
    """The best plan that the options allow, inverting only integers below `units_below`."""
    model, method = _Model(structure, job, modulus), current().method
    best = _direct(model)
    if method != "strassen" and best.seconds < _LEAST_GIANT:
        return best
    stepped = better(best, *_stepped(model))
    if method == "naive" or (method == "auto" and stepped.seconds < 2 * _LEAST_GIANT):
        return stepped
    sampled = [choice for choice in _sampled(model) if choice.units <= units_below]
    return better(*sampled) if method == "strassen" and sampled else better(stepped, *sampled)


def _direct(model: _Model) -> Plan:
    """Each product on its own, with no blocks."""
    job = model.job
    seconds, memory, halving = model.closing(job.count, min(job.longest, _FAR), job.total)
    memory += model.held + model.stepping_memory()
    return Plan("naive", seconds + model.output, memory, job.longest + 1, halving, 1)


def _stepped(model: _Model) -> Iterator[Plan]:
    """Plans that take every step once."""
    job, rate, structure = model.job, model.rate, model.structure
    if job.vector:
        entries = len(structure.degrees)
        each = 8 * CALL + entries * (rate.mul + rate.add) + model.horner
        memory = model.held + (3 * structure.size * entries**0.5 + (1 << 19)) * rate.size
        yield Plan("walk", model.span * each + model.output, memory + 400 * entries, 1)
    if job.count == 1:
        return
    width = max(2, min(_STEPPED_CHUNK // model.entries, 8 * model.lanes))
    memory = model.stepping_memory() + 8 * min(width, model.span) * model.entries * rate.size
    balanced = _power_of_two(max(2, math.isqrt(8 * model.span // job.count)))
    for block in {1, 4, balanced}:
        if block <= job.longest:
            blocks = model.span // block
            chunk = min(width, blocks)
            giants = blocks / chunk * model.stepping(chunk, block)
            giants += blocks * (model.product + model.entries * GATHER / 4)
            yield model.around(block, "naive", giants, memory, width)


def _sampled(model: _Model) -> Iterator[Plan]:
    """Plans with sampled blocks, from the longest block down to where they only get worse."""
    structure, span = model.structure, model.span
    slope, excess = structure.growth
    # Stepping r samples of r steps each must cost no more than a few doublings' overhead.
    room = min(_BASE_SAMPLES, math.sqrt(_LEAST_DOUBLING * model.entries / model.step))
    # Each number of samples is just under a power of two, so that its transforms are full.
    room = _power_of_two(max(int(room), 8 * (excess + 1 + math.ceil(slope))))
    base = int((room - 1 - excess) / slope) if slope else room
    if 4 * base * room > span:
        base = max(1, math.isqrt(span // (16 * math.ceil(slope) + 16)))
    top = 0
    while (base << top + 1) * (structure.block_degree(base << top + 1) + 1) <= span:
        top += 1
    best = (math.inf, math.inf)
    for doublings in range(top, -1, -1):
        choices = list(_with_block(model, base, doublings))
        yield from choices
        score = min(map(rank, choices))
        if score[1] > 1.5 * best[1] and best[0] <= score[0] and doublings < top - 3:
            return
        best = min(best, score)


def _with_block(model: _Model, base: int, doublings: int) -> Iterator[Plan]:
    structure, rate, entries = model.structure, model.rate, model.entries
    block, varying = base << doublings, len(structure.varying)
    known, blocks = structure.block_degree(block) + 1, model.span // block
    least = _power_of_two(2 * known)
    shared = rate.backend == "ntt"  # FLINT has no transforms to share, and pays for the kernel's

    threads = 1 if rate.backend == "portable" else current().threads
    threads = max(1, min(threads, int(math.sqrt(varying * rate.transform(least) / _THREADED))))
    gain = math.pow(threads, _SCALING)

    def extension(known: int, width: int, fan: int) -> float:
        """One window to `fan` chunks, but for the kernels. Threads cut FLINT's products badly."""
        if shared:
            return varying * (1 + fan) * rate.transform(_power_of_two(known + width - 1)) / gain
        whole, cut = divmod(varying * fan, threads)
        products = whole * rate.product(2 * known + width)
        return products + cut * rate.product(2 * known + width // threads)

    doubling = model.stepping(structure.block_degree(base) + 1, base)
    doubling += doublings * ((8 * varying + 16) * CALL + model.level)
    if doublings:
        last = shared * rate.transform(least) + known * (
            model.product + (2 * varying + 3) * rate.mul
        )
        last = last / gain + extension(known // 2, 3 * known // 2, 1)
        doubling += (1.9 if structure.growth[0] else doublings) * last
    tail = model.around(block, "strassen", 0, 0, least)
    for size in (least, 2 * least, 4 * least):
        width = size - known + 1
        if not shared and blocks > known:  # chunks of one width, for each thread alike
            width = -((known - blocks) // (threads * -((known - blocks) // (threads * width))))
        width = max(known, min(width, blocks - known))
        chunks = max(0, -((known - blocks) // width))
        once = rate.transform(size) if shared else rate.product(2 * known + width)
        for fan in {max(1, min(chunks, f)) for f in ((1, 4) if shared else (threads,))}:
            units, rounds = max(2 * known, known + fan * width), -(-chunks // fan)
            table = units * (2 * rate.scan / min(gain, 2) + 3 * rate.mul / gain)
            work = shared * min(chunks, fan) * once + rounds * varying * known * rate.mul
            work += blocks * (model.product + varying * rate.mul)
            memory = (varying + fan) * rate.spectrum(size) + threads * rate.scratch(size)
            elements = 4 * units + known * (entries + 2) + fan * width * (3 * entries + 1)
            memory += elements * rate.size
            giants = table + doubling + work / gain + FRESH_BYTE * memory / gain
            giants += chunks // fan * extension(known, width, fan)
            giants += extension(known, width, chunks % fan) if chunks % fan else 0
            giants += rounds * threads * (math.log2(width) * 2 * model.level + 8 * varying * CALL)
            seconds = tail.seconds + giants
            yield tail._replace(
                seconds=seconds,
                memory=max(tail.memory, model.held + memory + model.stepping_memory()),
                closing_share=tail.closing_share * tail.seconds / seconds,
                width=width,
                doublings=doublings,
                doubling_share=(table + doubling) / giants,
                fan=fan,
                threads=threads,
                detached=rate.backend != "portable" and once > _UNHEARD,
                units=units,
            )
        if chunks <= 1:
            return


def period(
    structure: Structure, job: Job, modulus: int, base: int, exponent: int, units_below: float
) -> Period:
    """The plan that uses the period of the matrix mod base^exponent."""
    model = _Model(structure, job._replace(vector=False), modulus)
    rate, degree, inner = model.rate, max(1, structure.degree), None
    if base * degree <= _EXPANDED or base <= exponent or units_below < exponent:
        # A longer period leaves fewer coefficients to carry through every doubling.
        power = 1
        while power < exponent and base ** (power + 1) * degree <= max(_EXPANDED, exponent):
            power += 1
        base, exponent = base**power, -(-exponent // power)
        length = base * structure.degree + 1
        start = math.log2(base) * (
            3 * model.doubling_polynomials(length) + job.count * model.product
        )
        start += job.count * length * model.entries * rate.dot
        memory = model.polynomial_memory(length) + model.held + (1 << 20) * rate.size
    else:
        count = exponent * (2 * job.count + 1)
        total = float(min(base, _FAR) * count) / 2
        folded = Job(count, exponent * base, base, total, intervals=True)
        inner = plan(structure, folded, modulus, units_below)
        start, memory = inner.seconds, inner.memory + model.held
    each = job.count / 2 * (model.product + exponent * model.entries * rate.mul + GATHER)
    length = 2 * exponent - 1
    shifts = 0 if inner or length == 1 else model.entries * rate.tree_values(exponent, exponent) / 3
    level = model.doubling_polynomials(length) + shifts + each + 2 * model.level + 6 * CALL
    seconds = start + (job.longest // base).bit_length() * level + model.output + 30 * CALL
    memory += model.polynomial_memory(length)
    return Period(seconds, memory, base, exponent, inner, start / seconds)
