"""A short run of the soak, which keeps that script working."""

import pytest
import soak


@pytest.mark.parametrize("first", range(len(soak.CASES)), ids=[f.__name__ for f in soak.CASES])
def test_random_cases(first):
    for seed in range(first, 10 * len(soak.CASES), len(soak.CASES)):
        soak.run(seed)
