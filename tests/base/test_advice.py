"""What a refusal advises leads to the answer, and soon."""

import math
import re

import numpy as np
import pytest

import linrec_flint as lf
from linrec_flint._rings import multiply_seconds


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


@pytest.mark.parametrize("given", [lambda n: n, lambda n: iter([n, 5])])
def test_the_advised_memory_is_that_of_a_quick_way(given):
    n, p = 10**12, 2**61 - 1
    with lf.options(max_memory="2KiB"):
        memory, message = advice(lf.factorial, given(n), mod=p)
        assert message.startswith(lf.estimate(lf.factorial, given(n), mod=p).route)
    assert "max_time" not in message
    with lf.options(max_memory=memory):
        seconds = lf.estimate(lf.factorial, given(n), mod=p).seconds
    assert seconds < 2 * lf.estimate(lf.factorial, given(n), mod=p).seconds


def test_a_tree_of_growing_polynomials_is_priced_by_its_top():
    """Its levels halve in size, so all of them cost a few products of the size of the result."""
    n = 2000
    bits = n * math.factorial(n).bit_length()
    assert lf.estimate(lf.rising_factorial, "x", n).seconds < 4 * multiply_seconds(bits / 2)
