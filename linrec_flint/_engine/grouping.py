"""One job for each group of indices, with the results put back in the caller's order."""

import bisect
import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq

from .._base import (
    Array,
    Plan,
    Positions,
    as_integers,
    as_positions,
    bounds,
    one_by_one,
    ready,
    together,
)
from .._numbers import Domain, Scalar, as_values, object_array

PlanAt: TypeAlias = Callable[[Positions, Domain], Plan[list[Scalar]]]
_PlanPiece: TypeAlias = Callable[[int, Positions, Domain], Plan[list[Scalar]]]


def piecewise(
    indices: Positions, domain: Domain, edges: Sequence[int], plan_piece: _PlanPiece
) -> Plan[list[Scalar]]:
    """Join the plans plan_piece(i, ...) for the indices with edges[i-1] <= n < edges[i]."""
    if not len(indices):
        return ready([])
    first, last = (bisect.bisect_right(edges, n) for n in bounds(indices))
    if first == last:
        return plan_piece(first, indices, domain)
    array = as_positions(indices)
    pieces = first + np.searchsorted(np.array(edges[first:last], array.dtype), array, "right")
    groups = _groups(pieces)

    def own_indices(places: Array) -> Positions:
        if isinstance(indices, range):  # each piece of a range is a slice of it
            return indices[places[0] : places[-1] + 1]
        return as_positions(array[places])

    plans = [plan_piece(int(pieces[g[0]]), own_indices(g), domain.at_places(g)) for g in groups]
    return together(plans).then(partial(scattered, len(indices), groups))


def split_at(
    edge: int, below: PlanAt, above: PlanAt, indices: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    """Join the plans of `below` for the indices under `edge` and of `above` for the rest."""
    return piecewise(indices, domain, [edge], lambda i, *part: (below, above)[i](*part))


def by_label(
    indices: Positions, domain: Domain, labels: Array, plan_group: _PlanPiece
) -> Plan[list[Scalar]]:
    """Join the plans plan_group(label, ...) for the indices that have each distinct label."""
    array, groups = as_positions(indices), _groups(labels)

    def plan_job(i: int) -> Plan[list[Scalar]]:
        places = groups[i]
        own = as_positions(array[places])
        return plan_group(int(labels[places[0]]), own, domain.at_places(places))

    plan = one_by_one(plan_job, [array[places].max() for places in groups])
    return plan.then(partial(scattered, len(array), groups))


def by_modulus(indices: Positions, domain: Domain, plan_at: PlanAt) -> Plan[list[Scalar]]:
    """Join the plans of `plan_at` for each distinct one of `domain.moduli`."""
    array = as_positions(indices)

    def plan_group(places: Array, single: Domain) -> Plan[list[Scalar]]:
        return plan_at(as_positions(array[places]), single)

    return for_each_modulus(array, domain, plan_group)


def for_each_modulus(
    sizes: Array, domain: Domain, plan_group: Callable[[Array, Domain], Plan[Any]]
) -> Plan[list[Any]]:
    """`plan_group` gets the places of one of `domain.moduli`, and plans a value for each.

    The larger of two `sizes` belongs to the longer job.
    """
    moduli = domain.moduli or ()
    groups = _groups(as_positions(moduli))

    def plan_job(i: int) -> Plan[Any]:
        return plan_group(groups[i], domain.with_modulus(moduli[groups[i][0]]))

    plan = one_by_one(plan_job, [sizes[places[-1]] for places in groups])
    return plan.then(partial(scattered, len(sizes), groups))


def for_each_index(
    indices: Positions, domain: Domain, plan_one: Callable[[int, Domain], Plan[Scalar]]
) -> Plan[list[Scalar]]:
    """A job of its own for each index, in a domain with at most one modulus."""
    wanted = as_integers(indices)
    return one_by_one(lambda i: plan_one(wanted[i], domain.at_place(i)), wanted)


def plan_zeros(indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
    """The value 0 at each index."""
    return ready(as_values([fmpq(0)] * len(indices), domain))


def scattered(count: int, groups: Sequence[Array], results: Sequence[Any]) -> list[Any]:
    """`count` values: each result fills the places of its group, and the others are 0."""
    values = np.zeros(count, object)
    for places, result in zip(groups, results, strict=True):
        values[places] = object_array(result) if isinstance(result, list) else result
    return list(values.tolist())


def _groups(labels: Array) -> list[Array]:
    """The places of each distinct label, in rising order of both."""
    order = np.argsort(labels, kind="stable")
    cuts = [0, *(np.flatnonzero(np.diff(labels[order])) + 1).tolist(), len(order)]
    return [order[a:b] for a, b in itertools.pairwise(cuts)]
