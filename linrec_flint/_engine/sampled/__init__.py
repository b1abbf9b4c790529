"""The paper's main theorem: baby and giant steps mod m, over blocks known by their samples.

`planner` turns the sizes of a job into a block plan, and `giant_steps` carries it out. `periodic`
takes the powers of small primes, where sampling would divide by a non-unit.

A block is the product of a fixed number of steps. What is left of a product after its whole blocks
is a remainder, and to close it is to take those steps. A lane is one of many products that advance
together, as an element of a vector.
"""

from .batch import MatrixBatch
from .block_plans import BlockPlan, JobSize, PeriodPlan, method_in_words
from .giant_steps import block_intervals, block_prefixes, initial_state
from .periodic import lagrange_basis, periodic_intervals
from .planner import best_block_plan, best_of, best_period_plan
from .stepping import StepMatrix
from .structure import structure_of

__all__ = [
    "BlockPlan",
    "JobSize",
    "MatrixBatch",
    "PeriodPlan",
    "StepMatrix",
    "best_block_plan",
    "best_of",
    "best_period_plan",
    "block_intervals",
    "block_prefixes",
    "initial_state",
    "lagrange_basis",
    "method_in_words",
    "periodic_intervals",
    "structure_of",
]
