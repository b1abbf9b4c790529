"""The values of a family at some degrees, in any domain."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from .._base import (
    Positions,
    UndefinedError,
    as_integers,
    bounds,
    brief,
    current,
    portions,
    shifted_by,
)
from .._engine import System, constant_terms, evaluate, piecewise
from .._numbers import (
    Algebraic,
    Domain,
    N,
    Polynomial,
    Scalar,
    as_values,
    integer_roots,
    scalar_inverse,
)
from . import degenerate, powers, shortcuts
from .families import Family, Step


class Member(NamedTuple):
    """A family at the point x, as it stands or divided by its leading coefficients.

    The leading coefficient of P(n) is the product of a/q. So the monic form has the same
    matrix, and divides by a(n) in place of q(n).
    """

    family: Family
    x: Scalar
    monic: bool

    def values(self, degrees: Positions, domain: Domain) -> list[Scalar]:
        jacobi = self.family.jacobi
        restarts = degenerate.restarts(*jacobi, self.monic) if jacobi else []
        origins = [1, *(restarts or ())]

        def compute(piece: int, part: Positions, inner: Domain) -> list[Scalar]:
            if piece == 0:
                return as_values([fmpq(1)] * len(part), inner)
            if current().method == "auto":
                for shortcut in shortcuts.by_flint, powers.as_coefficients:
                    if found := shortcut(*self, part, inner):
                        return found
            if restarts is None:
                return self._by_sums(part, inner)
            if piece > 1:
                return self._restarted(origins[piece - 1], part, inner)
            self._check_defined(bounds(part)[1])
            found = self._run(1, self._start(inner), part, inner)
            return shortcuts.narrowed(*self, part, found)

        return piecewise(degrees, domain, origins, compute)

    def relaxed_if_possible(
        self, parameters: Sequence[Scalar], lifted: bool, degrees: Positions, domain: Domain
    ) -> Domain:
        """`domain`, relaxed if the polynomials have residues as their coefficients.

        Then the value depends only on the residue of x, whatever the recurrence divides by.
        `lifted` says that a parameter is a residue too: in it, P(n) has n! as a denominator.
        """
        if not domain.inputs_are_residues or not len(degrees):
            return domain
        relaxed, ring = domain.relaxed(), domain.for_initial_values().relaxed()
        numbers = [x.q for x in (*parameters, self.x) if isinstance(x, fmpq)]
        if not _are_units([self.family.denominator, *numbers], ring):
            return domain
        if lifted:
            last = bounds(degrees)[1]
            if not _are_units(
                evaluate(System(1, {(0, 0): N}), range(last, last + 1), ring)[0], ring
            ):
                return domain
        if self.monic:
            jacobi, zero = self.family.jacobi, Polynomial()
            if jacobi and degenerate.restarts(*jacobi, True):
                return domain
            first, later = (step._replace(b=zero, c=zero) for step in self.family[:2])
            leads = Member(Family(first, later, 0), fmpq(1), False).values(degrees, ring)
            return relaxed if _are_units(leads, ring) else domain
        return relaxed

    def _divisor(self, step: Step) -> Polynomial:
        return step.a if self.monic else step.q

    def _check_defined(self, last: int) -> None:
        first, later, *_ = self.family
        poles = _roots(first.q, later.q)
        drops = _roots(first.a, later.a) if self.monic else []
        if (degree := min([*poles, *drops, last + 1])) > last:
            return
        if degree in poles:
            raise UndefinedError(
                f"the polynomial of degree {brief(degree)} is undefined, and so are those after "
                f"it: A, B or C has a pole at n = {brief(degree - 1)}"
            )
        raise UndefinedError(
            f"there is no monic polynomial of degree {brief(last)}: with these parameters its "
            "leading coefficient is 0; leave monic out"
        )

    def _start(self, domain: Domain) -> list[Scalar]:
        """P(1) and P(0), over the leading coefficient of P(1) if monic."""
        step = self.family.first
        scale = scalar_inverse(self._divisor(step)(1), domain.for_initial_values())
        return [(step.a(1) * self.x + step.b(1)) * scale, step.q(1) * scale]

    def _run(
        self, origin: int, state: list[Scalar], degrees: Positions, domain: Domain
    ) -> list[Scalar]:
        """From the state at degree `origin`, up to the next root of the divisor."""
        step, steps = self.family.later, shifted_by(degrees, -origin)
        lead, divisor = step.a * self.x + step.b, self._divisor(step)
        if max(p.degree for p in step) > 0 or bounds(steps)[1] == 0:
            system = System.dense([[lead, -step.c], [step.q, Polynomial()]], divisor)
            return evaluate(system.shifted(origin), steps, domain, state, [0], origin)[0]
        # Here q = 1 and the origin is 1. Term 0 is the one that makes the first step regular.
        scale = scalar_inverse(divisor[0], domain.for_initial_values())
        row = [lead[0] * scale, -step.c[0] * scale * scale]
        return constant_terms(row, [state[1] * divisor[0], state[0]], degrees, domain)

    def _restarted(self, origin: int, degrees: Positions, domain: Domain) -> list[Scalar]:
        assert self.family.jacobi is not None
        if domain.inputs_are_residues or (
            domain.is_modular
            and degenerate.are_sums_cheaper(len(degrees), bounds(degrees)[1], origin)
        ):
            return self._by_sums(degrees, domain)
        # Residues would not do for the state: later steps may divide by a non-unit.
        inner, arguments = domain if domain.is_ball else Domain(), (*self.family.jacobi, self.x)
        for_state, for_steps = portions([2 * origin, bounds(degrees)[1] - origin])
        with for_state:
            if self.monic:
                state = degenerate.monic_state(*arguments, origin, inner)
            else:
                state = [
                    degenerate.by_sum(*arguments, n, False, inner) for n in (origin, origin - 1)
                ]
        with for_steps:
            return self._run(origin, state, degrees, domain)

    def _by_sums(self, degrees: Positions, domain: Domain) -> list[Scalar]:
        assert self.family.jacobi is not None
        results, moduli = [], domain.moduli or [domain.modulus] * len(degrees)
        shares = portions([1] * len(degrees))
        for n, modulus, share in zip(as_integers(degrees), moduli, shares, strict=True):
            with share:
                inner = domain._replace(modulus=modulus, moduli=None)
                results.append(degenerate.by_sum(*self.family.jacobi, self.x, n, self.monic, inner))
        return results


def _roots(first: Polynomial, later: Polynomial) -> list[int]:
    """The degrees whose step has a 0 here. If all do from 2 on, the list stops there."""
    return [1] * (first(1) == 0) + ([n for n in integer_roots(later) if n > 1] if later else [2])


def _are_units(values: Sequence[Scalar], ring: Domain) -> bool:
    assert ring.modulus is not None
    coordinates = (x.coordinates() if isinstance(x, Algebraic) else [x] for x in values)
    return all(math.gcd(ring.modulus, *(int(c.numerator) for c in x)) == 1 for x in coordinates)
