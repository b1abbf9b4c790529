"""Sequences that obey an equation of order 1, though they are defined by another."""

from itertools import pairwise

from flint import fmpq, fmpq_poly

from ..._numbers import ONE, Polynomial
from ..._ore import Coefficients
from .definition import Definition

_LONGEST = 256  # order; a polynomial of a higher degree keeps its constant coefficients


def first_order_operator(definition: Definition) -> Coefficients | None:
    """c0 and c1 with c0(n) a(n) + c1(n) a(n-1) = 0 wherever the equation rules both terms.

    Besides order 1 itself, this knows p(n) c^n / q(n) as a closed form, and p(n) c^n as a
    recurrence with constant coefficients.
    """
    if definition.order == 1 and not definition.forcing:
        return definition.coefficients
    if definition.domain.ring not in ("rational", "float"):
        return None
    if not definition.order and len(definition.forcing) == 1:
        [(base, p)] = definition.forcing
        q = definition.lead
    elif found := _polynomial_and_base(definition):
        (p, base), q = found, ONE
    else:
        return None
    return [p.shifted(-1) * q, -(p * q.shifted(-1) * base)] if p else None


def _polynomial_and_base(definition: Definition) -> tuple[Polynomial, fmpq] | None:
    """p and c with a(n) = p(n) c^n up to a constant, if that holds from the given terms on."""
    k, runs = definition.order, definition.runs
    if not definition.is_constant or definition.forcing or not 1 < k <= _LONGEST:
        return None
    if len(runs) != 1 or len(runs[0]) < k:
        return None
    row = fmpq_poly([c[0] for c in definition.coefficients]) / definition.lead[0]
    if not (base := -row[1] / k) or row != fmpq_poly([1, -base]) ** k:
        return None
    window = runs[0][-k:]
    differences = [definition.values[n] / base**i for i, n in enumerate(window)]
    p, binomial = fmpq_poly(), fmpq_poly([1])
    for i, n in enumerate(window):  # Newton's interpolation
        p += binomial * differences[0]
        differences = [b - a for a, b in pairwise(differences)]
        binomial *= fmpq_poly([-n, 1]) / (i + 1)
    return Polynomial(p), base
