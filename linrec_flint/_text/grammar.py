"""Tokens to a syntax tree, by recursive descent. What can be read in two ways is refused."""

from collections.abc import Callable

from .._base import InputError
from .nodes import (
    Addition,
    Binomial,
    Dots,
    Factorial,
    Loop,
    Name,
    Node,
    Number,
    Power,
    Product,
    Term,
)
from .prose import BINOMIALS, FUNCTIONS, PRODUCTS, SUMS, explain_name, is_filler
from .source import MAX_NESTING, Source
from .tokens import BRACKETS, CLOSERS, END, UNREADABLE, Token

_MAX_RUN = 20  # letters that may be a product written as one word, like the "na" of "na(n-1)"
_TOKENS_PER_WORK = 32  # that a search passes for one unit of work


class Cursor:
    """A place in a list of tokens, and the small steps that every grammar takes."""

    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source = source
        self.tokens = tokens
        self.position = 0

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.position + ahead]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, *texts: str) -> bool:
        found = self.tokens[self.position].text in texts
        self.position += found
        return found

    def expect(self, *texts: str) -> None:
        if not self.accept(*texts):
            raise self.unexpected(texts[0] if texts[0] == END else repr(texts[0]))

    def unexpected(self, wanted: str) -> InputError:
        text, at, _ = self.peek()
        if text.startswith(UNREADABLE):
            return self.source.error(at, f"cannot read {text[1:_MAX_RUN]!r}")
        found = END if text == END else repr(text[:_MAX_RUN])
        return self.source.error(at, f"expected {wanted}, but found {found}")

    def signs(self) -> bool:
        negative = False
        while self.peek().text in ("+", "-"):
            negative ^= self.take().text == "-"
        return negative

    def opener(self) -> str:
        """Take an opening bracket, and return the one that must close it."""
        if self.peek().text not in BRACKETS:
            raise self.unexpected("'('")
        return BRACKETS[self.take().text]

    def refuse_label(self) -> None:
        if self.peek().text in "([" and self.peek(1).is_number and self.peek(2).text in ")]":
            raise self.source.error(
                self.peek().at, "this may be a label or a factor; remove it, or add '*'"
            )


class Parser(Cursor):
    """Expressions in `variable`. A subclass reads the terms of the sequence or function."""

    unknown = ""
    slash_is_clear = False  # whether "1/2x" can only mean x/2

    def __init__(self, source: Source, tokens: list[Token], variable: str) -> None:
        super().__init__(source, tokens)
        self.variable = variable
        self.depth = 0
        self.variables_read = 0
        self.terms_read = 0
        self.values_read = 0  # of those terms, the ones like a(0)
        self.counters: list[str] = []
        # Parts that can be judged alone, should a fault further on keep the whole from being read.
        self.checkable: list[Node] = []

    def term(self, name: Token) -> Node:
        """What follows the name of the unknown."""
        raise self.unknown_name(name.at, name.text)

    def begins_clause(self) -> bool:
        """Whether the next token starts a new statement, though no comma says so."""
        return False

    def unknown_name(self, at: int, name: str) -> InputError:
        letters = ", ".join(filter(None, [self.variable, self.unknown]))
        known = f"{letters} and numbers" if letters else "numbers"
        name, reason = name[:_MAX_RUN], None
        if self.unknown:
            self.source.spend(at, len(self.tokens) // _TOKENS_PER_WORK)
            reason = explain_name(self.tokens, name, self.variable, self.unknown)
        return self.source.error(at, f"unknown name {name!r}; {reason or f'use only {known}'}")

    def expression(self) -> Node:
        at = self.peek().at
        parts = [(self.signs(), self._summand())]
        while self.peek().text in ("+", "-"):
            negative = self.signs()
            part = Dots(self.take().at) if self.peek().text in ("...", "..") else self._summand()
            parts.append((negative, part))
        return parts[0][1] if len(parts) == 1 and not parts[0][0] else Addition(at, parts)

    def _summand(self) -> Node:
        terms, values = self.terms_read, self.values_read
        node = self._product()
        is_ratio = isinstance(node, Product) and any(isinstance(d, Term) for d in node.divisors)
        if self.terms_read > terms and self.values_read == values and not is_ratio:
            self.checkable.append(node)
        return node

    def _product(self) -> Node:
        product = Product(self.peek().at, [self._power()], [])
        divisor = None
        while True:
            token = self.peek()
            if self.accept("*"):
                product.factors.append(self._power())
                divisor = None
            elif self.accept("/"):
                divisor = self._power()
                product.divisors.append(divisor)
            elif self._factor_follows():
                terms_read = self.terms_read
                product.factors.append(self._power())
                fraction = isinstance(divisor, Number) and (token.gap or self.slash_is_clear)
                if divisor and not fraction and self.terms_read == terms_read:
                    raise self.source.error(
                        token.at, "unclear whether this is in the denominator; add brackets or '*'"
                    )
                divisor = None
            else:
                return product if product.divisors or product.factors[1:] else product.factors[0]

    def _factor_follows(self) -> bool:
        """Whether a product goes on without a sign, as in 2n, (n+1)a(n) or n 2^n."""
        token = self.peek()
        if token.is_number:
            after = self.peek(1)
            inside = self.peek(-1).text in CLOSERS and (after.is_word or after.text in BRACKETS)
            if not (after.text == "^" or (inside and not is_filler(after))):
                return False
        elif token.is_word:
            if is_filler(token) or token.text in ("choose", "over"):
                return False
        elif token.text not in BRACKETS:
            return False
        if token.gap:
            self.refuse_label()
        return self.depth > 0 or not self.begins_clause()

    def _power(self) -> Node:
        at = self.peek().at
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.source.limit(at, f"the text is nested more than {MAX_NESTING} deep")
        negative = self.signs()
        node = self.atom()
        if self.accept("!"):
            node = Factorial(at, node)
        if self.peek().text == "^":
            node = Power(self.take().at, node, self._power())
            numeric = isinstance(node.base, Number) and self.peek(-1).is_number
            if numeric and self.peek().text == self.variable and not self.peek().gap:
                raise self.source.error(
                    self.peek().at, "unclear whether this is in the exponent; add brackets or '*'"
                )
        self.depth -= 1
        return Addition(at, [(True, node)]) if negative else node

    def atom(self) -> Node:
        token = self.peek()
        if token.is_number:
            return Number(self.take().at, token.text)
        if token.text in BRACKETS:
            return self._group()
        if not token.is_word or is_filler(token):
            raise self.unexpected("a number, a name or a bracket")
        token = self._take_name()
        if token.text == self.unknown:
            node = self.term(token)
            self.values_read += isinstance(node, Term) and node.fixed
            return node
        if token.text == self.variable:
            self.variables_read += 1
        elif token.text in FUNCTIONS and (token.text != "C" or self.peek().text in BRACKETS):
            return self.function(token)
        else:
            self.checkable.append(Name(token.at, token.text))
        return Name(token.at, token.text)

    def _take_name(self) -> Token:
        """A name, or the first letter of names run together."""
        word, at, gap = self.peek()
        if len(word) == 1 or word in (self.variable, self.unknown) or word in FUNCTIONS:
            return self.take()
        letters = "".join(name for name in [self.variable, *self.counters] if len(name) == 1)
        tails = (word[i:] for i in range(1, len(word) - len(word.lstrip(letters)) + 1))
        if len(word) > _MAX_RUN or not any(t in ("", self.unknown, *FUNCTIONS) for t in tails):
            raise self.unknown_name(at, word)
        self.tokens[self.position] = Token(word[1:], at + 1, "")
        return Token(word[0], at, gap)

    def _group(self) -> Node:
        opener = self.take()
        node = self.expression()
        quotient = isinstance(node, Product) and any(isinstance(d, Number) for d in node.divisors)
        if quotient and opener.text == "[":
            self.source.doubt(
                opener.at,
                "[ ] is read as grouping, not as rounding down; write ( ) to confirm that",
            )
        if self.accept("choose"):
            node = Binomial(opener.at, node, self.expression())
        elif self.accept("over"):
            node = Product(opener.at, [node], [self.expression()])
        self.expect(BRACKETS[opener.text])
        return node

    def function(self, name: Token) -> Node:
        if name.text in SUMS | PRODUCTS:
            outside = len(self.checkable)
            try:
                return self._loop(name)
            finally:
                del self.checkable[outside:]  # they may hold the counter
        if name.text == "frac":
            return Product(name.at, [self._tex_argument()], [self._tex_argument()])
        if name.text in BINOMIALS and self.peek().text == "{":
            return Binomial(name.at, self._tex_argument(), self._tex_argument())
        closer = self.opener()
        node = self.expression()
        if name.text not in BINOMIALS:
            node = Factorial(name.at, node)
        elif self.accept(","):
            node = Binomial(name.at, node, self.expression())
        else:
            raise self.source.error(name.at, f"{name.text} needs two arguments")
        self.expect(closer)
        return node

    def _tex_argument(self) -> Node:
        """A group or, as in \\frac12, one character."""
        text, at, _ = self.peek()
        if len(text) > 1 and text.isdigit():
            self.tokens[self.position] = Token(text[1:], at + 1, "")
            return Number(at, text[0])
        if text in FUNCTIONS:
            raise self.unexpected("'{'")
        return self.atom()

    def _loop(self, name: Token) -> Node:
        if self.accept("_") or self.peek().text == "{" or self.peek(2).text == "=":
            # Sum_{i=1..8} f, \sum_{i=1}^8 f, sum(i=1, 8, f)
            closer = self.opener()
            counter, first, last = self._range()
            if last is not None and self.accept(","):
                body = self._counted(counter, self.expression)
                self.expect(closer)
            else:
                self.expect(closer)
                if last is None:
                    self.expect("^")
                    last = self._group() if self.peek().text in BRACKETS else self._bare_limit()
                body = self._counted(counter, self._product)
        else:  # sum(f, i=1..8), Sum[f, {i, 1, 8}]
            closer = self.opener()
            body = self.expression()
            self.expect(",")
            inner = self.opener() if self.peek().text in BRACKETS else None
            counter, first, last = self._range()
            if inner:
                self.expect(inner)
            if last is None:
                raise self.unexpected("'..' and an upper limit")
            self.expect(closer)
        return Loop(name.at, name.text in SUMS, counter, first, last, body)

    def _bare_limit(self) -> Node:
        if self.peek().text in FUNCTIONS:
            raise self.unexpected("an upper limit")
        return self.atom()

    def _counted(self, counter: str, read: Callable[[], Node]) -> Node:
        self.counters.append(counter)
        node = read()
        self.counters.pop()
        return node

    def _range(self) -> tuple[str, Node, Node | None]:
        """i=1..8, i=1 to 8, "i, 1, 8", 1<=i<=8, or i=1 alone."""
        if self.peek(1).text in ("=", ","):
            counter = self._counter()
            self.take()
            first = self.expression()
            bounded = self.accept("..", "...", "to", ",")
            return counter, first, self.expression() if bounded else None
        first = self.expression()
        above = self._gap()
        counter = self._counter()
        below = self._gap()
        last = self.expression()
        return (
            counter,
            Addition(first.at, [(False, first), (False, above)]),
            Addition(last.at, [(False, last), (True, below)]),
        )

    def _gap(self) -> Number:
        """Take "<=" or "<", and return the least difference that it allows."""
        text, at, _ = self.peek()
        self.expect("<=", "<")
        return Number(at, "1" if text == "<" else "0")

    def _counter(self) -> str:
        token = self.peek()
        if not token.is_word or len(token.text) > 1 or token.text in (self.variable, self.unknown):
            raise self.unexpected("a new letter to count with")
        return self.take().text
