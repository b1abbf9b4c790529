"""Constant coefficients: terms, rational series, and powers of a constant matrix."""

import random
from fractions import Fraction
from operator import mul

import flint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, multiply, residue

import linrec_flint as lf
from linrec_flint._base.positions import as_positions
from linrec_flint._engine.constant import fiduccia, matrix_power, separate_powers
from linrec_flint._engine.constant_sequences import plan_constant_terms, plan_series_terms
from linrec_flint._inputs.reader import Reader
from linrec_flint._polys import quotient
from linrec_flint._rings.rounding import plan_results

P = 998244353
FIELD = flint.fq_default_ctx(7, 3)
RINGS = {
    "integer": int,
    "rational": lambda c: Fraction(c, 2 + abs(c) % 3),
    "nmod": lambda c: flint.nmod(c, 12),
    "fmpz_mod": flint.fmpz_mod_ctx(10**30),
    "fq": lambda c: FIELD([c, c * c, 1]),
    "fmpz_poly": lambda c: flint.fmpz_poly([c, c % 3]),
    "fmpq_poly": lambda c: flint.fmpq_poly([c, c % 3], 2),
}


def call(function, first, second, indices, mod=None):
    reader = Reader()
    first, second = reader.scalars(first, "first"), reader.scalars(second, "second")
    indices = indices if isinstance(indices, range) else as_positions(indices)
    domain = reader.domain(mod, None, len(indices))
    return plan_results(domain, lambda inner: function(first, second, indices, inner)).execute()


def terms(row, initial, indices, mod=None):
    return call(plan_constant_terms, row, initial, indices, mod)


def stepped(row, initial, indices, mod=None):
    a = list(initial)
    while len(a) <= max(indices):
        term = sum(map(mul, row, reversed(a)))
        a.append(term if mod is None else term % mod)
    return [a[n] if mod is None else a[n] % mod for n in indices]


def power(matrix, n, mod=None):
    result = [[int(i == j and mod != 1) for j in range(len(matrix))] for i in range(len(matrix))]
    for digit in f"{n:b}":
        result = multiply(result, result, mod)
        result = multiply(result, matrix, mod) if digit == "1" else result
    return result


def companion(row):
    return [row, *([int(i == j) for j in range(len(row))] for i in range(len(row) - 1))]


def jumped(row, initial, indices, mod):
    column = [[x] for x in initial[::-1]]
    return [multiply(power(companion(row), n, mod), column, mod)[-1][0] for n in indices]


def randoms(seed, count, bound):
    rng = random.Random(seed)
    return [rng.randrange(-bound, bound + 1) for _ in range(count)]


def patterns(last):
    """One index, a few, a run, a stride, scattered ones, and a crowd among lonely ones."""
    scattered = [abs(n) for n in randoms(last, 40, last)]
    crowd = [0, *range(last // 2, last // 2 + 60), last]
    runs = range(last - 70, last), range(last, 0, -37)
    return [last], [last - 1], [last, 1, last // 3, last], *runs, scattered, crowd


def assert_all_patterns(row, initial, last, mod=None):
    table = stepped(row, initial, range(last + 1), mod)
    for indices in patterns(last):
        assert terms(row, initial, indices, mod) == [table[n] for n in indices]


@pytest.fixture(params=["matrices", "transforms"])
def products(request, monkeypatch):
    """Both ways to multiply modulo the characteristic polynomial, at any order."""
    for module in quotient, separate_powers:
        monkeypatch.setattr(module, "is_short", lambda k, bits: False)
    for name in "_MATRIX_ORDER", "_MATRIX_ORDER_ALONE", "_MATRIX_ORDER_OF_OBJECTS":
        monkeypatch.setattr(quotient, name, 1000 if request.param == "matrices" else 0)


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: str(m)[:22])
def test_every_modulus(backend, products, mod):
    assert_all_patterns(randoms(1, 5, mod), randoms(2, 5, mod), 400, mod)


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: str(m)[:22])
@pytest.mark.parametrize("row", [[3], [3, 2], [5, 0], [0, 0]], ids=str)
def test_far_indices_and_any_last_coefficient(row, mod):
    initial, indices = [4, 1][: len(row)], [2**31 - 1, 2**31, 2**64, 0]
    assert terms(row, initial, indices, mod) == jumped(row, initial, indices, mod)


def test_indices_of_hundreds_of_digits(backend, products):
    row, initial, far = [3, 2], [1, 5], 7**240
    for indices in range(far, far + 2), [far, 5]:
        assert terms(row, initial, indices, 2**64) == jumped(row, initial, indices, 2**64)


@given(
    st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=1, max_size=8),
    st.lists(st.integers(0, 20) | st.integers(0, 200), min_size=1, max_size=30),
    st.sampled_from([None, 4, P, 2**127 - 1]),
)
def test_any_recurrence(backend, method, pairs, indices, mod):
    row, initial = map(list, zip(*pairs, strict=True))
    assert terms(row, initial, indices, mod) == stepped(row, initial, indices, mod)


@pytest.mark.parametrize("k", [4, 5, 24, 25, 31, 32, 33, 63, 64, 65, 100, 101, 250, 251])
def test_orders_at_the_cutoffs(k):
    for mod in [P, 2**127 - 1] if k < 200 else [P]:
        assert_all_patterns(randoms(1, k, mod), randoms(2, k, mod), 11 * k + 200, mod)
    if k < 40:
        assert_all_patterns(randoms(1, k, 99), randoms(2, k, 9), 300)


def test_small_tables_and_batches(backend, products, monkeypatch):
    monkeypatch.setattr(fiduccia, "_TABLE", 1)
    monkeypatch.setattr(fiduccia, "_BATCH_BYTES", 1)
    row, initial, indices = [2, 3, 4], [1, 0, 6], [*range(0, 9000, 29), *range(4000, 4200)]
    assert terms(row, initial, indices, P) == stepped(row, initial, indices, P)


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("ring", RINGS)
def test_exact_rings(products, ring, k):
    row, initial = ([RINGS[ring](c) for c in randoms(seed, k, 5)] for seed in (5, 6))
    assert_all_patterns(row, initial, 150)


def test_floats_are_the_nearest(products, method):
    row, initial, indices = [0.3, -0.7, 1.1], [1.0, 0.1, -2.5], [400, 0, 77]
    exact = stepped([*map(Fraction, row)], [*map(Fraction, initial)], indices)
    assert terms(row, initial, indices) == list(map(float, exact))
    assert terms([1j, 1], [1, 2 - 1j], [30, 31]) == stepped([1j, 1], [1, 2 - 1j], [30, 31])


def test_exact_complex_terms():
    """Floats fall back on these where a ball cannot settle a tie."""
    reader, row, initial = Reader(), [1 + 1j, -2, 1j], [1, 2 - 1j, 0]
    scalars = reader.scalars(row, "row"), reader.scalars(initial, "initial")
    found = plan_constant_terms(*scalars, range(0, 40, 13), Reader().domain()).execute()
    assert list(map(reader.domain().export, found)) == stepped(row, initial, range(0, 40, 13))


@pytest.mark.parametrize("kind", [flint.arb, flint.acb])
def test_balls_stay_narrow(products, kind):
    indices = [3000, 2999, 5]
    exact = stepped([flint.fmpq(3, 2), -1], [1, 2], indices)
    for ball, x in zip(terms([kind(1.5), -1], [1, 2], indices), exact, strict=True):
        assert type(ball) is kind and ball.overlaps(kind(x)) and ball.rel_accuracy_bits() > 45


def test_exact_terms_that_grow_slowly_are_not_refused():
    n = 10**30
    assert terms([1, -1], [0, 1], [n, n + 1]) == stepped([1, -1], [0, 1], [n % 6, n % 6 + 1])
    assert terms([3, -3, 1], [0, 1, 4], [n]) == [n * n]
    assert terms([3, -2], [5, 5], [n]) == [5]
    assert terms([Fraction(3, 2), Fraction(-1, 2)], [5, 5], [n]) == [5]


def test_one_modulus_for_each_index():
    indices, moduli = [90, 3, 90, 500], [7, 2**70, 10, 7]
    exact = stepped([1, 1], [2, 1], indices)
    assert terms([1, 1], [2, 1], indices, moduli) == list(map(residue, exact, moduli))


def test_the_residue_is_that_of_the_exact_value():
    assert terms([Fraction(5, 2), -1], [1, 2], [10**18], 6) == [pow(2, 10**18, 6)]
    assert terms([Fraction(1, 2)], [48], [4], 10) == [3]
    assert terms([2], [Fraction(1, 4)], [5], 10) == [8]
    with pytest.raises(lf.UndefinedError):
        terms([Fraction(1, 2)], [48], [5], 10)


@given(
    st.lists(st.integers(-3, 3), max_size=12),
    st.lists(st.integers(-3, 3), max_size=5),
    st.sampled_from([1, -1, 3]),
    st.lists(st.integers(0, 150), max_size=9),
    st.sampled_from([None, 2**64, P]),
)
def test_rational_series(method, top, tail, lead, indices, mod):
    a = []
    for n in range(151):
        known = sum(c * a[n - lag] for lag, c in enumerate(tail[:n], 1))
        a.append(Fraction((top[n] if n < len(top) else 0) - known, lead))
    expected = [a[n] if mod is None else residue(a[n], mod) for n in indices]
    assert call(plan_series_terms, top, [lead, *tail], indices, mod) == expected


def test_a_series_needs_a_unit_at_zero():
    for lead in flint.nmod(2, 12), flint.fmpz_poly([0, 1]):
        with pytest.raises(lf.UndefinedError):
            call(plan_series_terms, [1], [lead, 1], [3])


def test_limits():
    for row in [1, 1], [Fraction(1, 2), 0], [flint.fmpz_poly([0, 1]), 1]:
        with pytest.raises(lf.LimitError, match="max_memory"):
            terms(row, [0, 1], [10**400])
    with lf.options(max_time=0.01), pytest.raises(lf.LimitError, match="max_time"):
        terms([1] * 5000, [1] * 5000, [10**400], P)


def test_progress_rises(backend, products):
    seen = []
    with lf.options(progress=seen.append):
        lf.Recurrence.constant([1, 2, 3], [4, 5, 6]).term([10**18, 10**17, 10**9], mod=P)
    assert len(seen) > 5 and seen == sorted(set(seen)) and seen[-1] == 1


def square(k, bound, seed=0):
    return [randoms(seed * k + i, k, bound) for i in range(k)]


def assert_powers(matrix, indices, mod=None):
    vector = [matrix[0][0] * c + 1 for c in range(len(matrix))]
    powers = [power(matrix, n, mod) for n in indices]
    applied = [[x for (x,) in multiply(p, [[x] for x in vector], mod)] for p in powers]
    assert lf.matrix_factorial(matrix, indices, mod=mod) == powers
    assert lf.matrix_factorial(matrix, indices, vector=vector, mod=mod) == applied


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: str(m)[:22])
def test_matrix_powers_for_every_modulus(backend, mod):
    with lf.options(method="strassen"):
        assert_powers(square(10, mod), [11], mod)
        assert_powers(square(3, mod), [10**6, 0, 1, 10**6], mod)
        assert_powers(companion(randoms(1, 4, mod)), [2**20, 2], mod)


@given(
    st.integers(1, 11),
    st.integers(0, 999),
    st.lists(st.integers(0, 30), min_size=1, max_size=3),
    st.sampled_from([None, 2, 4, 6, 251]),
)
def test_powers_of_any_matrix(method, k, seed, indices, mod):
    assert_powers(square(k, 1, seed), indices, mod)


@pytest.mark.parametrize("ring", RINGS)
def test_matrix_powers_in_every_ring(method, ring):
    if "poly" in ring:  # a list holds the coefficients in n
        matrix = [[RINGS[ring](c) for c in row] for row in square(2, 5)]
        assert lf.matrix_factorial([[[x] for x in row] for row in matrix], 9) == power(matrix, 9)
    else:
        assert_powers([[RINGS[ring](c) for c in row] for row in square(3, 5)], [40, 0])
        assert_powers(companion([RINGS[ring](c) for c in (1, 2, 4)]), [40, 0])


def test_matrix_powers_with_denominators():
    matrix, vector = companion([Fraction(1, 3), 2, Fraction(5, 7)]), [Fraction(1, 9), 1, 0]
    exact = multiply(power(matrix, 50), [[x] for x in vector])
    found = lf.matrix_factorial(matrix, 50, vector=vector, mod=100)
    assert found == [residue(x, 100) for (x,) in exact]
    assert lf.matrix_factorial([[0, Fraction(1, 2)], [2, 0]], 100, mod=4) == [[1, 0], [0, 1]]
    with lf.options(method="strassen"):
        assert lf.matrix_factorial([[3]], 2, vector=[Fraction(1, 6)]) == [Fraction(3, 2)]
        assert lf.matrix_factorial([[0, 0], [0, 0]], [0, 5]) == [[[1, 0], [0, 1]], [[0, 0], [0, 0]]]


def test_far_matrix_powers_take_this_path_by_themselves(monkeypatch):
    sizes, original = [], matrix_power.quotient_ring
    monkeypatch.setattr(
        matrix_power,
        "quotient_ring",
        lambda *given: sizes.append(len(given[1]) - 1) or original(*given),
    )
    assert_powers(square(6, P), [10**18], P)
    assert_powers([[1, 1, 0], [0, 1, 1], [0, 0, -1]], [10**30])
    assert sizes == [6, 6, 3, 3]
    with pytest.raises(lf.LimitError):
        lf.matrix_factorial(square(3, 9), 10**30)


@pytest.mark.parametrize("order", [1, 2, 4, 5, 40])
def test_long_exact_terms_multiply_detached(order, monkeypatch):
    monkeypatch.setattr("linrec_flint._engine.constant.constant_exact._LONG_BYTES", 0)
    row, terms = [(-1) ** i * (i + 2) for i in range(order)], list(range(1, order + 1))
    sequence = lf.Recurrence.constant(row, terms)
    while len(terms) < 400:
        terms.append(sum(c * terms[-lag] for lag, c in enumerate(row, 1)))
    assert sequence[399] == terms[399]
    assert sequence[300:400] == terms[300:400]
    assert sequence.term([7, 250, 398]) == [terms[7], terms[250], terms[398]]
