"""Typed numbers, polynomials and differential equations, and files of terms."""

import pytest
import sympy
from flint import fmpq, fmpq_poly, fmpz

from linrec_flint import InputError
from linrec_flint._text.expressions import parse_number, parse_polynomial, parse_rational_function
from linrec_flint._text.odes import Ode, parse_ode
from linrec_flint._text.term_files import read_terms

x = fmpq_poly([0, 1])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, 10**12) for text in ["10^12", "10**12", "1e12", "1E+12", "10¹²", "0.1e13"]),
        ("1_000_000", 10**6),
        ("1e23", 10**23),
        ("(2^61-1)*720720", (2**61 - 1) * 720720),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("007", 7),
        ("0^0", 1),
        ("(-1)^(10^30+1)", -1),
        ("5! + 1", 121),
        ("1/3", fmpq(1, 3)),
        ("12/2/3", 2),
        *((text, fmpq(1, 4)) for text in ["0.25", ".25", "25e-2", "2^-2"]),
    ],
)
def test_numbers(text, value):
    assert parse_number(text, "m") == value


def test_numbers_of_any_length():
    assert parse_number("9" * 10**5, "m") == fmpz(10) ** 10**5 - 1


@pytest.mark.parametrize(
    "text", ["", "x", "1,000", "1 000", "1/0", "0^-1", "2^(1/2)", "1.2.3", "0x10", "1__0", "٣"]
)
def test_bad_numbers(text):
    with pytest.raises(InputError, match="--mod"):
        parse_number(text, "--mod")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3n^2 - 1", 3 * x**2 - 1),
        ("1 + X + X²", 1 + x + x**2),
        ("t(t+1)^2/2", x * (x + 1) ** 2 / 2),
        ("1/2x + 0.5", (x + 1) / 2),
        ("(z^3-1)/(z-1)", 1 + x + x**2),
        ("Sum_{i=0..2} x^i", 1 + x + x**2),
        ("1 - 2x^100000", 1 - 2 * fmpq_poly([1]).left_shift(100000)),
        ("7", 7),
        ("x - x", 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_polynomials(text, value):
    assert parse_polynomial(text, "p") == value


@pytest.mark.parametrize("text", ["x + y", "1/x", "2^x", "x^(1/2)", "hello", "x +", "x = 1", "x2"])
def test_bad_polynomials(text):
    with pytest.raises(InputError, match=r"^p, "):
        parse_polynomial(text, "p")


def test_rational_functions_are_not_cancelled():
    assert parse_rational_function("(2n+1)/(n+1)", "A") == (2 * x + 1, x + 1)
    assert parse_rational_function("n/n", "A") == (x, x)
    assert parse_rational_function("1 + n^-2", "A") == (x**2 + 1, x**2)
    with pytest.raises(InputError, match="unclear"):
        parse_rational_function("1/2n", "A")


def test_sympy_expressions():
    t = sympy.Symbol("theta")
    assert parse_polynomial((t - 1) ** 2 / 3, "p") == (x - 1) ** 2 / 3
    assert parse_polynomial(sympy.Poly(t**2 - 10**5000, t), "p") == x**2 - 10**5000
    assert parse_polynomial(-0.75 * t, "p") == -3 * x / 4
    assert parse_rational_function(t / (t + 1), "A") == (x, x + 1)
    for bad in (sympy.sin(t), sympy.sqrt(t), t * sympy.Symbol("s"), sympy.oo, sympy.I * t):
        with pytest.raises(InputError):
            parse_polynomial(bad, "p")


@pytest.mark.parametrize(
    "text",
    [
        "(1+x^2)*y'' + 2x*y' = 0",
        "(1+x²)y″ + 2xy′ = 0.",
        "(1+t^2) f''(t) = -2tf'(t)",
        "(1+t^2)x'' + 2t x' = 0",
        "y^(2)(x) + 2x/(1+x^2) y^(1) = 0",
        "(1+x^2) y⁽²⁾ + 2x y' = 0",
        "(1+x^2) d^2y/dx^2 + 2x dy/dx = 0",
        r"(1+z^2)\frac{d^2w}{dz^2} + 2z\frac{dw}{dz} = 0",
        "(1+x^2)*diff(y(x), x$2) + 2*x*diff(y(x), x) = 0",
    ],
)
def test_spellings_of_an_ode(text):
    assert parse_ode(text) == Ode([0, 2 * x, 1 + x**2], 0, {})


def test_odes_with_right_sides_and_values():
    assert parse_ode("y' = 1/(1-x), y(0) = 0") == Ode([0, x - 1], -1, {0: 0})
    assert parse_ode("y^(4) = y with y(0) = y'''(0) = 1") == Ode([-1, 0, 0, 0, 1], 0, {0: 1, 3: 1})
    assert parse_ode("(1-x)y = x") == Ode([1 - x], x, {})
    t, f = sympy.Symbol("t"), sympy.Function("f")
    assert parse_ode(sympy.Eq(t * f(t).diff(t, 2) + f(t), t)) == Ode([1, 0, x], x, {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y' = y^2", "not linear"),
        ("y y' = 1", "not linear"),
        ("y' = sin(x)", "unknown name 'sin'"),
        ("y' = 2^x", "rational"),
        ("y'' = y, y(1) = 1, y'(0) = 1", "at one point"),
        ("y' = y(1+x)", "at x or at a number"),
        ("y' = y(2)", "no value"),
        ("y' = y, y'(0) = 1, y'(0) = 2", r"conflicting values for y'\(0\)"),
        ("y' = y'", "cancels"),
        ("y^(99999999999) = y", "limit"),
        ("dy/dx = dy/dt", "same variable"),
    ],
)
def test_bad_odes(text, message):
    with pytest.raises(InputError, match=message):
        parse_ode(text)


TERMS = [1, -1, 2, 1430]
B_FILE = "# née Catalan\n3 1\n4 -1\n\n5\t2\n6 1430 # the last\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("title", ["", "Table of n, a(n) for n = 3..6\n\n"])
def test_b_files(title, encoding, newline):
    assert read_terms((title + B_FILE).replace("\n", newline).encode(encoding)) == (TERMS, 3)


@pytest.mark.parametrize(
    "text",
    [
        "1 -1 2 1430",
        "1,-1,2,1430",
        "[1, −1, 2, 1430]",
        "1, -1,\n2, 1430, ...",
        "Some terms\n-----\n1\n-1\n\n2\n1430\n",
        "A000000 ,1,-1,2,1430,",
        '"1";"-1";"2";"1430"',
    ],
)
def test_lists(text):
    assert read_terms(text) == (TERMS, None)


def test_other_terms():
    assert read_terms("n,value\n0,1/2\n1,0.25\n") == ([fmpq(1, 2), fmpq(1, 4)], 0)
    assert read_terms("0 1") == ([0, 1], None)
    assert read_terms("1" + "0" * 5000) == ([10**5000], None)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("0 1\n1 1\n3 2\n4 5\n", 3),
        ("0 1\n1 1\n1 2\n", 3),
        ("0 1\n1 1\n2\n3 5\n", 3),
        ("0 1\n1 1,430\n2 4,862\n3 16,796\n", 2),
        ("# note\n1\ntwo\n3\n", 3),
        ("1, 2, x, 4", 1),
        ("x, 1, 2, 4\n8, 16", 1),
        ("1O\n2\n3\n", 1),
        ("1, 2,, 4", 1),
        ("title\n, 1, 2, 4", 2),
        ("1, 2, ..., 64", 1),
        ("1, 2, 429, 1,430", 1),
        ("1\n2\n429\n1 430\n", 4),
        ("0,1\n1,(1)\n2,2\n", 2),
        ("NaN\n1\n2\n", 1),
        ("1\n#DIV/0!\n2\n", 2),
        ("1\n429\n1.430\n", 3),
        ("1\n1.23457E+11\n", 2),
    ],
)
def test_bad_files_name_the_line(text, line):
    with pytest.raises(InputError, match=f"line {line}:"):
        read_terms(text)


def test_a_file_without_numbers():
    with pytest.raises(InputError, match="no numbers"):
        read_terms(b"# nothing\n")
