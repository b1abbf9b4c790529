"""Fiduccia's theorem: far terms and matrix powers, where no coefficient depends on the index.

`fiduccia` finds terms in any one ring, and `constant_exact` brings exact ones to the integers.
`matrix_power` takes matrices, and `separate_powers` a modulus for each index.
"""

from .constant_exact import first_terms, lowest_terms, plan_exact_terms
from .fiduccia import RationalSeries, plan_ring_terms, terms_cost
from .matrix_power import plan_exact_power, plan_power_mod
from .separate_powers import plan_separate_powers, plan_separate_terms

__all__ = [
    "RationalSeries",
    "first_terms",
    "lowest_terms",
    "plan_exact_power",
    "plan_exact_terms",
    "plan_power_mod",
    "plan_ring_terms",
    "plan_separate_powers",
    "plan_separate_terms",
    "terms_cost",
]
