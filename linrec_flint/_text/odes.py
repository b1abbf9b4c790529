"""Linear differential equations."""

import re
from dataclasses import dataclass, field

from flint import fmpq, fmpq_poly

from .._base import brief
from .from_sympy import as_text
from .nodes import Node, Number, Term
from .prose import FUNCTIONS, is_filler
from .source import Source
from .statements import Rule, SentenceParser, sentence_tokens
from .tokens import BRACKETS, Token, plain_text

# Other notations for y^(k), each with the groups y, x and k.
_RAISED = r"\^\{?(?P<k>\d{1,3})\}?|(?P<two>²)"
_SAME = r"(?(k)\^\{?(?P=k)\}?|(?(two)²))"
_DERIVATIVES = [
    re.compile(pattern)
    for pattern in (
        rf"d(?:{_RAISED})? ?(?P<y>[A-Za-z]) ?/ ?d(?P<x>[a-z]){_SAME}(?![\^²³])",
        rf"\\d?frac\{{d(?:{_RAISED})? ?(?P<y>[A-Za-z])\}}\{{d ?(?P<x>[a-z]){_SAME}\}}",
        r"diff\((?P<y>[A-Za-z])(?:\([a-z]\))?, ?(?P<x>[a-z])"
        r"(?:(?:, ?| )(?P<k>\d{1,3})|(?P<two>, ?(?P=x)))?\)",
    )
]


@dataclass(frozen=True)
class Ode:
    """The sum of coefficients[i](x) y^(i)(x) is rhs(x); `values` maps i to y^(i)(point)."""

    coefficients: list[fmpq_poly]
    rhs: fmpq_poly
    values: dict[int, fmpq]
    letters: tuple[str, str] = field(default=("x", "y"), compare=False)
    point: fmpq = field(default_factory=fmpq)
    doubts: tuple[str, ...] = ()  # warnings about how the text was read

    def label(self, order: int) -> str:
        """The derivative of this order at the point, as the text would write it."""
        return _label(self.letters[1], order, self.point)


def parse_ode(source: object, point: fmpq | None = None) -> Ode:
    """Read text, or a SymPy equation or expression, and clear its polynomial denominators.

    All values must be at one point: the given one, or else that of the first, or else 0.
    """
    text = Source(as_text(source, "equation", "x", "y"), "equation")
    variables: list[str] = []

    def rewrite(match: re.Match[str]) -> str:
        variables.append(match["x"])
        if match["x"] != variables[0]:
            raise text.error(match.start(), "all derivatives must be by the same variable")
        return f"{match['y']}^({match['k'] or (2 if match['two'] else 1)})".ljust(len(match[0]))

    plain = plain_text(text.text)
    for notation in _DERIVATIVES:
        plain = notation.sub(rewrite, plain)
    tokens = sentence_tokens(text, plain)
    variable, function = _letters(tokens)
    parser = _OdeParser(text, tokens, variables[0] if variables else variable, function)
    parser.point = point
    rules = []
    with parser.evaluator.first_fault():
        for statement in parser.statements():
            if not isinstance(statement, Rule):
                raise text.error(statement.at, f"expected an equation in {function}")
            rules.append(statement)
        form = parser.equation(rules)
    if form.powers:
        raise text.error(rules[0].at, f"the equation must be rational in {parser.variable}")
    coefficients = [fmpq_poly(form.terms.get(i, 0)) for i in range(max(form.terms) + 1)]
    values = dict(sorted(parser.evaluator.values.items()))
    return Ode(
        coefficients,
        -form.plain,
        values,
        (parser.variable, function),
        parser.point or fmpq(),
        tuple(text.doubts),
    )


def _label(function: str, order: int, point: fmpq) -> str:
    return function + ("'" * order if order < 4 else f"^({brief(order)})") + f"({brief(point)})"


def _letters(tokens: list[Token]) -> tuple[str, str]:
    """The variable and the function: the first letter with a derivative, or else y."""
    words = [
        (i, t.text)
        for i, t in enumerate(tokens)
        if t.is_word and not is_filler(t) and t.text not in FUNCTIONS - {"C"}
    ]
    primed = [word[-1] for i, word in words if tokens[i + 1].text == "'"]
    raised = [word[-1] for i, word in words if _order_mark(tokens, i + 1)]
    function = (primed or [c for c in raised if c not in "xzt"] or ["y"])[0]
    others = [rest for _, word in words if len(rest := word.removesuffix(function)) == 1]
    others = [letter for letter in others if letter not in primed]
    default = "t" if "x" in (function, *primed) else "x"
    return default if default in others or not others else others[0], function


def _order_mark(tokens: list[Token], i: int) -> int:
    """The number of tokens in a ^(4) or ^{(4)} at i, or 0."""
    shape = "".join("0" if t.text.isdigit() else t.text[0] for t in tokens[i : i + 6])
    return 4 if shape.startswith("^(0)") else 6 if shape == "^{(0)}" else 0


class _OdeParser(SentenceParser):
    point: fmpq | None = None  # at which values are given

    def label(self, index: int) -> str:
        return _label(self.unknown, index, self.point or fmpq())

    def term(self, name: Token) -> Node:
        order = 0
        if length := _order_mark(self.tokens, self.position):
            digits = self.peek(length // 2)
            order = self.evaluator.integer(Number(digits.at, digits.text))
            self.position += length
        while self.accept("'"):
            order += 1
        fixed = False
        if self.peek().text in BRACKETS and not self.peek().gap:
            closer = self.opener()
            fixed = [self.peek().text, self.peek(1).text] != [self.variable, closer]
            if fixed:
                self._read_point(name, closer)
            else:
                self.position += 2
        elif [self.peek(i).text for i in range(3)] == ["(", self.variable, ")"]:
            self.position += 3
        self.terms_read += 1
        self.variables_read += not fixed
        return Term(name.at, order, fixed)

    def _read_point(self, name: Token, closer: str) -> None:
        """The rest of y(1/2), after the bracket."""
        read = self.terms_read, self.variables_read
        node = self.expression()
        if (self.terms_read, self.variables_read) != read:
            y, x = self.unknown, self.variable
            raise self.source.error(
                name.at, f"{y} can only be taken at {x} or at a number; for a product, add '*'"
            )
        self.expect(closer)
        point = self.evaluator.number(node)
        if self.point is not None and point != self.point:
            raise self.source.error(
                name.at,
                f"this value is at {brief(point)}, and the series is at {brief(self.point)}; give "
                "all values at one point, since values at two ends are not supported",
            )
        self.point = point
