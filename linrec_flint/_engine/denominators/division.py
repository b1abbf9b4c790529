"""Residues of u(n) = A(n)...A(1) u(0) / q(n)...q(1): two products, and one division at the end.

This is the paper's lemma on denominators. The part of the modulus where that division is by a
non-unit goes to `nonunits`.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz

from ..._base import (
    Array,
    Positions,
    UndefinedError,
    as_positions,
    brief,
    check_limits,
    distinct,
    places_by_modulus,
    portion,
    portions,
)
from ..._numbers import Domain, shared_part
from ..._rings import Cost, chinese_remainder, residue_ring
from ..integer_matrix import IntegerMatrix
from ..lowering import UNIT, IntegerSystem
from ..modular import any_modulus, sweeps
from . import nonunits, ratios

_PRICED = 1 << 30  # steps; shorter denominators are done before the price of the rest would matter
_LIFTS = 4  # sweeps, each with twice the extra precision, before a modulus is taken on its own


def residues(system: IntegerSystem, indices: Positions, domain: Domain, origin: int) -> Array:
    """One row for each place, of its residues at the indices. Messages add `origin` to them."""
    if domain.modulus is None:
        assert domain.moduli is not None
        return _with_moduli(system, as_positions(indices).tolist(), domain, origin)
    rising, selection = distinct(indices)
    return _with_modulus(system, rising, domain.modulus, domain.inputs_are_residues, origin)[
        :, selection
    ]


def interval_residues(system: IntegerSystem, lo: Array, hi: Array, domain: Domain) -> Array:
    """The same for the products over intervals (lo, hi]."""
    result = np.empty((len(system.places), len(lo)), object)
    groups = places_by_modulus(domain.moduli or [domain.modulus or 1] * len(lo))
    scopes = portions([len(group) for group in groups.values()])
    for (modulus, group), scope in zip(groups.items(), scopes, strict=True):
        whole = _without_constants(system, modulus)
        with scope:
            if whole.is_integral:
                products = any_modulus.interval_products(
                    whole.matrix, lo[group], hi[group], modulus
                )
                result[:, group] = ratios.at_places(system, products)
                continue
            for i in group:
                a, b = int(lo[i]), int(hi[i])
                later, length = system.shifted(a), range(b - a, b - a + 1)
                result[:, i] = _with_modulus(later, length, modulus, domain.inputs_are_residues, a)[
                    :, 0
                ]
    return result


def estimate(system: IntegerSystem, indices: Positions, domain: Domain) -> Cost:
    """The cost of `residues`. Primes up to the last index are taken to divide a denominator."""
    if domain.modulus is None:
        assert domain.moduli is not None
        matrices = [system.matrix]
        matrices += [] if system.is_integral else [ratios.scalar_matrix(system.denominator)]
        wanted, vector = as_positions(indices).tolist(), system.vector is not None
        return Cost.of_all(
            [sweeps.estimate(matrix, wanted, domain.moduli, vector) for matrix in matrices]
        )
    rising, system = distinct(indices)[0], _without_constants(system, domain.modulus)
    shared = 1 if system.is_integral else nonunits.likely_part(system, rising, domain.modulus)
    costs = [ratios.estimate(system, rising, domain.modulus // shared)]
    return Cost.of_all(costs + ([nonunits.estimate(system, rising, shared)] if shared > 1 else []))


def _without_constants(system: IntegerSystem, modulus: int) -> IntegerSystem:
    """The same system mod m, with a constant denominator multiplied away if it is a unit."""
    if system.is_integral or len(system.denominator) != 1:
        return system
    if math.gcd(system.denominator[0] * system.divisor, modulus) != 1:
        return system
    step, start = pow(system.denominator[0], -1, modulus), pow(system.divisor, -1, modulus)
    entries = {place: tuple(c * step for c in p) for place, p in system.matrix.entries.items()}
    return system._replace(
        matrix=IntegerMatrix(system.matrix.size, entries).reduced(modulus),
        denominator=UNIT,
        vector=None if system.vector is None else [x * start % modulus for x in system.vector],
        divisor=1,
    )


def _with_modulus(
    system: IntegerSystem, indices: Positions, modulus: int, strict: bool, origin: int
) -> Array:
    system, last = _without_constants(system, modulus), int(indices[-1])
    if system.is_integral or modulus == 1:
        return ratios.numerators(system, indices, modulus)
    if last >= _PRICED:
        job = f"a product of {brief(last)} steps mod {brief(modulus)}"
        check_limits(job, *ratios.estimate(system, indices, modulus))
    share = ratios.denominator_share(system)
    with portion(0, share):
        below = ratios.denominators(system, indices, modulus)
    shared = shared_part(modulus, int(below[-1]))  # the last is a multiple of the others
    rest, parts = modulus // shared, []
    if shared > 1 and strict:
        first = next(i for i, x in enumerate(below.tolist()) if math.gcd(x, modulus) > 1)
        raise _not_determined(int(indices[first]) + origin, modulus)
    with portion(share, 1):
        for_shared, for_rest = portions([3 * (shared > 1), rest > 1])
        if shared > 1:
            with for_shared:
                parts.append((shared, nonunits.residues(system, indices, shared, origin)))
        if rest > 1:
            ring = residue_ring(rest)
            with for_rest:
                above = ring.encode(ratios.numerators(system, indices, rest))
            parts.append((rest, ring.decode(ring.mul(above, ring.invert(ring.encode(below))))))
    return chinese_remainder(parts)


def _with_moduli(system: IntegerSystem, indices: list[int], domain: Domain, origin: int) -> Array:
    assert domain.moduli is not None
    moduli = domain.moduli
    if system.is_integral:
        products = sweeps.sweep(system.matrix, indices, moduli, system.vector)
        return ratios.at_places(system, products)
    check_limits(
        f"a sweep over {len(moduli)} moduli", *estimate(system, as_positions(indices), domain)
    )
    share = ratios.denominator_share(system)
    with portion(0, share):
        found = _swept_denominators(system, indices, moduli, domain.inputs_are_residues, origin)
    result = np.empty((len(system.places), len(indices)), object)
    if found:
        working = [moduli[i] * common for i, (_, common) in found.items()]
        with portion(share, 1):
            wanted = [indices[i] for i in found]
            products = sweeps.sweep(system.matrix, wanted, working, system.vector)
        columns = ratios.at_places(system, products).T.tolist()
        for (i, (below, common)), above in zip(found.items(), columns, strict=True):
            if any(x % common for x in above):
                raise ratios.no_residue(indices[i] + origin, moduli[i])
            inverse = pow(below // common, -1, moduli[i])
            result[:, i] = [x // common * inverse % moduli[i] for x in above]
    for modulus, group in places_by_modulus(moduli).items():
        if left := [i for i in group if i not in found]:
            wanted_alone = as_positions([indices[i] for i in left])
            result[:, left] = residues(system, wanted_alone, Domain("int", modulus), origin)
    return result


def _swept_denominators(
    system: IntegerSystem, indices: list[int], moduli: Sequence[int], strict: bool, origin: int
) -> dict[int, tuple[int, int]]:
    """For each place where it is small: the denominator, and its part made of primes of m."""
    matrix, found = ratios.scalar_matrix(system.denominator), {}
    pending = dict(enumerate(moduli))
    for lift in range(_LIFTS):
        wanted, working = [indices[i] for i in pending], list(pending.values())
        values = sweeps.sweep(matrix, wanted, working, [system.divisor])[0, 0].tolist()
        for i, below in zip(list(pending), values, strict=True):
            common = int(fmpz(below).gcd(pending[i]))
            if pending[i] % (moduli[i] * common) == 0:
                found[i] = below, common
                del pending[i]
            elif strict:
                raise _not_determined(indices[i] + origin, moduli[i])
            else:
                pending[i] = moduli[i] * common ** (2 if lift else 1)
        if not pending:
            break
    return found


def _not_determined(index: int, modulus: int) -> UndefinedError:
    return UndefinedError(
        f"the way to index {brief(index)} divides by a non-unit mod {brief(modulus)}, so input "
        "known only mod that does not fix the value; give integers or rationals, and mod="
    )
