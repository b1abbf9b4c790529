"""The ten families against their explicit sums, which use no recurrence."""

import math
from fractions import Fraction as F

import flint
import mpmath
import oracles
import pytest
import sympy
from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly, nmod
from hypothesis import given
from hypothesis import strategies as st

import linrec_flint as lf

X = fmpq_poly([0, 1])


def q(x):
    return fmpq(*F(x).as_integer_ratio())


def plain(x):
    return F(int(x.p), int(x.q))


def choose(a, k):
    return math.prod(((a - i) / (i + 1) for i in range(k)), start=fmpq(1))


def total(terms):
    return sum(terms, fmpq_poly())


def jacobi(n, a, b):
    u, v = (X - 1) / 2, (X + 1) / 2
    return total(
        choose(a + n, n - s) * choose(b + n, s) * u**s * v ** (n - s) for s in range(n + 1)
    )


def gegenbauer(n, lam):
    return total(
        choose(-lam, n - k) * math.comb(n - k, k) * (-2 * X) ** (n - 2 * k)
        for k in range(n // 2 + 1)
    )


def matchings(n, x, weight):
    return total(
        math.comb(n, 2 * k) * math.prod(range(1, 2 * k, 2)) * weight**k * x ** (n - 2 * k)
        for k in range(n // 2 + 1)
    )


SUMS = {
    "legendre": lambda n: jacobi(n, q(0), q(0)),
    "chebyshev_t": lambda n: total(
        math.comb(n, 2 * k) * (X**2 - 1) ** k * X ** (n - 2 * k) for k in range(n // 2 + 1)
    ),
    "chebyshev_u": lambda n: gegenbauer(n, q(1)),
    "hermite": lambda n: matchings(n, 2 * X, -2),
    "hermite_e": lambda n: matchings(n, X, -1),
    "laguerre": lambda n, a: total(
        choose(a + n, n - k) * (-X) ** k / math.factorial(k) for k in range(n + 1)
    ),
    "gegenbauer": gegenbauer,
    "jacobi": jacobi,
    "bessel_polynomial": lambda n: total(
        math.comb(n, k) * math.perm(n + k, k) * (X / 2) ** k for k in range(n + 1)
    ),
}
PARAMETERS = {"laguerre": [F(2, 3)], "gegenbauer": [F(5, 4)], "jacobi": [F(1, 3), 2]}
every_family = pytest.mark.parametrize("name", SUMS)
small_fractions = st.fractions(-6, 4, max_denominator=2)


def polynomial(name, n, parameters=None, monic=False):
    """None where the monic form does not exist."""
    p = SUMS[name](n, *map(q, PARAMETERS.get(name, []) if parameters is None else parameters))
    if not monic:
        return p
    return p / p[n] if p[n] else None


def value(name, n, x, parameters=None, monic=False):
    p = polynomial(name, n, parameters, monic)
    return None if p is None else plain(p(q(x)))


def call(name, n, x, parameters=None, **options):
    parameters = PARAMETERS.get(name, []) if parameters is None else parameters
    return getattr(lf, name)(n, *parameters, x, **options)


def or_none(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except lf.UndefinedError:
        return None


def holds(ball, exact):
    with flint.ctx.workprec(4000):
        return ball.overlaps(arb(q(exact)))


@every_family
@pytest.mark.parametrize("monic", [False, True])
def test_exact_values_and_polynomials(name, monic, method):
    degrees = [7, 0, 1, 2, 40, 7, 3]
    polynomials = [polynomial(name, n, monic=monic) for n in degrees]
    assert call(name, degrees, X, monic=monic) == polynomials
    for x in (F(-3, 7), 0, 1, 5):
        assert call(name, degrees, x, monic=monic) == [plain(p(q(x))) for p in polynomials]
    assert call(name, [], 2, monic=monic) == []
    assert call(name, 1, 2, monic=monic) == value(name, 1, 2, monic=monic)


def test_result_types():
    assert type(lf.legendre(4, 3)) is int
    assert type(lf.legendre(0, 0.5)) is float
    assert type(lf.chebyshev_t(0, 1j)) is complex
    assert type(lf.hermite(4, fmpz_poly([0, 1]))) is fmpz_poly
    assert type(lf.legendre(4, fmpz_poly([0, 1]))) is fmpq_poly
    assert lf.legendre(4, sympy.Symbol("x")) == lf.legendre(4, "x") == fmpq_poly.legendre_p(4)
    assert lf.legendre(2, "1/3") == F(-1, 3)
    assert lf.legendre(300, X**2 + 1) == fmpq_poly.legendre_p(300)(X**2 + 1)


def test_polynomials_in_a_parameter():
    for a in (-3, 0, F(1, 2)):
        assert plain(lf.laguerre(5, X, 2)(q(a))) == value("laguerre", 5, 2, [a])
        assert plain(lf.jacobi(6, X, -1, 2)(q(a))) == value("jacobi", 6, 2, [a, -1])
        assert plain(lf.jacobi(6, X, -4 - X, 2)(q(a))) == value("jacobi", 6, 2, [a, -4 - a])
    with pytest.raises(lf.UndefinedError):
        lf.jacobi(3, X, 0, 2, monic=True)


@every_family
def test_residues_on_every_backend(name, backend, method):
    degrees, modulus = [45, 0, 1, 17], 2**61 - 1
    expected = [oracles.residue(value(name, n, F(3, 5)), modulus) for n in degrees]
    assert call(name, degrees, F(3, 5), mod=modulus) == expected


@every_family
@pytest.mark.parametrize("monic", [False, True])
def test_residues_past_the_characteristic(name, monic):
    for n in (0, 1, 2, 7, 26):
        exact = value(name, n, 15, monic=monic)
        for modulus in (1, 2, 5, 7**3, 720720, 2**32, 2**64, 2**64 + 13):
            got = or_none(call, name, n, 15, mod=modulus, monic=monic)
            assert got == oracles.residue(exact, modulus), (n, modulus)


@pytest.mark.parametrize("modulus", oracles.MODULI)
def test_awkward_moduli(modulus):
    for name, parameters in ("legendre", []), ("chebyshev_t", []), ("jacobi", [-9, 3]):
        expected = value(name, 60, 7, parameters) % modulus
        assert call(name, 60, 7, parameters, mod=modulus) == expected


def test_a_modulus_for_each_degree():
    degrees, moduli = [9, 0, 4, 12, 6, 3], [7, 1, 9, 101, 5, 2**64]
    for name, parameters in ("legendre", []), ("chebyshev_u", []), ("jacobi", [-9, 3]):
        expected = [value(name, n, 3, parameters) % m for n, m in zip(degrees, moduli, strict=True)]
        assert call(name, degrees, 3, parameters, mod=moduli) == expected


@pytest.mark.parametrize("prime", [3, 101, 1009])
def test_schur_congruence_far_past_the_prime(prime):
    """P_n is the product of the polynomials at the digits of n, mod an odd prime."""
    small = [int(fmpq_poly.legendre_p(d)(5)) for d in range(prime)]
    for n in (10**18 + 7, prime**9 * 2 + prime**4 + 1):
        expected = math.prod(small[n // prime**i % prime] for i in range(40)) % prime
        assert lf.legendre(n, 5, mod=prime) == expected
        assert lf.legendre([n, n], 5, mod=[7, prime])[1] == expected


@pytest.mark.parametrize("modulus", [2**5, 7, 3**4 * 11, 7 * (2**61 - 1)])
def test_digits_agree_with_the_exact_value(modulus):
    cases = [("legendre", []), ("gegenbauer", [F(2, 5)]), ("gegenbauer", [0])]
    cases += [("jacobi", [F(1, 5), 2]), ("jacobi", [-2101, -7])]
    for name, parameters in cases:
        for x in (1, 4, F(3, 5)):
            expected = oracles.residue(call(name, 2101, x, parameters), modulus)
            assert or_none(call, name, 2101, x, parameters, mod=modulus) == expected


@pytest.mark.parametrize("modulus", [8, 7, 3**2])
def test_monic_digits_agree_with_the_exact_value(modulus):
    cases = [("legendre", []), ("gegenbauer", [F(2, 5)]), ("gegenbauer", [F(-1001, 2)])]
    cases += [("gegenbauer", [-3]), ("jacobi", [F(1, 5), 2])]
    for name, parameters in cases:
        for n, x in ((1001, 3), (7**4, F(4, 3))):
            expected = oracles.residue(call(name, n, x, parameters, monic=True), modulus)
            assert or_none(call, name, n, x, parameters, mod=modulus, monic=True) == expected


def test_monic_far_past_the_prime():
    """The leading coefficient C(2n, n) / 2^n splits into digits too, by Lucas's theorem."""
    expected = value("legendre", 5, 3, monic=True) * value("legendre", 2, 3, monic=True)
    assert lf.legendre(2 * 101**9 + 5, 3, mod=101, monic=True) == oracles.residue(expected, 101)
    with pytest.raises(lf.UndefinedError, match="no residue mod 101"):
        lf.legendre(10**18, 3, mod=101, monic=True)


def test_gegenbauer_at_a_small_whole_parameter():
    n, m = 10**30, 2**127 - 1
    assert lf.gegenbauer(n, 1, 3, mod=m) == lf.chebyshev_u(n, 3, mod=m)
    assert lf.gegenbauer(n, 2, 1, mod=m) == math.comb(n + 3, 3) % m
    assert lf.gegenbauer(n, -5, 3, mod=m) == 0


def test_monic_legendre_from_flint():
    exact = lf.legendre(3000, F(3, 8), monic=True)
    ball = lf.legendre(3000, 0.375, monic=True, digits=20)
    assert holds(ball, exact)
    assert ball.rel_accuracy_bits() > 66


def test_digits_in_a_finite_field():
    z = flint.fq_default_ctx(7, 3).gen()
    small = [in_field(polynomial("legendre", d), z) for d in range(7)]
    expected = [small[2] ** 7**20 * small[5] ** 49 * small[d] for d in (3, 1)]
    degrees = [2 * 7**20 + 5 * 49 + d for d in (3, 1)]
    assert lf.legendre(degrees, z) == lf.jacobi(degrees, 0, 0, z) == expected


def test_chebyshev_polynomials_compose():
    m, n, modulus = 10**30 + 1, 10**40 + 3, 2**64
    inner = lf.chebyshev_t(n, 12345, mod=modulus)
    assert lf.chebyshev_t(m, inner, mod=modulus) == lf.chebyshev_t(m * n, 12345, mod=modulus)
    assert lf.chebyshev_t(10**30 + 2, 0.5) == 1.0
    with mpmath.workdps(80):
        assert lf.chebyshev_t(10**40, 0.3) == float(mpmath.cos(10**40 * mpmath.acos(0.3)))


def in_field(p, x):
    return sum((x**i * int(c.p) / int(c.q) for i, c in enumerate(p.coeffs())), 0 * x)


FIELD_POINTS = [nmod(3, 7), flint.fmpz_mod_ctx(49)(10), flint.fq_default_ctx(7, 3).gen() + 2]


@every_family
@pytest.mark.parametrize("x", FIELD_POINTS, ids=lambda x: type(x).__name__)
@pytest.mark.parametrize("monic", [False, True])
def test_finite_rings_past_the_characteristic(name, x, monic):
    for n in (0, 3, 4, 7, 23):
        p = polynomial(name, n, monic=monic)
        if p.denom() % 7 == 0 or (monic and polynomial(name, n)[n].p % 7 == 0):
            with pytest.raises(lf.UndefinedError):
                call(name, n, x, monic=monic)
        else:
            got = call(name, n, x, monic=monic)
            assert type(got) is type(x)
            assert got == in_field(p, x), n


def test_parameters_in_a_finite_field():
    for a, b in (3, 4), (5, 0), (6, 6), (2, 2):  # the recurrence divides by 7 before degree 7
        expected = [int(value("jacobi", n, 3, [a, b])) for n in range(7)]
        assert lf.jacobi(range(7), nmod(a, 7), nmod(b, 7), 3) == expected
    for parameters in [nmod(3, 7), 4], [nmod(3, 7), -10]:  # now the lift would matter
        with pytest.raises(lf.UndefinedError):
            lf.jacobi(7, *parameters, 3)
    with pytest.raises(lf.UndefinedError):
        lf.jacobi(1, 1, 0, nmod(1, 2))  # (3x + 1)/2


@given(small_fractions, small_fractions, st.booleans(), st.sampled_from([None, 9, 2**61 - 1]))
def test_jacobi_at_any_parameters(a, b, monic, modulus):
    exact = [value("jacobi", n, F(2, 5), [a, b], monic) for n in range(14)]
    if modulus:
        exact = [None if x is None else oracles.residue(x, modulus) for x in exact]
    options = {"mod": modulus, "monic": monic}
    assert [or_none(lf.jacobi, n, a, b, F(2, 5), **options) for n in range(14)] == exact
    degrees = [n for n in range(14) if exact[n] is not None] * 10
    assert lf.jacobi(degrees, a, b, F(2, 5), **options) == [exact[n] for n in degrees]


@pytest.mark.parametrize("m", range(9))
def test_degenerate_parameters(m, method):
    cases = [("jacobi", [F(1, 4), -m - F(1, 4)]), ("jacobi", [-m, 0])]
    for name, parameters in [*cases, ("laguerre", [-m]), ("gegenbauer", [F(-m, 2)])]:
        polynomials = [polynomial(name, n, parameters) for n in range(12)]
        assert call(name, range(12), X, parameters) == polynomials
        floats = [float(plain(p(q(0.3)))) for p in polynomials]
        assert call(name, range(12), 0.3, parameters) == floats


def test_a_far_degenerate_jacobi():
    """For beta = 0, P_n^(-k, 0)(x) = ((x-1)/2)^k P_(n-k)^(k, 0)(x)."""
    k, n, modulus = 10**7, 10**7 + 500, 2**61 - 1
    expected = pow(2, k, modulus) * lf.jacobi(n - k, k, 0, 5) % modulus
    assert lf.jacobi(n, -k, 0, 5, mod=modulus) == expected


def test_monic_gegenbauer_is_the_limit():
    assert lf.gegenbauer(range(6), 0, X, monic=True) == lf.chebyshev_t(range(6), X, monic=True)
    lam = sympy.Symbol("lam")
    for n in range(7):
        monic = sympy.gegenbauer(n, lam, 3) * sympy.factorial(n) / (2**n * sympy.rf(lam, n))
        for point in (-2, F(-3, 2)):
            limit = sympy.cancel(sympy.expand_func(monic)).subs(lam, point)
            expected = F(limit.p, limit.q) if limit.is_finite else None
            assert or_none(lf.gegenbauer, n, point, 3, monic=True) == expected


@pytest.mark.parametrize("m", [0, 1, 2, 3, 6])
def test_balls_around_degenerate_parameters(m):
    third = arb(1) / 3
    balls = lf.jacobi(range(10), third, -m - third, F(1, 2))
    for n, ball in enumerate(balls):
        assert holds(ball, value("jacobi", n, F(1, 2), [F(1, 3), -m - F(1, 3)]))
        assert ball.rad() < 1e-8
    monic = lf.jacobi(9, third, -m - third, F(1, 2), monic=True)
    assert holds(monic, value("jacobi", 9, F(1, 2), [F(1, 3), -m - F(1, 3)], True))
    for radius in (1.5, 1e30):
        assert holds(lf.jacobi(9, arb(-m - 2, radius), 0, 2), value("jacobi", 9, 2, [-m - 3, 0]))


@every_family
@pytest.mark.parametrize("monic", [False, True])
def test_nearest_floats_and_digits(name, monic, method):
    p = polynomial(name, 70, monic=monic)
    for x in (0.3, -0.999999, 1.0, 0.0, 7.5):
        exact = plain(p(q(x)))
        assert call(name, 70, x, monic=monic) == float(exact)
        ball = call(name, 70, x, monic=monic, digits=60)
        assert holds(ball, exact)
        assert ball.rel_accuracy_bits() >= 200
    with flint.ctx.workprec(3000):
        z = flint.acb_poly(p)(acb(0.3, -1.25))
    assert call(name, 70, 0.3 - 1.25j, monic=monic) == complex(z)
    assert call(name, 70, acb(0.3, -1.25), monic=monic).overlaps(z)
    assert call(name, 70, 0.3 - 1.25j, monic=monic, digits=40).overlaps(z)


def test_complex_parameters_meet_a_ball():
    with mpmath.workdps(40):
        expected = complex(mpmath.jacobi(9, 0.5 + 1j, 2, mpmath.mpf(1) / 3))
    assert lf.jacobi(9, 0.5 + 1j, 2, F(1, 3)) == expected
    assert complex(lf.jacobi(9, 0.5 + 1j, 2, arb(1) / 3)) == pytest.approx(expected)


def test_a_recessive_solution_and_an_exact_zero():
    """For alpha = -k, Laguerre's polynomial has a root of order k at 0."""
    x = F(1, 1024)
    assert lf.laguerre(200, -50, float(x)) == float(value("laguerre", 200, x, [-50]))
    assert lf.legendre(10**9 + 1, 0.0) == lf.chebyshev_u(3 * 10**9 + 2, 0.5) == 0.0
    zero = lf.hermite_e(2, 1, digits=30)
    assert zero.contains(0)
    assert zero.rad() < 1e-30


@pytest.mark.parametrize("x", [0.3, -1.0, 1 - 2**-40, 1e-300, F(1, 3)])
def test_flints_legendre_agrees_with_the_tree(x):
    quick = lf.legendre([2001, 5000], x, digits=30)
    with lf.options(method="strassen"):
        slow = lf.legendre([2001, 5000], x, digits=30)
    assert all(
        a.overlaps(b) and a.rel_accuracy_bits() > 99 for a, b in zip(quick, slow, strict=True)
    )


def test_an_inexact_point_keeps_its_digits():
    for name in ("jacobi", "chebyshev_t", "hermite"):
        ball = call(name, 3000, arb(1) / 3)
        assert ball.overlaps(call(name, 3000, F(1, 3), digits=30))
        assert ball.rel_accuracy_bits() > 20, name


@pytest.mark.parametrize("name", ["chebyshev_t", "chebyshev_u"])
@pytest.mark.parametrize("monic", [False, True])
def test_chebyshev_at_an_inexact_point(name, monic):
    for x, exact in (arb(1) / 3, F(1, 3)), (arb(-4) / 3, F(-4, 3)), (acb(1, arb(2, 1e-20)), 1 + 2j):
        ball = call(name, 10**9, x, monic=monic)
        assert ball.overlaps(call(name, 10**9, exact, monic=monic, digits=30))
        assert ball.rel_accuracy_bits() > 15
    assert holds(call(name, 9, arb(1, 1e-20), monic=monic), value(name, 9, 1, monic=monic))


def test_three_term_gives_the_classical_families(method):
    legendre, degrees = ("(2n+1)/(n+1)", 0, "n/(n+1)"), range(12)
    for x, options in (X, {}), (0.3, {"monic": True}), (3, {"mod": 49}):
        assert lf.three_term(degrees, *legendre, x, **options) == lf.legendre(degrees, x, **options)
    laguerre = "-1/(n+1)", "(2n+3)/(n+1)", sympy.sympify("(n+2)/(n+1)")
    assert lf.three_term(9, *laguerre, 5) == value("laguerre", 9, 5, [2])
    assert lf.three_term(9, 1, 0, [0, 1], 5) == value("hermite_e", 9, 5)
    assert lf.three_term(9, 1, 0, 0.25, 5) == float(value("chebyshev_u", 9, 5, monic=True))
    assert lf.three_term(30, 1, 0, -1, nmod(1, 1000)) == 269  # Fibonacci's 1346269
    assert lf.three_term(5, 2, 1, 0, 1) == 3**5


def test_three_term_at_poles():
    assert lf.three_term(2, 1, 0, "1/n", 3) == 8  # C(0) is never used
    assert lf.three_term(2, "n/n", 0, 1, 3) == 8
    assert lf.three_term(4, 1, "1/(n-4)", 0, 0) == F(1, 24)
    with pytest.raises(lf.UndefinedError, match="pole at n = 4"):
        lf.three_term([2, 9], 1, "1/(n-4)", 0, 0)
    with pytest.raises(lf.UndefinedError, match="pole at n = 0"):
        lf.three_term(1, "1/n", 0, 1, 2)
    with pytest.raises(lf.UndefinedError, match="monic"):
        lf.three_term(5, "n-2", 0, 1, 2, monic=True)


@pytest.mark.parametrize(
    ("job", "error", "words"),
    [
        (lambda: lf.legendre(-1, 2), lf.InputError, "n must be at least 0"),
        (lambda: lf.legendre(3, math.nan), lf.InputError, "x must be finite"),
        (lambda: lf.jacobi(3, 1, math.inf, 2), lf.InputError, "beta must be finite"),
        (lambda: lf.legendre(3, 2, mod=7, digits=5), lf.InputError, "exclude each other"),
        (lambda: lf.legendre(3, 2, monic="yes"), lf.InputError, "monic"),
        (lambda: lf.legendre(3, [[1, 2]]), TypeError, r"x\[0\] must be a number"),
        (lambda: lf.laguerre(3, nmod(1, 5), nmod(1, 7)), lf.InputError, "mixed rings"),
        (lambda: lf.three_term(3, "2^n", 0, 1, 1), lf.InputError, "exponent"),
        (lambda: lf.hermite(1000, 0.3), OverflowError, "digits="),
        (lambda: lf.chebyshev_t(10**400, 3.0), OverflowError, "digits="),
        (lambda: lf.legendre(10**15, 3), lf.LimitError, "max_memory"),
        (lambda: lf.legendre(10**7, X), lf.LimitError, "max_memory"),
        (lambda: lf.chebyshev_t(10**15, 3), lf.LimitError, "max_memory"),
        (lambda: lf.jacobi(10**15, 1, 2, 0.3), lf.LimitError, "max_time"),
        (lambda: lf.laguerre(7, 0, 3, mod=7), lf.UndefinedError, "residue"),
        (lambda: lf.chebyshev_t(5, 2, mod=8, monic=True), lf.UndefinedError, "index 5"),
        (lambda: lf.jacobi(3, -2, -2, 1, monic=True), lf.UndefinedError, "monic"),
    ],
)
def test_errors_name_their_cause(job, error, words):
    with pytest.raises(error, match=words):
        job()
