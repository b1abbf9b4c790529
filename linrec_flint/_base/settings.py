"""The settings that `options` changes."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex, get_args

from .errors import InputError, brief

if TYPE_CHECKING:
    from concurrent.futures import Executor

Backend = Literal["auto", "ntt", "flint", "portable"]
Method = Literal["auto", "naive", "strassen"]
BACKENDS, METHODS = get_args(Backend), get_args(Method)
_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_OWN_GROUPS, _GROUPS = "/proc/self/cgroup", "/sys/fs/cgroup"
_KEEP: Any = object()


class Options(NamedTuple):
    threads: int
    max_memory: int
    max_time: float
    progress: bool | Callable[[float], object]
    backend: Backend
    method: Method
    executor: "Executor | None"


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _default_memory() -> int:
    """4 GiB, or half of what the process may use if that is less: FLINT aborts past that."""
    try:
        import resource

        physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    except (ImportError, AttributeError, ValueError, OSError):
        return 4 << 30
    sizes = (8 << 30, physical, allowed, *_group_limits())
    return min(size for size in sizes if size > 0) // 2


def _group_limits() -> Iterator[int]:
    """The memory limits of this process's Linux control group and of those around it, v1 or v2.

    A container sees its own group at the root, whatever path it is listed under.
    """
    paths = {"": "/", "memory": "/"}
    for line in filter(None, _read(_OWN_GROUPS).splitlines()):
        controllers, _, path = line.partition(":")[2].partition(":")
        paths.update(dict.fromkeys(controllers.split(","), path))
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        folders = [folder for folder in paths[controller].split("/") if folder]
        for depth in range(len(folders) + 1):
            limit = _read(os.path.join(_GROUPS, controller, *folders[:depth], name)).strip()
            if limit.isdecimal():
                yield int(limit)


def _read(path: str) -> str:
    try:
        with open(path, errors="replace") as file:
            return file.read()
    except OSError:
        return ""


_DEFAULTS = Options(_cores(), _default_memory(), 86400.0, False, "auto", "auto", None)
DEFAULT_MEMORY = _DEFAULTS.max_memory
_current = ContextVar("linrec_flint.options", default=_DEFAULTS)
current = _current.get


def options(
    *,
    threads: SupportsIndex = _KEEP,
    max_memory: float | str = _KEEP,
    max_time: float = _KEEP,
    progress: bool | Callable[[float], object] = _KEEP,
    backend: Backend = _KEEP,
    method: Method = _KEEP,
    executor: "Executor | None" = _KEEP,
) -> AbstractContextManager[None]:
    """Change settings inside a `with` block. They are local to the thread or task, and nest.

    `max_memory` (bytes, or text such as "512MiB") and `max_time` (seconds) are held against
    the plan's estimate before work starts. `progress` is a bool, or a callback given the
    fraction done. A forced `backend` or `method` runs or raises; it never falls back.

    >>> import linrec_flint as lf
    >>> with lf.options(method="naive", threads=1):
    ...     lf.factorial(100, mod=101)
    100
    """
    given = zip(
        Options._fields,
        (threads, max_memory, max_time, progress, backend, method, executor),
        strict=True,
    )
    return _changed({name: _checked(name, value) for name, value in given if value is not _KEEP})


def resumed_options(earlier: Options) -> AbstractContextManager[None]:
    """A block for finishing a call that was made under the options `earlier`.

    Each option that is now at its default goes back to its earlier value, except the executor and
    the progress bar, which may be gone.
    """
    now = current()
    kept = ("threads", "max_memory", "max_time", "backend", "method")
    return _changed(
        {
            name: getattr(earlier, name)
            for name in kept
            if getattr(now, name) == getattr(_DEFAULTS, name)
        }
    )


@contextmanager
def _changed(changes: dict[str, Any]) -> Iterator[None]:
    token = _current.set(current()._replace(**changes))
    try:
        yield
    finally:
        _current.reset(token)


def _checked(name: str, value: Any) -> Any:
    """`value` in the form that `Options` holds it."""
    if name == "threads":
        if isinstance(value, numbers.Integral) and int(value) >= 1:
            return int(value)
        wanted = "an integer of at least 1"
    elif name == "max_memory":
        if (size := _read_size(value)) >= 1:
            return size
        wanted = 'a positive number of bytes, or text such as "512MiB"'
    elif name == "max_time":
        if isinstance(value, numbers.Real) and not value <= 0 and value == value:
            return float(value) if value < 1e300 else math.inf
        wanted = "a positive number of seconds"
    elif name == "progress":
        if isinstance(value, bool) or callable(value):
            return value
        wanted = "True, False or a function of the fraction done"
    elif name == "executor":
        if value is None or callable(getattr(value, "submit", None)):
            return value
        wanted = "a concurrent.futures.Executor or None"
    else:
        choices = BACKENDS if name == "backend" else METHODS
        if isinstance(value, str) and value in choices:
            return value
        wanted = "one of " + ", ".join(map(repr, choices))
    raise InputError(f"{name} must be {wanted}, not {brief(value)}")


def _read_size(value: Any) -> int:
    """The bytes that `value` stands for, or 0 if it is no size."""
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d{1,20}(?:\.\d*)?)\s*(?:([kmgt])(i?))?b?\s*", value.lower())
        if not match:
            return 0
        value = float(match[1]) * (1024 if match[3] else 1000) ** _UNITS[match[2] or ""]
    return int(min(value, 1 << 62)) if isinstance(value, int | float) and value > 0 else 0
