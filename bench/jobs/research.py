"""Research jobs: each as the manual suggests, against the same formula tuned by hand."""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb, ctx, nmod_poly
from harness import Job

import linrec_flint as lf

WOLSTENHOLME, VAN_HAMME, KUREPA = 2_200_000, 10**6, 10**7  # bounds on the primes
SUPERSINGULAR = 100003  # 7 mod 12, which selects the parameters 7/12 and 11/12
ZETA_DIGITS, POLYA_DIGITS, LAST_DIGITS = 10**6, 1000, 20


@functools.cache
def _primes(bound: int) -> list[int]:
    """Those from 5 on."""
    is_prime = np.arange(bound) > 1
    for n in range(2, math.isqrt(bound) + 1):
        is_prime[n * n :: n] = False
    return list(np.flatnonzero(is_prime)[2:].tolist())


def _by_binomials() -> list[int]:
    primes = _primes(WOLSTENHOLME)
    tops, bottoms = [2 * p - 1 for p in primes], [p - 1 for p in primes]
    residues = lf.binomial(tops, bottoms, mod=[p**4 for p in primes])
    return [p for p, residue in zip(primes, residues, strict=True) if residue == 1]


def _by_factorials() -> list[int]:
    """(2p-1)! = p (p-1)!^2 mod p^5."""
    primes = _primes(WOLSTENHOLME)
    indices, moduli = [n for p in primes for n in (p - 1, 2 * p - 1)], [p**5 for p in primes]
    found = lf.factorial(indices, mod=[m for m in moduli for _ in range(2)])
    rows = zip(primes, moduli, found[::2], found[1::2], strict=True)
    return [p for p, m, low, high in rows if p * low * low % m == high]


def _by_harmonic_sums() -> list[int]:
    primes = _primes(WOLSTENHOLME)
    sums = lf.Recurrence("sum_{k=1}^{p-1} 1/k").term(primes, mod=[p**3 for p in primes])
    return [p for p, residue in zip(primes, sums, strict=True) if residue == 0]


def _by_harmonic_numerators() -> list[int]:
    primes = _primes(WOLSTENHOLME)
    indices, moduli = [p - 1 for p in primes], [p**3 for p in primes]
    states = lf.matrix_factorial([["n", 0], [1, "n"]], indices, vector=[1, 0], mod=moduli)
    return [p for p, (_, numerator) in zip(primes, states, strict=True) if numerator == 0]


def _van_hamme_as_printed() -> list[int]:
    """The primes at which the congruence holds."""
    primes = _primes(VAN_HAMME)
    left = lf.Recurrence(r"\sum_{k=0}^{(p-1)/2} (4k+1)(-1)^k \frac{(\frac12)_k^3}{k!^3}")
    pairs = zip(primes, left.term(primes, mod=[p**3 for p in primes]), strict=True)
    return [p for p, residue in pairs if residue == p * (-1) ** (p // 2) % p**3]


def _van_hamme_by_matrix() -> list[int]:
    """Numerators alone: by Morley's congruence, the last term is (4k+1) 8^(p-1)."""
    primes, step = _primes(VAN_HAMME), [["-(2n-1)^3", 0], ["-(4n+1)(2n-1)^3", "8n^3"]]
    indices, moduli = [p // 2 for p in primes], [p**3 for p in primes]
    states = lf.matrix_factorial(step, indices, vector=[1, 1], mod=moduli)
    return [
        p
        for p, m, (term, total) in zip(primes, moduli, states, strict=True)
        if (total * pow(8, p - 1, m) - p * (-1) ** (p // 2) * term) % m == 0
    ]


def _left_factorials() -> Any:
    primes = _primes(KUREPA)
    return lf.Recurrence("a(n) = Sum_{k=0..n-1} k!").term(primes, mod=primes)


def _left_factorials_by_horner() -> list[int]:
    """Mod p, 1 + 1(1 + 2(... (1 + (p-1)))) has the factors -1, -2, ... from the inside."""
    primes = _primes(KUREPA)
    indices = [p - 1 for p in primes]
    states = lf.matrix_factorial([["-n", 1], [0, 1]], indices, vector=[1, 1], mod=primes)
    return [total for total, _ in states]


def _supersingular() -> Any:
    p = SUPERSINGULAR
    series = lf.hypergeometric([Fraction(7, 12), Fraction(11, 12)], [1])
    return series.partial_sum(p // 12 + 1, "1728x", mod=p).reverse() * nmod_poly([-1728, 1], p)


def _supersingular_by_coefficients() -> nmod_poly:
    p = SUPERSINGULAR
    series = lf.Recurrence.from_coefficients([[0, 0, 1], [-60, 864, -1728]], [1])
    return nmod_poly(series.term(range(p // 12, -1, -1), mod=p), p) * nmod_poly([-1728, 1], p)


def _last_digits(n: int, unit: int, quotients: list[int]) -> int:
    """From the part of n! that is prime to 5. The factors 2 to spare make it 0 mod 2^digits."""
    zeros = sum(quotients) - n
    return unit * pow(2, -zeros - LAST_DIGITS, 5**LAST_DIGITS) % 5**LAST_DIGITS * 2**LAST_DIGITS


def _digits_by_gamma(n: int) -> int:
    quotients = [n // 5**i for i in range(n.bit_length()) if 5**i <= n]
    gammas = lf.padic_gamma([q + 1 for q in quotients], mod=5**LAST_DIGITS)
    sign = (-1) ** (sum(q + 1 for q in quotients) % 2)
    return _last_digits(n, sign * math.prod(gammas), quotients)


def _digits_by_blocks(n: int) -> int:
    quotients = [n // 5**i for i in range(n.bit_length()) if 5**i <= n]
    step = [[[24, -250, 875, -1250, 625]]]  # (5n-1)(5n-2)(5n-3)(5n-4)
    blocks = lf.matrix_factorial(step, [q // 5 for q in quotients], mod=5**LAST_DIGITS)
    rests = [k for q in quotients for k in range(q - q % 5 + 1, q + 1)]
    return _last_digits(n, math.prod(x for [[x]] in blocks) * math.prod(rests), quotients)


def _zeta_as_printed() -> Any:
    term = lf.Recurrence("a(n) = (-1)^n n!^10 (205n^2 + 250n + 77) / (64 (2n+1)!^5)")
    return term.series_sum(1, digits=ZETA_DIGITS)


def _zeta_by_definition() -> Any:
    ctx.cleanup()  # FLINT keeps zeta(3) once it is found
    return lf.Recurrence("a(n) = 1/n^3").series_sum(1, digits=ZETA_DIGITS)


def _zeta_by_matrix() -> Any:
    """64 times the sum. The terms fall by more than 1024 each, so these are enough."""
    step = [["-n^5/(32(2n+1)^5)", 0], ["205n^2 - 160n + 32", 1]]
    count = math.ceil(ZETA_DIGITS / math.log10(1024)) + 2
    return lf.matrix_factorial(step, count, vector=[1, 0], digits=ZETA_DIGITS)[1]


def _is_zeta(ours: arb, theirs: arb) -> bool:
    with ctx.workdps(ZETA_DIGITS + 10):
        error = arb(10) ** (2 - ZETA_DIGITS)
        return bool(abs(ours - theirs / 64) < error and ours.overlaps(arb(3).zeta()))


def _visits(walks: str) -> Any:
    return lf.Recurrence(walks).series_sum(Fraction(1, 36), digits=POLYA_DIGITS)


def _is_watsons_integral(*balls: arb) -> bool:
    with ctx.workdps(POLYA_DIGITS + 10):
        gammas = math.prod((arb(k) / 24).gamma() for k in (1, 5, 7, 11))
        return all(x.overlaps(arb(6).sqrt() * gammas / (32 * arb.pi() ** 3)) for x in balls)


def jobs() -> Iterator[Job]:
    for way, ours, against, rival in [
        ("binomials", _by_binomials, "two factorials in one sweep", _by_factorials),
        ("harmonic sums", _by_harmonic_sums, "a matrix, numerators only", _by_harmonic_numerators),
    ]:
        yield Job(
            f"Wolstenholme primes to 2.2 million, by {way}",
            ours,
            against,
            rival,
            lambda ours, theirs: ours == theirs == [16843, 2124679],
        )
    yield Job(
        "Van Hamme's congruence from its LaTeX, primes to 10^6",
        _van_hamme_as_printed,
        "a matrix, numerators only",
        _van_hamme_by_matrix,
        lambda ours, theirs: ours == theirs == _primes(VAN_HAMME),
    )
    yield Job(
        "Kurepa's left factorial mod p, primes to 10^7",
        _left_factorials,
        "Horner's rule as a matrix",
        _left_factorials_by_horner,
    )
    yield Job(
        f"the supersingular polynomial at p = {SUPERSINGULAR}",
        _supersingular,
        "the recurrence of its coefficients",
        _supersingular_by_coefficients,
    )
    yield Job(
        f"the last {LAST_DIGITS} non-zero digits of 10^18!, by `padic_gamma`",
        partial(_digits_by_gamma, 10**18),
        "a product of blocks of four",
        partial(_digits_by_blocks, 10**18),
    )
    yield Job(
        "ζ(3) to 10^6 digits, from Amdeberhan and Zeilberger's term as text",
        _zeta_as_printed,
        "a matrix, with no bound on the tail",
        _zeta_by_matrix,
        _is_zeta,
    )
    yield Job(
        "the same, as the sum of 1/n^3",
        _zeta_by_definition,
        "a matrix, with no bound on the tail",
        _zeta_by_matrix,
        _is_zeta,
    )
    typed = "n^3 a(n) = 2(2n-1)(10n^2-10n+3)a(n-1) - 36(n-1)(2n-1)(2n-3)a(n-2), a(0) = 1, a(1) = 6"
    yield Job(
        f"Pólya's constant in three dimensions to {POLYA_DIGITS} digits, from its sum",
        partial(_visits, "a(n) = C(2n,n) Sum_{k=0..n} C(n,k)^2 C(2k,k)"),
        "the typed recurrence",
        partial(_visits, typed),
        _is_watsons_integral,
    )
