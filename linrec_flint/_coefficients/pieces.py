"""Plans whose result is an object array with one coefficient for each index, and their pieces."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .._base import Array, Plan, Positions, ready, together
from .._engine import scattered
from .._numbers import Domain, object_array
from .product import PowerProduct

Planner: TypeAlias = Callable[[PowerProduct, Array, Domain], Plan[Array]]


def zeros(count: int) -> Plan[Array]:
    return ready(np.zeros(count, object))


def from_pieces(count: int, pieces: Sequence[tuple[Array, Plan[Array]]]) -> Plan[Array]:
    """`count` values: each plan fills the places that come with it, and the others are 0."""
    groups = [places for places, _ in pieces]
    plan = together([plan for _, plan in pieces])
    return plan.then(lambda results: object_array(scattered(count, groups, results)))


def engine_positions(indices: Array, domain: Domain) -> Positions:
    """Shaped indices as the engine likes them: a range, if they are consecutive."""
    first, last = int(indices[0]), int(indices[-1])
    consecutive = domain.moduli is None and last - first + 1 == len(indices)
    return range(first, last + 1) if consecutive else indices
