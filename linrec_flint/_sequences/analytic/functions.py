"""The function whose series a definition gives, anywhere that a path leads."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from flint import acb, arb, fmpq, fmpq_poly

from ..._base import Cost, LimitError, Plan, UndefinedError, before_work, brief, timings
from ..._numbers import Domain, Polynomial, Scalar, as_scalars, input_precision
from ..._rings import capped, working_precision
from ..terms import Definition, define, definition_terms
from .continuation import plan_continuation
from .equation import Equation
from .local import basis, exponents_exceed, is_apparent, limit_rows
from .minimal import smaller_equation
from .roots import Root, coordinates, is_ball, roots_of, simplest, size_in_bits, to_acb

# Up to this order, a smaller equation is looked for only if a singular point is in the way.
_LOW_ORDER = 2
# An offset up to this stays in y, as zeros. Dividing by x^offset would make 0 a singular point.
_MOST_ZEROS = 64
_CIRCLE_BITS = 256  # the precision at which exponents and moduli are compared


class Function:
    """The sum of a(n) x^n, for a definition with no forcing. It is x^power y(x), for a series y."""

    def __init__(self, definition: Definition) -> None:
        self._definition = _exact_where_possible(definition)
        self._power = 0 if 0 <= definition.offset <= _MOST_ZEROS else definition.offset

    @property
    def least_seconds(self) -> float:
        """The time to find the equation, whose right side holds all terms to the last given one."""
        count = capped(self._definition.start - self._power)
        return count * (self._definition.order + 1 + count / 8) * timings.SCALAR_STEP

    def plan(self, vertices: Sequence[Scalar], domain: Domain) -> Plan[Scalar]:
        """The value at the last of the `vertices`. If one equation is refused, try the next."""
        for equation in self._equations():
            try:
                if not equation.at(fmpq(0)).is_regular:
                    raise UndefinedError(
                        "the disc of convergence that the recurrence shows has the radius 0, so "
                        "there is no function to continue; use partial_sum"
                    )
                plan = plan_continuation(equation, vertices, self._power)
            except (UndefinedError, LimitError) as error:
                obstacle = error
            else:
                # Real input gives a real value, whichever way an apparent point was passed.
                return plan.then(lambda y: y.real if domain.ring == "arb" and is_ball(y) else y)
        raise obstacle

    def converges_at(self, x: Scalar, absolutely: bool = False) -> bool:
        """Whether the exponents prove that the series converges at an exact x other than 0."""
        with working_precision(_CIRCLE_BITS + 4 * size_in_bits(x)):
            for equation in self._equations():
                with suppress(UndefinedError, LimitError):
                    if _converges(equation, x, absolutely):
                        return True
        return False

    def _equations(self) -> Iterator[Equation]:
        """The equations to try in turn. The last has the least order that is known."""
        if self._definition.domain.is_ball:  # it depends on the precision
            yield self._find_equation()
            return
        if self._equation.order <= _LOW_ORDER:
            yield self._equation
        if self._smaller:
            yield self._smaller
        elif self._equation.order > _LOW_ORDER:
            yield self._equation

    def _find_equation(self) -> Equation:
        definition = self._definition
        count = definition.start - self._power
        before_work(f"an equation that holds {brief(count)} first terms", Cost(self.least_seconds))
        recurrence = [c.shifted(self._power) for c in definition.coefficients]
        return Equation.of_recurrence(recurrence, self._first_terms(count))

    _equation = cached_property(_find_equation)

    @cached_property
    def _smaller(self) -> Equation | None:
        with suppress(LimitError):
            return smaller_equation(self._equation, self._first_terms)
        return None

    def _first_terms(self, count: int) -> list[Scalar]:
        definition = self._definition
        indices = range(definition.offset, self._power + count)
        terms = definition_terms(definition, indices, definition.domain).execute()
        return as_scalars([0] * (definition.offset - self._power) + terms)


def _exact_where_possible(definition: Definition) -> Definition:
    """With exact numbers for balls of radius 0, and in the rationals if no other ball is left."""
    if not definition.domain.is_ball:
        return replace(definition, domain=Domain())
    coefficients = [Polynomial(map(simplest, c.coefficients)) for c in definition.coefficients]
    values = {n: simplest(a) for n, a in definition.values.items()}
    scalars = [*values.values(), *(x for c in coefficients for x in c.coefficients)]
    domain = definition.domain if any(map(is_ball, scalars)) else Domain()
    with input_precision(domain.input_bits):
        return define(coefficients, values, definition.offset, domain)


def _converges(equation: Equation, x: Scalar, absolutely: bool) -> bool:
    """The conditions of "On the circle" in docs/series.md."""
    if not equation.at(fmpq(0)).is_regular:
        return False
    square = sum((part**2 for part in coordinates(x)), fmpq(0))
    for point in roots_of(equation.lead):
        if point.exact == 0 or abs(point.ball) > abs(to_acb(x)) or is_apparent(equation, point):
            continue
        if not (_has_squared_modulus(point, square) and exponents_exceed(equation, point, -1)):
            return False
        needs_limit = absolutely or point.exact == x
        if needs_limit and (point.exact is None or limit_rows(basis(equation.at(point.exact)))[1]):
            return False
    return True


def _has_squared_modulus(point: Root, square: fmpq) -> bool:
    """Whether |z|^2 = square: square / conj(z) is a root too, and too near z to be another."""
    if (minimal := point.minimal) is None:
        return False
    mirrored = fmpq_poly([c * square**i for i, c in enumerate(minimal.coeffs())][::-1])
    both = point.ball.union(acb(arb(square)) / point.ball.conjugate())
    near = sum(root.ball.overlaps(both) for root in roots_of(Polynomial(minimal)))
    return mirrored == minimal * minimal[0] and near == 1
