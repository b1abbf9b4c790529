"""Guessing mod a prime, constant coefficients of high order, and polynomial right sides."""

import math
import pickle
import random
from fractions import Fraction

import flint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._cli import main
from linrec_flint._sequences.guessing import search

PRIMES = [2, 3, 7, 101, 2**31 - 1, 2**32 + 15, 2**63 - 25, 2**64 - 59, 2**64 + 13, 2**127 - 1]


def constant_terms(seed, order, count, p=None, prefix=0):
    draw = random.Random(seed)
    row = [draw.randrange(p) if p else draw.choice([-1, 0, 1]) for _ in range(order - 1)] + [1]
    terms = [draw.randrange(p or 100) for _ in range(order + prefix)]
    while len(terms) < count:
        total = sum(c * a for c, a in zip(row, terms[: -order - 1 : -1], strict=True))
        terms.append(total % p if p else total)
    return terms


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize(("order", "prefix"), [(3, 0), (12, 5), (150, 0)])
def test_constant_coefficients_mod_p(p, order, prefix):
    shown = 2 * (order + prefix) + (4 if p > 3 else 12)
    terms = constant_terms(p, order, shown + 50, p, prefix)
    r = lf.guess(terms[:shown], mod=p, offset=-3)
    assert r.order <= order
    assert r.term(range(-3, shown + 47), mod=p) == terms
    assert pickle.loads(pickle.dumps(r)) == r


def test_the_last_four_terms_must_confirm():
    terms = constant_terms(1, 5, 14, 101)
    assert lf.guess(terms, mod=101).order == 5
    assert lf.guess(terms[:-1], mod=101) is None
    assert lf.guess([*terms[:-1], terms[-1] + 1], mod=101) is None


def test_a_late_break_in_a_long_list(monkeypatch):
    monkeypatch.setattr(search, "MOST_COEFFICIENTS", 10)
    terms = constant_terms(1, 5, 2000, 101)
    assert lf.guess(terms, mod=101).order == 5
    assert lf.guess([*terms[:-1], terms[-1] + 1], mod=101) is None


def test_an_order_past_the_search_over_the_rationals(monkeypatch):
    monkeypatch.setattr(search, "MOST_COEFFICIENTS", 10)
    terms = [a * Fraction(7, 3) ** n for n, a in enumerate(constant_terms(2, 60, 150, prefix=2))]
    r = lf.guess(terms[:128])
    assert (r.order, r[0:150]) == (60, terms)


@pytest.mark.parametrize("p", PRIMES[3:])
@pytest.mark.parametrize("offset", [0, 10**40])
def test_polynomial_coefficients_mod_p(p, offset):
    catalan = [math.comb(2 * n, n) // (n + 1) % p for n in range(60)]
    r = lf.guess(catalan[:8], mod=p, offset=offset)
    assert r.term(range(offset, offset + 60), mod=p) == catalan


def test_no_term_past_a_root_mod_p():
    inverses = lf.guess([Fraction(1, math.factorial(n)) for n in range(12)], mod=101)
    assert inverses[100] == -1
    with pytest.raises(lf.UndefinedError):
        inverses[101]


@pytest.mark.parametrize("element", [lambda x: flint.nmod(x, 101), flint.fmpz_mod_ctx(101)])
def test_terms_that_are_residues(element):
    r = lf.guess([element(3**n) for n in range(6)])
    assert (type(r[50]), r[50]) == (type(element(1)), element(3**50))


def test_moduli_that_will_not_do():
    powers = [3**n for n in range(9)]
    assert lf.guess([flint.nmod(x, 202) for x in powers], mod=101)[20] == 3**20 % 101
    for terms, mod in [(powers, 1), (powers, 100), ([flint.nmod(x, 8) for x in powers], None)]:
        with pytest.raises(lf.InputError, match="must be a prime"):
            lf.guess(terms, mod=mod)
    with pytest.raises(lf.InputError, match="mixed rings"):
        lf.guess([flint.nmod(x, 7) for x in powers], mod=5)
    with pytest.raises(lf.UndefinedError, match="1/7"):
        lf.guess([Fraction(1, 7), *powers], mod=7)
    with pytest.raises(lf.LimitError):
        lf.guess(powers, mod=2**44497 - 1)


@pytest.mark.parametrize("p", [2, 3, 5])
def test_random_terms_mod_a_small_prime_give_nothing(p):
    draw = random.Random(p)
    assert not any(lf.guess(draw.choices(range(p), k=n), mod=p) for n in range(25, 45))


@given(st.lists(st.integers(0, 2), max_size=20), st.sampled_from([2, 3, 67]))
def test_whatever_is_returned_mod_p_reproduces_the_data(terms, p):
    terms += terms[-3:] * (len(terms) // 2)
    r = lf.guess(terms, mod=p)
    assert r is None or r.term(range(len(terms)), mod=p) == [x % p for x in terms]


def arrangements(n):
    return n * arrangements(n - 1) + 1 if n else 1


@pytest.mark.parametrize("mod", [None, 1009])
@pytest.mark.parametrize(
    ("term", "shown"),
    [
        (lambda n: n + 1, 6),
        (lambda n: 2**n + 1, 7),
        (lambda n: n**20 - 3 * n, 25),
        (lambda n: Fraction(3**n, 2) + n * n, 9),
        (arrangements, 9),
    ],
)
def test_a_polynomial_right_side(term, shown, mod):
    terms = [term(n) for n in range(shown + 20)]
    r = lf.guess(terms[:shown], offset=5, mod=mod)
    if mod:
        terms = [x.numerator * pow(x.denominator, -1, mod) % mod for x in terms]
    assert r.term(range(5, shown + 25), mod=mod) == terms
    assert lf.guess(terms[: shown - 1], mod=mod) is None


def test_the_command_prints_an_equation_for_its_modulus(capsys):
    terms = constant_terms(3, 4, 30, 101)
    assert main(["guess", *map(str, terms[:12]), "--mod", "101"]) == 0
    assert lf.Recurrence(capsys.readouterr().out).term(range(30), mod=101) == terms
