"""`series_sum` and `generating_function`: their arguments, and the choice of sum or steps."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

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
from ..nodes import SequenceNode
from ..terms import Definition
from .disc import Disc
from .functions import Function
from .roots import is_ball, simplest, size_in_bits, to_acb
from .series import Series
from .steps import STEP_JOBS
from .tails import BOUND_BITS

_SHORT_BITS = 64  # of an x that needs no bit-burst
_FEW_TERMS = 2  # for each bit of precision; a series this quick is not worth steps
_TERM_SHARE = 0.25  # of a scalar step, that a term of a sum takes at the least


class _Value(NamedTuple):
    """How to compute the value of one definition, and its `series` if x is inside the disc."""

    plan: Callable[[Domain], Plan[Scalar]]
    series: Series | None = None


_ValueOf: TypeAlias = Callable[[Definition], _Value]


def plan_series_sum(source: SequenceNode, x: Any, digits: Any) -> Plan[arb | acb]:
    """The sum of a(n) x^n over all n from the offset on, as a ball with `digits` correct digits."""
    reader = Reader(source.domain)
    point = reader.scalar(x, "x")
    exact = not reader.domain().is_ball

    def plan_with(value_of: Callable[..., _Value]) -> Plan[arb | acb]:
        return _plan(source, partial(value_of, point, exact, brief(x)), reader, digits)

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
    exact = not reader.domain().is_ball
    return _plan(source, partial(_continued, vertices, exact), reader, digits)


def _plan(source: SequenceNode, value_of: _ValueOf, reader: Reader, digits: Any) -> Plan[arb | acb]:
    """The product of the values of a convolution's factors, or else that of its own equation."""
    if digits is None:
        raise InputError("digits must be an integer of at least 1: a series is summed as a ball")
    exact, domain = not reader.domain().is_ball, reader.domain(digits=digits)
    if source.end is not None:
        source.require(source.end)
    if (factors := source.series_factors)[1:]:
        try:
            return _plan_product([value_of(f.definition) for f in factors], exact, domain)
        except UndefinedError as error:  # a zero of one factor may cancel a pole of another
            try:
                _ = source.definition
            except LimitError:
                raise error from None
    return _plan_product([value_of(source.definition)], exact, domain)


def _plan_product(parts: Sequence[_Value], exact: bool, domain: Domain) -> Plan[arb | acb]:
    def plan_in(inner: Domain) -> Plan[list[Scalar]]:
        return together([part.plan(inner) for part in parts]).then(lambda sums: [math.prod(sums)])

    def settled(values: list[arb | acb]) -> arb | acb:
        """A finite formula tells whether a ball round 0 is exactly 0."""
        if exact and values[0].contains(0) and all(s and s.is_rational for _, s in parts):
            known = plan_in(Domain()).execute()
            values = plan_results(domain, lambda _: ready(known)).execute()
        return values[0]

    return plan_results(domain, plan_in).then(settled)


def _one_sum(x: Scalar, exact: bool, shown: str, definition: Definition) -> _Value:
    series = Series(definition, x, exact, shown)
    return _Value(series.plan, series)


def _sum(x: Scalar, exact: bool, shown: str, definition: Definition) -> _Value:
    try:
        series = Series(definition, x, exact, shown)
    except UndefinedError:
        x, function = simplest(x), Function(definition)
        if is_ball(x) or not _is_near_the_circle(definition, x) or not function.converges_at(x):
            raise
        return _Value(partial(function.plan, [x]))  # by Abel's theorem
    if not _has_exact_disc(definition):  # only the tail bound shows that the series converges
        return _Value(series.plan, series)
    return _quickest(series, definition, x)


def _has_exact_disc(definition: Definition) -> bool:
    if not definition.domain.is_ball:
        return True
    degree = definition.lead.degree
    return not any(is_ball(simplest(c[degree])) for c in definition.coefficients)


def _is_near_the_circle(definition: Definition, x: Scalar) -> bool:
    with working_precision(BOUND_BITS), suppress(UndefinedError):
        return bool(Disc(definition.coefficients).radius.overlaps(abs(to_acb(x))))
    return False


def _continued(vertices: Sequence[Scalar], exact: bool, definition: Definition) -> _Value:
    with suppress(UndefinedError):
        series = Series(definition, vertices[-1], exact, "")
        if (len(vertices) == 1 and _has_exact_disc(definition)) or series.ends:
            return _quickest(series, definition, vertices[-1])
    return _Value(partial(Function(definition).plan, list(map(simplest, vertices))))


def _quickest(series: Series, definition: Definition, x: Scalar) -> _Value:
    """Inside the disc: one sum, or steps if x is long or near the circle."""
    if series.is_rational:
        return _Value(series.plan, series)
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

    return _Value(plan, series)
