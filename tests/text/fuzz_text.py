"""Fuzz the readers of text: `pip install atheris`, then

    python tests/text/fuzz_text.py -max_total_time=60 -timeout=10

Any input must be read or get an InputError, and a recurrence must print and read back. A formula
may also run out of time, but its recurrence must never fail the check against its own terms.
"""

import contextlib
import sys
import warnings

PIECES = r"""
    a(n) a(n-1) a(n+2) a(0) a_n a_{n-1} a n i x y y' y'' y^(3) y(0) dy/dx = + - * / ^ ! ( ) [ ]
    { } _ , ; . .. ... < >= 0 1 2 9 99999 1e9 0.5 2^n (-1)^n C( binomial( sum( Sum_{i=1..3} prod
    \frac \sum_{i=1}^ \choose \text{ for with and in Z from positive ² ₙ ⁻ - _Name_, Jan 01 2010 #
    n! (n-1)! a(k) k a(1) a[n_] := \begin{cases} & \\ etc is defined <=
"""
ALPHABET = [*PIECES.split(), " ", " for ", " and ", " if ", " else ", "\n"]
OPENINGS = ["", "a(n) = ", "a(n) = a(n-1), ", "y' = "]
FORMULA_PIECES = r"""
    n k x A(x) 0 1 2 3 -1 1/2 150 10^9 + - * / ^ ! !! ( ) , = *n *k *x +1 -k ^2 ^n ^k ^(1/2) (1-x)
    (n-k) C(n,k) C(2k,n-k) C(-n,k) binomial( Sum_{k=0..n} Sum_{k>=0} Sum_{k=n/2..2n}
    Product_{k=1..n} floor( ceiling( Gamma( Catalan( Pochhammer( hypergeom([-n,1/2],[2],
    hypergeom([ ],[ ], 2F1( ;
    sqrt( exp( log( sin( arctan( BesselI(1, Series_Reversion( [x^n] Pi e i sqrt(5) a(n-1) ,a(0)=1
    \frac \binom \sqrt{ \lfloor \rfloor { } _ min( Fibonacci( c(x) g
"""
FORMULA_ALPHABET = [*FORMULA_PIECES.split(), " ", " where ", " satisfies ", " for n > 1", " mod "]
FORMULA_OPENINGS = [
    "a(n) = ",
    "a(n) = Sum_{k=0..n} ",
    "G.f.: ",
    "E.g.f.: ",
    "A(x) = 1+x*",
    "",
    "Expansion of ",
    "Coefficient of x^n in ",
]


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


def check_formula(text):
    import linrec_flint as lf

    with warnings.catch_warnings(), lf.options(max_time=1):
        warnings.simplefilter("ignore")
        try:
            sequence = lf.Recurrence(text)
            printed = str(sequence)
        except lf.LinrecError as error:
            assert "fails its check" not in str(error)
        else:
            assert len(printed) > 10**4 or str(lf.Recurrence(printed)) == printed


def fuzz(data):
    """The first byte chooses an opening, raw text or whole tokens, and a formula or not."""
    if data:
        is_formula = data[0] & 32
        alphabet = FORMULA_ALPHABET if is_formula else ALPHABET
        openings = FORMULA_OPENINGS if is_formula else OPENINGS
        tokens = "".join(alphabet[byte % len(alphabet)] for byte in data[1:])
        body = tokens if data[0] & 24 else data[1:].decode(errors="replace")
        text = openings[data[0] % len(openings)] + body
        try:
            (check_formula if is_formula else check)(text)
        except Exception as error:
            raise AssertionError(repr(text)) from error


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["linrec_flint._text", "linrec_flint._derive"]):
        import linrec_flint._derive  # noqa: F401
    atheris.Setup(sys.argv, fuzz)
    atheris.Fuzz()
