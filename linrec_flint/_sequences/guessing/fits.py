"""What it takes for terms to confirm an equation."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._ore import Shape


class Fit(NamedTuple):
    """c0(n) a(n) + ... + ck(n) a(n-k) + f(n) = 0, in python-flint's polynomials over Q or GF(p).

    It does not fix the first `given` terms, and is tested at the indices `evidence`.
    """

    coefficients: list[Any]
    f: Any
    given: int
    evidence: Sequence[int] = ()

    @property
    def lags(self) -> list[int]:
        return [lag for lag, c in enumerate(self.coefficients) if c != 0]

    @property
    def shape(self) -> Shape:
        degree = max(c.degree() for c in self.coefficients)
        return Shape(len(self.coefficients) - 1, degree, self.f.degree() + 1)


def confirmed(coefficients: list[Any], f: Any, terms: Sequence[Any], spare: int) -> Fit | None:
    """The fit of these polynomials, if the terms bear it out with `spare` more than fix it.

    A common factor would only excuse the terms at its roots, so it is removed. An index counts
    as evidence if the equation fixes the term there and, if f is 0, does not read 0 = 0.
    """
    if not coefficients or coefficients[0] == 0 or (len(coefficients) == 1 and f == 0):
        return None
    common = functools.reduce(lambda a, b: a.gcd(b), coefficients, f)
    common *= coefficients[0].leading_coefficient()
    fit = Fit([c // common for c in coefficients], f // common, 0)
    lags = [(lag, fit.coefficients[lag]) for lag in fit.lags]
    holds, given, evidence = len(terms), 0, []
    for n in range(len(terms) - 1, len(coefficients) - 2, -1):
        parts = [fit.f(n), *(c(n) * terms[n - lag] for lag, c in lags)]
        if sum(parts) != 0:
            break
        holds = n
        if fit.coefficients[0](n) != 0:
            if f != 0 or any(part != 0 for part in parts):
                evidence.append(n)
        elif evidence:
            given = max(given, n + 1)
        else:
            return None  # nothing bears out a term that the equation leaves free
    first = next((n for n, term in enumerate(terms) if term != 0), 0)
    unknowns = len(lags) * (fit.shape.degree + 1) + fit.shape.extra - 1
    if len(evidence) < unknowns + spare or holds - first > len(terms) - holds:
        return None
    return fit._replace(given=max(given, holds), evidence=evidence[::-1])
