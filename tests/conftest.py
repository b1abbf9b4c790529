import pytest
from hypothesis import HealthCheck, settings

import linrec_flint as lf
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
