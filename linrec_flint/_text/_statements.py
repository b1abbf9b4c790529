"""A sentence, split into equations, initial values and conditions on the index."""

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from .._errors import brief
from ._algebra import Form
from ._evaluate import Evaluator
from ._grammar import Parser
from ._nodes import Dots, Name, Node, Number, Product, Term
from ._prose import LEAST_INDEX, ONWARDS, is_filler, open_asides, without_remarks
from ._source import Source
from ._tokens import END, RELATIONS, Token, tokenize

# How far to look for the "=" of a statement that no comma announces; reading stays linear.
_LINE_TOKENS = 400
_TERM_TOKENS = 8


class Rule(NamedTuple):
    """An equation that involves the index."""

    at: int
    left: Node
    right: Node
    is_explicit: bool  # like a(n) = n^2, with no term on the right


class Condition(NamedTuple):
    """least <= index <= most, where None is no bound."""

    at: int
    least: int | None
    most: int | None


def sentence_tokens(source: Source, text: str) -> list[Token]:
    tokens = tokenize(source, without_remarks(text))
    open_asides(tokens)
    return tokens


class SentenceParser(Parser):
    """Reads a whole sentence. Initial values go to `evaluator.values`."""

    def __init__(self, source: Source, tokens: list[Token], variable: str, unknown: str) -> None:
        super().__init__(source, tokens, variable)
        self.unknown = unknown
        self.evaluator = Evaluator(self)
        self._left_side: Node | None = None
        self._in_set = False  # Maple's {a(0) = 1, a(n+1) - 2a(n)}, where "= 0" is understood

    def label(self, index: int) -> str:
        """How to write the initial value with this index."""
        raise NotImplementedError

    def statements(self) -> list[Rule | Condition]:
        found: list[Rule | Condition] = []
        words: set[str] = set()
        while (token := self.peek()).text != END:
            article = token.text in ("a", "A") and is_filler(self.peek(1))
            if article or _separates(token):
                words.add(self.take().text.lower())
                self._in_set |= self.source.text[token.at] == "{"
                continue
            if self.peek(3).gap:
                self.refuse_label()
            if token.text == self.variable:
                signs = words & LEAST_INDEX.keys()
                found += [Condition(token.at, LEAST_INDEX[word], None) for word in signs]
            if statement := self._statement(bool(words & ONWARDS)):
                found.append(statement)
            words.clear()
            if not (_separates(self.peek()) or self.begins_clause()):
                raise self.unexpected("an operator or a comma")
        return found

    def begins_clause(self) -> bool:
        token, first = self.peek(), self._left_side
        if not (token.gap and first):
            return False
        if isinstance(first, Name):  # for n > 1 a(n) = ...
            return True
        if token.text == self.variable and self.peek(1).text in (*RELATIONS - {"="}, "in"):
            return True
        new_line = "\n" in token.gap
        if not (new_line or token.text == self.unknown):
            return False
        has_index = False
        for ahead in range(1, _LINE_TOKENS if new_line else _TERM_TOKENS):
            later = self.peek(ahead)
            if later.text in RELATIONS:  # a(0) = 1 a(1) = 2, but not a(n) = 2 a(n-1) = 2^n
                return new_line or not has_index or (isinstance(first, Term) and first.fixed)
            if _separates(later) or "\n" in later.gap:
                break
            if later.text == self.unknown and not new_line:
                break
            has_index |= later.text == self.variable
        return False

    def _statement(self, onwards: bool) -> Rule | Condition | None:
        at, variables, terms = self.peek().at, self.variables_read, self.terms_read
        self._left_side = None
        if self.peek().text == self.unknown and self.peek(3).text == "..":
            self._assign_range()
            return None
        sides = [self.expression()]
        self._left_side = sides[0]
        terms_on_left = self.terms_read
        relations = []
        while self.peek().text in RELATIONS:
            relations.append(self.take())
            sides.append(Dots(self.take().at) if self.peek().text == "..." else self.expression())
        if not relations:
            if self._in_set and self.terms_read > terms + 1:
                return Rule(at, sides[0], Number(at, "0"), False)
            self._mention(sides[0])
            return None
        if self.terms_read == terms and self.variables_read > variables:
            return self._condition(sides, relations, onwards)
        for relation in relations:
            if relation.text != "=":
                raise self.source.error(relation.at, "expected '=': only the index can be compared")
        if self.variables_read == variables:
            self._assign_chain(sides)
            return None
        if len(sides) > 2:
            raise self.source.error(relations[1].at, "a second '='; give one equation only")
        return Rule(at, sides[0], sides[1], self.terms_read == terms_on_left)

    def _mention(self, node: Node) -> None:
        """What may stand without a relation: "n in Z", "a(n) satisfies", "a(0), a(1) = 1, 2"."""
        if isinstance(node, Name) and node.text == self.variable and self._introduced():
            if self.accept("in"):
                self.expect("Z", "N")
                if self.peek().text == "_" and self.peek(1).text == "0":
                    self.position += 2
        elif isinstance(node, Term) and node.fixed and self.peek().text == ",":
            targets = [node]
            while self.accept(","):
                target = self.expression()
                if not (isinstance(target, Term) and target.fixed):
                    raise self.source.error(node.at, "this term is given no value")
                targets.append(target)
            self._assign_list(node.at, [self.evaluator.integer(t.place) for t in targets])
        elif not (isinstance(node, Term) and self.peek().text in (":", "satisfies", "obeys")):
            if not _separates(self.peek()):
                raise self.unexpected("an operator or '='")
            raise self.source.error(
                node.at,
                f"this has no '='; expected an equation, a value like {self.label(0)} = 1 "
                "or a condition",
            )

    def _assign_range(self) -> None:
        """a(0..2) = 1, 2, 3."""
        at = self.take().at
        closer = self.opener()
        first = self.evaluator.integer(self.expression())
        self.expect("..")
        last = self.evaluator.integer(self.expression())
        self.expect(closer)
        self._assign_list(at, range(first, last + 1))

    def _assign_list(self, at: int, indices: Iterable[int]) -> None:
        for i, index in enumerate(indices):
            self.expect("," if i else "=")
            self.assign(at, index, self.evaluator.number(self.expression()))

    def _introduced(self) -> bool:
        return is_filler(self.peek(-2)) or self.peek().text == "in"

    def _condition(self, sides: list[Node], relations: list[Token], onwards: bool) -> Condition:
        at = sides[0].at
        lower, upper = [], []
        for left, relation, right in zip(sides, relations, sides[1:], strict=False):
            gap = self.difference(Rule(at, left, right, False)).polynomial
            if gap is None or gap.degree() != 1 or relation.text == "!=":
                message = f"expected a condition like {self.variable} > 2, or an equation in "
                raise self.source.error(at, message + self.unknown)
            root = -gap[0] / gap[1]
            strict = "=" not in relation.text
            if relation.text == "=" or (">" in relation.text) == (gap[1] > 0):
                lower.append(int(root.floor() + 1 if strict else root.ceil()))
            if relation.text == "=" or (">" in relation.text) != (gap[1] > 0):
                upper.append(int(root.ceil() - 1 if strict else root.floor()))
        least, most = max(lower, default=None), min(upper, default=None)
        if least is not None and least == most and relations[-1].text == "=":
            most = self._last_listed(least)
            if onwards and most == least:
                most = None
        return Condition(at, least, most)

    def _last_listed(self, last: int) -> int | None:
        """The end of "n = 0, 1", "n = 0..3" or "n = 2, 3, ...", after the first number."""
        while self.peek().text == "," and self.peek(1).is_number and self.peek(2).text != "*":
            self.take()
            node = self.expression()
            last += 1
            if self.evaluator.integer(node) != last:
                raise self.source.error(node.at, "the indices must be consecutive")
        if self.peek().text == "," and self.peek(1).text in ("..", "..."):
            self.take()
        if not self.accept("..", "...", "to"):
            return last
        if self.peek().text == "," and self.peek(1).is_number:
            self.take()
        return self.evaluator.integer(self.expression()) if self.peek().is_number else None

    def _assign_chain(self, sides: list[Node]) -> None:
        """a(0) = a(1) = ... = a(5) = 1."""
        evaluator = self.evaluator
        targets: list[tuple[int, int]] = []
        values = []
        for i, side in enumerate(sides):
            if isinstance(side, Term):
                targets.append((side.at, evaluator.integer(side.place)))
            elif not isinstance(side, Dots):
                values.append(evaluator.number(side))
            elif i + 1 < len(sides) and isinstance(after := sides[i + 1], Term) and targets:
                first, stop = targets[-1][1], evaluator.integer(after.place)
                step = 1 if stop > first else -1
                if targets[1:] and targets[-2][1] != first - step:
                    evaluator.expand(side)
                self.source.spend(side.at, 4 * abs(stop - first))
                targets += [(side.at, index) for index in range(first + step, stop, step)]
            else:
                evaluator.expand(side)
        values = values or [evaluator.values[i] for _, i in targets if i in evaluator.values]
        if not (targets and values):
            raise self.source.error(sides[0].at, f"expected a value like {self.label(0)} = 1")
        for value in values[1:]:
            self.assign(targets[0][0], targets[0][1], value)
        for at, index in targets:
            self.assign(at, index, values[0])

    def assign(self, at: int, index: int, value: fmpq) -> None:
        known = self.evaluator.values.setdefault(index, value)
        if known != value:
            both = " and ".join(brief(v) for v in (known, value))
            raise self.source.error(at, f"conflicting values for {self.label(index)}: {both}")

    def difference(self, rule: Rule) -> Form:
        """left - right. In a(n)/a(n-1) = f(n), the divisor changes sides."""
        evaluator = self.evaluator
        left, right = rule.left, rule.right
        if isinstance(left, Product) and left.divisors and isinstance(left.divisors[-1], Term):
            right = Product(right.at, [right, left.divisors[-1]], [])
            left = left._replace(divisors=left.divisors[:-1])
        forms = [evaluator.expand(left), evaluator.negate(right.at, evaluator.expand(right))]
        return evaluator.add(rule.at, forms)

    def equation(self, rules: list[Rule]) -> Form:
        """The one equation among `rules`, as a form that equals 0."""
        if not rules:
            raise self.source.error(0, f"there is no equation for {self.unknown} in the text")
        form = self.difference(rules[0])
        if rules[1:]:
            raise self.source.error(rules[1].at, "a second equation; give one only")
        if not form.terms:
            raise self.source.error(
                rules[0].at, f"the equation cancels to nothing: no term in {self.unknown} is left"
            )
        return form


def _separates(token: Token) -> bool:
    return token.text in (",", ";", ".", ":", END) or is_filler(token)
