"""Numbers, polynomials and rational functions."""

from flint import fmpq, fmpq_poly

from .evaluate import Evaluator
from .from_sympy import as_text
from .grammar import Parser
from .nodes import Node
from .prose import FUNCTIONS
from .source import Source
from .tokens import END, Token, plain_text, tokenize


class _PolynomialParser(Parser):
    slash_is_clear = True


def parse_number(text: str, name: str) -> fmpq:
    """The exact value of 10^12, 1e12, 1_000_000, 2^61-1, 1/3, 0.25 and the like."""
    source = Source(text, name)
    evaluator = Evaluator(Parser(source, tokenize(source, plain_text(text)), ""))
    with evaluator.first_fault():
        return evaluator.number(_whole(evaluator.parser))


def parse_polynomial(source: object, name: str) -> fmpq_poly:
    """A polynomial in any one letter, from text or SymPy."""
    evaluator, top, bottom = _fraction(source, name, _PolynomialParser)
    if bottom.degree() > 0 and evaluator.quotient(0, bottom, top).degree() > 0:
        raise evaluator.source.error(0, "this is not a polynomial, as it divides by the variable")
    return top // bottom


def parse_rational_function(source: object, name: str) -> tuple[fmpq_poly, fmpq_poly]:
    """The numerator and denominator, with any common factor as it was typed."""
    _, top, bottom = _fraction(source, name, Parser)
    return fmpq_poly(top), fmpq_poly(bottom)


def _fraction(
    given: object, name: str, grammar: type[Parser]
) -> tuple[Evaluator, fmpq_poly, fmpq_poly]:
    source = Source(as_text(given, name, "x"), name)
    tokens = tokenize(source, plain_text(source.text))
    evaluator = Evaluator(grammar(source, tokens, _variable(tokens)))
    with evaluator.first_fault():
        form = evaluator.expand(_whole(evaluator.parser))
    if form.powers:
        raise source.error(0, "the variable may not be in an exponent")
    return evaluator, form.plain, form.denominator


def _variable(tokens: list[Token]) -> str:
    """The first letter that is neither a function nor the counter of a sum."""
    letters = [(i, t.text) for i, t in enumerate(tokens) if t.is_word and len(t.text) == 1]
    counters = {letter for i, letter in letters if tokens[i + 1].text in ("=", "<=")}
    return next((c for _, c in letters if c not in counters and c not in FUNCTIONS), "x")


def _whole(parser: Parser) -> Node:
    node = parser.expression()
    parser.expect(END)
    return node
