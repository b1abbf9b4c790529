"""What a call would do and cost, without doing it."""

import functools
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Any, NamedTuple, cast

from ._base import Cost, LimitError, Plan, before_long_work, brief, timings, when_planned

_READING = "reading the arguments"
_NOTICED_SECONDS = 0.05  # of reading and planning; less is left out, so that estimates repeat


class Estimate(NamedTuple):
    """The `route` in words, its `seconds`, and its peak of `memory` in bytes.

    If it is not `firm`, the figures are only a bound.
    """

    route: str
    seconds: float
    memory: int
    firm: bool


class _Stop(Exception):
    """Carries an estimate out of the call."""


def estimate(call: Callable[..., object], /, *args: object, **kwargs: object) -> Estimate:
    """The route that `call(*args, **kwargs)` would take, with its time and memory.

    `call` is any function or method of this library. It reads the arguments and makes its plan,
    under the options in force, but does no long work, and no limit refuses it.

    >>> import linrec_flint as lf
    >>> plan = lf.estimate(lf.factorial, 10**16, mod=2**61 - 1)
    >>> plan.route
    'a product of 10000000000000000 steps mod 2305843009213693951, ...'
    >>> plan.seconds > 1, plan.firm
    (True, True)
    """
    function = call.func if isinstance(call, functools.partial) else call
    home = getattr(function, "__module__", None) or ""
    if not callable(call) or home.partition(".")[0] != __package__:
        raise TypeError(
            "call must be a function or method of linrec_flint, with its arguments after it, as in "
            f"estimate(factorial, 10**9, mod=m), not {brief(call)}"
        )

    start = time.perf_counter()

    def stop_at_plan(plan: Plan[Any]) -> None:
        planning = time.perf_counter() - start  # the call itself would spend this too
        seconds = plan.cost.seconds + (planning if planning > _NOTICED_SECONDS else 0)
        raise _Stop(_estimate(plan.name, seconds, plan.cost.memory, plan.is_firm))

    def stop_at_first_stage(name: str, cost: Cost) -> None:
        raise _Stop(_first_stage(name, *cost))

    def attempt() -> Estimate:
        when_planned.set(stop_at_plan)
        before_long_work.set(stop_at_first_stage)
        try:
            call(*args, **kwargs)
        except _Stop as stop:
            return cast(Estimate, stop.args[0])
        except LimitError as error:
            if "_refused" not in vars(error):
                raise
            return _first_stage(*vars(error)["_refused"])
        return Estimate(_READING, time.perf_counter() - start, 0, True)

    return copy_context().run(attempt)


def _estimate(route: str, seconds: float, memory: float, firm: bool) -> Estimate:
    return Estimate(
        route, float(min(seconds + timings.PLANNING, 1e300)), int(min(memory, 1e300)), firm
    )


def _first_stage(route: str, seconds: float, memory: float) -> Estimate:
    """For a call whose plan depends on the result of a long stage: a bound from below."""
    return _estimate(f"at least {route}", seconds, memory, False)
