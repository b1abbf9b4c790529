"""What makes a public call out of a function that returns a plan."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar, cast

from .errors import LinrecError, UndefinedError
from .limits import cost_text
from .lists import ListArguments, explain_undefined
from .plans import Plan
from .progress import with_progress
from .settings import DEFAULT_MEMORY, current, options

_P = ParamSpec("_P")
_T = TypeVar("_T")

_memo: ContextVar[dict[Any, Any] | None] = ContextVar("linrec_flint.memo", default=None)

_BEARABLE_SECONDS = 1  # no more memory is advised just to speed up a plan this quick
_REPLANNING_SECONDS = 0.05  # the most work that the second planning in `_plan_to_refuse` may do
_WARNING_SECONDS = 1
_warned: set[str] = set()


def planned(make_plan: Callable[_P, Plan[_T]]) -> Callable[_P, _T]:
    """The call that makes the plan, logs it, holds it against the limits and runs it.

    `help` shows the annotations, less the Plan around the result. They must be text, from
    `from __future__ import annotations`, so that aliases keep their names.
    """
    annotations = make_plan.__annotations__
    annotations["return"] = annotations["return"].removeprefix("Plan[")[:-1]

    @functools.wraps(make_plan)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        token = _memo.set({})
        try:
            plan = make_plan(*args, **kwargs)
            if plan.certain.memory > current().max_memory:
                plan = _plan_to_refuse(plan, make_plan, args, kwargs)
            if stop := when_planned.get():
                stop(plan)
            if "logging" in sys.modules:  # else nobody listens, and importing it takes long
                _log(make_plan.__qualname__, plan)
            if RuntimeWarning in call_memo() and plan.cost.seconds > _WARNING_SECONDS:
                _warn_once(call_memo()[RuntimeWarning])
            return with_progress(plan.execute)
        except UndefinedError as error:
            if when_planned.get():
                raise
            seen = call_memo().pop(ListArguments, None) or ListArguments()
            return cast(_T, explain_undefined(error, make_plan, args, kwargs, seen))
        finally:
            _memo.reset(token)

    return call


# `estimate` sets this, to take the plan and stop the call.
when_planned: ContextVar[Callable[[Plan[Any]], None] | None] = ContextVar(
    "linrec_flint.when_planned", default=None
)


def call_memo() -> dict[Any, Any]:
    """A dictionary that lasts for the current public call, for facts that its routes share."""
    memo = _memo.get()
    return {} if memo is None else memo


def call_lists() -> ListArguments:
    """Where the readers note the lists among the arguments of the current public call."""
    return cast(ListArguments, call_memo().setdefault(ListArguments, ListArguments()))


def warn_if_long(message: str) -> None:
    """While planning: have this said, once in a process, if the current call turns out long."""
    call_memo()[RuntimeWarning] = message


def _warn_once(message: str) -> None:
    if message not in _warned:
        _warned.add(message)
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _plan_to_refuse(
    refused: Plan[_T],
    make_plan: Callable[..., Plan[_T]],
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
) -> Plan[_T]:
    """The plan to refuse, if none fits `max_memory`.

    A refusal advises the memory that its plan needs. The plan with the least memory can take days
    where an ordinary amount takes seconds. So plan again with the default limit, and if that is
    much quicker, refuse that plan instead.
    """
    limit = current().max_memory
    if limit >= DEFAULT_MEMORY or refused.cost.seconds < _BEARABLE_SECONDS:
        return refused
    call = call_lists().repeatable(inspect.signature(make_plan).bind(*args, **kwargs))
    with suppress(LinrecError), options(max_memory=DEFAULT_MEMORY, max_time=_REPLANNING_SECONDS):
        quick = make_plan(*call.args, **call.kwargs)
        if quick.certain.memory > limit and quick.cost.seconds < refused.cost.seconds / 4:
            return quick
    return refused


def _log(name: str, plan: Plan[Any]) -> None:
    logging = sys.modules["logging"]
    logger = logging.getLogger("linrec_flint")
    if logger.isEnabledFor(logging.DEBUG):
        logger.debug("%s: %s; %s", name, plan.name, cost_text(*plan.cost, plan.is_firm))
