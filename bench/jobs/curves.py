"""Hasse-Witt matrices, L-polynomials and traces of Frobenius."""

import json
from collections.abc import Iterator
from functools import partial

from flint import fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly
from harness import Job, power_text
from peers import gp, hypellfrob_frobenius

import linrec_flint as lf

P = 10**10 + 19
CURVES = {2: [7, 1, 0, 3, 0, 1], 3: [11, 1, 4, 0, 2, 0, 1, 1], 4: [1, 1, 3, 4, 2, 5, 6, 7, 1, 1]}
ELLIPTIC = [1, 1, 0, 1]


def _agree(hasse_witt: list[list[int]], frobenius: list[list[int]]) -> bool:
    """Mod p, Frobenius has the characteristic polynomial of the Hasse-Witt matrix, times X^g."""
    ours, theirs = (nmod_mat(rows, P).charpoly() for rows in (hasse_witt, frobenius))
    return bool(ours * nmod_poly([0, 1], P) ** len(hasse_witt) == theirs)


def _is_its_polynomial(modulus: int, ours: fmpz_poly, frobenius: list[list[int]]) -> bool:
    pairs = zip(ours.coeffs()[::-1], fmpz_mat(frobenius).charpoly().coeffs(), strict=True)
    return all((a - b) % modulus == 0 for a, b in pairs)


def _same_at_good_primes(ours: list[int | None], theirs: str) -> bool:
    return all(a in (None, b) for a, b in zip(ours, json.loads(theirs), strict=True))


def _primes(bound: int) -> list[int]:
    return [p for p in range(bound) if fmpz(p).is_prime()]


def jobs() -> Iterator[Job]:
    for genus in (2, 3):
        yield Job(
            f"Hasse-Witt matrix, genus {genus}, p = 10^10+19",
            partial(lf.hasse_witt_matrix, CURVES[genus], P),
            "hypellfrob(p, 1, f)",
            partial(hypellfrob_frobenius, P, CURVES[genus]),
            check=_agree,
        )
    for genus, base, more, precision in [(2, 10**9, 7, 2), (3, 10**9, 7, 2), (4, 10**7, 19, 3)]:
        p = base + more
        yield Job(
            f"L-polynomial, genus {genus}, p = {power_text(base)}+{more}",
            partial(lf.l_polynomial, CURVES[genus], p),
            f"hypellfrob(p, {precision}, f)",
            partial(hypellfrob_frobenius, p, CURVES[genus], precision),
            check=partial(_is_its_polynomial, p**precision),
        )
    for genus, p in [(2, 10007), (4, 1009)]:
        yield Job(
            f"L-polynomial, genus {genus}, p = {p}",
            partial(lf.l_polynomial, CURVES[genus], p),
            "PARI's `hyperellcharpoly`",
            partial(gp, f"Vec(hyperellcharpoly(Mod(1, {p}) * Polrev({CURVES[genus]})))"),
            check=lambda ours, theirs: ours.coeffs() == json.loads(theirs),
        )
    yield Job(
        "trace, genus 1, p = 10^18+3",
        partial(lf.frobenius_trace, ELLIPTIC, 10**18 + 3),
        "PARI's `ellap`",
        partial(gp, "ellap(ellinit([1, 1]), 10^18 + 3)"),
        check=lambda ours, theirs: ours == int(theirs),
    )
    many = _primes(10**6)
    yield Job(
        "traces, genus 1, all p < 10^6",
        partial(lf.frobenius_trace, ELLIPTIC, many),
        "PARI's `ellap`",
        partial(gp, "(E -> [ellap(E, p) | p <- primes([2, 10^6])])(ellinit([1, 1]))"),
        check=_same_at_good_primes,
    )
    series = f"lfunan(lfungenus2(Polrev({CURVES[2]})), 50000)"
    yield Job(
        "traces, genus 2, all p < 50000",
        partial(lf.frobenius_trace, CURVES[2], _primes(50000)),
        "PARI's `lfunan`",
        partial(gp, f"vecextract({series}, primes([2, 50000]))"),
        check=_same_at_good_primes,
    )
    yield Job(
        "traces, genus 2, all p < 10^6",
        partial(lf.frobenius_trace, CURVES[2], many),
        check=lambda ours, _: ours[-20:] == [lf.frobenius_trace(CURVES[2], p) for p in many[-20:]],
    )
