"""Progress reports: one rising fraction for each public call, however its work nests."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from threading import Event
from typing import NamedTuple, TypeVar

from .settings import current

_T = TypeVar("_T")

_LEAST_ADVANCE = 0.001  # so that a callback runs at most a thousand times
_BAR_DELAY = 0.5  # seconds; a quicker job shows no bar
_SILENT = nullcontext()


class _Meter:
    def __init__(self, callback: Callable[[float], object]) -> None:
        self.callback, self.done = callback, 0.0


class _Scope(NamedTuple):
    meter: _Meter
    begin: float
    width: float


_scope: ContextVar[_Scope | None] = ContextVar("linrec_flint.progress", default=None)
_abandoned: ContextVar[Event | None] = ContextVar("linrec_flint.abandoned", default=None)


def with_progress(work: Callable[[], _T]) -> _T:
    """Do the work of a public call, whose reports run from 0 to 1."""
    progress = current().progress
    if progress is False or _scope.get() is not None:
        return work()
    with _bar() if progress is True else nullcontext(progress) as callback:
        with _entered(_Scope(_Meter(callback), 0.0, 1.0)):
            result = work()
            callback(1.0)
        return result


@contextmanager
def abandonable(abandoned: Event | None) -> Iterator[None]:
    """A block whose work ends at its next report or portion, once the event is set."""
    token = _abandoned.set(abandoned)
    try:
        yield
    finally:
        _abandoned.reset(token)


def _stop_if_abandoned() -> None:
    if (abandoned := _abandoned.get()) and abandoned.is_set():
        from concurrent.futures import CancelledError

        raise CancelledError


def report(fraction: float) -> None:
    """Say that this fraction of the current portion is done."""
    _stop_if_abandoned()
    if scope := _scope.get():
        done = scope.begin + scope.width * min(fraction, 1.0)
        if scope.meter.done + _LEAST_ADVANCE <= done < 1:
            scope.meter.done = done
            scope.meter.callback(done)


def portion(begin: float, end: float) -> AbstractContextManager[None]:
    """A block whose reports cover `begin` to `end` of the current portion."""
    _stop_if_abandoned()
    scope = _scope.get()
    if scope is None:
        return _SILENT
    return _entered(
        _Scope(scope.meter, scope.begin + begin * scope.width, (end - begin) * scope.width)
    )


def portions(weights: Sequence[float]) -> list[AbstractContextManager[None]]:
    """Consecutive portions that fill the current one, in proportion to `weights`."""
    if _scope.get() is None:
        return [_SILENT] * len(weights)
    total, begin, result = sum(weights) or 1.0, 0.0, []
    for weight in weights:
        result.append(portion(begin / total, (begin + weight) / total))
        begin += weight
    return result


@contextmanager
def _entered(scope: _Scope) -> Iterator[None]:
    token = _scope.set(scope)
    try:
        yield
        report(1.0)
    finally:
        _scope.reset(token)


@contextmanager
def _bar() -> Iterator[Callable[[float], object]]:
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar}| {elapsed} done, {remaining} left"
    with tqdm(total=1.0, bar_format=layout, delay=_BAR_DELAY, leave=False, smoothing=0) as bar:
        yield lambda done: bar.update(min(done, 1 - 1e-9) - bar.n)
