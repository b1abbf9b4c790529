"""Random small cases of every public function, against the definitions.

    python tests/soak.py [COUNT] [FIRST_SEED]

Each case draws its own backend, method and modulus from its seed, so `soak.py 1 SEED` repeats
one. Memory is capped, and a case that hangs ends the run with a traceback.
"""

import collections
import faulthandler
import math
import pickle
import random
import sys
import traceback
from fractions import Fraction
from itertools import accumulate

from oracles import MODULI, interval_product, multiply, residue, value_at

import linrec_flint as lf
from linrec_flint._rings import backends

MEMORY = 4 << 30
PATIENCE = 60  # seconds for one case
PRIMES = [p for p in range(3, 400) if all(p % d for d in range(2, p))]
CASES = []
BACKENDS = ["auto", *(name for name in ("ntt", "flint", "portable") if not backends.obstacle(name))]


def case(function):
    CASES.append(function)
    return function


class Draw(random.Random):
    def modulus(self):
        small = self.choice(PRIMES[: self.choice([4, 100])]) ** self.randint(1, 4)
        return self.choice([None, self.choice(MODULI), self.randint(1, 3000), small])

    def number(self):
        fraction = Fraction(self.randint(-9, 9), self.randint(1, 6))
        return self.choice([self.randint(-5, 5)] * 5 + [fraction, self.randint(-(10**20), 10**20)])

    def numbers(self, count):
        return [self.number() for _ in range(count)]

    def polynomial(self, longest=3):
        return self.numbers(self.randint(0, longest))

    def indices(self, last):
        last = self.randint(0, last)
        return [self.randint(0, last) for _ in range(self.choice([1, 1, 2, 6]))]

    def matrix(self):
        size = self.randint(1, 3)
        return [[self.polynomial() for _ in range(size)] for _ in range(size)]


def reduced(value, m):
    if isinstance(value, list):
        return [reduced(item, m) for item in value]
    if value is None or (result := value if m is None else residue(value, m)) is None:
        raise ZeroDivisionError
    return result


def agree(call, exact, m):
    """`call(mod)` gives `exact` reduced, or raises if an entry is None or has no residue."""
    try:
        expected = list(map(reduced, exact, m)) if isinstance(m, list) else reduced(exact, m)
    except ZeroDivisionError:
        try:
            got = call(m)
        except lf.UndefinedError:
            return
        raise AssertionError(f"{got} came back, but there is no value mod {m}") from None
    got = call(m)
    assert got == expected, f"{got} != {expected} mod {m}"


def moduli(draw, indices):
    return [draw.modulus() or 9 for _ in indices] if draw.random() < 0.2 else draw.modulus()


def times(a, b, length=None):
    length = len(a) + len(b) - 1 if length is None else length
    return [
        sum(x * b[n - i] for i, x in enumerate(a[: n + 1]) if n - i < len(b)) for n in range(length)
    ]


def choose(x, k):
    return math.prod((Fraction(x - i, i + 1) for i in range(k)), start=Fraction(1))


def power(p, m, length):
    """The series of p^m, by repeated products or the binomial theorem."""
    result = [1] + [0] * (length - 1)
    if m == int(m) >= 0:
        for _ in range(int(m)):
            result = times(p, result, length)
        return result
    rest, term = [0] + [Fraction(c) / p[0] for c in p[1:]], result
    for k in range(1, length):
        term = times(rest, term, length)
        result = [x + choose(m, k) * y for x, y in zip(result, term, strict=True)]
    return result if p[0] == 1 else [x * Fraction(p[0]) ** int(m) for x in result]


@case
def factorials(draw):
    ns, x = draw.indices(600), draw.number()
    agree(lambda m: lf.factorial(ns, mod=m), list(map(math.factorial, ns)), moduli(draw, ns))
    exact = math.prod(x + i for i in range(ns[0] // 3))
    agree(lambda m: lf.rising_factorial(x, ns[0] // 3, mod=m), exact, draw.modulus())


@case
def matrix_factorials(draw):
    a, ns = draw.matrix(), draw.indices(50)
    vector, exact = None, [interval_product(a, 0, n) for n in ns]
    if draw.random() < 0.5:
        vector = draw.numbers(len(a))
        exact = [[row[0] for row in multiply(e, [[x] for x in vector])] for e in exact]
    agree(lambda m: lf.matrix_factorial(a, ns, vector=vector, mod=m), exact, moduli(draw, ns))


@case
def intervals(draw):
    a = draw.matrix()
    pairs = [(lo := draw.randint(-40, 40), lo + n) for n in draw.indices(40)]
    exact = [interval_product(a, *pair) for pair in pairs]
    agree(lambda m: lf.interval_products(a, pairs, mod=m), exact, draw.modulus())


@case
def companions(draw):
    size, count = draw.randint(1, 4), draw.randint(1, 14)
    rows = [[draw.randint(-4, 4) for _ in range(size)] for _ in range(count)]
    window = draw.choice([None, draw.randint(1, count)])
    shift = [[int(i == j) for j in range(size)] for i in range(size - 1)]
    exact = [
        list(accumulate(([row, *shift] for row in rows[i:][: window or count]), multiply))[-1]
        for i in range(count - (window or count) + 1)
    ]
    call = lambda m: lf.companion_product(rows, window=window, mod=m)  # noqa: E731
    agree(call, exact if window else exact[0], draw.modulus())


def sequence(draw, count, regular=False, most=3):
    """A recurrence at offset 0, and its terms, with None from where they are undefined."""
    order, longest = draw.randint(1, most), draw.randint(1, most)
    lead = [draw.randint(1, 4) for _ in range(draw.randint(1, longest))]
    lead[0] *= 1 if regular or draw.random() < 0.8 else -draw.randint(1, 9)
    rest = [draw.polynomial(longest) for _ in range(order - 1)] + [
        [*draw.polynomial(longest - 1), 1]
    ]
    terms = draw.numbers(order)
    r = lf.Recurrence.from_coefficients([lead, *rest], list(terms))
    for n in range(order, count):
        if terms[-1] is None or value_at(lead, n) == 0:
            terms.append(None)
        else:
            total = sum(value_at(c, n) * terms[-lag] for lag, c in enumerate(rest, 1))
            terms.append(Fraction(-total, value_at(lead, n)))
    return r, terms


@case
def terms(draw):
    ns = draw.indices(70)
    r, exact = sequence(draw, max(ns) + 1)
    r = draw.choice([r, r, pickle.loads(pickle.dumps(r)), lf.Recurrence(str(r))])
    agree(lambda m: r.term(ns, mod=m), [exact[n] for n in ns], moduli(draw, ns))


@case
def constant_terms(draw):
    order, ns = draw.randint(1, 6), draw.indices(200)
    row, exact = draw.numbers(order), draw.numbers(order)
    r = lf.Recurrence.constant(row, list(exact))
    while len(exact) <= max(ns):
        exact.append(sum(c * exact[-lag] for lag, c in enumerate(row, 1)))
    agree(lambda m: r.term(ns, mod=m), [exact[n] for n in ns], moduli(draw, ns))


@case
def partial_sums(draw):
    ns, x = draw.indices(50), draw.number()
    r, exact = sequence(draw, max(ns) + 1, regular=True)
    sums = [sum(exact[j] * x**j for j in range(n)) for n in ns]
    agree(lambda m: r.partial_sum(ns, x, mod=m), sums, moduli(draw, ns))


@case
def closure(draw):
    (r, a), (s, b), c = sequence(draw, 31, True, 2), sequence(draw, 31, True, 2), draw.number()
    combined, exact = draw.choice(
        [
            lambda: (r + s, [x + y for x, y in zip(a, b, strict=True)]),
            lambda: (r - c * s, [x - c * y for x, y in zip(a, b, strict=True)]),
            lambda: (r * s, [x * y for x, y in zip(a, b, strict=True)]),
            lambda: (r.convolve(s), times(a, b, 31)),
            lambda: (r.accumulate(), list(accumulate(a))),
        ]
    )()
    try:
        printed = lf.Recurrence(str(combined))
    except lf.LimitError:  # a huge coefficient can put a root, and so a given value, out of reach
        assert max(abs(x) for p in r.coefficients + s.coefficients for x in p) > 10**9
        printed = combined
    combined, ns = draw.choice([combined, printed]), draw.indices(30)
    agree(lambda m: combined.term(ns, mod=m), [exact[n] for n in ns], draw.modulus())


@case
def guesses(draw):
    _, exact = sequence(draw, 45, regular=True, most=2)
    assert lf.guess(exact[:36])[0:45] == exact


@case
def series(draw):
    a, b = draw.choice([-6, Fraction(1, 3), 2]), Fraction(draw.randint(1, 9), draw.randint(1, 4))
    x = Fraction(draw.randint(-20, 20), 4)
    exact = list(
        accumulate(range(120), lambda t, n: t * (a + n) / (b + n) / (n + 1), initial=1 + 0 * b)
    )
    r = lf.hypergeometric([a], [b])
    assert r[0:9] == exact[:9]
    total = sum(t * x**n for n, t in enumerate(exact))  # the rest is under 10^-100
    ball = r.series_sum(x, digits=20)
    middle, radius = (
        int(m) * Fraction(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    assert abs(middle - total) <= radius + Fraction(1, 10**100)
    assert radius * 10**20 <= abs(total) or total == 0
    c = draw.randint(1, 5)
    exponential = [Fraction(c**n, math.factorial(n)) for n in range(9)]
    assert lf.Recurrence.from_ode(f"y' = {c}y", [1])[0:9] == exponential


@case
def coefficients(draw):
    ns, factors = draw.indices(24), []
    for _ in range(draw.choice([1, 1, 2, 3])):
        p = [draw.number(), *draw.polynomial(4)]
        m = draw.randint(-4 * bool(p[0]), 12)
        rational = ([1, *p[1:]], Fraction(draw.randint(-5, 5), draw.randint(2, 3)))
        factors.append(rational if draw.random() < 0.15 else (p, m))
    exact = [1]
    for p, m in factors:
        exact = times(exact, power(p, m, max(ns) + 1), max(ns) + 1)
    exact = [exact[n] for n in ns]
    agree(lambda m: lf.product_coefficient(factors, ns, mod=m), exact, draw.modulus())
    if len(factors) == 1:
        agree(lambda m: lf.power_coefficient(*factors[0], ns, mod=m), exact, draw.modulus())


@case
def leading(draw):
    p, exponent = [*draw.polynomial(), draw.randint(1, 6)], draw.randint(0, 15)
    length = exponent * (len(p) - 1) + 1
    count = draw.randint(1, length)
    exact = power(p, exponent, length)[::-1][:count]
    agree(lambda m: lf.leading_coefficients(p, exponent, count, mod=m), exact, draw.modulus())


def jacobi(n, a, b, x):
    below, above = Fraction(x - 1, 2), Fraction(x + 1, 2)
    return sum(
        choose(n + a, n - k) * choose(n + b, k) * below**k * above ** (n - k) for k in range(n + 1)
    )


def gegenbauer(n, lam, x):
    return sum(
        (-1) ** k * choose(lam + n - k - 1, n - k) * math.comb(n - k, k) * (2 * x) ** (n - 2 * k)
        for k in range(n // 2 + 1)
    )


def hermite(n, x, c):
    return sum(
        math.perm(n, 2 * k) * c**k * x ** (n - 2 * k) / Fraction(math.factorial(k))
        for k in range(n // 2 + 1)
    )


FAMILIES = [
    (lf.legendre, 0, lambda n, x: jacobi(n, 0, 0, x)),
    (
        lf.chebyshev_t,
        0,
        lambda n, x: sum(
            math.comb(n, 2 * k) * (x * x - 1) ** k * x ** (n - 2 * k) for k in range(n // 2 + 1)
        ),
    ),
    (lf.chebyshev_u, 0, lambda n, x: gegenbauer(n, 1, x)),
    (lf.hermite, 0, lambda n, x: hermite(n, 2 * x, -1)),
    (lf.hermite_e, 0, lambda n, x: hermite(n, x, Fraction(-1, 2))),
    (
        lf.laguerre,
        1,
        lambda n, a, x: sum(
            choose(n + a, n - k) * (-x) ** k / math.factorial(k) for k in range(n + 1)
        ),
    ),
    (lf.gegenbauer, 1, gegenbauer),
    (lf.jacobi, 2, jacobi),
    (
        lf.bessel_polynomial,
        0,
        lambda n, x: sum(
            math.comb(n + k, k) * math.perm(n, k) * Fraction(x, 2) ** k for k in range(n + 1)
        ),
    ),
]


@case
def orthogonal(draw):
    (family, count, definition), ns = draw.choice(FAMILIES), draw.indices(30)
    arguments = draw.numbers(count + 1)
    exact = [definition(n, *arguments) for n in ns]
    agree(lambda m: family(ns, *arguments, mod=m), exact, draw.modulus())
    x, parameters = draw.uniform(-2, 2), [draw.randint(-4, 4) for _ in range(count)]
    assert family(ns[0], *parameters, x) == float(definition(ns[0], *parameters, Fraction(x)))


@case
def three_terms(draw):
    a, b, c, x, ns = *(draw.randint(1, 5) for _ in range(3)), draw.number(), draw.indices(40)
    exact = [0, 1]
    for n in range(max(ns)):
        exact.append((Fraction(n + a, n + b) * x + c) * exact[-1] - n * exact[-2])
    texts = f"(n+{a})/(n+{b})", f"{c}", "n"
    agree(lambda m: lf.three_term(ns, *texts, x, mod=m), [exact[n + 1] for n in ns], draw.modulus())


@case
def factors(draw):
    chosen = [draw.choice([2, *PRIMES, 65537, 262147, 1000003]) for _ in range(draw.randint(0, 5))]
    n, bound = math.prod(chosen), draw.choice([2, 50, 10**5])
    assert lf.factor(n) == sorted(collections.Counter(chosen).items())
    least = min((p for p in chosen if p <= bound), default=None)
    assert lf.smallest_factor(n, bound=bound) == least


@case
def binomials(draw):
    n, k, p = (
        draw.choice([draw.randint(-300, 900), 10**18]),
        draw.randint(0, 200),
        draw.choice(PRIMES),
    )
    agree(lambda m: lf.binomial(n, k, mod=m), choose(n, k), draw.modulus())
    quotients = [(math.factorial(q - 1) + 1) // q % q for q in (p, 13)]
    assert [lf.wilson_quotient(p), 0] == lf.wilson_quotient([p, 13]) == quotients


@case
def curves(draw):
    p = draw.choice(PRIMES[:14])
    roots = draw.sample(range(p), draw.randint(3, min(p, 8)))
    f = list(accumulate(([-root, 1] for root in roots), times, initial=[draw.randint(1, p - 1)]))[
        -1
    ]
    genus = range(1, (len(f) - 2) // 2 + 1)
    full = power(f, (p - 1) // 2, p * len(genus))
    assert lf.hasse_witt_matrix(f, p) == [
        [full[i * p - j] % p if i * p >= j else 0 for j in genus] for i in genus
    ]


def run(seed):
    draw = Draw(seed)
    with lf.options(
        backend=draw.choice(BACKENDS), method=draw.choice(["auto", "naive", "strassen"])
    ):
        CASES[seed % len(CASES)](draw)


def main(count=10**5, first=0):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    failures = 0
    for seed in range(first, first + count):
        faulthandler.dump_traceback_later(PATIENCE, exit=True)
        try:
            run(seed)
        except Exception:
            failures += 1
            print(f"seed {seed}:", traceback.format_exc(-3)[-1500:], flush=True)
    print(f"{count} cases, {failures} failures")
    return failures > 0


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main(*map(int, sys.argv[1:])))
