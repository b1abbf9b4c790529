"""Sums of whole series, as balls with a proved bound on the tail. docs/series.md has the proof."""

from . import series

__all__ = ["series"]
