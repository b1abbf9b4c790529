"""The choice among routes, and plans that are made of others."""

import pytest

import linrec_flint as lf
from linrec_flint._base import ANY_METHOD, Cost, Plan, Route, choose, one_by_one, together


def route(name, seconds, memory=0, *args, **keywords):
    return Route(lambda _: Plan(name, Cost(seconds, memory), lambda: name), *args, **keywords)


def never(_):
    raise AssertionError("this route should not be planned")


def test_the_quickest_route_that_fits_wins():
    routes = [Route(lambda _: None), route("slow", 5), route("large", 1, 2**21), route("late", 9)]
    assert choose(routes, None).execute() == "large"
    with lf.options(max_memory="1MiB"):
        assert choose(routes, None).execute() == "slow"


def test_a_refusal_is_for_the_route_that_one_raised_limit_allows():
    routes = [route("slow", 50), route("large", 1, 2**21)]
    with lf.options(max_memory="1MiB", max_time=2), pytest.raises(lf.LimitError) as refusal:
        choose(routes, None).execute()
    assert str(refusal.value).startswith("large needs")
    assert "max_time" not in str(refusal.value)


def test_a_forced_method_leaves_only_its_routes():
    with lf.options(method="naive"):
        assert choose([Route(never), route("any", 5, 0, ANY_METHOD)], None).name == "any"


def test_planning_stops_where_it_cannot_gain():
    assert choose([route("quick", 1), Route(never, least_seconds=2)], None).name == "quick"
    assert choose([route("sure", 9, is_decisive=True), Route(never)], None).name == "sure"
    with lf.options(max_time=5):
        assert choose([route("sure", 9, is_decisive=True), route("next", 4)], None).name == "next"


def test_a_bound_past_the_limits_runs_if_its_certain_part_fits():
    with lf.options(max_time=5):
        assert Plan("watched", Cost(50), lambda: 7, certain=Cost(1)).execute() == 7


def test_times_add_up_and_memory_does_not():
    plan = together([route("a", 1, 30).plan(None), route("b", 2, 10).plan(None)])
    assert (plan.name, plan.cost, plan.execute()) == ("b", (3, 30), ["a", "b"])


@pytest.mark.parametrize("count", [0, 1, 24, 25, 500])
def test_many_jobs_are_priced_from_samples(count):
    plan = one_by_one(lambda i: Plan("one", Cost(i), lambda: i), range(count))
    assert plan.cost.seconds == pytest.approx(sum(range(count)), rel=0.1)
    with lf.options(max_time=1e9):
        assert plan.execute() == list(range(count))
