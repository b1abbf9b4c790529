"""The p-adic gamma function G at a few points, for many primes at once.

For x + a = p t with 0 <= a < p, the functional equation gives G(x) = (-1)^a G(pt) / (x)_a, and the
rising factorials (x)_a are one sweep. The k-th Taylor coefficient of G at 0 has a valuation of at
least -k/p - k/(p-1). So for p > 4e, G(pt) mod p^e is a polynomial in t of degree below e. It is
interpolated from t = -h, ..., h for h = e // 2, where G(pj) = (-1)^j (pj-1)! / (p^(j-1) (j-1)!) for
j > 0, and G(-pj) = 1 / G(pj). Those factorials are the other sweep.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from .._base import Array, Cost, Plan, as_positions, timings, together
from .._engine import System, plan_row, scattered
from .._numbers import Domain, N, residue


class Entry(NamedTuple):
    """One value that is wanted: G(x) mod p^exponent."""

    x: fmpq
    p: int
    exponent: int

    @property
    def suits_a_sweep(self) -> bool:
        return self.p > 4 * self.exponent and self.x.q % self.p != 0


def plan_gamma_sweep(entries: Sequence[Entry]) -> Plan[list[int]]:
    """All entries must suit a sweep. It takes one for each distinct x, and one for factorials."""
    shifts = [residue(-x, p) for x, p, _ in entries]
    places: dict[fmpq, list[int]] = {}
    for i, entry in enumerate(entries):
        places.setdefault(entry.x, []).append(i)
    groups: list[Array] = [as_positions(own) for own in places.values()]
    sweeps = [
        _plan_rising(x, [(shifts[i], entries[i].p ** entries[i].exponent) for i in own])
        for x, own in places.items()
    ]
    rising = together(sweeps).then(partial(scattered, len(entries), groups))
    nodes = sorted({(p, e, j) for _, p, e in entries for j in range(1, e // 2 + 1)})
    factorials = _plan_rising(fmpq(1), [(p * j - 1, p ** (e + j - 1)) for p, e, j in nodes])

    def values(found: list[list[int]]) -> list[int]:
        known = dict(zip(nodes, found[1], strict=True))
        return [
            _at_multiple(residue((x + a) / p, p**e), p, e, known)
            * pow((-1) ** (a % 2) * product, -1, p**e)
            % p**e
            for (x, p, e), a, product in zip(entries, shifts, found[0], strict=True)
        ]

    seconds = sum(5 + 2 * e * e for _, _, e in entries) * timings.SCALAR_STEP
    plan = together([rising, factorials]).then(values, Cost(seconds))
    return plan.named(f"the p-adic gamma function from {plan.name}")


def _plan_rising(x: fmpq, pairs: list[tuple[int, int]]) -> Plan[list[int]]:
    """(x)_n mod m, for each pair (n, m)."""
    domain = Domain("int", moduli=tuple(m for _, m in pairs))
    return plan_row(System.dense([[N + (x - 1)]]), as_positions([n for n, _ in pairs]), domain)


def _at_multiple(t: int, p: int, e: int, factorials: dict[tuple[int, int, int], int]) -> int:
    """G(pt) mod p^e, by Newton's forward differences. `factorials[p, e, j]` is (pj-1)!."""
    modulus, h = p**e, e // 2
    above = [
        (-1) ** j * (factorials[p, e, j] // p ** (j - 1)) * pow(math.factorial(j - 1), -1, modulus)
        for j in range(1, h + 1)
    ]
    differences = [*(pow(value, -1, modulus) for value in reversed(above)), 1, *above]
    total = 0
    for k in range(e):
        total += math.comb(t + h, k) * differences[0]
        differences = [b - a for a, b in pairwise(differences)]
    return int(total % modulus)
