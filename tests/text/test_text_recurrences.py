"""Typed recurrences: each spelling against data written out by hand, or against its own terms."""

from fractions import Fraction

import pytest
import sympy
from flint import fmpq, fmpq_poly, fmpz
from hypothesis import given
from hypothesis import strategies as st

from linrec_flint import InputError, LimitError
from linrec_flint._text.printing import format_recurrence
from linrec_flint._text.recurrences import Equation, parse_recurrence

n = fmpq_poly([0, 1])
HALF = fmpq(1, 2)


def equation(coefficients, extra=(), values=(), start=None):
    extra = {fmpq(base): fmpq_poly(p) for base, p in dict(extra).items()}
    return Equation([fmpq_poly(c) for c in coefficients], extra, dict(values), start)


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = a(n-1) + a(n-2)",
        "F(n+2) = F(n+1) + F(n).",
        "a(n) - a(-1+n) - a(-2 + n) == 0",
        "a(1+n) := a(n) + a(n-1);",
        "fib[k] == fib[k - 1] + fib[k - 2]",
        "num(n) = num(n-1) + num(n-2)",
        "nu(n) = nu(n-1) + nu(n-2)",
        "n(k) = n(k-1) + n(k-2)",
        "C(n) = C(n-1) + C(n-2)",
        "a (n) = a (n - 1) + a (n - 2)",
        "A000045(n) = A000045(n-1) + A000045(n-2)",
        "F_{n+1} = F_n + F_{n-1}",
        "F_{n+1}=F_n+1F_{n-1}",
        "u_(m+1) = u_m + u_(m-1)",
        "a_n = a_n-1 + a_n-2",
        "Fₙ = Fₙ₋₁ + Fₙ₋₂",
        "𝑎(𝑛) = 𝑎(𝑛−1)\u00a0+\u2009𝑎(𝑛–2)",
        r"$\alpha_{n} = \alpha_{n-1} + \alpha_{n-2}$",
        r"\begin{equation} a_n &= a_{n-1} + a_{n-2} \label{eq:f} \end{equation}",
        "a(n) = a(n-1)\n   + a(n-2)",
        "a(n) = Sum_{i=1..2} a(n-i)",
        "a(n) = Sum_{i=n-2..n-1} a(i)",
        "a(n) = Sum_{1<=i<=2} a(n-i)",
        "a(n) = sum(a(n-i), i=1..2)",
        "a(n) = sum(i=1, 2, a(n-i))",
        "a[n] = Sum[a[n-i], {i, 1, 2}]",
        r"a_n = \sum_{i=1}^2 a_{n-i}",
        r"a_n = \sum\limits_{i=1}^{2} a_{n-i}",
        "a_n = ∑_{i=1}^{2} a_{n-i}",
        "Recurrence: a(n) = a(n-1) + a(n-2) for all n in Z.",
        "Conjecture: D-finite with recurrence a(n) = a(n-1) + a(n-2) (conjectured).",
        "Linear recurrence of order 2: a(n) = a(n-1) + a(n-2)",
        "The sequence a(n) satisfies a 3-term recurrence: a(n) = a(n-1) + a(n-2)",
        r"a_n = a_{n-1} + a_{n-2} \quad \forall n \in \mathbb{Z}",
        "a(n) = a(n-1) + a(n-2). - _A. N. Other_, Jan 01 2010",
        "a(n) = a(n-1) + a(n-2) - Jean-Luc O'Other, Feb 3 1999",
        "a(n) = a(n-1) + a(n-2). [From _One_ and _Two_, Mar 04 2011]",
        "a(n) = a(n-1) + a(n-2). - _One_, Mar 04 2011, corrected by _Two_, Mar 05 2011",
        "a(n) = a(n-1) + a(n-2). - A. Other (other(AT)example.org), Jan 05 2004",
        "a(n) = a(n-1) + a(n-2). - _A. N. Other_",
        "a(n) = a(n-1) + a(n-2). - Conjectured by _One_, Mar 04 2011; corrected Mar 05 2011",
        "Fibonacci numbers: F(n) = F(n-1) + F(n-2)",
        "%F A000045 In general, a(n) is defined by a(n) = a(n-1) + a(n-2).",
        "a[n_] := a[n] = a[n - 1] + a[n - 2]",
        "a(n) = sum{k=1..2, a(n-k)}",
        "a(n) = Sum[k=1...2] a(n-k)",
        "a(n) = Sum_{0<k<3} a(n-k)",
        "From _One_, Mar 04 2011: (Start)\na(n) = a(n-1) + a(n-2). (End)",
    ],
)
def test_spellings_of_fibonacci(text):
    assert parse_recurrence(text) == equation([1, -1, -1])


@pytest.mark.parametrize(
    ("text", "coefficients", "extra"),
    [
        ("a(n) = 2a(n-1)", [1, -2], {}),
        ("a(n) = na(n-1)", [1, -n], {}),
        ("na(n) = 2n a(n-1) + a(n-2)", [n, -2 * n, -1], {}),
        ("n(n+1)a(n) = n(n-1)^2a(n-2)", [n * (n + 1), 0, -n * (n - 1) ** 2], {}),
        ("a(n) = 3(2n-1)[a(n-1) - a(n-3)]", [1, 3 - 6 * n, 0, 6 * n - 3], {}),
        ("(n+1)²·a(n+1) = n**3 × a(n)", [n**2, -((n - 1) ** 3)], {}),
        ("a(n) = (4n-2)/(n+1) a(n-1)", [n + 1, 2 - 4 * n], {}),
        ("a(n)/a(n-1) = (4n-2)/(n+1)", [n + 1, 2 - 4 * n], {}),
        (r"C_n = \frac{2\left(2n-1\right)}{n+1}\cdot C_{n-1}", [n + 1, 2 - 4 * n], {}),
        (r"a_n = \frac12 a_{n-1} + \frac1n", [n, -n / 2], {1: 1}),
        ("a(n) = a(n-1)/n + a(n-2)/n", [n, -1, -1], {}),
        ("a(n) = a(n-1)/(1-2n)", [2 * n - 1, 1], {}),
        ("a(n) = (n-2)*a(n-1)/(n-2)", [n - 2, 2 - n], {}),
        ("a(n) = 1/2 (n+1) a(n-1)", [1, -(n + 1) / 2], {}),
        ("a(n) = C(n,2)*a(n-1) + binomial(n+1, n)", [1, n * (1 - n) / 2], {1: n + 1}),
        ("C(n) = C(n,2)*C(n-1)", [1, n * (1 - n) / 2], {}),
        (r"a_n = \binom{n}{2} a_{n-1} + {n \choose 1}", [1, n * (1 - n) / 2], {1: n}),
        ("a(n) = Product_{j=0..1} (n-j) * 1 + 3!", [1], {1: n * n - n + 6}),
        ("a(n) = Sum_{i=1..3} (-1)^i*ia(n-i) + 1", [1, 1, -2, 3], {1: 1}),
        ("a(n) = a(n-1) + a(n-2) + ... + a(n-5)", [1, -1, -1, -1, -1, -1], {}),
        ("a(n) = a(n-2) + a(n-4) + … + a(n-8)", [1, 0, -1, 0, -1, 0, -1, 0, -1], {}),
        ("a(n) = a(n-1) + 2^(n-1) + (-1)^(n+1)", [1, -1], {2: HALF, -1: -1}),
        ("a(n+1) = a(n) + n2^n + 2^(2n)", [1, -1], {2: (n - 1) / 2, 4: fmpq(1, 4)}),
        ("a(n) = a(n-1) + 1/2^n + 3^-n", [1, -1], {HALF: 1, fmpq(1, 3): 1}),
        ("a(n) = a(n-1) + (1+(-1)ⁿ)^2", [1, -1], {1: 2, -1: 2}),
        ("a(n) = a(n-1) + (-1)^n/n", [n, -n], {-1: 1}),
        ("a(n) = a(n-1) + 2^n*3^n - 6^n", [1, -1], {}),
        ("a(n+1) + a(n) = a(n+1) + 0*a(n-5) + n", [1], {1: n}),
        ("a(n) = a(n-1) + a(n-2) + · · · + a(n-4)", [1, -1, -1, -1, -1], {}),
        ("a(n) = (n-1)!/(n-3)!*a(n-1)", [1, -(n - 1) * (n - 2)], {}),
        ("a(n) = (2n)!*n!/(n+1)!/(2n-1)!*a(n-1)", [n + 1, -2 * n], {}),
        ("u_n+1 = 2u_n + 3", [1, -2], {1: 3}),
        ("u_{n+1}=2u_n+3", [1, -2], {1: 3}),
        ("-a(n) = -2^2*a(n-1) + -1", [-1, 4], {1: -1}),
    ],
)
def test_coefficients_and_extra_terms(text, coefficients, extra):
    assert parse_recurrence(text) == equation(coefficients, extra)


@pytest.mark.parametrize(
    ("text", "values", "start"),
    [
        ("{}, a(0) = a(1) = 1", {0: 1, 1: 1}, None),
        ("a(0)=1, a(1)=2; thereafter {}.", {0: 1, 1: 2}, None),
        ("a(0)=1 a(1)=2 {}", {0: 1, 1: 2}, None),
        ("a(0)=1\na(1)=2\n{}\nn>1", {0: 1, 1: 2}, 2),
        ("{} a(0)=1", {0: 1}, None),
        ("{} n > 1", {}, 2),
        ("For n >= 2, {}, with a(0)=1 and a(1)=-3/2.", {0: 1, 1: fmpq(-3, 2)}, 2),
        ("{} if n > 1, where a_0 = 0, a₁ = 2^3", {0: 0, 1: 8}, 2),
        ("{} (n ≥ 2), starting with a0 = 1, a1 = 1", {0: 1, 1: 1}, 2),
        ("{} (with a(-1) = 0, a(0) = 1)", {-1: 0, 0: 1}, None),
        ("{{{}, a(0) = 0, a(1) = 1}}", {0: 0, 1: 1}, None),
        ("{}, 2 < n", {}, 3),
        ("for n >= 2 {}", {}, 2),
        ("{} (n = 2, 3, . . .)", {}, 2),
        ("{} for all integers n greater than 4", {}, 5),
        ("{} for positive n", {}, 1),
        ("{}, n = 2, 3, ...", {}, 2),
        ("{} from n = 3 on", {}, 3),
        (r"${}$ \text{{ for }} n \geq 3", {}, 3),
        ("a(1..3) = 1, 2, -3, {}", {1: 1, 2: 2, 3: -3}, None),
        ("{}; a(0), a(1) = 2, 1", {0: 2, 1: 1}, None),
        ("{}, a(1) = ... = a(4) = 7", {1: 7, 2: 7, 3: 7, 4: 7}, None),
        ("{}, a(0) = 3, a(1) = 2*a(0), a(2) = a(1)", {0: 3, 1: 6, 2: 6}, None),
        ("a(n) = n for n < 2, otherwise {}", {0: 0, 1: 1}, None),
        ("{} for n > 2; a(n) = n! for 1 <= n <= 2", {1: 1, 2: 2}, 3),
        ("For n = 0, 1, a(n) = 1; for n > 1, {}", {0: 1, 1: 1}, 2),
        ("{}, (a(0), a(1)) = (2, 1), n => 2", {0: 2, 1: 1}, 2),
        ("{}, a(0..1) = {{2, 1}}, n = 2, 3, etc.", {0: 2, 1: 1}, 2),
        ("{}, a(0), ..., a(2) = (1+1)/2, 2, 3", {0: 1, 1: 2, 2: 3}, None),
        ("{} for n > 1, else a(n) = n", {0: 0, 1: 1}, 2),
        ("{} if n > 1, 1 otherwise", {0: 1, 1: 1}, 2),
        ("a(n) = 0 if n = 0, 1 if n = 1, a(n-1) + a(n-2) otherwise", {0: 0, 1: 1}, None),
        (
            r"a_n = \begin{{cases}} 0 & n=0 \\ 1 & n=1 \\ a_{{n-1}}+a_{{n-2}} & n>1 \end{{cases}}",
            {0: 0, 1: 1},
            2,
        ),
        ("{}, a(k) = k^2 for 1 <= k <= 2", {1: 1, 2: 4}, None),
        ("a(n) = 5 for n = 1..3, {}", {1: 5, 2: 5, 3: 5}, None),
        ("{}, a(0) = 1, a(n) = 0 for n < 0", {-1: 0, 0: 1}, None),
    ],
)
def test_values_and_conditions(text, values, start):
    found = parse_recurrence(text.format("a(n) = a(n-1) + a(n-2)"))
    assert found == equation([1, -1, -1], {}, values, start)


def test_a_set_implies_equals_zero():
    assert parse_recurrence("{a(0) = 1, a(n+1) - 2a(n)}") == equation([1, -2], {}, {0: 1})


def test_conditions_that_lead_go_with_what_follows():
    found = parse_recurrence("for n > 0, a(n) = n; for n = 0, a(n) = 7")
    assert found == equation([1], {1: n}, {0: 7}, 1)


def test_a_condition_is_shifted_with_the_equation():
    assert parse_recurrence("a(n+2) = n*a(n) for n >= 1") == equation([1, 0, 2 - n], start=3)
    assert parse_recurrence("a(n-1) = n*a(n-2), n > 3") == equation([1, -n - 1], start=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a(n) = a(n-1)^2", "not linear"),
        ("a(n) = a(n-1)a(n-2)", "not linear"),
        ("a(n) = 1/a(n-1)", "not linear"),
        ("a(n) = 2^a(n-1)", "not linear"),
        ("a(n)/a(n-1) = a(n-2)", "not linear"),
        ("a(n) = x*a(n-1)", "unknown name 'x'"),
        ("a(n) = a(n-1) + b(n-1)", "unknown name 'b'"),
        ("a(n) = a(n-1) + floor(n/2)", "unknown name 'floor'"),
        ("a(n) = a(n-1) + A000108(n)", "unknown name 'A000108'"),
        ("a(n) = 2a(n-1) for even n", "unknown name 'even'"),
        ("a(n) = 2a(n-1) for n odd", "unknown name 'odd'"),
        ("a(n) = 2a(n-1) (mod 7)", "unknown name 'mod'"),
        ("a(n) = Sum_{i=1..2} a(n-i) + i", "unknown name 'i'"),
        ("a(n) = a(n-1) - _Nobody_", "expected a number"),
        ("a(n) = a(n-1), a(0) = 1, a(0) = 2", r"conflicting values for a\(0\)"),
        ("a(n) = a(n-1), a(0) = 1 = 2", "conflicting"),
        ("a(n) = a(n-1), a(0) = 10^5000, a(0) = 1", "conflicting"),
        ("a(n) + 1 = a(n) + 1", "cancels to nothing"),
        ("a(n) = a(n-1), a(n) = 2a(n-1)", "second equation"),
        ("a(n) = a(n-1) for n < 10", "upper bound"),
        ("a(n) = a(n-1) for n != 3", "expected a condition"),
        ("for n > 1, a(n) = a(n-1) for n > 5", "second condition"),
        ("a(n) >= a(n-1)", "expected '='"),
        ("a(n-1) + a(n-2)", "no '='"),
        ("a(n) = a(n-1), starting with 1, 1", "no '='"),
        ("a(n) = a(n-1), a(0) = 1,000", "no '='"),
        ("a(n) = a(n-1) + a(0)", "no value"),
        ("a(2n) = a(n)", "index must be"),
        ("a(n) = a(n/2)", "index must be"),
        ("a(n) = a(a(n-1))", "index must be"),
        ("a(n) = Sum_{i=0..n-1} a(i)", "fixed length"),
        ("a(n) = a(n-1) + n!", "factorial"),
        ("a(n) = (2n)!/n!*a(n-1)", "factorial"),
        ("a(n) = a(n-1) + 1, 3 for n > 2", "no '='"),
        ("a(n) = n if n > 3, otherwise a(n) = 2a(n-1)", "second equation"),
        ("a(k) = 0 for k < 0, a(k) = n*a(k-1)", "unknown name 'n'"),
        ("a(n) = a(n-1) + C(2n, n)", "binomial"),
        ("a(n) = a(n-1) + n^n", "exponent"),
        ("a(n) = a(n-1) + 0^n", "exponent"),
        ("a(n) = 2^n*a(n-1)", "coefficient"),
        ("a(n) = a(n-1)/(n-n)", "division by zero"),
        ("a(n) = a(n-1)/2n", "unclear"),
        ("a(n) = a(n-1)/(n+1)(n+2)", "unclear"),
        ("a(n) = a(n-1) + 2^2n", "unclear"),
        ("u_n+1=2u_n+3", "unclear"),
        ("a_{n+1} = a_n + a_n-1", "unclear"),
        ("a_n = a_2n", "unclear"),
        ("na(n) = na(n-1) + 1", "unclear"),
        ("a(n) = a(n-1) + a(n-2)   (3)", "label"),
        ("a(n) = Sum_{i=1..2} a(n-i) (3)", "label"),
        ("(3) a(n) = a(n-1)", "label"),
        ("a(n) = a(n-1) - a(n-2) + ... + a(n-7)", "dots"),
        ("a(n) = a(n-1) + a(n-2) + ...", "dots"),
        ("a(n) = a(n-1) + n[n > 3]", "expected ']'"),
        ("a(n) = n2*a(n-1)", "expected an operator"),
        ("a(n) = (n+1*a(n-1)", r"expected '\)'"),
        ("a(n) = a(n-1) ± 1", "cannot read '±'"),
        ("__import__('os')", "expected|found no term"),
        ("", "found no term"),
    ],
)
def test_refusals_say_why(text, message):
    with pytest.raises(InputError, match=message):
        parse_recurrence(text)


def test_an_error_points_at_the_place():
    with pytest.raises(InputError) as error:
        parse_recurrence("Recurrence: a(n) = " + "a(n-1) + " * 9 + "n² + q + " + "1 + " * 30 + "1")
    _, line, caret = str(error.value).splitlines()
    assert line[caret.index("^")] == "q"


@pytest.mark.parametrize(
    "right",
    [
        "9^9^9^9",
        "1e999999999999",
        "a(n-10^12)",
        "a(n-600000) + a(n+600000)",
        "(n+1)^9999^9999",
        "((n+1)^999)^999",
        "n^1000000*a(n+5)",
        "2^(10^9*n)",
        "(1+2^n)^100000",
        "(10^12)!",
        "C(n, 10^9)",
        "(n+10^9)!/n!",
        "Sum_{i=1..10^12} a(n-1)",
        "Sum_{i=1..999} Sum_{j=1..999} Sum_{k=1..999} a(n-i)",
        "1, a(0) = ... = a(10^12) = 1",
        "a(n-1), a(n) = 1 for n < 10^12",
        "(" * 5000 + "n" + ")" * 5000,
        "2^" * 5000 + "2",
        r"\frac{" * 5000,
        "Sum_{i=1..1} " * 5000 + "1",
        "a(" * 5000,
    ],
    ids=lambda text: text[:30],
)
def test_limits(right):
    with pytest.raises(LimitError) as error:
        parse_recurrence(f"a(n) = {right}")
    assert isinstance(error.value, InputError)


def test_sympy():
    f, k, j = sympy.Function("fib"), sympy.Symbol("k_1"), sympy.Symbol("j")
    right = (4 * k + 2) * f(k) / (k + 2) - (-2) ** k
    expected = equation([n + 1, 2 - 4 * n], {-2: (n + 1) / 2})
    assert parse_recurrence(sympy.Eq(f(k + 1), right)) == expected
    assert parse_recurrence(f(k + 1) - right) == expected
    assert parse_recurrence(f(k) - sympy.Sum(f(k - j), (j, 1, 2))) == equation([1, -1, -1])
    u = sympy.IndexedBase("u")
    assert parse_recurrence(u[k] + 0.1 * u[k - 1]) == equation([1, fmpq(*(0.1).as_integer_ratio())])
    for bad in (f(k) - j * f(k - 1), f(k) - sympy.pi, f(k) - u[k], sympy.Eq(f(k), f(k))):
        with pytest.raises(InputError):
            parse_recurrence(bad)
    with pytest.raises(TypeError, match="equation"):
        parse_recurrence(None)


rationals = st.builds(fmpq, st.integers(-9, 9), st.integers(1, 3))
polynomials = st.lists(rationals, max_size=4).map(fmpq_poly)


@given(
    st.lists(polynomials, min_size=1, max_size=5).filter(lambda c: c[0] and c[-1]),
    st.dictionaries(st.integers(-5, 5), rationals),
    st.none() | st.integers(-5, 5),
)
def test_printing_reads_back(coefficients, values, start):
    text = format_recurrence(coefficients, values, start)
    assert parse_recurrence(text) == Equation(coefficients, {}, values, start)


def test_printing_reads_back_when_large():
    coefficients = [fmpq_poly([i * i - 10**6 - 1]) for i in range(5000)]
    coefficients[3] = n * fmpz(7) ** 6000 / fmpz(3) ** 10000 + 1
    coefficients += [fmpq_poly()] * 95000 + [n]
    values = {10**5000: fmpq(-1, fmpz(11) ** 5000)}
    text = format_recurrence(coefficients, values, -(10**5000))
    same = parse_recurrence(text) == Equation(coefficients, {}, values, -(10**5000))
    assert same


def combine(pair, sign):
    (left, f), (right, g) = pair
    operation = {"+": Fraction.__add__, "-": Fraction.__sub__, "*": Fraction.__mul__}[sign]
    return f"({left} {sign} {right})", lambda k: operation(Fraction(f(k)), Fraction(g(k)))


known = st.recursive(
    st.sampled_from(
        [
            ("n", lambda k: k),
            ("3", lambda k: 3),
            ("2n^2", lambda k: 2 * k * k),
            ("1/(2n+1)", lambda k: Fraction(1, 2 * k + 1)),
            ("n/(4n+2)^2", lambda k: Fraction(k, (4 * k + 2) ** 2)),
            ("(-1)^n", lambda k: (-1) ** k),
            ("n/2^(2n-1)", lambda k: Fraction(2 * k, 4**k)),
        ]
    ),
    lambda parts: st.builds(combine, st.tuples(parts, parts), st.sampled_from("+-*")),
    max_leaves=8,
)


@given(known, st.integers(-3, 3))
def test_expansion_keeps_the_value(case, shift):
    text, value = case
    found = parse_recurrence(f"a(n{shift:+}) = {text}")
    for k in range(4, 9):
        right = sum((p(k) * base**k for base, p in found.extra.items()), fmpq())
        term = right / found.coefficients[0](k)
        assert Fraction(int(term.p), int(term.q)) == value(k - shift)
