"""The values of a family at some degrees, in any domain."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from flint import fmpq, fmpq_poly

from .._base import (
    ANY_METHOD,
    Plan,
    Positions,
    Route,
    UndefinedError,
    bounds,
    brief,
    call_lists,
    choose,
    negated,
    ready,
    shifted_by,
    timings,
    together,
    unless_undefined,
)
from .._engine import (
    PlanAt,
    System,
    for_each_index,
    piecewise,
    plan_constant_terms,
    plan_row,
    plan_zeros,
    split_at,
)
from .._numbers import (
    Algebraic,
    Domain,
    N,
    Polynomial,
    Scalar,
    as_polynomial,
    as_values,
    check_multipliers,
    integer_roots,
    scalar_inverse,
)
from . import degenerate, powers, shortcuts
from .expansions import by_expansion
from .families import CHEBYSHEV_T, Family, Member, MemberJob, Step

_Way = Callable[[MemberJob], Plan[list[Scalar]] | None]


def plan_member(member: Member, degrees: Positions, domain: Domain) -> Plan[list[Scalar]]:
    jacobi = member.family.jacobi
    restarts = degenerate.restarts(*jacobi, member.monic) if jacobi else []
    origins = [1, *(restarts or ())]

    def plan_piece(piece: int, part: Positions, inner: Domain) -> Plan[list[Scalar]]:
        if piece == 0:
            return ready(as_values([fmpq(1)] * len(part), inner))

        def by_recurrence(job: MemberJob) -> Plan[list[Scalar]]:
            if restarts is None:
                return _by_sums(job)
            if piece > 1:
                return _restarted(job, origins[piece - 1])
            _check_defined(member, bounds(part)[1])
            check_multipliers([member.x], [], inner)
            for step in (member.family.first, member.family.later)[: bounds(part)[1]]:
                check_multipliers(step.a.coefficients, _divisor(member, step).coefficients, inner)
            plan = _by_steps(job, 1, _start(member, inner))
            return plan.then(partial(shortcuts.narrowed, *member, part))

        def attempt(route: _Way, job: MemberJob) -> Plan[list[Scalar]] | None:
            """For a route whose UndefinedError leaves the question to the recurrence."""
            try:
                plan = route(job)
            except UndefinedError:
                return None
            return plan and unless_undefined(lambda: plan, partial(by_recurrence, job))

        def as_coefficients(job: MemberJob) -> Plan[list[Scalar]] | None:
            return None if inner.is_polynomial else powers.as_coefficients(job)

        routes = (
            Route(shortcuts.by_parity, is_decisive=True),
            Route(shortcuts.by_first_order, is_decisive=not inner.is_modular),
            Route(partial(attempt, shortcuts.by_flint), is_decisive=True),
            Route(partial(attempt, by_expansion)),
            Route(as_coefficients, least_seconds=10 * timings.PLANNING, is_decisive=True),
            Route(by_recurrence, ANY_METHOD, least_seconds=2 * timings.PLANNING),
        )
        return choose(routes, MemberJob(member, part, inner))

    return piecewise(degrees, domain, origins, plan_piece)


def reflected(
    member: Member, plan_from_zero: PlanAt, degrees: Positions, domain: Domain
) -> Plan[list[Scalar]]:
    """Chebyshev's polynomials at negative degrees: T(-n) = T(n), and U(-n) = -U(n-2)."""
    if member.family is CHEBYSHEV_T:
        return plan_from_zero(negated(degrees), domain)

    def mirrored(part: Positions, inner: Domain) -> Plan[list[Scalar]]:
        plan = plan_from_zero(shifted_by(negated(part), -2), inner)
        return plan if member.monic else plan.then(lambda u: as_values([-x for x in u], inner))

    def zeros(part: Positions, inner: Domain) -> Plan[list[Scalar]]:
        if member.monic:
            raise UndefinedError("U is 0 at degree -1, so it has no monic form; leave monic out")
        return plan_zeros(part, inner)

    return split_at(-1, mirrored, zeros, degrees, domain)


def relaxed_if_possible(
    member: Member,
    parameters: Sequence[Scalar],
    has_residue_parameter: bool,
    degrees: Positions,
    domain: Domain,
) -> Domain:
    """`domain`, relaxed if the polynomials have residues as their coefficients.

    Then the value depends only on the residue of x, whatever the recurrence divides by.
    If a parameter is a residue too, n! must be a unit: it is the denominator of P(n) in that.
    """
    if not domain.inputs_are_residues or not len(degrees):
        return domain
    family, relaxed, ring = member.family, domain.relaxed(), domain.for_initial_values().relaxed()
    rational = [x for x in (*parameters, member.x) if isinstance(x, fmpq | fmpq_poly)]
    numbers = [as_polynomial(x).denom() for x in rational]
    if not _are_units([family.denominator, *numbers], ring):
        return domain
    if has_residue_parameter:
        last = bounds(degrees)[1]
        factorial = plan_row(System(1, {(0, 0): N}), range(last, last + 1), ring)
        if not _are_units(factorial.execute(), ring):
            return domain
    if member.monic:
        if family.jacobi and degenerate.restarts(*family.jacobi, True):
            return domain
        first, later = (step._replace(b=Polynomial(), c=Polynomial()) for step in family[:2])
        leads = plan_member(Member(Family(first, later, 0), fmpq(1), False), degrees, ring)
        return relaxed if _are_units(leads.execute(), ring) else domain
    return relaxed


def _divisor(member: Member, step: Step) -> Polynomial:
    return step.a if member.monic else step.q


def _check_defined(member: Member, last: int) -> None:
    first, later, *_ = member.family
    poles = _roots(first.q, later.q)
    drops = _roots(first.a, later.a) if member.monic else []
    if (degree := min([*poles, *drops, last + 1])) > last:
        return
    if degree in poles:
        call_lists().note_undefined_indices(lambda n: n >= degree)
        raise UndefinedError(
            f"the polynomial of degree {brief(degree)} is undefined, and so are those after "
            f"it: A, B or C has a pole at n = {brief(degree - 1)}"
        )
    raise UndefinedError(
        f"there is no monic polynomial of degree {brief(last)}: with these parameters its "
        "leading coefficient is 0; leave monic out"
    )


def _start(member: Member, domain: Domain) -> list[Scalar]:
    """P(1) and P(0), over the leading coefficient of P(1) if monic."""
    step = member.family.first
    scale = scalar_inverse(_divisor(member, step)(1), domain.for_initial_values())
    return [(step.a(1) * member.x + step.b(1)) * scale, step.q(1) * scale]


def _by_steps(job: MemberJob, origin: int, state: list[Scalar]) -> Plan[list[Scalar]]:
    """From the state at degree `origin`, up to the next root of the divisor."""
    member, degrees, domain = job
    step, steps = member.family.later, shifted_by(degrees, -origin)
    lead, divisor = step.a * member.x + step.b, _divisor(member, step)
    if max(p.degree for p in step) > 0 or bounds(steps)[1] == 0:
        system = System.dense([[lead, -step.c], [step.q, Polynomial()]], divisor)
        return plan_row(system.shifted(origin), steps, domain, state, 0, origin)
    # Here q = 1 and the origin is 1. Term 0 is the one that makes the first step regular.
    scale = scalar_inverse(divisor[0], domain.for_initial_values())
    row = [lead[0] * scale, -step.c[0] * scale * scale]
    return plan_constant_terms(row, [state[1] * divisor[0], state[0]], degrees, domain)


def _restarted(job: MemberJob, origin: int) -> Plan[list[Scalar]]:
    (family, x, monic), degrees, domain = job
    assert family.jacobi is not None
    if domain.inputs_are_residues or (
        domain.is_modular and degenerate.are_sums_cheaper(len(degrees), bounds(degrees)[1], origin)
    ):
        return _by_sums(job)
    # Residues would not do for the state: later steps may divide by a non-unit.
    inner, arguments = domain if domain.is_ball else Domain(), (*family.jacobi, x)
    if monic:
        state = degenerate.monic_state(*arguments, origin, inner)
    else:
        state = together(
            [degenerate.by_sum(*arguments, n, False, inner) for n in (origin, origin - 1)]
        )
    return state.followed_by(partial(_by_steps, job, origin), [fmpq(1), fmpq(1)])


def _by_sums(job: MemberJob) -> Plan[list[Scalar]]:
    (family, x, monic), degrees, domain = job
    assert family.jacobi is not None
    alpha, beta = family.jacobi
    return for_each_index(
        degrees, domain, lambda n, single: degenerate.by_sum(alpha, beta, x, n, monic, single)
    )


def _roots(first: Polynomial, later: Polynomial) -> list[int]:
    """The degrees whose step has a 0 here. If all do from 2 on, the list stops there."""
    return [1] * (first(1) == 0) + ([n for n in integer_roots(later) if n > 1] if later else [2])


def _are_units(values: Sequence[Scalar], ring: Domain) -> bool:
    assert ring.modulus is not None
    if any(isinstance(x, fmpq_poly) and x.degree() > 0 for x in values):
        return False
    values = [x[0] if isinstance(x, fmpq_poly) else x for x in values]
    coordinates = (x.coordinates() if isinstance(x, Algebraic) else [x] for x in values)
    return all(math.gcd(ring.modulus, *(int(c.numerator) for c in x)) == 1 for x in coordinates)
