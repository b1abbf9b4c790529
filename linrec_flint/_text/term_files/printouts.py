"""Terms as programs print them, rewritten as plain lines of numbers."""

import re

from .lines import Line

_ASSIGNMENT = re.compile(
    r"""\s* (?: (?P<name>[^\W\d]\w*)(?:\(|\[|_\{?)(?P<index>-?[0-9]+)[)\]}]?\ *(?::?=|:)
              | [nikj]\ *=\ *(?P<n>-?[0-9]+)[\s,;:]+(?:\w+\([nikj]\)\ *=)? )
        (?P<value>[^=]*)""",
    re.VERBOSE,
)
_PAIR = re.compile(r"[(\[{] *(-?[0-9]+) *,([^,()\[\]{}]+)[)\]}]")
_NAMED_LIST = re.compile(r"\s*(?:[^\W\d][\w.]* *(?::?= *)?[(\[{]+ *)+(?=-?[0-9/]+ *,)")
_POSITION = re.compile(r"\s*\[([0-9]{1,9})\]\s+(?=\S)")


def indexed_lines(lines: list[Line]) -> list[Line] | None:
    """Lines of `index value`, if the file has `a(3) = 5` or a list of pairs; else None."""
    assignments = [_ASSIGNMENT.fullmatch(line.content.rstrip(" \t,;.")) for line in lines]
    names = [(line, m["name"]) for line, m in zip(lines, assignments, strict=True) if m]
    if len(names) > 1:
        for line, name in names:
            if name != names[0][1]:
                raise line.error("this term is of another sequence; give one sequence only")
        return [
            Line(line.number, f"{match['index'] or match['n']} {match['value']}") if match else line
            for line, match in zip(lines, assignments, strict=True)
        ]
    pairs = [_PAIR.findall(line.content) for line in lines]
    if not any(found[1:] for found in pairs) or any(
        re.search(r"\w", _PAIR.sub("", line.content)) for line in lines
    ):
        return None
    return [
        Line(line.number, " ".join(pair))
        for line, found in zip(lines, pairs, strict=True)
        for pair in found
    ]


def without_list_name(lines: list[Line]) -> list[Line]:
    """The lines without an opening `a = [` or `array([`, which would pass for a title."""
    for i, line in enumerate(lines):
        if name := _NAMED_LIST.match(line.content):
            rest = [Line(line.number, line.text[name.end() :]), *lines[i + 1 :]]
            _, *after = re.split(r"[)\]}]", " ".join(later.content for later in rest), maxsplit=1)
            is_title = re.search("[0-9]", "".join(after))  # as in "T(3, k)" above the terms
            return lines if is_title else lines[:i] + rest
        if re.match(r"\W*[0-9]", line.content):
            break
    return lines


def without_positions(lines: list[Line]) -> list[Line] | None:
    """The lines without the `[1]`, `[9]`, ... that R prints before them; None if there are none."""
    labelled = [(line, match) for line in lines if (match := _POSITION.match(line.content))]
    counts = [len(line.content[match.end() :].split()) for line, match in labelled]
    if not labelled or counts[0] < 2:  # with one value a line, the labels are indices
        return None
    expected = 1
    for (line, match), count in zip(labelled, counts, strict=True):
        if int(match[1]) != expected:
            raise line.error(f"expected the position [{expected}], but found [{match[1]}]")
        expected += count
    bare = {line.number: line.text[match.end() :] for line, match in labelled}
    return [Line(line.number, bare.get(line.number, line.text)) for line in lines]
