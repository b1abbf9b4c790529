"""Which kind of file it is, and its terms."""

from flint import fmpq

from ..._base import InputError, brief
from .lines import GROUPED, Line, grouping_error, read_numbers, split_lines
from .lists import is_indexed, number_lines, refuse_grouped_digits, refuse_other_readings
from .oeis import read_entry
from .printouts import indexed_lines, without_list_name, without_positions
from .tables import table_rows


def read_terms(data: bytes | str) -> tuple[list[fmpq], int | None]:
    """The terms and, if the file has indices, the first one."""
    everything = split_lines(data)
    if entry := read_entry(everything):
        return entry
    everything = without_list_name(everything)
    indexed, unlabelled = indexed_lines(everything), without_positions(everything)
    everything = indexed or unlabelled or everything
    table = table_rows(everything)
    lines = table or number_lines(everything)
    if not lines:
        raise InputError("terms: found no numbers; give a list like 1, 1, 2, 5, 14, or a b-file")
    rows = read_numbers(lines)
    if indexed or (len(rows[0]) == 2 if table else not unlabelled and is_indexed(lines, rows)):
        return _by_index(lines, rows)
    if not table:
        refuse_grouped_digits(lines)
        refuse_other_readings(lines, rows)
    return [term for row in rows for term in row], None


def _by_index(lines: list[Line], rows: list[list[fmpq]]) -> tuple[list[fmpq], int]:
    first = rows[0][0]
    for i, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if len(row) > 2 and GROUPED.fullmatch(value := ",".join(line.fields[1:])):
            raise grouping_error(line, value)
        if len(row) != 2 or row[0].q != 1:
            raise line.error("expected an index and one value, without separators in the digits")
        if row[0] != first + i:
            if all(GROUPED.fullmatch(near.text) for near in (lines[i - 1], line)):
                raise grouping_error(line, line.text)
            raise line.error(
                f"expected index {brief(first + i)}, but found {brief(row[0])}; "
                "the indices of a b-file must have no gap"
            )
    return [row[1] for row in rows], int(first.p)
