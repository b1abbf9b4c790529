"""Random recurrences, each with its terms from a loop that shares no code with the library."""

import warnings
from fractions import Fraction
from typing import NamedTuple

import pytest
from oracles import residue, value_at

import linrec_flint as lf

LENGTH = 36
SMALL_MODULI = [1, 2, 7, 8, 27, 101, 720720, 2**61 - 1, 2**64]


class Case(NamedTuple):
    """`terms` maps LENGTH indices from the offset to their values, or fewer if it ends."""

    sequence: lf.Recurrence
    terms: dict
    offset: int


def stepped(coefficients, given, offset, extra=(), length=LENGTH):
    """Terms of c0(n) a(n) + ... + ck(n) a(n-k) = the sum of p(n) c^n over (c, p) in `extra`."""
    terms = {}
    for n in range(offset, offset + length):
        lead, *rest = (value_at(c, n) for c in coefficients)
        if n in given:
            terms[n] = given[n]
        elif lead == 0:
            break
        else:
            right = sum(value_at(p, n) * Fraction(c) ** n for c, p in extra)
            left = sum(c * terms[n - lag] for lag, c in enumerate(rest, 1) if c)
            terms[n] = Fraction(right - left) / lead
    return terms


def typed(coefficients, extra):
    def polynomial(c):
        return "(" + " + ".join(f"({x})*n^{i}" for i, x in enumerate(c)) + ")"

    left = " + ".join(f"{polynomial(c)}*a(n-{lag})" for lag, c in enumerate(coefficients))
    return f"{left} = " + " + ".join(["0", *(f"{polynomial(p)}*({c})^n" for c, p in extra)])


def random_case(draw, order=2, degree=2, plain=False):
    """Unless `plain`, it may have a prefix, isolated values, extra terms and singular indices."""
    order, degree = draw.randint(plain, order), draw.randint(0, degree)
    offset = draw.choice([0, 0, 0, 1, 3, -2])

    def polynomial(most):
        lower = [draw.randint(-3, 3) for _ in range(draw.randint(0, most))]
        return [*lower, draw.choice([1, 1, -1, 2, 3])]

    def number():
        return draw.choice([draw.randint(-4, 4)] * 7 + [Fraction(draw.randint(1, 4), 3)])

    def vanishing(c):
        root = offset + draw.randint(0, 9)
        return [low - root * high for low, high in zip([0, *c], [*c, 0], strict=True)]

    coefficients = [polynomial(degree) for _ in range(order + 1)]
    extra, count = [], order
    if not plain:
        for lag in range(order + 1):
            if degree and draw.random() < 0.35:
                coefficients[lag] = vanishing(polynomial(degree - 1))
            elif lag and draw.random() < 0.12:
                coefficients[lag] = [0]
        if draw.random() < 0.25:
            extra = [(draw.choice([1, -1, 2, Fraction(1, 2)]), polynomial(1))]
        count += draw.choice([0, 0, 1, 4])
    given = {offset + i: number() for i in range(count)}
    for n in range(offset, offset + 15):
        singular = value_at(coefficients[0], n) == 0
        if draw.random() < (plain or 0.85 if singular else 0 if plain else 0.02):
            given[n] = number()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if extra:
            sequence = lf.Recurrence(typed(coefficients, extra), given, offset=offset)
        else:
            sequence = lf.Recurrence.from_coefficients(coefficients, given, offset=offset)
    return Case(sequence, stepped(coefficients, given, offset, extra), offset)


def check_residues(compute, expected, draw, moduli=SMALL_MODULI):
    """compute(n, mod=...) against a map of exact values: one index, many, and a modulus each."""
    if not expected:
        return
    indices, mod = draw.choices(list(expected), k=6), draw.choice(moduli)
    for n in indices[:2]:
        if residue(expected[n], mod) is None:
            with pytest.raises(lf.UndefinedError):
                compute(n, mod=mod)
        else:
            assert compute(n, mod=mod) == residue(expected[n], mod), (n, mod)
    some = [n for n in indices if residue(expected[n], mod) is not None]
    assert compute(some, mod=mod) == [residue(expected[n], mod) for n in some], (some, mod)
    pairs = [(n, m) for n in indices if residue(expected[n], m := draw.choice(moduli)) is not None]
    found = compute([n for n, _ in pairs], mod=[m for _, m in pairs])
    assert found == [residue(expected[n], m) for n, m in pairs], pairs


def sums(terms, offset, x):
    """The partial sums that `terms` determine, by their upper bound."""
    totals = {offset - 1: 0, offset: 0}
    for n, term in terms.items():
        totals[n + 1] = totals[n] + term * Fraction(x) ** n
    return totals


def check_terms(sequence, terms, offset, ends):
    assert sequence.offset == offset
    assert sequence[offset : offset + len(terms)] == list(terms.values())
    if ends:
        with pytest.raises(lf.UndefinedError):
            sequence[offset + len(terms)]


def read_back(sequence):
    """Copies that hold nothing but the printed text, and nothing but the public description."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return lf.Recurrence(str(sequence)), lf.Recurrence.from_coefficients(
            sequence.coefficients, sequence.initial, offset=sequence.offset
        )
