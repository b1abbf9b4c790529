"""The lines of a file in any common encoding, and the exact numbers on them."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpz

from ..._base import InputError, brief
from ..expressions import parse_number
from ..tokens import plain_text

GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ ,.'][0-9]{3})+")
PLACEHOLDER = re.compile(
    r"\?+|--?|\.+|…|n/?a|n\.a\.|tb[acd]|todo|unknown|undefined|missing|error", re.IGNORECASE
)
VAGUE_WORD = "about|approx\\w*|around|ca|circa|roughly|nearly|over|under|at (?:least|most)"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_COMMENT = re.compile(r"#(?![A-Z/0]{3,5}[!?]|N/A)")  # but for a spreadsheet's errors
_THIN_GROUP = re.compile(r"(?<=[0-9])[\u00a0\u2009\u202f](?=[0-9]{3}(?![0-9]))")
_INTEGER = re.compile(r"-?[0-9]+")
_NUMBER = re.compile(r"[-+]?(?:[0-9][0-9_]*(?:(?:/|\.|\^|\*\*|e)[0-9]+)?|\.[0-9]+)")
_SCIENTIFIC = re.compile(r"[-+]?(?P<digits>[0-9]+(?:\.[0-9]*)?)(?:E[-+]?|e[-+])[0-9]+")
_LARGEST_WHOLE_FLOAT = 2**53


class Line(NamedTuple):
    """`text` is the whole line, and `fields` are its parts, or those that hold numbers."""

    number: int
    text: str
    fields: tuple[str, ...] = ()

    @property
    def content(self) -> str:
        """The line without its comment."""
        return _COMMENT.split(self.text, 1)[0]

    def error(self, message: str) -> InputError:
        return InputError(f"terms, line {self.number}: {message}")


def split_lines(data: bytes | str) -> list[Line]:
    text = data if isinstance(data, str) else _decode(data)
    if re.search("[0-9] +-?[0-9]", text):  # plain spaces part the terms, so others group digits
        text = _THIN_GROUP.sub(",", text)
    text = plain_text(re.sub(r"~(?= ?[0-9])", "≈", text)).replace("\x1a", " ")
    return [Line(number, line) for number, line in enumerate(re.split(r"\r*\n|\r", text), 1)]


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:  # a code page, which only matters in titles and comments
        return data.decode("cp1252", "replace")


def is_number(field: str) -> bool:
    """Whether the field is written as a number, though perhaps not as an exact one."""
    return any(pattern.fullmatch(field) for pattern in (_NUMBER, _SCIENTIFIC, GROUPED))


def read_numbers(lines: list[Line]) -> list[list[fmpq]]:
    """The value of each field."""
    shown = _most_digits(field for line in lines for field in line.fields)
    return [[_number(line, field, shown) for field in line.fields] for line in lines]


def _most_digits(fields: Iterable[str]) -> int:
    """How many digits the program that wrote numbers like 1.43E+03 is seen to keep."""
    found = filter(None, map(_SCIENTIFIC.fullmatch, fields))
    return max((len(match["digits"].replace(".", "").lstrip("0")) for match in found), default=0)


def _number(line: Line, field: str, shown: int) -> fmpq:
    if _INTEGER.fullmatch(field):
        return fmpq(fmpz(field))
    if GROUPED.fullmatch(field):
        raise grouping_error(line, field)
    if not is_number(field):
        raise line.error(
            f"{brief(field)} is not an exact number; write its digits, or put '#' before a comment"
        )
    value = parse_number(re.sub(r"\.(?=[eE])", "", field), f"terms, line {line.number}")
    exact_below = min(10 ** min(shown, 20), _LARGEST_WHOLE_FLOAT)
    if _SCIENTIFIC.fullmatch(field) and not (value.q == 1 and abs(value) < exact_below):
        raise line.error(f"{brief(field)} may have been rounded; write all of its digits")
    return value


def grouping_error(line: Line, text: str) -> InputError:
    return line.error(
        f"{brief(text)} may have grouped digits; write each term without thousands separators, "
        "and a decimal like 1.125 as a fraction"
    )
