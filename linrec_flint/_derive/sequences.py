"""The recurrence of a formula in an index, from those of its parts."""

from functools import reduce

from flint import fmpq

from .._ore import Eventual, Operator
from .._text import Expr, substitute
from .algebra import (
    Constant,
    Evaluator,
    Line,
    N,
    NeedsClasses,
    Tail,
    TermReader,
    TooLarge,
    equation_along,
    minimal_polynomial,
    not_holonomic,
    power,
)
from .coefficients import coefficient_equation
from .rewriting import as_sum
from .series import Expansion, Functions, series_equation
from .sums import sum_equation

_MOST_CLASSES = 60  # into which the indices and counters are split, all told
_HIGHEST_POWER = 16  # of a sum
_OPEN = frozenset({"sum", "hypergeom", "coefficient"})


def sequence_equation(tree: Expr, index: str, classes: int = 1) -> Eventual:
    """The equation of `tree` as a sequence in `index`, which is already split into `classes`."""
    try:
        return _equation(tree, index, classes)
    except NeedsClasses as need:
        count = need.of_n if need.of_n > 1 else need.of_k
        TooLarge.check(need.at, "the period", classes * count, _MOST_CLASSES)
        if need.of_n == 1:
            parts = [_class_of_sum(tree, count, r) for r in range(count)]
            return Eventual.of_sum([sequence_equation(p, index, classes * count) for p in parts])
        n = Expr("name", tree.at, name=index)
        parts = [substitute(tree, {index: n * count + r}) for r in range(count)]
        return Eventual.interlaced([sequence_equation(p, index, classes * count) for p in parts])


def _class_of_sum(tree: Expr, count: int, residue: int) -> Expr:
    """The part of a sum where its counter has this residue mod `count`."""
    body, *bounds = tree.args
    body = substitute(body, {tree.name: Expr("name", tree.at, name=tree.name) * count + residue})
    return tree.with_args(body, *((bound - residue) * fmpq(1, count) for bound in bounds))


def _equation(tree: Expr, index: str, classes: int) -> Eventual:
    if _is_closed(tree):
        tail = Tail()
        terms = TermReader({index: N}, tail.is_positive).terms(tree)
        return equation_along([(term, Line(1, 0), Line(0, 0)) for term in terms], tail)
    match tree.head:
        case "+" | "*":
            args = tree.args if tree.head == "+" else tree.factors()
            closed = [arg for arg in args if _is_closed(arg)]
            parts = [arg for arg in args if not _is_closed(arg)]
            if closed and (tree.head == "+" or any(arg.free for arg in closed)):
                parts.append(tree.with_args(*closed))
            equations = [sequence_equation(part, index, classes) for part in parts]
            return (
                Eventual.of_sum(equations)
                if tree.head == "+"
                else reduce(Eventual.times, equations)
            )
        case "^":
            return _power_equation(tree, index, classes)
        case "sum":
            return sum_equation(tree, index)
        case "hypergeom":
            return sequence_equation(as_sum(tree, index), index, classes)
        case "coefficient":
            return _coefficient_equation(tree, index, classes)
    raise not_holonomic(tree.at, "this function of a sum or an irrational power")


def _is_closed(tree: Expr) -> bool:
    """Whether `tree` is a constant or a sum of hypergeometric terms, if it is anything."""
    if not tree.free:
        return True
    if tree.head == "^" and not tree.args[0].free:
        base = Evaluator().value(tree.args[0], {})
        return not (isinstance(base, Constant) and len(base.parts) > 1)
    return tree.head == "product" or (tree.head not in _OPEN and all(map(_is_closed, tree.args)))


def _power_equation(tree: Expr, index: str, classes: int) -> Eventual:
    base, exponent = tree.args
    if not base.free:  # as in Binet's formula
        tail = Tail()
        slope = TermReader({index: N}, tail.is_positive).linear(exponent).n
        ratio = power(tree.at, Evaluator().value(base, {}), fmpq(slope))
        coefficients = minimal_polynomial(tree.at, ratio).coeffs()
        operator = Operator.of([c] for c in reversed(coefficients))
        return Eventual(operator, tail.start + operator.order)
    count = fmpq(-1) if exponent.free else Evaluator().rational(exponent, {})
    if count.q != 1 or count < 1:
        raise not_holonomic(tree.at, "a quotient by a sum, or such a power of one,")
    TooLarge.check(tree.at, "the exponent of a sum", int(count.p), _HIGHEST_POWER)
    return reduce(Eventual.times, [sequence_equation(base, index, classes)] * int(count.p))


def _coefficient_equation(tree: Expr, index: str, classes: int) -> Eventual:
    body, exponent = tree.args
    if index not in body.free and not exponent.heads & {"min", "max", "product"}:
        place = TermReader({index: N}, Tail().is_positive).linear(exponent)
        if place.n == 1 and place.c.q == 1:
            expansion = Expansion(Functions(tree.name, sequence_equation))
            return series_equation(body, expansion).moved(int(place.c.p))
    outer = [factor for factor in body.factors() if tree.name not in factor.free]
    if any(index in factor.free for factor in outer):
        inner = Expr("*", body.at, *(f for f in body.factors() if tree.name in f.free))
        product = Expr("*", tree.at, *outer, tree.with_args(inner, exponent))
        return sequence_equation(product, index, classes)
    if body.head == "+" and any(n.head == "^" and n.args[1].free for n in body.nodes()):
        parts = [tree.with_args(part, exponent) for part in body.args]
        return Eventual.of_sum([sequence_equation(part, index, classes) for part in parts])
    return coefficient_equation(tree, index)
