"""Plans, which are work that has been priced and not yet done, and the choice among them.

Every job is first turned into a plan. The limits, `estimate`, the log and the progress bar all read
that plan, and it is the one that runs. Larger plans are put together from smaller ones.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from . import timings
from .errors import UndefinedError
from .limits import check_limits
from .progress import portion, portions
from .settings import METHODS, current

_T = TypeVar("_T")
_U = TypeVar("_U")

# For `Route.methods`: the values of the option `method` under which a route may run.
AUTO, FAST, ANY_METHOD = ("auto",), ("auto", "strassen"), METHODS

_SHORT_SECONDS, _LONG_SECONDS = 5e-3, 1
_PLANNED_AHEAD = 24  # with more jobs, only samples are priced, and each job is planned as it runs
_SAMPLES = 6


class Cost(NamedTuple):
    seconds: float
    memory: float = 0  # bytes, at the peak

    @classmethod
    def of_all(cls, costs: "Iterable[Cost]") -> "Cost":
        """The cost of one after the other."""
        seconds = memory = 0.0
        for cost in costs:
            seconds, memory = seconds + cost.seconds, max(memory, cost.memory)
        return cls(seconds, memory)

    @property
    def is_within_limits(self) -> bool:
        limits = current()
        return self.seconds <= limits.max_time and self.memory <= limits.max_memory


FREE = Cost(0.0, 0.0)


class Plan(Generic[_T]):
    """`run` does the work, and `name` says it in words, as the subject of a sentence.

    `certain` is the part of the cost that is sure to be spent, and the limits are held against it.
    If it is less than `cost`, that is only a bound, and the run watches its own growth.
    """

    __slots__ = ("certain", "cost", "name", "run")

    def __init__(
        self, name: str, cost: Cost, run: Callable[[], _T], certain: Cost | None = None
    ) -> None:
        self.name, self.cost, self.run = name, cost, run
        self.certain = cost if certain is None else certain

    @property
    def is_firm(self) -> bool:
        return self.certain == self.cost

    @property
    def is_short(self) -> bool:
        """Whether it is so quick that planning may run it, to get the input of a later stage."""
        return self.cost.seconds < _SHORT_SECONDS

    def execute(self) -> _T:
        """Run it, unless it is past a limit."""
        before_work(self.name, self.cost, self.certain)
        return self.run()

    def named(self, name: str) -> "Plan[_T]":
        return Plan(name, self.cost, self.run, self.certain)

    def running(self, run: Callable[[], _U]) -> "Plan[_U]":
        """The plan of this name and cost that calls `run`."""
        return Plan(self.name, self.cost, run, self.certain)

    def then(self, finish: Callable[[_T], _U], cost: Cost = FREE) -> "Plan[_U]":
        """This plan, and `finish` of its result. The memory of the two adds up."""
        run = self.run
        if cost is FREE:
            return Plan(self.name, self.cost, lambda: finish(run()), self.certain)
        whole, certain = (
            Cost(own.seconds + cost.seconds, own.memory + cost.memory)
            for own in (self.cost, self.certain)
        )
        return Plan(self.name, whole, lambda: finish(run()), certain)

    def followed_by(self, plan_next: "Callable[[_T], Plan[_U]]", stand_in: _T) -> "Plan[_U]":
        """This plan, and then one that needs its result. `stand_in` is a result of that shape."""
        if self.is_short:
            return plan_next(self.execute())
        later = plan_next(stand_in)

        def run() -> _U:
            first, second = portions([self.cost.seconds, later.cost.seconds])
            with first:
                result = self.run()
            with second:
                return plan_next(result).execute()

        both: list[Plan[Any]] = [self, later]
        return together(both).running(run)


# `estimate` sets this, to stop a call whose plan can only be made after some long work.
before_long_work: ContextVar[Callable[[str, Cost], None] | None] = ContextVar(
    "linrec_flint.before_long_work", default=None
)


def before_work(name: str, cost: Cost, certain: Cost | None = None) -> None:
    """Hold work that is about to start against the limits. `certain` is as in `Plan`."""
    check_limits(name, *(certain or cost))
    if cost.seconds > _LONG_SECONDS and (stop := before_long_work.get()):
        stop(name, cost)


def ready(value: _T) -> Plan[_T]:
    """The plan for a result that is known already."""
    return Plan("a value that is known at once", FREE, lambda: value)


def together(plans: Sequence[Plan[_T]]) -> Plan[list[_T]]:
    """The plans one after another, under the name of the longest."""
    if len(plans) < 2:
        return plans[0].then(lambda result: [result]) if plans else ready([])

    def run() -> list[_T]:
        results = []
        for plan, share in zip(plans, portions([p.cost.seconds for p in plans]), strict=True):
            with share:
                results.append(plan.run())
        return results

    name = max(plans, key=lambda plan: plan.cost).name
    certain = Cost.of_all([plan.certain for plan in plans])
    return Plan(name, Cost.of_all([plan.cost for plan in plans]), run, certain)


def one_by_one(plan_job: Callable[[int], Plan[_T]], sizes: Sequence[int]) -> Plan[list[_T]]:
    """`together` for the jobs 0, 1, ..., which may be too many to plan before they run.

    The larger of two `sizes` should belong to the longer job.
    """
    count = len(sizes)
    if count <= _PLANNED_AHEAD:
        return together([plan_job(i) for i in range(count)])
    rising = sorted(range(count), key=sizes.__getitem__)
    typical = [rising[(2 * i + 1) * (count - 1) // (2 * _SAMPLES)] for i in range(_SAMPLES)]
    samples, largest = together(list(map(plan_job, typical))), plan_job(rising[-1])

    def scaled(of_samples: Cost, of_largest: Cost) -> Cost:
        each = of_samples.seconds / _SAMPLES + timings.PLANNING
        return Cost.of_all([Cost(each * (count - 1), of_samples.memory), of_largest])

    def run() -> list[_T]:
        results = []
        for i in range(count):
            with portion(i / count, (i + 1) / count):
                results.append(plan_job(i).execute())
        return results

    return Plan(
        f"a list of {count} separate jobs, such as {largest.name}",
        scaled(samples.cost, largest.cost),
        run,
        scaled(samples.certain, largest.certain),
    )


def unless_undefined(first: Callable[[], Plan[_T]], second: Callable[[], Plan[_T]]) -> Plan[_T]:
    """The first plan, or the second if making or running the first is an UndefinedError."""
    try:
        plan = first()
    except UndefinedError:
        plan = None
    if plan is None:
        return second()

    def run() -> _T:
        with suppress(UndefinedError):
            return plan.run()
        return second().execute()

    return plan.running(run)


class Route(NamedTuple):
    """One way to do a kind of job. `plan` takes the job, and gives None if it does not apply.

    methods        the values of the option `method` that allow it
    least_seconds  the least that planning and running it take; skip it once a plan is quicker
    is_decisive    where it applies and fits the limits, no later route can be better
    """

    plan: Callable[[Any], Plan[Any] | None]
    methods: Sequence[str] = AUTO
    least_seconds: float = 0
    is_decisive: bool = False


def choose(routes: Iterable[Route], job: Any) -> Plan[Any]:
    """The best plan that the routes have for `job`. One of them must apply."""
    best = choose_if_any(routes, job)
    assert best is not None
    return best


def choose_if_any(routes: Iterable[Route], job: Any) -> Plan[Any] | None:
    method, best = current().method, None
    for route in routes:
        if method not in route.methods:
            continue
        if best and best.cost.seconds < route.least_seconds and best.cost.is_within_limits:
            continue
        if (plan := route.plan(job)) is None:
            continue
        if route.is_decisive and plan.certain.is_within_limits:
            return plan
        best = cheapest([best, plan]) if best else plan
    return best


def cheapest(plans: Iterable[Plan[_T]]) -> Plan[_T]:
    return min(plans, key=lambda plan: rank(plan.cost))


class Priced(Protocol):
    @property
    def seconds(self) -> float: ...

    @property
    def memory(self) -> float: ...


def rank(cost: Priced) -> tuple[bool, float, float]:
    """Lower is better: within the time limit, then within the memory limit, then soonest."""
    limits = current()
    return cost.seconds > limits.max_time, max(cost.memory, limits.max_memory), cost.seconds
