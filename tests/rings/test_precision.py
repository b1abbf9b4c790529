"""`digits=` does not depend on `flint.ctx.prec`, and other threads do not see that change."""

import math
import pickle
import sys
import threading
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq

import linrec_flint as lf
from linrec_flint import Recurrence
from linrec_flint._base import ready
from linrec_flint._numbers import Domain, precisely, private_precision, to_ball
from linrec_flint._rings import plan_results, working_precision

HALF = Fraction(1, 2)
DIGITS = {"digits": 60}
with ctx.workprec(400):
    NARROW = [arb(k) / 7 for k in (1, 5, 9)]
    PARAMETERS = {
        "floats": [arb(0.1), arb(0.7), arb(1.3)],
        "radius 0": [x.mid() for x in NARROW],
        "narrow": NARROW,
        "complex": [acb(x, x) for x in NARROW],
    }


def exponential(first):
    return Recurrence("n a(n) = a(n-1)", [first])


CALLS = {  # the call, and its value from python-flint's own arithmetic
    "2F1": (
        lambda a, b, c: lf.hypergeometric([a, b], [c]).series_sum(HALF, **DIGITS),
        lambda a, b, c: acb(0.5).hypgeom_2f1(a, b, c),
    ),
    "a fraction beside a ball": (
        lambda a, b, c: lf.hypergeometric([a, Fraction(1, 3)], [c]).term(2, **DIGITS),
        lambda a, b, c: a * (a + 1) * 2 / 9 / c / (c + 1),
    ),
    "coefficients": (
        lambda a, b, c: Recurrence.from_coefficients([c, a], [b]).term(30, **DIGITS),
        lambda a, b, c: b * (a / c) ** 30,
    ),
    "ode": (
        lambda a, b, c: Recurrence.from_ode("y''''= y", [a, b, c, a]).term(7, **DIGITS),
        lambda a, b, c: a / 5040,
    ),
    "offset": (
        lambda a, b, c: Recurrence("3a(n) = a(n-1)", {0: a}, offset=2).term(4, **DIGITS),
        lambda a, b, c: a / 81,
    ),
    "combined": (
        lambda a, b, c: (a * exponential(b) + exponential(c)).series_sum(1, **DIGITS),
        lambda a, b, c: (a * b + c) * arb(1).exp(),
    ),
    "three_term": (
        lambda a, b, c: lf.three_term(2, [a, b], 0, [c], 1, **DIGITS),
        lambda a, b, c: (a + b) * a - c,
    ),
}


@pytest.mark.parametrize("kind", PARAMETERS)
@pytest.mark.parametrize("name", CALLS)
def test_digits_do_not_depend_on_the_callers_precision(name, kind):
    call, value = CALLS[name]
    with ctx.workprec(10):
        got = call(*PARAMETERS[kind])
        assert ctx.prec == 10
    with ctx.workprec(300):
        assert got.rel_accuracy_bits() > 199
        assert acb(got).overlaps(acb(value(*PARAMETERS[kind])))


@pytest.mark.parametrize("kind", PARAMETERS)
def test_a_pickle_keeps_the_accuracy(kind):
    a, b, _ = PARAMETERS[kind]
    r = a * exponential(b)
    copy = pickle.loads(pickle.dumps(r))
    assert copy.series_sum(1, **DIGITS).overlaps(r.series_sum(1, **DIGITS))


def test_balls_of_radius_0_come_back_whole():
    a, b, _ = PARAMETERS["radius 0"]
    r = Recurrence.from_coefficients([a, 1], [b])
    assert (r.coefficients[0], r.initial) == ([a], [b])


@pytest.fixture
def another_thread():
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    yield
    done.set()


def watched(call):
    """The result, and the precision at each call and return, where another thread could run."""
    seen = set()
    sys.setprofile(lambda *_: seen.add(ctx.prec))
    try:
        return call(), seen
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize(
    "call",
    [
        lambda: lf.factorial(10**6, digits=30),
        lambda: lf.rising_factorial(Fraction(1, 3), [5, 10**5], digits=30),
        lambda: lf.matrix_factorial([[1, "1/n"], [0.5, 0]], 3000, digits=30)[0][0],
        lambda: lf.interval_products([["n/3"]], [(0, 900), (5, 70)], digits=30)[0][0],
        lambda: lf.legendre(10**5, 0.3),
        lambda: lf.legendre(500, 0.3, monic=True),
        lambda: lf.laguerre(2000, 0.5, 3 + 1j),
        lambda: lf.jacobi(1500, 0.5, 0.25, [0.3, 0.4]),
        lambda: Recurrence("a(n) = n a(n-1) + (-1)^n", [1]).term(3000, digits=30),
        lambda: exponential(1).partial_sum(2000, -30.5),
    ],
)
def test_other_threads_see_no_change(call, another_thread):
    got, seen = watched(call)
    assert seen == {ctx.prec}
    with ctx.workprec(20):
        again = call()
    assert str(got) == str(again)


def test_the_watcher_would_see_a_change(another_thread):
    assert len(watched(lambda: exponential(1).series_sum(1, digits=30))[1]) > 1


def test_an_operation_at_the_callers_precision_only_costs_time(another_thread):
    def plan_in(_):
        return ready([to_ball(fmpq(1, 3))]).then(lambda balls: [balls[0] * 3 / 7])

    [got] = plan_results(Domain("arb", digits=50, input_bits=0), plan_in, True).run()
    assert got.rel_accuracy_bits() > 166
    assert math.isclose(got, 1 / 7)


def test_the_precision_is_put_back_after_an_error():
    with private_precision(500), pytest.raises(TypeError):
        precisely(arb, object())
    assert ctx.prec == 53


def test_a_precision_that_the_user_sets_meanwhile_stands():
    with ctx.workprec(53):
        with working_precision(500):
            ctx.prec = 77
        assert ctx.prec == 77
