"""A short run of the soak. Every public name has a case, and the case does use it."""

import inspect
import sys
from functools import wraps
from pathlib import Path

import pytest
import soak

import linrec_flint as lf

LEAST_SEEDS, MOST_SEEDS = 8, 300
FOLDER = Path(__file__).with_name("soak_cases")
UNLISTED = {"__setattr__", "__delattr__", "__hash__", "__repr__"}
MEMBERS = [
    name
    for name, member in vars(lf.Recurrence).items()
    if name[0] != "_" or (name.endswith("__") and inspect.isfunction(member))
    if name not in UNLISTED
]
CLASSES = [name for name in lf.__all__ if inspect.isclass(getattr(lf, name))]


def test_every_public_name_has_a_case():
    covered = {name for case in soak.CASES for name in case.covers}
    assert covered == {*lf.__all__, *MEMBERS} - {"Recurrence"}


@pytest.fixture
def used(monkeypatch):
    """The public functions and members that the cases themselves have called so far."""
    names = set()

    def noting(name, function):
        def call(*args, **keywords):
            if Path(sys._getframe(1).f_code.co_filename).parent == FOLDER:
                names.add(name)
            return function(*args, **keywords)

        return wraps(function)(call)

    for name in set(lf.__all__) - set(CLASSES):
        monkeypatch.setattr(lf, name, noting(name, getattr(lf, name)))
    for name in MEMBERS:
        member = vars(lf.Recurrence)[name]
        if isinstance(member, property):
            member = property(noting(name, member.fget))
        elif isinstance(member, classmethod):
            member = classmethod(noting(name, member.__func__))
        else:
            member = noting(name, member)
        monkeypatch.setattr(lf.Recurrence, name, member)
    return names


@pytest.mark.parametrize("case", soak.CASES, ids=lambda case: case.name)
def test_random_cases(case, used):
    wanted = set(case.covers) - set(CLASSES)
    for seed in range(MOST_SEEDS):
        soak.run(case, seed)
        if seed >= LEAST_SEEDS and wanted <= used:
            break
    assert wanted <= used
