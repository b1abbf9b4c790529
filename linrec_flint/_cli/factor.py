"""`linrec factor`."""

import argparse
from collections.abc import Iterable

import linrec_flint as lf

from .arguments import (
    Run,
    call_or_estimate,
    optional_integer,
    read_integer,
)
from .output import show


def factor_command(parser: argparse.ArgumentParser) -> Run:
    parser.add_argument("number", metavar="N", help="an integer of at least 1")
    parser.add_argument("--bound", metavar="B", help="only seek the least prime factor up to B")
    return _factor


def _factor(arguments: argparse.Namespace) -> None:
    number = read_integer(arguments.number, "N")
    bound = optional_integer(arguments.bound, "--bound")
    try:
        if bound is None:
            print(_product(call_or_estimate(arguments, lf.factor, number)))
        elif (
            prime := call_or_estimate(arguments, lf.smallest_factor, number, bound=bound)
        ) is None:
            print(f"no prime factor up to {show(bound)}")
        else:
            print(show(prime))
    except (lf.LimitError, KeyboardInterrupt) as stop:
        so_far = vars(stop)
        if "cofactor" in so_far:
            print(f"factors found: {_product(so_far['factors']) if so_far['factors'] else 'none'}")
            print(f"cofactor: {show(so_far['cofactor'])}")
            print(f"the cofactor has no prime factor up to {show(so_far['bound'])}", flush=True)
        raise


def _product(factors: Iterable[tuple[int, int]]) -> str:
    return " * ".join(show(p) + (f"^{e}" if e > 1 else "") for p, e in factors) or "1"
