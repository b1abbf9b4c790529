"""The value of a tree at given indices, computed as it is written."""

import math
from collections.abc import Callable, Mapping

from flint import fmpq, fmpz

from ..._ore import check_work
from ..._text import Expr
from .constants import Constant, Value, gamma, power, rising, symbol_power
from .faults import MOST_BITS, MOST_INITIAL, TooLarge, Undefined, not_holonomic, not_supported

Names = Mapping[str, fmpq]

_ZERO, _ONE, _HALF = fmpq(), fmpq(1), fmpq(1, 2)
_LONGEST_LOOP = 10 * MOST_INITIAL


class Evaluator:
    """Each method gives a value, or None for a pole, whose reciprocal is 0: 1/(-1)! = 0."""

    def __init__(self) -> None:
        self.methods: dict[str, Callable[[Expr, Names], Value | None]] = {
            "number": lambda tree, _: tree.value,
            "name": lambda tree, names: names[tree.name],
            "pi": lambda *_: symbol_power("pi", _ONE),
            "+": self._add,
            "*": self._multiply,
            "^": self._power,
            "min": lambda tree, names: min(self._rationals(tree, names)),
            "max": lambda tree, names: max(self._rationals(tree, names)),
            "floor": lambda tree, names: fmpq(self.rational(tree.args[0], names).floor()),
            "gamma": lambda tree, names: gamma(tree.at, self.rational(tree.args[0], names)),
            "exp": lambda tree, names: symbol_power("e", self.rational(tree.args[0], names)),
            "double_factorial": self._double_factorial,
            "binomial": self._binomial,
            "rising": self._rising,
            "sum": self._loop,
            "product": self._loop,
            "hypergeom": self._hypergeometric,
        }

    def value(self, tree: Expr, names: Names) -> Value:
        found = self.methods.get(tree.head, _refuse)(tree, names)
        if found is None:
            raise Undefined(tree.at, "this has a pole")
        return found

    def rational(self, tree: Expr, names: Names) -> fmpq:
        found = self.value(tree, names)
        if isinstance(found, Constant):
            raise not_supported(tree.at, "a number that is not rational, as here,")
        return found

    def integer(self, tree: Expr, names: Names) -> int:
        found = self.rational(tree, names)
        if found.q != 1:
            raise Undefined(tree.at, "this is not an integer")
        return int(found.p)

    def _rationals(self, tree: Expr, names: Names) -> list[fmpq]:
        return [self.rational(arg, names) for arg in tree.args]

    def _add(self, tree: Expr, names: Names) -> Value:
        total: Value = _ZERO
        for arg in tree.args:
            total += self.value(arg, names)
        return total

    def _multiply(self, tree: Expr, names: Names) -> "Value | None":
        total: Value = _ONE
        pole = None
        for arg in tree.args:
            if (factor := self.methods.get(arg.head, _refuse)(arg, names)) is None:
                pole = arg
            else:
                total *= factor
        if pole and not total:
            raise Undefined(pole.at, "this has a pole, and another factor is 0")
        return None if pole else total

    def _power(self, tree: Expr, names: Names) -> "Value | None":
        base, exponent = tree.args[0], self.rational(tree.args[1], names)
        found = self.methods.get(base.head, _refuse)(base, names)
        if found is not None:
            return power(tree.at, found, exponent)
        if exponent.q != 1 or not exponent:
            raise Undefined(base.at, "this has a pole")
        return _ZERO if exponent < 0 else None

    def _double_factorial(self, tree: Expr, names: Names) -> fmpq | None:
        half, is_even = divmod(self.integer(tree.args[0], names) + 1, 2)
        product = rising(tree.at, _ONE if is_even else _HALF, half)
        return None if product is None else product * fmpq(2) ** half

    def _binomial(self, tree: Expr, names: Names) -> "Value | None":
        top, bottom = self._rationals(tree, names)
        if bottom.q != 1:
            return _gamma_quotient(tree, top + 1, bottom + 1, top - bottom + 1)
        n, k = int(top.p), int(bottom.p)
        if k < 0 or (top.q == 1 and 0 <= n < k):
            return _ZERO
        if top.q != 1:
            return _gamma_quotient(tree, top + 1, bottom + 1, top - bottom + 1)
        n, sign = (n, 1) if n >= 0 else (k - n - 1, (-1) ** (k % 2))
        k = min(k, n - k)
        TooLarge.check(tree.at, "the bits of a binomial", k * n.bit_length(), MOST_BITS)
        return fmpq(
            sign
            * (math.comb(n, k) if k < 64 else fmpz(n - k + 1).rising(k) // fmpz.fac_ui(fmpz(k)))
        )

    def _rising(self, tree: Expr, names: Names) -> "Value | None":
        x, count = self._rationals(tree, names)
        if count.q != 1:
            return _gamma_quotient(tree, x + count, x)
        return rising(tree.at, x, int(count.p))

    def counters(self, tree: Expr, names: Names) -> range:
        """The integers between the bounds of a sum or product."""
        first, last = (self.rational(bound, names) for bound in tree.args[1:])
        return _counted(tree, int(first.ceil()), int(last.floor()) + 1)

    def _loop(self, tree: Expr, names: Names) -> Value:
        inner, is_sum = dict(names), tree.head == "sum"
        total: Value = _ZERO if is_sum else _ONE
        for k in self.counters(tree, names):
            if k % 16 == 0:
                check_work()
            inner[tree.name] = fmpq(k)
            part = self.value(tree.args[0], inner)
            total = total + part if is_sum else total * part
        return total

    def _hypergeometric(self, tree: Expr, names: Names) -> Value:
        """The series ends at the first upper parameter that reaches 0."""
        upper, lower = (self._rationals(side, names) for side in tree.args[:2])
        point = self.value(tree.args[2], names)
        ends = [int(-a.p) for a in upper if a.q == 1 and a <= 0]
        if not ends:
            raise Undefined(tree.at, "this series does not terminate")
        term: Value = _ONE
        total = term
        for k in _counted(tree, 0, min(ends)):
            check_work()
            if not (divisor := math.prod((b + k for b in lower), start=fmpq(k + 1))):
                raise Undefined(tree.at, "a lower parameter reaches 0 before the series ends")
            term *= point * (math.prod((a + k for a in upper), start=_ONE) / divisor)
            total += term
        return total


def _counted(tree: Expr, start: int, stop: int) -> range:
    TooLarge.check(tree.at, "the number of terms", stop - start, _LONGEST_LOOP)
    return range(start, stop)


def _gamma_quotient(tree: Expr, top: fmpq, *bottoms: fmpq) -> "Value | None":
    """A quotient in which at most one argument is an integer."""
    if (total := gamma(tree.at, top)) is None:
        return None
    for x in bottoms:
        divisor = gamma(tree.at, x)
        total *= _ZERO if divisor is None else power(tree.at, divisor, -_ONE)
    return total


def _refuse(tree: Expr, _: Names) -> Value:
    if tree.head == "log" and tree.free:
        raise not_holonomic(tree.at, "a logarithm of the index")
    if tree.head == "term":
        raise not_supported(tree.at, "a term of the sequence in this place")
    if tree.head == "infinity":
        raise not_supported(tree.at, "an infinite sum or product of this kind")
    raise not_supported(tree.at, "this function, other than in a generating function,")
