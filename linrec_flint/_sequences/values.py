"""Lists of results, one for each index: splitting the indices, powers, and reduction."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np
from flint import acb, arb, fmpq, fmpq_poly

from .._domain import Domain, residue, to_ball
from .._engine.constant import constant_terms
from .._engine.positions import Positions, as_integers, as_positions, bounds
from .._errors import UndefinedError, brief
from .._scalars import Scalar

Compute = Callable[[Positions, Domain], list[Scalar]]

SECONDS_PER_STEP = 1e-6  # of one multiplication and addition of scalars in Python
_SMALL_EXPONENT = 64  # up to here an exact power costs less than a call to the engine


def exact(domain: Domain) -> Domain:
    """The domain that keeps all that is known of values made from inputs in `domain`."""
    rounded = domain.ring in ("float", "complex") or (domain.is_modular and not domain.strict)
    return Domain() if rounded else domain


def carrier(domain: Domain) -> Domain:
    """One domain in which the few first terms can be held, for results in `domain`."""
    if domain.strict and domain.moduli is not None:
        return domain._replace(modulus=math.lcm(*domain.moduli), moduli=None)
    return exact(domain)


def suited(domain: Domain, inputs: Domain) -> Domain:
    """`domain`, for a value that depends only on inputs in this other one."""
    return domain if inputs.strict or domain.ring == "fq" else domain.relaxed()


def as_values(scalars: Iterable[Scalar], domain: Domain) -> list[Scalar]:
    """`scalars` in the form that the engine returns for `domain`."""
    if domain.moduli is not None:
        return list(map(residue, scalars, domain.moduli))
    if domain.ring == "fq":
        return list(map(domain.reduce, scalars))
    if (modulus := domain.modulus) is not None:
        return [residue(x, modulus) for x in scalars]
    return list(map(to_ball, scalars) if domain.is_ball else scalars)


def as_scalars(values: Iterable[Scalar]) -> list[Scalar]:
    return [fmpq(x) if isinstance(x, int) else x for x in values]


def may_vanish(x: Scalar, domain: Domain) -> bool:
    """Whether `x` is 0 in `domain`, or is a ball that holds 0."""
    if isinstance(x, arb | acb):
        return bool(x.contains(0))
    with suppress(UndefinedError):
        return bool(domain.reduce(x) == 0)
    return False


def inverse(x: Scalar, domain: Domain) -> Scalar:
    """1/x, which in a strict domain must not depend on how x was lifted."""
    if (
        x == 0
        or (isinstance(x, fmpq_poly) and x.degree() > 0)
        or (isinstance(x, arb | acb) and x.contains(0))
    ):
        raise UndefinedError(f"the result needs a division by {brief(x)}, which has no inverse")
    result = 1 / x
    return domain.reduce(result) if domain.strict else result


def powers(x: Scalar, exponents: range, domain: Domain) -> list[Scalar]:
    """x^n in `domain`, for each n of a rising range."""

    def compute(piece: int, part: Positions, _: Domain) -> list[Scalar]:
        base, part = (x, part) if piece else (inverse(x, domain), negated(part))
        if bounds(part)[1] <= _SMALL_EXPONENT:
            return [domain.reduce(base**n) if n else fmpq(1) for n in as_integers(part)]
        return as_scalars(constant_terms([base], [fmpq(1)], part, domain))

    return [fmpq(1)] * len(exponents) if x == 1 else piecewise(exponents, domain, [0], compute)


def negated(indices: Positions) -> Positions:
    if isinstance(indices, range):
        return range(-indices.start, -indices.stop, -indices.step)
    return -indices


def piecewise(
    indices: Positions,
    domain: Domain,
    edges: Sequence[int],
    compute: Callable[[int, Positions, Domain], list[Scalar]],
) -> list[Scalar]:
    """Join the results of compute(i, ...) for the indices with edges[i-1] <= n < edges[i]."""
    if not len(indices):
        return []
    first, last = (bisect_right(edges, n) for n in bounds(indices))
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
