"""The value of a sequence's generating function, as a ball. docs/series.md has the proofs.

Inside its disc, `series` adds terms and `tails` bounds the rest. Elsewhere `functions` finds the
differential `equation`, `paths` chooses centres, `local` finds the solutions at each, `steps` sums
them in the same way, and `continuation` multiplies the results. `calls` chooses between the two.
"""

from .calls import plan_generating_function, plan_series_sum

__all__ = ["plan_generating_function", "plan_series_sum"]
