"""By how much given terms miss their equation."""

from collections.abc import Iterable, Iterator

from ..._numbers import Polynomial, Scalar, may_vanish
from .definition import Definition
from .powers import scalar_powers


def _residuals(definition: Definition, given: range) -> Iterable[Scalar]:
    """The left side less the right at each n in `given`. The k terms before n must be given."""
    values, order = definition.values, definition.order
    if definition.is_constant:
        window = Polynomial(values[n] for n in range(given.start - order, given.stop))
        product = window * Polynomial([-definition.lead[0], *definition.row])
        left = [-product[order + i] for i in range(len(given))]
    else:
        lags = [(lag, c) for lag, c in enumerate(definition.coefficients) if c]
        left = [sum(c(n) * values[n - lag] for lag, c in lags) for n in given]
    for base, p in definition.forcing:
        scales = scalar_powers(base, given, definition.domain.without_rounding())
        left = [x - p(n) * scale for x, n, scale in zip(left, given, scales, strict=True)]
    return left


def contradictions(definition: Definition, start: int) -> Iterator[int]:
    """The indices from `start` on where a given term is not what the k before it lead to."""
    for given in definition.runs:
        if surplus := range(max(start, given.start + definition.order), given.stop):
            for n, residual in zip(surplus, _residuals(definition, surplus), strict=True):
                if not may_vanish(residual, definition.domain):
                    yield n
