"""Operations on sequences, against termwise arithmetic."""

import math
import operator
import pickle
import random
from fractions import Fraction
from itertools import accumulate

import pytest
from flint import arb, fmpq_poly, fmpz_poly, fq_default_ctx, nmod
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import residue
from sequence_cases import (
    LENGTH,
    Case,
    check_residues,
    check_terms,
    random_case,
    read_back,
    stepped,
    sums,
)

import linrec_flint as lf
from linrec_flint._ore import cauchy
from linrec_flint._sequences import convolution

MOTZKIN = lf.Recurrence("(n+2)a(n) = (2n+1)a(n-1) + 3(n-1)a(n-2)", [1, 1])
CATALAN = lf.Recurrence("(n+1)a(n) = (4n-2)a(n-1)", [1])
FIBONACCI = lf.Recurrence.constant([1, 1], [0, 1])
ONES = lf.Recurrence.constant([1], [1])
P61 = 2**61 - 1

seeds = st.integers(0, 2**32)


def termwise(operation):
    def combine(a, b):
        terms = {n: operation(x, b.terms[n]) for n, x in a.terms.items() if n in b.terms}
        return Case(operation(a.sequence, b.sequence), terms, max(a.offset, b.offset))

    return combine


def convolved(a, b):
    u, v, offset = list(a.terms.values()), list(b.terms.values()), a.offset + b.offset
    terms = [sum(u[i] * v[n - i] for i in range(n + 1)) for n in range(min(len(u), len(v)))]
    return Case(a.sequence.convolve(b.sequence), dict(enumerate(terms, offset)), offset)


def accumulated(a, _):
    terms = dict(enumerate(accumulate(a.terms.values()), a.offset))
    return Case(a.sequence.accumulate(), terms, a.offset)


def scaled(a, b):
    c = Fraction(len(b.terms) % 2 + b.offset, 2)
    return Case(c * a.sequence, {n: c * x for n, x in a.terms.items()}, a.offset)


OPERATIONS = {
    "sum": termwise(operator.add),
    "difference": termwise(operator.sub),
    "product": termwise(operator.mul),
    "square": lambda a, _: termwise(operator.mul)(a, a),
    "multiple": scaled,
    "convolution": convolved,
    "accumulation": accumulated,
}


def check(case, draw):
    sequence, terms, offset = case
    ends = len(terms) < LENGTH // 2
    for copy in (sequence, *read_back(sequence), pickle.loads(pickle.dumps(sequence))):
        check_terms(copy, terms, offset, ends)
    check_residues(sequence.term, terms, draw)
    x = draw.choice([1, -1, 2, Fraction(1, 3)])
    totals = sums(terms, offset, x)
    assert sequence.partial_sum(list(totals), x) == list(totals.values())
    check_residues(lambda n, mod: sequence.partial_sum(n, x, mod=mod), totals, draw)


@pytest.mark.parametrize("name", OPERATIONS)
@settings(max_examples=20)
@given(seeds)
def test_an_operation_is_right_at_every_index(name, seed):
    draw = random.Random(seed)
    degree = 1 if name == "convolution" else 2
    check(OPERATIONS[name](random_case(draw, 2, degree), random_case(draw, 2, degree)), draw)


@settings(max_examples=20)
@given(seeds)
def test_operations_nest(seed):
    draw = random.Random(seed)
    first = draw.choice(list(OPERATIONS.values()))
    second = OPERATIONS[draw.choice(["sum", "product", "multiple", "accumulation"])]
    a, b, c = (random_case(draw, 1, 1) for _ in range(3))
    check(second(first(a, b), c), draw)


@given(seeds)
def test_a_far_convolution_runs_its_equation(seed):
    draw = random.Random(seed)
    case = convolved(random_case(draw, 2, 1), random_case(draw, 1, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(convolution, "_DIRECT", 0)
        patch.setattr(convolution, "_DIRECT_PER_ENTRY", draw.choice([0, 200]))
        check_terms(*case, ends=len(case.terms) < LENGTH)
        check_residues(case.sequence.term, case.terms, draw)


@pytest.mark.parametrize("name", ["sum", "product", "convolution", "accumulation"])
def test_every_backend_and_method(name, backend, method):
    motzkin = Case(MOTZKIN, stepped([[2, 1], [-1, -2], [3, -3]], {0: 1, 1: 1}, 0, length=90), 0)
    catalan = Case(CATALAN, {n: math.comb(2 * n, n) // (n + 1) for n in range(90)}, 0)
    sequence, terms, _ = OPERATIONS[name](motzkin, catalan)
    for mod in (P61, 37**2):
        assert sequence.term([89, 40], mod=mod) == [terms[89] % mod, terms[40] % mod]
        assert sequence.partial_sum(90, 3, mod=mod) == sums(terms, 0, 3)[90] % mod


@given(seeds)
def test_the_bounds_on_order_and_degree(seed):
    draw = random.Random(seed)
    r, s = (random_case(draw, 3, 2, plain=True).sequence for _ in range(2))
    k, m, d = r.order, s.order, max(r.degree, s.degree)
    assert (r + s).order <= k + m
    assert (r + s).degree <= (k + m) ** 2 * d
    assert (r * s).order <= k * m
    assert (r * s).degree <= max(2, (k * m) ** 2) * d  # the paper's bound fails for k = m = 1
    assert (r * r).order <= k * (k + 1) // 2 or r.degree == 0
    assert r.accumulate().order <= k + 1


@given(seeds)
def test_constant_coefficients_stay_constant(seed):
    draw = random.Random(seed)
    a, b = random_case(draw, 3, 0), random_case(draw, 3, 0)
    for operation in OPERATIONS.values():
        sequence, terms, offset = operation(a, b)
        assert sequence.degree == 0
        check_terms(read_back(sequence)[1], terms, offset, ends=False)


def test_common_factors_are_removed():
    assert (CATALAN * CATALAN).coefficients == [[1, 2, 1], [-4, 16, -16]]
    assert (FIBONACCI * FIBONACCI).coefficients == [[1], [-2], [-2], [1]]
    assert (FIBONACCI + FIBONACCI * 2).coefficients == FIBONACCI.coefficients
    factorials = lf.Recurrence("a(n) = n*a(n-1)", [1])
    assert (factorials * lf.Recurrence("n*a(n) = a(n-1)", [1])).coefficients == [[1], [-1]]


def test_values_are_carried_past_a_new_root():
    r = lf.Recurrence("a(n) = (2n-301)*a(n-1)", [1]) + ONES
    assert sum(c * 152**i for i, c in enumerate(r.coefficients[0])) == 0
    expected = [math.prod(range(-299, 2 * n - 299, 2)) + 1 for n in range(160)]
    assert all(copy[0:160] == expected for copy in read_back(r))


def test_a_far_term_needs_no_combined_equation():
    far = lf.Recurrence("a(n) = (2n + 1 - 2*10^15)*a(n-1)", [1])
    n = 10**6
    expected = lf.rising_factorial(Fraction(3, 2) - 10**15, n, mod=P61) * pow(2, n, P61) + 1
    assert (far + ONES).term(n, mod=P61) == expected % P61
    with pytest.raises(lf.LimitError):
        str(far + ONES)
    assert "no printed form" in repr(far + ONES)


def test_a_result_has_a_residue_where_its_operands_have_none():
    inverse = lf.Recurrence("n*a(n) = a(n-1)", [1])
    assert (inverse * lf.Recurrence("a(n) = 2n*a(n-1)", [1])).term(50, mod=7) == 2**50 % 7
    assert ((inverse + CATALAN) - inverse).term(20, mod=7) == CATALAN[20] % 7
    assert (Fraction(1, 2) * CATALAN).term(2, mod=4) == 1
    with pytest.raises(lf.UndefinedError):
        (inverse + CATALAN).term(20, mod=7)


def test_known_identities():
    shifted = lf.Recurrence("(n+2)a(n) = (4n+2)a(n-1)", [1])
    assert CATALAN.convolve(CATALAN) == shifted
    assert CATALAN.convolve(CATALAN).term(10**6, mod=P61) == shifted.term(10**6, mod=P61)
    following = lf.Recurrence.constant([1, 1], [1, 1])
    assert (FIBONACCI * FIBONACCI).accumulate() == FIBONACCI * following
    assert MOTZKIN.convolve(ONES) == MOTZKIN.accumulate() != MOTZKIN
    assert hash(MOTZKIN.convolve(ONES)) == hash(MOTZKIN.accumulate())
    assert MOTZKIN - MOTZKIN == 0 * ONES == -MOTZKIN + MOTZKIN


def test_terms_below_the_offset():
    assert (FIBONACCI * FIBONACCI + ONES)[-3:1] == [5, 2, 2, 1]
    assert FIBONACCI.accumulate()[-3:1] == [0, -1, 0, 0]


def test_a_long_chain_of_operations():
    r = ONES
    for _ in range(400):
        r = r * lf.Recurrence.constant([2], [1]) * 3
    assert r[5] == 3**400 * 2**2000
    assert pickle.loads(pickle.dumps(r))[5] == r[5]


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize(
    "x", [nmod(3, 101), fq_default_ctx(103, 2).gen(), fmpz_poly([1, 1]), 1 + 2j], ids=str
)
def test_other_rings(name, x):
    terms = [x**0, x]
    while len(terms) < 8:
        terms.append(x * terms[-1] + 2 * terms[-2])
    a = Case(lf.Recurrence.constant([x, 2], terms[:2]), dict(enumerate(terms)), 0)
    b = Case(CATALAN, dict(enumerate([1, 1, 2, 5, 14, 42, 132, 429])), 0)
    if name == "multiple":
        sequence, expected = CATALAN * x, {n: c * x for n, c in b.terms.items()}
    else:
        sequence, expected, _ = OPERATIONS[name](a, b)
    assert sequence[0:8] == list(expected.values())
    assert sequence.partial_sum(8, 2) == sum(c * 2**n for n, c in expected.items())
    assert pickle.loads(pickle.dumps(sequence))[7] == expected[7]


def test_sums_of_a_product_as_balls_and_residues():
    x = Fraction(1, 7)
    exact = sum(
        a * b * x**n for n, (a, b) in enumerate(zip(MOTZKIN[:99], CATALAN[:99], strict=True))
    )
    ball = (MOTZKIN * CATALAN).partial_sum(99, x, digits=10)
    assert ball.overlaps(arb(exact.numerator) / exact.denominator) and ball.rel_accuracy_bits() > 33
    assert (MOTZKIN * CATALAN).partial_sum(99, x, mod=11**3) == residue(exact, 11**3)


def test_bad_operands():
    for bad in (lambda: CATALAN + 1, lambda: CATALAN * "2", lambda: CATALAN.convolve([1, 2])):
        with pytest.raises(TypeError):
            bad()
    with pytest.raises(lf.InputError, match="mixed rings"):
        CATALAN * nmod(1, 5) + CATALAN * nmod(1, 7)
    polynomials = lf.Recurrence.from_coefficients([1, [fmpq_poly([0, 1]), 1]], [1])
    with pytest.raises(lf.LimitError, match="terms are still available"):
        str(polynomials + CATALAN)


def test_a_convolution_sheds_its_apparent_singularities():
    both = MOTZKIN.convolve(CATALAN)
    assert both.order == 6
    u, v = MOTZKIN[0:80], CATALAN[0:80]
    expected = [sum(u[i] * v[n - i] for i in range(n + 1)) for n in range(80)]
    assert lf.Recurrence(str(both))[0:80] == expected
    assert both.convolve(MOTZKIN).order <= 21


def test_a_shortened_operator_is_doubtful_where_a_factor_was_removed():
    # Both hold for 1 at n = 3 and 0 elsewhere, and their difference is (n - 3) a(n).
    n = fmpz_poly([0, 1])
    first, second = [2 * (n - 3), n - 4], [n - 3, n - 4]
    operator, doubtful = cauchy._common_divisor(first, second)
    assert len(operator) == 1 and operator[0].degree() == 0
    assert 3 in doubtful


@pytest.mark.parametrize("orders", [(1, 31), (4, 8), (3, 11), (9, 10)])
def test_a_product_of_long_constant_recurrences(orders):
    draw = random.Random(sum(orders))
    operands, columns = [], []
    for k in orders:
        row = [Fraction(draw.randint(1, 9), draw.choice([1, 1, 2])) for _ in range(k)]
        given = {i: draw.randint(1, 9) for i in range(k)}
        operands.append(lf.Recurrence.constant(row, given))
        columns.append(stepped([[1], *([-c] for c in row)], given, 0, length=120).values())
    product = operands[0] * operands[1]
    assert product.order == math.prod(orders)
    assert lf.Recurrence(str(product))[0:120] == list(map(operator.mul, *columns))


def test_a_near_residue_needs_no_value_at_a_far_root():
    halves = lf.Recurrence("2a(n) + a(n-1) = 0, a(0) = 5")
    other = lf.Recurrence(
        "(4n + 4)a(n) + 16090220336456068828a(n-1) + (n + 5)a(n-2) = 0, a(0) = 1, a(1) = 8/3"
    )
    combined = halves + 3 * other
    with pytest.raises(lf.LimitError):
        str(combined)
    assert combined.term(1, mod=9) == 11 * pow(2, -1, 9) % 9
    with pytest.raises(lf.UndefinedError):
        combined.term(1, mod=4)
