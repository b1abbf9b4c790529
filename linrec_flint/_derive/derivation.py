"""From a formula and the given values to a checked recurrence, with its first terms."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from flint import fmpq, fmpz

from .._base import brief, check_limits
from .._ore import Eventual, Operator, least_order, stopwatch, with_constant_coefficients
from .._text import Expr, Formula
from .algebra import (
    MOST_INITIAL,
    Evaluator,
    NeedsClasses,
    Refusal,
    TooLarge,
    Undefined,
    not_supported,
)
from .rewriting import written_out
from .rules import Rule
from .sequences import sequence_equation
from .series import Expansion, Functions, series_equation, solutions

_CHECKED = 8  # terms past those that the recurrence needs
_SHOWN = 6  # terms of each solution of an equation that has several
_MOST_SECONDS = 60  # of processor time for one text, whatever max_time is
_FACTORIAL = Eventual(Operator.of([[1], [0, -1]]), 1)


class Derivation(NamedTuple):
    """The terms from the index `first` on, as far as `equation` needs them."""

    equation: Eventual
    terms: list[fmpq]
    first: int


def stated_values(formula: Formula) -> dict[int, fmpq]:
    """The values that the text gives, by their indices."""
    evaluator, values = Evaluator(), dict[int, fmpq]()
    try:
        with stopwatch(partial(_judge, formula)):
            for place, tree in formula.values:
                n, value = evaluator.integer(place, {}), evaluator.rational(tree, {})
                if values.setdefault(n, value) != value:
                    raise Refusal(tree.at, f"conflicting values for {formula.unknown}({brief(n)})")
    except Refusal as refusal:
        raise _error(formula, refusal) from None
    return values


def derive(formula: Formula, values: Mapping[int, fmpq], offset: int | None) -> Derivation:
    """By the first reading that can be used. `values` has those of the text too."""
    refusals = []
    with stopwatch(partial(_judge, formula)):
        for tree in formula.readings:
            derivation = _of_terms if formula.kind == "terms" else _of_series
            try:
                return _finished(formula, tree, derivation(formula, tree, values, offset), values)
            except _Conflict as conflict:
                raise _error(formula, conflict) from None
            except NeedsClasses as need:
                refusals.append(not_supported(need.at, "a fraction of the index in this place"))
            except Refusal as refusal:
                refusals.append(refusal)
    raise _error(formula, refusals[0])


class _Conflict(Refusal):
    def __init__(self, formula: Formula, at: int, index: int, found: fmpq, given: fmpq) -> None:
        super().__init__(
            at,
            f"the formula gives {formula.unknown}({index}) = {brief(found)}, but {brief(given)} is "
            "given; correct that or offset=, or exclude the index by a condition",
        )


def _error(formula: Formula, refusal: Refusal) -> Exception:
    make = formula.source.limit if isinstance(refusal, TooLarge) else formula.source.error
    return make(refusal.at, str(refusal))


def _judge(formula: Formula, seconds: float, memory: float) -> None:
    check_limits("deriving the recurrence", seconds, memory)
    if seconds > _MOST_SECONDS:
        raise formula.source.limit(0, f"its recurrence takes more than {_MOST_SECONDS} s to derive")


def _stop(tree: Expr, equation: Eventual, first: int) -> int:
    """The index up to which the formula itself is evaluated."""
    settled = max(equation.settled, first + equation.order)
    TooLarge.check(tree.at, "the number of initial values", settled - first, MOST_INITIAL)
    TooLarge.check(tree.at, "the first index", abs(first), MOST_INITIAL)
    return settled + _CHECKED


def _of_terms(
    formula: Formula, tree: Expr, values: Mapping[int, fmpq], offset: int | None
) -> Derivation:
    rule = Rule(tree, formula.variable, values)
    equation = rule.equation()
    is_free = offset is None and not values  # so it starts where the formula first has a value
    first = min([*values, *([] if offset is None else [offset])], default=0)
    if offset is not None and not rule.order:
        first = offset
    # With no condition, a formula is for n >= 0, or from a negative offset on.
    least = (min(first, 0) if formula.least is None else formula.least) + rule.top
    if least < rule.top and "infinity" in tree.heads:  # it was cut off where it ends for n >= 0
        raise not_supported(tree.at, "an infinite sum at a negative index")
    first = max(first, least) if is_free else first
    kept = stated_values(formula) if formula.is_default else {}
    claimed = max([least, *(n + 1 for n in kept)]) + equation.order - rule.order
    equation = equation._replace(start=max(equation.start, claimed))
    terms: dict[int, fmpq] = {}
    # A few more than needed, in case the first indices have no value.
    for index in range(first, _stop(tree, equation, first) + is_free * equation.order):
        try:
            if index < least or index in kept:
                raise Undefined(tree.at, "the formula is not stated for it")
            terms[index] = rule.value(index, terms)
        except Undefined as fault:
            if index in values:
                terms[index] = values[index]
            elif terms or not is_free or rule.order or index >= equation.start:
                raise Refusal(
                    fault.at,
                    f"no value for {formula.unknown}({index}): {fault}; give that term among the "
                    "initial values, or set offset= to a later index",
                ) from None
    return Derivation(equation, list(terms.values()), min(terms))


def _of_series(
    formula: Formula, tree: Expr, values: Mapping[int, fmpq], offset: int | None
) -> Derivation:
    letters = frozenset([formula.variable])
    equations = {
        name: (written_out(e, frozenset([x])), x) for name, (e, x) in formula.equations.items()
    }
    functions = Functions(formula.variable, sequence_equation)
    tree, choices = solutions(written_out(tree, letters), equations, functions)
    first = min(0, offset or 0) if formula.kind == "ordinary" else 0
    if offset is not None and offset < first:
        raise Refusal(tree.at, "an exponential generating function has no negative indices")
    expansion = _chosen(formula, tree, [Expansion(choice) for choice in choices], values)
    equation = series_equation(tree, expansion)
    if (lowest := expansion.first_power(tree)) < first and not offset:
        raise Refusal(tree.at, f"this has a pole at 0; if that is meant, pass offset={lowest}")
    if formula.kind == "exponential":
        equation = equation.times(_FACTORIAL)
    terms = _coefficients(formula, tree, expansion, first, _stop(tree, equation, first))
    return Derivation(equation, terms, first)


def _coefficients(
    formula: Formula, tree: Expr, expansion: Expansion, start: int, stop: int
) -> list[fmpq]:
    terms = []
    for n, c in enumerate(expansion.coefficients(tree, start, stop), start):
        if not isinstance(c, fmpq):
            raise Refusal(tree.at, f"the coefficient of {formula.variable}^{n} is not rational")
        terms.append(c * fmpz.fac_ui(fmpz(n)) if formula.kind == "exponential" else c)
    return terms


def _chosen(
    formula: Formula, tree: Expr, expansions: list[Expansion], values: Mapping[int, fmpq]
) -> Expansion:
    """The one solution that has the given values."""
    if len(expansions) == 1:
        return expansions[0]
    count = max([_SHOWN, *(n + 1 for n in values)])
    TooLarge.check(tree.at, "the number of initial values", count, MOST_INITIAL)
    starts = [_coefficients(formula, tree, expansion, 0, count) for expansion in expansions]
    fits = [all(n < 0 or terms[n] == x for n, x in values.items()) for terms in starts]
    if fits.count(True) == 1:
        return expansions[fits.index(True)]
    listed = " or ".join(f"[{', '.join(map(brief, terms[:_SHOWN]))}, ...]" for terms in starts)
    advice = "give enough initial values to pick one" if any(fits) else "none has the given values"
    raise Refusal(tree.at, f"{len(starts)} series solve this, which start {listed}; {advice}")


def _finished(
    formula: Formula, tree: Expr, found: Derivation, values: Mapping[int, fmpq]
) -> Derivation:
    """Held against the formula's own terms and the given ones, and then shortened."""
    equation, terms, first = found
    equation = equation._replace(start=max(equation.start, first + equation.order))
    if max(equation.failures(terms, first), default=first - 1) >= equation.start:
        raise Refusal(
            tree.at, "the recurrence that was derived fails its check; please report this formula"
        )
    for shortened in (least_order, with_constant_coefficients):
        shorter = shortened(equation, terms, first)
        terms, equation = equation.extended(terms, first, shorter.settled), shorter
    last = max(values, default=first)
    TooLarge.check(tree.at, "the number of initial values", last - first, MOST_INITIAL)
    known = equation.extended(terms, first, last + 1)
    for index, given in sorted(values.items()):
        if index >= first and known[index - first] != given:
            raise _Conflict(formula, tree.at, index, known[index - first], given)
    return Derivation(equation, terms, first)
