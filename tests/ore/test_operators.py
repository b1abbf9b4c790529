"""The algebra of operators, against their action on sequences and polynomials."""

import random

import pytest
from flint import fmpq, fmpz_poly, nmod_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from linrec_flint._ore import Operator
from linrec_flint._ore.divisors import common_divisor

P61 = 2**61 - 1

seeds = st.integers(0, 2**32)
quick = settings(max_examples=20, deadline=None, derandomize=True)


def drawn(draw, order, is_differential=False):
    rows = [[draw.randint(1, 9) for _ in range(draw.randint(1, 3))] for _ in range(order + 1)]
    return Operator.of(rows, is_differential)


def applied(operator, f):
    if operator.is_differential:
        total = fmpz_poly()
        for c in operator.coefficients:
            total, f = total + c * f, f.derivative()
        return total
    return sum(c * f(fmpz_poly([-j, 1])) for j, c in enumerate(operator.coefficients))


def solution(draw, operator, count):
    terms = [fmpq(draw.randint(1, 9)) for _ in range(operator.order)]
    for n in range(operator.order, count):
        terms.append(-operator.residual(n, [*terms, fmpq()]) / operator.lead(n))
    return terms


@pytest.mark.parametrize("is_differential", [False, True])
@quick
@given(seeds)
def test_products_compose_and_euclid_finds_the_right_factor(is_differential, seed):
    draw = random.Random(seed)
    p, q, r = (drawn(draw, order, is_differential) for order in (1, 2, 2))
    f = fmpz_poly([draw.randint(-9, 9) for _ in range(9)])
    assert applied(p * r, f) == applied(p, applied(r, f))
    assert not (q * r).remainder(r)
    assert (q * r).remainder(p * r)
    if not is_differential:
        *multiples, want = ([nmod_poly(c, P61) for c in x.coefficients] for x in (p * r, q * r, r))
        found = common_divisor(*multiples)
        assert [c * want[0] for c in found] == [c * found[0] for c in want]


@quick
@given(seeds)
def test_the_two_forms_act_alike_on_a_series(seed):
    draw = random.Random(seed)
    f = fmpz_poly([draw.randint(-9, 9) for _ in range(12)])
    padded = [0] * 9 + f.coeffs() + [0] * 12
    operator = drawn(draw, 3)
    image = applied(operator.differential(), f)
    assert all(image[n] == operator.residual(n, padded[: n + 10]) for n in range(12))
    operator = drawn(draw, 3, True)
    (recurrence, shift), image = operator.recurrence(), applied(operator, f)
    assert all(
        image[n - shift] == recurrence.residual(n, padded[: n + 10]) for n in range(shift, 12)
    )


@quick
@given(seeds)
def test_sums_and_products_of_solutions(seed):
    draw = random.Random(seed)
    p, q = drawn(draw, 2), drawn(draw, draw.randint(1, 2))
    pairs = list(zip(solution(draw, p, 12), solution(draw, q, 12), strict=True))
    for operator, terms in [
        (Operator.of_sum([p, q]), [a + b for a, b in pairs]),
        (Operator.of_product(p, q), [a * b for a, b in pairs]),
    ]:
        assert 1 <= operator.order <= 4
        assert all(operator.residual(n, terms[: n + 1]) == 0 for n in range(4, 12))


@quick
@given(seeds, st.integers(1, 4))
def test_a_product_with_a_hypergeometric_term_keeps_its_order(seed, order):
    draw = random.Random(seed)
    long, short = drawn(draw, order), drawn(draw, 1)
    terms = [a * h for a, h in zip(*(solution(draw, p, 12) for p in (long, short)), strict=True)]
    for product in Operator.of_product(long, short), Operator.of_product(short, long):
        assert product.order == order
        assert not any(product.residual(n, terms[: n + 1]) for n in range(order, 12))
