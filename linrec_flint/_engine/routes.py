"""The engine's door: a system, some indices and a domain go in, and values come out."""

from collections.abc import Sequence

from .._base import (
    Array,
    Positions,
    UndefinedError,
    as_integers,
    as_positions,
    bounds,
    brief,
    distinct,
)
from .._numbers import Domain, Scalar, integer_roots
from .._rings import Cost
from .denominators import division
from .lowering import to_integers, wanted_places
from .system import System
from .trees import Balls, Symbolic, covered, exact


def evaluate(
    system: System,
    indices: Positions,
    domain: Domain,
    vector: Sequence[Scalar] | None = None,
    rows: Sequence[int] | None = None,
    origin: int = 0,
) -> list[list[Scalar]]:
    """u(n) for u(0) = vector and u(n) = A(n) u(n-1) / q(n), at indices of at least 0.

    There is one list for each of `rows`, with a value for each index. Without a vector,
    u(0) is the identity and each entry of those rows has a list. Mod m, a value is the residue
    of the exact one. Messages call step n "index n + origin".
    """
    if not len(indices) or not system.size:
        return [[] for _ in wanted_places(system.size, vector, rows)]
    if system.denominator.degree != 0:
        _check_defined(system, [(0, bounds(indices)[1])], origin)
    lowered = None if domain.is_ball else to_integers(system, vector, rows)
    if lowered and domain.is_modular:
        return lowered.lifted(division.residues(lowered, indices, domain, origin).tolist())
    rising, selection = distinct(indices)
    stops = as_integers(rising)
    if lowered:
        lists = lowered.lifted(exact.values(lowered, stops))
    else:
        lists = _trees(domain)(system, vector, rows, stops[-1], stops[-1]).values(stops)
    if isinstance(selection, slice):
        return [values[selection] for values in lists]
    order = selection.tolist()
    return [[values[i] for i in order] for values in lists]


def evaluate_intervals(
    system: System, lo: Positions, hi: Positions, domain: Domain
) -> list[list[Scalar]]:
    """The product of steps lo+1 to hi, for each pair: one list for each entry, row by row."""
    if not len(lo):
        return [[] for _ in range(system.size**2)]
    starts, ends = as_positions(lo), as_positions(hi)
    if system.denominator.degree != 0:
        _check_defined(system, _pairs(starts, ends), 0)
    lowered = None if domain.is_ball else to_integers(system, None, None)
    if lowered and domain.is_modular:
        return lowered.lifted(division.interval_residues(lowered, starts, ends, domain).tolist())
    pairs = _pairs(starts, ends)
    if lowered:
        return lowered.lifted(exact.interval_values(lowered, pairs))
    last = max(abs(end) for pair in pairs for end in pair)
    return _trees(domain)(system, None, None, covered(pairs), last).interval_values(pairs)


def estimate(
    system: System, indices: Positions, domain: Domain, vector: Sequence[Scalar] | None = None
) -> Cost:
    """The cost of `evaluate`, for choosing between methods."""
    if not len(indices) or not system.size:
        return Cost(0.0, 0.0)
    lowered = None if domain.is_ball else to_integers(system, vector, None)
    if lowered and domain.is_modular:
        return division.estimate(lowered, indices, domain)
    stops = as_integers(distinct(indices)[0])
    if lowered:
        return exact.estimate(lowered, stops)
    return _trees(domain)(system, vector, None, stops[-1], stops[-1]).cost(len(stops))


def _trees(domain: Domain) -> type[Balls | Symbolic]:
    return Balls if domain.is_ball else Symbolic


def _pairs(lo: Array, hi: Array) -> list[tuple[int, int]]:
    return list(zip(lo.tolist(), hi.tolist(), strict=True))


def _check_defined(system: System, pairs: list[tuple[int, int]], origin: int) -> None:
    """Raise an UndefinedError if the denominator vanishes in one of the intervals (lo, hi]."""
    q = system.denominator
    for root in integer_roots(q) if q else sorted(lo + 1 for lo, _ in pairs):
        if any(lo < root <= hi for lo, hi in pairs):
            raise UndefinedError(
                f"the value at index {brief(root + origin)} is undefined, and so are those after "
                "it: the leading coefficient is 0 there"
            )
