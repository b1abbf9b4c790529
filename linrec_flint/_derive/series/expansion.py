"""The first coefficients of a tree, by arithmetic on truncated series."""

import math
from collections.abc import Mapping

from flint import fmpq

from ..._text import Expr, number, substitute
from ..algebra import (
    MOST_INITIAL,
    Constant,
    Evaluator,
    NeedsClasses,
    Refusal,
    TooLarge,
    Undefined,
    Value,
    not_holonomic,
    not_supported,
)
from .functions import Functions
from .truncated import MorePrecision, Series

_SPARE = 4  # coefficients, for those that cancel
_DEEPEST_ZERO = 1000  # coefficients of a divisor that may be 0 before it is taken for 0
_MOST_RAMIFIED = 24


class Expansion:
    """Series in t, where x = t^ramification, so that sqrt(x) may appear on the way."""

    def __init__(self, functions: Functions) -> None:
        self.functions, self.ramification = functions, 1
        self._precision = 0  # of each leaf, from its first term
        self._known: dict[Expr, Series] = {}

    def series(self, tree: Expr, stop: int) -> Series:
        """`tree`, known at least for the powers of x below `stop`."""
        self._precision = max(stop, 0) * self.ramification + _SPARE
        while True:
            TooLarge.check(tree.at, "the length of a series", self._precision, 2 * MOST_INITIAL)
            self._known = {}
            try:
                found = self._series(tree)
            except MorePrecision as need:
                if self._precision > _DEEPEST_ZERO:
                    raise Undefined(need.at, "this is 0, where it must not be") from None
                self._precision *= 4
            except NeedsClasses as need:
                self.ramification *= need.of_n
                self._precision *= need.of_n
                TooLarge.check(need.at, "the root of x", self.ramification, _MOST_RAMIFIED)
            else:
                if (missing := stop * self.ramification - found.high) <= 0:
                    return found
                self._precision += missing + _SPARE

    def coefficients(self, tree: Expr, start: int, stop: int) -> list[Value]:
        """Those of x^start, ..., x^(stop-1). Up to there, the series must have no other powers
        than whole ones."""
        series, step = self.series(tree, stop), self.ramification
        for exponent in range(series.low, stop * step) if step > 1 else ():
            if exponent % step and series[exponent]:
                power = f"{self.functions.letter}^({fmpq(exponent, step)})"
                raise Refusal(tree.at, f"this is no power series: it has a term in {power}")
        return [series[n * step] for n in range(start, stop)]

    def first_power(self, tree: Expr) -> int:
        """The least power of x that the series has, or 0 if that is less."""
        return min(0, self.series(tree, 0).low // self.ramification)

    def _series(self, tree: Expr) -> Series:
        if tree not in self._known:
            self._known[tree] = self._expanded(tree)
        return self._known[tree]

    def _constant(self, value: Value) -> Series:
        return Series.monomial(value, 0, self._precision)

    def _expanded(self, tree: Expr) -> Series:
        at, args = tree.at, tree.args
        if not tree.free:
            return self._constant(Evaluator().value(tree, {}))
        match tree.head:
            case "name":
                return Series.monomial(fmpq(1), self.ramification, self._precision)
            case "+":
                return sum(map(self._series, args[1:]), self._series(args[0]))
            case "*":
                return math.prod(map(self._series, args[1:]), start=self._series(args[0]))
            case "^":
                return self._power(tree)
            case "exp":
                return self._exp(tree)
            case "log":
                less_one = self._small(
                    args[0] - 1, "a logarithm of a series that does not start with 1"
                )
                return less_one.plus(fmpq(1)).log()
            case "derivative":  # only ever under an integral, so t serves as well as x
                return self._series(args[0]).derivative()
            case "integral":
                return self._series(args[0]).integral()
            case "vanishing":
                return self._small(args[0])
            case "root":
                point = self._small(args[0])
                return point.composed(
                    self.functions.branches[tree.name].coefficients(point.terms_needed())
                )
            case "hypergeom" | "sum":
                factor, coefficient, counter, inner = self.functions.power_series(tree)
                point, value = self._small(inner), Evaluator().value
                values = [
                    value(coefficient, {counter: fmpq(k)}) for k in range(point.terms_needed())
                ]
                return self._series(factor) * point.composed(values)
            case "product":
                raise not_holonomic(at, "an infinite product")
        raise not_supported(at, f"this function of {self.functions.letter}")

    def _small(self, tree: Expr, what: str = "a function of a series that is not 0 at 0") -> Series:
        series = self._series(tree)
        if not series.parts:
            raise MorePrecision(tree.at)
        if series.low <= 0:
            raise not_supported(tree.at, what)
        return series

    def _power(self, tree: Expr) -> Series:
        if tree.args[1].free:
            raise not_holonomic(tree.at, f"a power with {self.functions.letter} in its exponent")
        base, exponent = self._series(tree.args[0]), Evaluator().rational(tree.args[1], {})
        if base.parts and (exponent * base.low).q != 1:
            raise NeedsClasses(tree.at, int((exponent * base.low).q))
        return base.raised(tree.at, exponent)

    def _exp(self, tree: Expr) -> Series:
        series = self._series(tree.args[0])
        if series.high <= 0:
            raise MorePrecision(tree.at)
        if series.low < 0 or isinstance(first := series[0], Constant):
            raise not_supported(tree.at, "exp, sin or cos of a series that starts like this")
        scale = Evaluator().value(tree.with_args(number(tree.at, first)), {})
        return series.plus(-first).exp().scaled(scale)


class SeriesEvaluator(Evaluator):
    """It also takes coefficients of series."""

    def __init__(self, functions: Functions) -> None:
        super().__init__()
        self.methods["coefficient"] = self._coefficient
        self._functions = functions

    def _coefficient(self, tree: Expr, names: Mapping[str, fmpq]) -> Value:
        numbers = {name: number(tree.at, x) for name, x in names.items() if name != tree.name}
        body, exponent = substitute(tree.args[0], numbers), self.integer(tree.args[1], names)
        expansion = Expansion(self._functions._replace(letter=tree.name))
        return expansion.coefficients(body, exponent, exponent + 1)[0]
