"""The ways to a coefficient of a product of powers, one in each file."""

from . import digits, numerator, rational, recurrence, series, trinomial

__all__ = ["digits", "numerator", "rational", "recurrence", "series", "trinomial"]
