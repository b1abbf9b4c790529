"""`linrec sum`."""

import argparse
import numbers
import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_poly

import linrec_flint as lf

from .. import _text
from .._numbers import GAUSSIAN, to_fraction
from .arguments import Run, call_or_estimate, read_integer, read_number
from .output import say
from .values import add_initial_values, read_initial_values, read_sequence

_IMAGINARY_UNIT = re.compile(r"(?<![A-Za-z])[ijI](?![A-Za-z])")
_DERIVATIVE = re.compile(r"['′″](?!s\b)|d[a-z]\b|diff\(|y\^\(")


@numbers.Complex.register
@dataclass(frozen=True)
class _ExactComplex:
    real: int | Fraction
    imag: int | Fraction

    def __str__(self) -> str:
        return f"{self.real} + {self.imag} i"


def sum_command(parser: argparse.ArgumentParser) -> Run:
    parser.add_argument("equation", help="a recurrence, or a differential equation such as y' = y")
    parser.add_argument("x", nargs="?", default="1", help="such as -10 or 1/2+3i; default: 1")
    parser.add_argument("--digits", default="15", metavar="D", help="default: 15")
    parser.add_argument(
        "--path", nargs="+", action="extend", metavar="POINTS", help="on the way, such as 1+i,2"
    )
    add_initial_values(parser)
    return _sum


def _sum(arguments: argparse.Namespace) -> None:
    x, digits = _read_point(arguments.x, "x"), read_integer(arguments.digits, "--digits")
    texts = [text for word in arguments.path or () for text in word.strip(" []").split(",")]
    path = [_read_point(text, "--path") for text in texts if text.strip()]
    sequence, value = _read_equation(arguments), None
    if not path:
        with suppress(lf.UndefinedError):
            value = call_or_estimate(arguments, sequence.series_sum, x, digits=digits)
    if value is None:
        function = sequence.generating_function
        value = call_or_estimate(arguments, function, x, digits=digits, path=path)
        if not path:
            say("the series is not shown to converge at x; this is its analytic continuation")
    print(value.str(digits, radius=False))


def _read_equation(arguments: argparse.Namespace) -> lf.Recurrence:
    try:
        return read_sequence(arguments)
    except lf.InputError:
        if not _DERIVATIVE.search(arguments.equation):
            raise
    if arguments.offset is not None:
        raise lf.InputError("--offset has no meaning for a differential equation; leave it out")
    equation = arguments.equation.strip()
    if x0 := _text.parse_ode(equation).point:
        say(f"the series is in powers of x - x0, so this is the solution at x0 + x, for x0 = {x0}")
    return lf.Recurrence.from_ode(equation, read_initial_values(arguments))


def _read_point(text: str, name: str) -> int | Fraction | _ExactComplex:
    if not _IMAGINARY_UNIT.search(text):
        return read_number(text, name)
    polynomial = _text.parse_polynomial(_IMAGINARY_UNIT.sub("i", text.strip()), name)
    value = polynomial % fmpq_poly(list(GAUSSIAN))
    return _ExactComplex(to_fraction(value[0]), to_fraction(value[1]))
