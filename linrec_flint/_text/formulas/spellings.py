"""The tokens of a formula: those of any text, and phrases such as "G.f." and "Coefficient of"."""

import re
import sys
import unicodedata
from typing import Any

from ..prose import is_filler, open_asides, without_remarks
from ..source import MAX_NESTING, Source, TextLimitError
from ..tokens import UNREADABLE, Token, plain_text, tokenize
from .names import canonical

MAX_FORMULA_LENGTH = 20_000  # characters

# Each phrase is one token, whose text has a space so that no word can be taken for it.
ORDINARY, EXPONENTIAL, EXPANSION = "the g.f.", "the e.g.f.", "expansion of"
COEFFICIENT, CONSTANT_TERM, REVERSION = "coefficient of", "constant term", "reversion of"
SERIES_OF, TERMS_OF = "is the g.f. of ", "is a term of "  # an A-number follows
POWERS_OF = "in powers of "  # a letter follows
PFQ = "pFq "  # p and q follow
HEADINGS = frozenset({ORDINARY, EXPONENTIAL, EXPANSION})

_GF = r"(?:(?:o\.)?g\.\ ?f\b\.?|o?gf\b|(?:ordinary\ )?generating\ function)"
_NUMBERS = r"(?:A\d{6}|(?:Catalan|Motzkin)(?:'s)?\ (?:numbers?|sequence)(?:,?\ A\d{6})?)"
_DIGIT = r"_?\{?([0-9₀-₉])\}?"
# It is compiled when first used, which takes longer than all the rest of this package's import.
_PHRASE = rf"""(?xi)(?P<series> (?:\bis|=|,|(?<=\w\(\w\))\ |(?<=\ \w)\ (?=the))\s*(?:the\ )?
            (?:{_GF}\ (?:of|for)\ (?:the\ )?{_NUMBERS} | Catalan\ (?:function|{_GF})) )
      | (?P<terms> (?:\bis|\bare|=|,)\s*the\ (?:\w-?th\ )?Catalan\ numbers?(?:,?\ A000108)? )
      | (?<![\w.]) (?:
          (?P<exponential> e\.\ ?g\.\ ?f\b\.? | egf\b | exponential\ generating\ function )
        | (?P<ordinary> {_GF} )
        | (?P<expansion> (?:(?:power\ |taylor\ )?series\ )?expansion\ of\b )
        | (?P<equals> is\ (?:the\ )?(?=coefficient\ of|constant\ term) )
        | (?P<bessel> Bessel_[IJ]\b )
        | (?P<coefficient> coefficient\ of\b )
        | (?P<constant> constant\ term\ (?:of|in)\b )
        | (?P<reversion> (?:series[\ _]?)?reversion(?:\ of)?\b | serreverse\b | InverseSeries\b )
        | (?P<powers> in\ powers\ of\ [a-z]\b )
        | (?P<pfq> (?:\{{\}}|hyper(?:geometric|geom)?)?{_DIGIT}\ ?(?-i:F){_DIGIT}(?=\s*[(\[]) )
      )"""
_PLAIN_PHRASES = {
    "equals": "=",
    "exponential": EXPONENTIAL,
    "ordinary": ORDINARY,
    "expansion": EXPANSION,
    "coefficient": COEFFICIENT,
    "constant": CONSTANT_TERM,
    "reversion": REVERSION,
    "terms": TERMS_OF + "A000108",
}
_SIGNS = {"⌊": "lfloor", "⌋": "rfloor", "⌈": "lceil", "⌉": "rceil", "∞": "infty", "√": "sqrt"}
_MARK = re.compile(
    r"!(?!=)|\[ ?[a-z] ?\^|\)_|[∑Σ⌊⌈√Γ]|\bC ?\([^=]{1,80},|\b[A-Z]\([xz]\)|\bA0\d{5}\(|\\middle"
)
_WORD = re.compile(r"([A-Za-z]{2,})2? ?[(\[{_]|\\([A-Za-z]+)")
_PARAMETER_MATRIX = re.compile(r"\\begin\{matrix\}([^|]{0,500})\\end\{matrix\} *\\middle\|")
_LONGEST_RUN = 12  # letters that may be a product written as one word, like the "xA" of "xA(x)"


def formula_text(equation: object) -> str:
    """Text as it is, or a SymPy object as SymPy prints it."""
    if isinstance(equation, str):
        return equation
    sympy = sys.modules["sympy"]
    tree: Any = equation
    level = [tree]
    for _ in range(MAX_NESTING):
        if len(level := [arg for part in level for arg in part.args]) > MAX_FORMULA_LENGTH:
            break
    if level:
        raise TextLimitError("equation: the expression is too large or nested too deeply")
    floats = tree.atoms(sympy.Float)  # as their exact values, where printing would round them
    tree = tree.xreplace({x: sympy.Rational(x) for x in floats}) if floats else tree
    return f"{tree.lhs} = {tree.rhs}" if tree.is_Equality else str(tree)


def is_surely_formula(text: str) -> bool:
    """Whether `text` has a mark of a formula, so that a formula's errors are the apt ones."""
    if len(text) > MAX_FORMULA_LENGTH:  # only a recurrence may be so long
        return bool(re.search(_PHRASE, text[:MAX_FORMULA_LENGTH]))
    words = (word or command for word, command in _WORD.findall(text))
    return bool(re.search(_PHRASE, text) or _MARK.search(text) or any(map(canonical, words)))


def may_be_formula(text: str) -> bool:
    """Whether it is worth a try, as for 0^n, C(n), (n mod 2) and y = 1 + x*y^2."""
    is_short = len(text) <= MAX_FORMULA_LENGTH
    return is_short and "=" in text and bool(re.search(r"[xC^²³]|[\w)] mod \d+\)", text))


def formula_tokens(source: Source) -> list[Token]:
    if len(source.text) > MAX_FORMULA_LENGTH:
        raise source.limit(0, f"a formula may have at most {MAX_FORMULA_LENGTH} characters")
    text = without_remarks(source, plain_text(source.text))
    tilde = source.text.find("~", 0, len(text))  # plain_text has taken it for LaTeX's space
    if tilde >= 0 and "\\" not in source.text:
        raise source.error(tilde, "an asymptotic formula gives no terms; leave it out")
    text = _PARAMETER_MATRIX.sub(_as_parameters, text)
    phrases = [Token(_phrase(match), match.start(), " ") for match in re.finditer(_PHRASE, text)]
    tokens = tokenize(source, re.sub(_PHRASE, lambda match: " " * len(match[0]), text))
    ends = [token._replace(at=len(text)) for token in tokens[-6:]]
    tokens = sorted([*tokens[:-6], *phrases], key=lambda token: token.at)
    letters = {token.text for token in tokens if len(token.text) == 1 and token.is_word}
    tokens = [piece for token in tokens for piece in _pieces(token, letters)] + ends
    open_asides(tokens)
    return tokens


def _as_parameters(match: re.Match[str]) -> str:
    """The two rows of a pFq in SymPy's LaTeX as "a, b; c;", where \\\\ is read as a semicolon."""
    return (" " * (match.start(1) - match.start()) + match[1] + ";").ljust(len(match[0]))


def _phrase(match: re.Match[str]) -> str:
    kind, text = match.lastgroup or "", match[0]
    if kind == "series":
        named = re.search(r"A\d{6}", text)
        return SERIES_OF + (named[0] if named else "A001006" if "otzkin" in text else "A000108")
    if kind == "bessel":
        return text.replace("_", "")
    if kind == "powers":
        return POWERS_OF + text[-1]
    if kind == "pfq":
        return PFQ + "".join(str(unicodedata.digit(d)) for d in match.groups()[-2:])
    return _PLAIN_PHRASES[kind]


def _pieces(token: Token, letters: set[str]) -> list[Token]:
    """A token, or the names that are run together in it. `letters` stand alone elsewhere."""
    word, at, gap = token
    if sign := _SIGNS.get(word.removeprefix(UNREADABLE)):
        return [Token(sign, at, gap)]
    if not word.isalpha() or len(word) > _LONGEST_RUN or canonical(word) or is_filler(token):
        return [token]
    for cut in range(1, len(word)):
        if word[cut - 1] not in letters:
            break
        if (rest := word[cut:]) in letters or rest in ("C", "e") or canonical(rest):
            return [Token(w, at + i, "" if i else gap) for i, w in enumerate([*word[:cut], rest])]
    return [token]
