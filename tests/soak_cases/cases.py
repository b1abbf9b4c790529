"""The list of cases."""

from collections.abc import Callable
from typing import NamedTuple


class Case(NamedTuple):
    name: str
    run: Callable
    weight: int  # its seeds in each round; a costly case has fewer
    covers: list[str]  # the public names that it checks


CASES = []


def case(weight, covers=""):
    def add(function):
        CASES.append(Case(function.__name__, function, weight, covers.split()))
        return function

    return add
