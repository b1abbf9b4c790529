"""Products with many factors p, in time polylogarithmic in their length.

Let the block H_k(t) of level k be the t-th product of p^k steps. Mod p^N it is a polynomial in t of
degree below N, as in `sampled.periodic`. H_(k+1)(t) is the product of a period of blocks,
H_k(pt - p + j) for j = 1, ..., p. Here each product gives up its common power of p, and with it as
many digits of precision. The digits of the index select which runs of which H_k to multiply.

The indices whose states are found so are the anchors. With a stride above 1, they are only the
multiples of that stride, and `padic_strides` takes single steps from there to the wanted indices.

The precision is tracked, so a result is proved. Call a system tame if the digits that a level costs
do not grow with p. Then the engine can multiply a whole period in about sqrt(p) operations. Order 1
is tame, and so, in the bases of `padic_bases`, are systems whose solutions have nearly integral
terms. Where the solutions gain factors p at a fractional rate, like (n/2)!, a balanced tree keeps
the loss to about log p. If another solution has far larger denominators than the wanted one, it
hides that at any short precision, and this method gives up.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from ..._base import (
    Array,
    Cost,
    Plan,
    Positions,
    as_positions,
    brief,
    check_limits,
    portions,
    rank,
    shifted_by,
    timings,
)
from ..._rings import multiply_seconds
from ..integer_matrix import IntegerMatrix
from ..lowering import IntegerSystem
from ..modular import plan_interval_products, plan_prefixes
from ..sampled import structure_of
from .denominator import Denominator
from .padic_bases import rebased
from .padic_numbers import PadicContext, PadicMatrix, PrecisionExhausted
from .padic_states import level_count, padic_states
from .padic_strides import Anchors, stepped_residues
from .ratios import no_residue

_MOST_BITS = 1 << 14  # of precision; a loss past this is not polylogarithmic
_LEAST_SAMPLED = 48  # a shorter period is multiplied out sooner than sampled
_PROBE_PRIME = 19  # what a level costs hardly depends on the prime, so this one tells
_LONGEST_PROBE = 0.05  # seconds; at a high order, planning would outlast the job's other routes
_LEAST_RUN = 32  # indices; fewer do not repay a stride
_LEAST_SCATTERED, _MOST_PRICED = 1 << 4, 1 << 9  # anchors that lie in periods of their own
_SAMPLED_STRIDE, _LONGEST_STRIDE = 1 << 8, 1 << 12


class _Job(NamedTuple):
    """The states at the rising `ends`, from the one at `lo`. Periods end at the multiples of p.

    loss   the digits that a level is likely to cost, or None if the system is not tame
    """

    system: IntegerSystem
    lo: int
    ends: Array
    p: int
    exponent: int
    loss: int | None

    @property
    def levels(self) -> int:
        return level_count(int(self.ends[-1]), self.p)

    def anchors(self, stride: int) -> Array:
        """The indices whose states are found by their digits."""
        floors = np.maximum(self.ends - self.ends % stride, self.lo)
        return np.asarray(floors[np.append(True, floors[1:] != floors[:-1])])


def plan_digits(
    system: IntegerSystem,
    indices: Positions,
    p: int,
    exponent: int,
    origin: int,
    rival_seconds: Callable[[], float],
) -> Plan[Array | None]:
    """One row for each place, mod p^exponent, from tries at ever higher precisions.

    `rival_seconds` gives the price of the best other route. The result is None once a further try
    would cost more than half of that.
    """
    # Move the indices so that a root of the denominator lies at 0, and so at the end of a period.
    lo = min((-root for root in _roots(system) if root <= 0), default=0)
    ends, degree = as_positions(shifted_by(indices, lo)), max(1, system.degree)
    loss = degree if system.matrix.size == 1 else degree + (degree + 1) // 2
    job = _Job(system.shifted(-lo), lo, ends, p, exponent, loss)
    stride, if_tame = _best_stride(job)
    price = if_tame
    # That loss is a guess. A probe repays itself only in a long job that this route may win.
    is_cheap = 0 < least_digits_seconds(system) <= min(_LONGEST_PROBE, if_tame.seconds / 3)
    if is_cheap and if_tame.seconds < rival_seconds():
        job = job._replace(loss=_level_loss(job.system))
        stride, price = _best_stride(job) if job.loss != loss else (stride, price)
    name = f"a product of {brief(int(indices[-1]))} steps by their digits in base {p}"

    def pole(place: int) -> Exception:
        return no_residue(int(indices[place]) + origin, p**exponent)

    def residues() -> Array | None:
        adic = first = _first_try(job, stride)
        while adic.precision <= max(4 * first.precision, _MOST_BITS / math.log2(p)):
            cost = _cost(job, stride, adic)
            if cost.seconds > price.seconds and cost.seconds > rival_seconds() / 2:
                break
            check_limits(f"{name}, to a precision of {adic.precision} digits,", *cost)
            try:
                result, missing = _attempt(job, stride, adic, pole)
                if not missing:
                    return result
                precision = adic.precision + missing + adic.precision // 4
                if adic is first:  # it may have had too few digits to change bases, and so lost all
                    precision = min(precision, 3 * adic.precision)
            except PrecisionExhausted:
                precision = 2 * adic.precision
            # Sampling divides by p only after a whole run, which loses too much unless it is tame.
            may_be_tame = system.matrix.size == 1 or precision < 6 * first.precision
            adic = _context(job, precision, adic.sampled and may_be_tame)
        return None

    # Whether a system that is not tame needs more tries, only the run can tell.
    return Plan(name, price, residues, None if job.loss is not None else min(if_tame, price))


def _best_stride(job: _Job) -> tuple[int, Cost]:
    """The stride whose first try is cheapest, and the cost of that try."""
    costs = [(stride, _cost(job, stride, _first_try(job, stride))) for stride in _strides(job)]
    return min(costs, key=lambda pair: rank(pair[1]))


def _roots(system: IntegerSystem) -> dict[int, int]:
    """The integer roots of the denominator, with their multiplicities."""
    return {int(root): count for root, count in fmpz_poly(list(system.denominator)).roots()}


def _level_loss(system: IntegerSystem) -> int | None:
    """The digits that the second level costs mod a small prime, if that looks tame."""
    degree = max(1, system.degree)
    if system.matrix.size == 1:
        return degree
    adic = PadicContext(_PROBE_PRIME, 6 * degree + 4, False)
    try:
        first = rebased(adic, adic.period(rebased(adic, _block(adic, system.matrix))[0]))[0]
        period = adic.period(first)
    except PrecisionExhausted:
        return None
    if period.valuation - _PROBE_PRIME * first.valuation > degree + 2:
        return None
    return max(degree, first.precision - rebased(adic, period)[0].precision)


def _strides(job: _Job) -> Iterator[int]:
    """A power of p spares the lowest levels their runs. Sampled runs may end anywhere."""
    yield 1
    if (count := len(job.ends)) >= _LEAST_RUN:
        powers = [job.p**k for k in range(1, level_count(_LONGEST_STRIDE, job.p))]
        for stride in powers + [_SAMPLED_STRIDE] * (job.p >= _LEAST_SAMPLED):
            if len(job.anchors(stride)) <= count // 2:
                yield stride


def _context(job: _Job, precision: int, may_sample: bool) -> PadicContext:
    """Sampling interpolates through `precision` points, which must differ mod p."""
    return PadicContext(job.p, precision, may_sample and job.p >= max(_LEAST_SAMPLED, precision))


def _first_try(job: _Job, stride: int) -> PadicContext:
    """The context with the precision that is likely to be enough."""
    system, p, levels, degree = job.system, job.p, job.levels, max(1, job.system.degree)
    precision = job.exponent
    if stride > 1:  # the worst of many strides passes a multiple of a high power of p
        precision += Denominator(system).valuation(p, stride) + degree * level_count(
            len(job.ends), p
        )
    if job.loss is None:
        return _context(job, precision + 2 + (2 * degree + p.bit_length()) * levels, False)
    # Only a whole period costs digits, unless the denominator has roots inside one.
    inside = len(system.denominator) - 1 - max(_roots(system).values(), default=0)
    precision += job.loss * (levels - 1) + inside
    if p < max(_LEAST_SAMPLED, precision):  # a small prime often divides by chance
        precision += 2 + 2 * job.loss
    return _context(job, precision, True)


def least_digits_seconds(system: IntegerSystem) -> float:
    """The time of `_level_loss`, which is about the least that this method takes."""
    size = system.matrix.size
    return 2 * _PROBE_PRIME * _factor_seconds(size) if size > 1 else 0


def _factor_seconds(size: int) -> float:
    """Python's share of one more factor in a product, with that of its denominator."""
    return (150 + 30 * size**2 + 4 * size**3) * timings.OBJECT_CALL


def _cost(job: _Job, stride: int, adic: PadicContext) -> Cost:
    """Of one `_attempt`: the single steps, and then the periods and the runs of each level."""
    system, p, levels, precision = job.system, job.p, job.levels, adic.precision
    size, bits, anchors = system.matrix.size, precision * math.log2(p), job.anchors(stride)
    count, span, overhead = len(anchors), int(anchors[-1] - anchors[0]), _factor_seconds(size)
    # The levels that have runs, with the number of their blocks that lie among the anchors.
    spans = {k: span // p**k + 1 for k in range(levels) if stride % p ** (k + 1)}
    runs = sum(min(count, blocks) for blocks in spans.values())
    stored = size**2 * (2 * (runs + count) + precision * (p.bit_length() + 8)) * (bits / 4 + 300)
    stored += len(job.ends) * (100 + 50 * len(system.places))
    entries = len(system.matrix.entries) * (2 + system.degree / 2) + 3 * size
    step = system.width * entries * (1 + bits / 500) * timings.OBJECT_CALL / 3
    seconds = (stride - 1) * (count * step + entries * timings.ARRAY_CALL)
    seconds += len(job.ends) * len(system.places) * 4 * timings.OBJECT_CALL + count * overhead / 4
    seconds += least_digits_seconds(system)
    if adic.sampled:
        periods = range(p, p * (precision + 1), p)
        period, memory = plan_prefixes(system.matrix, periods, p**precision).cost
        growth = math.sqrt(precision / max(1, system.degree))  # later blocks have higher degrees
        seconds += 2 * runs * overhead + period * (2 + (levels - 1) * growth)
        # Each level has fewer digits than the one below it.
        apart = sum(1 - k / levels for k in range(levels) if span // p**k > count * p // 4)
        if apart and count >= _LEAST_SCATTERED:
            seconds += apart * _scattered_seconds(system.matrix, anchors, adic)
        return Cost(seconds, max(memory, stored))  # each product streams
    terms = structure_of(system.matrix).product_terms + size**2
    shears = size + 3 * max(0, (job.loss or 0) - system.degree)  # their products, at each level
    for k in range(levels):
        # A coefficient of t^i in H_k is a multiple of p^(ki), and each level has fewer digits.
        share = 1 - k / (2 * levels)
        length = share * precision / (k + 1) + system.degree
        value = overhead + (terms + size**2 * length * (k > 0)) * multiply_seconds(share * bits)
        seconds += value * min(count * p // 2, spans[k] + p // 2) if k in spans else 0
        full = terms * multiply_seconds(2 * share * bits * length)
        if k == 0:  # the factors start short, and double on each level of their tree
            full *= min(1.0, 4 * system.degree / length)
        seconds += (p * (k < levels - 1) + shears) * (overhead + full)
    return Cost(seconds, stored)


def _scattered_seconds(matrix: IntegerMatrix, anchors: Array, adic: PadicContext) -> float:
    """The time of the products from the start of its period to each anchor, on the lowest level."""
    ends = anchors[:: 1 + len(anchors) // _MOST_PRICED].astype(object)
    lo, hi = as_positions(ends - ends % adic.p), as_positions(ends)
    plan = plan_interval_products(matrix, lo, hi, adic.p**adic.precision)
    return plan.cost.seconds * len(anchors) / len(ends)


def _attempt(
    job: _Job, stride: int, adic: PadicContext, pole: Callable[[int], Exception]
) -> tuple[Array, int]:
    """The residues, and how many more digits they need."""
    system, size, anchors = job.system, job.system.matrix.size, job.anchors(stride)
    identity = [[(int(i == j),) for j in range(size)] for i in range(size)]
    start = adic.exact(identity if system.vector is None else [[(x,)] for x in system.vector])
    for_above, for_below, for_steps = portions([size**2, 1, size**2 * (stride > 1)])
    with for_above:
        above = padic_states(adic, _block(adic, system.matrix), job.lo, anchors.tolist(), start)
    with for_below:
        block, start = adic.exact([[system.denominator]]), adic.exact([[(system.divisor,)]])
        below = padic_states(adic, block, job.lo, anchors.tolist(), start)
    with for_steps:
        found = Anchors(anchors, above, below)
        return stepped_residues(system, found, job.ends, job.p, job.exponent, pole)


def _block(adic: PadicContext, matrix: IntegerMatrix) -> PadicMatrix:
    size = range(matrix.size)
    return adic.exact([[matrix.entries.get((i, j), ()) for j in size] for i in size])
