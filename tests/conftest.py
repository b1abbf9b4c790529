import signal

import pytest
from hypothesis import HealthCheck, settings

import linrec_flint as lf
from linrec_flint._base import ANY_METHOD, Route
from linrec_flint._engine import plain_loop
from linrec_flint._rings.ntt import transforms

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# A shell's background job starts with Ctrl-C ignored, and so would the processes that tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)

MOST_WORKERS = 8


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """Share a run of the whole suite among the cores, if pytest-xdist is there and no -n is given.

    A run that names its files, such as the benchmarks in bench/, stays in one process.
    """
    option = config.option
    can_share = config.pluginmanager.hasplugin("xdist") and not hasattr(config, "workerinput")
    if can_share and option.numprocesses is None and not option.file_or_dir:
        option.numprocesses, option.maxprocesses, option.dist = "auto", MOST_WORKERS, "worksteal"


@pytest.fixture(params=["ntt", "flint", "portable"])
def backend(request):
    if request.param == "ntt" and transforms.unavailable():
        pytest.skip(transforms.unavailable())
    with lf.options(backend=request.param):
        yield request.param


@pytest.fixture(params=["auto", "naive", "strassen"])
def method(request):
    with lf.options(method=request.param):
        yield request.param


@pytest.fixture
def prefer(monkeypatch):
    """`prefer(module, plan)` takes that one of the module's ROUTES wherever it applies.

    It returns a list, which gains an entry each time the route runs.
    """

    def prefer(module, plan):
        runs = []

        def counted(job):
            found = plan(job)
            return found and found.then(lambda result: runs.append(job) or result)

        if plan is not plain_loop.plan_plain_loop:  # which would take small inputs first
            monkeypatch.setattr(plain_loop, "_MOST_STEPS", -1)
        assert plan in [route.plan for route in module.ROUTES]
        first = Route(counted, ANY_METHOD, is_decisive=True)
        monkeypatch.setattr(module, "ROUTES", (first, *module.ROUTES))
        return runs

    return prefer
