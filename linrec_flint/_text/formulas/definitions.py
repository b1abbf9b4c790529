"""The names in a formula, replaced by what the sentence or the library says that they are."""

from typing import NamedTuple

from ..._base import InputError
from ..source import Source
from .grammar import CONSTANTS
from .library import OF_WHOLE_DEGREE, applied, named_series
from .names import canonical
from .spellings import REVERSION
from .tree import BINDERS, Expr, number, substitute

_MOST_NODES = 20_000  # of a tree whose definitions are written out
_NAMED = ("name", "call", "root")
_DEEPEST = 150  # each level takes a few of Python's 1000 stack frames
_NOT_HOLONOMIC = frozenset(
    [
        "lambertw",
        "productlog",
        "zeta",
        "stirling",
        "bell",
        "bernoulli",
        "euler",
        "eulerphi",
        "sigma",
        "prime",
    ]
)


class Definition(NamedTuple):
    """name(parameters) = body. Where the body is an A-number, it is that entry's series."""

    parameters: tuple[str, ...]
    body: Expr | str


class Glossary:
    """What each name stands for, in a formula in `variable`."""

    def __init__(self, source: Source, variable: str) -> None:
        self.source, self.variable = source, variable
        self.unknown = ""  # the sequence
        self.implicit: set[str] = set()  # functions that an equation defines
        self.definitions: dict[str, Definition] = {}
        self._open: list[str] = []  # definitions that are being written out

    def define(self, at: int, name: str, definition: Definition) -> None:
        if name in self.definitions or name in self.implicit:
            raise self.source.error(at, f"a second equation for {name}; give one only")
        self.definitions[name] = definition

    def undefined(self, tree: Expr, variable: str) -> set[str]:
        """The names and functions in `tree` that stand for nothing yet."""
        calls = {node.name for node in tree.nodes() if is_own_function(node)}
        known = {variable, *CONSTANTS, *self.definitions, *self.implicit}
        return (calls | tree.free) - known

    def reaches(self, tree: Expr, name: str) -> bool:
        """Whether `name` is in `tree`, or in a definition that it uses."""
        seen: set[str] = set()
        trees = [tree]
        for current in trees:
            for used in {n.name for n in current.nodes() if n.head in _NAMED} - seen:
                seen.add(used)
                if used in self.definitions and isinstance(b := self.definitions[used].body, Expr):
                    trees.append(b)
        return name in seen

    def resolved(self, tree: Expr, *scope: str) -> Expr:
        """`tree` in primitive operations. The names in `scope`, the variable first, may be free."""
        self.source.spend(tree.at, 10)
        if tree.head == "name":
            found = tree if tree.name in scope else self._name(tree, scope)
        elif tree.head == "^" and self._is_e(tree.args[0], scope):
            found = Expr("exp", tree.at, self.resolved(tree.args[1], *scope))
        elif tree.head in BINDERS:
            body, *others = tree.args
            body = self.resolved(body, *scope, tree.name)
            found = tree.with_args(body, *(self.resolved(x, *scope) for x in others))
        else:
            found = tree.with_args(*(self.resolved(arg, *scope) for arg in tree.args))
            found = self._call(found, scope) if tree.head == "call" else found
        if found.size > _MOST_NODES or found.depth > _DEEPEST:
            raise self.source.limit(tree.at, "this is too large once its functions are written out")
        return found

    def _is_e(self, tree: Expr, scope: tuple[str, ...]) -> bool:
        is_taken = tree.name in scope or tree.name in self.definitions
        return tree.head == "name" and tree.name in ("e", "E") and not is_taken

    def _name(self, tree: Expr, scope: tuple[str, ...]) -> Expr:
        at, name = tree.at, tree.name
        if name in self.definitions and not self.definitions[name].parameters:
            return self._written_out(tree, scope)
        if scope and not self.unknown and (name in self.implicit or name in self.definitions):
            return self._call(Expr("call", at, Expr("name", at, name=scope[0]), name=name), scope)
        if name not in CONSTANTS:
            raise self._unknown_name(tree)
        if name in ("e", "E"):
            return Expr("exp", at, number(at, 1))
        return number(at, -1) ** (number(at, 2) ** -1) if name in ("I", "i") else Expr("pi", at)

    def _call(self, tree: Expr, scope: tuple[str, ...]) -> Expr:
        at, name, args = tree.at, tree.name, tree.args
        if name == self.unknown and len(args) == 1:
            return Expr("term", at, *args)
        if name in self.implicit and len(args) == 1:
            return Expr("root", at, *args, name=name)
        if name in self.definitions and not (name == "C" and len(args) == 2):
            return self._written_out(tree, scope)
        if name == REVERSION and scope:
            return Expr("reversion", at, *args, Expr("name", at, name=scope[0]), name=scope[0])
        function = canonical(name)
        if name == "C" and (len(args) == 2 or self.unknown):
            function = "binomial" if len(args) == 2 else "catalan"
        if name == self.unknown and not function:
            raise self.source.error(at, "a sequence with two indices is not supported")
        if not function:
            raise self._unknown_name(tree)
        if function in OF_WHOLE_DEGREE and not _is_whole(args[0]):
            raise self.source.error(at, f"{name} of what may be a fraction is not supported")
        if (found := applied(function, at, *args)) is None:
            raise self.source.error(at, f"{name} cannot take {len(args)} argument(s)")
        return found

    def _written_out(self, use: Expr, scope: tuple[str, ...]) -> Expr:
        parameters, body = self.definitions[use.name]
        if len(parameters) != len(use.args):
            raise self.source.error(use.at, f"{use.name} takes {len(parameters)} argument(s)")
        if isinstance(body, str):
            if (found := named_series(body, use.at, use.args[0])) is None:
                raise self.source.error(use.at, f"{body} is not known; give {use.name}'s equation")
            return found
        if use.name in self._open:
            raise self.source.error(use.at, "a second sequence with a recurrence is not supported")
        self._open.append(use.name)
        try:
            inner = (*parameters, self.variable) if parameters else scope
            body = self.resolved(body, *inner)
        finally:
            self._open.pop()
        return substitute(body, dict(zip(parameters, use.args, strict=True)))

    def _unknown_name(self, tree: Expr) -> InputError:
        name = tree.name[:20]
        if name.lower() in _NOT_HOLONOMIC:
            reason = f"{name} is not holonomic: no linear recurrence describes it"
        elif name.lower() in ("even", "odd"):
            reason = "cases by parity are not supported; use (-1)^n or floor(n/2)"
        elif tree.head == "call":
            reason = f'unknown function {name!r}; define it, as in "where {name}(x) = ..."'
        else:
            reason = f"unknown name {name!r}; a parameter is not supported, so put in its value"
        return self.source.error(tree.at, reason)


def _is_whole(tree: Expr) -> bool:
    """Whether `tree` is plainly an integer, if its names are."""
    if tree.head in ("+", "*", "min", "max"):
        return all(map(_is_whole, tree.args))
    return tree.head in ("name", "floor") or tree.integer is not None


def is_own_function(tree: Expr) -> bool:
    """Whether `tree` calls a function that the library does not have."""
    is_binomial = tree.name == "C" and len(tree.args) == 2
    is_known = is_binomial or tree.name == REVERSION or canonical(tree.name)
    return tree.head == "call" and not is_known
