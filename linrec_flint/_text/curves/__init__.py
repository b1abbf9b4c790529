"""Equations in x and y, which describe curves."""

from .equation import parse_curve

__all__ = ["parse_curve"]
