import math
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, residue

import linrec_flint as lf
from linrec_flint._base.plans import Cost, Plan
from linrec_flint._coefficients import choose
from linrec_flint._coefficients.routes import digits, rational, series
from linrec_flint._coefficients.routes.windows import Windows

P61 = 2**61 - 1
HALF = Fraction(1, 2)
SMALL_MODULI = [2, 3, 4, 7, 8, 9, 49, 64, 360]


def times(a, b, length):
    result = [0] * length
    for i, x in enumerate(a[:length]):
        if x != 0:
            for j, y in enumerate(b[: length - i]):
                result[i + j] += x * y
    return result


def expand(factors, length):
    """The series of a product, from (h + t)^m = the sum of C(m, j) h^(m-j) t^j."""
    result = times([1], [1], length)
    for p, m in factors:
        head, total, term, weight = Fraction(p[0]), [0] * length, [1], Fraction(1)
        for j in range(length):
            if weight == 0:
                break
            scale = weight if head == 1 else weight * head ** (m - j)
            scale = scale.numerator if scale.denominator == 1 else scale
            for i, c in enumerate(term):
                total[i] += scale * c
            term, weight = times(term, [0, *p[1:]], length), weight * (m - j) / (j + 1)
        result = times(result, total, length)
    return result


def repeated(p, m, length):
    """p^m in any ring."""
    result = [1]
    for _ in range(m):
        result = times(result, p, length)
    return result


def check(factors, indices, moduli):
    values = expand(factors, max(indices) + 1)
    exact = [values[n] if n >= 0 else 0 for n in indices]
    for mod in moduli:
        expected = exact if mod is None else [residue(x, mod) for x in exact]
        if None in expected:
            with pytest.raises(lf.UndefinedError):
                lf.product_coefficient(factors, indices, mod=mod)
        else:
            got = lf.product_coefficient(factors, indices, mod=mod)
            assert got == expected, (factors, indices, mod)
            assert all(type(x) is int or (mod is None and x.denominator > 1) for x in got)


WAYS = {
    "recurrence": (choose, "plan_by_recurrence"),
    "squaring": (series, "_by_squaring"),
    "logarithm": (series, "_by_logarithm"),
    "expanded": (rational, "_expanded"),
    "reduced": (rational, "_reduced"),
    "digits": (choose, "plan_by_digits"),
    "table": (digits._Digits, "_table"),
    "trinomial": (choose, "plan_by_trinomial"),
    "low powers": (choose, "low_powers"),
    "nilpotent": (choose, "nilpotent_head"),
}
CALLERS = {
    "squaring": (choose, "plan_by_series"),
    "logarithm": (choose, "plan_by_series"),
    "table": WAYS["digits"],
}
CALLERS["reduced"] = choose, "plan_by_rational"


@pytest.fixture
def prefer(monkeypatch):
    """Makes one way the cheapest wherever it applies. The test fails if that way never runs."""
    runs, chosen = [], []

    def make_free(owner, name, log):
        original = getattr(owner, name)

        def free(*args):
            plan = original(*args)
            return plan and Plan(name, Cost(0, 0), lambda: log.append(1) or plan.run())

        monkeypatch.setattr(owner, name, free)

    def choose_way(way):
        chosen.append(way)
        monkeypatch.setattr(choose, "_QUICK", 0)
        monkeypatch.setattr(choose, "least_recurrence_seconds", lambda *_: 0)
        monkeypatch.setattr(digits, "_ENGINE_SECONDS", -1 if way == "table" else 1e9)
        make_free(*WAYS[way], runs)
        if way in CALLERS:
            make_free(*CALLERS[way], [])

    yield choose_way
    assert runs or not chosen  # a skipped test chooses none


QUESTIONS = {
    "recurrence": [([2, -1, 0, 5], 31), ([1, 3], Fraction(-2, 17))],
    "squaring": [([1, -1, 0, 5], 10**30 + 1), ([1, 3], Fraction(-2, 17)), ([19, 1, 1], -3)],
    "logarithm": [([1, -1, 0, 5], 10**30 + 1), ([1, 3], Fraction(-2, 17)), ([19, 1, 1], -3)],
    "expanded": [([2, -1, 0, 5], 3), ([19, 1, 1], -2), ([23], -2)],
    "reduced": [([2, -1, 0, 5, 1, 1, 3], 3), ([4, 1], 9), ([19, 1, 6], -2), ([23], -2)],
    "low powers": [([2, -1, 0, 5], 2), ([1, 1, 1], 10**9)],
}


@pytest.mark.parametrize("way", QUESTIONS)
def test_each_way_on_each_modulus(way, prefer, backend):
    prefer(way)
    moduli = [None, *MODULI] if backend == "flint" else [2, 720720, P61, 2**64, 2**127 - 1]
    check(QUESTIONS[way], [40, 0, 39, 5, 40, -1, 24, 23], moduli)


@pytest.mark.parametrize("way", ["digits", "table"])
@pytest.mark.parametrize(
    "factors",
    [
        [([6, 1, 0, 5], 53)],
        [([1, 2, 3], Fraction(-4, 11)), ([13], 5)],
        [([11, 1], -9), ([3, 0, 2], 20)],
    ],
)
def test_digits(way, factors, prefer, backend):
    prefer(way)
    check(factors, [70, 69, 3, 49, 0], SMALL_MODULI if way == "digits" else [7, 49, 27])


def test_digits_mod_high_powers(prefer, backend):
    prefer("digits")
    check([([1, 1, 4], 10**25 + 7)], [45, 8], [2**64, 3**40, 720720 * P61])
    check([([2, 1, 3], 70)], [45, 8], [2**32, 2**64 - 1])


@pytest.mark.parametrize("seconds", [0, 1e9])
def test_windows_by_table_and_by_products(seconds, prefer, monkeypatch, backend):
    prefer("digits")
    monkeypatch.setattr(
        Windows, "table_seconds", property(lambda _: seconds, lambda *_: None), False
    )
    check([([2, 1, 0, 1], 101)], [*range(60, 75), 1, 31, 120], [3, 25, 101, 53])


def test_digits_in_batches(prefer):
    indices = list(range(1, 1000, 3))
    row = [math.comb(1457, n) % 9 for n in indices]
    prefer("digits")
    with lf.options(max_memory="300KiB"):
        assert lf.power_coefficient([1, 1], 1457, indices, mod=9) == row


@pytest.mark.parametrize("p", [[6, 1, 1], [6, 12, 5, 1, 18], [6, 12], [2, 3, 1]])
def test_nilpotent_constant_term(p, prefer, backend):
    prefer("nilpotent")
    for m in (2, 25):
        check([(p, m), ([1, 1], -1)], list(range(40)), [4, 27, 2**9 * 9, 6**30])


polynomials = st.lists(
    st.sampled_from([0, 0, 1, 1, -1, 2, 3, 6, 4, 7, HALF, Fraction(-2, 3)]), min_size=1, max_size=5
)


@st.composite
def powers(draw):
    p, m = draw(polynomials), draw(st.integers(-4, 30))
    if draw(st.integers(0, 4)) == 0:
        return [1, *p], Fraction(m, draw(st.sampled_from([2, 3, 5])))
    return p, m if p[0] else abs(m)


questions = {
    "factors": st.lists(powers(), max_size=3),
    "indices": st.lists(st.integers(-2, 30), min_size=1, max_size=4).map(lambda n: [*n, 0]),
    "mod": st.sampled_from([None, *SMALL_MODULI, *MODULI]),
}


@given(**questions)
def test_random_products(factors, indices, mod, method):
    check(factors, indices, [mod])


@given(**questions)
def test_random_products_with_every_method_priced(factors, indices, mod):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choose, "_QUICK", 0)
        check(factors, indices, [mod])


def test_forced_methods(backend, method):
    check([([3, 1, 0, 2], 70)], [0, 17, 100, 199, 210, 211], [None, 2, 101, 360, P61, 2**127 - 1])


def test_shapes():
    assert lf.power_coefficient([0, 2, 3], 3, range(-1, 8)) == [0, 0, 0, 0, 8, 36, 54, 27, 0]
    assert lf.power_coefficient(0, 0, [0, 1]) == [1, 0]
    assert lf.power_coefficient([], 3, [0, 1], mod=5) == [0, 0]
    assert lf.product_coefficient([], [0, 1], mod=5) == [1, 0]
    assert lf.power_coefficient([1, 1], 3, []) == []
    assert lf.power_coefficient([1, 1], 4, np.arange(3)) == [1, 4, 6]
    m = 10**40
    assert lf.power_coefficient("x^3 + x^1003", m, [3 * m + 2000, 3 * m + 1]) == [
        math.comb(m, 2),
        0,
    ]
    assert lf.power_coefficient([2, 1], m, [m - 2, m, m + 1]) == [4 * math.comb(m, 2), 1, 0]
    assert lf.power_coefficient([P61, 1, 1], m, m + 2, mod=P61) == math.comb(m, 2) % P61
    assert lf.product_coefficient([([2, 1], m), ([2, 3], -m)], 1) == -m
    assert lf.product_coefficient([([2, 1], m), ([2, 3], -m)], 1, mod=2**200) == -m % 2**200
    assert lf.product_coefficient([([2, 1], m), ([2, 1], -m)], [0, m]) == [1, 0]


def lucas(n, q, small):
    return math.prod(small(n // q**i % q) for i in range(n.bit_length())) % q


def trinomial(n):
    return sum(math.comb(n, 2 * k) * math.comb(2 * k, k) for k in range(n // 2 + 1))


def test_far_indices_mod_small_primes():
    rng = random.Random(1)
    for q in (2, 5, 13, 101):
        good = [d for d in range(q) if trinomial(d) % q]
        n = sum(rng.choice(good) * q**i for i in range(30))
        assert lf.power_coefficient([1, 1, 1], n, n, mod=q) == lucas(n, q, trinomial) != 0


def test_far_indices_mod_a_large_prime():
    q = 10**7 + 19
    n = 1234 + 77 * q + 300 * q**2
    expected = trinomial(1234) * trinomial(77) * trinomial(300) % q
    assert lf.power_coefficient([1, 1, 1], n, n, mod=q) == expected
    # Ljunggren: C(a q, b q) = C(a, b) mod q^3.
    assert lf.power_coefficient([1, 1], 90 * q**2, 31 * q**2, mod=q**2) == math.comb(90, 31) % q**2


def test_far_indices_mod_prime_powers():
    p, m, n = [2, 1, 3], 10**18 + 3, 10**18 - 11
    for mod in (2**64, 3**20 * 49):
        before = lf.power_coefficient(p, m, [n, n - 1, n - 2], mod=mod)
        after = lf.power_coefficient(p, m + 1, n, mod=mod)
        assert after == sum(c * x for c, x in zip(p, before, strict=True)) % mod != 0


def test_far_indices_of_rational_functions():
    n = 10**18
    assert lf.power_coefficient([1, -1], -3, n) == math.comb(n + 2, 2)
    assert lf.power_coefficient([1, -2], -2, range(n, n + 3), mod=P61) == [
        (k + 1) * pow(2, k, P61) % P61 for k in range(n, n + 3)
    ]
    factors = [([1, 1], 10**15), ([1, -1], -1)]
    assert lf.product_coefficient(factors, [n, 1], mod=P61) == [pow(2, 10**15, P61), 10**15 + 1]


def test_negative_powers_of_a_linear_base():
    n, k = 10**18 + 1, 3000
    assert lf.power_coefficient([1, 1], -k, n) == -math.comb(n + k - 1, k - 1)
    expected = 5 * math.comb(n + k - 1, k - 1) * pow(3, n, P61) * pow(2, -k - n, P61) % P61
    assert lf.product_coefficient([([2, -3], -k), (5, 1)], n, mod=P61) == expected


def test_non_unit_constant_term_at_a_far_index():
    q, m, n = 10**9 + 7, 10**7, 4 * 10**6
    binomial = lf.binomial(m, n, mod=q * q)
    # (q + X + X^2)^m = (X + X^2)^m + m q (X + X^2)^(m-1)
    expected = (binomial + m * q * lf.binomial(m - 1, n + 1, mod=q)) % (q * q)
    assert lf.power_coefficient([q, 1, 1], m, m + n, mod=q * q) == expected


def test_high_degree():
    rng = random.Random(2)
    p = [rng.randrange(1, P61) for _ in range(300)]
    full = flint.nmod_poly(p, P61) ** 41
    assert lf.power_coefficient(p, 41, [5000, 12000], mod=P61) == [
        int(full[5000]),
        int(full[12000]),
    ]
    assert lf.power_coefficient(p, 3, 500) == (flint.fmpz_poly(p) ** 3)[500]


def test_leading_coefficients(method):
    p = [5, -1, 0, 6]
    full = [*expand([(p, 9)], 28)[::-1], 0, 0]
    assert lf.leading_coefficients(p, 9, 30) == full
    assert lf.leading_coefficients(p, 9, 12, mod=3) == [c % 3 for c in full[:12]]
    assert lf.leading_coefficients(p, 9, 0) == []
    assert lf.leading_coefficients([0, 0, 1, 1], 10**50, 3)[2] == math.comb(10**50, 2)
    assert lf.leading_coefficients(0, 0, 2) == [1, 0]


@pytest.mark.parametrize("way", ["recurrence", "squaring"])
def test_one_modulus_for_each_index(way, prefer):
    prefer(way)
    p, indices = [6, 1, 1], [*range(50, 0, -1), 7, 200]
    moduli, values = [*range(1, 51), 7, P61], expand([(p, 30)], 201)
    expected = [values[n] % m for n, m in zip(indices, moduli, strict=True)]
    assert lf.power_coefficient(p, 30, indices, mod=moduli) == expected


@pytest.mark.parametrize("way", ["recurrence", "squaring", "digits", "table"])
def test_finite_fields(way, prefer):
    prefer(way)
    field = flint.fq_default_ctx(5, 2)
    t = field.gen()
    p = [t + 1, t, field(2)]
    assert lf.power_coefficient(p, 33, range(40)) == repeated(p, 33, 40)
    assert times(lf.power_coefficient(p, -3, range(12)), repeated(p, 3, 12), 12) == [1] + [0] * 11
    got = lf.power_coefficient(flint.nmod_poly([3, 1, 2], 9), 20, range(30))
    assert got == repeated([flint.nmod(c, 9) for c in (3, 1, 2)], 20, 30)
    assert all(isinstance(x, flint.nmod) for x in got)


@pytest.mark.parametrize("way", ["logarithm", "expanded", "reduced", "low powers"])
def test_quotients_in_a_finite_field(way, prefer):
    prefer(way)
    t = flint.fq_default_ctx(101, 2).gen()
    p, q = [t, 1, t + 2], [t + 3, 1]
    got = lf.product_coefficient([(p, 5), (q, -2)], range(20))
    assert times(got, repeated(q, 2, 20), 20) == repeated(p, 5, 20)


def test_polynomial_coefficients(method):
    t = flint.fmpz_poly([0, 1])
    p = [t + 1, 2, t]
    assert lf.power_coefficient(p, 6, range(14)) == repeated(p, 6, 14)
    legendre = lf.power_coefficient([t**0, -2 * t, 1], -HALF, 7)
    assert legendre == flint.fmpq_poly.legendre_p(7)
    assert lf.product_coefficient([([t, 1], 2), ([1, -4], -HALF)], 2) == 6 * t**2 + 4 * t + 1


def test_floats_and_balls(method):
    p = [0.3, -1.7, 0.1]
    for m in (40, -3):
        exact = expand([([Fraction(c) for c in p], m)], 60)
        assert lf.power_coefficient(p, m, [7, 59]) == [float(exact[7]), float(exact[59])]
    assert lf.power_coefficient([1j, 1, 2], 6, range(13)) == repeated([1j, 1, 2], 6, 13)
    assert lf.power_coefficient([1j, 1], -1, range(4)) == [-1j, 1, 1j, -1]
    assert lf.power_coefficient([1j, flint.arb(1) / 3, 1], 3, 1).contains(-1)
    ball = lf.power_coefficient([flint.arb(1) / 3, 1, 1], 20, 15)
    exact = expand([([Fraction(1, 3), 1, 1], 20)], 16)[15]
    assert ball.contains(flint.fmpq(exact.numerator, exact.denominator))
    assert ball.rel_accuracy_bits() > 30


def test_ball_around_zero_as_constant_term():
    p = [flint.arb(0, 1e-20), 1, 1]
    assert lf.power_coefficient(p, 10, 9).contains(0)
    assert lf.product_coefficient([(p, 1), ([1, -4], -HALF)], 3).contains(8)
    with lf.options(method="naive"), pytest.raises(lf.InputError, match="told from 0"):
        lf.power_coefficient(p, 10, 9)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lf.power_coefficient([0, 1], -1, 3), lf.UndefinedError, "power series"),
        (lambda: lf.power_coefficient([3, 1], -1, 3, mod=9), lf.UndefinedError, "residue"),
        (lambda: lf.power_coefficient([1, 1], HALF, 3, mod=2), lf.UndefinedError, "residue"),
        (
            lambda: lf.power_coefficient(flint.nmod_poly([3, 1], 9), -1, 3),
            lf.UndefinedError,
            "no inverse",
        ),
        (  # 1 + 2x + x^2 has this residue too, and its square root has the term x
            lambda: lf.power_coefficient(flint.nmod_poly([1, 0, 1], 2), HALF, 1),
            lf.UndefinedError,
            "no inverse",
        ),
        (
            lambda: lf.power_coefficient(flint.nmod_poly([6, 0, 7], 9), -4, [5, 7]),
            lf.UndefinedError,
            "no inverse",
        ),
        (
            lambda: lf.product_coefficient([([flint.nmod(0, 4), 1], 1), ([2], -1)], 0),
            lf.UndefinedError,
            "no inverse",
        ),
        (lambda: lf.power_coefficient([4, 1], HALF, 3), lf.InputError, "must be 1"),
        (lambda: lf.power_coefficient([1, 1], math.nan, 3), lf.InputError, "m must be finite"),
        (lambda: lf.power_coefficient([1, math.inf], 2, 3), lf.InputError, "finite"),
        (lambda: lf.power_coefficient([1, 1], 0.5, 3), TypeError, "m must be"),
        (lambda: lf.power_coefficient([1, 1], 2, 1, mod=0), lf.InputError, "mod"),
        (lambda: lf.product_coefficient([[1, 1, 1]], 2), lf.InputError, "pair"),
        (lambda: lf.leading_coefficients([1, 1], -1, 2), lf.InputError, "m must be at least 0"),
        (lambda: lf.leading_coefficients([1, 1], 1, -2), lf.InputError, "count"),
        (lambda: lf.leading_coefficients([1, 1], 1, 10**30), lf.LimitError, "memory"),
        (lambda: lf.power_coefficient([2, 1], 10**18, 1), lf.LimitError, "memory"),
        (lambda: lf.power_coefficient([1, 1, 1], 10**12, 10**12), lf.LimitError, "memory"),
        (lambda: lf.power_coefficient([1, -1, -1], -1, 10**18), lf.LimitError, "memory"),
        (lambda: lf.power_coefficient([1, 1], 10**400, 10**399), lf.LimitError, "limit"),
        (
            lambda: lf.power_coefficient([1, 1, 1], 10**30, 10**30, mod=2**127 - 1),
            lf.LimitError,
            "limit",
        ),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_residues_beside_a_pole_and_at_the_constant_term():
    p = flint.nmod_poly([1, 1], 4)
    assert lf.product_coefficient([("1/x", 2), (p, 3)], [-2, -1, 1]) == [1, 3, 1]
    assert lf.product_coefficient([(p, HALF), ([3, 1], 1)], [-1, 0]) == [0, 3]


def test_progress_rises_to_one():
    seen = []
    with lf.options(progress=seen.append):
        lf.power_coefficient([1, 1, 1], 10**8, 10**8, mod=P61 * 6)
    assert seen == sorted(seen)
    assert seen[0] < 0.5 < seen[-1] == 1


@pytest.mark.parametrize(
    "factors",
    [
        [([1, 1, 0, 0, 0, 1], 14)],
        [([2, 0, 0, -5, 0, 0, 0, Fraction(1, 5)], -9)],
        [([1, 0, 3, 0, 0, 2], 10**30 + 1)],
        [([1, 0, 0, 0, 0, 6, -1], Fraction(-2, 17)), ([5], -3)],
    ],
)
def test_trinomials(factors, prefer, backend):
    prefer("trinomial")
    check(factors, [44, 0, 7, 33], [None, P61, 2**127 - 1, 41, 7**2 * 13])


def test_a_far_coefficient_of_a_sparse_power():
    m, n = 1000, 400_300
    terms = [math.comb(m, j) * math.comb(m - j, n - 1000 * j) for j in range(n // 1000 + 1)]
    with lf.options(max_time=10):
        far = lf.power_coefficient(
            "1 + x + x^1000", 10**9, [10**8 - 1000, 10**8 - 1, 10**8], mod=P61
        )
        assert lf.power_coefficient("1 + x + x^1000", m, n) == sum(terms)
        assert lf.power_coefficient("1 + x + x^1000", m, n, mod=P61) == sum(terms) % P61
        assert lf.power_coefficient("1 + x + x^1000", 10**9 + 1, 10**8, mod=P61) == sum(far) % P61


def test_a_hopeless_exact_coefficient_of_a_long_base():
    with pytest.raises(lf.LimitError, match=r"the coefficient of X\^1000000000 "):
        lf.power_coefficient("1 + x + x^2 + x^200", 10**9, 10**9)
