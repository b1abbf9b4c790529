"""An OEIS entry in the internal format: terms on the lines %S, %T and %U, and the offset on %O."""

import re

from flint import fmpq

from .lines import Line, read_numbers

_TAGGED = re.compile(r"\s*%([A-Za-z]) +(A[0-9]{6}\b)?(.*)")
_UNSIGNED, _SIGNED = "STU", "VWX"  # old entries repeat their terms with signs


def read_entry(lines: list[Line]) -> tuple[list[fmpq], int | None] | None:
    """The terms and the offset, or None if this is no entry."""
    tagged: dict[str, Line] = {}
    names: set[str] = set()
    is_in_terms = False
    for line in lines:
        if is_in_terms and re.match(r"[\s,]*-?[0-9]", line.text):
            raise line.error("these terms have no tag; join them to the line above")
        is_in_terms &= not line.text.strip()
        if (match := _TAGGED.match(line.text)) and match[1] in _UNSIGNED + _SIGNED + "O":
            if match[1] in tagged:
                raise line.error(f"a second %{match[1]} line; give one entry only")
            names.update(filter(None, [match[2]]))
            if len(names) > 1:
                raise line.error(f"this line is from {match[2]}; give one entry only")
            fields = match[3].strip().removesuffix(",").split(",")
            tagged[match[1]] = line._replace(fields=tuple(map(str.strip, fields)))
            is_in_terms = match[1] != "O" and _has_digits_first(tagged[match[1]])
    tags = _SIGNED if tagged.keys() & set(_SIGNED) else _UNSIGNED
    found = [tag for tag in tags if tag in tagged and any(tagged[tag].fields)]
    if not any(_has_digits_first(tagged[tag]) for tag in found):
        return None
    for tag, expected in zip(found, tags, strict=False):
        if tag != expected:
            raise tagged[tag].error(f"the %{expected} line before this one is missing")
    terms = [term for row in read_numbers([tagged[tag] for tag in found]) for term in row]
    if "O" not in tagged:
        return terms, None
    if not re.fullmatch(r"-?[0-9]{1,100}", offset := tagged["O"].fields[0]):
        raise tagged["O"].error("expected the offset, as in %O A000045 0,4")
    return terms, int(offset)


def _has_digits_first(line: Line) -> bool:
    return line.fields[0].lstrip("-")[:1].isdigit()
