"""Work that has been priced and not yet done."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base import Array, Positions, portions
from .._engine import rank
from .._numbers import Domain, object_array
from .._rings import Cost
from .product import PowerProduct


class Plan(NamedTuple):
    """For a `Planner`, `run` gives an object array with one value for each index."""

    cost: Cost
    run: Callable[[], Array]


Planner: TypeAlias = Callable[[PowerProduct, Array, Domain], Plan]


def zeros(count: int) -> Plan:
    return Plan(Cost(0, 0), lambda: np.zeros(count, object))


def combined(plans: Sequence[Plan], merge: Callable[[list[Array]], Array]) -> Plan:
    """The plans one after another, and then `merge` of their results."""

    def run() -> Array:
        results = []
        for plan, share in zip(plans, portions(seconds), strict=True):
            with share:
                results.append(plan.run())
        return merge(results)

    seconds = [plan.cost.seconds for plan in plans]
    return Plan(Cost.of_all([Cost(0, 0), *(plan.cost for plan in plans)]), run)


def scattered(count: int, pieces: Sequence[tuple[Any, Plan]]) -> Plan:
    """`count` values: each plan fills the places that come with it, and the others are 0."""

    def merge(results: list[Array]) -> Array:
        values = np.zeros(count, object)
        for (places, _), result in zip(pieces, results, strict=True):
            values[places] = result
        return values

    return combined([plan for _, plan in pieces], merge)


def restricted(domain: Domain, places: Array) -> Domain:
    """The domain of the indices that `places` selects."""
    if domain.moduli is None:
        return domain
    return domain._replace(moduli=tuple(object_array(domain.moduli)[places].tolist()))


def cheapest(plans: Iterable[Plan]) -> Plan:
    return min(plans, key=lambda plan: rank(plan.cost))


def positions(indices: Array, domain: Domain) -> Positions:
    """Shaped indices as the engine likes them: a range, if they are consecutive."""
    first, last = int(indices[0]), int(indices[-1])
    consecutive = domain.moduli is None and last - first + 1 == len(indices)
    return range(first, last + 1) if consecutive else indices
