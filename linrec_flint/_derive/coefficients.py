"""The recurrence of [x^e] H(n, x), where H has rational ratios in n and a rational H'/H.

That coefficient is the residue of H / x^(e+1), and a derivative has no residue. So if the sum of
w[j](n) H(n+j, x) / x^(e+1) is a derivative, the w[j] are a recurrence, at every n (Almkvist and
Zeilberger). In the polynomials here, k stands for x.
"""

import math

from flint import fmpq, fmpq_mpoly

from .._ore import Eventual, Operator, check_work, telescoper
from .._text import Expr
from .algebra import (
    Evaluator,
    K,
    N,
    NeedsClasses,
    Tail,
    TermReader,
    TooLarge,
    fraction_of,
    not_supported,
)

_MOST_ORDER = 24
_MOST_DEGREE = 2000  # in x, of H(n + order, x) / H(n, x)


class _Integrand:
    """polynomial(n, x) * base^n * exp(r(x)) * the product of f(x)^(slope n + shift) over `powers`,
    up to a constant. `growth` is r', as a numerator and a denominator."""

    def __init__(self, tree: Expr, index: str, tail: Tail) -> None:
        self.letter, self.reader = tree.name, TermReader({index: N, tree.name: K}, tail.is_positive)
        self.polynomial, self.base, self.growth = N**0, fmpq(1), (0 * N, N**0)
        self.powers: list[tuple[fmpq_mpoly, fmpq, fmpq]] = []
        exponent = self.reader.linear(tree.args[1])
        self._multiply(tree.at, K, fmpq(-exponent.n), -exponent.c - 1)
        self._read(tree.args[0], fmpq(), fmpq(1))

    def _read(self, tree: Expr, slope: fmpq, shift: fmpq) -> None:
        """Multiply by tree^(slope n + shift)."""
        refusal = not_supported(
            tree.at, "a coefficient of anything but F(x)*G(x)^n, for rational F and G,"
        )
        if tree.head == "*":
            for factor in tree.args:
                self._read(factor, slope, shift)
        elif tree.head == "^":
            of_n, of_x, constant = self.reader.affine(tree.args[1])
            if of_x or (slope and of_n):
                raise refusal
            self._read(tree.args[0], slope * constant + shift * of_n, shift * constant)
        elif tree.head == "exp" and not slope and tree.free <= {self.letter}:
            top, bottom = self._fraction(tree.args[0], refusal)
            top, bottom = (
                (top.derivative(1) * bottom - top * bottom.derivative(1)) * shift,
                bottom**2,
            )
            self.growth = self.growth[0] * bottom + top * self.growth[1], self.growth[1] * bottom
        else:
            top, bottom = self._fraction(tree, refusal)
            if top.degrees()[0] > 0 and not slope and shift == 1:
                self.polynomial, top = self.polynomial * top, N**0
            for polynomial, sign in ((top, 1), (bottom, -1)):
                if polynomial.degrees()[0] != 0:
                    raise refusal
                self._multiply(tree.at, polynomial, slope * sign, shift * sign)

    def _fraction(self, tree: Expr, refusal: Exception) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if any(_is_irrational(node, self.letter) for node in tree.nodes()):
            raise refusal
        if (fraction := fraction_of(self.reader.terms(tree))) is None:
            raise refusal
        return fraction

    def _multiply(self, at: int, polynomial: fmpq_mpoly, slope: fmpq, shift: fmpq) -> None:
        if slope.q != 1:
            raise NeedsClasses(at, int(slope.q))
        TooLarge.check(at, "the exponent's slope", abs(int(slope.p)), _MOST_DEGREE)
        content, factors = polynomial.factor()
        self.base *= content ** int(slope.p)
        for f, e in factors:
            known = next((power for power in self.powers if power[0] == f), (f, fmpq(), fmpq()))
            self.powers = [power for power in self.powers if power[0] != f]
            self.powers.append((f, known[1] + slope * e, known[2] + shift * e))


def _is_irrational(tree: Expr, letter: str) -> bool:
    """Whether this node is an operation on the series that gives no rational function."""
    if tree.head == "^" and letter in tree.free:
        return bool(tree.args[1].free) or Evaluator().rational(tree.args[1], {}).q != 1
    return letter in tree.free and tree.head not in ("name", "+", "*")


def coefficient_equation(tree: Expr, index: str) -> Eventual:
    """The equation of a `coefficient` node whose body is a product."""
    tail = Tail()
    h = _Integrand(tree, index, tail)
    powers = [(f, int(slope.p), shift) for f, slope, shift in h.powers if slope or shift]
    common = h.growth[0].gcd(h.growth[1])
    growth, bottom = (p / common for p in h.growth)
    poles = math.prod((f for f, *_ in powers if f.gcd(bottom).is_one()), start=bottom)
    width = sum(abs(slope) * f.degrees()[1] for f, slope, _ in powers)
    for order in range(_MOST_ORDER + 1):
        check_work()
        TooLarge.check(tree.at, "the degree in the series", width * max(order, 1), _MOST_DEGREE)
        # H(n+j) = targets[j] B, for the B that has each f to its least exponent. The derivative
        # of X poles B is (X' poles + X drift) B.
        drift = poles.derivative(1) + growth * (poles / bottom)
        for f, slope, shift in powers:
            drift += (slope * N + shift + min(0, slope * order)) * f.derivative(1) * (poles / f)
        targets = [
            math.prod(
                (f ** (slope * j - min(0, slope * order)) for f, slope, _ in powers),
                start=h.polynomial.compose(N + j, K) * h.base**j,
            )
            for j in range(order + 1)
        ]
        if found := telescoper(lambda x, drift=drift: x.derivative(1) * poles + x * drift, targets):  # type: ignore[misc]
            weights = found[0]
            return Eventual(Operator.forwards(weights), tail.start + len(weights) - 1).primitive()
    raise not_supported(tree.at, f"a coefficient whose recurrence has an order above {_MOST_ORDER}")
