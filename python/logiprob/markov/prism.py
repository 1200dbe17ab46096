"""An automaton in the language of the PRISM and Storm model checkers."""

import functools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from logiprob._core import Formula
from logiprob.errors import UndefinedError
from logiprob.markov.graph import Graph
from logiprob.markov.program import ALWAYS, NEVER, Program, applied

_SIGNS = {
    "eq": "=",
    "ne": "!=",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "all": "&",
    "any": "|",
}
_MODULO = "({0} - max({1}, -{1}) * floor({0} / max({1}, -{1})))"
_FORMS = {
    **{sign: f"({{0}} {sign} {{1}})" for sign in "+-*"},
    "unit": "({0} * {1})",
    # Storm divides two integers as integers.
    "/": "(1.0 * {0} / {1})",
    "negate": "(-{0})",
    "**": "pow(1.0 * {0}, {1})",
    "sqrt": "pow(1.0 * {0}, 0.5)",
    "modulo": _MODULO,
    "rem": f"({{0}} < 0 ? -{_MODULO.replace('{0}', '(-{0})')} : {_MODULO})",
    "floor": "floor({0})",
    "ceil": "ceil({0})",
    "abs": "max({0}, -{0})",
    "exp": f"pow({math.e!r}, {{0}})",
    "ln": f"log({{0}}, {math.e!r})",
    "log10": "log({0}, 10)",
}
_RESERVED = """
A C E F G I P R S U W X Pmax Pmin Rmax Rmin bool ceil clock const ctmc ctmdp double dtmc endinit
endinvariant endmodule endobservables endplayer endrewards endsystem false filter floor formula func
global init int invariant label log ma max mdp min mod module nondeterministic observable
observables of player pomdp popta pow prob probabilistic pta rate rewards round smg stochastic
system true
"""


def _identifiers(prefix: str, names: Sequence[str]) -> list[str]:
    """Distinct names of plain letters, none of which is a word of the language."""
    found: list[str] = []
    for place, name in enumerate(names):
        plain = name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else str(place)
        is_free = prefix or (plain == name and name not in _RESERVED.split())
        found.append(prefix + plain if is_free else f"_{plain}")
    return found


class _Text(NamedTuple):
    """PRISM tells truths from numbers."""

    text: str
    is_truth: bool = False

    @property
    def truth(self) -> str:
        words = {"0": "false", "1": "true"}
        return self.text if self.is_truth else words.get(self.text, f"({self.text} != 0)")

    @property
    def number(self) -> str:
        return f"({self.text} ? 1 : 0)" if self.is_truth else self.text

    @property
    def whole(self) -> str:
        text = self.number
        return f"floor({text} + 0.5)" if re.search(r"[./]|[0-9]e", text) else text


def _operation(name: str, operands: list[_Text]) -> _Text:
    numbers, truths = [each.number for each in operands], [each.truth for each in operands]
    if name in _SIGNS:
        parts = truths if name in ("all", "any") else numbers
        return _Text("(" + f" {_SIGNS[name]} ".join(parts) + ")", is_truth=True)
    if name == "not":
        return _Text(f"(!{truths[0]})", is_truth=True)
    if name == "if":
        return _Text(f"({truths[0]} ? {numbers[1]} : {numbers[2]})")
    if name in ("min", "max"):
        return _Text(functools.reduce(lambda a, b: f"{name}({a}, {b})", numbers))
    if name == "mean":
        return _Text(f"(1.0 * ({' + '.join(numbers)}) / {len(numbers)})")
    if name not in _FORMS:
        raise UndefinedError(f"the PRISM language has no function like {name}")
    return _Text(_FORMS[name].format(*numbers))


def _written(formula: Formula, names: Sequence[str]) -> _Text:
    stack: list[_Text] = []
    for step in formula.steps():
        if isinstance(step, tuple):
            stack[-step[1] :] = [_operation(step[0], stack[-step[1] :])]
        elif isinstance(step, int):
            stack.append(_Text(names[step]))
        else:
            # A part with no value is in a branch that no state takes.
            value = step if math.isfinite(step) else 0.0
            text = str(int(value)) if value.is_integer() and abs(value) < 1e9 else repr(value)
            stack.append(_Text(f"({text})" if value < 0 else text))
    return stack[0]


def prism_lines(program: Program, graph: Graph) -> Iterator[str]:
    """The model, with the labels "up" and "critical". Critical states absorb, but do not merge."""
    if len(program.start) > 1 or program.start[0].updates:
        raise UndefinedError("the PRISM language has no initial distribution")
    names = _identifiers("v_", program.variables)
    write = functools.partial(_written, names=names)
    alive = [] if program.critical is NEVER else [applied("not", program.critical)]

    def while_alive(*conditions: Formula) -> str:
        return write(applied("all", *alive, *conditions)).truth

    yield from ("ctmc", "", "module system")
    for name, (least, most), initial in zip(names, graph.ranges(), program.state, strict=True):
        yield f"  {name} : [{least}..{max(most, least + 1)}] init {int(initial)};"
    guards = []
    for when, rate, branches, _ in program.rules:
        for probability, changes in branches:
            whole = rate if probability is ALWAYS else applied("*", rate, probability)
            is_positive = not whole.varies and whole.value > 0
            guards.append(while_alive(when, *([] if is_positive else [applied("lt", 0, whole)])))
            updates = " & ".join(f"({names[v]}' = {write(new).whole})" for v, new in changes)
            yield f"  [] {guards[-1]} -> {write(whole).number} : {updates or 'true'};"
    if program.rewards and any(
        graph.chain.dead_ends(each)[0] for each in (graph.up, graph.up.others())
    ):
        yield "  // Storm gives no reward to a state that has no transition."
        yield f"  [] !({' | '.join(guards)}) -> 1 : true;"
    yield from ("endmodule", "")
    yield f'label "up" = {while_alive(program.up)};'
    yield f'label "critical" = {write(program.critical).truth};'
    for number, name in enumerate(_identifiers("", program.rewards)):
        yield f'rewards "{name}"'
        yield f"  {while_alive(ALWAYS)} : {write(program.earnings[number]).number};"
        # What an event earns each time is earned at its rate.
        for when, rate, _, earned in program.rules:
            for amount in (amount for reward, amount in earned if reward == number):
                yield f"  {while_alive(when)} : {write(applied('*', rate, amount)).number};"
        yield "endrewards"
