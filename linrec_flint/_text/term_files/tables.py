"""Tables whose header names the columns, or that have columns of text beside the numbers."""

import re
from collections import Counter

from ..._base import brief
from .lines import GROUPED, PLACEHOLDER, VAGUE_WORD, Line, grouping_error, is_number

_DELIMITERS = "\t;|,"  # one that comes earlier may stand around cells that hold a later one
INDEX_NAME = re.compile(r"[nikj]|idx|index|pos|position", re.IGNORECASE)
VALUE_NAME = re.compile(
    r"\w+ ?(?:\([nikj]\)|\[[nikj]\]|_\{?[nikj]\}?)|values?|terms?|counts?", re.IGNORECASE
)
_QUOTED = r'"(?:[^"]|"")*"'
_AROUND_ROW = re.compile(r"^[\[{]+|(?<=[0-9])[\]}]+,?$|, ?(?:\.\.\.|…)$")
_PAIR = re.compile(r"\((.*,.*)\),?")
_SCALE = re.compile(r"(?:hundred|thousand|[a-z]+illion)s?|mio|bn", re.IGNORECASE)
_VAGUE = re.compile(rf"(?:{VAGUE_WORD})\.?|[<>≤≥≈]=?", re.IGNORECASE)
_LEAST_ROWS = 3  # that show a column of text, if no header does


def table_rows(lines: list[Line]) -> list[Line] | None:
    """The rows, with an index and a value or just a value as fields; None for any other file."""
    lines = [line for line in lines if re.search(r"\w|\.\.\.|…", line.content)]
    while lines and not re.search(r"\w", lines[-1].content):
        lines.pop()  # dots may end a table, but within it they stand for terms
    delimiter = _delimiter([line for line in lines if re.search("[0-9]", line.content)])
    rows = [_cells(line, delimiter) for line in lines]
    shapes = Counter(tuple(map(is_number, row.fields)) for row in rows)
    numeric = _commonest_numeric_columns(shapes)
    start = next((i for i, row in enumerate(rows) if _has_numbers(row, numeric)), None)
    if start is None:
        return None
    for i in reversed(range(start)):
        if (header := _header(lines[i], len(rows[start].fields))) is not None:
            data = rows[i + 1 :]
            return _picked(data, _named_columns(header, data), len(header.fields), delimiter)
    data = rows[start:]
    worded = [row for row in data if _has_text_beside(row, numeric)]
    if len(numeric) > 2 or not worded:
        return None
    is_column = len(worded) >= _LEAST_ROWS and 2 * len(worded) > len(data)
    if not is_column and not (start and len(rows[start - 1].fields) == len(worded[0].fields) > 2):
        return None
    above = [
        row for row in rows[max(start - 2, 0) : start] if len(row.fields) == len(data[0].fields)
    ]
    if len(above) == 2 or (above and any(map(is_number, above[-1].fields))):
        data.insert(0, above[-1])  # no header or title, but a first row with a fault
    if len(numeric) == 1 and _are_indices_of_nothing(data, numeric[0]):
        raise data[0].error("there is an index, but no value")
    return _picked(data, numeric, None, delimiter)


def _are_indices_of_nothing(rows: list[Line], column: int) -> bool:
    """Whether this column just counts, and the next one is still to be filled in."""
    cells = [_cell(row, column)[:20] for row in rows]
    return (
        all(cell.isdecimal() and int(cell) == int(cells[0]) + i for i, cell in enumerate(cells))
        and all(len(row.fields) > column + 1 for row in rows)
        and all(PLACEHOLDER.fullmatch(_cell(row, column + 1) or "?") for row in rows)
    )


def _delimiter(lines: list[Line]) -> str:
    """The mark between the cells of most lines; a space stands for any run of white space."""
    bare = [re.sub(_QUOTED, "", line.content.strip()) for line in lines]
    return next((d for d in _DELIMITERS if 2 * sum(d in text for text in bare) > len(bare)), " ")


def _cells(line: Line, delimiter: str) -> Line:
    content = _AROUND_ROW.sub("", line.content.strip(" |"))
    if pair := _PAIR.fullmatch(content):
        content = pair[1]
    if delimiter == " ":
        cells = re.findall(rf"{_QUOTED}|\S+", content)
    else:
        mark = re.escape(delimiter)
        cells = re.findall(rf" *({_QUOTED}(?= *{mark})|[^{mark}]*) *{mark}", content + delimiter)
    return line._replace(fields=tuple(cell.strip().strip("\"'").strip() for cell in cells))


def _commonest_numeric_columns(shapes: Counter[tuple[bool, ...]]) -> list[int]:
    columns: Counter[tuple[int, ...]] = Counter()
    for shape, count in shapes.items():
        if any(shape):
            columns[tuple(i for i, numeric in enumerate(shape) if numeric)] += count
    return list(columns.most_common(1)[0][0]) if columns else []


def _cell(row: Line, column: int) -> str:
    return row.fields[column] if column < len(row.fields) else ""


def _has_numbers(row: Line, columns: list[int]) -> bool:
    return bool(columns) and all(is_number(_cell(row, column)) for column in columns)


def _has_text_beside(row: Line, numeric: list[int]) -> bool:
    others = (cell for i, cell in enumerate(row.fields) if i not in numeric)
    return _has_numbers(row, numeric) and any(cell[:1].isalpha() for cell in others)


def _header(line: Line, width: int) -> Line | None:
    """The line's cells, if they name the columns of a table of that width."""
    header = _cells(line, delimiter := _delimiter([line]))
    kinds = [any(map(name.fullmatch, header.fields)) for name in (INDEX_NAME, VALUE_NAME)]
    count = len(header.fields)
    if count < 2 or any(map(is_number, header.fields)):
        return None
    is_plain = all(kinds) and (
        count == 2 or delimiter != " " or INDEX_NAME.fullmatch(header.fields[0])
    )
    return header if is_plain or (any(kinds) and count == width) else None


def _named_columns(header: Line, rows: list[Line]) -> list[int]:
    """The column of the indices, if there is one, and that of the values."""
    names = header.fields
    numeric = [
        i
        for i in range(len(names))
        if 2 * sum(is_number(_cell(row, i)) for row in rows) > len(rows)
    ]
    index = [i for i, name in enumerate(names) if INDEX_NAME.fullmatch(name)][:1]
    named = [i for i, name in enumerate(names) if VALUE_NAME.fullmatch(name)]
    values = [i for i in named if i in numeric] or named
    values = values or [i for i in numeric if i not in index and names[i]]
    if not values:
        raise rows[0].error("there is an index, but no value")
    if values[1:]:
        both = " and ".join(brief(names[i]) for i in values[:2])
        raise header.error(f"both {both} may hold the terms; keep one, or name only it a(n)")
    others = [i for i in numeric if i not in values]
    return (index or (others if len(others) == 1 else [])) + values


def _picked(rows: list[Line], columns: list[int], width: int | None, delimiter: str) -> list[Line]:
    """Only these columns of each row, which must have no more than `width` cells."""
    value = columns[-1]
    is_next_numeric = 2 * sum(is_number(_cell(row, value + 1)) for row in rows) > len(rows)
    picked = []
    for row in rows:
        cells = [_cell(row, column) for column in columns]
        if not all(cells):
            raise row.error(
                "there is no value; fill in the term" if not cells[-1] else "there is no index"
            )
        before, after = _cell(row, value - 1) if value else "", _cell(row, value + 1)
        if _SCALE.fullmatch(after) or (delimiter == " " and _VAGUE.fullmatch(before)):
            raise row.error("the value is not an exact number; write all of its digits")
        extra = [cell for cell in row.fields[width:] if cell] if width else []
        spills = value + 1 not in columns and is_number(after)
        if (spills and not is_next_numeric) or (
            extra and (delimiter != " " or is_number(extra[0]))
        ):
            if GROUPED.fullmatch(joined := f"{cells[-1]}{delimiter}{after}"):
                raise grouping_error(row, joined)
            raise row.error("there are more cells than columns; write each term as one number")
        if delimiter == "," and GROUPED.fullmatch(cells[-1]):  # in quotes, so one number
            cells[-1] = cells[-1].replace(",", "")
        picked.append(row._replace(fields=tuple(cells)))
    return picked
