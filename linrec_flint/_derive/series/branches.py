"""The power series with rational coefficients that solve implicit equations."""

import itertools
from collections.abc import Iterator, Mapping
from functools import partial

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from ..._base import timings
from ..._numbers import binary_power
from ..._ore import check_work
from ..._text import Expr, substitute
from ..algebra import (
    MOST_DEGREE,
    MOST_INITIAL,
    Evaluator,
    Refusal,
    TooLarge,
    Undefined,
    not_supported,
)
from .equations import series_equation
from .expansion import Expansion
from .functions import Branch, Functions

_MOST_RADICALS = 3
_RING = fmpq_mpoly_ctx.get(("x", "y", *(f"r{i}" for i in range(_MOST_RADICALS))), "lex")
_X, _Y, *_RADICALS = _RING.gens()
_HIGHEST_DEGREE = 40  # in the unknown
_MOST_FUNCTIONS = 4
_SAMPLE = 8  # coefficients, which show most false solutions

_Fraction = tuple[fmpq_mpoly, fmpq_mpoly]


def solutions(
    tree: Expr, equations: Mapping[str, tuple[Expr, str]], functions: Functions
) -> tuple[Expr, list[Functions]]:
    """`tree` with a `root` for each reversion, and each choice of branches for its roots."""
    choices: dict[str, list[Branch]] = {}

    def with_roots(node: Expr) -> Expr:
        if not node.heads & {"root", "reversion"}:
            return node
        if node.head == "reversion":
            node = _reversion(node, choices, functions)
        elif node.head == "root" and node.name not in choices:
            equation, letter = equations[node.name]
            choices[node.name] = _branches(equation, node.name, functions._replace(letter=letter))
        TooLarge.check(node.at, "the number of implicit functions", len(choices), _MOST_FUNCTIONS)
        return node.with_args(*map(with_roots, node.args))

    tree = with_roots(tree)
    every = itertools.product(*choices.values())
    return tree, [functions._replace(branches=dict(zip(choices, c, strict=True))) for c in every]


def _reversion(tree: Expr, choices: dict[str, list[Branch]], functions: Functions) -> Expr:
    """The root y of body(y) = x with y(0) = 0, which is entered in `choices`."""
    (body, point), name = tree.args, f"the reversion at {tree.at}"
    functions, x = functions._replace(letter=tree.name), Expr("name", tree.at, name=tree.name)
    if body.free != {tree.name} or body.heads & {"root", "reversion"}:
        raise not_supported(tree.at, "a reversion of an implicit function")
    expansion = Expansion(functions)
    first, second = expansion.coefficients(body, 0, 2)
    if first or not second or expansion.first_power(body):
        raise Refusal(tree.at, f"a series to revert must start with a multiple of {tree.name}")
    equation = substitute(body, {tree.name: Expr("root", tree.at, x, name=name)}) - x
    choices[name] = [b for b in _branches(equation, name, functions) if b.coefficients(1) == [0]]
    return Expr("root", tree.at, point, name=name)


def _branches(equation: Expr, name: str, functions: Functions) -> list[Branch]:
    """The solutions of `equation` = 0 for the root with this name."""
    elimination = _Elimination(name)
    polynomial = elimination.polynomial(equation)
    if not polynomial:
        raise Refusal(equation.at, "this equation does not determine a series")
    TooLarge.check(equation.at, "the degree", polynomial.degrees()[1], _HIGHEST_DEGREE)
    found = []
    for factor, _ in polynomial.factor()[1]:
        for branch in _roots(factor) if factor.degrees()[1] else ():
            expansion = Expansion(functions._replace(branches={name: branch}))
            if _solves(equation, expansion, is_exact=not elimination.radicals):
                found.append(branch)
    if not found:
        raise Refusal(equation.at, "no power series with rational coefficients solves this")
    return found


def _solves(equation: Expr, expansion: Expansion, is_exact: bool) -> bool:
    """Whether a root of the polynomial makes no divisor 0, and fits the principal radicals."""
    try:
        if expansion.series(equation, _SAMPLE).low < _SAMPLE * expansion.ramification:
            return False
    except Undefined:
        return False
    if is_exact:
        return True
    recurrence = series_equation(equation, expansion)
    count = recurrence.settled + recurrence.order
    TooLarge.check(equation.at, "the number of initial values", count, MOST_INITIAL)
    return not any(expansion.coefficients(equation, 0, count))


def _roots(polynomial: fmpq_mpoly) -> Iterator[Branch]:
    """Put y = c + x y for each root c at x = 0, until that root is simple."""
    whole, stack = _by_powers(polynomial), [(polynomial, fmpq_poly(), 0)]
    while stack:
        check_work()
        rest, prefix, depth = stack.pop()
        rest /= _X ** min(exponents[0] for exponents in rest.monoms())
        coefficients = _by_powers(rest)
        for root, multiplicity in fmpq_poly([c[0] for c in coefficients]).roots():
            if multiplicity == 1:
                yield Branch(whole, prefix, depth, coefficients, root)
            else:
                moved = rest.compose(_X, _X * _Y + root, *_RADICALS)
                stack.append((moved, prefix + fmpq_poly([root]).left_shift(depth), depth + 1))


def _by_powers(polynomial: fmpq_mpoly) -> list[fmpq_poly]:
    """The coefficients of 1, y, y^2, ..."""
    in_x, in_y, *_ = polynomial.degrees()
    table = [[fmpq()] * (in_x + 1) for _ in range(in_y + 1)]
    for (i, j, *_), c in polynomial.terms():
        table[j][i] = c
    return [fmpq_poly(row) for row in table]


class _Elimination:
    """Turns an equation into a polynomial in x and the unknown y that all its solutions obey."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.radicals: list[tuple[_Fraction, int]] = []  # what is under each, and its degree

    def polynomial(self, equation: Expr) -> fmpq_mpoly:
        result, _ = self._fraction(equation)
        for i, ((top, bottom), degree) in reversed(list(enumerate(self.radicals))):
            TooLarge.check(
                equation.at, "the degree", result.degrees()[1] * degree, 4 * _HIGHEST_DEGREE
            )
            check_work()
            result = result.resultant(_RADICALS[i] ** degree * bottom - top, f"r{i}")
        return result

    def _fraction(self, tree: Expr) -> _Fraction:
        one = _X**0
        if not tree.free:
            return one * Evaluator().rational(tree, {}), one
        if tree.head == "name":
            return _X, one
        if tree.head == "root" and tree.name == self.name:
            if tree.args[0].head != "name":
                raise not_supported(tree.at, "an equation that takes its unknown at another point")
            return _Y, one
        if tree.head == "root":
            raise not_supported(tree.at, "a second implicit function in an equation")
        if tree.head == "^" and not tree.args[1].free:
            return self._power(tree)
        if tree.head not in ("+", "*"):
            raise not_supported(tree.at, "an implicit equation with more than arithmetic and roots")
        top, bottom = self._fraction(tree.args[0])
        for p, q in map(self._fraction, tree.args[1:]):
            if tree.head == "+":
                top = _product(tree.at, top, q) + _product(tree.at, p, bottom)
            else:
                top = _product(tree.at, top, p)
            common = top.gcd(bottom := _product(tree.at, bottom, q))
            top, bottom = top / common, bottom / common
        return top, bottom

    def _power(self, tree: Expr) -> _Fraction:
        base, exponent = self._fraction(tree.args[0]), Evaluator().rational(tree.args[1], {})
        if exponent.q != 1:
            TooLarge.check(tree.at, "the degree of the root", int(exponent.q), _HIGHEST_DEGREE)
            if (radical := (base, int(exponent.q))) not in self.radicals:
                self.radicals.append(radical)
            TooLarge.check(tree.at, "the number of roots", len(self.radicals), _MOST_RADICALS)
            base = _RADICALS[self.radicals.index(radical)], _X**0
        top, bottom = base if exponent >= 0 else base[::-1]
        if not bottom:
            raise Undefined(tree.at, "division by zero")
        if not exponent:
            return _X**0, _X**0
        count, multiply = abs(int(exponent.p)), partial(_product, tree.at)
        return binary_power(top, count, multiply), binary_power(bottom, count, multiply)


def _product(at: int, p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    in_x, *others = (a + b for a, b in zip(p.degrees(), q.degrees(), strict=True))
    TooLarge.check(at, "the degree", in_x, MOST_DEGREE // 10)
    TooLarge.check(at, "the degree in the unknown", max(others), 4 * _HIGHEST_DEGREE)
    check_work(len(p) * len(q) * timings.OBJECT_CALL)
    return p * q
