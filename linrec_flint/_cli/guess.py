"""`linrec guess`."""

import argparse
import os
import re
import sys

import linrec_flint as lf

from .. import _text
from .._sequences import equation_over_integers
from .arguments import (
    Run,
    call_or_estimate,
    optional_integer,
)
from .output import say, show

_NOT_FOUND = 1  # the exit status
_MAX_FILE = 2**27  # bytes: far more terms than guessing can use


def guess_command(parser: argparse.ArgumentParser) -> Run:
    parser.add_argument("terms", nargs="*", help="the terms, or a file (default: standard input)")
    parser.add_argument("--offset", metavar="N", help="the index of the first term")
    parser.add_argument("--mod", metavar="P", help="guess mod the prime P")
    return _guess


def _guess(arguments: argparse.Namespace) -> int:
    offset = optional_integer(arguments.offset, "--offset")
    mod = optional_integer(arguments.mod, "--mod")
    terms, first_index = _text.read_terms(_terms_text(arguments.terms))
    if first_index is not None and offset not in (None, first_index):
        raise lf.InputError(f"--offset contradicts the file, which starts at {show(first_index)}")
    offset = offset or first_index or 0
    sequence = call_or_estimate(arguments, lf.guess, terms, offset=offset, mod=mod)
    if sequence is None:
        say(f"no recurrence fits these {len(terms)} terms with some to spare; try more terms")
        return _NOT_FOUND
    if mod is not None and sequence.degree > 0:
        say("the equation gives no term at or past a later root of its first coefficient mod P")
    print(sequence if mod is None else equation_over_integers(sequence))
    return 0


def _terms_text(words: list[str]) -> bytes | str:
    """The typed terms, or the contents of the file or standard input."""
    if words in ([], ["-"]):
        if sys.stdin is None or (not words and sys.stdin.isatty()):
            raise lf.InputError("give the terms or a file, or pipe them in")
        data = sys.stdin.buffer.read(_MAX_FILE + 1)
    elif len(words) == 1 and (os.path.exists(words[0]) or not re.search(r"[\s,;]", words[0])):
        try:
            with open(words[0], "rb") as file:
                data = file.read(_MAX_FILE + 1)
        except OSError as error:
            raise lf.InputError(f"cannot read the file {words[0]}: {error.strerror}") from None
    else:
        return " ".join(words)
    if len(data) > _MAX_FILE:
        raise lf.InputError(f"the file is larger than {_MAX_FILE >> 20} MiB; give its first terms")
    return data
