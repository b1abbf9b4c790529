"""Fuzz the readers of text: `pip install atheris`, then

    python tests/fuzz_text.py -max_total_time=60 -timeout=10

Any input must be read or get an InputError, and a recurrence must print and read back.
"""

import contextlib
import sys

PIECES = r"""
    a(n) a(n-1) a(n+2) a(0) a_n a_{n-1} a n i x y y' y'' y^(3) y(0) dy/dx = + - * / ^ ! ( ) [ ]
    { } _ , ; . .. ... < >= 0 1 2 9 99999 1e9 0.5 2^n (-1)^n C( binomial( sum( Sum_{i=1..3} prod
    \frac \sum_{i=1}^ \choose \text{ for with and in Z from positive ² ₙ ⁻ - _Name_, Jan 01 2010 #
    n! (n-1)! a(k) k a(1) a[n_] := \begin{cases} & \\ etc is defined <=
"""
ALPHABET = [*PIECES.split(), " ", " for ", " and ", " if ", " else ", "\n"]
OPENINGS = ["", "a(n) = ", "a(n) = a(n-1), ", "y' = "]


def check(text):
    from linrec_flint import InputError, _text

    for read in (_text.parse_number, _text.parse_polynomial, _text.parse_rational_function):
        with contextlib.suppress(InputError):
            read(text, "text")
    for read in (_text.parse_ode, _text.read_terms):
        with contextlib.suppress(InputError):
            read(text)
    try:
        found = _text.parse_recurrence(text)
    except InputError:
        return
    if len(found.coefficients) + len(found.values) < 99 and found.coefficients[0].degree() < 99:
        printed = _text.format_recurrence(
            found.coefficients, found.values, found.start, found.extra.items()
        )
        assert _text.parse_recurrence(printed) == found, text


def fuzz(data):
    """The first byte chooses an opening, and between raw text and whole tokens."""
    if data:
        tokens = "".join(ALPHABET[byte % len(ALPHABET)] for byte in data[1:])
        body = tokens if data[0] & 12 else data[1:].decode(errors="replace")
        text = OPENINGS[data[0] & 3] + body
        try:
            check(text)
        except Exception as error:
            raise AssertionError(repr(text)) from error


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["linrec_flint._text"]):
        import linrec_flint._text  # noqa: F401
    atheris.Setup(sys.argv, fuzz)
    atheris.Fuzz()
