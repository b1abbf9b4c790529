"""The differential equation of a generating function, and from it the recurrence."""

import itertools
import math
from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz_poly

from ..._ore import Eventual, Operator
from ..._text import Expr
from ..algebra import (
    MOST_DEGREE,
    MOST_INITIAL,
    Evaluator,
    TooLarge,
    Value,
    not_holonomic,
    not_supported,
    parts_of,
)
from .differential import Element, Generator, relation
from .expansion import Expansion
from .functions import Functions

_MOST_ORDER = 40  # of the differential equation
_HIGHEST_ROOT = 60


def series_equation(tree: Expr, expansion: Expansion) -> Eventual:
    """The equation of the coefficients of `tree`, from an index up to which any power of x that
    is not whole would have shown."""
    writer = _Writer(expansion.functions)
    writer.check_exponents(tree)
    expansion.series(tree, 1)  # the ring relies on its refusal of 1/0, log(x) and the like
    derivatives = [Element.rational(1), writer.element(tree)]
    while not (weights := relation(derivatives)):
        TooLarge.check(tree.at, "the order of its equation", len(derivatives) - 1, _MOST_ORDER)
        derivatives.append(derivatives[-1].derivative())
    right, *left = Operator(weights).primitive().coefficients
    operator, shift = Operator(left, is_differential=True).recurrence()
    start = max(right.degree() + shift + 1, 0)
    if expansion.ramification > 1:
        roots = fmpq_poly(operator.lead).roots()
        start = max([start, *(int(root.floor()) + 1 for root, _ in roots)])
        TooLarge.check(tree.at, "the number of initial values", start, MOST_INITIAL)
        expansion.coefficients(tree, 0, start)
    return Eventual(operator, start).primitive()


class _Writer:
    """Writes trees as elements of one ring, with one generator for each function that it meets."""

    def __init__(self, functions: Functions) -> None:
        self.functions, self._serials = functions, itertools.count()
        self._elements: dict[Expr, Element] = {}
        self._made: list[tuple[object, Element, Element]] = []  # kind, argument and result

    @staticmethod
    def check_exponents(tree: Expr) -> None:
        """Refuse x^(10^9) before anything is expanded."""
        for node in tree.nodes():
            if node.head == "^" and node.args[0].free and not node.args[1].free:
                exponent = Evaluator().rational(node.args[1], {})
                TooLarge.check(node.at, "the exponent", abs(int(exponent.floor())), MOST_DEGREE)
                TooLarge.check(node.at, "the degree of the root", int(exponent.q), _HIGHEST_ROOT)

    def element(self, tree: Expr) -> Element:
        if tree not in self._elements:
            try:
                self._elements[tree] = self._written(tree)
            except TooLarge as error:
                error.at = error.at or tree.at
                raise
        return self._elements[tree]

    def _written(self, tree: Expr) -> Element:
        if not tree.free:
            return self._constant(Evaluator().value(tree, {}))
        if tree.head in ("hypergeom", "sum"):
            return self._power_series(tree)
        if tree.head == "name":
            return Element.rational(fmpq_poly([0, 1]))
        first = self.element(tree.args[0])
        match tree.head:
            case "+":
                return sum(map(self.element, tree.args[1:]), first)
            case "*":
                return math.prod(map(self.element, tree.args[1:]), start=first)
            case "^":
                return self._power(tree.at, first, Evaluator().rational(tree.args[1], {}))
            case "exp":
                return self._exp(tree.at, first)
            case "log":
                return self._integral(self._log_derivative(tree.at, first, "a logarithm"))
            case "integral":
                return self._integral(first)
            case "derivative":
                return first.derivative()
            case "root":
                return self._root(tree, first)
        assert tree.head == "vanishing"
        return first

    def _known(self, kind: object, argument: Element) -> Element | None:
        return next((made for k, a, made in self._made if k == kind and a == argument), None)

    def _new(
        self, kind: object, argument: Element, degree: int = 0, is_exponential: bool = False
    ) -> tuple[Generator, Element]:
        generator = Generator(next(self._serials), degree, is_exponential)
        self._made.append((kind, argument, Element.of([(generator, 1)])))
        return generator, self._made[-1][2]

    def _constant(self, value: Value) -> Element:
        total = Element()
        for unit, c in parts_of(value).items():
            factors = (self._symbol(*symbol, exponent) for symbol, exponent in unit)
            total += math.prod(factors, start=Element.rational(c))
        return total

    def _symbol(self, name: str, argument: Fraction, exponent: Fraction) -> Element:
        if name == "root":
            return self._power(
                0, Element.rational(int(argument)), fmpq(*exponent.as_integer_ratio())
            )
        return self._exponential((name, argument, exponent), Element(), Element())

    def _exponential(self, kind: object, argument: Element, log_derivative: Element) -> Element:
        if (known := self._known(kind, argument)) is None:
            generator, known = self._new(kind, argument, is_exponential=True)
            generator.derivative = known * log_derivative
        return known

    def _exp(self, at: int, argument: Element) -> Element:
        if not (slope := argument.derivative()).is_algebraic:
            raise not_holonomic(
                at, "exp, sin or cos of a function whose derivative is not algebraic"
            )
        if (opposite := self._known("exp", argument * -1)) is not None:
            return self._power(at, opposite, fmpq(-1))
        return self._exponential("exp", argument, slope)

    def _integral(self, integrand: Element) -> Element:
        if (known := self._known("integral", integrand)) is None:
            generator, known = self._new("integral", integrand)
            generator.derivative = integrand
        return known

    @staticmethod
    def _factors(at: int, element: Element, what: str) -> tuple[Element, Element, Element]:
        """An algebraic and an exponential element with this product, and the latter's inverse."""
        if (parts := element.split()) is None:
            raise not_holonomic(at, f"{what} of a function like this, which is not algebraic,")
        return parts[0], Element.of(parts[1]), Element.of((g, -e) for g, e in parts[1])

    def _log_derivative(self, at: int, element: Element, what: str) -> Element:
        algebraic, _, inverse = self._factors(at, element, what)
        return element.derivative() * inverse * algebraic.inverse()

    def _power(self, at: int, base: Element, exponent: fmpq) -> Element:
        top, bottom = int(exponent.p), int(exponent.q)
        if bottom == 1 and top >= 0:
            return base**top
        algebraic, exponential, inverse = self._factors(
            at, base, "a root" if top > 0 else "the reciprocal"
        )
        if bottom == 1:
            return (algebraic.inverse() * inverse) ** -top
        if not exponential.is_algebraic:
            slope = exponential.derivative() * inverse * exponent
            return self._power(at, algebraic, exponent) * self._exponential(exponent, base, slope)
        if (root := self._known(bottom, base)) is None:
            generator, root = self._new(bottom, base, degree=bottom)
            generator.reduced = base
            generator.derivative = root * self._log_derivative(at, base, "a root") * fmpq(1, bottom)
        whole, rest = divmod(top, bottom)
        return self._power(at, base, fmpq(whole)) * root**rest

    @staticmethod
    def _at(at: int, point: Element, polynomial: fmpq_poly | fmpz_poly) -> Element:
        if not point.is_algebraic:
            raise not_holonomic(at, "this function of an argument that is not algebraic")
        return point.substituted_in([Element.rational(c) for c in fmpq_poly(polynomial).coeffs()])

    def _root(self, tree: Expr, point: Element) -> Element:
        if (known := self._known(("root", tree.name), point)) is not None:
            return known
        polynomial = self.functions.branches[tree.name].polynomial
        *lower, top = values = [self._at(tree.at, point, c) for c in polynomial]
        if len(lower) == 1:
            return lower[0] * top.inverse() * -1
        generator, y = self._new(("root", tree.name), point, degree=len(lower))
        generator.reduced = y.substituted_in(lower) * top.inverse() * -1
        in_y = y.substituted_in([c * i for i, c in enumerate(values)][1:])
        generator.derivative = (
            y.substituted_in([c.derivative() for c in values]) * in_y.inverse() * -1
        )
        return y

    def _power_series(self, tree: Expr) -> Element:
        """The generators are the function and its first derivatives, each taken at the point."""
        at = tree.at
        factor, coefficient, counter, inner = self.functions.power_series(tree)
        equation, point = (
            self.functions.sequence_equation(coefficient, counter),
            self.element(inner),
        )
        count = max(equation.start, equation.order)
        TooLarge.check(at, "the number of initial values", count, MOST_INITIAL // 10)
        terms = [fmpq()] * equation.order
        for k in range(count):
            value = Evaluator().value(coefficient, {counter: fmpq(k)})
            if not isinstance(value, fmpq):
                raise not_supported(at, "a sum with irrational coefficients")
            terms.append(value)
        right = [
            equation.operator.residual(k, terms[: k + 1 + equation.order]) for k in range(count)
        ]
        kind = equation, terms
        if (known := self._known(kind, point)) is None:
            *lower, top = (
                self._at(at, point, c) for c in equation.operator.differential().coefficients
            )
            made = [self._new(kind if i == 0 else None, point) for i in range(len(lower))]
            highest = self._at(at, point, fmpq_poly(right))
            for c, (_, derivative) in zip(lower, made, strict=True):
                highest += c * derivative * -1
            known, *derivatives = [*(element for _, element in made), highest * top.inverse()]
            for (generator, _), derivative in zip(made, derivatives, strict=True):
                generator.derivative = derivative * point.derivative()
        return self.element(factor) * known
