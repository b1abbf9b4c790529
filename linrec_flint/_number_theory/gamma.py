"""Morita's p-adic gamma function, from the products of units that binomials also need."""

from __future__ import annotations

from functools import partial

import numpy as np
from flint import fmpq

from .._base import (
    ANY_METHOD,
    Array,
    Cost,
    InputError,
    Plan,
    Route,
    UndefinedError,
    as_positions,
    brief,
    call_lists,
    choose,
    planned,
    ready,
    timings,
    together,
)
from .._engine import for_each_modulus, scattered
from .._inputs import Reader, is_iterable, read_list
from .._numbers import Domain, lowest_root, passes_as_prime, residue
from .._types import Elements, Integer, Integers, RealNumber
from .binomials import plan_unit_products
from .gamma_sweep import Entry, plan_gamma_sweep

_PLANS_PER_PRIME = 4  # the engine's plans in the products of units for one modulus
_LEAST_SWEPT = 4  # a sweep needs so many moduli for each distinct x, on average


@planned
def padic_gamma(x: RealNumber | Elements, *, mod: Integer | Integers) -> Plan[int | list[int]]:
    """Morita's gamma function mod a prime power p^e, at a rational with no p in its denominator.

    At an integer n >= 1, it is (-1)^n times the product of the numbers below n that are prime to
    p. It costs about sqrt(p) operations, times a power of e. A list of x shares that work, and
    one x at all primes up to B takes time quasi-linear in B.

    >>> from fractions import Fraction
    >>> padic_gamma(range(-2, 7), mod=25)
    [13, 1, 1, 24, 1, 23, 6, 1, 24]
    >>> padic_gamma(Fraction(1, 2), mod=13**3) ** 2 % 13**3  # a square root of -1
    2196
    >>> padic_gamma(Fraction(1, 2), mod=[5, 7, 11])
    [3, 6, 10]
    """
    if is_iterable(mod) and not is_iterable(x):
        mod = read_list(mod, "mod")
        x = [x] * len(mod)
    reader, is_list = Reader(), is_iterable(x)
    if is_list:
        call_lists().items["x"] = x = read_list(x, "x")
    points = reader.scalars(x, "x") if is_list else [reader.scalar(x, "x")]
    if reader.domain().ring not in ("rational", "float"):
        raise InputError(f"x must be an integer or a fraction, not in {reader.domain().describe()}")
    if mod is None:
        raise InputError("mod must be a power of a prime, which tells the function its p")
    domain = reader.domain(mod, None, len(points) if is_list else None)
    if domain.moduli is None:
        return _plan_values(points, domain).then(lambda values: values if is_list else values[0])
    powers = {modulus: _prime_power(modulus) for modulus in set(domain.moduli)}
    entries = [Entry(x, *powers[m]) for x, m in zip(points, domain.moduli, strict=True)]
    return _plan_entries(entries).then(list) if entries else ready([])


def _plan_entries(entries: list[Entry]) -> Plan[list[int]]:
    """The value mod the highest power of a prime gives those mod its lower powers."""
    highest = {(e.x, e.p): e for e in sorted(entries, key=lambda e: e.exponent)}

    def reduced(values: list[int]) -> list[int]:
        known = dict(zip(highest, values, strict=True))
        return [known[x, p] % p**exponent for x, p, exponent in entries]

    return choose(ROUTES, list(highest.values())).then(reduced)


def _by_modulus(entries: list[Entry]) -> Plan[list[int]]:
    """One job for each distinct modulus."""

    def plan_group(places: Array, single: Domain) -> Plan[list[int]]:
        return _plan_values([entries[i].x for i in places], single)

    moduli = tuple(p**exponent for _, p, exponent in entries)
    plan = for_each_modulus(as_positions(moduli), Domain("int", moduli=moduli), plan_group)
    return plan.then(list, Cost(len(set(moduli)) * _PLANS_PER_PRIME * timings.PLANNING))


def _by_sweep(entries: list[Entry]) -> Plan[list[int]] | None:
    """One sweep for each distinct x, if they are few. Small primes go by their modulus."""
    suits = np.array([entry.suits_a_sweep for entry in entries])
    groups = [np.flatnonzero(suits), np.flatnonzero(~suits)]
    swept, others = ([entries[i] for i in places] for places in groups)
    if not swept or len({entry.x for entry in swept}) * _LEAST_SWEPT > len(swept):
        return None
    plans = [plan_gamma_sweep(swept), _by_modulus(others) if others else ready([])]
    return together(plans).then(partial(scattered, len(entries), groups))


def _prime_power(modulus: int) -> tuple[int, int]:
    p, exponent = lowest_root(modulus)
    if modulus > 1 and not passes_as_prime(p):
        raise InputError(f"mod must be a power of a prime, and {brief(modulus)} is not")
    return p, exponent


def _plan_values(points: list[fmpq], domain: Domain) -> Plan[list[int]]:
    """Each x has the value of the nearest integer n that is congruent to it.

    With F(m) the product of the units up to m, that is (-1)^n F(n - 1) for n > 0, and
    (-1)^(m // p) / F(m) for n = -m.
    """
    modulus = domain.modulus or 1
    p, exponent = _prime_power(modulus)
    if modulus == 1:
        return ready([0] * len(points))
    for x in points:
        if x.q % p == 0:
            raise UndefinedError(
                f"the {brief(p)}-adic gamma function has no value at {brief(x)}: its denominator "
                f"is a multiple of {brief(p)}"
            )
    period = 8 if modulus == 4 else modulus  # mod 4, a shift by 4 changes the sign
    nearest = [(residue(x, period) + period // 2) % period - period // 2 for x in points]
    ends = sorted({n - 1 if n > 0 else -n for n in nearest})

    def values(products: list[int]) -> list[int]:
        units = dict(zip(ends, map(int, products), strict=True))
        return [
            (-1) ** (n % 2) * units[n - 1] % modulus
            if n > 0
            else pow((-1) ** (-n // p % 2) * units[-n], -1, modulus)
            for n in nearest
        ]

    cost = Cost(len(points) * (4 + min(exponent, p)) * timings.SCALAR_STEP)
    plan = plan_unit_products(ends, p, exponent).then(values, cost)
    return plan.named(f"the {brief(p)}-adic gamma function from {plan.name}")


ROUTES = (Route(_by_modulus, ANY_METHOD), Route(_by_sweep, ANY_METHOD))
