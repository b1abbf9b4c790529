"""A question to the engine, with the facts about it that several routes need."""

from collections.abc import Sequence
from functools import cached_property

from .._base import Array, Positions, as_integers, bounds
from .._numbers import Domain, Scalar
from .lowering import IntegerSystem, to_integers, wanted_places
from .system import System


class Job:
    """u(n) for u(0) = vector and u(n) = A(n) u(n-1) / q(n), at each of `indices`.

    vector   None for the identity matrix
    rows     the wanted rows of u(n), or None for all
    origin   messages call step n "index n + origin"
    starts   if given, result i is the product of the steps after starts[i], up to indices[i]

    Without `starts` or a modulus for each, the indices are distinct and rise.
    """

    def __init__(
        self,
        system: System,
        indices: Positions,
        domain: Domain,
        vector: Sequence[Scalar] | None = None,
        rows: Sequence[int] | None = None,
        origin: int = 0,
        starts: Array | None = None,
    ) -> None:
        self.system, self.indices, self.domain = system, indices, domain
        self.vector, self.rows, self.origin, self.starts = vector, rows, origin, starts
        self.last = bounds(indices)[1]
        self.places = wanted_places(system.size, vector, rows)
        self.width = system.size if vector is None else 1

    @cached_property
    def lowered(self) -> IntegerSystem | None:
        """The same steps over the integers, unless a scalar is a ball or a polynomial."""
        return to_integers(self.system, self.vector, self.rows)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The interval (lo, hi] of the steps of each result."""
        assert self.starts is not None
        return list(zip(self.starts.tolist(), as_integers(self.indices), strict=True))

    @cached_property
    def steps(self) -> int:
        """The number of steps that at least one result needs."""
        if self.starts is None:
            return self.last
        total, reached = 0, int(self.starts.min())
        for lo, hi in sorted(self.pairs):
            total += max(0, hi - max(lo, reached))
            reached = max(reached, hi)
        return total

    @property
    def reach(self) -> int:
        """The greatest distance of a step from 0."""
        return self.last if self.starts is None else max(self.last, -int(self.starts.min()))
