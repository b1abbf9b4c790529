"""Input on which a bare call into FLINT would abort or hang, and work at the interpreter's exit."""

import math
import random
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_poly, fmpz, fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import linrec_flint as lf
from linrec_flint._numbers import roots
from linrec_flint._numbers.scalars import GAUSSIAN, Algebraic, Polynomial
from linrec_flint._rings import interruptible
from linrec_flint._sequences.analytic.disc import Disc

PRELUDE = """
import atexit, threading
from fractions import Fraction as F
from flint import arb
import linrec_flint as lf
R = lf.Recurrence
"""
bound = pytest.mark.skipif(
    interruptible.object_library() is None, reason="FLINT's routines are not bound"
)


def printed(code):
    """The output of a new interpreter, which must end in good order."""
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ("R.constant([arb((1, 10**12)), 1], [0, 1]).series_sum(F(1, 3))", "UndefinedError"),
        ("R.constant([arb((1, -10**12)), 1], [0, 1]).series_sum(1)", "LimitError"),
        ("lf.hypergeometric([1, 1], [arb((-3, 10**12))]).series_sum(F(1, 2))", "LimitError"),
        ("lf.wilson_quotient(2**216091 - 1)", "LimitError"),
        ("lf.hasse_witt_matrix('x^3 + x + 1', 2**216091 - 1)", "LimitError"),
        ("lf.hasse_witt_matrix('x^100001 + x + 3', 1000003)", "LimitError"),
        ("R.from_coefficients(['n^2310 - 1', 1], [1])[3]", "UndefinedError"),
    ],
)
def test_refusals(call, error):
    assert printed(f"try: {call}\nexcept lf.LinrecError as e: print(type(e).__name__)") == [error]


@pytest.mark.parametrize("tiny", ["arb((1, -10**12))", "1e-300j"])
def test_series_with_a_tiny_coefficient(tiny):
    """Without it the sum is x / (1 - x^2)."""
    code = f"print(abs(R.constant([{tiny}, 1], [0, 1]).series_sum(F(1, 3)) - 0.375) < 1e-14)"
    assert printed(code) == ["True"]


def test_series_with_close_singularities():
    code = """
a, b = 1, 1 + F(1, 10**300)
print(abs(R.constant([a + b, -a * b], [1, a + b]).series_sum(F(1, 2)) - 4) < 1e-14)"""
    assert printed(code) == ["True"]


gaussian = st.tuples(st.integers(-6, 6), st.integers(-6, 6)).filter(any)


@given(st.lists(st.tuples(gaussian, st.integers(1, 4)), min_size=1, max_size=5))
def test_the_radius_encloses_the_least_root(factors):
    limit = Polynomial([1])
    for root, count in factors:
        for _ in range(count):
            limit *= Polynomial([Algebraic.of(root, GAUSSIAN), fmpq(-7, 3)])
    radius = Disc([Polynomial([c]) for c in limit.coefficients]).radius
    mid, rad = (
        int(m) * Fraction(2) ** int(e) for m, e in (radius.mid().man_exp(), radius.rad().man_exp())
    )
    square = Fraction(9, 49) * min(a * a + b * b for (a, b), _ in factors)
    assert (mid - rad) ** 2 <= square <= (mid + rad) ** 2
    assert rad < mid / 2**60


prime = roots._FIRST_PRIME
numbers = st.integers(-5, 5) | st.integers(-(10**40), 10**40) | st.sampled_from([prime, prime + 1])


@given(st.lists(numbers, max_size=8), st.sampled_from([1, -3, prime]), st.integers(1, 3))
def test_integer_roots_at_a_high_degree(wanted, scale, count):
    n = fmpq_poly([0, 1])
    f = scale * (n**40 + 1) * (2 * prime * n - 1) * math.prod(n - r for r in wanted) ** count
    assert roots.integer_roots(Polynomial(f.coeffs())) == sorted(set(wanted))


def test_a_huge_prime_modulus_is_not_tested():
    code = """
from linrec_flint._rings import residue_ring
ring = residue_ring(2**216091 - 1)
f = ring.encode([1, -2, 1])
print(*ring.decode(ring.evaluate(f, ring.encode([-2, 5]))), *ring.decode(ring.shift(f, 3)))"""
    assert printed(code) == ["9", "16", "4", "4", "1"]


def test_a_float_too_long_to_write_out():
    with pytest.raises(lf.LimitError, match="exponent"):
        lf.rising_factorial(Decimal("1e-9999999"), 2)
    assert lf.rising_factorial(Decimal("0e9999999"), 2) == 0


@pytest.mark.parametrize("before", ["", "job()"])
@pytest.mark.parametrize(
    "later",
    [
        "atexit.register(job)",
        "threading.Thread(target=lambda: (threading.main_thread().join(), job())).start()",
    ],
)
def test_threaded_work_after_the_main_thread_ends(before, later):
    code = f"""
from linrec_flint._base.threads import thread_pool
def job():
    with thread_pool(2, True) as pool:
        print(sum(pool.map(abs, [-1, -2, -3])))
{before}
{later}"""
    assert printed(code) == ["6"] * (2 if before else 1)


@bound
def test_a_product_without_a_thread(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert interruptible.interruptible_product(fmpz(3**99), fmpz(5**99)) == 15**99


@bound
def test_a_foreign_operand_raises_in_the_caller():
    with pytest.raises(KeyError):
        interruptible.interruptible_quotient(fmpz(7), 3)


def test_integers_outlive_their_thread():
    draw = random.Random(0)
    rows = [[draw.getrandbits(300) for _ in range(9)] for _ in range(100)]
    squares = [
        interruptible.interruptible_product(a, a) for a in (fmpz_mat(3, 3, row) for row in rows)
    ]
    del rows[::2], squares[::2]
    for row, square in zip(rows, squares, strict=True):
        assert square[1, 2] == sum(row[3 + t] * row[3 * t + 2] for t in range(3))


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_the_default_memory_limit_follows_ulimit():
    code = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, resource.getrlimit(resource.RLIMIT_AS)[1]))
from linrec_flint._base.settings import _default_memory
print(_default_memory())"""
    assert printed(code) == [str(1 << 29)]
