"""The names of functions in the OEIS, LaTeX, SymPy, Maple, Mathematica and PARI."""

_OTHER_NAMES = {
    "sum": "add summation",
    "product": "prod mul",
    "hypergeom": "hypergeometric hyper hypergeometricpfq",
    "binomial": "binom comb bin",
    "factorial": "a000142",
    "double_factorial": "doublefactorial dfactorial",
    "rising": "pochhammer risingfactorial rf",
    "falling": "fallingfactorial factorialpower ff",
    "gamma": "γ",
    "floor": "",
    "ceiling": "ceil",
    "catalan": "catalannumber a000108",
    "fibonacci": "fib a000045",
    "lucas": "lucasl a000032",
    "harmonic": "harmonicnumber",
    "log": "ln",
    "arcsin": "asin",
    "arctan": "atan",
    "arcsinh": "asinh arsinh",
    "arctanh": "atanh artanh",
    "legendre": "legendrep",
    "laguerre": "laguerrel",
    "jacobi": "jacobip",
    "gegenbauer": "gegenbauerc",
    "hermite": "hermiteh",
}
_ONE_NAME = """
    frac sqrt cbrt exp sin cos tan sec csc cot sinh cosh tanh sech erf erfi besseli besselj polylog
    chebyshevt chebyshevu
    min max abs mod beta a000079 a000984 a001147 a001764 a002293 a002294
"""
_CANONICAL = {name: name for name in [*_ONE_NAME.split(), *_OTHER_NAMES]} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others.split()
}


def canonical(word: str) -> str | None:
    """Our name for the function that `word` names, if any."""
    return _CANONICAL.get(word.lower())
