"""The tokens of a formula to a tree. What can be read in two ways is refused."""

import re
from itertools import pairwise

from flint import fmpq

from ..._base import InputError
from ..expressions import parse_number
from ..grammar import Cursor
from ..prose import is_filler
from ..source import MAX_NESTING, Source
from ..tokens import BRACKETS, CLOSERS, UNREADABLE, Token
from .names import canonical
from .spellings import (
    COEFFICIENT,
    CONSTANT_TERM,
    EXPANSION,
    HEADINGS,
    ORDINARY,
    PFQ,
    REVERSION,
    SERIES_OF,
)
from .tree import Expr, number

SERIES_LETTERS = "xztqyw"  # in the order in which one is taken to be the variable
CONSTANTS = frozenset({"Pi", "pi", "PI", "π", "e", "E", "I", "i"})

_INFINITY = frozenset({"infinity", "Infinity", "infty", "inf", "Inf", "oo"})
_ROUNDINGS = {"lfloor": ("floor", "rfloor"), "lceil": ("ceiling", "rceil")}
_OF_A_CONGRUENCE = frozenset({"mod", "bmod", "equiv", UNREADABLE + "≡"})
_INFIX = frozenset({"choose", "over", "rfloor", "rceil"}) | _OF_A_CONGRUENCE
_OPENING_PHRASES = (COEFFICIENT, CONSTANT_TERM, REVERSION, PFQ)
_ONE_LETTER = re.compile(rf"\{{?\([{SERIES_LETTERS}]\)")
_RISING_EXPONENT = re.compile(r"\^\{\\left\([^()]*\\right\)\}")  # as SymPy writes rf(x, n)
_RAISED_BY_NAME = frozenset(  # as in sin^2(x)
    {"sin", "cos", "sinh", "cosh", "arcsin", "arctan", "arcsinh", "arctanh", "log", "gamma"}
)
_DEEPEST = MAX_NESTING // 2  # a level takes more stack frames here than in a recurrence


class FormulaParser(Cursor):
    """Functions stay as `call` nodes, since the sentence may define them later."""

    def __init__(self, source: Source, tokens: list[Token]) -> None:
        super().__init__(source, tokens)
        self.depth = 0
        self.is_series = any(token.text in HEADINGS for token in tokens[:4])
        # Before a bracket, these names are factors, as in n(n+1), and the others are functions.
        self.variables = {
            token.text
            for token, after in pairwise(tokens)
            if len(token.text) == 1 and token.text.islower() and after.text not in (*BRACKETS, "_")
        }
        self.variables -= _named_series(tokens) - {"x"}

    def unexpected(self, wanted: str) -> InputError:
        if self.peek().text not in _OF_A_CONGRUENCE:
            return super().unexpected(wanted)
        return self.source.error(
            self.peek().at,
            "a congruence is not a sequence; give one side alone, and pass mod= when you ask for "
            "terms, or put a remainder in brackets, as in (n mod 2)",
        )

    def expression(self) -> Expr:
        at, parts = self.peek().at, [self._signed_product()]
        while self.peek().text in ("+", "-"):
            parts.append(self._signed_product())
        return Expr("+", at, *parts) if parts[1:] else parts[0]

    def _signed_product(self) -> Expr:
        return -self._product() if self.signs() else self._product()

    def _product(self) -> Expr:
        is_negated = self.position > 0 and self.peek(-1).text == "-"
        at, factors = self.peek().at, [self._power()]
        divisor = None
        while True:
            token = self.peek()
            if self.accept("*"):
                factors.append(self._power())
                divisor = None
            elif self.accept("/"):
                divisor = self._power()
                factors.append(divisor**-1)
            elif token.text == "\\" and self.peek(1).text.isdigit():  # PARI's n\2
                if is_negated:
                    raise self.source.error(token.at, "unclear what is rounded; write floor( )")
                self.take()
                divisor = self._power()
                factors = [Expr("floor", at, Expr("*", at, *factors, divisor**-1))]
            elif self._factor_follows():
                factors.append(self._power())
                is_fraction = divisor and divisor.head == "number" and token.gap
                if divisor and not is_fraction and factors[-1].head not in ("sum", "coefficient"):
                    raise self.source.error(
                        token.at, "unclear whether this is in the denominator; add brackets or '*'"
                    )
                divisor = None
            else:
                return Expr("*", at, *factors) if factors[1:] else factors[0]

    def _factor_follows(self) -> bool:
        """Whether a product goes on without a sign, as in 2n, x(1-x) or k! 2^k."""
        token = self.peek()
        if token.is_number:
            return self.peek(1).text == "^"
        if "\n" in token.gap and self.depth == 0:
            return False
        if token.text in BRACKETS:
            if token.gap:
                self.refuse_label()
            return True
        return self._is_name(token) or token.text.startswith(_OPENING_PHRASES)

    @staticmethod
    def _is_name(token: Token) -> bool:
        is_word = token.is_word and " " not in token.text
        return is_word and not is_filler(token) and token.text not in _INFIX

    def _power(self) -> Expr:
        at = self.peek().at
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self.source.limit(at, f"the formula is nested more than {_DEEPEST} deep")
        negative = self.signs()
        opener, tree = self.peek().text, self._atom()
        may_rise = opener == "(" and self.peek().text == "^" and tree.head != "rising"
        if self.accept("!"):
            tree = Expr("double_factorial", at, tree) if self.accept("!") else _factorial(tree)
        if self.peek().text == "^":
            tree = self._raised(tree, self.take().at)
        if may_rise and self.accept("_"):  # in (x)^3_k, LaTeX takes the scripts in either order
            base, exponent = tree.args
            tree = tree.with_args(Expr("rising", at, base, self._subscript()), exponent)
        self.depth -= 1
        return -tree if negative else tree

    def _raised(self, base: Expr, at: int) -> Expr:
        text = self.source.text
        if text[:at].endswith("}") and _RISING_EXPONENT.match(text, at):
            raise self.source.error(at, "this may be a rising factorial; write rf(x, n) or x^n")
        name = self.peek(-2).text
        exponent, last, after = self._power(), self.peek(-1), self.peek()
        if base.head == "name" and base.name == name and not self._is_factor(name):
            base = self._with_late_argument(base, exponent, last)
        is_clear = last.text in CLOSERS or after.gap or after.text not in self.variables
        is_monomial = last.is_number and base.head != "number" and base.name != "e"
        if not (is_clear or is_monomial):
            raise self.source.error(
                after.at, "unclear whether this is in the exponent; add brackets or '*'"
            )
        if base.integer == 1 and self.source.text[: base.at].rstrip().endswith("-"):
            raise self.source.error(base.at, "unclear whether the sign is raised too; write (-1)")
        return Expr("^", at, base, exponent)

    def _with_late_argument(self, base: Expr, exponent: Expr, last: Token) -> Expr:
        """The A(x) of A^2(x), or else `base`. `last` ends the exponent."""
        if not self._arguments_follow():
            return base
        is_power = (exponent.integer or 0) > 0 and last.text != ")"  # no inverse or derivative
        if not (is_power and self._one_letter_follows()):
            raise self.source.error(
                self.peek().at,
                f"unclear whether this is an argument; add '*', or put it right after {base.name}",
            )
        return Expr("call", base.at, *self.arguments(), name=base.name)

    def _atom(self) -> Expr:
        token = self.peek()
        if token.is_number:
            return number(self.take().at, parse_number(token.text, self.source.name))
        if self._extraction_follows():
            self.take()
            letter, exponent = self._monomial()
            self.expect("]")
            self.accept("*")
            return Expr("coefficient", token.at, self._product(), exponent, name=letter)
        if token.text in BRACKETS:
            tree = self._group()
            if token.text == "(" and self.accept("_"):
                return Expr("rising", token.at, tree, self._subscript())
            return tree
        if token.text.startswith(_OPENING_PHRASES):
            return self._phrase(self.take())
        if not self._is_name(token) and (token.text, self.peek(1).text) != ("mod", "("):
            raise self.unexpected("a number, a name or a bracket")
        return self._named(self.take())

    def _group(self) -> Expr:
        opener, first = self.take(), self.peek()
        tree = self.expression()
        if self.accept("choose"):
            tree = Expr("binomial", opener.at, tree, self.expression())
        elif self.accept("over"):
            tree *= self.expression() ** -1
        elif self.accept("mod", "bmod"):
            if tree.head == "+" and tree.at == first.at:  # as in (1 + n mod 2)
                raise self.source.error(tree.at, "unclear what is reduced; write mod(..., ...)")
            tree = Expr("call", opener.at, tree, self._power(), name="mod")
        elif opener.text == "[" and any(_is_reciprocal_number(f) for f in tree.factors()):
            raise self.source.error(opener.at, "this may mean the floor; write floor( ) or ( )")
        self.expect(BRACKETS[opener.text])
        return tree

    def _subscript(self) -> Expr:
        if self.peek().text in BRACKETS:
            return self._group()
        sign, digits = self.peek(1), self.peek(2)
        if sign.text in ("+", "-") and digits.is_number and not (sign.gap or digits.gap):
            raise self.source.error(sign.at, "unclear where the subscript ends; put it in braces")
        return self._single()

    def _single(self) -> Expr:
        """One number or letter, as after _ or ^ in LaTeX."""
        token = self.peek()
        if token.is_number or token.text in _INFINITY:
            return self._atom()
        if not token.is_word or len(token.text) > 1:
            raise self.unexpected("a number, a letter or a bracket")
        return Expr("name", self.take().at, name=token.text)

    def _tex_argument(self) -> Expr:
        """A group or, as in \\frac12, one character."""
        text, at, _ = self.peek()
        if len(text) > 1 and text.isdigit():
            self.tokens[self.position] = Token(text[1:], at + 1, "")
            return number(at, int(text[0]))
        return self._group() if text in BRACKETS else self._single()

    # Names and functions.

    def _named(self, token: Token) -> Expr:
        word, at, _ = token
        function = canonical(word)
        if word in _INFINITY:
            return Expr("infinity", at)
        if word in _ROUNDINGS:
            function, closer = _ROUNDINGS[word]
            tree = Expr("call", at, self.expression(), name=function)
            self.expect(closer)
            return tree
        if function in ("sum", "product"):
            return self._loop(function, at)
        if function == "hypergeom":
            return self._hypergeometric(at, None)
        if function:
            return self._function(function, token)
        if word in ("I", "J") and self.accept("_"):
            return Expr("call", at, self._subscript(), *self.arguments(), name=f"bessel{word}")
        if word not in CONSTANTS and self.peek(1).text != "]" and self.accept("_"):
            return Expr("call", at, self._subscript(), name=word)
        if self._one_letter_follows() or (self._arguments_follow() and not self._is_factor(word)):
            return Expr("call", at, *self.arguments(), name=word)
        return Expr("name", at, name=word)

    def _is_factor(self, word: str) -> bool:
        """Whether a bracket after this name starts another factor."""
        return word in CONSTANTS or word in self.variables or word == "x"

    def _arguments_follow(self) -> bool:
        """Whether (...), [...] or SymPy's {(...)} comes next."""
        if self.peek().text == "{":
            return self.peek(1).text == "("
        return self.peek().text in BRACKETS and not self._extraction_follows()

    def _one_letter_follows(self) -> bool:
        return _starts_with_one_letter(self.tokens[self.position : self.position + 4])

    def _function(self, function: str, token: Token) -> Expr:
        at = token.at
        if function == "frac":
            if self.source.text[at] != "\\":
                raise self.source.error(at, "the fractional part is not supported")
            return self._tex_argument() * self._tex_argument() ** -1
        if function == "binomial" and self.peek().text not in ("(", "["):
            return Expr("binomial", at, self._tex_argument(), self._tex_argument())
        if function == "sqrt" and self.source.text[at] == "\\" and self.peek().text == "[":
            degree = self._group()
            return self._tex_argument() ** degree**-1
        if function == "factorial" and self.peek().text == "2" and not self.peek().gap:
            return Expr("call", self.take().at, *self.arguments(), name="double_factorial")
        if function in _RAISED_BY_NAME and self.accept("^"):
            power = self._tex_argument()
            if (power.integer or 0) < 2:
                raise self.source.error(power.at, "unclear whether this is a power or an inverse")
            return self._function(function, token) ** power
        if self.peek().text in BRACKETS:
            return Expr("call", at, *self.arguments(), name=token.text)
        tree = Expr("call", at, self._single(), name=token.text)  # \sin x
        after = self.peek()
        is_cut_short = tree.args[0].integer == 1 and after.text in ("+", "-")  # as in √1-4x
        if is_cut_short or after.text in ("^", "/", "!", "(") or after.text in self.variables:
            raise self.source.error(after.at, "unclear where the argument ends; add brackets")
        return tree

    def arguments(self) -> list[Expr]:
        closer, arguments = self.opener(), [self.expression()]
        if closer == "]":
            self.accept("_")  # Mathematica's a[n_]
        while self.accept(","):
            arguments.append(self.expression())
        self.expect(closer)
        return arguments

    def _hypergeometric(self, at: int, shape: tuple[int, int] | None) -> Expr:
        """([a, b], [c], z), (a, b; c; z), or (a, b, c, z) if the name has told the `shape`."""
        closer = self.opener()
        groups: list[list[Expr]] = [[]]
        while True:
            if not groups[2:] and self._list_follows():
                groups[-1] += self._list()
                groups.append([])
                self.expect(",", ";")
                continue
            if self.peek(1).text == ";":
                self.accept("-")  # for no parameters
            if self.peek().text != ";":
                groups[-1].append(self.expression())
            if self.accept(";"):
                groups.append([])
            elif not self.accept(","):
                break
        self.expect(closer)
        if shape and len(groups) == 1:
            groups = [groups[0][: shape[0]], groups[0][shape[0] : -1], groups[0][-1:]]
        counts = tuple(map(len, groups))
        if counts[2:] != (1,) or shape not in (None, counts[:2]):
            raise self.source.error(at, "expected the arguments of hypergeom([a, b], [c], z)")
        return Expr("hypergeom", at, *(Expr("list", at, *g) for g in groups[:2]), groups[2][0])

    def _list_follows(self) -> bool:
        """Whether a bracket opens a list of parameters, and does not just group a part of one."""
        if self.peek().text != "(":
            return self.peek().text in BRACKETS
        depth = 0
        for token in self.tokens[self.position :]:
            depth += (token.text in BRACKETS) - (token.text in CLOSERS)
            if depth == 0 or (depth == 1 and token.text == ","):
                return depth == 1 or self.peek(1).text == ")"
        return False

    def _list(self) -> list[Expr]:
        closer, items = self.opener(), []
        while not self.accept(closer):
            items.append(self.expression())
            if self.peek().text != closer:
                self.expect(",")
        return items

    # Coefficients and reversions.

    def _extraction_follows(self) -> bool:
        """Whether [x^n] comes next."""
        opener, letter, mark = (self.peek(i).text for i in range(3))
        is_power = opener == "[" and letter in SERIES_LETTERS and mark == "^"
        return is_power and not self.is_series

    def _monomial(self) -> tuple[str, Expr]:
        letter = self.letter()
        self.expect("^")
        return letter, self._power()

    def _phrase(self, token: Token) -> Expr:
        text, at, _ = token
        if text.startswith(PFQ):
            return self._hypergeometric(at, (int(text[-2]), int(text[-1])))
        if text == REVERSION:
            self.accept("the")
            self.accept(ORDINARY)
            is_call = self.peek().text in BRACKETS and " of" not in self._since(at)
            return Expr("call", at, self._group() if is_call else self.expression(), name=REVERSION)
        letter, exponent = ("", number(at, 0)) if text == CONSTANT_TERM else self._monomial()
        if letter:
            self.expect("in")
        self.accept("the")
        self.accept(EXPANSION)
        body = self.expression()
        letter = letter or next((x for x in SERIES_LETTERS if x in body.free), "x")
        return Expr("coefficient", at, body, exponent, name=letter)

    def _since(self, at: int) -> str:
        return self.source.text[at : self.peek().at].lower()

    # Sums and products.

    def _loop(self, head: str, at: int) -> Expr:
        last: Expr | None
        if self.accept("^"):  # \sum^n_{k=0} f
            last = self._raised_bound("")
            self.expect("_")
            closer, counter = self.opener(), self.letter()
            self.expect("=")
            first = self.expression()
            self.expect(closer)
            body = self._product()
        elif self.accept("_") or self.peek().text == "{" or self.peek(2).text in ("=", ">="):
            closer = self.opener()  # Sum_{k=0..n} f, \sum_{k=0}^n f, sum(k=0, n, f)
            counter, first, last = self._range()
            if last is not None and self.accept(","):
                if self.peek(1).text in ("=", ">="):
                    raise self.source.error(self.peek().at, "a double sum is not supported")
                body = self.expression()
                self.expect(closer)
            else:
                self.expect(closer)
                if last is None:
                    self.expect("^")
                    last = self._raised_bound(counter)
                body = self._product()
        else:  # sum(f, k=0..n), Sum(f, (k, 0, n)), Sum[f, {k, 0, n}]
            closer, body = self.opener(), self.expression()
            self.expect(",")
            inner = self.opener() if self.peek().text in BRACKETS else None
            counter, first, last = self._range()
            if last is None:
                raise self.unexpected("'..' and an upper limit")
            if inner:
                self.expect(inner)
            if self.peek().text == ",":
                raise self.source.error(self.peek().at, "a double sum is not supported")
            self.expect(closer)
        return Expr(head, at, body, first, last, name=counter)

    def _raised_bound(self, counter: str) -> Expr:
        """What follows the ^ of a sum sign. In ^n-1 and ^2n, braces were likely left out."""
        if self.peek().text in BRACKETS:
            return self._group()
        last, after = self._single(), self.peek()
        is_multiple = last.head == "number" and after.text in self.variables - {counter}
        if not after.gap and (is_multiple or after.text in ("+", "-")):
            raise self.source.error(after.at, "unclear where the bound ends; put it in braces")
        return last

    def _range(self) -> tuple[str, Expr, Expr | None]:
        """k=0..n, k=0 to n, "k, 0, n", 0<=k<=n, k>=0, or k=0 alone."""
        if self.peek(1).text in ("=", ","):
            counter, _ = self.letter(), self.take()
            first = self.expression()
            return (
                counter,
                first,
                self._last() if self.accept("..", "...", "to", ",") else None,
            )
        if self.peek(1).text in (">=", ">"):
            counter, relation = self.letter(), self.take()
            first = self.expression()
            first = _above(first) if relation.text == ">" else first
            return counter, first, Expr("infinity", relation.at)
        first = self.expression()
        if self.peek().text not in ("<", "<="):
            raise self.unexpected("a range like k=0..n")
        first = _above(first) if self.take().text == "<" else first
        counter, is_strict = self.letter(), self.peek().text == "<"
        self.expect("<=", "<")
        last = self.expression()
        return counter, first, -_above(-last) if is_strict and last.head != "infinity" else last

    def _last(self) -> Expr:
        """An upper bound. It is rounded down anyway, so [n/2] has only one reading here."""
        if self.accept("["):
            last = self.expression()
            self.expect("]")
            if self.peek().text not in (*CLOSERS, ","):
                raise self.unexpected("the end of the range")
            return last
        return self.expression()

    def letter(self) -> str:
        token = self.peek()
        if not token.is_word or len(token.text) > 1:
            raise self.unexpected("a letter")
        return self.take().text


def _named_series(tokens: list[Token]) -> set[str]:
    """The c of every "c(x)" and "c is the g.f. of A000108"."""
    return {
        token.text
        for i, (token, after) in enumerate(pairwise(tokens), 1)
        if after.text.startswith(SERIES_OF) or _starts_with_one_letter(tokens[i : i + 4])
    }


def _starts_with_one_letter(tokens: list[Token]) -> bool:
    """Whether they start with the variable of a series in brackets, as (x) and {(x)} do."""
    return bool(_ONE_LETTER.match("".join(token.text for token in tokens)))


def _factorial(tree: Expr) -> Expr:
    return Expr("gamma", tree.at, tree + 1)


def _above(tree: Expr) -> Expr:
    """The least integer above `tree`."""
    return Expr("floor", tree.at, tree) + 1


def _is_reciprocal_number(tree: Expr) -> bool:
    return tree.head == "^" and tree.args[0].head == "number" and tree.args[1].value == fmpq(-1)
