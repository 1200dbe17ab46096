"""An automaton in the language of the PRISM and Storm model checkers."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Protocol

from logiprob.errors import UndefinedError
from logiprob.model.formula import TRUTHS, Code
from logiprob.model.program import Branch, Step


class Rules(Protocol):
    """What is written of an automaton."""

    variables: list[str]
    state: list[float]
    start: list[Branch]
    steps: list[Step]
    critical: Code
    up: Code
    rewards: list[str]
    earnings: list[Code]


_SIGNS = {"==": "=", "and": "&", "or": "|"}
_CALLS = {
    "**": "pow(1.0 * {0}, {1})",
    "mod": "({0} - max({1}, -{1}) * floor({0} / max({1}, -{1})))",
    "min": "min({0}, {1})",
    "max": "max({0}, {1})",
    "floor": "floor({0})",
    "abs": "max({0}, -{0})",
    "exp": f"pow({math.e!r}, {{0}})",
    "ln": f"log({{0}}, {math.e!r})",
}


def _identifiers(prefix: str, names: Sequence[str]) -> list[str]:
    """Distinct names of plain letters. The prefix keeps them from the language's own words."""
    plain = [
        name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else str(n)
        for n, name in enumerate(names)
    ]
    return [f"{prefix}{name}" if prefix or name[0].isalpha() else f"_{name}" for name in plain]


class _Writer:
    def __init__(self, variables: Sequence[str]) -> None:
        self.names = _identifiers("v_", variables)

    def truth(self, code: Code) -> str:
        if not isinstance(code, tuple):
            return "true" if code else "false"
        operation, operands = code
        if operation == "not":
            return f"(!{self.truth(operands[0])})"
        parts = map(self.truth if operation in ("and", "or") else self.number, operands)
        return "(" + f" {_SIGNS.get(operation, operation)} ".join(parts) + ")"

    def number(self, code: Code) -> str:
        if isinstance(code, int):
            return self.names[code]
        if isinstance(code, float):
            text = str(int(code)) if code.is_integer() and abs(code) < 1e9 else repr(code)
            return f"({text})" if code < 0 else text
        operation, operands = code
        if operation in TRUTHS:
            return f"({self.truth(code)} ? 1 : 0)"
        if operation == "if":
            return "({} ? {} : {})".format(self.truth(operands[0]), *map(self.number, operands[1:]))
        if operation == "/":
            # Storm divides two integers as integers.
            return f"(1.0 * {self.number(operands[0])} / {self.number(operands[1])})"
        return _CALLS.get(operation, f"({{0}} {operation} {{1}})").format(
            *map(self.number, operands)
        )

    def whole(self, code: Code) -> str:
        text = self.number(code)
        return f"floor({text} + 0.5)" if re.search(r"[./]|[0-9]e", text) else text


def prism_lines(rules: Rules, ranges: Sequence[tuple[int, int]]) -> Iterator[str]:
    """The model, with the labels "up" and "critical". Critical states absorb, but do not merge."""
    if rules.start != [(1.0, [])]:
        raise UndefinedError("the PRISM language has no initial distribution")
    write = _Writer(rules.variables)
    alive = (
        []
        if rules.critical == 0.0 and isinstance(rules.critical, float)
        else [("not", [rules.critical])]
    )
    yield from ("ctmc", "", "module system")
    for name, (least, most), initial in zip(write.names, ranges, rules.state, strict=True):
        yield f"  {name} : [{least}..{max(most, least + 1)}] init {int(initial)};"
    for when, rate, branches, _ in rules.steps:
        for probability, changes in branches:
            is_sure = isinstance(probability, float) and probability == 1
            whole: Code = rate if is_sure else ("*", [rate, probability])
            is_positive = all(
                isinstance(factor, float) and factor > 0 for factor in (rate, probability)
            )
            guard = write.truth(
                ("and", [*alive, when, *([] if is_positive else [("<", [0.0, whole])])])
            )
            updates = " & ".join(
                f"({write.names[v]}' = {write.whole(value)})" for v, value in changes
            )
            yield f"  [] {guard} -> {write.number(whole)} : {updates or 'true'};"
    yield from ("endmodule", "")
    yield f'label "up" = {write.truth(("and", [*alive, rules.up]))};'
    yield f'label "critical" = {write.truth(rules.critical)};'
    for number, (name, earning) in enumerate(
        zip(_identifiers("", rules.rewards), rules.earnings, strict=True)
    ):
        yield f'rewards "{name}"'
        yield f"  {write.truth(('and', [*alive, 1.0]))} : {write.number(earning)};"
        # What an event earns each time is earned at its rate.
        for when, rate, _, earned in rules.steps:
            for amount in (amount for reward, amount in earned if reward == number):
                guard = write.truth(("and", [*alive, when]))
                yield f"  {guard} : {write.number(('*', [rate, amount]))};"
        yield "endrewards"
