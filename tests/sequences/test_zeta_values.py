"""Sums of rational functions by values of zeta, against mpmath's extrapolation of the terms."""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._sequences.analytic.functions import Function


def route(call, *args):
    return lf.estimate(call, *args).route


def check(sequence, x, term, first):
    """`term(n)` includes the power of x."""
    with mpmath.workdps(22), ctx.workdps(30):
        pairs = mpmath.nsum(
            lambda k: term(first + 2 * k) + term(first + 2 * k + 1), [0, mpmath.inf], method="r"
        )
        expected = arb(str(pairs))
        for call in sequence.series_sum, sequence.generating_function:
            assert "zeta" in route(call, x)
            assert abs(call(x, digits=20) - expected) < 1e-16 * (1 + abs(expected))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-5, 6), min_size=1, max_size=5),
    st.lists(st.integers(-3, 3), max_size=2),
    st.sampled_from([1, -1]),
    st.sampled_from([1, -1, 3]),
    st.integers(6, 9),
    st.sampled_from([1, 2, 3]),
)
def test_random_rational_functions(poles, zeros, sign, base, first, scale):
    top = "".join("*(n^2 + 10)" if z == 3 else f"*(3n + {z})" for z in zeros)
    assume(len(poles) - len(zeros) - zeros.count(3) >= (2 if sign == 1 else 1))
    bottom = "*".join(f"({scale}n + {pole})" for pole in poles)

    def term(n):
        above = math.prod(n * n + 10 if z == 3 else 3 * n + z for z in zeros)
        return sign ** int(n) * above / math.prod(scale * n + pole for pole in poles)

    sequence = lf.Recurrence(f"a(n) = ({base})^n{top}/({bottom}) for n >= {first}")
    check(sequence, Fraction(sign, base), term, first)


def test_given_terms_poles_on_the_way_and_other_spellings():
    late = lf.Recurrence("n^2 a(n) = (n-1)^2 a(n-1)", {1: 7, 2: 5, 3: Fraction(1, 9)})
    check(late, 1, lambda n: 1 / n**2 + (n == 1) * 6 + (n == 2) * mpmath.mpf(19) / 4, 1)
    check(lf.Recurrence("a(n) = 1/(2n-7)^3"), 1, lambda n: 1 / (2 * n - 7) ** 3, 0)
    check(lf.hypergeometric([1] * 4, [2] * 3), -1.0, lambda n: (-1) ** int(n) / (n + 1) ** 3, 0)
    check(lf.Recurrence("a(n) = 1/n^41"), 1 + 0j, lambda n: n**-41, 1)


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("1/(n^2+1)", 1),
        ("1/(n+1)^2", 1j),
        ("(n-10^9)/(n+1)^3", 1),
        ("C(2n,n)/(4^n (n+1)^2)", 1),
    ],
)
def test_other_sums_are_continued(text, x):
    assert "zeta" not in route(lf.Recurrence(f"a(n) = {text}").series_sum, x)


@pytest.mark.parametrize(("s", "edge"), [(2, 4800), (3, 16200), (5, 75200)])
def test_a_higher_pole_keeps_hurwitz_values_for_longer(s, edge):
    call = lf.Recurrence(f"a(n) = 1/(3n+1)^{s}").series_sum
    assert "zeta" in lf.estimate(call, 1, digits=edge - 200).route
    assert "zeta" not in lf.estimate(call, 1, digits=edge + 200).route


def test_hurwitz_values_give_way_to_continuation_at_many_digits():
    sequence = lf.Recurrence("a(n) = 1/(2n+1)")
    for digits, is_by_zeta in (2000, True), (3500, False):
        assert ("zeta" in lf.estimate(sequence.series_sum, -1, digits=digits).route) == is_by_zeta
        with ctx.workdps(digits + 10):
            error = 4 * sequence.series_sum(-1, digits=digits) - arb.pi()
            assert abs(error) < arb(10) ** (1 - digits)


def test_far_poles():
    """A whole that is far larger than its tail must not hide it."""
    tiny = lf.Recurrence("a(n) = 1/(n+1000)^200").series_sum(1)
    with ctx.workdps(30):
        assert abs(tiny / sum(arb(n) ** -200 for n in range(1000, 1400)) - 1) < 1e-15
        late = lf.Recurrence("a(n) = 1/(n(n+1)) for n >= 10^9").series_sum(1)
        assert abs(late * 10**9 - 1) < 1e-15


def test_the_degrees_alone_refuse_a_divergent_sum(monkeypatch):
    monkeypatch.delattr(Function, "converges_at")
    for text, x in [("1/(n+1)", 1), ("n/(n+1)", -1), ("(n+2)/(n+1)^2", 1)]:
        with pytest.raises(lf.UndefinedError):
            lf.Recurrence(f"a(n) = {text}").series_sum(x)
