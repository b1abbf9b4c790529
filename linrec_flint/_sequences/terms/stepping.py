"""An equation, run from known terms over a stretch of indices where it alone rules."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from flint import fmpq, fmpq_poly

from ..._base import Positions, UndefinedError, as_integers, shifted_by
from ..._engine import System, constant_terms, evaluate
from ..._numbers import ONE, Domain, Polynomial, Scalar, as_values, scalar_inverse
from .definition import Definition, Forcing
from .powers import scalar_powers


def run_equation(
    equation: Definition,
    summing: bool,
    origin: int,
    state: Sequence[Scalar],
    indices: Positions,
    domain: Domain,
) -> list[Scalar]:
    """The terms at indices past `origin`, or their running sums if `summing`.

    `state` holds the last order + summing of these results, up to index `origin`, and then
    c^(origin+1) for each base c of the forcing.
    """
    equation = _cancelled(equation)
    lead = equation.lead
    if equation.is_constant and not isinstance(lead[0], fmpq_poly):
        return _run_constant(equation, summing, origin, state, indices, domain)
    if not equation.order and not summing and lead.degree > 0:
        return _closed_form(equation, origin, state, indices, domain)
    count = equation.order + summing
    window, bases = state[:count], state[count:]
    system = system_of(equation)
    if summing:
        steps = [b - a for a, b in pairwise(window)]
        system, vector = with_total(system), [*vector_of(steps, bases), window[-1]]
    else:
        vector = vector_of(window, bases)
    return run_system(system, system.size - 1 if summing else 0, origin, vector, indices, domain)


def _cancelled(equation: Definition) -> Definition:
    """`equation` over the common factor of its coefficients, which has no root where it rules."""
    if equation.lead.degree < 1 or equation.domain.inputs_are_residues:
        return equation
    common, parts = fmpq_poly(), []
    for c in (*equation.coefficients, *(p for _, p in equation.forcing)):
        if (part := c.rational()) is None or (common := common.gcd(part)).degree() == 0:
            return equation
        parts.append(part)
    common = fmpq_poly(common.numer())
    lead, *rest = (Polynomial((part // common).coeffs()) for part in parts)
    row, extra = rest[: equation.order], rest[equation.order :]
    constant = all(c.degree <= 0 for c in (lead, *row))
    return replace(
        equation,
        lead=lead,
        row=[-c[0] if constant else -c for c in row],
        forcing=tuple((base, p) for (base, _), p in zip(equation.forcing, extra, strict=True)),
    )


def run_system(
    system: System,
    row: int,
    origin: int,
    vector: Sequence[Scalar],
    indices: Positions,
    domain: Domain,
) -> list[Scalar]:
    """One coordinate of the solution that is `vector` at index `origin`."""
    steps = shifted_by(indices, -origin)
    return evaluate(system.shifted(origin), steps, domain, vector, [row], origin)[0]


def system_of(equation: Definition) -> System:
    """The steps of (a(n), ..., a(n-k+1)), followed by c^(n+1) for each base c of the forcing."""
    row = [-c for c in equation.coefficients[1:]] or [Polynomial()]
    entries = dict(System.companion(row, equation.lead).entries)
    for j, (base, p) in enumerate(equation.forcing, len(row)):
        entries[0, j], entries[j, j] = p, equation.lead * base
    return System(len(row) + len(equation.forcing), entries, equation.lead)


def vector_of(window: Sequence[Scalar], bases: Sequence[Scalar]) -> list[Scalar]:
    """The vector of `system_of`, from the last k terms in rising order and the powers."""
    return [*(window[::-1] or [fmpq(0)]), *bases]


def with_total(system: System) -> System:
    """`system` with one more coordinate, which adds up the first."""
    size = system.size
    total = {(size, j): p for (i, j), p in system.entries.items() if i == 0}
    total[size, size] = system.denominator
    return System(size + 1, {**system.entries, **total}, system.denominator)


def forcing_powers(equation: Definition, origin: int, domain: Domain) -> list[Scalar]:
    """Each c^(origin+1): at the start of a sequence, c^origin might need an inverse of c."""
    return [
        scalar_powers(base, range(origin + 1, origin + 2), domain)[0]
        for base, _ in equation.forcing
    ]


def annihilator(forcing: Forcing) -> Polynomial:
    """The polynomial in the backward shift that takes each p(n) c^n to zero."""
    result = ONE
    for base, p in forcing:
        for _ in p.coefficients:
            result *= Polynomial([1, -base])
    return result


def _run_constant(
    equation: Definition,
    summing: bool,
    origin: int,
    state: Sequence[Scalar],
    indices: Positions,
    domain: Domain,
) -> list[Scalar]:
    """Sums and forcing only multiply the characteristic polynomial by more factors."""
    count = equation.order + summing
    row, initial = equation.row, list(state[:count])
    scale = scalar_inverse(equation.lead[0], domain)
    if scale != 1:
        row = [c * scale for c in row]
    if summing:
        row = _times(row, Polynomial([1, -1]))
    if equation.forcing:
        factor = annihilator(equation.forcing)
        # Where the state holds residues, each of its multipliers must have one too.
        known = domain.for_initial_values().reduce
        lags = [(lag, known(c)) for lag, c in enumerate(row, 1) if Polynomial([c])]
        for step in range(factor.degree):
            forced = zip(equation.forcing, state[count:], strict=True)
            n = origin + 1 + step
            extra = sum(known(p(n) * c**step if step else p(n)) * power for (c, p), power in forced)
            initial.append(extra * scale + sum(c * initial[-lag] for lag, c in lags))
        row = _times(row, factor)
    return constant_terms(row, initial, shifted_by(indices, count - 1 - origin), domain)


def _times(row: Sequence[Scalar], factor: Polynomial) -> list[Scalar]:
    """The row whose polynomial 1 - row[0] X - row[1] X^2 - ... is `factor` times this one's."""
    product = Polynomial([-1, *row]) * factor
    return [product[lag] for lag in range(1, len(row) + factor.degree + 1)]


def _closed_form(
    equation: Definition, origin: int, state: Sequence[Scalar], indices: Positions, domain: Domain
) -> list[Scalar]:
    """Order 0: the forcing over lead(n). A division by a non-unit is left to the engine."""

    def over(lead: Scalar, part: Positions, inner: Domain) -> list[Scalar]:
        return _run_constant(
            replace(equation, lead=Polynomial([lead])), False, origin, state, part, inner
        )

    numerators: list[Scalar] = [None] * len(indices)
    with suppress(UndefinedError):
        numerators = over(1, indices, domain)
    results = []
    for i, (n, numerator) in enumerate(zip(as_integers(indices), numerators, strict=True)):
        inner = domain._replace(modulus=domain.moduli[i], moduli=None) if domain.moduli else domain
        lead, quotient = equation.lead(n), None
        if numerator is not None:
            with suppress(UndefinedError):
                quotient = as_values([numerator * inner.reduce(scalar_inverse(lead, inner))], inner)
        results += quotient or over(lead, range(n, n + 1), inner)
    return results
