"""Remarks that are passed over, chains of equalities, lists of indices, and what refusals say."""

import pytest
import sympy

import linrec_flint as lf
from linrec_flint._text import parse_polynomial, parse_recurrence

RULE = "a(n) = 2a(n-1) + 1"
SIGNED = ". - _A. Person_, Jan 01 2020"


@pytest.mark.parametrize(
    "text",
    [
        "{} [Name].",
        "{}[Name]",
        "{} (Name)",
        "{} [Wu and Li, 2001]",
        "{} [Lefèvre and van der Berg, 1987a]",
        "{} [Name et al., pp. 12-14] (cf. A000225)",
        "{} (see O'Name (1999), Theorem 3.1; J.-P. Other, eq. (4))",
        "{} [Name]" + SIGNED,
        "{} [Name] - _A. Person_, Jan 01 2020",
        "{}. See the Name link.",
        "{}. Cf. A000225." + SIGNED[1:],
        "{}. - from Name's book, p. 43.",
        "Recurrence (A. Name, 1987): {}",
        "Recurrence [Name]: {}",
        "Pell numbers (Name): {}",
        "Name (1809) gives {}",
        "Name and Other, 1987: {}",
        "{}, e.g., a(3) = 2*3 + 1 = 7.",
        "{}, e.g. a(3) = 7, a(4) = 15" + SIGNED,
        "{}. E.g., for n = 3 we get (2*3) + 1.",
        "{}; for example, 7 = 2*3 + 1",
        "E.g., {}",
        "{}" + SIGNED + " (Checked to n = 500.)",
        "{}" + SIGNED + ". This follows from the g.f.",
        "{}" + SIGNED + " [Proved in the link. - _B. Other_, Jan 02 2020]",
        "{}. [This is easy (by induction). - _B. Other_, Jan 02 2020]",
        "{} = 2^n - 1",
        "{} = A000225(n) = floor(2^n - 1/√2)",
        "a(n) = A000225(n) = 2a(n-1) + 1",
        "a(n) = n! mod 7 = a(n-1)^2 = x*a(n-1) = 2a(n-1) + 1 = 3a(n-1) - 2a(n-2)",
        "a(n) = Sum_{{k=1..n}} C(n,k) = 2a(n-1) + 1",
        "a(n) = a(n) = 2a(n-1) + 1",
    ],
)
def test_what_is_passed_over(text):
    assert parse_recurrence(text.format(RULE)) == parse_recurrence(RULE)


@pytest.mark.parametrize(
    "text",
    [
        "{} [Name] for n > 1 [Other], a(1) = 5",
        "{} (e.g., 7 = 2*3 + 1) for n > 1, a(1) = 5",
        "{} for n > 1, e.g., a(2) = 11, with a(1) = 5",
        "a(1) = 5, {}, e.g., a(2) = 11, for n > 1",
        "{} for n > 1. Example: a(2) = 11. Here a(1) = 5.",
        "{} for n > 1" + SIGNED + ", a(1) = 5",
        "{} for n > 1" + SIGNED + " Nice.\na(1) = 5",
        "{} [with a(1) = 5. - _B. Other_, Jan 02 2020] for n > 1",
        "{} = A000225(n) + b(n) for n > 1, a(1) = 5",
        "{} = f(n)\na(1) = 5\nn > 1",
        "{} = f(n) a(1) = 5, n > 1",
    ],
)
def test_values_and_conditions_beside_a_remark_are_kept(text):
    assert parse_recurrence(text.format(RULE)) == parse_recurrence(f"{RULE}, n > 1, a(1) = 5")


@pytest.mark.parametrize(
    "remark", ["[This is wrong.]", "(Seems true when n > 5.)", "Take a(1) = 3"]
)
def test_a_remark_that_may_matter_draws_a_warning(remark):
    with pytest.warns(UserWarning, match="passed over"):
        assert lf.Recurrence(f"{RULE}{SIGNED} {remark}", [0])[3] == 7


def test_a_remark_on_a_differential_equation_draws_a_warning():
    with pytest.warns(UserWarning, match="passed over"):
        lf.Recurrence.from_ode(f"y' = y{SIGNED} [This is wrong.]", [1])


@pytest.mark.parametrize("chain", ["n! = n*a(n-1)", "n*a(n-1) = n!", "n*a(n-1) = f(n) = n! [Name]"])
@pytest.mark.parametrize("initial", [None, [], [1]])
def test_a_chain_with_no_values_is_read_by_its_closed_form(chain, initial):
    assert lf.Recurrence(f"a(n) = {chain}", initial)[0:5] == [1, 1, 2, 6, 24]


@pytest.mark.parametrize("text", ["a(n) = f(n) = n*a(n-1)", "a(n) = n*a(n-1), e.g., a(3) = 6"])
def test_a_recurrence_does_not_start_itself_against_what_is_passed_over(text):
    with pytest.raises(lf.InputError, match="too few initial values"):
        lf.Recurrence(text)
    assert lf.Recurrence(text, iter([1]))[4] == 24


def test_messages_keep_sympys_letters():
    f, (k, j) = sympy.Function("f"), sympy.symbols("k j")
    total = sympy.Sum(f(k - j), (j, 1, 2))
    with pytest.raises(lf.InputError, match=r"cannot give f\(1\)"):
        lf.Recurrence(sympy.Eq(f(k), total), [1])
    i = sympy.Symbol("i")  # a letter that sums count with
    assert lf.Recurrence(f(i) - total.subs(k, i), [0, 1])[10] == 55


def test_a_long_name_of_the_index_is_no_citation():
    assert parse_recurrence("a(Idx) = a(Idx-1) + 2 (Idx)") == parse_recurrence("a(n) = a(n-1) + 2n")


@pytest.mark.parametrize(
    ("cases", "indices"),
    [
        ("a(n) = 7 for n = 0 or 1", [0, 1]),
        ("a(n) = 7 for n = 0 and 1", [0, 1]),
        ("a(n) = 7 if n = 1 or n = 0", [0, 1]),
        ("a(n) = 7 if n == -1 or n == 0", [-1, 0]),
        ("a(n) = 7 for n = 0, 1, or 2", [0, 1, 2]),
        ("a(n) = 7 for n = 0, 2 or 5", [0, 2, 5]),
        ("a(n) = 7 for n in {0, 2}", [0, 2]),
        ("If n = 0 or 1 then a(n) = 7; if n = 2 or 4 then a(n) = 7", [0, 1, 2, 4]),
        ("for n = 0 or 1 a(n) = 7", [0, 1]),
    ],
)
def test_lists_of_indices(cases, indices):
    assert parse_recurrence(f"{cases}; otherwise {RULE}").values == dict.fromkeys(indices, 7)


def test_a_number_after_a_list_may_be_the_next_case():
    assert lf.Recurrence("a(n) = 5 if n = 0 or 1 else 2a(n-1)")[0:4] == [5, 5, 10, 20]
    assert lf.Recurrence("a(n) = 5 if n = 0 and 1 otherwise")[0:3] == [5, 1, 1]


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        # What would change the meaning is not passed over.
        ("u(k) = 2u(k-1) [@Mod 7]", "pass mod="),
        ("u(k) = 2u(k-1) (@Odd terms only)", "parity"),
        ("u(k) = 2u(k-1) (@Fk)", "unknown name"),
        ("u(k) = 2u(k-1) (@Pi)", "unknown name"),
        ("u(k) = 2u(k-1) (@Fibonacci(k))", "unknown name"),
        ("u(k) = 2u(k-1) + (@Catalan)", "unknown name"),
        ("u(k) = 2u(k-1) - @Euler", "unknown name"),
        ("u(k) == 2u(k-1) == 1 (@mod 3)", "pass mod="),
        ("u(k) = 2u(k-1) = 2^k for @even k", "parity"),
        ("u(k) = 2u(k-1) @k = 1, 2, ...", "add a comma"),
        ("u(k) = 2u(k-1), u(k) = 1 for k = 0, @2, ...", "consecutive"),
        ("u(k) = 2u(k-1), u(k) = 1 for k = 0 @or k > 5", "unknown name 'or'"),
        # The first fault, of several.
        ("u(k) = @x*u(k-1) + floor(k/2)", "unknown name 'x'"),
        ("u(k) = u(k-1)/@x*y", "unknown name 'x'"),
        ("u(k) = u(k-1)@^2 + )", "not linear"),
        ("u(k) = u(k-1)@^2 ± 1", "not linear"),
        ("u(k) = u(k-1)@^2, u(0) = z", "not linear"),
        ("u(k) = u(k-1)@^2 = 2^(2^k) = f(k)", "not linear"),
        ("u(k) = k! for k < 2, u(k)/u(k-1) = u(0)*k + sum(i, i=1..2) + @foo", "'foo'"),
        # What we do not do, in the user's letters.
        ("u(k) = u(k-1) + @v(k-1), v(k) = u(k-1)", "coupled sequences.*eliminate v.* in u"),
        ("u(k) = u(k-1) + @v(k-1) v(k) = u(k-1)", "coupled sequences"),
        ("x_{t+1} = 2x_t + @y_t", "coupled sequences"),
        ("u(k) = (1 - @q^(k-1))*u(k-1)", r"q\^k in a coefficient"),
        ("u(k) = 2^k*@u(k-1)", r"2\^k there"),
        ("@T(m,k) = T(m-1,k) + T(m-1,k-1)", "two indices"),
    ],
)
def test_a_refusal_points_at_the_first_fault(marked, message):
    with pytest.raises(lf.InputError, match=f"character {marked.index('@') + 1}: .*{message}"):
        parse_recurrence(marked.replace("@", ""))


def test_the_first_fault_of_a_polynomial():
    with pytest.raises(lf.InputError, match="character 5: unknown name 'y'"):
        parse_polynomial("x + y + )", "p")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lf.Recurrence("u(k) = u(k-1) + u(k-2)", [1]), r"cannot give u\(1\).*offset="),
        (lambda: lf.Recurrence("u(k) = u(k-1) + u(k-2), u(0) = 0, u(9) = 1"), r"two ends.*u\(9\)"),
        (lambda: lf.Recurrence("(k-3)u(k) = u(k-1)", [1])[5], r"at k = 3.*give u\(3\)"),
        (lambda: lf.Recurrence("u(k) = k u(k-1)", [1])[-1], "at k = 0"),
        (lambda: lf.Recurrence.from_ode("f''(t) + f(t) = 0", [1]), r"leaves f'\(0\) free"),
        (lambda: lf.Recurrence.from_ode("f' = f", [1, 2]), r"f'\(0\) must be 1"),
        (lambda: lf.Recurrence.from_ode("t^2 f' = 1", [1]), r"t\^0"),
        (lambda: lf.Recurrence.from_ode("f'' = f, f(0) = 0, f(1) = 1"), "two ends"),
        (lambda: lf.Recurrence.from_ode("x' = y, y' = -x", [1]), "coupled functions"),
    ],
)
def test_later_messages_keep_the_letters(call, message):
    with pytest.raises(lf.LinrecError, match=message):
        call()
