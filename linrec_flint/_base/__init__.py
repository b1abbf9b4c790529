"""What every layer shares, with no mathematics in it.

Errors, options and progress; lists of indices; threads and executors; and plans, which are work
that has been priced and not yet done. `timings` has every constant that a price rests on.
"""

from .errors import InputError, LimitError, LinrecError, UndefinedError, brief
from .executors import run_on_executor, worker_count
from .positions import (
    Array,
    Positions,
    as_integers,
    as_positions,
    bounds,
    distinct,
    negated,
    places_by_modulus,
    quotients_and_remainders,
    shifted_by,
)
from .progress import portion, portions, report, reported
from .settings import check_limits, current, options
from .threads import SERIAL, Pool, thread_pool

__all__ = [
    "SERIAL",
    "Array",
    "InputError",
    "LimitError",
    "LinrecError",
    "Pool",
    "Positions",
    "UndefinedError",
    "as_integers",
    "as_positions",
    "bounds",
    "brief",
    "check_limits",
    "current",
    "distinct",
    "negated",
    "options",
    "places_by_modulus",
    "portion",
    "portions",
    "quotients_and_remainders",
    "report",
    "reported",
    "run_on_executor",
    "shifted_by",
    "thread_pool",
    "worker_count",
]
