"""Files that hold nothing but numbers, below any title: a list, or lines of `index value`."""

import re
from itertools import pairwise

from flint import fmpq

from ..._base import brief
from .lines import GROUPED, PLACEHOLDER, VAGUE_WORD, Line, grouping_error, is_number
from .tables import INDEX_NAME, VALUE_NAME

_WRAPPING = str.maketrans(dict.fromkeys("[](){}\"'", " "))
_MISSING = re.compile(
    r"""[\s"']*(nan|-?inf(inity)?|#?n/a|none|null|#[A-Z/0]{3,5}[!?])(?![^,;\t"'])""", re.I
)
_VAGUE = re.compile(rf"\W*(?:{VAGUE_WORD})\W+\d+\W*", re.I)
_LABELLED_TERM = re.compile(
    rf"\s*(?:(?:{VALUE_NAME.pattern}) *[:=] *-?\d+|.*[:=(\[{{] *-?\d+,)\s*", re.I
)
_EMPTY_QUOTES = re.compile(r"""(?:^|[\s,;])(" *"|' *')[\s,;]+\W*\d""")
_QUOTED_GROUPS = re.compile(r'"(-?[1-9][0-9]{0,2}(?:[, ][0-9]{3})+)"')
_BRACKETED = re.compile(r"\([0-9.]+\)")
_FIELD = re.compile(r"[^\s,;|]+")
_EMPTY_FIELD = re.compile(r"[0-9]\s*[,;]\s*[,;][\s,;]*[-0-9]")
_PADDED_GROUP = re.compile(r"(?<![0-9.])[1-9][0-9]{0,2}[, ]0[0-9]{2}(?![0-9])")
_MIXED_NUMBER = re.compile(r"-?[0-9]+ [0-9]+/[0-9]+")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]+")
_SEQUENCE_NUMBER = re.compile(r"A[0-9]{6}:?")
_EVIDENCE = 3  # lines or numbers in a row that show a pattern


def number_lines(lines: list[Line]) -> list[Line]:
    """The lines without comments, titles, brackets, and the dots that end a list."""
    found: list[Line] = []
    titles: list[Line] = []
    empty = None  # a line of empty quotes, which is a missing term if a number comes next
    for line in lines:
        content = _without_quoted_groups(line).translate(_WRAPPING).strip()
        fields = _FIELD.findall(content)
        if missing := _MISSING.match(line.text) or _EMPTY_QUOTES.search(line.content):
            raise line.error(f"{missing[1]!r} is not a number; fill in the term")
        if not found and fields[_EVIDENCE:] and _SEQUENCE_NUMBER.fullmatch(fields[0]):
            del fields[0]
        if not fields:
            empty = empty or (line if line.content.strip() in ('""', "''") else None)
            continue
        if not found and _is_title(fields) and not _is_first_value(line, titles):
            titles.append(line._replace(fields=tuple(fields)))
            empty = None
            continue
        if empty:
            raise empty.error("there is no value; fill in the term")
        if bracketed := _BRACKETED.search(line.content):
            raise line.error(f"{brief(bracketed[0])} may be negative; remove the brackets")
        if _EMPTY_FIELD.search(content):
            raise line.error("a number is missing between two separators")
        if content[0] in ",;" and (not found or found[-1].text[-1] in ",;"):
            raise line.error("a number is missing before the first separator")
        found.append(Line(line.number, content, tuple(fields)))
    if found and titles[1:]:
        _refuse_value_among_titles(titles[-2], titles[-1], found[0])
    if found and _holds_only_indices(titles[-1:], lines[: found[0].number - 1], found):
        raise found[0].error("there is an index, but no value")
    if found:
        *fields, last = found[-1].fields
        found[-1] = found[-1]._replace(fields=(*fields, *filter(None, [last.rstrip(".…")])))
    return [line for line in found if line.fields]


def _without_quoted_groups(line: Line) -> str:
    """In quotes between commas, "1,430" is one number. Elsewhere its comma may be a decimal one."""
    if not (match := _QUOTED_GROUPS.search(line.content)):
        return line.content
    if "," not in _QUOTED_GROUPS.sub("", line.content):
        raise grouping_error(line, match[1])
    return _QUOTED_GROUPS.sub(lambda match: re.sub("[, ]", "", match[1]), line.content)


def _is_title(fields: list[str]) -> bool:
    """Whether a line before the numbers is words, or a rule, and holds no list of terms."""
    shape = "".join("0" if is_number(field) else "w" for field in fields)
    wordy = any(field[0].isalpha() for field in fields) or not re.search(r"\d", "".join(fields))
    return wordy and shape[0] == "w" and shape != "w00" and "0" * _EVIDENCE not in shape


def _is_first_value(line: Line, titles: list[Line]) -> bool:
    """Whether a line of words stands for a term: "about 1", or anything under the name a(n)."""
    if _VAGUE.fullmatch(line.content) or _LABELLED_TERM.fullmatch(line.content):
        return True
    if PLACEHOLDER.fullmatch(line.content.strip(" \t,;\"'")):
        return True
    is_rule = re.fullmatch(r"[-=_*+|:\s]{3,}", line.content)
    above = titles[-1] if titles and titles[-1].number == line.number - 1 else None
    return bool(above and not is_rule and _is_value_name(above) and not _is_value_name(line))


def _is_value_name(line: Line) -> bool:
    return bool(VALUE_NAME.fullmatch(line.content.strip(" \t,;\"'")))


def _holds_only_indices(title: list[Line], above: list[Line], lines: list[Line]) -> bool:
    """Whether the lines just count, under the name of an index or under several names.

    `title` has the last title, if any. `above` has all earlier lines, comments too.
    """
    numbers = [int(text) for line in lines if (text := line.text.rstrip(",;")[:20]).isdecimal()]
    is_counting = len(numbers) == len(lines) > 1 and all(b == a + 1 for a, b in pairwise(numbers))
    if not is_counting:
        return False
    mark = lines[-1].text[-1]
    if mark in ",;" and any(mark in line.text for line in above[-1:]):  # an empty last column
        return True
    return any(
        len(re.split(r"[,;\t]", header.content.strip())) == len(header.fields) == 2
        or INDEX_NAME.fullmatch(" ".join(header.fields))
        for header in title
    )


def _refuse_value_among_titles(header: Line, last: Line, first: Line) -> None:
    """Right between a header and the numbers, a few words round a number may be the first term."""
    adjacent = header.number + 2 == last.number + 1 == first.number
    if adjacent and len(last.fields) <= len(first.fields) + 1 and any(map(is_number, last.fields)):
        raise last.error(f"{brief(last.content.strip())} is not a number; put '#' before a title")


def is_indexed(lines: list[Line], rows: list[list[fmpq]]) -> bool:
    """Whether the first column holds indices, even if some lines are faulty."""
    steps = [b[0] - a[0] for a, b in pairwise(rows) if a[1:] and b[1:]]
    if len(steps) >= _EVIDENCE - 1 and 2 * steps.count(fmpq(1)) > len(rows) - 1:
        return True
    pairs = sum(len(line.fields) == 2 and not line.text.endswith(",") for line in lines)
    return len(rows) > 1 and 2 * pairs > len(rows)


def refuse_grouped_digits(lines: list[Line]) -> None:
    """Refuse 1,430 in a list whose other numbers are not apart by bare commas; so for 1 430."""
    for separator, between in ((",", r"(?<![0-9]),|,(?![-0-9])|[\s;]"), (" ", "[,;\t]")):
        chunks = [
            (line, chunk.strip())
            for line in lines
            for chunk in re.split(between, line.text)
            if re.search("[0-9]", chunk)
        ]
        joined = [(line, chunk) for line, chunk in chunks if separator in chunk]
        is_mixed = len(joined) < len(chunks) or (separator == "," and len(chunks) > 1)
        if joined and is_mixed and all(GROUPED.fullmatch(chunk) for _, chunk in joined):
            raise grouping_error(*joined[0])
    is_padded = all(len(field) >= 3 for line in lines for field in line.fields)
    for line in () if is_padded else lines:
        if group := _PADDED_GROUP.search(line.text):  # no number is written as 048
            raise grouping_error(line, group[0])


def refuse_other_readings(lines: list[Line], rows: list[list[fmpq]]) -> None:
    """Refuse a list that may hold mixed numbers, decimal commas, empty cells or its indices."""
    is_column = any(len(line.fields) == 1 for line in lines)
    for line in lines:
        cells = [cell.strip() for cell in re.split("[,;\t]", line.text)]
        mixed = [cell for cell in cells if _MIXED_NUMBER.fullmatch(cell)]
        if mixed and (cells[1:] or is_column):
            raise line.error(f"{brief(mixed[0])} may be one number; write it as one fraction")
        cells = [cell.strip() for cell in re.split("[;\t]", line.text) if cell.strip()]
        joined = [cell for cell in cells if "," in cell]
        if cells[1:] and joined and all(map(_DECIMAL_COMMA.fullmatch, joined)):
            raise line.error(f"{brief(joined[0])} may have a decimal comma; write it as a fraction")
        has_single_tab = re.search(r"[0-9]\t-?[0-9]", line.text)  # else tabs only align columns
        if len(line.fields) > _EVIDENCE and has_single_tab and "\t\t" in line.text:
            raise line.error("a number is missing between two separators")
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > _EVIDENCE + 1:
        counts = [b == a + 1 for a, b in pairwise(rows[0] + rows[1])]
        if all(counts[: len(rows[0]) - 1]) and not all(counts) and lines[0].text[-1] != ",":
            raise lines[0].error("these may be indices; remove them, or put all terms on one line")
