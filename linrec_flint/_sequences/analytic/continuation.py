"""A solution's value at the end of a path, as a product of one matrix for each step.

A matrix takes y, y', ..., y^(r-1)/(r-1)! and the constant 1 at one point to the same at the next.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import acb, acb_mat, ctx, fmpq

from ..._base import (
    ANY_METHOD,
    Cost,
    LimitError,
    Plan,
    Route,
    UndefinedError,
    brief,
    choose,
    one_by_one,
    ready,
    timings,
    together,
)
from ..._numbers import Polynomial, Scalar, balanced_product
from ..._rings import working_precision
from .equation import Equation
from .local import Family, basis, exponents, limit_rows, series_at_zero
from .paths import Path, Stop, point_text
from .roots import Root, is_ball, simplest, size_in_bits, to_acb
from .steps import STEP_JOBS, Branch, plan_derivatives

_Step: TypeAlias = Callable[[], Plan[acb_mat]]

# The bit-burst, which approaches a long x through longer and longer roundings of it.
_FIRST_BITS = 32  # of the first rounding
_FEW_FIRST_BITS = 8  # the same, at a high precision and after other steps
_GROWTH = 3  # the factor on the bits from one rounding to the next
_LAST_SHARE = 8  # past the precision over this, the last step goes to x itself, in balls

_LOW_PRECISION = 1000  # below it, a step takes longer to plan than its numbers take to multiply
_LONGEST_HEAD = 1000  # terms at a singular point that are found just to see if it is a shortcut
_TRIAL_BITS = 512  # the precision at which a term with no limit is looked for


class _Job(NamedTuple):
    """x^power y(x) at the end of the path. The power counts only if that end is 0."""

    equation: Equation
    path: Path
    power: int


def plan_continuation(equation: Equation, vertices: Sequence[Scalar], power: int) -> Plan[Scalar]:
    """x^power y(x), continued from 0 through the `vertices` to x, which is the last of them."""
    path, x = _path(equation, vertices), vertices[-1]
    if x == 0 and path.end is None:  # the path shrinks to a point
        if power < 0:
            raise UndefinedError(
                f"x is 0, and the sum starts at the negative power x^{brief(power)}"
            )
        return ready(fmpq(0) if power else equation.terms[0])
    job = _Job(equation, path, power if x == 0 else 0)
    least = path.least_steps * STEP_JOBS * timings.PLANNING
    plan = choose([*_SHORTCUTS, Route(_by_steps, ANY_METHOD, least)], job)
    return plan if x == 0 or not power else plan.then(lambda y: y * to_acb(x) ** power)


def _rational_function(job: _Job) -> Plan[Scalar] | None:
    """An equation of order 0 says that y is rhs / lead."""
    equation, path, power = job
    if equation.order:
        return None
    if path.end is None:
        return ready(equation.rhs(path.x) / equation.lead(path.x))
    if is_ball(path.x):  # round a root that cancels
        centre = path.end.exact
        above, below = (
            p(Polynomial([centre, 1])).coefficients for p in (equation.rhs, equation.lead)
        )
        t, common = _difference(path.x, centre), path.end.multiplicity
        return ready(Polynomial(above[common:])(t) / Polynomial(below[common:])(t))
    value, without_limit = limit_rows(basis(equation.at(path.x), -power), power)
    if without_limit:
        raise _no_limit(path.end, any(not to_acb(row[0]).contains(0) for row in without_limit))
    return ready(value[0])


def _by_steps(job: _Job) -> Plan[Scalar]:
    """From stop to stop up to a rounding of x, and from there to x by the bit-burst."""
    equation, path, _ = job
    if path.end:
        return _to_the_end(job)
    centre = path.nearby_point()
    stops = _stops(path, centre)
    steps = list(_steps(equation, stops))
    is_cheap = len(stops) == 1 or ctx.prec < _LOW_PRECISION
    first_bits = _FIRST_BITS if is_cheap else _FEW_FIRST_BITS
    targets = path.approximations(first_bits, _GROWTH, ctx.prec // _LAST_SHARE)
    count = equation.order if targets[1:] else 1
    onward = _steps(
        equation, itertools.chain(stops[-1:], path.stops_after(stops[-1])), targets[0], count
    )
    shortcut = None
    if centre and path.enters(stops[-1], centre):
        shortcut = _shortcut_at(job, centre, stops[-1], targets[0], count)
    steps += _cheaper(onward, shortcut) if shortcut else onward
    for i, (start, target) in enumerate(itertools.pairwise(targets), 2):
        stop = Stop(start, path.clearance(_ball_at(path, start)), acb(0), 0)
        steps.append(partial(_step, job.equation, stop, target, count if targets[i:] else 1))
    return _value(steps)


def _in_another_variable(job: _Job) -> Plan[Scalar] | None:
    """A far x is near a singular point in z = x / (1 - x/s), for a rational singular point s.

    The disc of each stop misses s, so its image is a disc too, and holds the chord to the next.
    """
    equation, path, _ = job
    poles = [p.exact for p in path.points if isinstance(p.exact, fmpq) and p.exact]
    if not poles or path.end or not equation.is_rational:
        return None
    pole = min(poles, key=abs)
    with working_precision(path.bits + ctx.prec):
        if not path.is_far(to_acb(path.x)):
            return None
        centres = []
        for stop in path.stops_after(path.origin()):
            centres.append(stop.centre)
            if path.heads_for_infinity(stop, pole):
                break
        images = [simplest(pole / (1 - x / pole) - pole) for x in (*centres, path.x)]
    moved = equation.with_pole_at_infinity(pole)
    with suppress(UndefinedError):
        if moved.at(-pole).is_regular:
            return _by_steps(_Job(moved, _path(moved, images), 0))
    return None


_SHORTCUTS = (
    Route(_rational_function, ANY_METHOD, is_decisive=True),
    Route(_in_another_variable, ANY_METHOD),
)


def _path(equation: Equation, vertices: Sequence[Scalar]) -> Path:
    return Path(equation, vertices, partial(_shows_no_pole, equation))


def _stops(path: Path, centre: Root | None) -> list[Stop]:
    """Until x is within reach, or the solutions at the singular point `centre` can take over."""
    stops = [path.origin()]
    for stop in path.stops_after(stops[0]):
        stops.append(stop)
        if centre and path.enters(stop, centre):
            break
    return stops


def _value(steps: Sequence[_Step], row: Sequence[Scalar] | None = None) -> Plan[Scalar]:
    """The first entry of the product, or its product with a row."""

    def value(column: acb_mat) -> Scalar:
        return column[0, 0] if row is None else _dot(row, column)

    name = f"a continuation in {len(steps)} steps with {ctx.prec} bits of precision"
    return _product(steps).then(value).named(name)


def _dot(row: Sequence[Scalar], column: acb_mat) -> acb:
    return acb((acb_mat([list(map(to_acb, row))]) * column)[0, 0])


def _steps(
    equation: Equation, stops: Iterable[Stop], target: Scalar = None, count: int = 0
) -> Iterator[_Step]:
    """From each stop to the next, and then to the target if there is one."""
    for stop, following in itertools.pairwise(itertools.chain(stops, [None])):
        assert stop is not None
        if following:
            yield partial(_step, equation, stop, following.centre, equation.order)
        elif target is not None:
            yield partial(_step, equation, stop, target, count)


def _step(equation: Equation, stop: Stop, target: Scalar, count: int) -> Plan[acb_mat]:
    """The matrix to `count` derivatives at the target. At the origin it is one column."""
    t = _difference(target, stop.centre)
    if stop.is_origin:
        return plan_derivatives([series_at_zero(equation)], t, count, stop.radius).then(_with_one)
    if t == 0:
        return ready(_unchanged(equation.order, count))
    return plan_derivatives(basis(equation.at(stop.centre)), t, count, stop.radius).then(_with_one)


def _shortcut_at(
    job: _Job, point: Root, stop: Stop, target: Scalar, count: int
) -> Plan[acb_mat] | None:
    """The step by the solutions at a singular point, if they are easily found."""
    local = job.equation.at(point.exact)
    with suppress(LimitError):
        if local.is_regular and all(
            abs(n) < _LONGEST_HEAD for _, roots in exponents(local) for n in roots
        ):
            return _by_local_solutions(job, point, basis(local), stop, target, count)
    return None


def _by_local_solutions(
    job: _Job, point: Root, families: Sequence[Family], stop: Stop, target: Scalar, count: int
) -> Plan[acb_mat]:
    """From the stop to the weights of the point's solutions, and from those to the target."""
    radius, unit = job.path.clearance(point.ball, point), simplest(stop.centre - point.exact)
    branch = Branch(unit, 0 if point is job.path.end else float(job.path.turn(stop, point)))
    outwards = plan_derivatives(families, _difference(target, point.exact), count, radius, branch)
    both = together([outwards.then(_with_one), _to_weights(job, point, families, stop)])
    return both.then(lambda pair: pair[0] * pair[1])


def _to_weights(job: _Job, point: Root, families: Sequence[Family], stop: Stop) -> Plan[acb_mat]:
    """The matrix from the derivatives at the stop to the weights of the point's solutions."""
    order, t = job.equation.order, simplest(stop.centre - point.exact)
    if t == 0:  # the end 0 may be an ordinary point
        return ready(_unchanged(order, order))
    radius = job.path.clearance(point.ball, point)
    plan = partial(plan_derivatives, families, t, order, radius, Branch(t))

    def inverse(matrix: acb_mat) -> acb_mat:
        """With large parameters, the solutions are so nearly parallel that it takes more bits."""
        result, bits = _with_one(matrix).inv(nonstop=True), ctx.prec
        while not result[0, 0].is_finite() and all(family.is_exact for family in families):
            with working_precision(bits := 2 * bits):
                result = _with_one(plan().execute()).inv(nonstop=True)
        return result

    return plan().then(inverse)


def _to_the_end(job: _Job) -> Plan[Scalar]:
    """The limit at a singular point, or the value on a ball round an apparent one."""
    point, families, steps, stop = _approach(job)
    if is_ball(job.path.x):
        return _value(
            [*steps, partial(_by_local_solutions, job, point, families, stop, job.path.x, 1)]
        )
    steps.append(partial(_to_weights, job, point, families, stop))
    value, without_limit = limit_rows(families, job.power)
    if without_limit:
        with working_precision(_TRIAL_BITS):
            weights = _product(steps).execute()
            raise _no_limit(point, not all(_dot(row, weights).contains(0) for row in without_limit))
    return _value(steps, value)


def _approach(job: _Job) -> tuple[Root, list[Family], list[_Step], Stop]:
    """The point at the end, its solutions, and the steps to a stop in its disc."""
    equation, path, power = job
    assert path.end is not None
    local = equation.at(path.end.exact)
    if not local.is_regular:
        raise UndefinedError(
            f"x = {point_text(path.end)} is an irregular singular point of the function's "
            "equation, and no limit is taken at one; choose x near it"
        )
    stops = _stops(path, path.end)
    return path.end, basis(local, -power), list(_steps(equation, stops)), stops[-1]


def _shows_no_pole(equation: Equation, vertices: Sequence[Scalar]) -> bool:
    """Whether the polar part at the last vertex vanishes, to far more bits than the input has.

    This only decides whether to refuse: the value past a pole is the same on both sides.
    """
    scalars = [c for p in (*equation.coefficients, equation.rhs) for c in p.coefficients]
    if not equation.order or any(map(is_ball, [*scalars, *equation.terms])):
        return False
    job = _Job(equation, _path(equation, vertices), 0)
    point, families, steps, stop = _approach(job)
    poles = limit_rows(families)[1]
    for bits in (
        _TRIAL_BITS // 4,
        _TRIAL_BITS + 8 * max(map(size_in_bits, [*scalars, *equation.terms])),
    ):
        with working_precision(bits):
            weights = _product([*steps, partial(_to_weights, job, point, families, stop)]).execute()
            parts = [_dot(row, weights) for row in poles]
            if not all(part.contains(0) for part in parts):
                return False
    least = max(w.abs_lower() for w in weights.entries()) / fmpq(2) ** (bits // 2)
    return all(part.abs_upper() < least for part in parts)


def _no_limit(point: Root, is_proved: bool) -> UndefinedError:
    cause = (
        "the function has no finite limit there"
        if is_proved
        else "other solutions of the function's equation have no finite limit there, and balls "
        "cannot prove that this one has"
    )
    return UndefinedError(f"x = {point_text(point)} is a singular point: {cause}; choose x near it")


def _cheaper(steps: Iterable[_Step], shortcut: Plan[acb_mat]) -> list[_Step]:
    """The steps or the shortcut. Steps are planned only until they cost more."""
    plans: list[Plan[acb_mat]] = []
    for step in steps:
        plans.append(step())
        if Cost.of_all([plan.cost for plan in plans]).seconds > shortcut.cost.seconds:
            return [lambda: shortcut]
    return [partial(lambda plan: plan, plan) for plan in plans]


def _product(steps: Sequence[_Step]) -> Plan[acb_mat]:
    """By a balanced tree, since a chain would widen the balls exponentially."""
    plan = one_by_one(lambda i: steps[i](), range(len(steps)))
    return plan.then(lambda matrices: balanced_product(matrices, lambda first, then: then * first))


def _unchanged(order: int, count: int) -> acb_mat:
    """The matrix of a step of length 0."""
    return acb_mat([[int(i == j) for j in range(order + 1)] for i in (*range(count), order)])


def _with_one(matrix: acb_mat) -> acb_mat:
    """With a last row that keeps the constant 1, which is the weight of the last solution."""
    width = matrix.ncols()
    return acb_mat(matrix.nrows() + 1, width, [*matrix.entries(), *[0] * (width - 1), 1])


def _difference(target: Scalar, centre: Scalar) -> Scalar:
    """target - centre, in which a ball loses nothing to the rounding of the centre."""
    if not is_ball(target):
        return simplest(target - centre)
    with working_precision(ctx.prec + size_in_bits(centre)):
        return target - centre


def _ball_at(path: Path, x: Scalar) -> acb:
    with working_precision(path.bits):
        return to_acb(x)
