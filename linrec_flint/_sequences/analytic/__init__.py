"""The value of a sequence's generating function, as a ball. docs/series.md has the proofs.

`calls` chooses the way. Inside the `disc`, `series` adds terms and `tails` bounds the rest. On its
circle, some rational functions of n add up to `zeta_values`.

Elsewhere `functions` finds the differential `equation`, and perhaps a `minimal` one. Its singular
points are the `roots` of its leading coefficient. `paths` chooses centres between them, `local`
finds the solutions at each, `steps` sums those, and `continuation` multiplies the results.
"""

from .calls import plan_generating_function, plan_series_sum

__all__ = ["plan_generating_function", "plan_series_sum"]
