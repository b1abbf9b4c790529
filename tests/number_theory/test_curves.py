import random
from fractions import Fraction

import flint
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import linrec_flint as lf


def is_smooth(f, p):
    reduced = flint.nmod_poly(f, p)
    return reduced.degree() == len(f) - 1 and reduced.gcd(reduced.derivative()) == 1


def from_full_power(f, p):
    power, rows = flint.nmod_poly(f, p) ** (p // 2), range(1, len(f) // 2)
    return [[int(power[i * p - j]) if i * p >= j else 0 for j in rows] for i in rows]


def point_count(f, p):
    """On the smooth model, with its one, two or no points at infinity."""
    roots = [0] * p
    for y in range(p):
        roots[y * y % p] += 1
    affine = sum(roots[sum(c * x**k for k, c in enumerate(f)) % p] for x in range(p))
    return affine + (roots[f[-1] % p] if len(f) % 2 else 1)


def random_curve(rng, degree, p, constant=None):
    while True:
        f = [rng.randrange(-p, p) for _ in range(degree + 1)]
        f[0] = f[0] if constant is None else constant
        if is_smooth(f, p):
            return f


@pytest.mark.parametrize("degree", range(3, 10))
def test_against_the_full_power(degree, backend, method):
    rng = random.Random(degree)
    for p, constant in [(3, None), (5, 0), (7, None), (11, 0), (13, None), (211, 0), (211, None)]:
        f = random_curve(rng, degree, p, constant)
        assert lf.hasse_witt_matrix(f, p) == from_full_power(f, p), (f, p)


@given(
    f=st.lists(st.sampled_from([0, 0, 0, 1, -1, 2]), min_size=5, max_size=12),
    p=st.sampled_from([3, 5, 7, 11, 13, 17, 19, 23]),
)
def test_sparse_curves(f, p, method):
    f = [*f, 1]
    assume(is_smooth(f, p))
    assert lf.hasse_witt_matrix(f, p) == from_full_power(f, p)


@pytest.mark.parametrize("degree", range(1, 9))
def test_against_point_counts(degree):
    for p in (3, 101, 20011):
        f = random_curve(random.Random(p), degree, p)
        trace = sum(row[i] for i, row in enumerate(lf.hasse_witt_matrix(f, p)))
        assert (1 - trace - point_count(f, p)) % p == 0, (f, p)


def test_a_far_prime():
    p = 10**8 + 39  # for p = 4 mod 5, y^2 = x^5 + 1 is superspecial, in any coordinates
    assert lf.hasse_witt_matrix("(x + 2)^5 + 1", p) == [[0, 0], [0, 0]]
    p = 10001**2 + 16**2  # y^2 = x^3 - x has the trace 2a up to sign, where p = a^2 + b^2, a odd
    assert lf.hasse_witt_matrix("x^3 - x", p)[0][0] in (20002, p - 20002)


def test_f_is_reduced_first():
    expected = from_full_power([1, 4, 0, 1], 7)
    assert lf.hasse_witt_matrix([8, Fraction(1, 2), 0, 1, 0, 14], 7) == expected
    assert lf.hasse_witt_matrix(flint.nmod_poly([1, 4, 0, 1], 7), 7) == expected


@pytest.mark.parametrize(
    ("f", "p", "message"),
    [
        ([1, 1, 0, 1], 2, "odd prime"),
        ([1, 1, 0, 1], 15, "odd prime"),
        ([1, 1, 0, 1], -7, "odd prime"),
        ([1, 1, 0, 1], 31, "repeated root"),
        ([1, 0, 0, 1], 3, "repeated root"),
        ([1, 7], 7, "constant"),
        (flint.nmod_poly([1, 1, 0, 1], 5), 7, "mixed rings"),
    ],
)
def test_bad_input(f, p, message):
    with pytest.raises(lf.InputError, match=message):
        lf.hasse_witt_matrix(f, p)


@pytest.mark.parametrize("f", ["x^3 + x + 1", "x^5 + x + 3"])
def test_a_hopeless_prime_is_refused(f):
    with pytest.raises(lf.LimitError):
        lf.hasse_witt_matrix(f, 2**127 - 1)
