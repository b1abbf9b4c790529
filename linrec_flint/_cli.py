"""The `linrec` command: arguments in, values out."""

import argparse
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, NoReturn

from flint import fmpz

import linrec_flint as lf

from ._inputs import read_indices
from ._text import parse_number, read_terms

_NOT_FOUND, _BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 1, 2, 130, 141
_MAX_FILE = 2**27  # bytes: far more terms than guessing can use
_LONG_BITS = 10**7  # a number this long takes about a second to write in decimal
_FLAG = re.compile(r"-h?|--|--[a-z][-a-z]+(=.*)?", re.DOTALL)
_BETWEEN_VALUES = re.compile(r",|(?<=[0-9)])\s+(?=-?[0-9(])")
_EXAMPLES = """examples:
  linrec factorial 10^12 --mod 2^61-1
  linrec term "a(n) = n*a(n-1) + (-1)^n, a(0) = 1" 10^9 0..20 --mod 1000000007
  linrec coeff "1 + x + x^2" --power 10^9 10^9 --mod 2^61-1
  linrec guess 1 1 2 5 14 42 132 429 1430 4862 16796 58786
  linrec factor 2^67-1

Numbers may be typed as 10^12, 10**12, 1e12, 1_000_000 or 2^61-1."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        with lf.options(**_settings(arguments)), warnings.catch_warnings():
            warnings.showwarning = lambda warning, *_, **__: _say(f"warning: {warning}")
            status: int | None = arguments.run(arguments)
        sys.stdout.flush()
        return status or 0
    except _DryRun:
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (lf.LinrecError, OSError) as error:
        _say(str(error))
        return _BAD_INPUT


def _say(message: str) -> None:
    """Print to standard error, with flags in place of the library's keywords."""
    message = re.sub(r"options\((max_[^)]*)\)", _as_flags, message)
    print(f"linrec: {message.replace('set offset=', 'set --offset')}", file=sys.stderr)


def _as_flags(call: re.Match[str]) -> str:
    settings = re.findall(r'max_(time|memory)="?([^",]*)', call[1])
    return " ".join(f"--max-{name} {value}".removesuffix(" ...") for name, value in settings)


class _DryRun(Exception):
    """Ends the command, once its estimate is printed."""


def _call(
    arguments: argparse.Namespace, function: Callable[..., Any], *args: Any, **kwargs: Any
) -> Any:
    """The call that does a command's work."""
    if not arguments.dry_run:
        return function(*args, **kwargs)
    route, seconds, memory, firm = lf.estimate(function, *args, **kwargs)
    print(
        f"route: {route}\nseconds: {seconds:.2g}\nmemory: {memory}\nfirm: {'yes' if firm else 'no'}"
    )
    raise _DryRun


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

    def command(name: str, run: Callable[[argparse.Namespace], object], about: str) -> _Parser:
        parser = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        parser.set_defaults(run=run)
        _add_settings(parser)
        return parser

    factorial = command("factorial", _factorial, "n!")
    _add_indices(factorial)

    term = command("term", _term, "terms of the sequence that an equation defines")
    term.add_argument("equation", help='such as "a(n) = n*a(n-1) + 1, a(0) = 1"')
    _add_indices(term)
    term.add_argument("--initial", metavar="VALUES", help="the first terms, such as 1,1,2")
    term.add_argument("--offset", metavar="N", help="the index of the first term")

    coeff = command("coeff", _coeff, "coefficients of a power of a polynomial")
    coeff.add_argument("polynomial", help='such as "1 + x + x^2"')
    _add_indices(coeff)
    coeff.add_argument("--power", default="1", metavar="E", help="an integer or a fraction")

    guess = command("guess", _guess, "the smallest recurrence that fits some terms")
    guess.add_argument("terms", nargs="*", help="the terms, or a file (default: standard input)")
    guess.add_argument("--offset", metavar="N", help="the index of the first term")

    factor = command("factor", _factor, "prime factors, by deterministic steps alone")
    factor.add_argument("number", metavar="N", help="an integer of at least 1")
    factor.add_argument("--bound", metavar="B", help="only seek the least prime factor up to B")

    command("info", _info, "the backend, instruction set and FLINT in use")

    if words and words[0] in commands.choices:
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    if words and words[0].startswith("--") and words[0] != "--help":
        top.error(f"expected a command, but found {words[0]}")
    return top.parse_args(words)


def _add_indices(parser: _Parser) -> None:
    parser.add_argument("indices", nargs="+", metavar="INDEX", help="such as 10^9, or 0..20")
    parser.add_argument("--mod", metavar="M", help="reduce mod M (default: the exact value)")


def _add_settings(parser: _Parser) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument("--threads", metavar="T", help="default: the cores available")
    group.add_argument("--max-memory", metavar="SIZE", help="such as 512MiB")
    group.add_argument("--max-time", metavar="SECONDS", help="refuse a job estimated to be longer")
    group.add_argument("--backend", default="auto", help="auto, ntt, flint or portable")
    group.add_argument("--method", default="auto", help="auto, naive or strassen")
    group.add_argument(
        "--dry-run", action="store_true", help="only print the route, time and memory"
    )


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    settings = {
        "progress": sys.stderr.isatty(),
        "backend": arguments.backend,
        "method": arguments.method,
    }
    if arguments.threads is not None:
        settings["threads"] = _integer(arguments.threads, "--threads")
    if arguments.max_memory is not None:
        settings["max_memory"] = arguments.max_memory.strip()
    if arguments.max_time is not None:
        settings["max_time"] = _number(arguments.max_time, "--max-time")
    return settings


def _number(text: str, name: str) -> int | Fraction:
    value = parse_number(text.strip(), name)
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))


def _integer(text: str, name: str) -> int:
    value = _number(text, name)
    if not isinstance(value, int):
        raise lf.InputError(f"{name} must be an integer, not {text.strip()[:40]}")
    return value


def _optional(text: str | None, name: str) -> int | None:
    return None if text is None else _integer(text, name)


def _show(value: int | Fraction) -> str:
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


def _index_range(text: str) -> range:
    first, dots, last = text.partition("..")
    if last.startswith("."):
        raise lf.InputError(f"index {text.strip()[:40]}: write a range with two dots, as in 0..20")
    start = _integer(first, "index")
    stop = _integer(last, "index") if dots else start
    if stop < start:
        raise lf.InputError(f"index {text.strip()[:40]}: a range must run upwards, as in 0..20")
    return range(start, stop + 1)


def _print_values(arguments: argparse.Namespace, compute: Callable[..., Any]) -> None:
    """Print compute(indices, mod=...): one value alone, or `index value` lines."""
    mod = _optional(arguments.mod, "--mod")
    ranges = [_index_range(text) for text in arguments.indices]
    if len(ranges) == 1 and ".." not in arguments.indices[0]:
        print(_show(_call(arguments, compute, ranges[0].start, mod=mod)))
        return
    for indices in ranges if len(ranges) > 1 else ():
        read_indices(indices, "a range", None)  # refuses a huge one before it is listed
    values = _call(arguments, compute, ranges[0] if len(ranges) == 1 else chain(*ranges), mod=mod)
    pairs = zip(chain(*ranges), values, strict=True)
    sys.stdout.writelines(f"{_show(index)} {_show(value)}\n" for index, value in pairs)


def _factorial(arguments: argparse.Namespace) -> None:
    _print_values(arguments, lf.factorial)


def _term(arguments: argparse.Namespace) -> None:
    initial = None
    if arguments.initial is not None:
        values = _BETWEEN_VALUES.split(arguments.initial.strip(" []"))
        initial = [_number(text, "--initial") for text in values]
    offset = _optional(arguments.offset, "--offset")
    sequence = lf.Recurrence(arguments.equation.strip(), initial, offset=offset)
    _print_values(arguments, sequence.term)


def _coeff(arguments: argparse.Namespace) -> None:
    p, power = arguments.polynomial.strip(), _number(arguments.power, "--power")
    _print_values(arguments, partial(lf.power_coefficient, p, power))


def _guess(arguments: argparse.Namespace) -> int:
    offset = _optional(arguments.offset, "--offset")
    terms, first_index = read_terms(_terms_text(arguments.terms))
    if first_index is not None and offset not in (None, first_index):
        raise lf.InputError(f"--offset contradicts the file, which starts at {_show(first_index)}")
    sequence = _call(arguments, lf.guess, terms, offset=offset or first_index or 0)
    if sequence is None:
        _say(f"no recurrence fits these {len(terms)} terms with some to spare; try more terms")
        return _NOT_FOUND
    print(sequence)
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


def _factor(arguments: argparse.Namespace) -> None:
    number, bound = _integer(arguments.number, "N"), _optional(arguments.bound, "--bound")
    try:
        if bound is None:
            print(_product(_call(arguments, lf.factor, number)))
        elif (prime := _call(arguments, lf.smallest_factor, number, bound=bound)) is None:
            print(f"no prime factor up to {_show(bound)}")
        else:
            print(_show(prime))
    except (lf.LimitError, KeyboardInterrupt) as stop:
        so_far = vars(stop)
        if "cofactor" in so_far:
            print(f"factors found: {_product(so_far['factors']) if so_far['factors'] else 'none'}")
            print(f"cofactor: {_show(so_far['cofactor'])}")
            print(f"the cofactor has no prime factor up to {_show(so_far['bound'])}", flush=True)
        raise


def _product(factors: Iterable[tuple[int, int]]) -> str:
    return " * ".join(_show(p) + (f"^{e}" if e > 1 else "") for p, e in factors) or "1"


def _info(_: argparse.Namespace) -> None:
    for key, value in lf.info().items():
        print(f"{key}: {value}")
