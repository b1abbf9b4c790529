"""The paper's main theorem: baby and giant steps mod m, over blocks known by their samples.

`planner` turns the sizes of a job into a block plan, and `giant_steps` carries it out. `periodic`
takes the powers of small primes, where sampling would divide by a non-unit.
"""

from . import giant_steps, periodic, planner
from .batch import MatrixBatch
from .block_plans import BlockPlan, JobSize, PeriodPlan
from .planner import rank
from .stepping import StepMatrix
from .structure import structure_of

__all__ = [
    "BlockPlan",
    "JobSize",
    "MatrixBatch",
    "PeriodPlan",
    "StepMatrix",
    "giant_steps",
    "periodic",
    "planner",
    "rank",
    "structure_of",
]
