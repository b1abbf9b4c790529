"""Floats and proved digits: ball arithmetic at rising precision until every value is settled."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from flint import acb, arb, ctx

from .._base import InputError, LimitError, Plan, UndefinedError, brief, check_limits
from .._numbers import Domain, Scalar, to_ball
from .sizes import TREE_COPIES, capped, multiply_seconds

PlanIn: TypeAlias = Callable[[Domain], Plan[list[Scalar]]]
_Rounds: TypeAlias = Iterator[tuple[int, list[Any]]]

_GUARD_BITS = 96  # a product tree loses a few bits at each level
_DOUBLE_BITS = 53
_TIE_BITS = 256  # a ball this accurate that still meets two floats is most likely a tie
_ZERO_BITS = 1024  # how far past the cancellation seen a value must vanish to pass for 0
_PATIENCE = 4  # rises in precision that may bring nothing, before it is not the precision's fault


class _Precision:
    """`flint.ctx.prec` is global, so one thread at a time may change it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.saved: list[int] = []

    def after_fork(self) -> None:
        if self.lock.acquire(blocking=False):
            self.lock.release()
        else:  # its owner does not exist in this process
            ctx.prec = self.saved[0] if self.saved else ctx.prec
            self.lock, self.saved = threading.RLock(), []


_precision = _Precision()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_precision.after_fork)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """A block in which `flint.ctx.prec` is `bits`, and no other thread of ours changes it."""
    with _precision.lock:
        _precision.saved.append(ctx.prec)
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = _precision.saved.pop()


def plan_results(domain: Domain, plan_in: PlanIn) -> Plan[list[Any]]:
    """The plan for the users' values in `domain`, from a function that plans them in any domain.

    For floats and digits, that is a ball domain at `flint.ctx.prec`, and for a float that
    lies on a tie, the rationals. The price is that of the first precision.
    """
    if domain.ring == "int":
        return plan_in(domain)
    if domain.ring in ("float", "complex"):
        return _nearest(domain, plan_in)
    if not domain.is_ball:
        return plan_in(domain).then(domain.export_all)
    if domain.digits is not None:
        goal = domain.digits * 3322 // 1000 + 8  # a little over log2(10) bits a digit
        return _rising(domain, plan_in, goal).then(partial(_with_digits, domain.digits, goal))
    with _precision.lock:
        bits = ctx.prec

    def rounded(balls: list[Any]) -> list[Any]:
        if not _finite(balls):
            raise _unbounded()
        with working_precision(bits):
            return [+ball for ball in balls]

    return _balls(domain, plan_in, bits + _GUARD_BITS).then(rounded)


def _balls(domain: Domain, plan_in: PlanIn, bits: int) -> Plan[list[Any]]:
    size = capped(bits)
    check_limits(
        f"a precision of {brief(bits)} bits", multiply_seconds(size), TREE_COPIES * size / 8
    )
    if bits >= 1 << 31:
        raise LimitError(f"a precision of {brief(bits)} bits is past FLINT's; ask for fewer digits")
    with working_precision(bits):
        plan = plan_in(Domain(domain.ring))

    def run() -> list[Any]:
        with working_precision(bits):
            return [domain.export(to_ball(x)) for x in plan.run()]

    return plan.running(run)


def _rising(domain: Domain, plan_in: PlanIn, goal: int) -> Plan[_Rounds]:
    """Precisions and their balls, without end. The bits lost in one round are added to the next."""
    first = _balls(domain, plan_in, goal + _GUARD_BITS)

    def rounds() -> _Rounds:
        bits, started = goal + _GUARD_BITS, time.monotonic()
        balls = first.run()
        while True:
            yield bits, balls
            accuracy = min(ball.rel_accuracy_bits() for ball in balls)
            missing = goal - accuracy if 0 < accuracy < goal else bits
            bits += max(missing + _GUARD_BITS, bits // 4)
            check_limits(f"raising the precision to {bits} bits", 2 * (time.monotonic() - started))
            balls = _balls(domain, plan_in, bits).execute()

    return first.running(rounds)


def _finite(balls: list[Any]) -> bool:
    return all(ball.is_finite() for ball in balls)


def _unbounded() -> UndefinedError:
    return UndefinedError("a divisor cannot be told from 0; give exact input, or narrower balls")


def _nearest(domain: Domain, plan_in: PlanIn) -> Plan[list[Any]]:
    balls = Domain("acb" if domain.ring == "complex" else "arb")
    return _rising(balls, plan_in, _DOUBLE_BITS).then(partial(_floats, domain, plan_in))


def _floats(domain: Domain, plan_in: PlanIn, rounds: _Rounds) -> list[Any]:
    is_complex = domain.ring == "complex"
    for attempt, (_, balls) in enumerate(rounds):
        parts = [x for ball in balls for x in (ball.real, ball.imag)] if is_complex else balls
        with working_precision(2 * _TIE_BITS):
            floats = list(map(_settled_float, parts))
        unsettled = [x for x, value in zip(parts, floats, strict=True) if value is None]
        if not unsettled:
            return list(map(complex, floats[::2], floats[1::2])) if is_complex else floats
        if any(x.rel_accuracy_bits() > _TIE_BITS for x in unsettled) or (
            attempt >= _PATIENCE and not _finite(unsettled)
        ):
            break
    return list(map(domain.export, plan_in(Domain()).execute()))


def _settled_float(ball: arb) -> Any:
    """The float nearest to every point of `ball`, or None."""
    if not ball.is_finite():
        return None
    low, high = _to_float(ball.lower()), _to_float(ball.upper())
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
            if stalls >= _PATIENCE or bits >= 3 * (goal + cancelled) + _ZERO_BITS:
                return balls
        elif stalls >= _PATIENCE:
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
