"""`series_sum` and `generating_function`: their arguments, and the choice of sum or steps."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from flint import acb, arb, ctx

from ..._base import (
    ANY_METHOD,
    InputError,
    LimitError,
    Plan,
    Route,
    UndefinedError,
    brief,
    choose,
    ready,
    timings,
    together,
)
from ..._inputs import Reader
from ..._numbers import Domain, Scalar
from ..._rings import capped, plan_results, working_precision
from ..closure import Combination
from ..nodes import SequenceNode
from ..terms import Definition
from .disc import Disc
from .functions import Function
from .roots import is_ball, simplest, size_in_bits, to_acb
from .series import Series
from .steps import STEP_JOBS
from .tails import BOUND_BITS
from .zeta_values import as_zeta_sum, diverges_by_degrees

_SHORT_BITS = 64  # an x of up to this many bits needs no bit-burst
_FEW_TERMS = 2  # with up to this many terms for each bit of precision, one sum beats steps
_TERM_SHARE = 0.25  # a term of a sum takes at least this share of timings.SCALAR_STEP


class _Value(NamedTuple):
    """How to compute a value. Once that is done, it may turn out to have a finite formula.

    A sum `is_conditional` if it is on the circle and is not proved to converge absolutely.
    """

    plan: Callable[[Domain], Plan[Scalar]]
    is_rational: Callable[[], bool] = lambda: False
    is_conditional: Callable[[], bool] = lambda: False


def plan_series_sum(source: SequenceNode, x: Any, digits: Any) -> Plan[arb | acb]:
    """The sum of a(n) x^n over all n from the offset on, as a ball with `digits` correct digits."""
    reader = Reader(source.domain)
    point = reader.scalar(x, "x")
    exact = not reader.domain().is_ball

    def is_in_disc(node: SequenceNode) -> bool:
        """Then a sum of sequences stays whole, as only its own equation shows that it ends."""
        with suppress(UndefinedError, LimitError):
            Series(node.definition, point, exact, "")
            return True
        return False

    def plan_with(value_of: Callable[..., _Value]) -> Plan[arb | acb]:
        of_node = partial(value_of, point, exact, brief(x))
        by_operands = partial(_by_operands, of_node, point, is_in_disc)
        return _plan(source, by_operands, of_node, reader, digits)

    plan = plan_with(_sum)

    def run() -> arb | acb:
        """Steps lose more of what input balls determine than one sum does."""
        try:
            return plan.run()
        except InputError:
            with suppress(UndefinedError, LimitError):
                return plan_with(_one_sum).execute()
            raise

    return plan if exact else plan.running(run)


def plan_generating_function(
    source: SequenceNode, x: Any, digits: Any, path: Any
) -> Plan[arb | acb]:
    """The same function, continued from 0 through the points of `path` to x."""
    reader = Reader(source.domain)
    vertices = [*reader.scalars(() if path is None else path, "path"), reader.scalar(x, "x")]
    of_node = partial(_continued, vertices, not reader.domain().is_ball)
    by_operands = partial(_by_operands, of_node, vertices[-1], lambda _: False)
    return _plan(source, by_operands, of_node, reader, digits)


def _by_operands(
    of_node: Callable[[SequenceNode], _Value],
    x: Scalar,
    stays_whole: Callable[[SequenceNode], bool],
    node: SequenceNode,
) -> _Value:
    of_operand = partial(_by_operands, of_node, x, stays_whole)
    if isinstance(node, Combination) and not stays_whole(node):
        return _combination(node, list(map(of_operand, node.weights)), x)
    if node.series_factors[1:]:
        return _product(list(map(of_operand, node.series_factors)))
    return of_node(node)


def _plan(
    source: SequenceNode,
    by_operands: Callable[[SequenceNode], _Value],
    of_node: Callable[[SequenceNode], _Value],
    reader: Reader,
    digits: Any,
) -> Plan[arb | acb]:
    """From the operands, whose equations are smaller, or else from the sequence's own equation."""
    if digits is None:
        raise InputError("digits must be an integer of at least 1: a series is summed as a ball")
    exact, domain = not reader.domain().is_ball, reader.domain(digits=digits)
    if source.end is not None:
        source.require(source.end)
    if isinstance(source, Combination) or source.series_factors[1:]:
        try:
            return _plan_ball(by_operands(source), exact, domain)
        except UndefinedError as error:  # one operand may cancel a singular point of another
            try:
                _ = source.definition
            except LimitError:
                raise error from None
    return _plan_ball(of_node(source), exact, domain)


def _plan_ball(value: _Value, exact: bool, domain: Domain) -> Plan[arb | acb]:
    def settled(balls: list[arb | acb]) -> arb | acb:
        """A finite formula tells whether a ball round 0 is exactly 0."""
        if exact and balls[0].contains(0) and value.is_rational():
            known = value.plan(Domain()).execute()
            balls = plan_results(domain, lambda _: ready([known])).execute()
        return balls[0]

    return plan_results(domain, lambda inner: together([value.plan(inner)])).then(settled)


def _product(factors: Sequence[_Value]) -> _Value:
    """By Mertens's theorem, a convolution converges if all factors but one do so absolutely."""
    if sum(factor.is_conditional() for factor in factors) > 1:
        raise UndefinedError(
            "several operands of the convolution are not shown to converge absolutely at x, so it "
            "may diverge; use generating_function for the product of their sums"
        )
    return _Value(
        lambda domain: together([factor.plan(domain) for factor in factors]).then(math.prod),
        lambda: all(factor.is_rational() for factor in factors),
        lambda: any(factor.is_conditional() for factor in factors),
    )


def _combination(node: Combination, operands: Sequence[_Value], x: Scalar) -> _Value:
    """The weighted sum of the operands' functions, without their terms below the offset."""

    def plan(domain: Domain) -> Plan[Scalar]:
        cut = range(node.offset, node.offset + 1)
        heads = [operand.partial_sums(cut, x, domain).then(sum) for operand in node.weights]
        wholes = [operand.plan(domain) for operand in operands]
        weights = [*node.weights.values(), *(-weight for weight in node.weights.values())]
        return together(wholes + heads).then(lambda sums: sum(map(operator.mul, weights, sums)))

    return _Value(
        plan,
        lambda: all(operand.is_rational() for operand in operands),
        lambda: any(operand.is_conditional() for operand in operands),
    )


def _of_series(series: Series, plan: Callable[[Domain], Plan[Scalar]] | None = None) -> _Value:
    return _Value(plan or series.plan, lambda: series.is_rational)


def _one_sum(x: Scalar, exact: bool, shown: str, node: SequenceNode) -> _Value:
    return _of_series(Series(node.definition, x, exact, shown))


def _sum(x: Scalar, exact: bool, shown: str, node: SequenceNode) -> _Value:
    """Inside the disc or on its circle, by the quickest way."""
    definition = node.definition
    try:
        series = Series(definition, x, exact, shown)
    except UndefinedError as error:
        x, function = simplest(x), Function(definition)
        if value := _by_zeta_values(node, x):
            return value
        if not _is_near_the_circle(definition, x):
            raise
        if is_ball(x) or diverges_by_degrees(node.stated, x) or not function.converges_at(x):
            reason = "x must be exact" if is_ball(x) else "this series is not shown to converge"
            raise UndefinedError(f"{error} (on the circle itself, {reason})") from None
        return _Value(  # by Abel's theorem
            partial(function.plan, [x]),
            is_conditional=lambda: not function.converges_at(x, absolutely=True),
        )
    if not _has_exact_disc(definition):  # only the tail bound shows that the series converges
        return _of_series(series)
    return _quickest(series, definition, x)


def _has_exact_disc(definition: Definition) -> bool:
    """Whether no ball enters the radius of convergence."""
    if not definition.domain.is_ball:
        return True
    degree = definition.lead.degree
    return not any(is_ball(simplest(c[degree])) for c in definition.coefficients)


def _is_near_the_circle(definition: Definition, x: Scalar) -> bool:
    with working_precision(BOUND_BITS), suppress(UndefinedError):
        return bool(Disc(definition.coefficients).radius.overlaps(abs(to_acb(x))))
    return False


def _continued(vertices: Sequence[Scalar], exact: bool, node: SequenceNode) -> _Value:
    definition = node.definition
    with suppress(UndefinedError):
        series = Series(definition, vertices[-1], exact, "")
        if (len(vertices) == 1 and _has_exact_disc(definition)) or series.ends:
            return _quickest(series, definition, vertices[-1])
    if len(vertices) == 1 and (value := _by_zeta_values(node, simplest(vertices[0]))):
        return value
    return _Value(partial(Function(definition).plan, list(map(simplest, vertices))))


def _by_zeta_values(node: SequenceNode, x: Scalar) -> _Value | None:
    if not (found := as_zeta_sum(node.stated, x)):
        return None

    def plan(domain: Domain) -> Plan[Scalar]:
        if found.suits_the_precision():
            return found.plan(domain)
        return Function(node.definition).plan([x], domain)

    return _Value(plan, is_conditional=lambda: found.is_conditional)


def _quickest(series: Series, definition: Definition, x: Scalar) -> _Value:
    """Inside the disc: one sum, or steps if x is long or near the circle."""
    if series.is_rational:
        return _of_series(series)
    x, function = simplest(x), Function(definition)

    def by_steps(domain: Domain) -> Plan[Scalar] | None:
        with suppress(UndefinedError, LimitError):
            return function.plan([x], domain)
        return None

    def plan(domain: Domain) -> Plan[Scalar]:
        length = series.length()
        is_short = not is_ball(x) and size_in_bits(x) <= _SHORT_BITS
        if length <= (_FEW_TERMS * ctx.prec if is_short else 0):
            return series.plan(domain)
        least_for_steps = function.least_seconds + 4 * STEP_JOBS * timings.PLANNING
        routes = [
            Route(series.plan, ANY_METHOD, capped(length) * _TERM_SHARE * timings.SCALAR_STEP),
            Route(by_steps, ANY_METHOD, least_for_steps),
        ]
        return choose(sorted(routes, key=lambda route: route.least_seconds), domain)

    return _of_series(series, plan)
