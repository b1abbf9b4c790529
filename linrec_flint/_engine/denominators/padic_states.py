"""The states of a system at any indices, from its blocks of 1, p, p^2, ... steps."""

from typing import NamedTuple

from ..._base import portions
from .padic_bases import Basis, rebased
from .padic_numbers import PadicContext, PadicMatrix


class _Level(NamedTuple):
    """The part of the way that is taken in blocks of one length.

    Each of `ends` is reached by a run of blocks. That starts from the index before it, or from
    the start of its period, whose state the next level gives.
    """

    basis: Basis | None
    ends: list[int]
    states: dict[int, PadicMatrix]  # those that need no higher level
    runs: dict[int, tuple[int, PadicMatrix]]  # for the others, the start of the run and its product


def level_count(last: int, p: int) -> int:
    """The number of digits of `last` in base p."""
    count = 1
    while last := last // p:
        count += 1
    return count


def padic_states(
    adic: PadicContext, block: PadicMatrix, lo: int, ends: list[int], start: PadicMatrix
) -> list[PadicMatrix]:
    """block(n)...block(lo + 1) times `start`, for each n of the distinct rising `ends`.

    On the way up, each level runs from `lo` to the end of its period. On the way down, it runs
    from the last whole period to each end.
    """
    p, levels = adic.p, []
    for scope in portions([1] * (level_count(ends[-1], p) + 1)):
        with scope:
            block, basis = rebased(adic, block)
            start = adic.times(adic.at(basis.into, lo), start) if basis else start
            edge = -(-lo // p) * p  # the end of the period that holds `lo`
            far = [n for n in ends if n >= edge + p]
            near = sorted({*ends[: len(ends) - len(far)], *[edge] * bool(far)} - {lo})
            pairs = list(zip([lo, *near], near, strict=False))
            pairs += [(max(a, n - n % p), n) for a, n in zip([0, *far], far, strict=False) if n % p]
            runs = {n: (a, run) for (a, n), run in zip(pairs, adic.runs(block, pairs), strict=True)}
            states = {lo: start}
            for n in near:
                before, run = runs.pop(n)
                states[n] = adic.times(run, states[before])
            levels.append(_Level(basis, ends, states, runs))
            if not far:
                break
            block, start = adic.period(block), states[edge]
            lo, ends = edge // p, sorted({n // p for n in far})
    upper: dict[int, PadicMatrix] = {}
    for basis, ends, states, runs in reversed(levels):
        states.update({t * p: state for t, state in upper.items()})
        for n, (before, run) in runs.items():
            states[n] = adic.times(run, states[before])
        upper = {
            n: adic.times(adic.at(basis.back, n), states[n]) if basis else states[n] for n in ends
        }
    return list(upper.values())
