"""The obvious way to ask reaches the fast route, and gets the definition's value."""

import math
from fractions import Fraction
from itertools import accumulate

import pytest
from flint import fmpq, fmpq_poly, fmpz
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, residue, value_at

import linrec_flint as lf
from linrec_flint._number_theory.binomials import residues

P = 2**61 - 1
PRIMES = [p for p in range(2, 400) if all(p % d for d in range(2, p))]


@pytest.mark.parametrize("exponent", [1, 2, 4])
def test_a_sweep_of_binomials(exponent, prefer):
    runs = prefer(residues, residues._by_sweep)
    for top, bottom in [(2, 1), (3, 1), (5, 2)]:
        n, k = [top * p - 1 for p in PRIMES], [bottom * p - 1 for p in PRIMES]
        moduli = [p**exponent for p in PRIMES]
        expected = [math.comb(*pair) % m for *pair, m in zip(n, k, moduli, strict=True)]
        assert lf.binomial(n, k, mod=moduli) == expected
    assert len(runs) == 3


@given(st.lists(st.tuples(st.integers(0, 90), st.integers(0, 90), st.sampled_from(MODULI))))
def test_binomials_with_any_moduli(cases):
    n, k, moduli = map(list, zip((1, 1, 2), *cases, strict=True))
    assert lf.binomial(n, k, mod=moduli)[1:] == [math.comb(a, b) % m for a, b, m in cases]


@pytest.mark.parametrize("only_primes", [True, False])
def test_the_wolstenholme_search_is_one_sweep_for_primes_alone(only_primes):
    """A composite shares too long a part with the factorials for a sweep to carry."""
    moduli = [m for m in range(10**4 + 1, 10**5, 2) if bool(fmpz(m).is_prime()) == only_primes]
    estimate = lf.estimate(
        lf.binomial,
        [2 * m - 1 for m in moduli],
        [m - 1 for m in moduli],
        mod=[m**4 for m in moduli],
    )
    assert ("sweep" in estimate.route) == only_primes


def test_a_naive_row_of_binomials_does_not_step_up_to_its_top():
    n, ks = 10**18, range(94, 107)
    with lf.options(method="naive"):
        assert lf.binomial(n, ks, mod=81) == [math.comb(n, k) % 81 for k in ks]


def test_a_constant_interval_product_is_a_power():
    matrix = [[(3 * i + j) % 7 for j in range(8)] for i in range(8)]
    intervals = lf.estimate(lf.interval_products, matrix, [(5, 10**18 + 5)], mod=P)
    assert intervals.route == lf.estimate(lf.matrix_factorial, matrix, 10**18, mod=P).route


@pytest.mark.parametrize("m", [None, 1, 2, 720720, P, 2**64])
@pytest.mark.parametrize("count", [3, 4, 5, 60])
def test_many_factors_of_one_exponent(count, m):
    ways = [1] + [0] * 70
    for part in range(1, count + 1):
        for i in range(part, 71):
            ways[i] += ways[i - part]
    factors = [(f"1 - x^{part}", -1) for part in range(1, count + 1)]
    expected = [x % m if m else x for x in ways]
    assert lf.product_coefficient(factors, range(71), mod=m) == expected


@pytest.mark.parametrize("m", [None, 2, 720720, P])
@pytest.mark.parametrize("degree", [7, 8, 40])
def test_a_forcing_of_high_degree(degree, m, method):
    r = lf.Recurrence(f"a(n) = a(n-1) + n^{degree}", [0])
    sums = [x % m if m else x for x in accumulate(n**degree for n in range(200))]
    for indices in (range(degree), range(degree + 3), [199]):
        assert r.term(indices, mod=m) == [sums[n] for n in indices]


def test_a_forcing_of_degree_3000_is_stepped():
    r = lf.Recurrence("a(n) = a(n-1) + n^3000", [0])
    assert lf.estimate(r.term, range(1000), mod=P).seconds < 0.5
    assert r.term(999, mod=P) == sum(pow(n, 3000, P) for n in range(1000)) % P


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=4).filter(any), st.sampled_from([None, P]))
def test_a_hypergeometric_term_times_a_polynomial(weight, m):
    text = " + ".join(f"({c})*n^{i}" for i, c in enumerate(weight))
    r = lf.Recurrence("(n+1) a(n) = (4n-2) a(n-1)", [1]) * lf.Recurrence(f"a(n) = {text}")
    terms = [math.comb(2 * n, n) // (n + 1) * value_at(weight, n) for n in range(30)]
    total = sum(Fraction(x, 7**n) for n, x in enumerate(terms))
    assert r.order == 1
    assert lf.Recurrence(str(r))[0:30] == terms
    assert r.partial_sum(30, Fraction(1, 7), mod=m) == (residue(total, m) if m else total)


def test_two_hypergeometric_terms_multiply_to_one():
    r = lf.hypergeometric([Fraction(1, 2)], []) * lf.Recurrence("a(n) = 2^n/(n+1)")
    assert r.order == 1
    assert r[0:9] == [Fraction(math.comb(2 * n, n), 2**n * (n + 1)) for n in range(9)]


@pytest.mark.parametrize("x", [-1, 0, 1])
@pytest.mark.parametrize("m", [None, P, 7**3])
@pytest.mark.parametrize(
    ("family", "parameters", "step"),
    [
        (lf.legendre, (), lambda j: (j + 1, 2 * j + 1, 0, j)),
        (lf.gegenbauer, (3,), lambda j: (j + 1, 2 * j + 6, 0, j + 5)),
        (lf.chebyshev_u, (), lambda j: (1, 2, 0, 1)),
        (lf.hermite, (), lambda j: (1, 2, 0, 2 * j)),
        (lf.jacobi, (0, 0), lambda j: (j + 1, 2 * j + 1, 0, j)),
    ],
)
def test_orthogonal_polynomials_at_special_points(family, parameters, step, x, m):
    values = [0, Fraction(1)]
    for j in range(20):
        q, a, b, c = step(j)
        values.append(((a * x + b) * values[-1] - c * values[-2]) / q)
    expected = [residue(v, m) if m else v for v in values[1:]]
    assert family(range(21), *parameters, x, mod=m) == expected
    assert family(range(1, 21, 2), *parameters, x, mod=m) == expected[1::2]


def test_special_points_need_no_steps():
    assert lf.legendre([10**18, 10**18 + 1], -1) == [1, -1]
    assert lf.legendre(10**18, 1) == 1
    assert lf.hermite(10**18 + 1, 0) == 0
    assert lf.gegenbauer(10**18, 2, 1) == math.comb(10**18 + 3, 3)


def choose(top, k):
    return math.prod(((top - fmpq(i)) / (i + 1) for i in range(k)), start=fmpq(1))


def jacobi_term(n, k, x, alpha=0, beta=0):
    powers = ((x - 1) / 2) ** k * ((x + 1) / 2) ** (n - k)
    return choose(n + alpha, n - k) * choose(n + beta, k) * powers


def laguerre_term(n, k, x, alpha):
    return choose(n + alpha, n - k) * (-x) ** k / math.factorial(k)


def hermite_term(n, k, x):
    return (-1) ** k * math.perm(n, 2 * k) * (2 * x) ** max(0, n - 2 * k) / math.factorial(k)


def bessel_term(n, k, x):
    return math.perm(n + k, 2 * k) * (x / 2) ** k / math.factorial(k)


@pytest.mark.parametrize("monic", [False, True])
@pytest.mark.parametrize("x", [fmpq_poly([0, 1]), fmpq_poly([1, 0, 6], 2)], ids=str)
@pytest.mark.parametrize(
    ("family", "parameters", "term"),
    [
        (lf.legendre, (), jacobi_term),
        (lf.hermite, (), hermite_term),
        (lf.bessel_polynomial, (), bessel_term),
        (lf.laguerre, (-3,), laguerre_term),
        (lf.jacobi, (fmpq(1, 3), -4), jacobi_term),
    ],
)
def test_an_exact_polynomial_comes_term_by_term(family, parameters, term, x, monic):
    for n in (80, 81):
        assert "term by term" in lf.estimate(family, n, *parameters, x, monic=monic).route
        expected = sum(term(n, k, x, *parameters) for k in range(n + 1))
        if monic:
            expected *= x[x.degree()] ** n / expected[expected.degree()]
        assert family(n, *parameters, x, monic=monic) == expected
