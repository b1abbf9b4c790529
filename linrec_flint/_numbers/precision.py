"""The precision of ball arithmetic.

python-flint's operators read `flint.ctx.prec`, which all threads share. Code that uses them runs
under `working_precision`, which changes it. Code that makes each rounded operation through
`precisely` may run under `private_precision` instead, which no other thread can observe.
"""

import operator
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from flint import ctx

from .._base import Plan

_T = TypeVar("_T")

_INPUT_GUARD_BITS = 96  # so that a few operations on the input add nothing to its radius

_private_bits: ContextVar[int | None] = ContextVar("linrec_flint.private_bits", default=None)
_call = operator.methodcaller("__call__")


class _SharedPrecision:
    """One thread at a time may change `flint.ctx.prec`."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.saved: list[int] = []

    def after_fork(self) -> None:
        if self.lock.acquire(blocking=False):
            self.lock.release()
        else:  # its owner does not exist in this process
            ctx.prec = self.saved[0] if self.saved else ctx.prec
            self.lock, self.saved = threading.RLock(), []


_shared = _SharedPrecision()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_shared.after_fork)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """A block in which `flint.ctx.prec` is `bits`, and no other thread of ours changes it."""
    with _shared.lock, private_precision(None):
        _shared.saved.append(ctx.prec)
        try:
            ctx.prec = bits
            yield
        finally:
            before = _shared.saved.pop()
            if ctx.prec == bits:  # else one of the user's threads has set it, and that stands
                ctx.prec = before


@contextmanager
def private_precision(bits: int | None) -> Iterator[None]:
    """A block in which `precisely` works with so many bits; None stands for `flint.ctx.prec`."""
    token = _private_bits.set(bits)
    try:
        yield
    finally:
        _private_bits.reset(token)


def input_precision(input_bits: int | None) -> AbstractContextManager[None]:
    """A block for arithmetic on input balls with these `Domain.input_bits`, before any `digits`."""
    if not input_bits:
        return nullcontext()
    return working_precision(max(working_bits(), input_bits + _INPUT_GUARD_BITS))


def plan_under(
    precision: Callable[[], AbstractContextManager[None]], make_plan: Callable[[], Plan[_T]]
) -> Plan[_T]:
    """The plan, made in one such block and run in another."""
    with precision():
        plan = make_plan()

    def run() -> _T:
        with precision():
            return plan.run()

    return plan.running(run)


def working_bits() -> int:
    """The precision of the innermost of these blocks, or else the caller's."""
    if (bits := _private_bits.get()) is not None:
        return bits
    with _shared.lock:  # another thread of ours may have changed it for a while
        return int(ctx.prec)


def precisely(operation: Callable[..., Any], *operands: Any) -> Any:
    """operation(*operands) with `working_bits`, for an operation that runs no Python code.

    Under a private precision, `flint.ctx.prec` is set and put back within one call into C. The GIL
    changes hands only between Python's instructions, so no other thread runs meanwhile.
    """
    if (bits := _private_bits.get()) is None:
        return operation(*operands)
    saved: list[int] = []
    save = partial(saved.extend, map(getattr, (ctx,), ("prec",)))
    restore: Callable[[], Any] = partial(list, map(setattr, (ctx,), ("prec",), saved))
    steps = save, partial(setattr, ctx, "prec", bits), partial(operation, *operands), restore
    try:
        return list(map(_call, steps))[2]
    except BaseException:
        restore()
        raise
