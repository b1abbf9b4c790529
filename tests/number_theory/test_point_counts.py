"""Traces and L-polynomials, against points counted one by one."""

import itertools
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
from flint import fmpz_poly, nmod_poly
from hypothesis import assume, given
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._cli import main
from linrec_flint._number_theory.curves import (
    candidates,
    hasse_witt,
    jacobian,
    l_polynomials,
    trace_formula,
    traces,
)


def primes(bound):
    return [p for p in range(2, bound) if all(p % q for q in range(2, int(p**0.5) + 1))]


def is_good(f, p):
    reduced = nmod_poly(f, p)
    same_genus = (reduced.degree() - 1) // 2 == (len(f) - 2) // 2
    return p > 2 and same_genus and reduced.gcd(reduced.derivative()) == 1


def random_curve(rng, degree, p):
    while True:
        f = [rng.randrange(-p, p) * (rng.random() < 0.8) for _ in range(degree)]
        if is_good(f := [*f, rng.randrange(1, p)], p):
            return f


def counted(f, p, r=1):
    """The points of the smooth model over GF(p^r), whose elements are columns of digits."""
    tails = itertools.product(range(p), repeat=r)
    tail = next(t for t in tails if nmod_poly([*t, 1], p).factor()[1][0][0].degree() == r)

    def times(a, b):
        total = np.zeros_like(a)
        for digit in b[::-1]:
            raised = np.concatenate([0 * total[:1], total[:-1]])
            total = (raised - np.outer(tail, total[-1]) + digit * a) % p
        return total

    x, weights = np.indices([p] * r).reshape(r, -1), p ** np.arange(r)
    roots, values = np.bincount(weights @ times(x, x), minlength=p**r), 0 * x
    for c in f[::-1]:
        values = times(values, x)
        values[0] = (values[0] + c % p) % p
    return int(roots[weights @ values].sum() + (roots[f[-1] % p] if len(f) % 2 else 1))


def points_from(polynomial, p, r):
    """The number of points over GF(p^r), by the series of T L'/L."""
    a, sums = [int(polynomial[i]) for i in range(r + 1)], []
    for k in range(1, r + 1):
        sums.append(k * a[k] - sum(a[i] * sums[k - 1 - i] for i in range(1, k)))
    return p**r + 1 + sums[-1]


def check(f, p, fields):
    polynomial, genus = lf.l_polynomial(f, p), (len(f) - 2) // 2
    assert type(polynomial) is fmpz_poly
    assert (polynomial[0], polynomial.degree(), polynomial[2 * genus]) == (1, 2 * genus, p**genus)
    for r in range(1, fields + 1):
        assert points_from(polynomial, p, r) == counted(f, p, r), (f, p, r)
    assert lf.frobenius_trace(f, p) == -polynomial[1]


@pytest.mark.parametrize("degree", range(1, 9))
def test_against_three_fields(degree, method):
    rng = random.Random(degree)
    for p in (3, 5, 7, 11):
        check(random_curve(rng, degree, p), p, 3)


@pytest.mark.parametrize(("degree", "p"), [(9, 3), (10, 5), (11, 7), (14, 3)])
def test_higher_genus_against_all_its_fields(degree, p, backend):
    check(random_curve(random.Random(p), degree, p), p, (degree - 1) // 2)


@given(
    f=st.lists(st.sampled_from([0, 0, 0, 1, -1, 3]), min_size=3, max_size=6),
    top=st.sampled_from([1, -1, 2]),
    p=st.sampled_from([3, 13, 17, 19, 61, 67, 71, 73]),
)
def test_sparse_curves(f, top, p):
    assume(is_good([*f, top], p))
    check([*f, top], p, 2)


@pytest.mark.parametrize("degree", [3, 4, 5, 6])
def test_candidates_are_ruled_out(degree, backend, prefer):
    runs = prefer(l_polynomials, l_polynomials._by_hasse_witt)
    for p in (67, 71, 101):
        check(random_curve(random.Random(p), degree, p), p, 2)
    assert len(runs) == 3


@pytest.mark.parametrize("degree", [3, 4, 5, 6, 7, 8])
def test_recurrence_over_periods(degree, backend, prefer):
    prefer(l_polynomials, l_polynomials._by_trace_formula)
    runs = prefer(trace_formula, trace_formula._by_periods)
    for p in (11, 23):
        check(random_curve(random.Random(p), degree, p), p, 3)
    assert runs


SYMMETRIC = ["x^5 + 1", "x^5 - x", "x^6 + 1", "x^7 + 1", "x^7 - x", "x^8 + 14x^4 + 1", "x^8 - 1"]


@pytest.mark.parametrize("f", [*SYMMETRIC, "3x^7 + x^2 + 5", "2x^8 + x^3 + x + 7"])
def test_many_automorphisms(f, prefer):
    wanted = [149, 151, 167, 191, 239, 241, 281]
    runs = prefer(l_polynomials, l_polynomials._by_hasse_witt)
    found = lf.l_polynomial(f, wanted)
    assert runs
    prefer(l_polynomials, l_polynomials._by_trace_formula)
    assert found == [lf.l_polynomial(f, p) for p in wanted]


@pytest.mark.parametrize(
    ("f", "p"), [("x^7 - x", 1000187), ("(x + 1)^7 + 1", 1000187), ("x^7 - x", 2**31 - 1)]
)
def test_subgroups_decide_for_a_power_of_an_elliptic_curve(f, p, monkeypatch):
    # These are supersingular, at p = -1 mod 4 and mod 7.
    monkeypatch.setattr(l_polynomials, "_from_power_sums", lambda job: pytest.fail("undecided"))
    assert lf.l_polynomial(f, p) == fmpz_poly([1, 0, p]) ** 3


@pytest.mark.parametrize("degree", [9, 10, 11, 12])
def test_fewer_digits_agree_with_all(degree, prefer):
    f = random_curve(random.Random(degree), degree, 409)
    runs = prefer(l_polynomials, l_polynomials._by_fewer_digits)
    found = lf.l_polynomial(f, 409)
    assert runs
    assert points_from(found, 409, 1) == counted(f, 409)
    prefer(l_polynomials, l_polynomials._by_trace_formula)
    assert found == lf.l_polynomial(f, 409)


@pytest.mark.parametrize("f", [[1, 1, 0, 1], [7, 1, 0, 3, 0, 1], [1, 1, 0, 0, 2, 0, 0, 1]])
def test_points_never_vote_a_candidate_in(f, monkeypatch):
    wanted = [233, 239, 241, 251, 257]
    expected = lf.l_polynomial(f, wanted)
    monkeypatch.setattr(jacobian.Jacobian, "random_point", lambda group, rng: group.zero)
    known = [1, *[0] * (len(f) // 2 - 1)]
    assert candidates.sole_candidate(fmpz_poly(f), 233, known, 1) is None
    assert [lf.l_polynomial(f, p) for p in wanted] == expected


@pytest.mark.parametrize("degree", range(3, 9))
def test_the_group_and_its_keys(degree):
    p, rng = 149, random.Random(degree)
    f = random_curve(rng, degree, p)
    polynomial = lf.l_polynomial(f, p)
    for sign in (1, -1):
        group = jacobian.Jacobian(fmpz_poly(f), p, twisted=sign < 0)
        multiples, order = jacobian.Multiples(group, group.random_point(rng)), int(polynomial(sign))
        assert jacobian.is_identity(multiples[order])
        for k in range(1, 20):
            keys = {group.key(multiples[n]) for n in (k, -k, order + k, 5 * order - k)}
            assert len(keys) == 1
        assert len({group.key(multiples[k]) for k in range(2)}) == 2


def test_far_primes():
    # From PARI's ellap and hyperellcharpoly.
    assert lf.frobenius_trace("x^3 + x + 1", 10**12 + 39) == -1795662
    assert lf.l_polynomial([7, 1, 0, 3, 0, 1], 100003).coeffs()[:3] == [1, -169, 87449]
    p = 10**6 + 39  # for p = 4 mod 5, y^2 = x^5 + 1 is supersingular
    assert lf.l_polynomial("(x + 2)^5 + 1", p) == fmpz_poly([1, 0, p]) ** 2


def test_the_group_past_one_word():
    p = 2**64 + 13  # for p = 2 mod 3, y^2 = x^3 + 5 has p + 1 points
    group = jacobian.Jacobian(fmpz_poly([5, 0, 0, 1]), p, twisted=False)
    multiples = jacobian.Multiples(group, group.random_point(random.Random(1)))
    assert jacobian.is_identity(multiples[p + 1])
    assert group.key(multiples[p]) == group.key(multiples[1]) != group.key(multiples[2])
    assert candidates.sole_candidate(fmpz_poly([5, 0, 0, 1]), p, [1, 0], 3**15) == fmpz_poly(
        [1, 0, p]
    )


@pytest.mark.parametrize("route", [traces._by_counting, traces._by_points_alone])
def test_routes_to_one_trace(route, prefer):
    runs, rng = prefer(traces, route), random.Random(0)
    for p, degree in itertools.product([233, 1009, 16411], [3, 4]):
        f = random_curve(rng, degree, p)
        assert lf.frobenius_trace(f, p) == p + 1 - counted(f, p)
    assert len(runs) == 6


def from_full_power(f, p):
    power, rows = nmod_poly(f, p) ** (p // 2), range(1, len(f) // 2)
    return [[int(power[i * p - j]) if i * p >= j else 0 for j in rows] for i in rows]


SWEPT = [
    [5, 1],
    [1, 0, 7],
    [0, -1, 0, 1],
    [29 * 31, 2, 0, 1, 37],  # mod 37 the degree drops, and the genus does not
    [7, 1, 0, 3, 0, 1],
    [0, 4, 0, -5, 0, 1],
    [3 * 43, 0, 6, -9, 3, 3, 3 * 41],
    [1, 10**30, 0, 0, 2, 0, 0, 23],
    [0, 1, 4, 0, 2, 0, 1, 5, -1, 1, 2],
]


@pytest.mark.parametrize("f", SWEPT)
def test_lists_of_primes(f, backend, prefer):
    runs, wanted = prefer(hasse_witt, hasse_witt._by_half_period), primes(300)
    good = [p if is_good(f, p) else None for p in wanted]
    assert lf.hasse_witt_matrix(f, wanted) == [p and from_full_power(f, p) for p in good]
    assert lf.frobenius_trace(f, wanted) == [p and p + 1 - counted(f, p) for p in good]
    assert len(f) < 4 or any(len(job.primes) > 1 for job in runs)


def test_a_list_in_any_order_with_a_far_prime(method):
    f, wanted = [2, 1, 1, 0, 0, 0, 3], [101, 3, 2, 20011, 101, 67, 5]
    for call in (lf.hasse_witt_matrix, lf.frobenius_trace, lf.l_polynomial):
        found = call(f, np.array(wanted))
        assert found == [call(f, p) if is_good(f, p) else None for p in wanted]
        assert call(f, []) == []
    assert found[0] is not found[4]


def test_a_long_list_is_one_sweep():
    for call in (lf.hasse_witt_matrix, lf.frobenius_trace, lf.l_polynomial):
        assert "remainder tree" in lf.estimate(call, "x^5 + x + 3", primes(20000)).route


@pytest.mark.parametrize(
    "text",
    [
        "y^2 + (x^3+1)*y = x^2+x",
        "y^2 + (x^3 + 1)y = x^2 + x",
        "y^{2} + x^{3}y + y = x^{2} + x",
        "x² + x - yx³ = y(y + 1)",
        "4y^2 = x^6 + 2x^3 + 4x^2 + 4x + 1",
        "(y + x)^2 = 1/4x^6 + x^3/2 + x^2 + x + 1/4",
    ],
)
def test_equations(text):
    p = 23
    pairs = itertools.product(range(p), repeat=2)
    affine = sum((y * y + (x**3 + 1) * y - x * x - x) % p == 0 for x, y in pairs)
    assert lf.frobenius_trace(text, p) == p + 1 - (affine + 2)
    assert lf.hasse_witt_matrix(text, p) == from_full_power([1, 4, 4, 2, 0, 0, 1], p)


def test_other_ways_to_give_a_curve():
    expected = lf.l_polynomial([1, 4, 0, 1], 7)
    assert lf.l_polynomial([8, Fraction(1, 2), 0, 1], [2, 7]) == [None, expected]
    assert lf.l_polynomial(nmod_poly([1, 4, 0, 1], 77), 7) == expected
    sympy = pytest.importorskip("sympy")
    x, y = sympy.symbols("x y")
    assert lf.l_polynomial(sympy.Eq(y**2, x**3 + 4 * x + 1), 7) == expected


@pytest.mark.parametrize(
    ("f", "p", "reason"),
    [
        ("x^3 + x + 1", 2, "odd characteristic"),
        ("x^3 + x + 1", 31, "singular"),
        ("x^3", 5, "singular"),
        ("x^3 + 1", 3, "singular"),
        ("7x^5 + x^3 + x + 1", 7, "genus"),
        ("7x^6 + 7x^5 + x^4 + 1", 7, "genus"),
        ("7x + 1", 7, "genus"),
        ("x^3 + x/7 + 1", 7, "denominator"),
    ],
)
def test_bad_primes(f, p, reason):
    for call in (lf.frobenius_trace, lf.l_polynomial):
        with pytest.raises(lf.UndefinedError, match=reason):
            call(f, p)
    for call in (lf.hasse_witt_matrix, lf.frobenius_trace, lf.l_polynomial):
        assert call(f, [p]) == [None]


@pytest.mark.parametrize(
    ("f", "p", "message"),
    [
        ("x^3 + 1", 15, "15 is not"),
        ("x^3 + 1", [5, -7], "-7 is not"),
        ("5", 7, "constant"),
        ("y^3 = x^4 + 1", 7, "only curves"),
        ("x*y^2 = x^4 + 1", 7, "only curves"),
        ("y^2 + y - x^3", 7, "must be an equation"),
        ("y = x^3", 7, "only curves"),
        ("y^2 = x^3 + 1/x", 7, "only curves"),
        ("y^2 + 1/y = x^3", 7, "only curves"),
        ("y^2 + 2^x = x^3", 7, "exponent"),
        ("y^2 = x^3 + a", 7, "unknown name 'a'"),
        (nmod_poly([1, 1, 0, 1], 5), [5, 7], "says nothing of it mod 7"),
    ],
)
def test_bad_input(f, p, message):
    with pytest.raises(lf.InputError, match=message):
        lf.l_polynomial(f, p)


@pytest.mark.parametrize("call", [lf.hasse_witt_matrix, lf.frobenius_trace, lf.l_polynomial])
def test_a_curve_over_an_extension_field_is_told_why(call):
    with pytest.raises(lf.InputError, match="rationals or a prime field") as caught:
        call([flint.fq_default_ctx(7, 2).gen(), 1, 0, 1], 7)
    assert "leave mod out" not in str(caught.value)


@pytest.mark.parametrize(
    ("f", "p"), [("x^3 + x + 1", 2**521 - 1), ("x^5 + x + 3", 2**127 - 1), ("x^2001 + x + 1", 7)]
)
def test_a_hopeless_job_is_refused(f, p):
    with pytest.raises(lf.LimitError):
        lf.l_polynomial(f, p)


def test_a_hopeless_trace_is_refused():
    for f, p in [("x^30001 + x + 1", 2**31 + 11), ("x^7 + x + 1", 2**127 - 1)]:
        with pytest.raises(lf.LimitError):
            lf.frobenius_trace(f, p)


def test_the_command(capsys):
    def run(*words, status=0):
        assert main(["curve", *words]) == status
        return capsys.readouterr()[status > 0]

    assert run("y^2 = x^3 + x + 1", "5") == "1 + 3*T + 5*T^2\n"
    assert run("x^3+x+1", "2..4", "31", "47") == (
        "2 bad\n3 1 + 3*T^2\n31 bad\n47 1 + 12*T + 47*T^2\n"
    )
    assert run("x^3+x+1", "5..7", "--trace") == "5 -3\n7 3\n"
    assert run("x^3+x+1", "--hasse-witt", "7") == "[[3]]\n"
    assert run("x^5+x+3", "10^9+7", "--dry-run").startswith("route: the L-polynomial")
    assert "bad prime" in run("x^3+x+1", "31", status=2)
    assert "must be prime" in run("x^3+x+1", "5", "9", status=2)
