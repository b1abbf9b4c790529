"""The words around an equation. Only words that cannot change its meaning are passed over."""

import re

from .tokens import BRACKETS, CLOSERS, RELATIONS, Token

SUMS = frozenset({"sum", "Sum", "SUM", "add"})
PRODUCTS = frozenset({"prod", "Prod", "product", "Product", "mul"})
BINOMIALS = frozenset({"binomial", "Binomial", "binom", "Binom", "comb", "choose", "C"})
FUNCTIONS = SUMS | PRODUCTS | BINOMIALS | {"frac", "factorial"}

# Words that bound the index which follows them.
LEAST_INDEX = {"positive": 1, "nonnegative": 0}
ONWARDS = frozenset({"from", "starting", "beginning"})
# Words that mark the cases of a definition.
OTHERWISE = frozenset({"else", "otherwise"})
CASES = OTHERWISE | {"if", "for", "when"}

_JOINING = """
    after afterwards all also alternative alternatively an and another any apparently appears are
    as at base be boundary but by case cases coefficients condition conditions conjectural
    conjecturally conjecture conjectured conjectures constant convention define defined definition
    differential each easily else empirical empirically equation equations equivalently etc every
    finite following follows for formula further general generally given has have hence here
    holds holonomic homogeneous if in inhomogeneous initial initially input inputs integer integers
    is it known later let linear moreover note now obeys ode of on onward onwards otherwise
    polynomial provided rec recurrence recurrences recursion recursions recursive recursively
    relation relations respectively satisfied satisfies satisfy satisfying seed seeds seems
    sequence set simple so start starts subject subsequently such term terms that the then theorem
    thereafter therefore this thus to using valid value values we when whenever where while with
"""
_FILLERS = frozenset(_JOINING.split()) | ONWARDS | LEAST_INDEX.keys()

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
    r"|\(End\))\.?$"
)
_SIGNATURE_LENGTH = 400  # how far from the end to look, so that the search stays linear
_MAX_SIGNATURES = 4
_HEADING = re.compile(
    rf"\s*(?:%[FN] A\d{{6}} )?(?:(?:Conjectures? from|From) {_CREDIT}: ?(?:\(Start\))?"
    rf"|(?:{_LETTERS}(?:{_LETTERS}|['-]){{1,30}} ){{1,4}}(?:numbers|sequence|recurrence):)?"
)
_DESCRIPTION = re.compile(
    r"""\b(?: [dp][- ](?:finite|recursive) | c-finite | i\.e\.
      | (?:\d\d?|two|three|four|five|six)-term
      | (?:first|second|third|fourth|fifth|\d\d?(?:st|nd|rd|th))[- ]order
      | (?:order|degree)\ \d{1,6}(?=\ ?[:,)]|\ and\ |\ with\ ) )""",
    re.VERBOSE | re.IGNORECASE,
)
_COMPARISON = re.compile(
    r"\b(?:is )?(?:(greater|larger|less|smaller) than( or equal to)?|at least)\b"
)


def is_filler(token: Token) -> bool:
    return token.text.lower() in _FILLERS


def without_remarks(text: str) -> str:
    """Blank out OEIS signatures, titles and phrases like "D-finite"; nothing changes its place."""
    for _ in range(_MAX_SIGNATURES):
        text = text.rstrip()
        if signature := _SIGNATURE.search(text, max(len(text) - _SIGNATURE_LENGTH, 0)):
            text = text[: signature.start()]
    if heading := _HEADING.match(text):
        text = text[heading.end() :].rjust(len(text))
    text = _DESCRIPTION.sub(lambda match: "so".ljust(len(match[0])), text)
    text = text.replace(". . .", "...  ")
    return _COMPARISON.sub(_comparison_sign, text.replace("non-negative", " nonnegative"))


def _comparison_sign(match: re.Match[str]) -> str:
    sign = "<" if match[1] in ("less", "smaller") else ">"
    return (sign + ("=" if match[2] or not match[1] else "")).ljust(len(match[0]))


def open_asides(tokens: list[Token]) -> None:
    """Turn the brackets around a remark, as in "(n >= 2)", into commas.

    A bracket that may be Iverson's, as in "n[n > 2]", is left for the grammar to refuse.
    """
    opened: list[int] = []
    asides = set()
    for i, token in enumerate(tokens):
        if token.text in BRACKETS:
            opened.append(i)
            if is_filler(tokens[i + 1]):
                asides.add(i)
        elif opened and token.text in RELATIONS:
            bracket, before = tokens[opened[-1]], tokens[opened[-1] - 1]
            apart = bracket.text == "(" and bracket.gap and before.text not in FUNCTIONS
            if apart or opened[-1] == 0 or before.text in ",;.:" or is_filler(before):
                asides.add(opened[-1])
        elif opened and token.text in CLOSERS:
            start = opened.pop()
            if start in asides and BRACKETS[tokens[start].text] == token.text:
                tokens[start] = tokens[start]._replace(text=",")
                tokens[i] = token._replace(text=",")
