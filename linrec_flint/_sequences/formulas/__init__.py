"""Definitions of sequences, from typed recurrences, coefficients and differential equations."""

from . import ode, reading

__all__ = ["ode", "reading"]
