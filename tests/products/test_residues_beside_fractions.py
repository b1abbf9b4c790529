"""A fraction must not cancel against the integer that stands for a residue."""

from fractions import Fraction

import pytest
from flint import nmod
from oracles import residue

import linrec_flint as lf

HALF = Fraction(1, 2)
ONES, HALVES = lf.Recurrence.constant([1], [1]), lf.Recurrence.constant([HALF], [1])
CALLS = {  # each with its value at x = 2
    "first step": (lambda x: lf.three_term(1, HALF, 0, 1, x), 1),
    "later step": (lambda x: lf.three_term(2, "n/2 + 1", 0, 1, x), 5),
    "parameter": (lambda x: lf.gegenbauer(1, Fraction(1, 4), x), 1),
    "point": (lambda x: lf.gegenbauer(1, x, Fraction(1, 4)), 1),
    "sum": (lambda x: HALVES.partial_sum(2, x), 2),
    "sum with a list of moduli": (lambda x: HALVES.partial_sum([2], x, mod=[x.modulus()])[0], 2),
    "sum with an extra term": (
        lambda x: lf.Recurrence("a(n) = a(n-1) + (1/2)^n", [1]).partial_sum(2, x),
        4,
    ),
    "weights": (lambda x: (ONES / 2 * x)[1], 1),
}


@pytest.mark.parametrize("name", CALLS)
def test_half_of_a_residue_needs_an_odd_modulus(name, method):
    call, value = CALLS[name]
    with pytest.raises(lf.UndefinedError):
        call(nmod(2, 4))
    assert call(nmod(2, 9)) == value


@pytest.mark.parametrize("n", [4, 600])
def test_a_residue_of_zero_hides_no_fraction_in_a_convolution(n):
    def convolution(m):
        return lf.Recurrence.constant([-1], [nmod(0, m)]).convolve(
            lf.Recurrence("(2*n+4)*a(n) = -n*a(n-1)", [1])
        )

    for call in (lf.Recurrence.term, lf.Recurrence.partial_sum):
        with pytest.raises(lf.UndefinedError):
            call(convolution(2), n)
        assert call(convolution(1009), n) == 0


def test_a_power_of_x_that_is_zero_mod_m_cancels_no_divisor():
    r = lf.Recurrence("(n+3)*a(n) = (n+3)*a(n-1) + a(n-2)", [1, 1])
    with pytest.raises(lf.UndefinedError):
        r.partial_sum(9, nmod(2, 4))


@pytest.mark.parametrize("mod", [2, 4, 8])
def test_divisions_undo_the_powers_of_x_on_the_way_to_a_far_given_term(mod):
    r = lf.Recurrence("(n+1)*a(n) = a(n-1)", {0: 1, 3000: 0})
    term, total = Fraction(1, 2), 0
    for j in range(3000):
        term *= Fraction(2, j + 1)
        total += residue(term, mod)
    assert r.partial_sum(3002, 2, mod=mod) == total % mod
