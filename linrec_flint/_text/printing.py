"""Recurrences as text that reads back to the same data."""

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq, fmpq_poly, fmpz


def format_recurrence(
    coefficients: Sequence[fmpq_poly],
    values: Mapping[int, fmpq],
    start: int | None = None,
    extra: Iterable[tuple[fmpq, fmpq_poly]] = (),
) -> str:
    """Write c0(n)*a(n) + c1(n)*a(n-1) + ... = 0 for n >= start, a(0) = 1, and so on.

    The right side is the sum of p(n) c^n over the pairs (c, p) of `extra`.
    """
    terms = (_times(c, f"a(n-{i})" if i else "a(n)") for i, c in enumerate(coefficients) if c)
    right = _signed_sum(_exponential(base, p) for base, p in extra)
    equation = f"{_signed_sum(terms)} = {right or 0}"
    if start is not None:
        equation += f" for n >= {fmpz(start)}"
    return ", ".join([equation, *(f"a({fmpz(i)}) = {values[i]}" for i in sorted(values))])


def _times(p: fmpq_poly, term: str) -> str:
    """p(n)*term, with the sign of its leading coefficient in front."""
    if p[p.degree()] < 0:
        return "-" + _times(-p, term)
    factor = _polynomial(p)
    return term if factor == "1" else f"({factor})*{term}" if " " in factor else f"{factor}*{term}"


def _exponential(base: fmpq, p: fmpq_poly) -> str:
    if base == 1:
        return _polynomial(p)
    return _times(p, f"{base}^n" if base > 0 and base.q == 1 else f"({base})^n")


def _polynomial(p: fmpq_poly) -> str:
    return _signed_sum(reversed([_monomial(c, k) for k, c in enumerate(p.coeffs()) if c]))


def _monomial(c: fmpq, k: int) -> str:
    if k == 0:
        return str(c)
    power = f"n^{k}" if k > 1 else "n"
    return power if c == 1 else f"-{power}" if c == -1 else f"{c}*{power}"


def _signed_sum(parts: Iterable[str]) -> str:
    return " + ".join(parts).replace("+ -", "- ")
