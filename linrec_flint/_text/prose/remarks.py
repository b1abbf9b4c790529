"""Signatures, citations, examples and titles, blanked so that nothing changes its place."""

import re

from ..source import Source
from .words import FILLERS

_LETTERS = r"[^\W\d_]"
_USER = r"_[^_=()]{2,60}_"
_PERSON = rf"(?:{_USER}|[A-Z](?:{_LETTERS}|[.']|[ -](?={_LETTERS})){{3,60}})"
_DATE = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.? \d\d?,? \d{4}"
_ADDRESS = r"(?: \([\w.-]{1,40}\(AT\)[\w.-]{1,40}\))?"
_CREDIT = rf"{_PERSON}{_ADDRESS}(?:(?:,| and|, and) {_USER}){{0,3}}, {_DATE}"
_EDITED = (
    r"(?i:from|(?:corrected|edited|simplified|proved|added|conjectured|verified|adapted)(?: by)?)"
)
_SIGNATURE = re.compile(
    rf"(?:(?<=[\s.])--? ?(?:{_EDITED} )?{_CREDIT}"
    rf"|(?<=\.) (?:--? ?)?{_USER}(?:,? (?:{_DATE}|\d{{4}}))?"
    rf"|[\[(](?:{_EDITED} )?{_CREDIT}[\])]"
    rf"|[,;] {_EDITED} (?:{_CREDIT}|{_DATE})"
    r"|\(End\))\.?"
)
_SIGNED_TAIL = 2000  # how far from the end to look for signatures, so that the search stays linear

# Brackets that no operator ties to the formula, with one level of brackets inside.
_INSIDE = r"(?:[^()\[\]]|\([^()\[\]]{0,60}\)){3,400}"
_ASIDE = re.compile(
    rf"(?<![-+*/^=_]\s)(?:(?<![^\s.])\((?P<round>{_INSIDE})\)|(?<![^\s.)\d])\[(?P<square>{_INSIDE})\])"
    rf"(?=\s*(?:[.,;:\[(\n]|$|{_LETTERS}{{2}}|[A-Za-z]\()|\s+--? ?[_A-Z])"
)
_CITED = re.compile(
    rf"""(?P<name> A\d{{6}} | (?:[dl]')?{_LETTERS}(?:{_LETTERS}|['-]){{1,40}} )(?![\w(\[])
      | [A-Z]\.(?:-[A-Z]\.)? | p\b | [IVX]\b
      | \d+(?:[-.]\d+)*[a-d]?\b | \(\d{{4}}\) | (?<=\.\ )\([\d.]+\) | \(\d+(?:\.\d+)+\)
      | [\s,;:._] | (?<=\s)-(?=\s) | (?P<other>.)""",
    re.VERBOSE,
)
_CITING = """
    after also and article book chapter corollary den der due equation exercise formula from lemma
    link links page pages paper problem prop proposition ref reference references sec section see
    table the theorem thm van vol von
    al by cf ch de eq eqn et ex in la no of on pp to
"""
# Capitalised, these look like names, but they would change the meaning.
_MEANINGFUL = """
    abs absolute approx approximately asymptotic asymptotically ceiling cubed divided even except
    exp fails false floor gamma incorrect infinity log minus mod modulo negated not odd only phi
    pi plus prime primes round rounded signed sqrt squared tau times unless unsigned until wrong
    zeta
"""
_CITING_WORDS, _MEANINGFUL_WORDS = frozenset(_CITING.split()), frozenset(_MEANINGFUL.split())
_LONG_INDEX = re.compile(r"[A-Za-z][(\[_]([A-Z]\w+)")
_CITATION_IN_PROSE = re.compile(
    r"\A\s*(?P<lead>[A-Z][^=:]{2,80}?\d{4}\)?)(?::| (?:gives|gave|(?:show|prove)(?:s|e?d))\b)"
    r"|(?<=\.)\s+(?P<closing>(?:--? |(?=See |Cf\. ))[^=\n]{3,200})$"
)

_EXAMPLE = re.compile(r"\b(?:[eE]\.g\.(?! ?f\b)|[fF]or (?:example|instance)\b|Examples?:)")
_AFTER_EXAMPLE = re.compile(
    r"[()\[\]{};\n] | (?<![.A-Z])\.(?=\s) | \b(?:with|where|but|except)\b | \bfor\ (?=\w\ ?>)",
    re.VERBOSE,
)
_WORD = re.compile(rf"{_LETTERS}{{2,}}")
_STATEMENT = re.compile(r"[<>≤≥]|\w(?:\([^()]{1,20}\)|\[[^\[\]]{1,20}\]|_\S{1,9}) ?=")
_OBJECTION = re.compile(r"\b(?:wrong|incorrect|false|fails?|only|except|should)\b", re.IGNORECASE)

_HEADING = re.compile(
    rf"\s*(?:%[FN] A\d{{6}} )?(?:(?:Conjectures? from|From) {_CREDIT}: ?(?:\(Start\))?"
    rf"|(?:{_LETTERS}(?:{_LETTERS}|['-]){{1,30}} +){{1,4}}(?:numbers|sequence|recurrence) *:)?"
)
_DESCRIPTION = re.compile(
    r"""\b(?: [dp][- ](?:finite|recursive) | c-finite | i\.e\.
      | (?:\d\d?|two|three|four|five|six)-term
      | (?:first|second|third|fourth|fifth|\d\d?(?:st|nd|rd|th))[- ]order
      | (?:order|degree)\ \d{1,6}(?=\ *[:,)]|\ and\ |\ with\ ) )""",
    re.VERBOSE | re.IGNORECASE,
)
_COMPARISON = re.compile(
    r"\b(?:is )?(?:(greater|larger|less|smaller) than( or equal to)?|at least)\b"
)


def without_remarks(source: Source, text: str) -> str:
    """`text`, a plain form of the source, with blanks for all that only comments on the formula."""
    text = _without_signatures(source, text.rstrip())
    text = _without_citations(_without_examples(source, text))
    if heading := _HEADING.match(text):
        text = _blank(text, 0, heading.end())
    text = _DESCRIPTION.sub(lambda match: "so".ljust(len(match[0])), text)
    text = text.replace(". . .", "...  ")
    return _COMPARISON.sub(_comparison_sign, text.replace("non-negative", " nonnegative"))


def _blank(text: str, start: int, stop: int) -> str:
    return text[:start] + " " * (stop - start) + text[stop:]


def _comparison_sign(match: re.Match[str]) -> str:
    sign = "<" if match[1] in ("less", "smaller") else ">"
    return (sign + ("=" if match[2] or not match[1] else "")).ljust(len(match[0]))


def _without_signatures(source: Source, text: str) -> str:
    """Blank each signature, the rest of its line, and a remark in brackets that it closes."""
    origin = max(len(text) - _SIGNED_TAIL, text.find("="), 0)
    tail = text[origin:]
    for signature in reversed(list(_SIGNATURE.finditer(tail))):
        start, stop = signature.span()
        tail = _blank(tail, start, stop)
        aside = next((m for m in _ASIDE.finditer(tail) if m.start() < start < m.end()), None)
        start, stop = aside.span() if aside else (stop, (tail + "\n").index("\n", stop))
        remark = tail[start:stop]
        if _is_statement(remark):
            continue
        if _STATEMENT.search(remark) or _OBJECTION.search(remark):
            source.doubt(
                origin + stop - len(remark.lstrip()),
                "this remark is passed over; check that it does not change the formula",
            )
        tail = _blank(tail, start, stop)
    return text[:origin] + tail


def _is_statement(remark: str) -> bool:
    """Whether a remark is a value or a condition, as when one is typed after a pasted line."""
    words = _WORD.findall(re.sub(r"\w+[(\[_]", " ", remark))
    return bool(_STATEMENT.search(remark)) and all(word.lower() in FILLERS for word in words)


def _without_examples(source: Source, text: str) -> str:
    """Blank "e.g." and the like, and after an equation also the example that they introduce."""
    kept, done, first_equals = [], 0, text.find("=")
    while example := _EXAMPLE.search(text, done):
        stop = _end_of_example(text, example.end()) if first_equals < example.start() else 0
        stop = max(stop, example.end())
        source.has_example |= stop > example.end()
        kept += [text[done : example.start()], "so".ljust(stop - example.start())]
        done = stop
    return "".join(kept) + text[done:]


def _end_of_example(text: str, start: int) -> int:
    """The end of the clause, or of the brackets that it stands in."""
    depth = 0
    for mark in _AFTER_EXAMPLE.finditer(text, start):
        if mark[0] in "([{":
            depth += 1
        elif depth == 0:
            return mark.start()
        elif mark[0] in ")]}":
            depth -= 1
    return len(text)


def _without_citations(text: str) -> str:
    """Blank "[Name]", "(A. Name, 1987)", an opening "Name (1987):" and a closing "See Name."."""
    indices = set(_LONG_INDEX.findall(text))  # the Idx of a(Idx) is nobody's name

    def blanked(match: re.Match[str]) -> str:
        cited = match[match.lastgroup or 0]
        return " " * len(match[0]) if cited not in indices and _is_citation(cited) else match[0]

    return _CITATION_IN_PROSE.sub(blanked, _ASIDE.sub(blanked, text).rstrip())


def _is_citation(text: str) -> bool:
    """Whether `text` is names, with nothing else but dates, pages and words such as "see"."""
    named, has_year = False, bool(re.search(r"\b\d{4}\b", text))
    for part in _CITED.finditer(" " + text.replace("_", " ")):
        word = (part["name"] or "").lower()
        capitalised = word != (part["name"] or "")
        if part["other"] or word in _MEANINGFUL_WORDS:
            return False
        if word and not (capitalised or word in _CITING_WORDS):
            return False
        named |= capitalised and (len(word) > 2 or has_year)  # the Fn of 2 (Fn) is no name
    return named
