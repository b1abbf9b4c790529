"""Floats and proved digits: ball arithmetic at rising precision until every value is settled."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

from flint import acb, arb

from .._base import InputError, LimitError, Plan, UndefinedError, brief, check_limits
from .._numbers import (
    Domain,
    Scalar,
    plan_under,
    precisely,
    private_precision,
    to_ball,
    working_bits,
    working_precision,
)
from .sizes import TREE_COPIES, capped, multiply_seconds

PlanIn: TypeAlias = Callable[[Domain], Plan[list[Scalar]]]
_Rounds: TypeAlias = Iterator[tuple[int, list[Any]]]

_GUARD_BITS = 96  # a product tree loses a few bits at each level
_DOUBLE_BITS = 53
_TIE_BITS = 256  # a ball this accurate that still meets two floats is most likely a tie
_ZERO_BITS = 1024  # how far past the cancellation seen a value must vanish to pass for 0
_MOST_FUTILE_ROUNDS = 4  # if so many rises in precision bring nothing, more will not help


def plan_results(domain: Domain, plan_in: PlanIn, by_engine: bool = False) -> Plan[list[Any]]:
    """The plan for the users' values in `domain`, from a function that plans them in any domain.

    For floats and digits, that is a ball domain at `working_bits`, and for a float that lies on a
    tie, the rationals. The price is that of the first precision. `by_engine` says that, for exact
    input, the plan leaves ball arithmetic to the engine, so `flint.ctx.prec` need not change.
    """
    if domain.ring == "int":
        return plan_in(domain)
    is_private = by_engine and threading.active_count() > 1  # it costs a little for each operation
    if domain.ring in ("float", "complex"):
        balls = Domain("acb" if domain.ring == "complex" else "arb")
        rounds = _rising(balls, plan_in, _DOUBLE_BITS, is_private)
        return rounds.then(partial(_floats, domain, plan_in))
    if not domain.is_ball:
        return plan_in(domain).then(domain.export_all)
    if domain.digits is not None:
        goal = domain.digits * 3322 // 1000 + 8  # a little over log2(10) bits a digit
        rounds = _rising(domain, plan_in, goal, is_private and domain.input_bits == 0)
        return rounds.then(partial(_with_digits, domain.digits, goal))
    bits = working_bits()

    def rounded(balls: list[Any]) -> list[Any]:
        if not _finite(balls):
            raise _unbounded()
        with working_precision(bits):
            return [+ball for ball in balls]

    return _balls(domain, plan_in, bits + _GUARD_BITS, False).then(rounded)


def _balls(domain: Domain, plan_in: PlanIn, bits: int, is_private: bool) -> Plan[list[Any]]:
    size = capped(bits)
    check_limits(
        f"a precision of {brief(bits)} bits", multiply_seconds(size), TREE_COPIES * size / 8
    )
    if bits >= 1 << 31:
        raise LimitError(f"a precision of {brief(bits)} bits is past FLINT's; ask for fewer digits")

    def exported(values: list[Scalar]) -> list[Any]:
        return [domain.export(to_ball(x)) for x in values]

    precision = partial(private_precision if is_private else working_precision, bits)
    return plan_under(precision, lambda: plan_in(Domain(domain.ring)).then(exported))


def _rising(domain: Domain, plan_in: PlanIn, goal: int, is_private: bool) -> Plan[_Rounds]:
    """Precisions and their balls, without end. The bits lost in one round are added to the next."""
    first = _balls(domain, plan_in, goal + _GUARD_BITS, is_private)

    def rounds(is_private: bool) -> _Rounds:
        bits, started = goal + _GUARD_BITS, time.monotonic()
        balls = first.run()
        while True:
            yield bits, balls
            accuracy = min(ball.rel_accuracy_bits() for ball in balls)
            missing = goal - accuracy if 0 < accuracy < goal else bits
            bits += max(missing + _GUARD_BITS, bits // 4)
            check_limits(f"raising the precision to {bits} bits", 2 * (time.monotonic() - started))
            wider, balls = balls, _balls(domain, plan_in, bits, is_private).execute()
            if is_private and any(map(_is_stuck, wider, balls)):
                is_private = False  # some operation was made at the caller's precision
                balls = _balls(domain, plan_in, bits, is_private).execute()

    return first.running(partial(rounds, is_private))


def _is_stuck(before: arb | acb, after: arb | acb) -> bool:
    """Whether a higher precision has left a ball about as wide as it was."""
    if after.is_exact() or before.is_exact() or not _finite([before, after]):
        return not after.is_finite()
    return _radius_bits(after) > _radius_bits(before) - _GUARD_BITS // 2


def _finite(balls: list[Any]) -> bool:
    return all(ball.is_finite() for ball in balls)


def _unbounded() -> UndefinedError:
    return UndefinedError("a divisor cannot be told from 0; give exact input, or narrower balls")


def _floats(domain: Domain, plan_in: PlanIn, rounds: _Rounds) -> list[Any]:
    is_complex = domain.ring == "complex"
    for attempt, (_, balls) in enumerate(rounds):
        parts = [x for ball in balls for x in (ball.real, ball.imag)] if is_complex else balls
        with private_precision(2 * _TIE_BITS):
            floats = list(map(_settled_float, parts))
        unsettled = [x for x, value in zip(parts, floats, strict=True) if value is None]
        if not unsettled:
            return list(map(complex, floats[::2], floats[1::2])) if is_complex else floats
        if any(x.rel_accuracy_bits() > _TIE_BITS for x in unsettled) or (
            attempt >= _MOST_FUTILE_ROUNDS and not _finite(unsettled)
        ):
            break
    return list(map(domain.export, plan_in(Domain()).execute()))


def _settled_float(ball: arb) -> Any:
    """The float nearest to every point of `ball`, or None."""
    if not ball.is_finite():
        return None
    low, high = _to_float(precisely(ball.lower)), _to_float(precisely(ball.upper))
    if low != high:
        return None
    if math.isinf(low):
        digits = brief(int(abs(ball.mid()).log_base(10).mid().floor().fmpz()) + 1)
        raise OverflowError(
            f"the result has about {digits} digits, which is too large for a float; ask for a "
            "ball, with digits= or an arb input"
        )
    return high


def _to_float(point: arb) -> float:
    mantissa, exponent = map(int, point.man_exp())
    magnitude = mantissa.bit_length() + exponent
    if magnitude < -1100:
        return math.copysign(0.0, mantissa)
    try:
        if magnitude <= 1024:
            return (mantissa << max(exponent, 0)) / (1 << max(-exponent, 0))
    except OverflowError:
        pass
    return math.inf if mantissa > 0 else -math.inf


def _with_digits(digits: int, goal: int, rounds: _Rounds) -> list[Any]:
    stalls, previous = 0, math.inf
    while True:
        bits, balls = next(rounds)
        vague = [ball for ball in balls if ball.rel_accuracy_bits() < goal]
        if not _finite(balls):
            radius = math.inf
        elif not vague:
            return balls
        else:
            radius = max(map(_radius_bits, vague))
        stalls = stalls + 1 if radius > previous - _GUARD_BITS // 2 or radius == math.inf else 0
        previous = radius
        if radius < -goal and all(ball.contains(0) for ball in vague):
            cancelled = max(0, bits + radius)
            if stalls >= _MOST_FUTILE_ROUNDS or bits >= 3 * (goal + cancelled) + _ZERO_BITS:
                return balls
        elif stalls >= _MOST_FUTILE_ROUNDS:
            if radius == math.inf:
                raise _unbounded()
            reached = max(0, min(ball.rel_accuracy_bits() for ball in vague)) * 3 // 10
            raise InputError(
                f"digits={digits} is more than the input balls determine, which is about "
                f"{reached}; give exact input or narrower balls, or ask for fewer digits"
            )


def _radius_bits(ball: arb | acb) -> float:
    """The least b with a radius below 2^b, for a finite ball that is not exact."""
    radii = (part.rad().man_exp() for part in (ball.real, ball.imag) if not part.is_exact())
    return max(int(mantissa.bit_length() + exponent) for mantissa, exponent in radii)
