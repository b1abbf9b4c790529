"""What every layer shares, with no mathematics in it.

Errors, options and progress; lists of indices; threads and executors; and plans, which are work
that has been priced and not yet done. `timings` has every constant that a price rests on.
Start reading at `plans`, and then `calls`.
"""

from . import timings
from .calls import call_lists, call_memo, planned, warn_if_long, when_planned
from .errors import InputError, LimitError, LinrecError, UndefinedError, brief
from .executors import as_a_worker, run_on_executor, worker_count
from .limits import check_limits
from .plans import (
    ANY_METHOD,
    FAST,
    FREE,
    Cost,
    Plan,
    Route,
    before_long_work,
    before_work,
    cheapest,
    choose,
    choose_if_any,
    one_by_one,
    rank,
    ready,
    together,
    unless_undefined,
)
from .positions import (
    Array,
    Positions,
    as_integers,
    as_positions,
    bounds,
    distinct,
    in_rows,
    negated,
    quotients_and_remainders,
    run_starts,
    shifted_by,
)
from .progress import abandonable, portion, portions, report
from .settings import Method, current, options
from .threads import MAX_UNINTERRUPTIBLE_SECONDS, SERIAL, Pool, thread_exit_hooks, thread_pool

__all__ = [
    "ANY_METHOD",
    "FAST",
    "FREE",
    "MAX_UNINTERRUPTIBLE_SECONDS",
    "SERIAL",
    "Array",
    "Cost",
    "InputError",
    "LimitError",
    "LinrecError",
    "Method",
    "Plan",
    "Pool",
    "Positions",
    "Route",
    "UndefinedError",
    "abandonable",
    "as_a_worker",
    "as_integers",
    "as_positions",
    "before_long_work",
    "before_work",
    "bounds",
    "brief",
    "call_lists",
    "call_memo",
    "cheapest",
    "check_limits",
    "choose",
    "choose_if_any",
    "current",
    "distinct",
    "in_rows",
    "negated",
    "one_by_one",
    "options",
    "planned",
    "portion",
    "portions",
    "quotients_and_remainders",
    "rank",
    "ready",
    "report",
    "run_on_executor",
    "run_starts",
    "shifted_by",
    "thread_exit_hooks",
    "thread_pool",
    "timings",
    "together",
    "unless_undefined",
    "warn_if_long",
    "when_planned",
    "worker_count",
]
