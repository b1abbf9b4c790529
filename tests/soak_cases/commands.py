"""The command line, and the errors for bad input."""

import io
import math
from contextlib import redirect_stderr, redirect_stdout
from fractions import Fraction

from flint import nmod

import linrec_flint as lf
from linrec_flint._cli import main

from .cases import case
from .draws import PRIMES, text
from .exact import power
from .number_theory import trace


def printed(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        assert main(list(map(str, words))) == 0
    return out.getvalue().strip()


@case(3)
def commands(draw):
    n, m, c, p = draw.randint(0, 30), draw.modulus(), draw.randint(2, 9), draw.choice(PRIMES[4:])
    command = draw.choice(["factorial", "term", "sum", "coeff", "guess", "factor", "curve", "info"])
    if command == "factorial":
        assert int(printed(command, n, "--mod", m)) == math.factorial(n) % m
    elif command == "term":
        equation = f"a(n) = {c}n*a(n-1), a(0) = 1"
        assert int(printed(command, equation, n, "--mod", m)) == c**n * math.factorial(n) % m
    elif command == "sum":
        found = printed(command, f"a(n) = {c}a(n-1), a(0) = 1", f"1/{p}", "--digits", 20)
        assert abs(Fraction(found) - Fraction(p, p - c)) < Fraction(1, 10**18)
    elif command == "coeff":
        found = printed(command, text([1, c, -2], "x"), "--power", c, n, "--mod", m)
        assert int(found) == power([1, c, -2], c, n + 1)[n] % m
    elif command == "guess":
        found = printed(command, *(c**k + n for k in range(12))).splitlines()[0]
        assert lf.Recurrence(found)[20] == c**20 + n
    elif command == "factor":
        assert printed(command, 7 * p).split() == ["7", "*", str(p)]
    elif command == "curve":
        assert int(printed(command, f"x^3 + {c}", p, "--trace")) == trace([c, 0, 0, 1], p)
    else:
        assert lf.info()["FLINT"] in printed(command)


@case(5, "InputError LimitError UndefinedError LinrecError")
def refusals(draw):
    n, p = draw.randint(1, 50), draw.choice(PRIMES[1:])
    kind, call = draw.choice(
        [
            (lf.InputError, lambda: lf.factorial(-n, mod=p)),
            (lf.InputError, lambda: lf.legendre(n, 3, mod=1 - n)),
            (lf.InputError, lambda: lf.binomial(p, n, mod=p, digits=n)),
            (lf.InputError, lambda: lf.interval_products([["n"]], [(n, n - p)])),
            (lf.InputError, lambda: lf.laguerre(n, nmod(1, p), nmod(1, p + 1))),
            (lf.InputError, lambda: lf.frobenius_trace("x^3 + x + 1", p * (n + 1))),
            (lf.InputError, lambda: lf.hermite(n, math.nan)),
            (lf.UndefinedError, lambda: lf.power_coefficient([0, p], -n, 3)),
            (lf.UndefinedError, lambda: lf.hypergeometric([n], []).series_sum(p)),
            (lf.LimitError, lambda: lf.factorial(n * 10**15)),
        ]
    )
    try:
        got = call()
    except lf.LinrecError as error:
        assert isinstance(error, kind), error
    else:
        raise AssertionError(f"{got} came back in place of {kind.__name__}")
