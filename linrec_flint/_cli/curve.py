"""`linrec curve`."""

import argparse
import sys
from collections.abc import Callable, Iterable
from typing import Any

from flint import fmpz_poly

import linrec_flint as lf

from .._inputs import read_indices
from .._numbers import passes_as_prime
from .arguments import Run, call_or_estimate
from .indices import index_range
from .output import show


def curve_command(parser: argparse.ArgumentParser) -> Run:
    parser.add_argument("curve", help='such as "x^5 + 1" or "y^2 + (x^3+1)*y = x^2+x"')
    parser.add_argument(
        "primes", nargs="+", metavar="PRIME", help="such as 10^9+7, or 3..100 for all in a range"
    )
    parser.add_argument("--trace", action="store_true", help="print the trace of Frobenius")
    parser.add_argument("--hasse-witt", action="store_true", help="print the Hasse-Witt matrix")
    return _curve


def _curve(arguments: argparse.Namespace) -> None:
    """One value alone, or `prime value` lines, with `bad` for the value at a bad prime."""
    if arguments.trace and arguments.hasse_witt:
        raise lf.InputError("--trace and --hasse-witt exclude each other; give one of them")
    call: Callable[..., object] = lf.frobenius_trace if arguments.trace else lf.l_polynomial
    if arguments.hasse_witt:
        call = lf.hasse_witt_matrix
    curve = arguments.curve.strip()
    primes = [p for text in arguments.primes for p in _primes(text)]
    if len(arguments.primes) == 1 and ".." not in arguments.primes[0]:
        print(_text(call_or_estimate(arguments, call, curve, primes[0])))
        return
    pairs = zip(primes, call_or_estimate(arguments, call, curve, primes), strict=True)
    sys.stdout.writelines(f"{show(p)} {_text(value)}\n" for p, value in pairs)


def _primes(text: str) -> Iterable[int]:
    numbers = index_range(text)
    read_indices(numbers, "a range", None)  # refuses a huge one before it is searched
    return filter(passes_as_prime, numbers) if ".." in text else numbers


def _text(value: Any) -> str:
    if not isinstance(value, fmpz_poly):
        return "bad" if value is None else str(value)
    terms = ["1"]
    for k, c in enumerate(value.coeffs()[1:], 1):
        if c:
            factor = "" if abs(c) == 1 else f"{abs(c)}*"
            terms.append(f"{'-' if c < 0 else '+'} {factor}T{f'^{k}' if k > 1 else ''}")
    return " ".join(terms)
