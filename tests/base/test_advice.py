"""What a refusal advises leads to the answer, and soon."""

import re

import numpy as np
import pytest

import linrec_flint as lf


def advice(call, *args, **kwargs):
    with pytest.raises(lf.LimitError) as error:
        call(*args, **kwargs)
    return re.search(r'max_memory="(\w+)"', str(error.value))[1], str(error.value)


@pytest.mark.parametrize("points", [range(1000), np.arange(1000), tuple(range(1000))])
def test_points_that_have_a_length_are_not_called_endless(points):
    with lf.options(max_memory="16KiB"):
        _, message = advice(lf.legendre, 1, points)
    assert "the 1000 items of x" in message


def test_too_many_items_have_an_estimate():
    for count in 10**12, 10**400:
        for args in (lf.legendre, 2, range(count)), (lf.factorial, range(count)):
            plan = lf.estimate(*args)
            assert plan.route.startswith("at least holding the 1")
            assert plan.memory > 10**12 and not plan.firm
