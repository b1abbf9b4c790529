"""Numbers for standard output, and messages for standard error."""

import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction

from flint import fmpz

_LONG_BITS = 10**7  # a number this long takes about a second to write in decimal


def say(message: str) -> None:
    """Print to standard error, with flags in place of the library's keywords."""
    message = re.sub(r"options\((max_[^)]*)\)", _as_flags, message)
    message = re.sub(r"use (backend|method)='auto'", r"use --\1 auto", message)
    message = re.sub(r"path=\[(.*)\]", lambda path: f"--path {path[1].replace(' ', '')}", message)
    print(f"linrec: {message.replace('set offset=', 'set --offset')}", file=sys.stderr)


def _as_flags(call: re.Match[str]) -> str:
    settings = re.findall(r'max_(time|memory)="?([^",]*)', call[1])
    return " ".join(f"--max-{name} {value}".removesuffix(" ...") for name, value in settings)


def show(value: int | Fraction) -> str:
    """`str`, for any number of digits."""
    top, bottom = fmpz(value.numerator), fmpz(value.denominator)
    with _killable() if top.bit_length() + bottom.bit_length() > _LONG_BITS else nullcontext():
        return str(top) if bottom == 1 else f"{top}/{bottom}"


@contextmanager
def _killable() -> Iterator[None]:
    """Let Ctrl-C end the process at once, during one long call into FLINT."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
