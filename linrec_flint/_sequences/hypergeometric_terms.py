"""The coefficients of hypergeometric series."""

from __future__ import annotations

import math

from flint import fmpq

from .._inputs import Reader
from .._numbers import ONE, Domain, N, Scalar, input_precision, integer_roots
from .._types import Elements
from .recurrence import Recurrence, wrap
from .terms import define


def hypergeometric(a: Elements, b: Elements) -> Recurrence:
    """The coefficients (a1)_n ... (ap)_n / ((b1)_n ... (bq)_n n!) of pFq(a; b; x).

    The series ends at the first upper parameter that reaches 0, unless a lower one does so
    sooner: then the terms from there on are undefined.

    >>> import linrec_flint as lf
    >>> lf.hypergeometric([-2], [-4])[0:6]
    [1, Fraction(1, 2), Fraction(1, 12), 0, 0, 0]
    """
    reader = Reader()
    upper, lower = reader.scalars(a, "a"), reader.scalars(b, "b")
    domain = reader.domain()
    values = {0: fmpq(1)}
    ends, poles = _zeros(upper, domain), _zeros(lower, domain)
    if ends and min(ends) <= min(ends + poles):
        is_inexact = domain.is_ball or domain.is_modular  # so the equation gives no exact 0
        values.update(dict.fromkeys([min(ends), *poles] if is_inexact else poles, fmpq(0)))
    with input_precision(domain.input_bits):
        numerator = math.prod((N + (x - 1) for x in upper), start=ONE)
        denominator = math.prod((N + (x - 1) for x in lower), start=N)
        return wrap(define([denominator, -numerator], values, 0, domain))


def _zeros(parameters: list[Scalar], domain: Domain) -> list[int]:
    """For each parameter x that has one, the least n at which (x)_n has the factor 0."""
    steps = [n for x in parameters for n in integer_roots(N + x)]
    if domain.modulus is not None:
        steps = [n % domain.modulus for n in steps]
    return [n + 1 for n in steps if n >= 0]
