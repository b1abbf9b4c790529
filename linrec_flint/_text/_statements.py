"""A sentence, split into equations, initial values and conditions on the index."""

from typing import NamedTuple

from flint import fmpq

from ._algebra import Form
from ._evaluate import Evaluator
from ._grammar import Parser
from ._nodes import Dots, Name, Node, Product, Term
from ._prose import LEAST_INDEX, ONWARDS, is_filler, open_asides, without_remarks
from ._source import Source
from ._tokens import END, RELATIONS, Token, tokenize

_PUNCTUATION = frozenset(",;.:")
_LOOKAHEAD = 400  # tokens of the next line searched for a relation, to keep reading linear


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
        self._sides: list[Node] = []

    def label(self, index: int) -> str:
        """How to write the initial value with this index."""
        raise NotImplementedError

    def statements(self) -> list[Rule | Condition]:
        found: list[Rule | Condition] = []
        words: set[str] = set()
        while (token := self.peek()).text != END:
            if token.text in _PUNCTUATION or is_filler(token):
                words.add(self.take().text.lower())
                continue
            if self.peek(3).gap:
                self.refuse_label()
            found += [Condition(token.at, LEAST_INDEX[w], None) for w in words & LEAST_INDEX.keys()
                      if token.text == self.variable]  # fmt: skip
            if statement := self._statement(bool(words & ONWARDS)):
                found.append(statement)
            words.clear()
            after = self.peek()
            if not (after.text in (END, *_PUNCTUATION) or is_filler(after) or self.begins_clause()):
                raise self.unexpected("an operator or a comma")
        return found

    def begins_clause(self) -> bool:
        token = self.peek()
        if not (token.gap and self._sides):
            return False
        if token.text == self.variable and self.peek(1).text in (*RELATIONS - {"="}, "in"):
            return True
        first = self._sides[0]
        ahead = self.tokens[
            self.position : self.position + (_LOOKAHEAD if "\n" in token.gap else 8)
        ]
        for i, later in enumerate(ahead):
            if later.text in RELATIONS:
                if "\n" in token.gap:
                    return True
                inside = {t.text for t in ahead[1:i]}
                after_value = isinstance(first, Term) and first.fixed
                return token.text == self.unknown and (after_value or self.variable not in inside)
            if later.text in _PUNCTUATION or is_filler(later) or (i and "\n" in later.gap):
                break
            if i and later.text == self.unknown and "\n" not in token.gap:
                break
        return False

    def _statement(self, onwards: bool) -> Rule | Condition | None:
        at, variables, terms = self.peek().at, self.variables_read, self.terms_read
        self._sides = []
        self._sides = sides = [self.expression()]
        terms_on_left = self.terms_read
        relations = []
        while self.peek().text in RELATIONS:
            relations.append(self.take())
            sides.append(Dots(self.take().at) if self.peek().text == "..." else self.expression())
        if not relations:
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
            for i, term in enumerate(targets):
                self.expect("," if i else "=")
                value = self.evaluator.number(self.expression())
                self.assign(term.at, self.evaluator.integer(term.place), value)
        elif not (isinstance(node, Term) and self.peek().text in (":", "satisfies", "obeys")):
            if self.peek().text not in (END, *_PUNCTUATION) and not is_filler(self.peek()):
                raise self.unexpected("an operator or '='")
            raise self.source.error(
                node.at,
                f"this has no '='; expected an equation, a value like {self.label(0)} = 1 "
                "or a condition",
            )

    def _introduced(self) -> bool:
        return is_filler(self.peek(-2)) or self.peek().text == "in"

    def _condition(self, sides: list[Node], relations: list[Token], onwards: bool) -> Condition:
        at = sides[0].at
        lower, upper = [], []
        for left, relation, right in zip(sides, relations, sides[1:], strict=False):
            gap = self.difference(Rule(at, left, right, False)).polynomial
            if gap is None or gap.degree() != 1 or relation.text == "!=":
                n = self.variable
                raise self.source.error(at, f"expected a condition like {n} > 2, or {self.unknown}")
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


def brief(number: fmpq | int) -> str:
    """A number of any size, short enough for a message."""
    text = str(fmpq(number))
    return text if len(text) <= 40 else f"{text[:18]}...{text[-18:]}"
