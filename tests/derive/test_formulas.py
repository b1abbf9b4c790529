"""Formulas in their many spellings, their edges, their values and their refusals."""

import math
import pickle
import re
from fractions import Fraction

import pytest
import sympy
from flint import nmod
from formula_cases import binomial as C

import linrec_flint as lf
from linrec_flint._derive import rules
from linrec_flint._ore import Eventual, Operator

F = math.factorial
P61 = 2**61 - 1


def catalan(n):
    return C(2 * n, n) // (n + 1)


def motzkin(n):
    return sum(C(n, 2 * k) * catalan(k) for k in range(n + 1))


def delannoy(n):
    return sum(C(n, k) * C(n + k, k) for k in range(n + 1))


def ternary(n):
    return C(3 * n, n) // (2 * n + 1)


def fibonacci(n):
    return sum(C(n - 1 - k, k) for k in range(n))


# The terms, the least order, and ways to say it.
SPELLINGS = [
    (
        catalan,
        1,
        r"""a(n) = (2n)!/(n!(n+1)!).
        C(2n,n) - C(2n,n+1)
        a(n) = 4^n*Gamma(n+1/2)/(sqrt(Pi)*Gamma(n+2))
        a(n) = 2^n (2n-1)!!/(n+1)! = A999999(n)
        a(n) = A999999(n) = Product_{k=1..n} (4k-2)/(k+1)
        c_n = \frac{1}{n+1} {2n \choose n}
        b_n = 4^n \frac{(1/2)_n}{(2)_n}
        a(n) = (1/(n+1))*[x^n] (1+x)^(2n)
        a(n) = Sum_{k=0..[n/2]} (C(n,k) - C(n,k-1))^2
        O.g.f.: A(x) = (1-sqrt(1-4x))/(2x) = 1 + x + 2*x^2 + ...
        G.f.: \frac{2}{1+\sqrt{1-4z}}
        G.f.: 1/(1-x*c(x)), c(x) the g.f. of A000108.
        G.f.: Sum_{n>=0} a(n)*x^n = 2F1(1/2, 1; 2; 4x)
        Expansion of (1/x)*Series_Reversion(x - x^2) in powers of x
        E.g.f.: exp(2x)*(I_0(2x) - BesselI(1,2x)). - _A. Name_, Jan 01 2010
        y = 1 + x*y^2""",
    ),
    (
        motzkin,
        2,
        r"""G.f.: (1-x-sqrt(1-2x-3x^2))/(2x^2)
        G.f.: (1-z-Q)/(2z^2), where Q = sqrt(1-2z-3z^2).
        G.f. = G satisfies G = 1 + zG + z^2G^2.
        a(n) = Sum_{k>=0} binomial(n,2k)*A000108(k)
        a(n) = ∑_{k=0}^{⌊n/2⌋} C(n, 2k) C(k)
        a(n) = hypergeom([-n/2, (1-n)/2], [2], 4)
        a(n) = GegenbauerC(n, -n-1, -1/2)/(n+1)""",
    ),
    (
        delannoy,
        2,
        r"""a(n) = sum(k=0, n, binomial(n,k)*binomial(n+k,k))
        a[n_] := Sum[Binomial[n,k]^2 2^k, {k,0,n}]
        a(n) = Sum_{0<=k<n+1} C(n+k,2k)C(2k,k)
        Eq(a(n), hyper((-n, n + 1), (1,), -1))
        a(n) = Hypergeometric2F1[-n, -n, 1, 2]
        a_n = {}_2F_1(-n, -n; 1; 2)
        a(n) = LegendreP(n, 3)
        a(n) is the coefficient of x^n in the expansion of (1+3x+2x^2)^n
        a(n) = constant term of (3 + x + 2/x)^n
        G.f.: Sum_{k>=0} C(2k,k)*x^k/(1-x)^(2k+1)
        E.g.f.: e^(3x)*BesselI(0, 2*sqrt(2)*x)""",
    ),
    (
        ternary,
        1,
        """A(x) = 1 + x*A(x)^3
        G.f. A(x) satisfies A(x) = sqrt(A(x) + x*A(x)^4)
        G.f.: 1/(1 - x*g^2) where g = 1+x*g^3 is the g.f. of A001764.
        G.f.: 2*sin(arcsin(3*sqrt(3*x)/2)/3)/sqrt(3*x)
        a(n) = 27^n*Gamma(n+1/3)*Gamma(n+2/3)*sqrt(3)/(2*Pi*(2n+1)!)""",
    ),
    (
        fibonacci,
        2,
        """a(n) = ((1+sqrt(5))^n - (1-sqrt(5))^n)/(2^n*sqrt(5))
        a(n) = Sum_{k=0..n-1} C((n-1+k)/2, k)*(1-(-1)^(n-k))/2
        Expansion of x*(1+x)/((1+x)*(1-x-x^2))
        E.g.f.: 2*exp(x/2)*sinh(sqrt(5)*x/2)/sqrt(5)""",
    ),
]


@pytest.mark.parametrize(
    ("term", "order", "text"),
    [(term, order, line.strip()) for term, order, lines in SPELLINGS for line in lines.split("\n")],
)
def test_every_spelling_gives_the_least_equation(term, order, text):
    r = lf.Recurrence(text)
    assert r[0:30] == [term(n) for n in range(30)]
    assert r.order == order


def total(first, last, term):
    return sum(term(k) for k in range(first, last + 1))


EDGES = {
    "Sum_{k=0..n} C(2n,k)": lambda n: total(0, n, lambda k: C(2 * n, k)),
    "Sum_{k=0..n} C(n-2k,k)": lambda n: total(0, n, lambda k: C(n - 2 * k, k)),
    "Sum_{k=100..n} C(n,k)^2": lambda n: total(100, n, lambda k: C(n, k) ** 2),
    "Sum_{k=0..n} C(n,k)*C(150,k)": lambda n: C(n + 150, n),
    "Sum_{k=0..n} C(70-k,2)*C(60-n,k)": lambda n: total(
        0, n, lambda k: C(70 - k, 2) * C(60 - n, k)
    ),
    "Sum_{k=n..80} k!/(k-n)!": lambda n: total(n, 80, lambda k: F(k) // F(k - n)),
    "C(n-3, n-5) + C(n-3, n+3)": lambda n: C(n - 3, n - 5) + C(n - 3, n + 3),
    "C(150-n, n)": lambda n: C(150 - n, n),
    "(n-150)*n! + 0^n": lambda n: (n - 150) * F(n) + 0**n,
    "(-1)^(n(n+1)/2)*min(n, 90)!": lambda n: (-1) ** C(n + 1, 2) * F(min(n, 90)),
    "[x^n] x^70/(1-x) + [x^n] (1+x)^(2n)": lambda n: (n >= 70) + C(2 * n, n),
}


@pytest.mark.parametrize("text", EDGES)
def test_edges(text):
    r = lf.Recurrence("a(n) = " + text)
    indices = [*range(12), *range(58, 200, 7)]
    assert r.term(indices) == [EDGES[text](n) for n in indices]


def test_apery_s_sum_is_apery_s_equation_and_is_stored_as_one():
    r = lf.Recurrence("a(n) = Sum_{k=0..n} C(n,k)^2*C(n+k,k)^2")
    typed = lf.Recurrence("n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2)", [1, 5])
    assert str(r) == str(typed)
    assert pickle.dumps(r) == pickle.dumps(typed)


def test_constant_coefficients_are_kept_for_far_terms():
    r, n = lf.Recurrence("a(n) = Sum_{k=0..n} k*C(n,k)"), 10**30
    assert r.term(n, mod=P61) == n * pow(2, n - 1, P61) % P61


def test_sympy():
    n, k, x, a, A = *sympy.symbols("n k x"), sympy.Function("a"), sympy.Function("A")
    summand = sympy.binomial(n, 2 * k) * sympy.catalan(k)
    for formula in (
        sympy.Eq(a(n), sympy.Sum(summand, (k, 0, sympy.floor(n / 2)))),
        sympy.hyper([-n / 2, (1 - n) / 2], [2], 4),
        sympy.Eq(A(x), 1 + x * A(x) + x**2 * A(x) ** 2),
        f"E.g.f.: {sympy.exp(x) * sympy.besseli(1, 2 * x) / x}",
    ):
        assert lf.Recurrence(formula)[0:12] == [motzkin(i) for i in range(12)]
    assert lf.Recurrence(0.1 * sympy.factorial(n))[3] == 6 * Fraction(0.1)


@pytest.mark.parametrize(
    ("text", "arguments", "offset", "terms"),
    [
        ("a(n) = (n-2)!", {}, 2, [1, 1, 2]),
        ("a(n) = (n-2)!", {"initial": [7, 8, 1]}, 0, [7, 8, 1, 1, 2]),
        ("a(n) = n!/(n-2), a(2) = 9", {"offset": 1}, 1, [-1, 9, 6, 12]),
        ("a(n) = n! for n > 1", {}, 2, [2, 6]),
        ("For n >= 2, a(n) = n!; a(0) = a(1) = 5", {}, 0, [5, 5, 2, 6]),
        ("a(n) = 7 for n < 2, otherwise a(n) = n!", {}, 0, [7, 7, 2, 6]),
        ("a(n+1) = n!", {"initial": [4, 1, 1]}, 0, [4, 1, 1, 2]),
        ("a(n) = (n+2)!", {"offset": -2}, -2, [1, 1, 2, 6]),
        ("a(n) = n*a(n-1) + (n-1)!, a(1) = 1", {}, 1, [1, 3, 11, 50, 274]),
        ("(n-2)*a(n) = a(n-1) + n!", {"initial": {0: 0, 2: 5}}, 0, [0, -1, 5, 11]),
        ("a(n) = C(2n,n) = a(n-1)*(4n-2)/n", {}, 0, [1, 2, 6]),
        ("G.f.: 1/(x - x^2)", {"offset": -1}, -1, [1, 1, 1]),
        ("Series reversion of x - x^2", {"offset": 1}, 1, [1, 1, 2, 5]),
        ("A(x) = x + A(x)^2", {"initial": [1]}, 0, [1, -1, -1, -2]),
        ("G.f.: A(x) = x + A(x)^2, A(0) = 0", {}, 0, [0, 1, 1, 2]),
        ("A(x)^2 = x^2 + 4x^3", {"initial": [-1], "offset": 1}, 1, [-1, -2, 2]),
    ],
)
def test_values_offsets_and_conditions(text, arguments, offset, terms):
    r = lf.Recurrence(text, **arguments)
    assert (r.offset, r[offset : offset + len(terms)]) == (offset, terms)
    assert lf.Recurrence(str(r)) == r


@pytest.mark.parametrize(
    ("text", "part", "reason"),
    [
        ("E.g.f.: exp(exp(x) - 1)", "exp(exp", "not holonomic"),
        ("E.g.f.: 1 + tan(x)", "tan", "not holonomic"),
        ("a(n) = Sum_{k=0..n} k^n", "^n", "not holonomic"),
        ("a(n) = 1/(n! + 1)", "n! + 1", "not holonomic"),
        ("a(n) = Sum_{k=0..n} Sum_{j=0..k} C(n,j)", "Sum_{j", "double sum"),
        ("a(n) = Sum_{k>=0} C(n-k,k)", "Sum", "infinite sum"),
        ("a(n) = Sum_{k>=0} C(n,k) for n > -3", "a(n)", "negative index"),
        ("a(n) = hypergeom([n+1], [2], 1/2)", "hyper", "does not terminate"),
        ("a(n) = Sum_{k=0..n} 1/(n-2k)", "1/(n", "divides by zero"),
        ("a(n) = (200-n)!", "200", "pole"),
        ("a(n) = n!/(n-90)", "n-90", "no value for a(90)"),
        ("a(n) = (n/2)!", "n/2", "not rational"),
        ("a(n) = n!, a(3) = 7", "a(n)", "gives a(3) = 6"),
        ("G.f.: 1/(1-x), a(40) = 2", "1/", "gives a(40) = 1"),
        ("G.f.: 1/(1-x) + x^(301/2)", "1/", "no power series"),
        ("G.f.: 1/(1-x) + sqrt(2)*x^150", "1/", "not rational"),
        ("G.f.: 1/(x - x^2)", "1/", "offset=-1"),
        ("G.f.: 1/(sqrt(1-x)^2 - 1 + x)", "sqrt", "is 0"),
        ("A(x) = x + A(x)^2", "A(x)", "[0, 1, 1, 2, 5, 14, ...]"),
        ("A(x)^2 = 2 + x", "^2", "no power series"),
        ("G.f. satisfies A(x) = 1 + x*A(x^2)", "A(x^2)", "another point"),
        ("G.f.: 1/(1-x)(1-2x)", "(1-2x)", "unclear"),
        ("G.f.: Sum_{n>=0} a(n)*x^n/n! = exp(x)", "a(n)", "not supported"),
        ("a(n) = n! for n odd", "odd", "parity"),
        ("a(n) = n! ~ 3^n", "~", "asymptotic"),
        ("a(n) = n!, offset = 1", "1", "does not use"),
        ("a(n) = n!!; for n < 3, a(n) = 1", "n < 3", "from some index on"),
        ("a(n) = C(n, [n/2])", "[", "floor"),
    ],
)
def test_a_refusal_points_at_the_part_and_says_why(text, part, reason):
    with pytest.raises(lf.InputError, match=re.escape(reason)) as caught:
        lf.Recurrence(text)
    at = int(re.search(r"character (\d+)", str(caught.value))[1]) - 1
    assert text[at:].lstrip("(").startswith(part.lstrip("("))


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = Sum_{k=0..n} C(n,k)^(10^9)",
        "a(n) = Sum_{k=10^9..n} C(n,k)",
        "a(n) = (10^9*n)!",
        "a(n) = 2^(10^9*n)*n!",
        "a(n) = [x^n] (1+x)^(10^9*n)",
        "G.f.: (1+x)^(10^9)",
        "A(x) = 1 + x*A(x)^(10^9)",
        "G.f.: " + "sin(" * 40 + "x" + ")" * 40,
        "a(n) = " + "(" * 99 + "n!" + ")" * 99,
    ],
)
def test_what_is_too_large_is_refused(text):
    with pytest.raises(lf.LimitError) as caught, lf.options(max_time=2):
        lf.Recurrence(text)
    assert isinstance(caught.value, lf.InputError)  # so it was not the time that ran out


def test_deriving_obeys_max_time():
    with pytest.raises(lf.LimitError, match="max_time"), lf.options(max_time=0.05):
        lf.Recurrence("a(n) = Sum_{k=0..n} C(n,k)^20")


def test_a_wrong_recurrence_would_be_caught(monkeypatch):
    powers_of_two = Eventual(Operator.of([[1], [-2]]), 1)
    monkeypatch.setattr(rules, "sequence_equation", lambda *_: powers_of_two)
    with pytest.raises(lf.InputError, match="fails its check"):
        lf.Recurrence("a(n) = Sum_{k=0..n} C(n,2k) + C(n,3) + C(n,1) + 1 - 2^(n-1)")


def test_initial_values_of_a_formula_are_rational():
    with pytest.raises(lf.InputError, match="mod="):
        lf.Recurrence("a(n) = n!", [nmod(1, 7)])


def test_a_rational_function_of_x_with_no_heading_draws_a_warning():
    with pytest.warns(UserWarning, match="G.f.:"):
        assert lf.Recurrence("A(x) = 1/(1+x)")[3] == Fraction(1, 4)
