"""Notation that has a second, wrong reading: it gets the right one, or is refused."""

import math

import pytest
import sympy

import linrec_flint as lf

n, x = sympy.symbols("n x")
A, a = sympy.Function("A"), sympy.Function("a")


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def aerated(n):
    return 0 if n % 2 else catalan(n // 2)


def delannoy(n):
    return sum(math.comb(n, k) ** 2 * 2**k for k in range(n + 1))


READ = {
    "G.f. A(x) satisfies A(x) = 1 + x*A^2(x)": catalan,
    "f(z) = 1 + z f²(z)": catalan,
    sympy.latex(sympy.Eq(A(x), 1 + x * A(x) ** 2)): catalan,
    "G.f. y satisfies 0 = x*y^2 - y + 1": catalan,
    "G.f.: c^2(x) where c(x) is the g.f. of A000108": lambda n: catalan(n + 1),
    "G.f.: c(x^2) where c is the g.f. of A000108": aerated,
    "G.f.: c(x^2), c the g.f. of A000108": aerated,
    "E.g.f.: BesselI(-1, 2x)": lambda n: n % 2 * math.comb(n, n // 2),
    "E.g.f.: BesselJ(-1, 2x)": lambda n: n % 2 * math.comb(n, n // 2) * -((-1) ** (n // 2)),
    "E.g.f.: arcsin^2(x)": lambda n: (
        0 if n % 2 or not n else 2 ** (n - 1) * math.factorial(n // 2 - 1) ** 2
    ),
    r"a(n) = sum(k=0, n\2, binomial(n, 2*k)) + 3*n\4*2": lambda n: (2**n + 1) // 2 + 3 * n // 4 * 2,
    "G.f.: t^2(1+t)/(1-t^2)": lambda n: int(n > 1),
    "Reversion of g.f. x - x^2": lambda n: n and catalan(n - 1),
    r"\sum_{n \ge 0} a_n x^n = \frac{1}{\sqrt{1-4x}}": lambda n: math.comb(2 * n, n),
    r"\sum_{n=0}^\infty a_n \frac{z^n}{n!} = e^{2z}": lambda n: 2**n,
    r"a_n = \sum^{n}_{k=1} 2^k k!": lambda n: sum(
        2**k * math.factorial(k) for k in range(1, n + 1)
    ),
    r"a_n = \prod^n_{k=2} k": math.factorial,
    r"a_n = (2)^3_n": lambda n: math.factorial(n + 1) ** 3,
    r"a_n = -\left(2\right)^{2}_{n+1}": lambda n: -(math.factorial(n + 2) ** 2),
    r"a_n = \sum_{k=0}^n2^k": lambda n: 2 ** (n + 1) - 1,
    r"a_n = (-1)^{\left(n+1\right)} n!": lambda n: (-1) ** (n + 1) * math.factorial(n),
    sympy.latex(sympy.Eq(a(n), sympy.gamma(n + 1) ** 2)): lambda n: math.factorial(n) ** 2,
    "a_n = " + sympy.latex(sympy.hyper([-n, -n], [1], 2)): delannoy,
    "a(n) = LegendreP(n-2, 3)": lambda n: delannoy(max(n - 2, 1 - n)),
    "a(n) = ChebyshevT(n-2, 3)": lambda n: sympy.chebyshevt(n - 2, 3),
    "a(n) = ChebyshevU(n, 3)": lambda n: sympy.chebyshevu(n, 3),
    "a(n) = 60*harmonic(min(floor(n/2), 5))": lambda n: 60 * sympy.harmonic(min(n // 2, 5)),
}


@pytest.mark.parametrize("text", READ)
def test_it_gets_the_usual_meaning(text):
    assert lf.Recurrence(text)[0:20] == [int(READ[text](i)) for i in range(20)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("G.f.: c^2(x^2) where c(x) is the g.f. of A000108", "whether this is an argument"),
        ("G.f.: c^(2)(x) where c(x) is the g.f. of A000108", "whether this is an argument"),
        ("G.f.: c^-1(x) where c(x) is the g.f. of A000108", "whether this is an argument"),
        ("G.f.: z*C(1-z*C) where C = 1/(1-3z)", "whether this is a product"),
        ("G.f.: 1/√1-4x", "where the argument ends"),
        (r"a(n) = binomial(-n\2, n)", "what is rounded"),
        ("G.f.: 1/(1-x) where x is the g.f. of A000108", "this has no '='"),
        ("a(n) = Sum_{i=0..n} C(n,i) + i^2", "past the end of this sum"),
        (r"a_n = \sum_{k=0}^2n n!", "where the bound ends"),
        (r"a_n = \sum_{k=0}^n-1 k", "where the bound ends"),
        ("a_n = " + sympy.latex(sympy.rf(3, n) / sympy.factorial(n)), "rising factorial"),
        ("a(n) = LegendreP(n/2, 3)", "does not terminate"),
        ("a(n) = LaguerreL(n/2, 1)", "may be a fraction"),
        ("a(n) = harmonic(n/2)", "may be a fraction"),
        (r"\binom{2p-1}{p-1} \equiv 1 \pmod{p^3}", "a congruence is not a sequence"),
        ("C(2p,p) ≡ 2 (mod p^3)", "a congruence is not a sequence"),
        ("sum_{k=1}^{p-1} 1/k = 0 mod p^2", "a congruence is not a sequence"),
    ],
)
def test_it_is_refused(text, reason):
    with pytest.raises(lf.InputError, match=reason):
        lf.Recurrence(text)
