"""The public call. It reduces integers to pairs with 0 <= 2k <= n, and other tops to products."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from ..._base import InputError, Plan, Positions, as_positions, bounds, planned, ready, shifted_by
from ..._engine import System, for_each_index, plan_row, plan_zeros, scattered, split_at
from ..._inputs import (
    Indices,
    Reader,
    is_iterable,
    plan_at_points,
    read_indices,
    read_integer,
    read_list,
)
from ..._numbers import Domain, N, Scalar, as_values
from ..._rings import plan_results
from ..._types import Digits, Integer, Integers, Moduli, Point, Points, Value
from .residues import plan_binomials

_LEAST_LINE = 500  # pairs with one top or one bottom; fewer do not repay the engine's plan
_LEAST_EXACT_COLUMN = 300  # for a smaller k, each exact value is quicker on its own
_STEPS_PER_PAIR = 8  # along that line, that take less time than one pair on its own


@planned
def binomial(
    n: Point | Points, k: Integer | Integers, *, mod: Moduli = None, digits: Digits = None
) -> Plan[Value | list[Value]]:
    """C(n, k) = n(n-1)...(n-k+1) / k! for a number or polynomial n, and 0 for k < 0.

    Either of n and k may be an iterable, or both, of one length. Mod m it takes about sqrt(k)
    operations at most, and about sqrt(p) log(n) if no prime factor of m is above p.

    >>> binomial(-4, 3), binomial(4, range(5)), binomial(10**18, 2**18, mod=2**4)
    (-20, [1, 4, 6, 4, 1], 9)
    >>> from fractions import Fraction
    >>> binomial(Fraction(1, 2), 3)
    Fraction(1, 16)
    """
    n, bottoms = read_list(n, "n") if isinstance(n, Iterator) else n, read_indices(k, "k", None)
    if digits is None and (tops := _integers(n)):
        return _of_integers(tops, bottoms, mod)
    return plan_at_points(_as_product, n, bottoms, Reader(), mod, digits, ("k", "n"))


def _integers(n: Any) -> Indices | None:
    try:
        return read_indices(n, "n", None)
    except TypeError:
        for item in n if is_iterable(n) else [n]:
            if isinstance(item, float) and item.is_integer():
                read_integer(item, "n")  # refuses one that may be a rounded integer
        return None


def _as_product(top: Scalar, bottoms: Positions, domain: Domain) -> Plan[list[Scalar]]:
    def from_nearer_end(k: int, inner: Domain) -> Plan[Scalar]:
        """With rising factors, which the gamma function can take at once."""
        k = min(k, int(top) - k)
        steps, system = range(k, k + 1), System.dense([[N + (top - k)]], N)
        plan = plan_zeros(steps, inner) if k < 0 else plan_row(system, steps, inner)
        return plan.then(lambda values: values[0])

    if domain.is_ball and isinstance(top, fmpq) and top.q == 1 and top >= 0:
        return for_each_index(bottoms, domain, from_nearer_end)
    return split_at(
        0, plan_zeros, partial(plan_row, System.dense([[-N + (top + 1)]], N)), bottoms, domain
    )


def _along_a_line(tops: Indices, bottoms: Indices, domain: Domain) -> Plan[list[Scalar]] | None:
    """One product along a row or a column of Pascal's triangle, if the pairs nearly fill it."""
    count = max(len(tops.values), len(bottoms.values))
    if tops.single == bottoms.single or count < _LEAST_LINE or domain.moduli:
        return None
    if tops.single:
        n, steps = int(tops.values[0]), as_positions(bottoms.values)
        if 0 <= n < 2 * bounds(steps)[1]:
            steps = as_positions(np.minimum(steps, shifted_by(-steps, n)))
        ratio = -N + (n + 1)
    else:
        k = int(bottoms.values[0])
        least = 0 if domain.is_modular else _LEAST_EXACT_COLUMN
        if k < least or bounds(tops.values)[0] < 0:
            return None
        steps, ratio = as_positions(shifted_by(tops.values, -k)), N + k
    if bounds(steps)[1] > _STEPS_PER_PAIR * count:
        return None
    along = partial(plan_row, System.dense([[ratio]], N))
    return plan_results(domain, partial(split_at, 0, plan_zeros, along, steps))


def _of_integers(tops: Indices, bottoms: Indices, mod: Any) -> Plan[Any]:
    shaped = bottoms if tops.single else tops
    count = len(shaped.values)
    if not bottoms.single and len(bottoms.values) != count:
        raise InputError(f"n has {count} values and k has {len(bottoms.values)}; they must pair up")
    domain = Reader().domain(mod, None, shaped.length)
    if line := _along_a_line(tops, bottoms, domain):
        return line.then(shaped.shape)
    columns = [[int(x) for x in i.values] * (count if i.single else 1) for i in (tops, bottoms)]

    places, pairs, negated = [], [], []
    for place, (top, bottom) in enumerate(zip(*columns, strict=True)):
        upper = top if top >= 0 else bottom - top - 1
        if 0 <= bottom <= upper:
            places.append(place)
            pairs.append((upper, min(bottom, upper - bottom)))
            if top < 0 and bottom % 2:
                negated.append(place)

    def results(values: list[Any]) -> Any:
        signed = scattered(count, [as_positions(places)], [list(map(int, values))])
        for place in negated:
            signed[place] = -signed[place]
        return shaped.shape(as_values(signed, domain) if negated else signed)

    if not pairs:
        return ready(results([]))
    return plan_binomials(pairs, domain.at_places(as_positions(places))).then(results)
