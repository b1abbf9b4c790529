"""Products over the rationals, finite fields, polynomials, balls and floats."""

import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F

import flint
import oracles
import pytest
from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly, nmod
from hypothesis import given, settings
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._engine.trees import integers
from linrec_flint._rings import interruptible, sizes

APERY = lf.Recurrence("n^3 a(n) = (34n^3-51n^2+27n-5) a(n-1) - (n-1)^3 a(n-2)", [1, 5])
HARMONIC = lf.Recurrence("H(n) = H(n-1) + 1/n", [0])
DEGREES = [90, 0, 1, 2, 33, 90, 34]
PAIRS = [(0, 40), (-25, 13), (7, 7), (12, 13), (-30, -2), (10**30, 10**30 + 9)]


def q(x):
    return fmpq(*F(x).as_integer_ratio())


def holds(ball, exact_value):
    with flint.ctx.workprec(4000):
        return ball.overlaps(arb(q(exact_value)))


def apery(n):
    return sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))


def matrix_in(x):
    return [[[x, 1], [2, 0, x * x]], [[-1], [x + 3]]]


def column(matrix, n, vector):
    product = oracles.interval_product(matrix, 0, n)
    return [row[0] for row in oracles.multiply(product, [[x] for x in vector])]


@st.composite
def matrices(draw):
    size, length = draw(st.integers(1, 3)), draw(st.integers(1, 4))
    numbers = st.sampled_from([0, 0, 1, -1, 2, -7, 2**64 + 1, F(1, 2), F(-5, 3)])
    entry = st.lists(numbers, min_size=1, max_size=length)
    return [[draw(entry) for _ in range(size)] for _ in range(size)]


@given(matrices(), st.lists(st.integers(0, 60), max_size=3))
@settings(max_examples=20)
def test_rational_matrices(method, matrix, indices):
    expected = [oracles.interval_product(matrix, 0, n) for n in indices]
    assert lf.matrix_factorial(matrix, indices) == expected
    vector = [F(3, 4), 0, -2][: len(matrix)]
    expected = [column(matrix, n, vector) for n in indices]
    assert lf.matrix_factorial(matrix, indices, vector=vector) == expected
    expected = [oracles.interval_product(matrix, a, b) for a, b in PAIRS[1:]]
    assert lf.interval_products(matrix, PAIRS[1:]) == expected


def test_every_length_of_a_leaf_and_a_jump():
    with lf.options(method="strassen"):
        for n in [*range(70), 255, 256, 257, 1023, 1024, 1025, 4097, 16385, 30000]:
            assert lf.factorial(n) == math.factorial(n), n


def test_recurrences_with_denominators(method):
    indices = [1200, 0, 1, 2, 700, 701, 703]
    assert APERY.term(indices) == list(map(apery, indices))
    assert HARMONIC.term(indices) == [sum(F(1, k + 1) for k in range(n)) for n in indices]
    assert type(APERY[50]) is type(HARMONIC[1]) is int
    assert lf.rising_factorial(F(1, 3), 3000) == F(math.prod(range(1, 9000, 3)), 3**3000)


def test_fractions_of_high_order():
    terms = [F(1, k + 1) for k in range(30)]
    for n in range(30, 260):
        terms.append(sum(terms[-30:]) * F(n - 1, n + 1))
    sequence = lf.Recurrence.from_coefficients([[1, 1]] + [[1, -1]] * 30, terms[:30])
    assert sequence.term([100, 101, 259]) == [terms[100], terms[101], terms[259]]


@pytest.mark.parametrize("bound", [True, False])
def test_the_interruptible_arithmetic(monkeypatch, bound):
    """With the cutoffs lowered, small numbers take the way of huge ones."""
    monkeypatch.setattr(sizes, "_BRIEF_BITS", 2000)
    monkeypatch.setattr(integers, "_LONG_DIVIDEND", 10)
    monkeypatch.setattr(integers, "_LONG_DIVISOR", 10)
    if not bound:
        monkeypatch.setattr(interruptible, "object_library", lambda: None)
    with lf.options(method="strassen"):
        assert APERY[600] == apery(600)
        assert HARMONIC[500] == sum(F(1, k) for k in range(1, 501))
        assert lf.Recurrence("-3n a(n) = a(n-1)", [1])[301] == F(-1, 3**301 * math.factorial(301))
        for matrix in matrix_in(F(2, 3)), matrix_in(fmpq_poly([1, 2], 3)), [[[2**90], [1]]] * 2:
            expected = [oracles.interval_product(matrix, a, b) for a, b in PAIRS]
            assert lf.interval_products(matrix, PAIRS) == expected


def test_constant_matrices_that_grow_slowly():
    far = [10**5, 10**18, 10**300]
    assert lf.matrix_factorial([[1, F(1, 3)], [0, 1]], far) == [[[1, F(n, 3)], [0, 1]] for n in far]
    assert lf.matrix_factorial([[0, 2], [F(-1, 2), 0]], 10**30 + 2) == [[-1, 0], [0, -1]]
    assert lf.matrix_factorial([[1j]], [10**20 + 3, 0]) == [[[-1j]], [[1]]]
    assert lf.interval_products([[-1]], [(-(10**30), 10**30 + 1)]) == [[[-1]]]


def test_a_product_that_reaches_zero_stops():
    assert lf.matrix_factorial([["n - 5"]], [4, 10**15]) == [[[24]], [[0]]]


ELEMENTS = [
    nmod(5, 101),
    nmod(2**63, 2**64 - 1),
    flint.fmpz_mod_ctx(2**127 - 1)(-3),
    flint.fq_default_ctx(2, 8).gen(),
    flint.fq_default_ctx(7, 3).gen() + 2,
    flint.fq_default_ctx(101, 1)(7),
    flint.fq_default_ctx(2**127 - 1, 2).gen(),
]


def check_ring(x):
    matrix, vector = matrix_in(x), [x, 1]
    products = lf.matrix_factorial(matrix, DEGREES)
    assert products == [oracles.interval_product(matrix, 0, n) for n in DEGREES]
    assert {type(entry) for product in products for row in product for entry in row} == {type(x)}
    assert lf.matrix_factorial(matrix, 50, vector=vector) == column(matrix, 50, vector)
    expected = [oracles.interval_product(matrix, a, b) for a, b in PAIRS]
    assert lf.interval_products(matrix, PAIRS) == expected
    assert lf.rising_factorial(x, 40) == math.prod(x + k for k in range(40))


@pytest.mark.parametrize("x", ELEMENTS, ids=range(len(ELEMENTS)))
def test_finite_rings(x, backend, method):
    check_ring(x)


@pytest.mark.parametrize("x", [fmpz_poly([1, -2]), fmpq_poly([1, 0, 2], 3), fmpz_poly([4])])
def test_polynomials(x, method):
    check_ring(x)
    assert lf.matrix_factorial(matrix_in(x), 0) == [[1, 0], [0, 1]]


def test_a_field_element_in_the_denominator(method):
    z = flint.fq_default_ctx(7, 3).gen()
    sequence = lf.Recurrence.from_coefficients([[z, 1], [-1, z]], [z])
    assert sequence[30] == z * math.prod((1 - z * n) / (z + n) for n in range(1, 31))


def test_a_rising_factorial_far_out_in_a_field():
    """Over a period, x(x+1)...(x+p-1) = x^p - x."""
    z = flint.fq_default_ctx(10007, 4).gen()
    assert lf.rising_factorial(z, 10007 * 10**12) == (z**10007 - z) ** 10**12


def test_a_polynomial_in_the_denominator():
    x = fmpq_poly([0, 1])
    sequence = lf.Recurrence.from_coefficients([[x, 1], [-x - 1, -1]], [x + 1])
    assert sequence[20] == x + 21
    with pytest.raises(lf.UndefinedError, match="not a polynomial"):
        lf.Recurrence.from_coefficients([[x, 1], [-1]], [1])[3]


@pytest.mark.parametrize("x", [arb(0.375), arb(3, 1e-30) / 8, acb(arb(3, 1e-30) / 8)])
def test_balls_hold_the_exact_values(x, method):
    matrix, rational = matrix_in(x), matrix_in(F(3, 8))
    found = lf.matrix_factorial(matrix, DEGREES) + lf.interval_products(matrix, PAIRS)
    for product, (a, b) in zip(found, [(0, n) for n in DEGREES] + PAIRS, strict=True):
        for row, wanted in zip(product, oracles.interval_product(rational, a, b), strict=True):
            for ball, entry in zip(row, wanted, strict=True):
                assert type(ball) is type(x)
                assert holds(ball, entry)
                assert method == "naive" or not entry or ball.rel_accuracy_bits() > 30


@pytest.mark.parametrize("x", [F(1, 3), F(-7, 3), -1500, -2500, 10**40 + F(1, 3)])
def test_long_rising_factorials_of_balls(x):
    with flint.ctx.workprec(200):
        ball = lf.rising_factorial(arb(q(x)), [3, 2000])[1]
    wanted = math.prod(x + k for k in range(2000))
    assert holds(ball, wanted)
    assert ball.rel_accuracy_bits() > 150


def test_rising_factorials_beyond_any_tree():
    n = 10**15
    assert lf.rising_factorial(arb(1), n).overlaps(arb(n + 1).gamma())
    central = lf.Recurrence("2n a(n) = (2n-1) a(n-1)", [1.0])  # C(2n, n) / 4^n
    assert central[n] == pytest.approx((math.pi * n) ** -0.5, rel=1e-14)
    with flint.ctx.workprec(200):
        z = acb(1, 2)
        assert lf.rising_factorial(z, n).overlaps((z + n).gamma() / z.gamma())


@given(st.floats(-50, 50), st.integers(0, 60))
def test_floats_are_the_nearest(method, x, n):
    assert lf.rising_factorial(x, n) == float(math.prod(F(x) + k for k in range(n)))


def test_complex_numbers_are_the_nearest(method):
    real, imaginary = F(1), F(0)
    for k in range(60):
        a, b = F(-20.1) + k, F(0.7)
        real, imaginary = real * a - imaginary * b, real * b + imaginary * a
    assert lf.rising_factorial(-20.1 + 0.7j, 60) == complex(real, imaginary)


def test_ties_underflow_and_overflow(method):
    for odd in (2**53 + 1, 2**53 + 3):  # halfway between floats, by a way that balls must round
        assert lf.matrix_factorial([[F(odd, 3)]], 1, vector=[3.0]) == [float(odd)]
    halves = lf.matrix_factorial([[0.5]], [1074, 1075, 5000], vector=[1])
    assert halves == [[5e-324], [0.0], [0.0]]
    assert lf.rising_factorial(1.0, 170) == float(math.factorial(170))
    with pytest.raises(OverflowError, match="digits="):
        lf.rising_factorial(1.0, 171)


def test_cancellation_raises_the_precision(method):
    """The solution 3^-n, beside one that grows like n!."""
    equation = "(3n-4) a(n) = (3n^2-3n-1/3) a(n-1) - (3n-1)(n-1)/3 a(n-2)"
    assert lf.Recurrence(equation, [1.0, F(1, 3)])[400] == 1 / 3**400
    ball = lf.Recurrence(equation, [1, F(1, 3)]).partial_sum(400, digits=300)
    assert holds(ball, (1 - F(1, 3**400)) * F(3, 2))
    assert ball.rel_accuracy_bits() > 996


def test_balls_that_cannot_give_an_answer():
    with pytest.raises(lf.InputError, match="more than the input balls determine"):
        APERY.partial_sum(20, arb(1) / 3, digits=50)
    with pytest.raises(lf.UndefinedError):
        lf.Recurrence.from_coefficients([[arb(-3, 0.01), 1], [1]], [1])[5]
    with pytest.raises(lf.UndefinedError, match="3"):
        lf.Recurrence.from_coefficients([[arb(-3), 1], [1]], [1])[5]


def test_a_ball_with_a_huge_exponent():
    x = arb(2) ** 10**15
    assert lf.Recurrence.from_coefficients([[x, 1], [-1]], [1])[2].overlaps(1 / (x + 1) / (x + 2))


def test_threads_leave_the_precision_alone():
    before = flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        balls = list(pool.map(lambda d: HARMONIC.partial_sum(300, digits=d), range(10, 400, 30)))
    wanted = 300 * sum(F(1, k) for k in range(1, 301)) - 300
    assert all(holds(ball, wanted) for ball in balls)
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    "job",
    [
        lambda: lf.factorial(10**15),
        lambda: lf.factorial(10**400),
        lambda: lf.factorial(range(10**6)),
        lambda: APERY[10**12],
        lambda: lf.rising_factorial(F(1, 2), 10**12),
        lambda: lf.rising_factorial(fmpz_poly([0, 1]), 10**6),
        lambda: lf.matrix_factorial([[1, 1], [1, 0]], 10**18),
        lambda: lf.matrix_factorial([[F(1, 2)]], 10**400),
        lambda: lf.matrix_factorial(matrix_in(0.5), 10**15),
        lambda: lf.interval_products([["n"]], [(0, 10**15)]),
        lambda: lf.interval_products([[2]], [(0, 10**15)]),
        lambda: APERY.partial_sum(10, digits=10**12),
    ],
)
def test_hopeless_jobs_are_refused_at_once(job, method):
    start = time.process_time()
    with pytest.raises(lf.LimitError):
        job()
    assert time.process_time() - start < 1


def test_the_limits_follow_what_cancels():
    """One matrix for all the steps, with nothing cancelled, would pass this limit."""
    residue = APERY.term(10000, mod=10007)
    with lf.options(max_memory="800KiB"):
        assert APERY[10000] % 10007 == residue
        with pytest.raises(lf.LimitError, match="max_memory"):
            APERY[10**6]
    with lf.options(max_time=0.01), pytest.raises(lf.LimitError, match="max_time"):
        APERY[10**6]


@pytest.mark.parametrize("x", [3, 0.5, fmpz_poly([0, 1])])
def test_progress_rises_to_one(x):
    seen = []
    with lf.options(progress=seen.append, method="strassen"):
        if isinstance(x, float):
            lf.jacobi(20000, 1, 2, x)
        else:
            lf.rising_factorial(x, 30000 if x == 3 else 200)
    assert len(seen) > 3
    assert seen == sorted(seen)
    assert seen[-1] == 1


INTERRUPTED = """
import time
from flint import fmpz
import linrec_flint as lf

x = (fmpz(1) << 2**28) // 3
print(flush=True)
try:
    lf.matrix_factorial([[x]], 4)
except KeyboardInterrupt:
    print(lf.rising_factorial(2, 4), flush=True)
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_during_one_huge_product():
    if interruptible.object_library() is None:
        pytest.skip("FLINT's routines are not bound")
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(1.5)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=5)[0].split() == [b"120"]
    assert child.returncode == 0


def test_flints_integers_serve_as_input():
    assert lf.matrix_factorial([[[fmpz(1), fmpq(1, 2)]]], 3) == [[F(15, 2)]]
