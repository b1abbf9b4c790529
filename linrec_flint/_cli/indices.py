"""What the commands that give a value at each of some indices share."""

import argparse
import sys
from collections.abc import Callable
from itertools import chain
from typing import Any

import linrec_flint as lf

from .._inputs import read_indices
from .arguments import (
    call_or_estimate,
    optional_integer,
    read_integer,
)
from .output import show


def add_indices(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("indices", nargs="+", metavar="INDEX", help="such as 10^9, or 0..20")
    parser.add_argument("--mod", metavar="M", help="reduce mod M (default: the exact value)")


def print_values(arguments: argparse.Namespace, compute: Callable[..., Any]) -> None:
    """Print compute(indices, mod=...): one value alone, or `index value` lines."""
    mod = optional_integer(arguments.mod, "--mod")
    ranges = [index_range(text) for text in arguments.indices]
    if len(ranges) == 1 and ".." not in arguments.indices[0]:
        print(show(call_or_estimate(arguments, compute, ranges[0].start, mod=mod)))
        return
    for indices in ranges if len(ranges) > 1 else ():
        read_indices(indices, "a range", None)  # refuses a huge one before it is listed
    try:
        values = call_or_estimate(
            arguments, compute, ranges[0] if len(ranges) == 1 else chain(*ranges), mod=mod
        )
    except lf.UndefinedError as error:
        if error.values is None:
            raise
        _print_lines(ranges, error.values)
        reason = str(error).partition(". The first entry")[0]
        lost = [n for n, value in zip(chain(*ranges), error.values, strict=True) if value is None]
        raise lf.UndefinedError(
            f"no value at {len(lost)} of the {len(error.values)} indices, first at "
            f"{show(lost[0])}: {reason}"
        ) from None
    _print_lines(ranges, values)


def _print_lines(ranges: list[range], values: list[Any]) -> None:
    pairs = zip(chain(*ranges), values, strict=True)
    sys.stdout.writelines(f"{show(n)} {show(value)}\n" for n, value in pairs if value is not None)
    sys.stdout.flush()


def index_range(text: str) -> range:
    first, dots, last = text.partition("..")
    if last.startswith("."):
        raise lf.InputError(f"index {text.strip()[:40]}: write a range with two dots, as in 0..20")
    start = read_integer(first, "index")
    stop = read_integer(last, "index") if dots else start
    if stop < start:
        raise lf.InputError(f"index {text.strip()[:40]}: a range must run upwards, as in 0..20")
    return range(start, stop + 1)
