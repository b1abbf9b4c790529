"""A partial sum at the variable is the polynomial of the terms."""

import math
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_poly, fmpz_poly

import linrec_flint as lf

CATALAN = lf.Recurrence("(n+1)*a(n) = (4n-2)*a(n-1)", [1])
LOGARITHM = lf.Recurrence("a(n) = 1/n for n >= 1")


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


@pytest.mark.parametrize("modulus", [1, 2, 7, 3**5, 2**64 - 59, 2**64 + 13])
def test_residues(modulus):
    ends = [60, -2, 0, 1, 17]
    for n, result in zip(ends, CATALAN.partial_sum(ends, "x", mod=modulus), strict=True):
        expected = fmpz_poly([catalan(j) % modulus for j in range(n)])
        assert list(map(int, result.coeffs())) == expected.coeffs()


@pytest.mark.parametrize("modulus", [1, 101, 2**64 - 59, 101 * (2**89 - 1)])
def test_at_a_multiple_of_the_variable(modulus, backend):
    expected = [0] + [pow(-3, j) * pow(j * 2**j, -1, modulus) % modulus for j in range(1, 60)]
    for n, result in zip(
        [60, 2], LOGARITHM.partial_sum([60, 2], "-3x/2", mod=modulus), strict=True
    ):
        assert list(map(int, result.coeffs())) == fmpz_poly(expected[:n]).coeffs()
    terms = lf.estimate(CATALAN.term, range(10**4), mod=100003)
    assert lf.estimate(CATALAN.partial_sum, 10**4, "1728x", mod=100003).route == terms.route


def test_a_multiple_may_clear_the_denominators():
    result = lf.Recurrence("a(n) = C(2n,n)/4^n").partial_sum(9, "4x", mod=2**20)
    assert list(map(int, result.coeffs())) == [math.comb(2 * j, j) for j in range(9)]


def test_fractions_after_an_offset():
    expected = fmpq_poly([0, *(fmpq(1, j) for j in range(1, 30))])
    assert LOGARITHM.partial_sum([30, 1], "x") == [expected, 0]
    assert LOGARITHM.partial_sum(30, "x")(fmpq(1, 2)) == fmpq(
        *sum(Fraction(1, j * 2**j) for j in range(1, 30)).as_integer_ratio()
    )
    with pytest.raises(lf.UndefinedError) as error:
        LOGARITHM.partial_sum([8, 3], "x", mod=7)
    assert [p and list(map(int, p.coeffs())) for p in error.value.values] == [None, [0, 1, 4]]


def test_it_costs_what_the_terms_cost():
    for modulus in None, 7:
        terms = lf.estimate(CATALAN.term, range(10**4), mod=modulus)
        assert lf.estimate(CATALAN.partial_sum, 10**4, "x", mod=modulus).route == terms.route


def test_a_long_common_denominator_is_refused():
    assert not lf.estimate(LOGARITHM.partial_sum, 10**4, "x").firm
    with lf.options(max_memory="32MiB"), pytest.raises(lf.LimitError, match="polynomial of"):
        LOGARITHM.partial_sum(10**4, "x")
