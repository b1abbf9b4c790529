"""The time and memory of each stage of a job mod m, from its sizes and the ring's rates."""

import math
from collections.abc import Iterator

from ..._base import MAX_UNINTERRUPTIBLE_SECONDS, current, timings
from ..._polys import HORNER_LENGTH
from ..._rings import ring_rates
from .batch import DENSE_TERMS
from .block_plans import FAR, BlockPlan, JobSize
from .halving import goes_by_equal_pieces
from .stepping import lane_count, part_count
from .structure import Structure

# No plan with blocks is quicker than this, with its planning.
LEAST_BLOCK_SECONDS: float = 300 * timings.ARRAY_CALL
# t threads pay if the transforms of one round take t^2 times this long.
_LEAST_SHARED_SECONDS = 3e-4
_SCALING = 0.8  # t threads are t to this power times as fast
_OVERHEAD = 1 << 18  # bytes of small arrays and objects


class CostModel:
    """The cost of each stage, for one matrix, ring and job.

    product      seconds to multiply two blocks
    apply        seconds to multiply the state, a matrix or a vector, by a block
    horner       seconds to evaluate A at one point
    step         seconds to go on to the next value of A, and multiply a block by it
    batch_calls  seconds for the calls in one product of batches, whatever their length
    output       seconds to hand over the results
    held         bytes that are in use throughout
    """

    def __init__(self, structure: Structure, job: JobSize, modulus: int) -> None:
        self.structure, self.job, self.modulus = structure, job, modulus
        self.rate = rate = ring_rates(modulus)
        self.lanes = lane_count(structure, modulus)
        self.entries = structure.product_entries
        self.state_entries = structure.size if job.vector else self.entries
        self.span = min(job.span, FAR)
        self.product = self._multiplication(structure.product_terms, self.entries)
        self.apply = (
            self._multiplication(self.entries, structure.size) if job.vector else self.product
        )
        self.horner = structure.degree_sum * (rate.mul + 2 * rate.add)
        if rate.is_fused:
            self.horner = structure.degree_sum * rate.horner
        elif (degree := structure.degree) > HORNER_LENGTH:  # `multipoint_values` has a quicker way
            each = degree * rate.dot + 3 * math.sqrt(degree) * (rate.mul + rate.add)
            self.horner = (len(structure.degrees) - structure.degrees.count(0)) * each
        self.step = self._multiplication(structure.step_terms, self.entries)
        self.step += structure.degree_sum * rate.add
        self.batch_calls = timings.ARRAY_CALL * (
            2 if rate.is_fused else 3 + min(structure.size, 12)
        )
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
        """Seconds for `terms` products that add up to `entries` sums."""
        rate = self.rate
        if rate.is_fused and terms < 4 * DENSE_TERMS:  # a sum is reduced once
            return (2 * terms + entries) / 3 * rate.mul
        if terms >= DENSE_TERMS and terms >= 4 * entries:
            return min(
                terms * (rate.mul + rate.add),
                5 * timings.ARRAY_CALL + terms * rate.dot + entries * rate.mul,
            )
        return terms * rate.mul + max(terms - entries / 2, 1) * rate.add

    def stepping(self, count: float, length: float) -> float:
        """`count` products of this length, by `step_products`."""
        structure = self.structure
        parts = part_count(structure, int(self.lanes / max(count, 1)), int(length))
        rounds = length / parts * max(1, count / self.lanes)
        start = min(length / parts, structure.degree + 1) * count * parts * self.horner
        calls_for_entries: float = structure.degree
        if length / parts <= 2 * structure.degree:  # too few steps for finite differences
            calls_for_entries = min(structure.degree, 4 * math.sqrt(structure.degree))
        calls = calls_for_entries + min(2 * structure.step_terms, 3 + structure.size)
        if self.rate.is_fused:
            calls = 1 + calls_for_entries / 2
        calls *= rounds * timings.ARRAY_CALL
        joining = count * (parts - 1) * self.product + (2 + math.log2(parts)) * self.batch_calls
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
        """Seconds and bytes for `ends` remainders, and whether evaluation beats stepping."""
        if longest < 1:
            return 0.0, 0.0, False
        rate, levels = self.rate, math.log2(longest) + 1
        stepped = self.stepping(ends, total / ends) + ends * self.apply
        if goes_by_equal_pieces(self.structure, self.modulus, ends):
            rounds = 1 + math.log(max(1, total / self.lanes), self.lanes / ends)
            stepped += rounds * (40 * self.batch_calls + 100 * timings.ARRAY_CALL)
        elif ends > levels / 2:
            each = (
                self.apply
                + self.horner * min(self.structure.degree + 1, levels / 4)
                + timings.GATHER
            )
            stepped += levels * (ends / 2 * each + (6 + levels / 2) * self.batch_calls)
        if ends < 4 or longest < 16 or current().method == "naive" or stepped < LEAST_BLOCK_SECONDS:
            return stepped, 0.0, False
        length = self.structure.block_degree(int(longest) // 2) + 1
        build = 2 * self.doubling_polynomials(length) + levels * self.doubling_polynomials(2)
        each, mean = self.apply + timings.GATHER, 2 * length * total / ends / longest
        values = self.entries * min(ends * mean * rate.horner, rate.tree_values(length, ends))
        if not rate.is_fused:  # short blocks take a pass for each term, and long ones matrices
            each += self.entries * min(HORNER_LENGTH, length / levels) * (rate.mul + rate.add)
            values += ends * math.sqrt(self.entries * mean) * 6 * rate.mul
            values += timings.ARRAY_CALL * 12 * math.sqrt(length)
        halved = build + values + levels * ends / 2 * each
        memory = self.polynomial_memory(length) + (ends * 2 * self.entries + (1 << 20)) * rate.size
        if halved < stepped and self.held + memory < current().max_memory:
            return halved, memory, True
        return stepped, 0.0, False

    def doubling_polynomials(self, length: int) -> float:
        """One `joined_blocks` that gives this many coefficients."""
        if length == 1:
            return self.product + self.batch_calls
        rate, size = self.rate, self.rate.cyclic_size(length)
        terms = self.structure.product_terms
        if rate.shares_transforms:
            products = (5 * self.entries + 1) * rate.transform(size) + terms * size * rate.mul
        else:
            products = (self.entries + terms) * rate.product(length)
        return products + 2 * length * rate.scan + (20 + 4 * self.entries) * timings.ARRAY_CALL

    def polynomial_memory(self, length: int) -> float:
        size = self.rate.cyclic_size(length)
        each = 2 * self.rate.spectrum(size) + 5 * length * self.rate.size
        terms = self.structure.product_terms * (length > 1)
        return (self.entries + 2) * each + self.rate.scratch(size) + 80 * terms + 400 * self.entries

    def block_plan(
        self, block: int, method: str, giants: float, memory: float, width: int
    ) -> BlockPlan:
        """The whole plan, given that its blocks take `giants` seconds to find."""
        job, blocks = self.job, self.span // block
        ends = job.count * (2 if job.intervals else 1)
        cuts = min(ends, blocks + 1)
        depth = math.log2(min(width, blocks) + 2)
        walks = cuts * (1 + math.log2(1 + blocks / cuts) / 2)
        if job.intervals:
            walks += job.count * (3 + math.log2(cuts))
        trees = walks * (self.apply + timings.GATHER * self.state_entries**0.5)
        trees += ends * 3 * timings.GATHER * (block > 1)  # to find each end's block and remainder
        trees += (blocks / width + 1) * depth * (2 * self.batch_calls + 6 * timings.ARRAY_CALL)
        closing, room, halving = self.closing(ends, block - 1, ends * (block - 1) / 2)
        seconds = giants + trees + closing + self.output
        memory = self.held + max(memory, room + self.stepping_memory())
        return BlockPlan(method, seconds, memory, block, halving, closing / seconds, width)


def next_power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def sampled_plans(model: CostModel, base: int, doublings: int) -> Iterator[BlockPlan]:
    """Plans that sample blocks of base 2^doublings steps, for each width and fan of chunks."""
    structure, rate, entries = model.structure, model.rate, model.entries
    block, varying = base << doublings, len(structure.varying)
    known, blocks = structure.block_degree(block) + 1, model.span // block
    least = next_power_of_two(2 * known)
    shared = rate.shares_transforms  # else each product pays for the transform of the kernel

    threads = 1 if rate.holds_objects else current().threads
    threads = max(
        1, min(threads, int(math.sqrt(varying * rate.transform(least) / _LEAST_SHARED_SECONDS)))
    )
    gain = math.pow(threads, _SCALING)

    def extension(known: int, width: int, fan: int) -> float:
        """One window to `fan` chunks, but for the kernels."""
        if shared:
            return varying * (1 + fan) * rate.transform(rate.cyclic_size(known + width - 1)) / gain
        whole, cut = divmod(varying * fan, threads)
        products = whole * rate.product(2 * known + width)
        return products + cut * rate.product(known + (known + width) // threads)

    doubling = model.stepping(structure.block_degree(base) + 1, base)
    doubling += doublings * ((8 * varying + 16) * timings.ARRAY_CALL + model.batch_calls)
    if doublings:
        last = shared * rate.transform(least) + known * (
            model.product + (2 * varying + 3) * rate.mul
        )
        last = last / gain + extension(known // 2, 3 * known // 2, 1)
        doubling += (1.9 if structure.growth[0] else doublings) * last
    tail = model.block_plan(block, "strassen", 0, 0, least)
    for size in (least, 2 * least, 4 * least):
        width = size - known + 1
        if not shared and blocks > known:  # chunks of one width
            width = -((known - blocks) // -((known - blocks) // width))
        width = max(known, min(width, blocks - known))
        chunks = max(0, -((known - blocks) // width))
        once = rate.transform(size) if shared else rate.product(2 * known + width)
        for fan in {max(1, min(chunks, f)) for f in (1, 4 if shared else threads)}:
            units, rounds = max(2 * known, known + fan * width), -(-chunks // fan)
            table = units * (2 * rate.scan / min(gain, 2) + 3 * rate.mul / gain)
            work = shared * min(chunks, fan) * once + rounds * varying * known * rate.mul
            work += blocks * (model.product + varying * rate.mul)
            memory = (varying + fan) * rate.spectrum(size) + threads * rate.scratch(size)
            elements = 4 * units + known * (entries + 2) + fan * width
            elements += 3 * entries * min(fan, threads) * width
            memory += elements * rate.size
            giants = table + doubling + work / gain + timings.FRESH_BYTE * memory / gain
            giants += chunks // fan * extension(known, width, fan)
            giants += extension(known, width, chunks % fan) if chunks % fan else 0
            giants += (
                -(-chunks // min(fan, threads))
                * threads
                * (math.log2(width) * 2 * model.batch_calls + 8 * varying * timings.ARRAY_CALL)
            )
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
                interruptible=not rate.holds_objects and once > MAX_UNINTERRUPTIBLE_SECONDS,
                units=units,
            )
        if chunks <= 1:
            return
