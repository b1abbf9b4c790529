import math
from fractions import Fraction

import flint
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._number_theory import gamma


def by_definition(x, p, exponent):
    """At a positive integer that is close to x, with a digit to spare."""
    x, near = Fraction(x), p ** (exponent + 1)
    n, value = x.numerator * pow(x.denominator, -1, near) % near + near, 1
    for j in range(1, n):
        value = value * (-j if j % p else -1) % p**exponent
    return -value % p**exponent


@pytest.mark.parametrize(
    ("p", "exponent"), [(2, 1), (2, 2), (2, 3), (2, 6), (3, 4), (5, 2), (13, 1)]
)
def test_integers(p, exponent, backend, method):
    points = range(-20, 21)
    expected = [by_definition(x, p, exponent) for x in points]
    assert lf.padic_gamma(points, mod=p**exponent) == expected


@given(st.fractions(max_denominator=50), st.sampled_from([2, 3, 5, 7]), st.integers(1, 3))
def test_fractions(x, p, exponent):
    assume(x.denominator % p)
    value = lf.padic_gamma(x, mod=p**exponent)
    assert type(value) is int
    assert value == by_definition(x, p, exponent)


@pytest.mark.parametrize(("p", "exponent"), [(3, 45), (2**32 - 5, 1), (65537, 4), (1009, 7)])
def test_reflection_and_step_at_far_points(p, exponent):
    x, m = Fraction(5, 7), p**exponent
    here, mirror, after = lf.padic_gamma([x, 1 - x, x + 1], mod=m)
    assert here * mirror % m == (-1) ** ((5 * pow(7, -1, p) - 1) % p + 1) % m
    assert (7 * after + 5 * here) % m == 0


def test_gross_koblitz():
    p = 101  # 1 + 10^2, and this quotient is the unit among the numbers +-1 +- 10i
    quarter, half = lf.padic_gamma([Fraction(1, 4), Fraction(1, 2)], mod=p**12)
    unit = quarter**2 * pow(half, -1, p**12)
    assert any((unit**2 + trace * unit + p) % p**12 == 0 for trace in (2, -2))


def test_a_small_integer_is_quick_for_any_prime():
    m = (2**127 - 1) ** 2
    assert lf.padic_gamma([21, -3], mod=m) == [m - math.factorial(20), pow(6, -1, m)]


def test_a_modulus_for_each():
    assert lf.padic_gamma([4, 4, 9, 7], mod=[9, 25, 9, 1]) == [2, 6, by_definition(9, 3, 2), 0]
    assert lf.padic_gamma([], mod=[]) == lf.padic_gamma(iter([]), mod=9) == []


def by_blocks(x, p, exponent):
    """From the product of each p - 1 units as a polynomial, so that high powers of p are quick."""
    m, x = p**exponent, Fraction(x)
    n = x.numerator * pow(x.denominator, -1, m * p) % (m * p) + m * p
    ring = flint.fmpz_mod_poly_ctx(m)
    block, value, start = math.prod(ring([j, 1]) for j in range(1, p)), 1, 0
    blocks = [block]  # the product of the units in (X, X + p^k], for X a multiple of p^k
    for k in range(1, exponent + 1):
        shifts = [blocks[-1].compose(ring([j * p**k, 1])) for j in range(p)]
        blocks.append(ring([1]))
        for shifted in shifts:
            blocks[-1] = blocks[-1].mul_low(shifted, exponent)
    for k in reversed(range(1, exponent + 1)):
        while start + p**k < n:
            value, start = value * blocks[k - 1](start), start + p**k
    return int((-1) ** (n % 2) * value * math.prod(j for j in range(start + 1, n) if j % p)) % m


@pytest.mark.parametrize("exponent", range(1, 8))
def test_a_sweep_over_primes(exponent, backend, prefer):
    runs = prefer(gamma, gamma._by_sweep)
    primes = [2, 5, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43]
    pairs = [(x, p) for x in (Fraction(1, 3), Fraction(-200, 7), 0, 58) for p in primes]
    points, moduli = [x for x, _ in pairs], [p**exponent for _, p in pairs]
    assert lf.padic_gamma(points, mod=moduli) == [by_blocks(*pair, exponent) for pair in pairs]
    assert runs


def test_a_sweep_is_chosen_and_keeps_its_defined_values():
    primes = [p for p in range(2, 3000) if flint.fmpz(p).is_prime()]
    halves, moduli = [Fraction(1, 2)] * len(primes), [p**3 for p in primes]
    assert "sweep" in lf.estimate(lf.padic_gamma, halves[1:], mod=moduli[1:]).route
    with pytest.raises(lf.UndefinedError, match="2-adic") as caught:
        lf.padic_gamma(halves, mod=moduli)
    first, *values = caught.value.values
    assert first is None
    assert all(
        (g * g + (-1) ** (p // 2)) % p**3 == 0 for g, p in zip(values, primes[1:], strict=True)
    )


def test_one_point_with_a_list_of_moduli():
    powers = [(2, 2), (2, 5), (2, 1), (5, 3), (7, 1), (5, 1), (2, 2)]
    expected = [by_definition(38, p, e) for p, e in powers]
    assert lf.padic_gamma(38, mod=(p**e for p, e in powers)) == expected
    with pytest.raises(lf.UndefinedError) as caught:
        lf.padic_gamma(Fraction(1, 2), mod=iter([5, 4, 7]))
    assert caught.value.values == [3, None, 6]


def test_a_list_keeps_its_defined_values():
    with pytest.raises(lf.UndefinedError, match="no value at 1/5") as caught:
        lf.padic_gamma([4, Fraction(1, 5), 1], mod=25)
    assert caught.value.values == [6, None, 24]


@pytest.mark.parametrize(
    ("x", "mod", "message"),
    [
        (1, 12, "12 is not"),
        (1, 36, "36 is not"),
        (1, 0, "at least 1"),
        (1, None, "power of a prime"),
        ([1, 2], [9, 10], "10 is not"),
        (flint.nmod(1, 4), 4, "integer or a fraction"),
    ],
)
def test_bad_input(x, mod, message):
    with pytest.raises(lf.InputError, match=message):
        lf.padic_gamma(x, mod=mod)


def test_a_hopeless_prime_is_refused():
    with pytest.raises(lf.LimitError):
        lf.padic_gamma(Fraction(1, 3), mod=(2**127 - 1) ** 2)
