"""Plain, Unicode and LaTeX spellings, reduced to one alphabet of tokens."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .source import MAX_TOKENS, Source

END = "the end"
UNREADABLE = "\ufffd"  # starts the token of a foreign character; the grammar refuses it in its turn
CASES_OPENER = r"\begin{cases}"
BRACKETS = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(BRACKETS.values())
RELATIONS = frozenset({"=", "<", "<=", ">", ">=", "!="})


class Token(NamedTuple):
    text: str
    at: int
    gap: str  # the white space before it

    @property
    def is_number(self) -> bool:
        return self.text.lstrip(".")[:1].isdigit()

    @property
    def is_word(self) -> bool:
        return self.text[0].isalpha() and self.text != END


_LOOKALIKES = {
    "-": "\u2010\u2011\u2012–—−﹣",
    "*": "·×∗∙⋅•",
    "/": "÷⁄∕",
    "'": "’′ʹ´",
    "^": "ˆ",
    " ": "\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\ufeff$&~`",
}
_PLAIN = {odd: plain for plain, odds in _LOOKALIKES.items() for odd in odds}

_SPELLINGS = {
    "^": "**",
    "*": r"\cdot \times \ast",
    "/": r"\div",
    "=": "== := ≔ \\coloneqq",
    "<": r"\lt",
    ">": r"\gt",
    "<=": "≤ ⩽ ≦ \\le \\leq \\leqslant",
    ">=": "=> ≥ ⩾ ≧ \\ge \\geq \\geqslant",
    "!=": "≠ <> \\ne \\neq",
    "...": "… ⋯ \\dots \\ldots \\cdots",
    "{": r"\{",
    "}": r"\}",
    ",": r"\quad \qquad",
    ";": r"\\",
    "'": r"\prime",
    "in": "∈ \\in",
    "all": "∀ \\forall",
    "sum": "∑ Σ",
    "prod": "∏ Π",
    "frac": r"\dfrac \tfrac",
    "binom": r"\dbinom \tbinom",
}
_CANONICAL = {odd: plain for plain, odds in _SPELLINGS.items() for odd in odds.split()}
_PRIMES = {'"': 2, "”": 2, "″": 2, "‴": 3}

_CENTRED_DOTS = re.compile("· ?· ?·")
_SUPER = "⁰¹²³ⁱ⁴-ⁿᵏᵐʲ"
_SUB = "₀-ₜᵢᵣⱼ"
_SCRIPT = re.compile(f"[{_SUPER}{_SUB}]")
_TOKEN = re.compile(
    rf"""(\s*)(?:
        (?P<plain> [-+/^_()\[\]{{}},;'] | A[0-9]{{6}}(?![0-9])
          | (?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]+)? | (?<![\w.)\]}}])\.[0-9]+) (?:[eE][-+]?[0-9]+)? )
      | (?P<super>[{_SUPER}]+) | (?P<sub>[{_SUB}]+)
      | (?P<other> \\[A-Za-z]+ | \\[\\{{}}] | [^\W\d_{_SUPER}{_SUB}ΣΠ]+
          | \*\* | [<>=!:]= | <> | => | \.\.\.? | \S )
      | \Z)""",
    re.VERBOSE,
)
_LAYOUT = re.compile(
    r"""\\\\ | \\[,;:!\ ()\[\]]
      | \\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|limits|nonumber|notag)(?![A-Za-z])
      | \\(?:begin|end)\{(?:equation|align|aligned|gather|split|eqnarray|multline|cases)\*?\}
      | \\(?:label|tag)\{[^{}]{0,80}\}
      | \\(?:text|textrm|textit|mbox|mathrm|mathbb|mathbf|mathcal|operatorname)
        \ ?\{([^{}]{0,200})\}""",
    re.VERBOSE,
)


def plain_text(text: str) -> str:
    """The text with plain characters and without LaTeX's layout; nothing changes its place."""
    before, cases, after = text.partition(CASES_OPENER)
    text = before + cases + after.replace("&", ":")
    text = _CENTRED_DOTS.sub(lambda match: "...".ljust(len(match[0])), text)
    text = text.translate({ord(c): _plain_character(c) for c in set(text)})
    return _LAYOUT.sub(_without_layout, text)


def _plain_character(c: str) -> str:
    folded = unicodedata.normalize("NFKC", c)
    return _PLAIN.get(c, folded if len(folded) == 1 and not _SCRIPT.match(c) else c)


def _without_layout(match: re.Match[str]) -> str:
    return match[0] if match[0] == "\\\\" else f"{match[1] or ''} ".rjust(len(match[0]))


def tokenize(source: Source, text: str) -> list[Token]:
    """The tokens of `text`, a plain form of the source, and enough ENDs to look ahead."""
    tokens: list[Token] = []
    for token in _scan(source, text, 0):
        tokens.append(token)
        if len(tokens) > MAX_TOKENS:
            raise source.limit(token.at, f"the text has more than {MAX_TOKENS} symbols")
    return tokens + [Token(END, len(text.rstrip()), " ")] * 6


def _scan(source: Source, text: str, origin: int) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        if kind is None:
            return
        gap, word, at = match[1], match[kind], origin + match.end(1)
        if kind == "plain":
            yield Token(word, at, gap)
        elif kind != "other":
            yield Token("^" if kind == "super" else "_", at, gap)
            yield Token("{", at, "")
            folded = plain_text(unicodedata.normalize("NFKC", word))
            if _SCRIPT.search(folded):
                raise source.error(at, "cannot read this raised or lowered character")
            yield from _scan(source, folded, at)
            yield Token("}", at + len(word) - 1, "")
        elif word in _PRIMES:
            yield from [Token("'", at, gap)] * _PRIMES[word]
        else:
            word = _CANONICAL.get(word) or word.removeprefix("\\") or word
            yield Token(word if word.isascii() or word.isalpha() else UNREADABLE + word, at, gap)
