"""Sweeps whose moduli share small primes with the denominators."""

import math
import random
from fractions import Fraction

import pytest

import linrec_flint as lf
from linrec_flint._engine.denominators import exact_sweep

APERY = lf.Recurrence("n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2)", [1, 5])


@pytest.fixture
def walks(monkeypatch):
    """The lengths of the lists of indices that exact walks have finished."""
    lengths, plan_walk = [], exact_sweep.plan_walk

    def counted(system, indices, keep):
        return plan_walk(system, indices, keep).then(lambda x: lengths.append(len(indices)) or x)

    monkeypatch.setattr(exact_sweep, "plan_walk", counted)
    return lengths


def test_composite_moduli_share_one_exact_walk(walks):
    rng = random.Random(1)
    indices = [0, 1, 300, 300, *(rng.randrange(301) for _ in range(150))]
    moduli = [6, 1, 2**64, 30**20, *(rng.randrange(1, 10**6) for _ in range(150))]
    exact = {
        n: sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1)) for n in indices
    }
    assert APERY.term(indices, mod=moduli) == [
        exact[n] % m for n, m in zip(indices, moduli, strict=True)
    ]
    assert len(walks) <= 2 and max(walks) > 50


def test_fractions_on_the_walk_are_reduced_or_refused(walks):
    indices = list(range(800, 840))
    moduli = [3**k for k in range(1, 41)]
    halved = lf.Recurrence("2n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3/2 a(n-2)", [2, 5])
    exact = [Fraction(2 * a, 2**n) for n, a in zip(indices, APERY.term(indices), strict=True)]
    assert halved.term(indices, mod=moduli) == [
        x.numerator * pow(x.denominator, -1, m) % m for x, m in zip(exact, moduli, strict=True)
    ]
    assert walks == [40]
    moduli[7] = 6
    with pytest.raises(lf.UndefinedError, match="index 807"):
        halved.term(indices, mod=moduli)
