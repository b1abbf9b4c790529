"""Numbers as they are typed, and the settings that every command takes."""

import argparse
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import linrec_flint as lf

from .._text import parse_number

# Does the work of a command, and returns its exit status, or None for 0.
Run = Callable[[argparse.Namespace], int | None]


def add_settings(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument("--threads", metavar="T", help="default: the cores available")
    group.add_argument("--max-memory", metavar="SIZE", help="such as 512MiB")
    group.add_argument("--max-time", metavar="SECONDS", help="refuse a job estimated to be longer")
    group.add_argument("--backend", default="auto", help="auto, ntt, flint or portable")
    group.add_argument("--method", default="auto", help="auto, naive or strassen")
    group.add_argument(
        "--dry-run", action="store_true", help="only print the route, time and memory"
    )


def read_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    settings = {
        "progress": sys.stderr.isatty(),
        "backend": arguments.backend,
        "method": arguments.method,
    }
    if arguments.threads is not None:
        settings["threads"] = read_integer(arguments.threads, "--threads")
    if arguments.max_memory is not None:
        settings["max_memory"] = arguments.max_memory.strip()
    if arguments.max_time is not None:
        settings["max_time"] = read_number(arguments.max_time, "--max-time")
    return settings


class DryRun(Exception):
    """Ends the command, once its estimate is printed."""


def call_or_estimate(
    arguments: argparse.Namespace, function: Callable[..., Any], *args: Any, **kwargs: Any
) -> Any:
    """The call that does a command's work."""
    if not arguments.dry_run:
        return function(*args, **kwargs)
    route, seconds, memory, firm = lf.estimate(function, *args, **kwargs)
    print(
        f"route: {route}\nseconds: {seconds:.2g}\nmemory: {memory}\nfirm: {'yes' if firm else 'no'}"
    )
    raise DryRun


def read_number(text: str, name: str) -> int | Fraction:
    value = parse_number(text.strip(), name)
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))


def read_integer(text: str, name: str) -> int:
    value = read_number(text, name)
    if not isinstance(value, int):
        raise lf.InputError(f"{name} must be an integer, not {text.strip()[:40]}")
    return value


def optional_integer(text: str | None, name: str) -> int | None:
    return None if text is None else read_integer(text, name)
