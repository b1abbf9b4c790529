"""The equation of a hyperelliptic curve, such as y^2 + (x^3+1)y = x^2 + x."""

from flint import fmpq, fmpq_poly

from ..algebra import ONE, ZERO, Form
from ..evaluate import Evaluator
from ..grammar import Parser
from ..nodes import Addition, Name, Node, Power
from ..source import Source
from ..tokens import END, Token, plain_text, tokenize

# A form has no second variable, but it multiplies powers c^x, so y^k is held as (2^k)^x.
_Y = fmpq(2)


class _CurveParser(Parser):
    unknown = "y"
    slash_is_clear = True

    def term(self, name: Token) -> Node:
        return Name(name.at, name.text)


class _CurveEvaluator(Evaluator):
    def expand(self, node: Node) -> Form:
        if isinstance(node, Name) and node.text == "y":
            return Form(ZERO, powers={_Y: ONE})
        if isinstance(node, Power) and self.expand(node.exponent).integer is None:
            raise self.source.error(node.at, "an exponent must be a fixed integer")
        return super().expand(node)


def parse_curve(text: str, name: str) -> fmpq_poly:
    """The f for which y^2 = f(x) is this curve, once its square in y is completed."""
    source = Source(text, name)
    parser = _CurveParser(source, tokenize(source, plain_text(text)), "x")
    parser.counters.append("y")  # so that "yx" is a product, as "xy" is
    left = parser.expression()
    parser.expect("=")
    right = parser.expression()
    parser.expect(END)
    evaluator = _CurveEvaluator(parser)
    form = evaluator.expand(Addition(0, [(False, left), (True, right)]))
    square = form.powers.get(_Y**2, ZERO)
    if square.degree() or form.denominator.degree() or form.powers.keys() - {_Y, _Y**2}:
        raise source.error(
            0, "only curves y^2 + h(x)*y = f(x) are counted, for polynomials h and f"
        )
    half = form.powers.get(_Y, ZERO) / (2 * square[0])
    return evaluator.times(0, half, half) - form.plain / square[0]
