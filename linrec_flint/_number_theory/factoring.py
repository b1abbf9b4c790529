"""Deterministic factoring: every "no factor" is proved by exhaustion, and every prime by that or
by FLINT's primality proof.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpz

from .._base import (
    FREE,
    MAX_UNINTERRUPTIBLE_SECONDS,
    Cost,
    LimitError,
    Plan,
    brief,
    check_limits,
    current,
    planned,
    portion,
)
from .._engine import needed_bound, next_bound, prime_powers, search_cost
from .._inputs import read_integer
from .._numbers import lowest_root, seems_prime
from .._rings import interruptible_is_prime, multiply_seconds
from .._types import Integer

# The seconds spent on a number whose whole search is past the limits. A composite short enough to
# be a product of five primes within reach of the long search gets that one.
_SHORT_SEARCH, _LONG_SEARCH = 0.4, 20
_LONG_BOUND = 1 << 46
_MOST_FOR_LONG_SEARCH = _LONG_BOUND**5
_CHEAP_BOUND = 1 << 8  # up to here, looking for factors is quicker than planning to
_PROOF_PRODUCTS = 6  # times the bits squared: the products of that length that a proof is worth


class Search(NamedTuple):
    """The number is root^power times `factors`, and no prime up to `bound` divides `root`."""

    factors: tuple[tuple[int, int], ...]
    root: int
    power: int = 1
    bound: int = 1

    @property
    def cofactor(self) -> int:
        return int(fmpz(self.root) ** self.power)


@planned
def factor(N: Integer) -> Plan[list[tuple[int, int]]]:
    """The sorted (prime, exponent) pairs of N >= 1, by deterministic steps alone.

    It takes about sqrt(p) operations mod N, for the second largest prime p, and a proof that the
    largest is prime. A `LimitError` or `KeyboardInterrupt` from it has the attributes `factors`
    (those found), `cofactor` (the rest of N) and `bound` (no prime up to it divides the cofactor).

    >>> factor(2**67 - 1)
    [(193707721, 1), (761838257287, 1)]
    """
    number = read_integer(N, "N", 1)
    return plan_search(number, number, "N").then(lambda found: list(found.factors))


@planned
def smallest_factor(N: Integer, *, bound: Integer | None = None) -> Plan[int | None]:
    """The least prime factor of N >= 1, or None, which proves that there is none up to `bound`.

    It takes about sqrt(B) operations mod N, for B the least of that factor, `bound` and sqrt(N).

    >>> [smallest_factor(2**67 - 1, bound=b) for b in (10**8, 10**9)]
    [None, 193707721]
    """
    number = read_integer(N, "N", 1)
    limit = number if bound is None else read_integer(bound, "bound", 0)
    plan = plan_search(number, limit, "N", first=True)
    return plan.then(lambda found: found.factors[0][0] if found.factors else None)


def plan_search(number: int, limit: int, name: str, first: bool = False) -> Plan[Search]:
    """Find the prime factors up to `limit` of the argument `name`, or at least the `first`.

    The price is that of finding none, or of the proof for a prime. Each stage is held against
    the limits as it comes.
    """
    job = f"searching {name} for prime factors up to {brief(needed_bound(number, limit))}"
    bound = search_cost(number, limit, current().method)
    if proof := _proof_cost(number, needed_bound(number, limit)):
        job, bound = f"proving that {name} is prime", proof
    return Plan(job, bound, lambda: _search(number, limit, name, first), FREE)


def _search(number: int, limit: int, name: str, first: bool) -> Search:
    state = Search((), number)
    try:
        for state in _stages(number, limit, name):
            if first and state.factors:
                break
    except (LimitError, KeyboardInterrupt) as error:
        _attach(error, state)
        if name == "N" and isinstance(error, LimitError):
            error.args = (
                f"{error}. By random methods, flint.fmpz(N).factor() would find the factors",
            )
        raise
    return state


def _stages(number: int, limit: int, name: str) -> Iterator[Search]:
    """The state of the search after each stage. A stage that shrinks the number plans anew."""
    method = current().method
    state, planned, reach = Search((), number), 0, _CHEAP_BOUND
    while state.bound < (target := needed_bound(state.root, limit)):
        if state.bound >= reach or (state.bound >= _CHEAP_BOUND and state.root != planned):
            if state.root != planned:
                root, exponent = lowest_root(state.root, state.bound)
                state = state._replace(root=root, power=state.power * exponent)
                target = needed_bound(state.root, limit)
                if state.bound >= target or _is_proved_prime(state.root, target, name):
                    break
            planned, reach = state.root, _affordable(state, target, name)
        bound = next_bound(state.bound, min(reach, target), method)
        with portion(math.sqrt(state.bound / target), math.sqrt(bound / target)):
            found = list(prime_powers(state.root, state.bound, bound, method))
        state = _without(state, found)._replace(bound=bound)
        yield state
    if 1 < state.root <= limit:
        yield _without(state, [(state.root, 1)])


def _proof_cost(root: int, target: int) -> Cost | None:
    """The cost of FLINT's proof, if `root` seems prime and a search up to `target` takes longer."""
    bits = root.bit_length()
    if current().method != "auto" or target <= _CHEAP_BOUND:
        return None
    seconds = _PROOF_PRODUCTS * bits**2 * multiply_seconds(bits) if bits > 64 else 0
    is_quicker = seconds < search_cost(root, target, "auto").seconds
    return Cost(seconds) if is_quicker and seems_prime(root) else None


def _is_proved_prime(root: int, target: int, name: str) -> bool:
    if (cost := _proof_cost(root, target)) is None:
        return False
    check_limits(f"proving that a factor of {name} of {root.bit_length()} bits is prime", *cost)
    if cost.seconds < MAX_UNINTERRUPTIBLE_SECONDS:
        return bool(fmpz(root).is_prime())
    return interruptible_is_prime(fmpz(root))


def _without(state: Search, found: list[tuple[int, int]]) -> Search:
    """`state`, with these prime powers moved from its root to its factors."""
    return state._replace(
        factors=(*state.factors, *((p, e * state.power) for p, e in found)),
        root=int(state.root // math.prod((fmpz(p) ** e for p, e in found), start=fmpz(1))),
    )


def _affordable(state: Search, target: int, name: str) -> int:
    """`target` if the limits allow it, else the end of a partial search not yet made."""
    limits = current()

    def fits(bound: int, seconds: float) -> bool:
        cost = search_cost(state.root, bound, limits.method)
        return cost.seconds <= seconds and cost.memory <= limits.max_memory

    if fits(target, limits.max_time):
        return target
    reach = state.bound
    while 4 * reach < target and fits(4 * reach, min(_SHORT_SEARCH, limits.max_time)):
        reach *= 4
    if reach > state.bound:
        return reach
    # One short stage at a time, since any factor makes the rest cheaper.
    reach = min(4 * reach, _LONG_BOUND)
    if (
        state.root < _MOST_FOR_LONG_SEARCH
        and state.bound < reach < target == math.isqrt(state.root)
        and fits(reach, min(_LONG_SEARCH, limits.max_time))
        and not seems_prime(state.root)
    ):
        return reach
    job = f"searching {name} for prime factors up to {brief(target)}"
    cost = search_cost(state.root, target, limits.method)
    check_limits(job, *cost)
    return target


def _attach(error: BaseException, state: Search) -> None:
    """Put what has been proved into the attributes and the message of `error`."""
    found = " * ".join(brief(p) + f"^{e}" * (e > 1) for p, e in state.factors)
    proved = (
        f"Factors found: {found or 'none'}. The cofactor {brief(state.cofactor)} has no prime "
        f"factor up to {brief(state.bound)}"
    )
    error.args = (f"{str(error) or 'interrupted'}. {proved}",)
    vars(error).update(factors=list(state.factors), cofactor=state.cofactor, bound=state.bound)
