"""Residues mod an m whose primes all divide the denominator. There are four routes.

lifting   If the denominator holds p^v, work mod m p^v and cancel. Best while v is small.
counting  For order 1, the valuation and the unit of every term; see `valuations`.
digits    Products of p, p^2, ... steps as p-adic numbers, for far terms and runs; see `padic`.
exact     The exact value, reduced. It always works, in time quasi-linear in the index.
"""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ..._base import (
    ANY_METHOD,
    FAST,
    Array,
    Plan,
    Positions,
    Route,
    UndefinedError,
    as_integers,
    brief,
    cheapest,
    choose_if_any,
    current,
    timings,
    together,
)
from ..._numbers import residue
from ..._rings import chinese_remainder
from ..lowering import IntegerSystem
from ..modular import Modulus, Part, plan_quotients
from ..trees import plan_walk
from .denominator import Denominator
from .padic import least_digits_seconds, plan_digits
from .ratios import no_residue, plan_denominators, plan_numerators
from .valuations import plan_counting

_LIFTED_BITS = 1 << 16  # a longer working modulus never wins
_FORCED_BITS = 1 << 10  # up to here, method="strassen" lifts even if the exact value is quicker


class _PartJob(NamedTuple):
    """The job mod one factor of m, whose denominators hold about base^loss."""

    system: IntegerSystem
    indices: Positions
    origin: int
    part: Part
    loss: int
    exact: Plan[Array]

    @property
    def is_word_prime(self) -> bool:
        return self.part.is_prime and self.part.base < 1 << 64


def plan_nonunits(
    system: IntegerSystem, indices: Positions, modulus: int, origin: int
) -> Plan[Array]:
    """One row for each place, at distinct rising indices."""
    last, denominator = int(indices[-1]), Denominator(system)
    parts = Modulus.of(modulus).quick_parts(max(last, 1 << 10))
    losses = [max(1, denominator.valuation(part.base, last)) for part in parts]
    loss, worst = max(zip(losses, parts, strict=True))
    reason = (
        f"the way to index {brief(last + origin)} divides by {brief(worst.base)}, a factor of the "
        f"modulus, about {f'{brief(loss)} times' if loss > 1 else 'once'}"
    )
    exact = _exactly(system, indices, modulus, origin, reason)
    jobs = [
        _PartJob(system, indices, origin, *pair, exact) for pair in zip(parts, losses, strict=True)
    ]
    plans = [plan for job in jobs if (plan := choose_if_any(ROUTES, job))]
    if len(plans) < len(parts):
        return exact
    joined = together(plans).then(
        lambda values: chinese_remainder([(p.value, v) for p, v in zip(parts, values, strict=True)])
    )
    joined = joined.named(f"{reason}, and {joined.name}")
    if current().method == "strassen" and all(
        j.loss * j.part.base.bit_length() <= _FORCED_BITS for j in jobs
    ):
        return joined
    return cheapest([joined, exact])


def _by_lifting(job: _PartJob) -> Plan[Array] | None:
    system, indices, origin, part, loss, _ = job
    if loss * part.base.bit_length() > _LIFTED_BITS:
        return None
    return plan_quotients(
        partial(plan_numerators, system, indices),
        partial(plan_denominators, system, indices),
        part.value,
        part.base**loss,
        lambda i: no_residue(int(indices[i]) + origin, part.value),
    )


def _by_counting(job: _PartJob) -> Plan[Array] | None:
    if not job.is_word_prime or job.system.matrix.size > 1:
        return None
    return plan_counting(job.system, job.indices, *job.part[:2], job.origin)


def _by_digits(job: _PartJob) -> Plan[Array] | None:
    """If the digits run out at every precision that is worth trying, another route takes over."""
    system, indices, origin, (p, exponent, _), _, exact = job
    if not job.is_word_prime or p >= indices[-1]:
        return None
    if current().method == "auto" and exact.cost.seconds < least_digits_seconds(system):
        return None

    @cache
    def rival() -> Plan[Array]:
        return cheapest(filter(None, [_by_lifting(job), exact]))

    def rival_seconds() -> float:
        seconds, memory = rival().cost
        return seconds if memory <= current().max_memory else math.inf

    def or_by_rival(values: Array | None) -> Array:
        return rival().execute().astype(object) % p**exponent if values is None else values

    return plan_digits(system, indices, p, exponent, origin, rival_seconds).then(or_by_rival)


def _exactly(
    system: IntegerSystem, indices: Positions, modulus: int, origin: int, reason: str
) -> Plan[Array]:
    def reduced(columns: Iterator[list[fmpq]]) -> Array:
        result = np.empty((len(system.places), len(indices)), object)
        for i, column in enumerate(columns):
            try:
                result[:, i] = [residue(x, modulus) for x in column]
            except UndefinedError:
                raise no_residue(int(indices[i]) + origin, modulus) from None
        return result

    return plan_walk(system, as_integers(indices), False, f"{reason}, and ").then(reduced)


ROUTES = (
    Route(_by_counting, ["auto", "naive"]),
    Route(_by_lifting, ANY_METHOD, least_seconds=3 * timings.PLANNING),
    Route(_by_digits, FAST, least_seconds=30 * timings.PLANNING),
)
