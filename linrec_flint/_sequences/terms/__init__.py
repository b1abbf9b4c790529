"""The `definition` of a sequence, and plans for its terms and partial sums.

`any_index` is the way in. `walk` passes from one run of given terms to the next, and `stepping`
lists the routes for a stretch between them.
"""

from .any_index import definition_sums, definition_terms, sums_from
from .definition import Definition, checked, define, require
from .first_order import first_order_operator
from .powers import scalar_powers
from .residuals import contradictions
from .stepping import annihilator, forcing_powers, plan_system, system_of, vector_of, with_total
from .walk import NEAR_STEPS

__all__ = [
    "NEAR_STEPS",
    "Definition",
    "annihilator",
    "checked",
    "contradictions",
    "define",
    "definition_sums",
    "definition_terms",
    "first_order_operator",
    "forcing_powers",
    "plan_system",
    "require",
    "scalar_powers",
    "sums_from",
    "system_of",
    "vector_of",
    "with_total",
]
