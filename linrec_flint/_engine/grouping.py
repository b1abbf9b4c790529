"""One job for each group of indices, with the results put back in the caller's order."""

import bisect
from collections.abc import Callable, Sequence

import numpy as np

from .._base import Positions, as_positions, bounds
from .._numbers import Domain, Scalar

Compute = Callable[[Positions, Domain], list[Scalar]]


def piecewise(
    indices: Positions,
    domain: Domain,
    edges: Sequence[int],
    compute: Callable[[int, Positions, Domain], list[Scalar]],
) -> list[Scalar]:
    """Join the results of compute(i, ...) for the indices with edges[i-1] <= n < edges[i]."""
    if not len(indices):
        return []
    first, last = (bisect.bisect_right(edges, n) for n in bounds(indices))
    if first == last:
        return compute(first, indices, domain)
    array = as_positions(indices)
    pieces = first + np.searchsorted(np.array(edges[first:last], array.dtype), array, "right")
    return _by_label(indices, domain, pieces, compute)


def split_at(
    edge: int, below: Compute, above: Compute, indices: Positions, domain: Domain
) -> list[Scalar]:
    """Join the results of `below` for the indices under `edge` and of `above` for the rest."""
    return piecewise(indices, domain, [edge], lambda i, *part: (below, above)[i](*part))


def by_modulus(indices: Positions, domain: Domain, compute: Compute) -> list[Scalar]:
    """Join the results of `compute` for each distinct one of `domain.moduli`."""
    return _by_label(
        as_positions(indices),
        domain,
        as_positions(domain.moduli or ()),
        lambda m, part, _: compute(part, domain._replace(modulus=m, moduli=None)),
    )


def _by_label(
    indices: Positions,
    domain: Domain,
    labels: Positions,
    compute: Callable[[int, Positions, Domain], list[Scalar]],
) -> list[Scalar]:
    """Call `compute` for each label. In a range, equal labels must be neighbours."""
    labels = as_positions(labels)
    order = np.argsort(labels, kind="stable")
    results: list[Scalar] = [None] * len(indices)
    for places in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        label, inner = int(labels[places[0]]), domain
        if domain.moduli is not None:
            inner = domain._replace(moduli=tuple(domain.moduli[i] for i in places.tolist()))
        if isinstance(indices, range):
            span = slice(int(places[0]), int(places[-1]) + 1)
            results[span] = compute(label, indices[span], inner)
        else:
            values = compute(label, as_positions(indices[places]), inner)
            for place, value in zip(places.tolist(), values, strict=True):
                results[place] = value
    return results
