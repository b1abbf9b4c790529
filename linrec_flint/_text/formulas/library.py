"""Named functions and series, defined by the primitive operations of a tree."""

from functools import cache

from ..source import Source
from ..tokens import END, tokenize
from .grammar import FormulaParser
from .tree import Expr, substitute

_PRIMITIVES = {
    **dict.fromkeys(["gamma", "double_factorial", "floor", "exp", "log"], 1),
    **dict.fromkeys(["integral", "derivative", "vanishing"], 1),
    **dict.fromkeys(["binomial", "rising", "min", "max"], 2),
}
_I, _ROOT_5 = "(-1)^(1/2)", "5^(1/2)"
# By name and number of arguments, which are u, v, w and z in turn.
_DEFINITIONS = {
    ("factorial", 1): "gamma(u + 1)",
    ("falling", 2): "rising(u - v + 1, v)",
    ("beta", 2): "gamma(u) * gamma(v) / gamma(u + v)",
    ("ceiling", 1): "-floor(-u)",
    ("mod", 2): "u - v * floor(u / v)",
    ("abs", 1): "max(u, -u)",
    ("catalan", 1): "binomial(2u, u) / (u + 1)",
    ("fibonacci", 1): f"(((1 + {_ROOT_5})/2)^u - ((1 - {_ROOT_5})/2)^u) / {_ROOT_5}",
    ("lucas", 1): f"((1 + {_ROOT_5})/2)^u + ((1 - {_ROOT_5})/2)^u",
    ("harmonic", 1): "Sum_{k=1..u} 1/k",
    ("harmonic", 2): "Sum_{k=1..u} 1/k^v",
    ("a000079", 1): "2^u",
    ("a000984", 1): "binomial(2u, u)",
    ("a001147", 1): "(2u - 1)!!",
    ("a001764", 1): "binomial(3u, u) / (2u + 1)",
    ("a002293", 1): "binomial(4u, u) / (3u + 1)",
    ("a002294", 1): "binomial(5u, u) / (4u + 1)",
    ("hermite", 2): "u! * Sum_{k=0..u/2} (-1)^k * (2v)^(u - 2k) / (k! * (u - 2k)!)",
    ("gegenbauer", 3): "Sum_{k=0..u/2} (-1)^k * rising(v, u-k) * (2w)^(u-2k) / (k! * (u-2k)!)",
    ("legendre", 2): "hypergeom([-u, u + 1], [1], (1 - v)/2)",
    ("chebyshevt", 2): "hypergeom([-u, u], [1/2], (1 - v)/2)",
    ("chebyshevu", 2): "(u + 1) * hypergeom([-u, u + 2], [3/2], (1 - v)/2)",
    ("laguerre", 2): "laguerre(u, 0, v)",
    ("laguerre", 3): "Sum_{k=0..u} binomial(u + v, u - k) * (-w)^k / k!",
    ("jacobi", 4): "Sum_{k=0..u} binomial(u+v, u-k) * binomial(u+v+w+k, k) * ((z - 1)/2)^k",
    ("sqrt", 1): "u^(1/2)",
    ("cbrt", 1): "u^(1/3)",
    ("sinh", 1): "(exp(u) - exp(-u)) / 2",
    ("cosh", 1): "(exp(u) + exp(-u)) / 2",
    ("sin", 1): f"sinh({_I} * u) / {_I}",
    ("cos", 1): f"cosh({_I} * u)",
    ("tan", 1): "sin(u) / cos(u)",
    ("cot", 1): "cos(u) / sin(u)",
    ("sec", 1): "1 / cos(u)",
    ("csc", 1): "1 / sin(u)",
    ("tanh", 1): "sinh(u) / cosh(u)",
    ("sech", 1): "1 / cosh(u)",
    ("arcsin", 1): "integral(derivative(vanishing(u)) / sqrt(1 - u^2))",
    ("arcsinh", 1): "integral(derivative(vanishing(u)) / sqrt(1 + u^2))",
    ("arctan", 1): "integral(derivative(vanishing(u)) / (1 + u^2))",
    ("arctanh", 1): "integral(derivative(vanishing(u)) / (1 - u^2))",
    ("erf", 1): "2 / gamma(1/2) * integral(derivative(vanishing(u)) * exp(-u^2))",
    ("erfi", 1): "2 / gamma(1/2) * integral(derivative(vanishing(u)) * exp(u^2))",
    ("besseli", 2): "(v/2)^u / u! * hypergeom([], [u + 1], v^2/4)",
    ("besselj", 2): "(v/2)^u / u! * hypergeom([], [u + 1], -v^2/4)",
    ("polylog", 2): "Sum_{k>=1} v^k / k^u",
}
# Their definitions hold only if the first argument is whole.
OF_WHOLE_DEGREE = frozenset({"harmonic", "hermite", "gegenbauer", "laguerre", "jacobi"})
_SERIES = {
    "A000108": "(1 - sqrt(1 - 4u)) / (2u)",
    "A000984": "1 / sqrt(1 - 4u)",
    "A001006": "(1 - u - sqrt(1 - 2u - 3u^2)) / (2u^2)",
}
# The series y = 1 + x y^d, by d.
TREE_SERIES = {"A001764": 3, "A002293": 4, "A002294": 5, "A002295": 6, "A002296": 7}


def applied(name: str, at: int, *args: Expr) -> Expr | None:
    """The function with this canonical name, or None if it takes another number of arguments."""
    if _PRIMITIVES.get(name) == len(args):
        return Expr(name, at, *args)
    if name in ("besseli", "besselj") and len(args) == 2 and (args[0].integer or 0) < 0:
        args = -args[0], args[1] if name == "besseli" else -args[1]
    text = _DEFINITIONS.get((name, len(args)))
    return None if text is None else _instance(text, at, args)


def named_series(a_number: str, at: int, point: Expr) -> Expr | None:
    """The generating function of an entry of the OEIS, if it is one of the few that we know."""
    return _instance(_SERIES[a_number], at, (point,)) if a_number in _SERIES else None


def _instance(text: str, at: int, args: tuple[Expr, ...]) -> Expr:
    def placed(tree: Expr) -> Expr:
        parts = [placed(arg) for arg in tree.args]
        if tree.head == "call":
            found = applied(tree.name, at, *parts)
            assert found is not None
            return found
        return Expr(tree.head, at, *parts, name=tree.name, value=tree.value)

    return substitute(placed(_parsed(text)), dict(zip("uvwz", args, strict=False)))


@cache
def _parsed(text: str) -> Expr:
    source = Source(text, "definition")
    parser = FormulaParser(source, tokenize(source, text))
    tree = parser.expression()
    parser.expect(END)
    return tree
