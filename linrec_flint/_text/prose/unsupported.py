"""What a name that we cannot read seems to ask for, so that the refusal can say so."""

from itertools import islice

from ..tokens import BRACKETS, Token

_USES = 8  # of a name that are looked at
_NEAR = 4  # tokens after a name in which to look for the index


def explain_name(tokens: list[Token], name: str, variable: str, unknown: str) -> str | None:
    """Why `name` cannot stand in an equation for `unknown`, if its uses in `tokens` show that."""
    if name.lower() in ("even", "odd"):
        return f"cases by parity are not supported, and a condition may only bound {variable}"
    if name.lower() in ("mod", "pmod", "bmod", "modulo"):
        return "leave the modulus out, and pass mod= when you ask for terms"
    may_be_sequence = len(name) == 1 or name[1:].isdigit()
    for i in islice((i for i, token in enumerate(tokens) if token.text == name), _USES):
        mark, *after = (t.text for t in tokens[i + 1 : i + 2 + _NEAR])
        if mark == "^" and (after[0] == variable or (after[0] in BRACKETS and variable in after)):
            return (
                f"a parameter is not supported, and neither is {name}^{variable} in a coefficient "
                "(a q-recurrence)"
            )
        indexed = (mark in BRACKETS or mark == "_") and variable in after[:2]
        if mark == "'" or (indexed and (may_be_sequence or "=" in after)):
            kind = "functions" if mark == "'" else "sequences"
            return (
                f"coupled {kind} are not supported, so eliminate {name} to get one equation in "
                f"{unknown}; for a parameter, put in its value"
            )
    return None
