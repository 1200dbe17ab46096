"""Equations as a layered fault tree, in the subset of Open-PSA that SCRAM takes.

Negations are pushed down to the elements, so a monotone scheme gives a coherent tree. A cycle is
unrolled: each round reads the one before, and the first reads false.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from logiprob.errors import ModelError
from logiprob.expressions.values import Values
from logiprob.formats.openpsa.writing_numbers import tag
from logiprob.logic.boolean import Expression, flattened, least_true, stripped
from logiprob.logic.cycles import MAX_GATES, TOO_MANY_GATES, turns
from logiprob.logic.structure import Structure


class Gate(NamedTuple):
    """`equation` is the one whose name and label it takes, if any."""

    name: str
    formula: str
    equation: str | None = None


class _Where(NamedTuple):
    """In which equation a part stands, and in which round of its cycle."""

    owner: str
    round: int


class Gates:
    """`fresh` makes a new identifier like a text, and `failure` refers to that of an element."""

    def __init__(
        self,
        structure: Structure,
        values: Values,
        fresh: Callable[[str], str],
        failure: Callable[[str], str],
    ) -> None:
        self._equations, self._values = structure.equations, values
        self._fresh, self._failure = fresh, failure
        self._names: dict[object, str] = {}
        self._waiting: deque[tuple[str, Expression, bool, _Where, str | None]] = deque()
        self._made: list[Gate] = []
        self.houses: dict[bool, str] = {}
        self._turns = turns(structure, (structure.aliases.get(n, n) for n in structure.outputs))
        self.unrolled = [name for name, turn in self._turns.items() if turn.rounds > 1]

    def add_top(self, name: str, output: str, is_negated: bool) -> None:
        """Adds a gate that no other reads, for an equation or an element."""
        if output in self._equations:
            where = _Where(output, self._turns[output].rounds)
            self._waiting.append(
                (name, self._equations[output].expression, is_negated, where, output)
            )
        else:
            self._made.append(Gate(name, self._element(output, is_negated)))

    def all(self) -> Iterator[Gate]:
        """Those gates, and all that they read."""
        while self._waiting or self._made:
            yield from self._made
            self._made = []
            if len(self._names) > MAX_GATES:
                raise ModelError(TOO_MANY_GATES)
            if self._waiting:
                name, part, is_negated, where, equation = self._waiting.popleft()
                yield Gate(name, self._formula(*stripped(part, is_negated), where), equation)

    def _constant(self, value: bool) -> str:
        if value not in self.houses:
            self.houses[value] = self._fresh("always" if value else "never")
        return f'<house-event name="{self.houses[value]}"/>'

    def _element(self, name: str, is_negated: bool) -> str:
        return self._failure(name) if is_negated else tag("not", self._failure(name))

    def _reference(self, part: Expression, is_negated: bool, where: _Where) -> str:
        part, is_negated = stripped(part, is_negated)
        equation = part.name or None
        if equation and equation not in self._equations:
            return self._element(equation, is_negated)
        if equation:
            where = self._entered(equation, where)
            if not where.round:
                return self._constant(is_negated)
            part = self._equations[equation].expression
            equation = equation if where.round == self._turns[equation].rounds else None
        elif not part.operands and not part.threshold:
            return self._constant((part.operator == "and") != is_negated)
        if (key := (id(part), is_negated, where)) not in self._names:
            like = equation or f"{where.owner}-{len(self._names)}"
            name = self._fresh(f"not-{like}" if equation and is_negated else like)
            self._names[key] = name
            self._waiting.append((name, part, is_negated, where, equation))
        return f'<gate name="{self._names[key]}"/>'

    def _entered(self, equation: str, where: _Where) -> _Where:
        reader = self._turns[where.owner]
        return _Where(equation, self._turns[equation].round_read_by(reader, where.round))

    def _voter(self, part: Expression, is_negated: bool, where: _Where) -> str:
        """Past all that only gives it another name, so that a repeated one shows."""
        while True:
            part, is_negated = stripped(part, is_negated)
            if part.name in self._equations and (inner := self._entered(part.name, where)).round:
                body = self._equations[part.name].expression
                if not _is_alias(*stripped(body)):
                    break
                part, where = body, inner
            elif not part.name and _is_alias(part, is_negated):
                part, is_negated = flattened(part, is_negated)[1][0]
            else:
                break
        return self._reference(part, is_negated, where)

    def _named(self, formula: str, where: _Where) -> str:
        name = self._names[len(self._names)] = self._fresh(f"{where.owner}-{len(self._names)}")
        self._made.append(Gate(name, formula))
        return f'<gate name="{name}"/>'

    def _formula(self, part: Expression, is_negated: bool, where: _Where) -> str:
        if part.name:
            return self._reference(part, is_negated, where)
        if part.operator in ("and", "or"):
            operator, operands = flattened(part, is_negated)
            references = [self._reference(*operand, where) for operand in operands]
            return self._vote(len(references) if operator == "and" else 1, references, where)
        if part.operator == "xor":
            whole = self._reference(part.operands[0], is_negated, where)
            for operand in part.operands[1:]:
                first = self._named(whole, where) if whole.startswith("<xor") else whole
                second = self._reference(operand, False, where)
                whole = self._constant(False) if first == second else tag("xor", first, second)
            return whole
        references = [self._voter(operand, is_negated, where) for operand in part.operands]
        least = least_true(part, self._values)
        return self._vote(len(references) + 1 - least if is_negated else least, references, where)

    def _weighed(self, least: int, references: list[str], where: _Where) -> str:
        """A vote with repeated arguments, which SCRAM refuses, or gets wrong under other names."""
        counts = Counter(references)
        repeated, single = (
            [each for each in counts if (counts[each] > 1) == way] for way in (True, False)
        )
        needs = [{least}]
        for each in repeated:
            needs.append(needs[-1] | {max(k - counts[each], 0) for k in needs[-1]})
        votes = {k: self._vote(k, single, where) for k in sorted(needs.pop())}
        for each in reversed(repeated):
            gates = {k: self._named(formula, where) for k, formula in votes.items()}
            votes = {
                k: tag("or", tag("and", each, gates[max(k - counts[each], 0)]), gates[k])
                for k in sorted(needs.pop())
            }
        return votes[least]

    def _vote(self, least: int, references: list[str], where: _Where) -> str:
        if not 0 < least <= len(references):
            return self._constant(least <= 0)
        if 1 < least < len(references):
            if len(set(references)) < len(references):
                return self._weighed(least, references, where)
            return f'<atleast min="{least}">{"".join(references)}</atleast>'
        distinct = list(dict.fromkeys(references))
        return tag("or" if least == 1 else "and", *distinct) if distinct[1:] else distinct[0]


def _is_alias(part: Expression, is_negated: bool) -> bool:
    return bool(part.name) or (
        part.operator in ("and", "or") and len(flattened(part, is_negated)[1]) == 1
    )
