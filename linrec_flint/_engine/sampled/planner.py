"""The search for a plan mod m: method and block length, by the estimates of `cost_model`."""

import math
from collections.abc import Iterator
from typing import TypeVar

from ..._base import Cost, current, rank, timings
from .block_plans import FAR, BlockPlan, JobSize, PeriodPlan
from .cost_model import LEAST_BLOCK_SECONDS, CostModel, next_power_of_two, sampled_plans
from .structure import Structure

_LEAST_DOUBLING = 10 * timings.ARRAY_CALL  # the least seconds of one doubling, for each entry
_BASE_SAMPLES = 64  # more come sooner by doubling than by stepping
_STEPPED_CHUNK = 1 << 16  # entries of stepped blocks taken at once
_EXPANDED = 256  # a period whose block has at most this degree is multiplied out
_QUICK_EXPANSION = 10 * LEAST_BLOCK_SECONDS  # if that takes less, no other plan is sought

_Choice = TypeVar("_Choice", bound=BlockPlan | PeriodPlan)


def best_of(*choices: _Choice) -> _Choice:
    return min(choices, key=rank)


def best_block_plan(
    structure: Structure, job: JobSize, modulus: int, units_below: float = math.inf
) -> BlockPlan:
    """The best plan that the options allow, inverting only integers below `units_below`."""
    model, method = CostModel(structure, job, modulus), current().method
    best = _direct(model)
    if method != "strassen" and best.seconds < LEAST_BLOCK_SECONDS:
        return best
    stepped = best_of(best, *_stepped(model))
    if method == "naive" or (method == "auto" and stepped.seconds < 2 * LEAST_BLOCK_SECONDS):
        return stepped
    sampled = [choice for choice in _sampled(model) if choice.units <= units_below]
    return best_of(*sampled) if method == "strassen" and sampled else best_of(stepped, *sampled)


def _direct(model: CostModel) -> BlockPlan:
    """Each product on its own, with no blocks."""
    job = model.job
    seconds, memory, halving = model.closing(job.count, min(job.longest, FAR), job.total)
    memory += model.held + model.stepping_memory()
    return BlockPlan("naive", seconds + model.output, memory, job.longest + 1, halving, 1)


def _stepped(model: CostModel) -> Iterator[BlockPlan]:
    """Plans that take every step once."""
    job, rate, structure = model.job, model.rate, model.structure
    if job.vector:
        entries = len(structure.degrees)
        each = 8 * timings.ARRAY_CALL + entries * (rate.mul + rate.add) + model.horner
        memory = model.held + (3 * structure.size * entries**0.5 + (1 << 19)) * rate.size
        yield BlockPlan("walk", model.span * each + model.output, memory + 400 * entries, 1)
    if job.count == 1:
        return
    width = max(2, min(_STEPPED_CHUNK // model.entries, 8 * model.lanes))
    memory = model.stepping_memory() + 8 * min(width, model.span) * model.entries * rate.size
    balanced = next_power_of_two(max(2, math.isqrt(8 * model.span // job.count)))
    for block in {1, 4, balanced}:
        if block <= job.longest:
            blocks = model.span // block
            chunk = min(width, blocks)
            giants = blocks / chunk * model.stepping(chunk, block)
            giants += blocks * (model.product + model.entries * timings.GATHER / 4)
            yield model.block_plan(block, "naive", giants, memory, width)


def _sampled(model: CostModel) -> Iterator[BlockPlan]:
    """Plans with sampled blocks, from the longest block down to where they only get worse."""
    structure, span = model.structure, model.span
    slope, excess = structure.growth
    # Stepping r samples of r steps each must cost no more than a few doublings' overhead.
    room = min(_BASE_SAMPLES, math.sqrt(_LEAST_DOUBLING * model.entries / model.step))
    # Each number of samples is just under a power of two, so that its transforms are full.
    room = next_power_of_two(max(int(room), 8 * (excess + 1 + math.ceil(slope))))
    base = int((room - 1 - excess) / slope) if slope else room
    if 4 * base * room > span:
        base = max(1, math.isqrt(span // (16 * math.ceil(slope) + 16)))
    top = 0
    while (base << top + 1) * (structure.block_degree(base << top + 1) + 1) <= span:
        top += 1
    best = (True, math.inf, math.inf)
    for doublings in range(top, -1, -1):
        choices = list(sampled_plans(model, base, doublings))
        yield from choices
        score = min(map(rank, choices))
        if score[2] > 1.5 * best[2] and best[:2] <= score[:2] and doublings < top - 3:
            return
        best = min(best, score)


def best_period_plan(
    structure: Structure, job: JobSize, modulus: int, base: int, exponent: int, units_below: float
) -> PeriodPlan:
    """The plan that uses the period of the matrix mod base^exponent."""
    model = CostModel(structure, job._replace(vector=False), modulus)
    if base <= exponent or units_below < exponent:
        return _expanded_period(model, base, exponent)
    choices = []
    if base * max(1, structure.degree) <= _EXPANDED:
        choices.append(_expanded_period(model, base, exponent))
        if choices[0].seconds < _QUICK_EXPANSION:
            return choices[0]
    count = exponent * (2 * job.count + 1)
    total = float(min(base, FAR) * count) / 2
    folded = JobSize(count, exponent * base, base, total, intervals=True)
    inner = best_block_plan(structure, folded, modulus, units_below)
    return best_of(*choices, _doubled(model, base, exponent, inner, inner))


def _expanded_period(model: CostModel, base: int, exponent: int) -> PeriodPlan:
    """The plan that multiplies the first period out, as polynomials."""
    count, degree, rate = model.job.count, model.structure.degree, model.rate
    # A longer period leaves fewer coefficients to carry through every doubling.
    power = 1
    while power < exponent and base ** (power + 1) * max(1, degree) <= max(_EXPANDED, exponent):
        power += 1
    base, exponent = base**power, -(-exponent // power)
    length = base * degree + 1
    seconds = math.log2(base) * (3 * model.doubling_polynomials(length) + count * model.product)
    seconds += count * length * model.entries * rate.dot
    evaluating = min(1 << 20, 64 * count * (length + model.entries))
    memory = model.polynomial_memory(length) + evaluating * rate.size
    return _doubled(model, base, exponent, None, Cost(seconds, memory))


def _doubled(
    model: CostModel, base: int, exponent: int, inner: BlockPlan | None, first: BlockPlan | Cost
) -> PeriodPlan:
    """The plan that doubles a first period of that cost."""
    job, rate, start = model.job, model.rate, first.seconds
    each = job.count / 2 * (model.product + exponent * model.entries * rate.mul + timings.GATHER)
    length = 2 * exponent - 1
    shifts = 0 if inner or length == 1 else model.entries * rate.tree_values(exponent, exponent) / 3
    level = (
        model.doubling_polynomials(length)
        + shifts
        + each
        + 2 * model.batch_calls
        + 6 * timings.ARRAY_CALL
    )
    seconds = (
        start + (job.longest // base).bit_length() * level + model.output + 30 * timings.ARRAY_CALL
    )
    memory = first.memory + model.held + model.polynomial_memory(length)
    return PeriodPlan(seconds, memory, base, exponent, inner, start / seconds)
