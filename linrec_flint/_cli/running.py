"""Finds the command, runs it, and turns its errors into a message and an exit status."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import linrec_flint as lf

from .arguments import (
    DryRun,
    add_settings,
    read_settings,
)
from .curve import curve_command
from .factor import factor_command
from .guess import guess_command
from .info import info_command
from .output import say
from .sums import sum_command
from .values import coeff_command, factorial_command, term_command

_COMMANDS = [
    ("factorial", factorial_command, "n!"),
    ("term", term_command, "terms of the sequence that an equation defines"),
    ("sum", sum_command, "the sum of a(n) x^n, or its continuation, with proved digits"),
    ("coeff", coeff_command, "coefficients of a power of a polynomial"),
    ("guess", guess_command, "the smallest recurrence that fits some terms"),
    ("factor", factor_command, "prime factors, by deterministic steps alone"),
    ("curve", curve_command, "L-polynomials, traces or Hasse-Witt matrices of a curve"),
    ("info", info_command, "the backend, instruction set and FLINT in use"),
]
_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141
_FLAG = re.compile(r"-h?|--|--[a-z][-a-z]+(=.*)?", re.DOTALL)
_EXAMPLES = """examples:
  linrec factorial 10^12 --mod 2^61-1
  linrec term "a(n) = n*a(n-1) + (-1)^n, a(0) = 1" 10^9 0..20 --mod 1000000007
  linrec sum "a(n) = 1/n^2 for n >= 1" 1 --digits 50
  linrec coeff "1 + x + x^2" --power 10^9 10^9 --mod 2^61-1
  linrec guess 1 1 2 5 14 42 132 429 1430 4862 16796 58786
  linrec factor 2^67-1
  linrec curve "y^2 = x^5 + 3x^3 + x + 7" 10^9+7 3..100

Numbers may be typed as 10^12, 10**12, 1e12, 1_000_000 or 2^61-1."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        with lf.options(**read_settings(arguments)), warnings.catch_warnings():
            warnings.showwarning = lambda warning, *_, **__: say(f"warning: {warning}")
            status: int | None = arguments.run(arguments)
        sys.stdout.flush()
        return status or 0
    except DryRun:
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (lf.LinrecError, OSError) as error:
        say(str(error))
        return _BAD_INPUT


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise lf.InputError(f"{message}; see {self.prog} --help")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    # A leading space keeps argparse from taking -3..3 or -a(n)=... for a flag.
    words = [f" {w}" if w.startswith("-") and not _FLAG.fullmatch(w) else w for w in argv]
    top = _Parser(
        prog="linrec",
        description="Jump far ahead in linear recurrences.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = top.add_subparsers(metavar="COMMAND", required=True)
    for name, add_arguments, about in _COMMANDS:
        parser = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        add_settings(parser)
        parser.set_defaults(run=add_arguments(parser))
    if words and words[0] in commands.choices:
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    if words and words[0].startswith("--") and words[0] != "--help":
        top.error(f"expected a command, but found {words[0]}")
    return top.parse_args(words)
