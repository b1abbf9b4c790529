"""A job mod m, and the plans for it, as plain data."""

from typing import NamedTuple

from ..._base import Array, Positions, brief

FAR = 1 << 400  # a longer job has the cost of this one: hopeless, and still within a float


class JobSize(NamedTuple):
    """`count` products within `span` steps; the `longest`, and the `total` of their lengths.

    They may be wanted only times a `vector`, and start at step 1 unless they are `intervals`.
    """

    count: int  # type: ignore[assignment]
    span: int
    longest: int
    total: float
    vector: bool = False
    intervals: bool = False

    @classmethod
    def of_prefixes(cls, indices: Positions, vector: bool) -> "JobSize":
        last = int(indices[-1])
        mean = min(FAR, (int(indices[len(indices) // 2]) + last) // 2)
        return cls(len(indices), last, last, float(mean * len(indices)), vector)

    @classmethod
    def of_intervals(cls, lo: Array, hi: Array) -> "JobSize":
        lengths = hi - lo
        longest = int(lengths.max())
        total = 1e300 if longest > FAR else float(lengths.astype(float).sum())
        return cls(len(lo), int(hi.max()) - int(lo.min()), longest, total, intervals=True)


class BlockPlan(NamedTuple):
    """Giant steps over blocks, then remainders.

    method     how blocks are found: "naive" steps them, "strassen" samples them; "walk" has none
    block      steps in a block
    halving    remainders are closed by multipoint evaluation, not by stepping
    width      blocks in a chunk; `fan` chunks come from each window of samples
    doublings  a shorter block is sampled by stepping, and then doubled so many times
    units      every positive integer below it must be a unit

    The two shares are those stages' parts of the time, for reports of progress.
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
    interruptible: bool = False
    units: int = 0


class PeriodPlan(NamedTuple):
    """The modulus divides length^exponent. `inner` samples the first periods, if it is set."""

    seconds: float
    memory: float
    length: int
    exponent: int
    inner: BlockPlan | None
    inner_share: float


def method_in_words(plan: BlockPlan | PeriodPlan) -> str:
    if isinstance(plan, PeriodPlan):
        return f"by its period {brief(plan.length)}" if plan.length > 1 else "by repeated squaring"
    return "by baby and giant steps" if plan.method == "strassen" else "step by step"
