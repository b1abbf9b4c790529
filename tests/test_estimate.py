"""`estimate`, `--dry-run`, the log and a refusal all speak of the plan that runs."""

import inspect
import logging
import math
import re
from fractions import Fraction
from functools import partial

import pytest

import linrec_flint as lf
from linrec_flint._cli import main

P = 2**61 - 1
APERY = "n^3 a(n) = (34n^3-51n^2+27n-5)a(n-1) - (n-1)^3 a(n-2), a(0) = 1, a(1) = 5"
MATRIX = [["n", 1], [2, "n + 3"]]
NO_JOB = {"options", "info", "estimate", "Recurrence", "hypergeometric"}


def apery():
    return lf.Recurrence(APERY)


def calls(n):
    """A call of each public function and method that does a job, which grows with n."""
    root = math.isqrt(n)
    prime = {10**4: 10007, 10**16: 10**16 + 61}[n]
    return [
        partial(lf.factorial, n, mod=P),
        partial(lf.rising_factorial, 5, n, mod=P),
        partial(lf.matrix_factorial, MATRIX, n, mod=P),
        partial(lf.interval_products, MATRIX, [(3, n), (7, 9)], mod=P),
        partial(lf.companion_product, [[1, 2]] * math.isqrt(root), mod=P),
        partial(apery().term, n, mod=P),
        partial(apery().partial_sum, n, 2, mod=P),
        partial(apery().series_sum, Fraction(1, 100), digits=root // 100),
        partial(lf.guess, [2**i for i in range(n.bit_length())]),
        partial(lf.power_coefficient, [1, 1, 1], n, n, mod=P),
        partial(lf.product_coefficient, [([1, 1], n), ([1, 2], -n)], n, mod=P),
        partial(lf.leading_coefficients, [1, 1, 1], n, root // 10, mod=P),
        *(
            partial(family, n, *parameters, 3, mod=P)
            for family, *parameters in [
                [lf.legendre],
                [lf.chebyshev_t],
                [lf.chebyshev_u],
                [lf.hermite],
                [lf.hermite_e],
                [lf.bessel_polynomial],
                [lf.laguerre, 2],
                [lf.gegenbauer, 2],
                [lf.jacobi, 1, 2],
                [lf.three_term, "n + 1", 1, "n"],
            ]
        ),
        partial(lf.factor, prime * prime.bit_length()),
        partial(lf.smallest_factor, P * (2**89 - 1), bound=n),
        partial(lf.binomial, 2 * n, n, mod=P),
        partial(lf.wilson_quotient, prime),
        partial(lf.hasse_witt_matrix, [7, 1, 0, 3, 0, 1], prime),
    ]


def name(call):
    return call.func.__name__


def test_every_function_that_does_a_job_makes_a_plan():
    functions = {n for n in lf.__all__ if not n.endswith("Error")} - NO_JOB
    assert all(hasattr(getattr(lf, function), "__wrapped__") for function in functions)


@pytest.mark.parametrize("call", calls(10**16), ids=name)
def test_a_long_job_is_estimated_under_any_limits(call):
    with lf.options(max_time=1e-3):
        estimate = lf.estimate(call.func, *call.args, **call.keywords)
    assert len(estimate.route.split()) > 2
    assert 0 < estimate.seconds < math.inf
    assert type(estimate.memory) is int
    assert type(estimate.firm) is bool


@pytest.mark.parametrize("call", calls(10**4), ids=name)
def test_the_log_names_the_route_of_the_estimate(call, caplog):
    route = lf.estimate(call).route
    with caplog.at_level(logging.DEBUG, "linrec_flint"):
        call()
    assert f"{name(call)}: {route};" in caplog.messages[0]


@pytest.mark.parametrize("call", calls(10**4), ids=name)
def test_a_signature_does_not_show_the_plan(call):
    assert "Plan" not in str(inspect.signature(call.func))


@pytest.mark.parametrize("limits", [{"max_time": 1e-5}, {"max_memory": "8KiB"}], ids=str)
@pytest.mark.parametrize("call", calls(10**4), ids=name)
def test_the_advice_of_a_refusal_is_enough(call, limits):
    expected = call()
    try:
        with lf.options(**limits):
            got = call()
    except lf.LimitError as error:
        advice = re.findall(r'(max_\w+)="?([^",)]+)', str(error))
        raised = {key: float(text) if key == "max_time" else text for key, text in advice}
        with lf.options(**{**limits, **raised}):
            got = call()
    assert str(got) == str(expected)


def test_a_refusal_quotes_the_estimated_route():
    route = lf.estimate(lf.factorial, 10**36, mod=2**127 - 1).route
    with pytest.raises(lf.LimitError, match=re.escape(route)):
        lf.factorial(10**36, mod=2**127 - 1)


def test_an_exact_value_that_may_cancel_has_only_a_bound():
    assert not lf.estimate(apery().term, 10**7).firm
    assert lf.estimate(apery().term, 10**7, mod=P).firm


def test_estimates_grow_with_the_job():
    seconds = [lf.estimate(lf.factorial, 10**e, mod=P).seconds for e in (8, 12, 16)]
    assert 10 * seconds[0] < seconds[1] < seconds[2] / 10


def test_the_harmonic_sum_is_priced_by_its_own_route():
    harmonic = lf.Recurrence("a(n) = 1/n for n >= 1")
    estimate = lf.estimate(harmonic.partial_sum, 10007**2, mod=10007)
    assert estimate.seconds < 60
    assert estimate.memory < 2**30


@pytest.mark.parametrize("p", [101, 1009, 10007, 100003])
@pytest.mark.parametrize("exponent", [1, 2])
def test_the_harmonic_sum_runs_within_limits_that_rule_out_its_exact_value(p, exponent):
    harmonic = lf.Recurrence("a(n) = 1/n for n >= 1")
    # Mod p^2, the terms prime to p cancel in pairs, and those left are H(p-1)/p.
    expected = sum(pow(k, -1, p**3) for k in range(1, p)) % p**3 // p % p**exponent
    with lf.options(max_time=60, max_memory="256MiB"):
        assert harmonic.partial_sum(p * p, mod=p**exponent) == expected


def test_bad_input_is_an_error_for_the_estimate_too():
    with pytest.raises(lf.InputError):
        lf.estimate(lf.factorial, -1)
    with pytest.raises(TypeError, match="function or method of linrec_flint"):
        lf.estimate(math.factorial, 5)


@pytest.mark.parametrize(
    "words",
    [
        ["factorial", "10^18", "--mod", "2^127-1"],
        ["term", APERY, "10^18", "0..5", "--mod", "2^127-1"],
        ["coeff", "1+x+x^2", "--power", "10^18", "10^18", "--mod", "2^127-1"],
        ["factor", "2^128+1"],
        ["guess", *["1", "2", "4", "8", "16", "32", "64", "128"]],
    ],
    ids=lambda words: words[0],
)
def test_a_dry_run_prints_the_estimate_alone(words, capsys):
    assert main([*words, "--dry-run", "--max-time", "1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.partition(":")[0] for line in lines] == ["route", "seconds", "memory", "firm"]
