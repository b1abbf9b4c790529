"""Polynomials mod m as ring elements, against exact polynomials from plain loops."""

import math
import pickle
import random
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_poly, fmpz_mod_poly, fmpz_mod_poly_ctx, fmpz_poly, nmod, nmod_poly
from oracles import MODULI, multiply, residue, value_at

import linrec_flint as lf
from linrec_flint._engine import polynomial_residues
from linrec_flint._engine.trees import modular_polynomials, plan_modular_polynomials
from linrec_flint._orthogonal import values as orthogonal_values

X = fmpq_poly([0, 1])
ONE = X**0
FEW_MODULI = [1, 2, 9, 720720, 998244353, 2**64 - 1, 2**64, 2**127 - 1]


def reduced(p, mod):
    """The coefficients of the residue of a polynomial, or None if it has none."""
    found = [residue(Fraction(int(c.p), int(c.q)), mod) for c in (ONE * p).coeffs()]
    while found and found[-1] == 0:
        found.pop()
    return None if None in found else found


def listed(result, mod):
    if result is None:
        return None
    assert type(result) is (nmod_poly if mod < 2**64 else fmpz_mod_poly)
    assert result.modulus() == mod
    return [int(c) for c in result.coeffs()]


def all_values(call, *args, **kwargs):
    try:
        return call(*args, **kwargs)
    except lf.UndefinedError as error:
        return error.values


@pytest.fixture
def tree(prefer, monkeypatch):
    monkeypatch.setattr(modular_polynomials, "_LEAF_ENTRIES", 200)
    monkeypatch.setattr(modular_polynomials, "_DOUBLED_STEPS", 3)
    runs = prefer(polynomial_residues, plan_modular_polynomials)
    yield
    assert runs


def test_stirling_numbers(backend, tree):
    exact = math.prod(X + i for i in range(230))
    for mod in MODULI:
        assert listed(lf.rising_factorial("x", 230, mod=mod), mod) == reduced(exact, mod)


@pytest.mark.parametrize("mod", [29, 31, 37, 2**127 - 1])
def test_doubling_by_a_shift(mod, tree):
    for x in (X / 3 + 5, 31 * X, -2 * X):
        got = lf.interval_products([[[x, 7]]], [(-9, 21), (0, 17), (3, 3)], mod=mod)
        for [[p]], steps in zip(got, (range(-8, 22), range(1, 18), ()), strict=True):
            assert listed(p, mod) == reduced(math.prod(x + 7 * n for n in steps), mod)
        exact = math.prod(x + i for i in range(30))
        assert listed(lf.rising_factorial(x, 30, mod=mod), mod) == reduced(exact, mod)


def test_random_matrices(method, tree):
    rng = random.Random(5)
    for mod in FEW_MODULI * 2:
        size, scale = rng.randint(1, 3), fmpq(1, rng.choice([1, 1, 2, 11]))

        def entry(scale=scale):
            return fmpq_poly([rng.randint(-9, 9) for _ in range(rng.randint(0, 3))]) * scale

        A = [[[entry(), entry()] for _ in range(size)] for _ in range(size)]
        A = A if rng.random() < 0.7 else [[p[:1] for p in row] for row in A]
        A[0][0][0] += X**3
        vector, states = [entry() for _ in range(size)], []
        state = [[x] for x in vector]
        for n in range(1, 25):
            states.append([reduced(x, mod) for [x] in state])
            state = multiply([[value_at(p, n) for p in row] for row in A], state)
        indices = [23, 0, 1, 7, 23]
        got = all_values(lf.matrix_factorial, A, indices, vector=vector, mod=mod)
        for n, column in zip(indices, got, strict=True):
            expected = None if None in states[n] else states[n]
            assert (column and [listed(x, mod) for x in column]) == expected, (A, vector, n, mod)


def test_intervals_and_a_modulus_for_each(tree):
    pairs, moduli = [(-3, 4), (2, 2), (5, 30), (1, 9)], [7, 7, 2**70, 12]
    got = lf.interval_products([[[X, 1]]], pairs, mod=moduli)
    for (a, b), mod, [[p]] in zip(pairs, moduli, got, strict=True):
        assert listed(p, mod) == reduced(math.prod(X + n for n in range(a + 1, b + 1)), mod)
    got = lf.rising_factorial(X, [5, 2, 5, 3], mod=moduli)
    for n, mod, p in zip([5, 2, 5, 3], moduli, got, strict=True):
        assert listed(p, mod) == reduced(math.prod(X + i for i in range(n)), mod)


FAMILIES = [
    (lf.legendre, ()),
    (lf.chebyshev_t, ()),
    (lf.chebyshev_u, ()),
    (lf.hermite, ()),
    (lf.hermite_e, ()),
    (lf.bessel_polynomial, ()),
    (lf.laguerre, (-3,)),
    (lf.laguerre, (X,)),
    (lf.gegenbauer, (Fraction(2, 3),)),
    (lf.gegenbauer, (-2,)),
    (lf.jacobi, (2, Fraction(1, 5))),
    (lf.jacobi, (-4, -5)),
    (lf.three_term, ("(2n+1)/(n+1)", 1, "n/(n+1)")),
]


@pytest.mark.parametrize("way", ["expansion", "tree"])
@pytest.mark.parametrize(("call", "parameters"), FAMILIES)
def test_orthogonal_polynomials(call, parameters, way, prefer, monkeypatch):
    expansion = orthogonal_values.by_expansion

    def forced(job):
        plan = expansion(job) if way == "expansion" else None
        return plan and type(plan)(plan.name, type(plan.cost)(0), plan.run)

    monkeypatch.setattr(orthogonal_values, "by_expansion", forced)
    prefer(polynomial_residues, plan_modular_polynomials)
    for x, mod, monic in [
        (X, 7, False),
        (X, 19 * 1009, False),
        (X, 45, True),
        (2 * X**2 + 1, 2**64, False),
    ]:
        degrees = [0, 1, 4, 7, 16]
        exact = all_values(call, degrees, *parameters, x, monic=monic)
        got = all_values(call, degrees, *parameters, x, mod=mod, monic=monic)
        assert [listed(p, mod) for p in got] == [p if p is None else reduced(p, mod) for p in exact]


def test_input_that_is_known_only_mod_m():
    x = nmod_poly([0, 1], 7)
    assert lf.legendre(30, x) == lf.legendre(30, "x", mod=7)
    assert lf.rising_factorial(x, 7) == x**7 - x
    assert lf.gegenbauer(2, nmod(3, 7), "x") == 24 * x**2 - 3
    assert lf.rising_factorial(nmod_poly([0, 1], 21), 7, mod=7) == x**7 - x
    y = fmpz_mod_poly_ctx(7)([0, 1])
    assert lf.rising_factorial(y, 7) == y**7 - y
    assert type(lf.laguerre(2, x, y)) is fmpz_mod_poly
    with pytest.raises(lf.UndefinedError, match="non-unit"):
        lf.binomial(7 * x, 7)
    for call in (lambda: lf.laguerre(2, x, nmod(1, 5)), lambda: lf.legendre(2, x, mod=5)):
        with pytest.raises(lf.InputError, match="mixed rings"):
            call()


def test_a_polynomial_divisor():
    x = nmod_poly([0, 1], 101)
    assert lf.Recurrence.from_coefficients([[x], [-(x**2), -x]], [1])[3] == math.prod(
        x + n for n in (1, 2, 3)
    )
    with pytest.raises(lf.UndefinedError, match="not a polynomial"):
        lf.rising_factorial(x, -2)


@pytest.mark.parametrize("mod", [2, 9, 1009, 2**89 - 1])
def test_sequences(mod):
    fibonacci = lf.Recurrence.constant([X, 1], [0, 1])
    given = lf.Recurrence("(n+1)*a(n) = (4n-2)*a(n-1)", {0: X + 1, 5: 3 * X})
    catalan = lf.Recurrence("(n+1)*a(n) = (4n-2)*a(n-1)", [1])
    combined = [fibonacci * given, fibonacci + catalan, X * catalan, fibonacci.convolve(catalan)]
    for sequence in (fibonacci, given, given.accumulate(), *combined):
        for call in (sequence.term, lambda n, s=sequence, **k: s.partial_sum(n, X - 1, **k)):
            got = all_values(call, [0, 3, 20], mod=mod)
            assert [listed(p, mod) for p in got] == [reduced(p, mod) for p in call([0, 3, 20])]
    assert listed(fibonacci.term(-9, mod=mod), mod) == reduced(fibonacci[9], mod)


def test_a_far_term_with_polynomials_only_in_its_values():
    far = lf.Recurrence("a(n) = n*a(n-1)", [fmpz_poly([2, 3])]).term(10**8, mod=998244353)
    assert far == nmod_poly([2, 3], 998244353) * 808258749


def test_a_sequence_over_residues_pickles():
    x = nmod_poly([0, 1], 5)
    sequence = lf.Recurrence.constant([x, 1], [0, 1])
    assert pickle.loads(pickle.dumps(sequence)) == sequence
    assert sequence[25] == (x**2 + 4) ** 12
    assert "nmod_poly mod 5" in str(sequence)


@pytest.mark.parametrize("mod", [1, 4, 1009, 2**64 + 13])
def test_companions_and_coefficients(mod):
    rows = [[X + i, Fraction(i, 3)] for i in range(6)]
    for got, exact in zip(
        *(lf.companion_product(rows, window=4, mod=m) for m in (mod, None)), strict=True
    ):
        assert [listed(p, mod) for row in got for p in row] == [
            reduced(p, mod) for row in exact for p in row
        ]
    for p, m in [([1, X, 1], 40), ([X, 2, X + 1], 9), ([3, X], -2), ([1, X], Fraction(1, 2))]:
        got = all_values(lf.power_coefficient, p, m, [0, 7, 70], mod=mod)
        exact = lf.power_coefficient(p, m, [0, 7, 70])
        assert [listed(c, mod) for c in got] == [reduced(c, mod) for c in exact]


def test_a_huge_degree_is_refused():
    for call in (lf.chebyshev_t, lf.legendre, lambda n, x, mod: lf.rising_factorial(x, n, mod=mod)):
        for n in (10**11, 10**400):
            with pytest.raises(lf.LimitError):
                call(n, "x", mod=1009)
