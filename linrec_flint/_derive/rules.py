"""An equation for terms: a(n) = f(n), or a recurrence with such an f(n) on its right side."""

import math
from collections.abc import Mapping

from flint import fmpq, fmpq_poly

from .._ore import Eventual, Operator
from .._text import Expr, number
from .algebra import (
    Evaluator,
    N,
    NeedsClasses,
    Refusal,
    Tail,
    TermReader,
    TooLarge,
    Undefined,
    fraction_of,
    not_supported,
    power,
    univariate,
)
from .rewriting import with_finite_bounds, written_out
from .sequences import sequence_equation
from .series import Functions, SeriesEvaluator

_MOST_ORDER = 1000

_Form = dict[int | None, Expr]  # the coefficient of a(n + shift) by the shift, and the rest by None


class Rule:
    """A tree that equals 0 at each value of `variable`, solved for its last term a(n + top)."""

    def __init__(self, tree: Expr, variable: str, values: Mapping[int, fmpq]) -> None:
        self.at, self.variable, self._values = tree.at, variable, values
        form = self._form(with_finite_bounds(written_out(tree), variable))
        self._rest = form.pop(None, number(tree.at, 0))
        self._coefficients = {shift: c for shift, c in form.items() if shift is not None}
        if not self._coefficients:
            raise Refusal(tree.at, "this has no term of the sequence")
        self.top = max(self._coefficients)
        self.order = self.top - min(self._coefficients)
        TooLarge.check(tree.at, "the order", self.order, _MOST_ORDER)
        self._evaluator = SeriesEvaluator(Functions("", sequence_equation))

    def _form(self, tree: Expr) -> _Form:
        if "term" not in tree.heads:
            return {None: tree}
        if tree.head == "term":
            return self._term(tree)
        if tree.head == "+":
            forms = [self._form(arg) for arg in tree.args]
            keys = dict.fromkeys(key for form in forms for key in form)
            parts = {key: [form[key] for form in forms if key in form] for key in keys}
            return {key: Expr("+", p[0].at, *p) if p[1:] else p[0] for key, p in parts.items()}
        if tree.head == "sum":
            raise not_supported(tree.at, "a sum over more and more terms of the sequence")
        forms = [self._form(arg) for arg in tree.args]
        known = [form[None] for form in forms if list(form) == [None]]
        if len(known) == len(forms):
            return {None: tree.with_args(*known)}
        if tree.head != "*" or len(known) < len(forms) - 1:
            raise Refusal(
                tree.at,
                "the equation is not linear: an unknown may only be multiplied by known factors",
            )
        form = next(form for form in forms if list(form) != [None])
        return {key: Expr("*", c.at, c, *known) for key, c in form.items()}

    def _term(self, tree: Expr) -> _Form:
        index = tree.args[0]
        if not index.free:
            if (value := self._values.get(Evaluator().integer(index, {}))) is None:
                raise Refusal(tree.at, "no value is given for this term")
            return {None: number(tree.at, value)}
        if index.free == {self.variable} and index.heads <= {"name", "number", "+", "*"}:
            shift = TermReader({self.variable: N}, Tail().is_positive).polynomial(index) - N
            if shift.is_constant() and shift[0, 0].q == 1:
                return {int(shift[0, 0].p): number(tree.at, 1)}
        raise Refusal(tree.at, f"an index must be {self.variable} plus or minus a fixed integer")

    def value(self, index: int, terms: Mapping[int, fmpq]) -> fmpq:
        """The term with this index, from the `terms` before it."""
        names, value = {self.variable: fmpq(index - self.top)}, self._evaluator.value
        total = value(self._rest, names)
        for shift, c in self._coefficients.items():
            if shift < self.top and (weight := value(c, names)):
                if (term := terms.get(index - self.top + shift)) is None:
                    raise Undefined(c.at, "this term is not given")
                total += weight * term
        lead = self._coefficients[self.top]
        total *= power(lead.at, value(lead, names), fmpq(-1))
        if not isinstance(total, fmpq):
            raise Refusal(
                self._rest.at, f"this is not rational at {self.variable} = {index - self.top}"
            )
        return -total

    def equation(self) -> Eventual:
        """The homogeneous equation that follows, by the index of the last term."""
        if not self.order:
            solved = self._rest * self._coefficients[self.top] ** -1
            return sequence_equation(solved, self.variable).moved(-self.top)
        tail = Tail()
        fractions = {shift: self._fraction(c, tail) for shift, c in self._coefficients.items()}
        common = math.prod((q for _, q in fractions.values()), start=fmpq_poly([1]))
        tail.avoid_roots(common)
        weights = [fmpq_poly()] * (self.order + 1)
        for shift, (p, q) in fractions.items():
            weights[self.top - shift] = p * (common // q)
        if not weights[0]:
            raise Refusal(self._coefficients[self.top].at, "the last term cancels")
        tail.avoid_roots(weights[0])  # there the term is given, and need not obey the equation
        n, cleared = Expr("name", self.at, name=self.variable), number(self.at, 0)
        for exponent, c in enumerate(common.coeffs()):
            cleared = Expr("+", self.at, *cleared.args, n**exponent * c)
        right = sequence_equation(self._rest * cleared, self.variable)
        right = right._replace(start=max(right.start, tail.start + right.order))
        return right.after(Operator.of(weights)).moved(-self.top)

    def _fraction(self, tree: Expr, tail: Tail) -> tuple[fmpq_poly, fmpq_poly]:
        try:
            fraction = fraction_of(TermReader({self.variable: N}, tail.is_positive).terms(tree))
        except NeedsClasses:
            fraction = None
        if fraction is None:
            raise not_supported(
                tree.at, "a coefficient that is not a polynomial or a quotient of two"
            )
        return univariate(fraction[0]), univariate(fraction[1])
