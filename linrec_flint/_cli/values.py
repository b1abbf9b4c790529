"""`linrec factorial`, `term` and `coeff`."""

import argparse
import re
from fractions import Fraction
from functools import partial

import linrec_flint as lf

from .arguments import (
    Run,
    optional_integer,
    read_number,
)
from .indices import add_indices, print_values

_BETWEEN_VALUES = re.compile(r",|(?<=[0-9)])\s+(?=-?[0-9(])")


def factorial_command(parser: argparse.ArgumentParser) -> Run:
    add_indices(parser)
    return _factorial


def _factorial(arguments: argparse.Namespace) -> None:
    print_values(arguments, lf.factorial)


def term_command(parser: argparse.ArgumentParser) -> Run:
    parser.add_argument("equation", help='such as "a(n) = n*a(n-1) + 1, a(0) = 1"')
    add_indices(parser)
    add_initial_values(parser)
    return _term


def _term(arguments: argparse.Namespace) -> None:
    print_values(arguments, read_sequence(arguments).term)


def add_initial_values(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--initial", metavar="VALUES", help="the first terms, such as 1,1,2")
    parser.add_argument("--offset", metavar="N", help="the index of the first term")


def read_initial_values(arguments: argparse.Namespace) -> list[int | Fraction] | None:
    if arguments.initial is None:
        return None
    values = _BETWEEN_VALUES.split(arguments.initial.strip(" []"))
    return [read_number(text, "--initial") for text in values]


def read_sequence(arguments: argparse.Namespace) -> lf.Recurrence:
    initial, offset = read_initial_values(arguments), optional_integer(arguments.offset, "--offset")
    return lf.Recurrence(arguments.equation.strip(), initial, offset=offset)


def coeff_command(parser: argparse.ArgumentParser) -> Run:
    parser.add_argument("polynomial", help='such as "1 + x + x^2"')
    add_indices(parser)
    parser.add_argument("--power", default="1", metavar="E", help="an integer or a fraction")
    return _coeff


def _coeff(arguments: argparse.Namespace) -> None:
    p, power = arguments.polynomial.strip(), read_number(arguments.power, "--power")
    print_values(arguments, partial(lf.power_coefficient, p, power))
