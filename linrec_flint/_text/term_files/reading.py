"""Files of terms: OEIS b-files, and plain lists of numbers."""

import codecs
import re
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpz

from ..._base import InputError, brief
from ..expressions import parse_number
from ..tokens import plain_text

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WRAPPING = str.maketrans(dict.fromkeys("[](){}\"'\x1a", " "))
_MISSING = re.compile(r"""[\s"']*(nan|-?inf(inity)?|#?n/a|#[A-Z/0]{3,5}[!?])(?![^,;\t"'])""", re.I)
_BRACKETED = re.compile(r"\([0-9.]+\)")
_FIELD = re.compile(r"[^\s,;|]+")
_INTEGER = re.compile(r"-?[0-9]+")
_NUMBER = re.compile(r"[-+]?(?:[0-9][0-9_]*(?:(?:/|\.|\^|\*\*|e)[0-9]+)?|\.[0-9]+)")
_EMPTY_FIELD = re.compile(r"[0-9]\s*[,;]\s*[,;][\s,;]*[-0-9]")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ ,.][0-9]{3})+")
_ROUNDED = re.compile(r"[-+]?[0-9.]+(?:E[-+]?|e[-+])[0-9]+")
_SEQUENCE_NUMBER = re.compile(r"A[0-9]{6}:?")
_EVIDENCE = 3  # lines or numbers in a row that show a pattern


class _Line(NamedTuple):
    number: int
    text: str
    fields: list[str]

    def error(self, message: str) -> InputError:
        return InputError(f"terms, line {self.number}: {message}")


def read_terms(data: bytes | str) -> tuple[list[fmpq], int | None]:
    """The terms and, if the lines are `index value`, the first index."""
    lines = _data_lines(data if isinstance(data, str) else _decode(data))
    if not lines:
        raise InputError("terms: found no numbers; give a list like 1, 1, 2, 5, 14, or a b-file")
    rows = [[_number(line, field) for field in line.fields] for line in lines]
    if not _is_table(lines, rows):
        _refuse_grouped_digits(lines)
        return [term for row in rows for term in row], None
    first = rows[0][0]
    for i, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if len(row) != 2 or row[0].q != 1:
            raise line.error("expected an index and one value, without separators in the digits")
        if row[0] != first + i:
            raise line.error(
                f"expected index {brief(first + i)}, but found {brief(row[0])}; "
                "the indices of a b-file must have no gap"
            )
    return [row[1] for row in rows], int(first.p)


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


def _data_lines(text: str) -> list[_Line]:
    """The lines without comments, titles, brackets, and the dots that end a list."""
    lines: list[_Line] = []
    for number, raw in enumerate(re.split(r"\r*\n|\r", plain_text(text)), 1):
        content = raw.partition("#")[0].translate(_WRAPPING).strip()
        fields = _FIELD.findall(content)
        if missing := _MISSING.match(raw):
            raise _Line(number, raw, []).error(f"{missing[1]!r} is not a number; fill in the term")
        if not lines and fields[_EVIDENCE:] and _SEQUENCE_NUMBER.fullmatch(fields[0]):
            del fields[0]
        if fields and (lines or not _is_title(fields)):
            lines.append(_Line(number, content, fields))
            if bracketed := _BRACKETED.search(raw.partition("#")[0]):
                raise lines[-1].error(f"{brief(bracketed[0])} may be negative; remove the brackets")
            if _EMPTY_FIELD.search(content):
                raise lines[-1].error("a number is missing between two separators")
            if len(lines) == 1 and content[0] in ",;":
                raise lines[-1].error("a number is missing before the first separator")
    if lines:
        fields = lines[-1].fields
        last = fields.pop().rstrip(".…")
        fields += [last] if last else []
    return [line for line in lines if line.fields]


def _is_title(fields: list[str]) -> bool:
    """Whether a line before the numbers is words, or a rule, and holds no list of terms."""
    shape = "".join("0" if _NUMBER.fullmatch(field) else "w" for field in fields)
    wordy = any(field[0].isalpha() for field in fields) or not re.search(r"\d", "".join(fields))
    return wordy and shape[0] == "w" and shape != "w00" and "0" * _EVIDENCE not in shape


def _number(line: _Line, field: str) -> fmpq:
    if _INTEGER.fullmatch(field):
        return fmpq(fmpz(field))
    if _GROUPED.fullmatch(field):
        raise line.error(f"{brief(field)} may have grouped digits; write an integer or a fraction")
    if _ROUNDED.fullmatch(field):
        raise line.error(f"{brief(field)} may have been rounded; write all of its digits")
    if not _NUMBER.fullmatch(field):
        raise line.error(f"{brief(field)} is not an exact number; put '#' before a comment")
    return parse_number(field, f"terms, line {line.number}")


def _is_table(lines: list[_Line], rows: list[list[fmpq]]) -> bool:
    """Whether the first column holds indices, even if some lines are faulty."""
    steps = [b[0] - a[0] for a, b in pairwise(rows) if a[1:] and b[1:]]
    if len(steps) >= _EVIDENCE - 1 and 2 * steps.count(fmpq(1)) > len(rows) - 1:
        return True
    pairs = sum(len(line.fields) == 2 and not line.text.endswith(",") for line in lines)
    return len(rows) > 1 and 2 * pairs > len(rows)


def _refuse_grouped_digits(lines: list[_Line]) -> None:
    """Refuse 1,430 in a list whose other numbers are not apart by bare commas; so for 1 430."""
    for separator, between in ((",", r"(?<![0-9]),|,(?![0-9])|[\s;]"), (" ", "[,;\t]")):
        chunks = [
            (line, chunk.strip())
            for line in lines
            for chunk in re.split(between, line.text)
            if chunk.strip()
        ]
        joined = [(line, chunk) for line, chunk in chunks if separator in chunk]
        if 0 < len(joined) < len(chunks) - 1 and all(_GROUPED.fullmatch(c) for _, c in joined):
            line, chunk = joined[0]
            raise line.error(f"{brief(chunk)} may be one number or several; do not group digits")
