"""A syntax tree, expanded to a linear form."""

from collections.abc import Iterator
from contextlib import contextmanager

from flint import fmpq, fmpq_poly, fmpz

from .._base import InputError, LimitError
from .algebra import ONE, VARIABLE, ZERO, Algebra, Form
from .grammar import Parser
from .nodes import (
    Addition,
    Binomial,
    Dots,
    Factorial,
    Loop,
    Name,
    Node,
    Number,
    Power,
    Product,
    Term,
)
from .source import MAX_SHIFT


class Evaluator(Algebra):
    """Expands what `parser` has read. `values` are the initial values known so far."""

    def __init__(self, parser: Parser) -> None:
        super().__init__(parser.source, parser.variable or "n")
        self.parser = parser
        self.names = {parser.variable: VARIABLE}
        self.values: dict[int, fmpq] = {}
        self.mirrors_a_binomial = False  # C(x, x-k) as C(x, k), which fails for x < 0

    @contextmanager
    def first_fault(self) -> Iterator[None]:
        """Around parsing and expanding: of the faults in the text, raise the one that comes first.

        Faults of grammar are met before those of meaning, wherever they stand.
        """
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            first, at = error, self.source.last_fault
            self.names = {self.parser.variable: VARIABLE}
            for node in self.parser.checkable:
                try:
                    if node.at < at:
                        self.expand(node)
                except LimitError:
                    break
                except InputError as earlier:
                    if self.source.last_fault < at:
                        first, at = earlier, self.source.last_fault
            self.source.last_fault = at
            raise first from None

    def expand(self, node: Node) -> Form:
        at = node.at
        self.source.spend(at, 1)
        match node:
            case Number():
                return Form(self._number(node))
            case Term():
                return self._term(node)
            case Product():
                return self._product(node)
            case Name():
                if node.text not in self.names:
                    raise self.parser.unknown_name(at, node.text)
                return Form(self.names[node.text])
            case Addition():
                return self._addition(node)
            case Power():
                return self._power(node)
            case Binomial():
                return self._binomial(node)
            case Factorial():
                k = self.expand(node.argument).integer
                if k is None or k < 0:
                    n = self.letter
                    raise self.source.error(
                        at,
                        f"a factorial must be of a fixed integer >= 0, or "
                        f"cancel as in {n}!/({n}-2)!",
                    )
                return Form(fmpq_poly([self._factorial(at, k)]))
            case Loop():
                return self._loop(node)
            case Dots():
                raise self.source.error(
                    at, "cannot tell what the dots stand for; write a sum with limits"
                )

    def number(self, node: Node) -> fmpq:
        p = self.expand(node).polynomial
        if p is None or p.degree() > 0:
            raise self.source.error(node.at, "expected a number here")
        return p[0]

    def integer(self, node: Node | int) -> int:
        if isinstance(node, int):
            return node
        value = self.expand(node).integer
        if value is None:
            raise self.source.error(node.at, "expected an integer here")
        return value

    def shift(self, term: Term) -> int:
        """s, for the term a(n+s)."""
        if isinstance(term.place, int):
            shift: int | None = term.place
        else:
            index = self.expand(term.place).polynomial
            shift = None if index is None else Form(index - VARIABLE).integer
        if shift is None:
            n = self.letter
            raise self.source.error(term.at, f"an index must be {n} plus or minus a fixed integer")
        if abs(shift) > MAX_SHIFT:
            raise self.source.limit(term.at, f"the order is above the limit of {MAX_SHIFT}")
        return shift

    def _number(self, node: Number) -> fmpq_poly:
        if node.text.isdigit():
            return fmpq_poly([fmpz(node.text)])
        mantissa, _, exponent = node.text.replace("_", "").lower().partition("e")
        whole, _, decimals = mantissa.partition(".")
        scale = int(fmpz(exponent.lstrip("+") or "0")) - len(decimals)
        power = fmpq_poly([self.number_power(node.at, fmpq(10), scale)])
        return self.times(node.at, fmpq_poly([fmpz(whole + decimals)]), power)

    def _term(self, term: Term) -> Form:
        if not term.fixed:
            return Form(ZERO, {self.shift(term): ONE})
        index = self.integer(term.place)
        if index not in self.values:
            raise self.source.error(term.at, "the text gives no value for this term")
        return Form(fmpq_poly([self.values[index]]))

    def _product(self, node: Product) -> Form:
        divisors = node.divisors[::-1]
        form = self._factor(node.factors[0], divisors)
        for factor in node.factors[1:]:
            form = self.multiply(factor.at, form, self._factor(factor, divisors))
        for divisor in reversed(divisors):
            inverse = self.invert(divisor.at, self.expand(divisor))
            form = self.multiply(divisor.at, form, inverse)
        return form

    def _factor(self, node: Node, divisors: list[Node]) -> Form:
        """`node`. If it is like n!, it takes a divisor like (n-2)! out of the list."""
        if isinstance(node, Factorial) and (top := self.expand(node.argument)).integer is None:
            self.source.spend(node.at, len(divisors))
            for i, divisor in enumerate(divisors):
                if isinstance(divisor, Factorial):
                    bottom = self.expand(divisor.argument)
                    k = self.add(node.at, [top, self.negate(node.at, bottom)]).integer
                    if k is not None:
                        del divisors[i]
                        ratio = self._falling(node.at, top if k >= 0 else bottom, abs(k))
                        return ratio if k >= 0 else self.invert(node.at, ratio)
        return self.expand(node)

    def _falling(self, at: int, top: Form, count: int) -> Form:
        """top (top - 1) ..., with `count` factors."""
        self.source.foresee(at, 4 * count)
        form = Form(ONE)
        for j in range(count):
            form = self.multiply(at, form, self.add(at, [top, Form(fmpq_poly([-j]))]))
        return form

    def _addition(self, node: Addition) -> Form:
        forms: list[Form] = []
        dots = None
        for negative, part in node.parts:
            if isinstance(part, Dots) and dots is None:
                dots = part
                continue
            form = self.expand(part)
            form = self.negate(part.at, form) if negative else form
            if dots:
                forms.append(self._between(dots, forms, form))
                dots = None
            forms.append(form)
        return self.expand(dots) if dots else self.add(node.at, forms)

    def _between(self, dots: Dots, before: list[Form], last: Form) -> Form:
        """The terms left out of a(n-1) + a(n-2) + ... + a(n-8)."""
        run = [*before[-2:], last]
        if not run[0].terms:
            del run[0]
        weights = list(last.terms.values())
        if len(run) < 2 or not all(
            len(f.terms) == 1
            and (list(f.terms.values()), f.denominator) == (weights, last.denominator)
            and not (f.plain or f.powers)
            for f in run
        ):
            return self.expand(dots)
        *shown, stop = [min(f.terms) for f in run]
        step = shown[1] - shown[0] if shown[1:] else 1 if stop > shown[0] else -1
        if step * (stop - shown[-1]) <= 0 or (stop - shown[-1]) % step:
            return self.expand(dots)
        shifts = range(shown[-1] + step, stop, step)
        self.source.spend(dots.at, len(shifts))
        return last._replace(terms=dict.fromkeys(shifts, weights[0]))

    def _power(self, node: Power) -> Form:
        base, exponent = self.expand(node.base), self.expand(node.exponent)
        if exponent.terms or (base.terms and exponent.integer is None):
            raise self.not_linear(node.at)
        if (fixed := exponent.integer) is not None:
            return self.power(node.at, base, fixed)
        c, e = base.polynomial, exponent.polynomial
        if c is None or e is None or c.degree() != 0 or e.degree() != 1 or e.denom() != 1:
            raise self.source.error(
                node.at,
                f"an exponent must be an integer, or like 2{self.letter}+1 "
                "on a fixed base other than 0",
            )
        factor, ratio = (self.number_power(node.at, c[0], int(k.p)) for k in e.coeffs())
        return self.exponential(node.at, ratio, fmpq_poly([factor]))

    def _factorial(self, at: int, k: int) -> fmpz:
        self.source.spend(at, k * k.bit_length() // 64)
        return fmpz.fac_ui(fmpz(k))

    def _binomial(self, node: Binomial) -> Form:
        top, bottom = self.expand(node.top), self.expand(node.bottom)
        k = bottom.integer
        if k is None:
            k = self.add(node.at, [top, self.negate(node.at, bottom)]).integer
            self.mirrors_a_binomial |= any(c < 0 for c in top.plain.coeffs())
        if k is None:
            raise self.source.error(
                node.at, f"a binomial must be a polynomial, like C({self.letter}, 2)"
            )
        if k < 0:
            return Form(ZERO)
        falling = self._falling(node.at, top, k)
        return self.scale(node.at, falling, fmpq_poly([1], self._factorial(node.at, k)))

    def _loop(self, node: Loop) -> Form:
        first, last = self.expand(node.first).polynomial, self.expand(node.last).polynomial
        count = None if first is None or last is None else Form(last - first + 1).integer
        if first is None or count is None or count < 0:
            raise self.source.error(node.at, "the range must run upwards, and have a fixed length")
        outer = self.names
        forms = []
        for j in range(count):
            work_left = self.source.work_left
            self.names = outer | {node.variable: self.plus(node.at, first, fmpq_poly([j]))}
            forms.append(self.expand(node.body))
            if j == 0:
                self.source.foresee(node.at, (count - 1) * (work_left - self.source.work_left))
        self.names = outer
        if node.is_sum:
            return self.add(node.at, forms)
        product = Form(ONE)
        for form in forms:
            product = self.multiply(node.at, product, form)
        return product
