"""Which series are summed on their circle of convergence, and what a refusal says."""

from fractions import Fraction

import pytest
from flint import acb, arb

import linrec_flint as lf

R = lf.Recurrence


def pole(exponent):
    """The series of (1 - x)^-exponent."""
    return lf.hypergeometric([Fraction(exponent)], [])


@pytest.mark.parametrize("exponents", [("1/2", "1/2"), ("2/3", "3/4"), ("1/3", "1/3", "1/3")])
def test_a_divergent_convolution_of_convergent_series_is_refused(exponents):
    product, *others = map(pole, exponents)
    for factor in others:
        assert factor.series_sum(-1).is_finite()
        product = product.convolve(factor)
    with pytest.raises(lf.UndefinedError, match="not shown to converge"):
        product.series_sum(-1)
    total = sum(map(Fraction, exponents))
    assert product.generating_function(-1).overlaps(
        arb(2) ** (arb(-total.numerator) / total.denominator)
    )


def test_a_convergent_convolution_is_summed():
    assert pole("1/3").convolve(pole("1/3")).series_sum(-1).overlaps(1 / arb(4).root(3))
    squares, logarithm = R("a(n) = 1/(n+1)^2"), R("a(n) = 1/(n+1)")
    product = squares.convolve(logarithm).convolve(squares)
    assert product.series_sum(-1).overlaps(arb.pi() ** 4 / 144 * arb(2).log())


def test_a_refusal_gives_advice_that_can_be_followed():
    with pytest.raises(lf.UndefinedError, match="on the circle itself, this series is not shown"):
        R("a(n) = 1/(n+1)").series_sum(1)
    with pytest.raises(lf.UndefinedError, match="on the circle itself, x must be exact"):
        R("a(n) = 1/(n+1)^2").series_sum(acb(0, 1).exp())
    with pytest.raises(lf.UndefinedError, match=r"radius is 0; use partial_sum$"):
        R("a(n) = n!").series_sum(1)


def test_a_sum_converges_if_its_operands_do():
    polynomial = lf.hypergeometric([-2, 1], [])  # 1 - 2x + 2x^2; its recurrence shows the radius 0
    assert (polynomial + R("a(n) = 1/n!")).series_sum(2).overlaps(5 + arb(2).exp())
    assert (polynomial + pole("1/2")).series_sum(-1).overlaps(5 + arb(2).rsqrt())
    both = pole("1/2") + pole("1/3")
    with pytest.raises(lf.UndefinedError, match="not shown to converge"):
        both.convolve(both).series_sum(-1)
