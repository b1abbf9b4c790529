import random
from fractions import Fraction
from functools import reduce

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, interval_product, multiply, residue

import linrec_flint as lf
from linrec_flint._engine.companion import companion_factorial, row_products
from linrec_flint._engine.modular import prefixes


def product(rows, mod=None):
    k = len(rows[0])
    identity = [[int(i == j) for j in range(k)] for i in range(k)]
    return reduce(lambda p, row: multiply(p, [row, *identity[:-1]], mod), rows, identity)


def windows(rows, width, mod=None):
    return [product(rows[i : i + width], mod) for i in range(len(rows) - width + 1)]


def random_rows(m, k, bound, seed=0):
    """A third of the factors are singular."""
    rng = random.Random(seed)
    rows = [[rng.randrange(-bound, bound + 1) for _ in range(k)] for _ in range(m)]
    return [row if k == 1 or rng.randrange(3) else [*row[:-1], 0] for row in rows]


def mapped(function, nested):
    return [mapped(function, x) for x in nested] if isinstance(nested, list) else function(nested)


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: str(m)[:22])
def test_every_modulus(backend, method, mod):
    rows = random_rows(29, 3, mod)
    assert lf.companion_product(rows, mod=mod) == product(rows, mod)
    assert lf.companion_product(rows, window=26, mod=mod) == windows(rows, 26, mod)


@given(st.integers(1, 4), st.integers(1, 45), st.sampled_from([None, 6, 2**64]), st.data())
def test_any_shape(backend, method, k, m, mod, data):
    rows = random_rows(m, k, 3, data.draw(st.integers(0, 99)))
    width = data.draw(st.integers(1, m))
    assert lf.companion_product(rows, mod=mod) == product(rows, mod)
    assert lf.companion_product(rows, window=width, mod=mod) == windows(rows, width, mod)


@pytest.mark.parametrize("mod", [None, 2**61 - 1, 2**127 - 1])
@pytest.mark.parametrize("k", [row_products._BLOCK_ORDER - 1, row_products._BLOCK_ORDER, 17])
def test_blocks_and_their_remainders(k, mod):
    for m in 1, k - 1, k, 2 * k + 1:
        rows = random_rows(m, k, 5)
        assert lf.companion_product(rows, mod=mod) == product(rows, mod)
    assert lf.companion_product(rows, window=m - 1, mod=mod) == windows(rows, m - 1, mod)


def test_many_runs_in_small_batches(monkeypatch, method):
    monkeypatch.setattr(row_products, "_CACHED", 12)
    rows = random_rows(230, 2, 100)
    for width in 1, 7, 40, 131:
        assert lf.companion_product(rows, window=width, mod=101) == windows(rows, width, 101)


FIELD = flint.fq_default_ctx(7, 3)
RESIDUES = flint.fmpz_mod_ctx(10**30)
RINGS = {
    "rational": lambda c: Fraction(c, 2 + abs(c) % 3),
    "nmod": lambda c: flint.nmod(c, 12),
    "fmpz_mod": RESIDUES,
    "fq": lambda c: FIELD([c, c * c, 1]) * c,
    "fmpz_poly": lambda c: flint.fmpz_poly([c, c % 3]),
    "fmpq_poly": lambda c: flint.fmpq_poly([c, c % 3], 2),
}


@pytest.mark.parametrize("k", [1, 4])
@pytest.mark.parametrize("ring", RINGS)
def test_exact_rings(method, ring, k):
    rows = mapped(RINGS[ring], random_rows(26, k, 5, seed=3))
    whole = lf.companion_product(rows)
    assert whole == product(rows)
    assert isinstance(
        whole[0][0], (type(rows[0][0]), int) if ring == "rational" else type(rows[0][0])
    )
    assert lf.companion_product(rows, window=23) == windows(rows, 23)


def test_plain_numbers_join_a_ring(method):
    x = flint.fmpz_poly([0, 1])
    assert lf.companion_product([[2 * x, -1], [2 * x, -1], [1, 0]])[0] == [4 * x**2 - 2 * x - 1, 0]
    assert lf.companion_product([[FIELD.gen(), 1], [3, 0]]) == product([[FIELD.gen(), 1], [3, 0]])


def test_floats_are_the_nearest(method):
    rows = mapped(lambda c: c / 7, random_rows(45, 4, 9))
    exact = mapped(Fraction, rows)
    assert lf.companion_product(rows) == mapped(float, product(exact))
    assert lf.companion_product(rows, window=40) == mapped(float, windows(exact, 40))
    gaussian = [[1 + 2j, 0.5], [-1j, 3], [2, 0]]
    assert lf.companion_product(gaussian, window=2) == windows(gaussian, 2)


def test_a_complex_tie_is_rounded_to_even():
    rows = [[complex(2**27 + 1, 0)], [complex(2**26 + 1, 0)], [3j**0], *[[2.0**-60 + 1j]] * 9]
    rows += [[2.0**-60 - 1j]] * 9
    exact = (2**27 + 1) * (2**26 + 1) * (1 + Fraction(1, 2**120)) ** 9
    assert lf.companion_product(rows) == [[complex(exact)]]


@pytest.mark.parametrize("kind", [flint.arb, flint.acb])
def test_balls_stay_narrow(kind):
    """Rotations: one step at a time would lose more than a bit with each."""
    rows = [[kind(flint.fmpq(3, 2)), -1]] * 1000
    exact = product([[Fraction(3, 2), -1]] * 900)
    for matrix in lf.companion_product(rows[:900]), *lf.companion_product(rows, window=900)[::25]:
        for ball, x in zip(matrix[0] + matrix[1], exact[0] + exact[1], strict=True):
            assert type(ball) is kind and ball.rel_accuracy_bits() > 45
            assert ball.overlaps(kind(flint.fmpq(x.numerator, x.denominator)))


def test_the_residue_is_that_of_the_exact_value():
    rows = [[Fraction(1, 2)], [6], [Fraction(5, 3)]]
    assert lf.companion_product(rows, mod=12) == [[5]]
    assert lf.companion_product(rows, window=2, mod=12) == [[[3]], [[10]]]
    thirds = mapped(lambda c: Fraction(c, 3), random_rows(9, 3, 9))
    assert lf.companion_product(thirds, mod=100) == mapped(
        lambda x: residue(x, 100), product(thirds)
    )
    with pytest.raises(lf.UndefinedError, match="1/2 has no residue"):
        lf.companion_product(rows, window=1, mod=12)
    with pytest.raises(lf.UndefinedError):
        lf.companion_product([[Fraction(1, 2)], [flint.nmod(6, 12)]])


@pytest.mark.parametrize("mod", [1, 12, 2**64 - 59, 2**127 - 1])
def test_a_matrix_factorial_from_these_products(prefer, mod):
    runs = prefer(prefixes, companion_factorial.plan_by_rows)
    top = [entry[: j % 4] for j, entry in enumerate(random_rows(8, 3, 2**70))]
    matrix = [top, *([[int(i == j)] for j in range(8)] for i in range(7))]
    for n in 0, 1, 43:
        assert lf.matrix_factorial(matrix, n, mod=mod) == interval_product(matrix, 0, n, mod)
    assert [job.last for job in runs] == [1, 43] or lf.info()["backend"] == "portable"
    matrix[5][4] = [2]
    assert lf.matrix_factorial(matrix, 20, mod=mod) == interval_product(matrix, 0, 20, mod)


def test_forms_of_input():
    rows = random_rows(5, 2, 9)
    for same in np.array(rows), flint.fmpz_mat(rows), map(iter, rows), tuple(map(tuple, rows)):
        assert lf.companion_product(same, window=2.0) == windows(rows, 2)
    assert lf.companion_product([]) == lf.companion_product(rows, window=6) == []


@pytest.mark.parametrize(
    ("rows", "keywords", "error", "message"),
    [
        ([[1, 2], [3]], {}, lf.InputError, r"rows\[1\] has length 1"),
        ([[]], {}, lf.InputError, "empty"),
        ([1, 2], {}, lf.InputError, r"rows\[0\] must be a list"),
        (7, {}, lf.InputError, "rows must be a list"),
        ([[1, "n"]], {}, TypeError, r"rows\[0\]\[1\]"),
        ([[flint.nmod(1, 5), flint.nmod(1, 7)]], {}, lf.InputError, "mixed rings"),
        ([[1]], {"window": 0}, lf.InputError, "window must be at least 1"),
        ([[1]], {"mod": 0}, lf.InputError, "mod must be at least 1"),
    ],
)
def test_bad_input(rows, keywords, error, message):
    with pytest.raises(error, match=message):
        lf.companion_product(rows, **keywords)


def test_limits():
    with pytest.raises(lf.LimitError, match="max_memory"):
        lf.companion_product([[1] * 10**5], mod=7)
    with pytest.raises(lf.LimitError, match="max_memory"):
        lf.companion_product([[10**100, 1]] * 40000, window=20000)
    with lf.options(max_time=1e-4), pytest.raises(lf.LimitError, match="max_time"):
        lf.companion_product([[1] * 50] * 1000, mod=7)


@pytest.mark.parametrize("window", [None, 300])
def test_progress_rises(method, window):
    seen = []
    with lf.options(progress=seen.append):
        lf.companion_product(random_rows(1000, 3, 9), window=window, mod=101)
    assert len(seen) > 5 and seen == sorted(set(seen)) and seen[-1] == 1
