"""The `Recurrence` class: terms, partial sums, printing and pickles."""

import copy
import math
import pickle
import pickletools
import random
import warnings
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
import sympy
from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_mod_ctx, fmpz_poly, fq_default_ctx, nmod
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODULI, residue
from sequence_cases import (
    LENGTH,
    check_residues,
    check_terms,
    random_case,
    read_back,
    stepped,
    sums,
)

import linrec_flint as lf
from linrec_flint import InputError, LimitError, Recurrence, UndefinedError
from linrec_flint._sequences.terms import walk

APERY = Recurrence("n^3*a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2)", [1, 5])
CATALAN = Recurrence("(n+1)a(n) = (4n-2)a(n-1)", [1])
FIBONACCI = Recurrence.constant([1, 1], [0, 1])
INVERSE_FACTORIALS = Recurrence("n*a(n) = a(n-1)", [1])
P61 = 2**61 - 1

seeds = st.integers(0, 2**32)


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


def check(case, draw):
    sequence, terms, offset = case
    check_terms(sequence, terms, offset, ends=len(terms) < LENGTH)
    check_residues(sequence.term, terms, draw)
    x = draw.choice([1, 1, -1, 2, Fraction(-2, 3), 0 if offset >= 0 else 7])
    totals = sums(terms, offset, x)
    assert sequence.partial_sum(list(totals), x) == list(totals.values())
    check_residues(lambda n, mod: sequence.partial_sum(n, x, mod=mod), totals, draw)


@given(seeds)
def test_random_recurrences(seed):
    draw = random.Random(seed)
    check(random_case(draw, 3, 3), draw)


@given(seeds)
def test_given_values_that_are_too_far_to_reach_exactly(seed):
    draw = random.Random(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(walk, "NEAR_STEPS", -1)
        check(random_case(draw), draw)


def test_a_residue_is_never_divided_by_a_non_unit(monkeypatch):
    r = Recurrence("a(n) = a(n-1) + 6^n/2", [0], offset=3000)
    assert r.term(3001, mod=2**3100) == 6**3001 // 2 % 2**3100
    monkeypatch.setattr(walk, "NEAR_STEPS", -1)
    assert Recurrence.constant([1, 1], [-1, -3]).partial_sum(2, Fraction(-2, 3), mod=27) == 1


def test_every_backend_and_method(backend, method):
    draw = random.Random(backend + method)
    for _ in range(3):
        check(random_case(draw), draw)


@pytest.mark.parametrize("mod", MODULI, ids=lambda m: f"{m:.3g}" if m < 2**999 else "huge")
def test_awkward_moduli(mod):
    indices = [130, 0, 101, 130]
    assert APERY.term(indices, mod=mod) == [apery(n) % mod for n in indices]
    assert APERY.partial_sum(40, -1, mod=mod) == sum((-1) ** n * apery(n) for n in range(40)) % mod


@given(seeds)
def test_text_and_descriptions_read_back(seed):
    sequence, terms, offset = random_case(random.Random(seed), 3, 3)
    for other in (*read_back(sequence), pickle.loads(pickle.dumps(sequence))):
        check_terms(other, terms, offset, ends=len(terms) < LENGTH)
        assert other == sequence and hash(other) == hash(sequence)


@given(seeds)
def test_digits_and_floats(seed):
    sequence, terms, offset = random_case(random.Random(seed))
    totals = sums(terms, offset, 0.375)
    assert sequence.partial_sum(list(totals), 0.375) == list(map(float, totals.values()))
    n = max(totals)
    ball, exact = sequence.partial_sum(n, Fraction(3, 8), digits=30), Fraction(totals[n])
    middle, radius = (
        m * fmpq(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    assert abs(middle - fmpq(exact.numerator, exact.denominator)) <= radius
    assert radius <= abs(middle) / 10**30 or (exact == 0 and radius < fmpq(1, 10**30))


@given(seeds)
def test_running_backwards(seed):
    draw = random.Random(seed)
    order = draw.randint(1, 3)
    coefficients = [[2 * draw.randint(-3, 3) + 1, 2 * draw.randint(0, 1)] for _ in range(order + 1)]
    extra = draw.choice([[], [(2, [0, 1])]])
    terms = stepped(coefficients, dict(enumerate([3, -1, 2][:order], -9)), -9, extra)
    left = " + ".join(f"({a} + {b}n)*a(n-{lag})" for lag, (a, b) in enumerate(coefficients))
    equation = f"{left} = {'n*2^n' if extra else 0}"
    sequence = Recurrence(equation, [terms[n] for n in range(4, 4 + order)], offset=4)
    assert sequence.term(list(terms)) == list(terms.values())
    check_residues(sequence.term, terms, draw)


def test_where_it_cannot_run_backwards():
    assert CATALAN[-1] == Fraction(-1, 2)
    with pytest.raises(UndefinedError, match="backwards to index -1"):
        Recurrence("a(n) = n*a(n-1)", [1])[-3]
    with pytest.raises(UndefinedError, match="backwards"):
        Recurrence.constant([3, 0], [5, 1])[-1]
    with pytest.raises(UndefinedError):
        Recurrence.constant([2], [1]).term(-1, mod=4)


def test_supercongruences():
    p = 100003
    assert APERY.term([p, p + 2], mod=[p**3, p]) == [5, 5 * 73]
    central = Recurrence("n*a(n) = (4n-2)*a(n-1)", [1])
    primes = list(sympy.primerange(5, 300))
    expected = [1 if q % 3 == 1 else q * q - 1 for q in primes]
    assert central.partial_sum(primes, mod=[q * q for q in primes]) == expected
    harmonic = Recurrence("a(n) = 1/n for n >= 1")
    assert harmonic.partial_sum(p, mod=p**2) == 0 != harmonic.partial_sum(p, mod=p**3)


def test_a_singular_index_is_found_however_far():
    root = 10**30
    r = Recurrence(f"(n - {root})*a(n) = a(n-1)", [1])
    for call in (lambda: r.term(root + 5, mod=P61), lambda: r.partial_sum(root + 1, mod=P61)):
        with pytest.raises(UndefinedError, match=f"n = {root}"):
            call()
    mended = Recurrence(f"(n - {root})*a(n) = a(n-1)", {0: 1, root: 6})
    assert mended[root : root + 4] == [6, 6, 3, 1]
    assert mended.term(root + 10**5, mod=P61) * lf.factorial(10**5, mod=P61) % P61 == 6


def test_constant_equations_reach_huge_indices():
    n = 10**200
    r = Recurrence("2a(n) = 6a(n-1) + 2n - 4*(-1)^n", [1])
    # a(n) = (9/4) 3^n - n/2 - 3/4 - (-1)^n / 2
    assert r[1] == 6
    assert r.term(n, mod=P61) == residue(Fraction(9 * pow(3, n, P61) - 2 * n - 5, 4), P61)
    assert FIBONACCI.partial_sum(n, mod=10**9) == (FIBONACCI.term(n + 1, mod=10**9) - 1) % 10**9
    assert Recurrence("a(n) = (2^n - 2)/n, n > 0").term(1093, mod=1093) == 0


def test_indices():
    expected = [0, 1, 1, 2, 3, 5, 8]
    assert FIBONACCI[:7] == FIBONACCI.term(np.arange(7)) == list(islice(FIBONACCI, 7)) == expected
    assert FIBONACCI[6::-2] == FIBONACCI.term(iter([6, 4, 2, 0])) == [8, 3, 1, 0]
    assert FIBONACCI[5:2] == FIBONACCI.term([]) == FIBONACCI.partial_sum([], mod=[]) == []
    assert FIBONACCI[1e1] == FIBONACCI[np.int8(10)] == 55
    assert type(FIBONACCI[9]) is type(CATALAN.term(9, mod=5)) is int
    assert list(islice(CATALAN, 300)) == [math.comb(2 * n, n) // (n + 1) for n in range(300)]


def test_iteration_yields_the_terms_before_a_singular_one():
    seen = []
    with pytest.raises(UndefinedError, match="n = 21"):
        seen.extend(Recurrence("(n-21)a(n) = (n-21)a(n-1)", [4]))
    assert seen == [4] * 21


@pytest.mark.parametrize(
    ("arguments", "offset", "first"),
    [
        (("a(n) = 2a(n-1), a(3) = 1",), None, {3: 1, 4: 2}),
        (("a(n) = 2a(n-1), a(3) = 1", [1, 5]), None, {3: 1, 4: 5, 5: 10}),
        (("a(n) = 2a(n-1), a(1) = 1", [7]), 0, {0: 7, 1: 1, 2: 2}),
        (("a(n) = 2a(n-1)", {-2: 1, 0: 9}), None, {-2: 1, -1: 2, 0: 9, 1: 18}),
        (("a(n) = n*a(n-1) + (n-1)a(n-2)", [1]), None, {0: 1, 1: 1, 2: 3}),
        (("a(n) = n*a(n-1) + 1",), None, {0: 1, 1: 2}),
        (("a(n) = a(n-1) + a(n-2), a(-1) = 2, a(0) = 1",), 0, {0: 1, 1: 3, 2: 4}),
        (
            ("a(n) = a(n-1) + a(n-3), a(0) = 1, a(n) = 0 for n < 0", [1]),
            0,
            {0: 1, 1: 1, 2: 1, 3: 2},
        ),
    ],
)
def test_offsets_and_initial_values(arguments, offset, first):
    check_terms(Recurrence(*arguments, offset=offset), first, min(first), ends=False)


def test_the_description():
    r = Recurrence("a(n+1) = (n+1)/2*a(n) + a(n-1)", [1, Fraction(1, 2)], offset=2)
    assert (r.order, r.degree, r.offset, r.initial) == (2, 1, 2, [1, Fraction(1, 2)])
    assert r.coefficients == [[1], [0, Fraction(-1, 2)], [-1]]
    r.coefficients.clear(), r.initial.clear()
    with pytest.raises(AttributeError):
        r.offset = 0
    assert r[2] == 1 and copy.deepcopy(r) == r


def test_warnings_point_at_the_caller():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Recurrence.constant([2], [1, 3, 7, 14])
    for call in (
        lambda: Recurrence.constant([2], [1, 3, 7, 15]),
        lambda: Recurrence.from_coefficients([1, -2], [1, 3, 7, 15]),
        lambda: Recurrence("a(n) = 2a(n-1)", [1, 3, 7, 15]),
        lambda: Recurrence("a(n) = 2a(n-1) for n > 4", [1]),
    ):
        with pytest.warns(UserWarning, match="contradict|stated from") as caught:
            r = call()
        assert caught[0].filename == __file__
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert Recurrence(str(r)) == r


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: Recurrence("a(n) = a(n-1) + a(n-2)", [1]), InputError, "too few"),
        (lambda: Recurrence("a(n) = a(n-1) + a(n-2)", {0: 1, 2: 1}), InputError, r"a\(1\)"),
        (lambda: Recurrence.constant([1, 1], [1]), InputError, "too few"),
        (lambda: Recurrence("a(n) = a(n-1), a(0) = 1", [2]), InputError, "conflicting"),
        (lambda: Recurrence("a(n) = a(n-1)", 1), InputError, "initial must be a list"),
        (lambda: Recurrence("a(n) = a(n-1)", ["x"]), TypeError, r"initial\[0\]"),
        (lambda: Recurrence("a(n) = a(n-1)", [1], offset=0.5), TypeError, "offset"),
        (lambda: Recurrence.from_coefficients([0, 1], [1]), InputError, "c0"),
        (lambda: Recurrence.from_coefficients([], []), InputError, "c0"),
        (lambda: FIBONACCI[0:], InputError, "upper end"),
        (lambda: FIBONACCI[0:5:0], InputError, "step"),
        (lambda: FIBONACCI[1.5], TypeError, "integer"),
        (lambda: 8 in FIBONACCI, TypeError, "Recurrence"),
        (lambda: FIBONACCI.term([1, 2], mod=[5]), InputError, "one for each"),
        (lambda: FIBONACCI.partial_sum(5, mod=7, digits=3), InputError, "exclude"),
        (lambda: INVERSE_FACTORIALS.term(7, mod=7), UndefinedError, "7"),
        (lambda: APERY[10**12], LimitError, "max_"),
        (lambda: APERY.term(10**40, mod=2**521 - 1), LimitError, "max_"),
        (lambda: APERY.partial_sum(10**12), LimitError, "max_"),
        (lambda: FIBONACCI[10**15], LimitError, "max_"),
        (lambda: FIBONACCI[0 : 10**15], LimitError, "max_"),
    ],
)
def test_errors(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


RING_ELEMENTS = [
    nmod(3, 101),
    fmpz_mod_ctx(2**127 - 1)(3),
    fq_default_ctx(101, 2).gen(),
    fmpz_poly([1, 1]),
    fmpq_poly([1, 1], 2),
    0.5,
    1 + 0.5j,
]


@pytest.mark.parametrize("x", RING_ELEMENTS, ids=lambda x: type(x).__name__)
@pytest.mark.parametrize("slope", [0, 1])
def test_rings(x, slope):
    terms = [x**0, x]
    for n in range(2, 12):
        terms.append(x * terms[-1] + (slope * n + 2) * terms[-2])
    r = Recurrence.from_coefficients([1, [-x], [-2, -slope]], terms[:2])
    for sequence in (r, pickle.loads(pickle.dumps(r))):
        assert sequence[0:12] == terms and type(sequence[11]) is type(x)
        assert sequence.partial_sum(9, x) == sum(a * x**n for n, a in enumerate(terms[:9]))
    assert CATALAN.partial_sum(4, x) == 1 + x + 2 * x**2 + 5 * x**3
    assert Recurrence("a(n) = n*a(n-1) + 1").partial_sum(3, x) == 1 + 2 * x + 5 * x**2
    assert Recurrence("a(n) = 2^n").partial_sum(3, x) == 1 + 2 * x + 4 * x**2
    assert "a(1) = " in str(r)


@pytest.mark.parametrize("x", [arb(3) / 7, acb(1, 3) / 7], ids=["arb", "acb"])
def test_balls(x):
    r = Recurrence("n*a(n) = a(n-1) + 1", [x])
    for sequence in (r, pickle.loads(pickle.dumps(r))):
        assert sequence[3].overlaps((x + 4) / 6) and sequence[3].rel_accuracy_bits() > 45


def test_residues_as_input_may_not_be_divided_by_zero():
    with pytest.raises(UndefinedError):
        Recurrence("(n+1)a(n) = (4n-2)a(n-1)", [nmod(1, 7)])[9]


def test_progress_rises_to_one():
    for call in (APERY.term, APERY.partial_sum, (APERY * CATALAN).term):
        seen = []
        with lf.options(progress=seen.append):
            call(10**7, mod=P61)
        assert seen == sorted(seen) and len(seen) > 2 and seen[-1] == 1


def test_long_numbers_print():
    r = Recurrence.constant([10**5000], [Fraction(1, 3**10000)])
    assert Recurrence(str(r)) == r and fmpz(r[1].numerator) == fmpz(10) ** 5000
    assert len(repr(r)) > 9000


# Text and pickles that people have stored. Every release must read them, so never change a line.
STORED = [
    (
        "(n + 1)*a(n) - (4*n - 2)*a(n-1) = 0, a(0) = 1",
        [1, 1, 2, 5],
    ),
    (
        "a(n) - n*a(n-1) = -1/2*n + 3 + (-1)^n - (n + 1)*2^n, a(-1) = 1/2",
        [Fraction(1, 2), 3, Fraction(1, 2), -8],
    ),
    (
        "(n - 3)*a(n) - a(n-1) = 0 for n >= 2, a(0) = 1, a(1) = 7, a(3) = 2",
        [1, 7, -7, 2],
    ),
]


@pytest.mark.parametrize(("text", "first"), STORED)
def test_stored_text(text, first):
    r = Recurrence(text)
    assert list(islice(r, 4)) == first
    assert Recurrence(str(r)) == eval(repr(r)) == r


@pytest.mark.parametrize(
    "stored",
    [
        b"\x80\x02clinrec_flint\n_unpickle\nq\x00K\x01(X\x08\x00\x00\x00equationq\x01X\x08\x00\x00"
        b"\x00rationalq\x02\x85q\x03K\x00]q\x04(K\x01K\x01e]q\x05]q\x06(J\xfe\xff\xff\xffK\x04ea]q"
        b"\x07K\x00a]q\x08K\x01a]q\ttq\n\x86q\x0bRq\x0c.",
        b"\x80\x04\x95c\x00\x00\x00\x00\x00\x00\x00\x8c\x0clinrec_flint\x94\x8c\t_unpickle\x94\x93"
        b"\x94K\x01(\x8c\x08equation\x94\x8c\x08rational\x94\x85\x94K\x00]\x94(K\x01K\x01e]\x94]"
        b"\x94(J\xfe\xff\xff\xffK\x04ea]\x94K\x00a]\x94K\x01a]\x94t\x94\x86\x94R\x94.",
    ],
    ids=["protocol 2", "protocol 4"],
)
def test_stored_pickles(stored):
    assert pickle.loads(stored)[0:6] == [1, 1, 2, 5, 14, 42]


Q, HALF = ("rational",), ("fraction", 1, 2)
STORED_FIBONACCI = ("equation", Q, 0, [1], [1, 1], [0, 1], [0, 1], [])


@pytest.mark.parametrize(
    ("data", "first"),
    [
        (("equation", Q, 1, [1], [[0, 1]], [1, 3], [HALF, 0], [(-1, [1])]), [0.5, 2, 0, 1]),
        (("sum", Q, [(HALF, STORED_FIBONACCI)]), [0, 0.5, 0.5, 1]),
        (("square", Q, STORED_FIBONACCI), [0, 1, 1, 4]),
        (("product", Q, STORED_FIBONACCI, ("accumulation", STORED_FIBONACCI)), [0, 1, 2, 8]),
        (("convolution", Q, STORED_FIBONACCI, STORED_FIBONACCI), [0, 0, 1, 2]),
    ],
)
def test_stored_sequences_of_format_1(data, first):
    assert list(islice(lf._unpickle(1, data), 4)) == first


@pytest.mark.parametrize(
    ("ring", "number", "value"),
    [
        (("nmod", 7), 3, nmod(3, 7)),
        (("fmpz_mod", 7), 3, fmpz_mod_ctx(7)(3)),
        (
            ("fq", 7, [3, 6, 1], "z", "FQ_ZECH"),
            ("algebraic", [0, 1], [3, 6, 1]),
            fq_default_ctx(7, 2).gen(),
        ),
        (("fmpz_poly",), ("polynomial", [1, 1]), fmpz_poly([1, 1])),
        (("fmpq_poly",), ("polynomial", [HALF, 1]), fmpq_poly([1, 2], 2)),
        (("float",), HALF, 0.5),
        (("complex",), ("algebraic", [0, 1], [1, 0, 1]), 1j),
        (("arb",), ("arb", 3, -1, 0, 0), arb(1.5)),
        (("acb",), ("acb", ("arb", 1, 0, 0, 0), ("arb", 1, 1, 0, 0)), acb(1, 2)),
    ],
)
def test_stored_rings_of_format_1(ring, number, value):
    term = lf._unpickle(1, ("equation", ring, 0, [1], [2], [0], [number], []))[1]
    assert term == 2 * value and type(term) is type(value)


def test_a_pickle_holds_plain_data():
    r = (CATALAN * 0.5 + FIBONACCI * FIBONACCI).convolve(APERY.accumulate()) * 1j
    operations = list(pickletools.genops(pickle.dumps(r, 2)))
    assert [name for op, name, _ in operations if op.name == "GLOBAL"] == ["linrec_flint _unpickle"]


def test_a_pickle_from_a_later_release_or_damaged():
    load, (version, data) = CATALAN.__reduce__()
    with pytest.raises(InputError, match="upgrade"):
        load(version + 1, data)
    with pytest.raises(InputError, match="damaged"):
        load(version, data[:3])


def test_a_common_factor_costs_nothing_and_keeps_its_root():
    doubling = lf.Recurrence("(n-3)a(n) = 2(n-3)a(n-1) + (n-3)", {0: 0, 3: 1})
    assert doubling[0:6] == [0, 1, 3, 1, 3, 7]
    assert doubling.term(10**300, mod=1001) == (pow(2, 10**300 - 2, 1001) - 1) % 1001
    with pytest.raises(lf.UndefinedError, match="n = 3"):
        lf.Recurrence("(n-3)a(n) = 2(n-3)a(n-1)", [1])[4]


def test_initial_values_may_be_keyed_by_sympy_terms():
    n, a, u = sympy.Symbol("n"), sympy.Function("a"), sympy.IndexedBase("u")
    assert lf.Recurrence(a(n) - n * a(n - 1), {a(2): 2})[5] == 120
    assert lf.Recurrence(u[n] - n * u[n - 1], {u[2]: 2})[5] == 120


def test_brackets_that_may_mean_floor_draw_a_warning():
    with pytest.warns(UserWarning, match="rounding down") as caught:
        assert lf.Recurrence("a(n) = a(n-1) + [n/2]", [0])[2] == Fraction(3, 2)
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert lf.Recurrence("a(n) = [a(n-1) + n]/2 when n is greater than 0", [1])[1] == 1
