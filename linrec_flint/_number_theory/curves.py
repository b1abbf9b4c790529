"""Hasse-Witt matrices of hyperelliptic curves."""

import math
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz_mod_ctx, fmpz_mod_mat, fmpz_mod_poly_ctx

from .._base import (
    ANY_METHOD,
    Array,
    Cost,
    InputError,
    Plan,
    Route,
    as_positions,
    brief,
    check_limits,
    choose,
    current,
    planned,
    ready,
    timings,
)
from .._coefficients import Factor, coefficient_system, plan_coefficients
from .._engine import plan_rows
from .._inputs import Reader, read_integer
from .._numbers import ONE, Domain, Polynomial, passes_as_prime, residue

_ENTRY_BYTES = 200  # of an entry of the result, with its index


@planned
def hasse_witt_matrix(f: Any, p: Any) -> Plan[list[list[int]]]:
    """For y^2 = f(x) of genus g over GF(p): the coefficients of x^(ip-j) in f^((p-1)/2).

    Row i and column j run from 1 to g. The curve has 1 - trace points, mod p. It costs about
    g^2 sqrt(p) (g + log p) operations mod p.

    >>> import linrec_flint as lf
    >>> lf.hasse_witt_matrix("x^5 + 3x^3 + x + 7", 100003)
    [[69010, 26566], [38789, 31162]]
    """
    p = read_integer(p, "p")
    if p < 3 or not passes_as_prime(p):
        raise InputError(f"p must be an odd prime, not {brief(p)}")
    curve = _read_curve(f, p)
    genus = (curve.degree - 1) // 2
    if genus == 0:
        return ready([])
    check_limits(f"a Hasse-Witt matrix of genus {genus}", 0, _ENTRY_BYTES * genus**2)
    plan = choose(ROUTES, _Curve(curve, genus, p))
    plan = plan.named(f"the Hasse-Witt matrix from {plan.name}")
    return plan.then(lambda entries: entries.reshape(genus, genus).tolist())


class _Curve(NamedTuple):
    f: Polynomial
    genus: int
    p: int

    @property
    def has_period(self) -> bool:
        return self.genus > 1 and self.p > self.f.degree


def _read_curve(f: Any, p: int) -> Polynomial:
    """f mod p, whose degree gives the genus."""
    reader = Reader()
    given = reader.polynomial(f, "f")
    reader.domain(p)  # refuses input from another ring
    reduced = fmpz_mod_poly_ctx(p)([residue(c, p) for c in given.coefficients])
    if reduced.degree() < 1:
        raise InputError(f"f is constant mod {brief(p)}, so y^2 = f(x) is no curve")
    if not reduced.is_squarefree():
        raise InputError(f"f has a repeated root mod {brief(p)}; choose a prime of good reduction")
    return Polynomial(map(int, reduced.coeffs()))


def _by_coefficients(curve: _Curve) -> Plan[Array] | None:
    f, genus, p = curve
    if curve.has_period and current().method != "auto":
        return None
    wanted = [i * p - j for i in range(1, genus + 1) for j in range(1, genus + 1)]
    return plan_coefficients([Factor(f, fmpq(p // 2))], as_positions(wanted), Domain("int", p))


def _by_one_period(curve: _Curve) -> Plan[Array] | None:
    """All rows from one product of p - 1 matrices, for p > deg f.

    The recurrence of y = f^((p-1)/2) has period p, and says nothing of y[p], y[2p], ... Every
    choice of these gives a solution y c(x^p). Only a constant c lets it end where y does, since f
    has no repeated root, and that is a linear system for them.
    """
    if not curve.has_period:
        return None
    (f, genus, p), domain = curve, Domain("int", curve.p)
    shift = next(a for a in range(p) if residue(f(fmpq(a)), p))  # the recurrence divides by f(0)
    f = Polynomial(map(domain.reduce, f.shifted(shift).coefficients))
    # The denominators multiply to (p-1)! f(0)^(p-1) = -1.
    steps = coefficient_system([Factor(f, fmpq(p // 2))])._replace(denominator=ONE)
    size, end = f.degree, range(p - 1, p)

    def entries(product: list[list[int]]) -> Array:
        field = fmpz_mod_ctx(p)
        period = -fmpz_mod_mat(size, size, [x for [x] in product], field)
        rows = _from_period(period, genus, field, p) * field(int(f[0])) ** (p // 2)
        unshifted = _pascal(genus, -shift, field) * rows * _pascal(genus, shift, field)
        return np.array([int(x) for x in unshifted.entries()], object)

    return plan_rows(steps, end, domain).then(entries, Cost(20 * size**2 * timings.SCALAR_STEP))


def _from_period(period: fmpz_mod_mat, genus: int, field: fmpz_mod_ctx, p: int) -> fmpz_mod_mat:
    """The matrix for y(0) = 1, if `period` takes (y[0], y[-1], ...) to (y[p-1], y[p-2], ...)."""
    size = period.nrows()
    last = size * (p // 2 + 1) // p  # the first window that lies past the degree of y
    # windows[i] is (y[ip+p-1], y[ip+p-2], ...) for the choice y[p] = y[2p] = ... = 0.
    windows, state = [], [field(1)] + [field(0)] * (size - 1)
    for _ in range(last + 1):
        windows.append((period * fmpz_mod_mat(size, 1, state, field)).entries())
        state = [field(0), *windows[-1][:-1]]
    # The sum of y[ip] windows[last - i] is 0.
    solved = fmpz_mod_mat(windows, field).transpose().rref()[0]
    y = [field(1), *(-solved[last - i, last] for i in range(1, last + 1))]
    mix = [[y[i - j] if i >= j else 0 for j in range(genus)] for i in range(genus)]
    return fmpz_mod_mat(mix, field) * fmpz_mod_mat([w[:genus] for w in windows[:genus]], field)


def _pascal(size: int, a: int, field: fmpz_mod_ctx) -> fmpz_mod_mat:
    """The matrix of h(x) -> h(x + a) on the polynomials of degree below `size`."""
    rows = [[math.comb(j, i) * a ** max(0, j - i) for j in range(size)] for i in range(size)]
    return fmpz_mod_mat(rows, field)


ROUTES = (Route(_by_one_period, ANY_METHOD), Route(_by_coefficients, ANY_METHOD))
