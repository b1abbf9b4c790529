"""Conditions on the index: n > 2, 0 <= n <= 3, n = 0 or 1, n = 2, 3, ... and n in {0, 1}."""

from typing import NamedTuple

from .chains import Chain
from .evaluate import Evaluator
from .grammar import Parser
from .prose import CASES, OTHERWISE, separates


class Condition(NamedTuple):
    """least <= index <= most, where None is no bound. If `listed`, the index is one of those."""

    at: int
    least: int | None
    most: int | None
    listed: frozenset[int] = frozenset()


def read_condition(evaluator: Evaluator, chain: Chain, onwards: bool) -> Condition:
    """What `chain` says, with any list that goes on after it. `onwards` is for "from n = 3"."""
    sides, parser = chain.sides, evaluator.parser
    at = sides[0].at
    lower, upper = [], []
    for left, relation, right in zip(sides, chain.relations, sides[1:], strict=False):
        forms = [evaluator.expand(left), evaluator.negate(right.at, evaluator.expand(right))]
        gap = evaluator.add(at, forms).polynomial
        if gap is None or gap.degree() != 1 or relation.text == "!=":
            message = f"expected a condition like {parser.variable} > 2, or an equation in "
            raise parser.source.error(at, message + parser.unknown)
        root = -gap[0] / gap[1]
        strict = "=" not in relation.text
        if relation.text == "=" or (">" in relation.text) == (gap[1] > 0):
            lower.append(int(root.floor() + 1 if strict else root.ceil()))
        if relation.text == "=" or (">" in relation.text) != (gap[1] > 0):
            upper.append(int(root.ceil() - 1 if strict else root.floor()))
    least, most = max(lower, default=None), min(upper, default=None)
    if least is None or least != most or chain.relations[-1].text != "=":
        return Condition(at, least, most)
    found = _rest_of_list(evaluator, at, least)
    return Condition(at, least, None) if onwards and found.least == found.most else found


def read_index_set(evaluator: Evaluator, at: int) -> Condition | None:
    """The "in {0, 1}" after the index, if that comes next."""
    parser = evaluator.parser
    if (parser.peek().text, parser.peek(1).text) != ("in", "{"):
        return None
    parser.position += 2
    found = _rest_of_list(evaluator, at, evaluator.integer(parser.expression()), in_braces=True)
    parser.expect("}")
    return found


def _rest_of_list(evaluator: Evaluator, at: int, first: int, in_braces: bool = False) -> Condition:
    """Read "n = 0, 1", "n = 0 or 2", "n = 0..3" or "n = 2, 3, ...", after its first number."""
    parser = evaluator.parser
    indices, is_list, gap_at = [first], in_braces, None
    while length := _joint(parser):
        is_list |= length > 1 or parser.peek().text != ","
        parser.position += length
        node = parser.expression()
        indices.append(evaluator.integer(node))
        if gap_at is None and indices[-1] != indices[-2] + 1:
            gap_at = node.at
    last = _end_of_range(evaluator, indices[-1])
    if gap_at is None:
        return Condition(at, first, last)
    if not is_list or last != indices[-1]:
        raise parser.source.error(gap_at, "the indices must be consecutive")
    return Condition(at, min(indices), max(indices), frozenset(indices))


def _joint(parser: Parser) -> int:
    """The number of tokens, as in ", or n =", before a further index of a list; 0 at its end."""
    length = int(parser.peek().text == ",")
    word = parser.peek(length).text if parser.peek(length).text in ("or", "and") else ""
    length += bool(word)
    if word and (parser.peek(length).text, parser.peek(length + 1).text) == (parser.variable, "="):
        length += 2
    number = length + (parser.peek(length).text == "-")
    if not (length and parser.peek(number).is_number):
        return 0
    after, later = parser.peek(number + 1), parser.peek(number + 2)
    if after.text in CASES:  # in "0 if n = 0, 1 otherwise", the 1 is the next case
        return length if word and after.text in OTHERWISE and not separates(later) else 0
    starts_rule = word == "or" and after.gap and after.text == parser.unknown
    return (
        length if separates(after) or after.text in ("..", "...", "}", "or") or starts_rule else 0
    )


def _end_of_range(evaluator: Evaluator, last: int) -> int | None:
    """Where dots after the index `last` lead; None if they go on for ever."""
    parser = evaluator.parser
    if parser.peek().text == "," and parser.peek(1).text in ("..", "..."):
        parser.take()
    if parser.peek().text == "," and parser.peek(1).text == "etc":
        return None
    if not parser.accept("..", "...", "to"):
        return last
    if parser.peek().text == "," and parser.peek(1).is_number:
        parser.take()
    return evaluator.integer(parser.expression()) if parser.peek().is_number else None
