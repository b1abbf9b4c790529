"""`linrec sum`."""

import pytest

from linrec_flint._cli import main

DILOGARITHM = "a(n) = 1/n^2 for n >= 1"
LOGARITHM = "a(n) = 1/n for n >= 1"


def run(capsys, *words):
    status = main(["sum", *words])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ([DILOGARITHM, "1", "--digits", "30"], "1.64493406684822643647241516665"),
        ([LOGARITHM, "-1"], "-0.693147180559945"),
        (["n*a(n) = a(n-1)", "--initial", "1", "--digits", "5"], "2.7183"),
        (["a(n) = a(n-1)", "1/2", "--initial", "1", "--offset", "2", "--digits", "3"], "0.500"),
        (["y'' = -y", "2", "--initial", "0,1", "--digits", "6"], "0.909297"),
        ([LOGARITHM, "3", "--path", "1+i", "--digits", "6"], "-0.693147 + 3.14159j"),
        ([LOGARITHM, "3", "--path", "-i/3,2-1j", "4", "--digits", "6"], "-0.693147 - 3.14159j"),
        ([DILOGARITHM, "-i", "--digits", "6"], "-0.205617 - 0.915966j"),
    ],
)
def test_values(capsys, words, value):
    assert run(capsys, *words) == (0, f"{value}\n", "")


def test_what_is_not_the_plain_sum_is_said(capsys):
    status, out, err = run(capsys, LOGARITHM, "-9", "--digits", "6")
    assert (status, out) == (0, "-2.30259\n")
    assert "analytic continuation" in err
    status, out, err = run(capsys, "x y' = 1, y(1) = 0", "1/2", "--digits", "6")
    assert (status, out) == (0, "0.405465\n")
    assert "x0 = 1" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([LOGARITHM, "3"], "--path 1+1.5j"),
        ([LOGARITHM, "1"], "no finite limit"),
        ([LOGARITHM, "3", "--path", "pi"], "--path"),
        (["y' = y", "1", "--offset", "1"], "--offset"),
        (["a(n) = a(n-1)^2", "1"], "linear"),
    ],
)
def test_refusals(capsys, words, message):
    status, out, err = run(capsys, *words)
    assert (status, out) == (2, "")
    assert message in err


def test_dry_run(capsys):
    status, out, _ = run(capsys, DILOGARITHM, "-10", "--dry-run")
    assert status == 0
    assert out.startswith("route: a continuation")
