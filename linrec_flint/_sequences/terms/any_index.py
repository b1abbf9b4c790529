"""Terms and partial sums of a definition, at any indices."""

from functools import partial

from flint import fmpq

from ..._base import (
    Plan,
    Positions,
    UndefinedError,
    bounds,
    brief,
    negated,
    ready,
    shifted_by,
    unless_undefined,
)
from ..._engine import PlanAt, plan_zeros, split_at
from ..._numbers import Domain, Polynomial, Scalar, as_scalars, as_values, check_multipliers
from .definition import Definition, define
from .walk import walk_along


def definition_terms(
    definition: Definition, indices: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    """a(n) for each index. One below the offset runs the equation backwards."""
    if len(indices) and (last := bounds(indices)[1]) >= definition.offset:
        definition.require(last)
    below, above = partial(_backwards, definition), partial(walk_along, definition, None)
    return split_at(
        definition.offset, below, above, indices, domain.relaxed_unless(definition.domain)
    )


def definition_sums(
    definition: Definition, indices: Positions, x: Scalar, domain: Domain
) -> Plan[list[Scalar]]:
    """The sum of a(j) x^j over offset <= j < n, for each index n."""

    def totals(last: Positions, inner: Domain) -> Plan[list[Scalar]]:
        definition.require(bounds(last)[1])
        if inner.inputs_are_residues and x != 1 and bounds(last)[1] >= definition.first_ruled:
            row = (c for p in definition.row for c in (Polynomial() + p).coefficients)
            check_multipliers(row, definition.lead.coefficients, inner)
            check_multipliers([x, *(base for base, _ in definition.forcing)], [], inner)
        return walk_along(definition, x, last, inner)

    return sums_from(
        definition.offset, partial(definition_terms, definition), totals, indices, x, domain
    )


def sums_from(
    offset: int, term: PlanAt, totals: PlanAt, indices: Positions, x: Scalar, domain: Domain
) -> Plan[list[Scalar]]:
    """Partial sums, given the `totals` up to and including indices >= offset for x != 0."""

    def constant_term(part: Positions, inner: Domain) -> Plan[list[Scalar]]:
        if offset < 0:
            raise UndefinedError(
                f"x is 0, and the sum starts at the negative power x^{brief(offset)}"
            )
        first = term(range(1), inner.for_initial_values()) if offset == 0 else ready([fmpq(0)])
        return first.then(lambda values: as_values(values * len(part), inner))

    return split_at(
        offset, plan_zeros, constant_term if x == 0 else totals, shifted_by(indices, -1), domain
    )


def _backwards(definition: Definition, indices: Positions, domain: Domain) -> Plan[list[Scalar]]:
    """Terms below the offset: b(m) = a(-m) obeys the equation at n = k - m, read in reverse."""
    order, offset = definition.order, definition.offset
    first, mirror = bounds(indices)[0], Polynomial([order, -1])
    blocked = offset - 1
    if definition.coefficients[-1]:
        known = range(offset, offset + order)
        values = definition_terms(
            definition, known, definition.domain.without_rounding() if domain.is_modular else domain
        ).execute()
        reverse = define(
            [c(mirror) if c.degree > 0 else c for c in reversed(definition.coefficients)],
            dict(zip(negated(known), as_scalars(values), strict=True)),
            1 - offset - order,
            definition.domain,
            tuple((1 / base, p(mirror) * base**order) for base, p in definition.forcing),
        )
        if reverse.end is None or -reverse.end < first:

            def undefined() -> Plan[list[Scalar]]:
                raise UndefinedError(
                    f"running the equation backwards to index {brief(first)} divides by a number "
                    f"with no inverse in {domain.describe()}, and a term has no value there"
                )

            walk = partial(walk_along, reverse, None, negated(indices), domain)
            return unless_undefined(walk, undefined)
        blocked = -reverse.end
    raise UndefinedError(
        f"the equation cannot run backwards to index {brief(blocked)}: the coefficient of that "
        f"term is 0 at {definition.letters[0]} = {brief(blocked + order)}; "
        "give the term among the initial values"
    )
