"""Sums of whole series, as balls with a proved bound on the tail. docs/series.md has the proof."""

from .series import plan_series_sum

__all__ = ["plan_series_sum"]
