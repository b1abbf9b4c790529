"""The command line, run through `main`, and as a process where that matters."""

import io
import math
import os
import signal
import struct
import subprocess
import sys

import pytest
from flint import fmpz

import linrec_flint as lf
from linrec_flint._cli import main

CATALAN = [math.comb(2 * n, n) // (n + 1) for n in range(20)]
FIBONACCI = "F(n) = F(n-1) + F(n-2)"
COMMAND = [sys.executable, "-m", "linrec_flint"]


@pytest.fixture
def linrec(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        assert status or not err
        return out if status == 0 else (out, err)

    return run


@pytest.mark.parametrize("n", ["10^3", "10**3", "1e3", "1_000", "2^10-24"])
def test_one_index_prints_its_value_alone(linrec, n):
    assert linrec("factorial", n, "--mod", "2^61-1") == f"{math.factorial(1000) % (2**61 - 1)}\n"


def test_several_indices_print_a_b_file(linrec):
    assert linrec("factorial", "2..4") == "2 2\n3 6\n4 24\n"
    assert linrec("factorial", "3..3") == "3 6\n"
    assert linrec("factorial", 5, "--mod=100", "0..1", 5) == "5 20\n0 1\n1 1\n5 20\n"


def test_a_lone_range_is_not_expanded(linrec, monkeypatch):
    seen = []
    monkeypatch.setattr(lf, "factorial", lambda n, mod: seen.append(n) or [0] * len(n))
    linrec("factorial", "10^30..10^30+2")
    assert seen == [range(10**30, 10**30 + 3)]


def test_long_values_print(linrec):
    assert fmpz(linrec("factorial", 3000).strip()) == math.factorial(3000)


def test_settings(linrec):
    flags = "--threads 1 --max-memory 64MiB --max-time 1e3 --backend portable --method strassen"
    assert linrec("factorial", 1008, "--mod", 1009, *flags.split()) == "1008\n"


def test_term(linrec):
    assert linrec("term", "a(n) = n*a(n-1) + (-1)^n, a(0) = 1", 5, "--mod", 43) == "1\n"
    assert linrec("term", "n*a(n) = a(n-1)", 4, "--initial", "-1/2") == "-1/48\n"
    assert linrec("term", "-a(n)+2a(n-1)=0", 3, "--initial", 1, "--offset", -2) == "32\n"
    assert linrec("term", FIBONACCI, "-2..0", -6, "--initial", "0,1") == "-2 -1\n-1 1\n0 0\n-6 -8\n"


@pytest.mark.parametrize("initial", ["3,-1", "3 -1", "[3, -1]", "2^2 - 1, -1"])
def test_initial_values(linrec, initial):
    assert linrec("term", FIBONACCI, 2, "--initial", initial) == "2\n"


def test_a_warning_is_one_line(capsys):
    assert main(["term", "a(n) = 2a(n-1)", "4", "--initial", "1,3,7,15"]) == 0
    out, err = capsys.readouterr()
    assert out == "30\n" and err.startswith("linrec: warning: ") and err.count("\n") == 1


def test_a_huge_value_prints_and_leaves_ctrl_c_as_it_was(linrec, monkeypatch):
    monkeypatch.setattr("linrec_flint._cli.output._LONG_BITS", 0)
    handler = signal.getsignal(signal.SIGINT)
    assert linrec("factorial", 5) == "120\n" and signal.getsignal(signal.SIGINT) is handler


def test_coeff(linrec):
    assert linrec("coeff", "1 + x + x^2", "--power", 4, 4, "--mod", 10) == "9\n"
    assert linrec("coeff", "-x-x^2+1", "--power", -1, 10) == "89\n"
    assert linrec("coeff", "1-4x", "--power", "-1/2", "2..3") == "2 6\n3 20\n"
    assert linrec("coeff", "(1+x)^5", 2) == "10\n"


def test_guess_from_typed_terms(linrec):
    assert lf.Recurrence(linrec("guess", *CATALAN[:16]))[0:20] == CATALAN
    signed = [(-1) ** n * c for n, c in enumerate(CATALAN)]
    assert lf.Recurrence(linrec("guess", *signed[1:], "--offset", 1))[1:20] == signed[1:]


def test_guess_from_a_file_or_standard_input(linrec, tmp_path, monkeypatch):
    data = "".join(f"{n} {CATALAN[n]}\r\n" for n in range(2, 18)).encode("utf-16")
    path = tmp_path / "b.txt"
    path.write_bytes(data)
    equation = linrec("guess", path)
    assert lf.Recurrence(equation)[2:20] == CATALAN[2:]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert linrec("guess") == equation
    assert "starts at 2" in linrec("guess", path, "--offset", 0, status=2)[1]


def test_guess_without_a_fit(linrec):
    out, err = linrec("guess", "2, 3, 5, 7, 11, 13, 17, 19, 23", status=1)
    assert not out and "no recurrence" in err


def test_factor(linrec):
    assert linrec("factor", 720720) == "2^4 * 3^2 * 5 * 7 * 11 * 13\n"
    assert linrec("factor", 1) == "1\n"
    assert linrec("factor", "2^32+1", "--bound", 641) == "641\n"
    assert linrec("factor", "2^32+1", "--bound", 640) == "no prime factor up to 640\n"


@pytest.mark.parametrize(("kind", "status"), [(lf.LimitError, 2), (KeyboardInterrupt, 130)])
def test_factor_prints_what_it_has_when_stopped(linrec, monkeypatch, kind, status):
    def stop(number):
        error = kind("too long")
        error.factors, error.cofactor, error.bound = [(2, 3), (5, 1)], 10403, 100
        raise error

    monkeypatch.setattr(lf, "factor", stop)
    assert linrec("factor", 416120, status=status)[0].splitlines() == [
        "factors found: 2^3 * 5",
        "cofactor: 10403",
        "the cofactor has no prime factor up to 100",
    ]


def test_info(linrec):
    assert linrec("info").splitlines() == [f"{key}: {value}" for key, value in lf.info().items()]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "COMMAND"),
        (["factorize", 5], "invalid choice"),
        (["--mod", 7, "factorial", 5], "expected a command"),
        (["factorial"], "INDEX"),
        (["factorial", 5, "--modulus", 7], "--modulus"),
        (["factorial", -1], "-1"),
        (["factorial", 2.5], "integer"),
        (["factorial", "five"], "unknown name"),
        (["factorial", "5..2"], "upwards"),
        (["factorial", "1...5"], "two dots"),
        (["factorial", "9^9^9^9"], "limit"),
        (["factorial", 5, "--mod", 0], "mod"),
        (["factorial", 5, "--threads", 0], "threads"),
        (["factorial", 5, "--backend", "gpu"], "backend"),
        (["factorial", "10^36", "--mod", "2^127-1"], "--max-"),
        (["term", "a(n) = a(n-1)^2", 3, "--initial", 2], "not linear"),
        (["term", "n*a(n) = a(n-1), a(0) = 1", 7, "--mod", 7], "7"),
        (["coeff", "x + y", 1], "unknown name"),
        (["guess", "no-such-file.txt"], "cannot read"),
        (["guess", 1, 2, "three"], "line 1"),
        (["factor", 0], "0"),
    ],
)
def test_bad_input_prints_one_message(linrec, words, message):
    out, err = linrec(*words, status=2)
    assert not out and err.count("linrec: ") == 1 and message in err


def test_a_closed_pipe_is_quiet():
    words = ["factorial", "0..10^5", "--mod", "2^61-1"]
    with subprocess.Popen(COMMAND + words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdout.readline().split() == [b"0", b"1"]
        child.stdout.close()
        assert child.stderr.read() == b""
    assert child.returncode == 141


def test_a_terminal_shows_progress_and_ctrl_c_is_quiet():
    pty, termios, fcntl = map(pytest.importorskip, ["pty", "termios", "fcntl"])
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    words = ["term", "a(n) = n*a(n-1) + 1", "10^14", "--mod", "2^61-1", "--threads", "1"]
    with subprocess.Popen(
        COMMAND + words,
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as child:
        os.close(terminal)
        shown = b""
        try:
            while b"%|" not in shown:
                shown += os.read(screen, 1024)
            child.send_signal(signal.SIGINT)
            assert child.wait(30) == 130 and child.stdout.read() == b""
        finally:
            child.kill()
            os.close(screen)


def test_a_huge_range_among_other_indices_is_refused_unlisted(linrec):
    _, err = linrec("factorial", "1..10^18", 5, status=2)
    assert f"the {10**18} items of" in err
