"""SymPy objects, written out as text so that one grammar and one set of limits serve both."""

import re
import sys
from typing import Any

from flint import fmpz

from .._base import InputError
from .source import MAX_NESTING, MAX_TOKENS, TextLimitError

_COUNTERS = "ijklm"
_FREE_LETTER = re.compile("[b-zBD-Z]")  # a, A and C have meanings of their own


def as_text(
    source: object, name: str, variable: str, unknown: str = "", own_letters: bool = False
) -> str:
    """Text as it is, or a SymPy object in these letters. With an unknown, it is an equation.

    With `own_letters`, names of one letter stay as they are, for the sake of messages.
    """
    if isinstance(source, str):
        return source
    sympy = sys.modules.get("sympy")
    if sympy is None or not isinstance(source, sympy.Basic):
        raise TypeError(f"{name} must be text or a SymPy expression, not {type(source).__name__}")
    writer = _Writer(name, variable, unknown)
    tree: Any = source
    if tree.is_Equality and unknown:
        text = f"{writer.write(tree.lhs, 0)} = {writer.write(tree.rhs, 0)}"
        return writer.renamed(text) if own_letters else text
    if tree is sympy.true or tree is sympy.false:
        raise InputError(f"{name}: SymPy has reduced the equation to {tree}; it cancels to nothing")
    text = writer.write(tree.as_expr() if tree.is_Poly else tree, 0)
    text = writer.renamed(text) if own_letters else text
    return f"{text} = 0" if unknown else text


class _Writer:
    def __init__(self, name: str, variable: str, unknown: str) -> None:
        self.name = name
        self.variable = variable
        self.unknown = unknown
        self.owners: dict[str, Any] = {}
        self.counters: dict[Any, str] = {}
        self.nodes = 0

    def write(self, tree: Any, depth: int) -> str:
        self.nodes += 1
        if depth > MAX_NESTING or self.nodes > MAX_TOKENS:
            raise TextLimitError(f"{self.name}: the expression is too large or nested too deeply")

        def each(trees: Any) -> list[str]:
            return [self.write(t, depth + 1) for t in trees]

        kind = type(tree).__name__
        sympy = sys.modules["sympy"]
        if tree.is_Float:
            mantissa, exponent = tree.num.man_exp
            return f"({'-' * bool(tree < 0)}{fmpz(abs(int(mantissa)))}*2^({fmpz(int(exponent))}))"
        if tree.is_Rational:
            p, q = fmpz(int(tree.p)), fmpz(int(tree.q))
            return f"({p}/{q})" if q != 1 else f"({p})" if p < 0 else str(p)
        if kind == "Indexed" and self.unknown:
            return f"{self._letter(self.unknown, tree.base)}({', '.join(each(tree.indices))})"
        if isinstance(tree, sympy.core.function.AppliedUndef) and self.unknown:
            return f"{self._letter(self.unknown, tree.func)}({', '.join(each(tree.args))})"
        if tree.is_Symbol or kind == "Idx":
            return self.counters.get(tree) or self._letter(self.variable, tree)
        if tree.is_Add or tree.is_Mul or tree.is_Pow:
            sign = " + " if tree.is_Add else "*" if tree.is_Mul else "^"
            return f"({sign.join(each(tree.args))})"
        if kind in ("binomial", "factorial"):
            return f"{kind}({', '.join(each(tree.args))})"
        if kind == "Derivative" and isinstance(tree.expr, sympy.core.function.AppliedUndef):
            each(symbol for symbol, _ in tree.variable_count)
            function, order = each([tree.expr, tree.derivative_count])
            return f"{function[0]}^({order}){function[1:]}"
        if kind in ("Sum", "Product") and len(self.counters) + len(tree.limits) <= len(_COUNTERS):
            outer = self.counters
            letters = zip(tree.variables, _COUNTERS[len(outer) :], strict=False)
            self.counters = outer | dict(letters)
            text = self.write(tree.function, depth + 1)
            for limits in tree.limits:
                text = "{}({}, {}={}..{})".format(kind, text, *each(limits))
            self.counters = outer
            return text
        raise InputError(
            f"{self.name}: cannot use SymPy's {kind}; only rational arithmetic is read"
        )

    def renamed(self, text: str) -> str:
        """`text` with each of our letters and its owner's name exchanged."""
        names = {letter: str(owner) for letter, owner in self.owners.items()}
        for letter, name in names.items():
            is_unique = name not in names and list(names.values()).count(name) == 1
            if is_unique and _FREE_LETTER.fullmatch(name):
                swap = {letter: name, name: letter}
                text = "".join(swap.get(word, word) for word in re.split(r"([A-Za-z]+)", text))
        return text

    def _letter(self, letter: str, owner: Any) -> str:
        first = self.owners.setdefault(letter, owner)
        if first != owner:
            raise InputError(
                f"{self.name}: unknown name: only one of {first} and {owner} may appear; "
                "substitute a value for the other"
            )
        return letter
