"""Jobs that are long enough for sweeps, giant steps, digits of the index, and our transform."""

import math
from fractions import Fraction
from functools import partial

from oracles import MODULI, interval_product, multiply, value_at

import linrec_flint as lf
from linrec_flint._number_theory.binomials import residues

from .cases import case
from .draws import PRIMES, text
from .exact import divide, primes_below, reciprocal, times
from .orthogonal import FAMILIES
from .products import matrix_at, running_products
from .rings import RATIONAL, Rationals, Reduced, any_ring, check_sweep
from .sequences import unrolled
from .settings import BACKENDS, LOW_CUTOFFS, LOW_TRANSFORM_CUTOFFS, replaced

MORE_PRIMES = primes_below(700)
TRANSFORM = "ntt" if "ntt" in BACKENDS else "auto"


def integer_matrix(draw, most=2):
    size = draw.randint(1, most)
    return [[draw.integers(draw.randint(0, 3)) for _ in range(size)] for _ in range(size)]


def far_steps():
    """An index that only a fast method can reach."""
    return lf.options(method="auto")


@case(4)
def sweeps(draw):
    ps = MORE_PRIMES[draw.randint(0, 9) : draw.randint(12, len(MORE_PRIMES) // draw.randint(1, 4))]
    exponent, divisor, back = draw.randint(1, 3), draw.randint(1, 2), draw.randint(0, 1)
    ns, moduli = [(p - back) // divisor for p in ps], [p**exponent for p in ps]
    if draw.chance(0.3):
        call, exact = lf.factorial, {n: math.factorial(n) for n in ns}
    elif draw.chance(0.5):
        a = integer_matrix(draw)
        call = partial(lf.matrix_factorial, a)
        exact = running_products(partial(matrix_at, a), interval_product(a, 0, 0), ns[-1])
    else:
        order = draw.randint(1, 2)
        rows = [[draw.randint(0, 2), draw.randint(1, 2)]]
        rows += [[*draw.integers(1), draw.randint(1, 4)] for _ in range(order)]
        initial = draw.integers(order)
        call = lf.Recurrence.from_coefficients(rows, initial).term
        ns, moduli = ns[:40], moduli[:40]
        exact = unrolled(rows, initial, ns[-1] + 1)
    check_sweep(call, ns, [exact[n] for n in ns], moduli)


def power_of_x(n, row, m):
    """x^n mod m and the characteristic polynomial, by squaring."""
    result = [1]
    for bit in bin(n)[2:]:
        result = [0] * int(bit) + times(result, result)
        while len(result) > len(row):
            top = result.pop()
            for lag, c in enumerate(row, 1):
                result[-lag] += top * c
        result = [c % m for c in result]
    return result


@case(30, "constant")
def far_constant_terms(draw):
    order = draw.choice([1, 2, 2, 3, 4, 9])
    row, initial = ([draw.integer() for _ in range(order)] for _ in range(2))
    count = draw.choice([1, 2, 5, 30] if order < 4 else [1, 2])
    ns = [draw.getrandbits(draw.choice([8, 20, 70] if count < 30 else [12])) for _ in range(count)]
    mod = [draw.modulus() for _ in ns] if draw.chance(0.7) else draw.modulus()
    moduli = mod if isinstance(mod, list) else [mod] * count
    exact = [
        sum(c * x for c, x in zip(power_of_x(n, row, m), initial, strict=False))
        for n, m in zip(ns, moduli, strict=True)
    ]
    with far_steps():
        check_sweep(lf.Recurrence.constant(row, initial).term, ns, exact, mod)


@case(8)
def giant_steps(draw):
    a, m, n = integer_matrix(draw), draw.choice(MODULI), draw.randint(100, 1200)
    if draw.chance(0.5):
        assert lf.matrix_factorial(a, n, mod=m) == interval_product(a, 0, n, m)
        return
    p, value, n = draw.integers(draw.randint(2, 3), 99), 1, 8 * n
    for k in range(1, n + 1):
        value = value * value_at(p, k) % m
    assert lf.matrix_factorial([[p]], n, mod=m) == [[value]]


@case(5)
def periodic_products(draw):
    """A matrix of integer polynomials has the period m mod m."""
    a, m, n = integer_matrix(draw, 3), draw.randint(2, 60), draw.getrandbits(draw.randint(10, 70))
    period, exact = interval_product(a, 0, m, m), interval_product(a, 0, 0)
    for bit in bin(n // m)[2:]:
        exact = multiply(exact, exact, m)
        exact = multiply(exact, period, m) if bit == "1" else exact
    with far_steps():
        got = lf.matrix_factorial(a, n, mod=m)
    assert got == multiply(interval_product(a, 0, n % m), exact, m)


def by_digits(term, p, *indices):
    """The product of `term` over the digits in base p, as in Lucas's theorem."""
    result = 1
    while any(indices):
        result = result * term(*(n % p for n in indices)) % p
        indices = [n // p for n in indices]
    return result


def central(n, b, c):
    """The coefficient of x^n in (1 + bx + cx^2)^n."""
    return sum(
        math.comb(n, 2 * k) * math.comb(2 * k, k) * c**k * b ** (n - 2 * k)
        for k in range(n // 2 + 1)
    )


@case(4)
def lucas_congruences(draw):
    p, n = draw.choice(PRIMES[:12]), draw.getrandbits(draw.randint(8, 24))
    b, c = draw.randint(1, 5), draw.choice([-3, -2, -1, 1, 2, 3])
    exact = by_digits(partial(central, b=b, c=c), p, n)
    with far_steps():
        if draw.chance(0.3):
            k = draw.randint(0, n)
            assert lf.binomial(n, k, mod=p) == by_digits(math.comb, p, n, k)
        elif draw.chance(0.6):
            assert lf.power_coefficient([1, b, c], n, n, mod=p) == exact
        else:
            d, n = b * b - 4 * c, n % 50000
            r = lf.Recurrence.from_coefficients([[0, 1], [b, -2 * b], [-d, d]], [1, b])
            assert r.term(n, mod=p) == by_digits(partial(central, b=b, c=c), p, n)


@case(5)
def past_a_prime(draw):
    """Quotients of factorials and harmonic sums, far past the prime of the modulus."""
    m, ns = draw.choice(PRIMES[:8]) ** draw.randint(1, 5), draw.indices(900)[:3]
    if draw.chance(0.7):
        j = draw.randint(1, 3)
        r = lf.Recurrence.from_coefficients([[j - 1, 1], [2, -4]], [1])
        exact = [Fraction(math.comb(2 * n, n), math.comb(n + j - 1, n)) for n in ns]
    else:
        r = lf.Recurrence.from_coefficients([[0, 1], [1, -2], [-1, 1]], [0, 1])
        common = math.lcm(*range(1, max(ns) + 1))
        exact = [Fraction(sum(common // k for k in range(1, n + 1)), common) for n in ns]
    Reduced(draw, m).check_each(r.term, ns, exact)


@case(4)
def orthogonal_past_a_prime(draw):
    name, n = draw.choice(list(FAMILIES)), draw.randint(30, 120)
    count, definition = FAMILIES[name]
    arguments = [*(draw.randint(1, 9) for _ in range(count)), draw.randint(-9, 9)]
    ring = Reduced(draw, draw.choice(PRIMES[:6]) ** draw.randint(1, 3))
    ring.check(partial(getattr(lf, name), n, *arguments), definition(n, *arguments))


@case(6)
def long_binomials(draw):
    tops = [draw.randint(0, 6000) for _ in range(draw.choice([1, 1, 4]))]
    ks = [draw.randint(0, top) for top in tops]
    exact = list(map(math.comb, tops, ks))
    moduli = [draw.modulus() for _ in ks]
    with replaced([(residues, "ROUTES", residues.ROUTES[1:])]):  # all but the exact value
        check_sweep(partial(lf.binomial, tops), ks, exact, draw.choice([moduli, moduli[0]]))


@case(5)
def trinomials(draw):
    """By the multinomial theorem."""
    (a, b, c), m = (draw.randint(1, 4) for _ in range(3)), draw.randint(0, 300)
    low, high = draw.randint(1, 4), draw.randint(5, 60)
    n = draw.randint(0, m * high)
    pairs = [((n - j * high) // low, j) for j in range(n // high + 1) if (n - j * high) % low == 0]
    exact = sum(
        math.comb(m, j) * math.comb(m - j, i) * a ** (m - i - j) * (-b) ** i * c**j
        for i, j in pairs
        if i + j <= m
    )
    base = f"{a} - {b}x^{low} + {c}x^{high}"
    with far_steps():
        any_ring(draw, RATIONAL).check(partial(lf.power_coefficient, base, m, n), exact)


@case(4)
def far_coefficients_of_quotients(draw):
    q, p = [1, *draw.integers(draw.randint(0, 3)), draw.randint(1, 4)], draw.integers(3)
    order, n, m = len(q) - 1, draw.getrandbits(draw.choice([12, 60])), draw.modulus()
    later = times(p, reciprocal(q, 3 + order), 3 + order)[3:]  # these obey the recurrence of q
    weights = power_of_x(n, [-c for c in q[1:]], m)
    with far_steps():
        got = lf.product_coefficient([(p, 1), (q, -1)], n + 3, mod=m)
    assert got == sum(c * x for c, x in zip(weights, later, strict=False)) % m


@case(4)
def telescoping_products(draw):
    a, b, slope, n = (
        draw.randint(1, 9),
        draw.randint(1, 9),
        draw.randint(1, 2),
        draw.randint(5000, 20000),
    )

    def ends(k):
        """The product of f(i + k)/f(i) over i from 1 to n, where f(i) = slope i + 1."""
        return math.prod(Fraction(slope * (n + i) + 1, slope * i + 1) for i in range(1, k + 1))

    entry = f"{text([slope * a + 1, slope])}/{text([slope * b + 1, slope])}"
    with far_steps():
        call = partial(lf.matrix_factorial, [[entry]], n)
        any_ring(draw, RATIONAL).check(call, [[divide(ends(a), ends(b))]])


@case(15)
def long_integers(draw):
    with replaced(LOW_CUTOFFS + LOW_TRANSFORM_CUTOFFS), lf.options(backend=TRANSFORM):
        if draw.chance(0.2):
            n = draw.randint(0, 4000)
            assert lf.factorial(n) == math.factorial(n)
        elif draw.chance(0.3):
            rows = [
                [1],
                *([c] for c in draw.integers(draw.randint(0, 3), 99)),
                [draw.integer() or 1],
            ]
            initial, n = draw.integers(len(rows) - 1), draw.randint(0, 300)
            r = lf.Recurrence.from_coefficients(rows, initial)
            assert r.term(n) == unrolled(rows, initial, n + 1)[n]
        else:
            a, ns = integer_matrix(draw, 3), draw.indices(200)
            states = running_products(partial(matrix_at, a), interval_product(a, 0, 0), max(ns))
            Rationals(draw).check_each(partial(lf.matrix_factorial, a), ns, [states[n] for n in ns])


@case(3, "estimate info options")
def estimates(draw):
    """An estimate leaves the value as it is, and foresees a refusal."""
    a, n, m = integer_matrix(draw), draw.randint(0, 60), draw.modulus()
    shares = []
    with lf.options(progress=shares.append):
        plan = lf.estimate(lf.matrix_factorial, a, n, mod=m)
        assert lf.matrix_factorial(a, n, mod=m) == interval_product(a, 0, n, m)
    assert plan.route and 0 <= plan.seconds < 10 and 0 <= plan.memory < 2**30
    assert shares == sorted(shares) and all(0 <= share <= 1 for share in shares)
    far, backend = draw.randint(10**30, 10**36), draw.choice(BACKENDS[1:])
    with lf.options(backend=backend):
        assert lf.info()["backend"] == backend
        assert lf.estimate(lf.factorial, far, mod=2**127 - 1).seconds > 86400
        try:
            lf.factorial(far, mod=2**127 - 1)
        except lf.LimitError:
            return
    raise AssertionError(f"{far}! was not refused")


@case(3)
def sweeps_on_threads(draw):
    """Moduli that are short beside the products, so that the sweep has many pieces."""
    a = [[[draw.integer(), draw.randint(1, 2**30)] for _ in range(2)] for _ in range(2)]
    ns = sorted(draw.choices(range(80), k=draw.randint(25, 40)))
    moduli = [draw.randint(1, 2 ** draw.randint(1, 40)) for _ in ns]
    states = running_products(partial(matrix_at, a), interval_product(a, 0, 0), ns[-1])
    options = lf.options(backend=TRANSFORM, threads=draw.randint(2, 4), method="auto")
    with replaced(LOW_CUTOFFS + LOW_TRANSFORM_CUTOFFS), options:
        check_sweep(partial(lf.matrix_factorial, a), ns, [states[n] for n in ns], moduli)
