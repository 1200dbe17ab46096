"""Substitutions that rewrite minimal cuts. They define cuts, but no Boolean function."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from logiprob.errors import Problem, listed_names, quoted
from logiprob.expressions.values import Values
from logiprob.logic.boolean import least_true, names_in, parts_of
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Structure, Substitution


class Rule(NamedTuple):
    """As the core takes it. The last vote is the hypothesis, and no target drops the cut."""

    hypothesis: list[tuple[int, list[int]]]
    source: list[int]
    target: list[int] | None


def events_of(substitution: Substitution) -> list[str]:
    """All that it names."""
    target = [] if isinstance(substitution.target, bool) else [substitution.target]
    return [*names_in(substitution.hypothesis), *substitution.source, *target]


class Substitutions:
    """Those of a structure, over its variables. One with no source is already in its logic."""

    def __init__(self, structure: Structure, netlist: Netlist, values: Values) -> None:
        self._structure, self._netlist, self._values = structure, netlist, values
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        """Of the gates that have been asked for."""
        self.rules: dict[str, Rule] = {}
        self.variables: set[int] = set()
        """Those that the rules name, which must never become constants."""
        for name, own in structure.substitutions.items():
            if own.source and not structure.errors:
                self._add(name, own)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._structure.elements)}

    def _add(self, name: str, own: Substitution) -> None:
        grouped = {member for group in self._structure.groups.values() for member in group.members}
        for event in events_of(own):
            subject = f"substitution {name} has a source, so {quoted(event)} cannot be"
            if event in grouped:
                self.errors.append(own.place.problem(f"{subject} in a group"))
                return
            if event in self._structure.fixed:
                hint = f"setting {event}.q to 1 or 0 keeps it in the cuts"
                self.errors.append(own.place.problem(f"{subject} failed or working; {hint}"))
        self.variables.update(self._numbers[event] for event in events_of(own))
        votes, numbers = list[tuple[int, list[int]]](), dict[int, int]()
        for part in parts_of(own.hypothesis):
            if part.name:
                numbers[id(part)] = self._numbers[part.name]
                continue
            least = len(part.operands) if part.operator == "and" else 1
            least = least_true(part, self._values) if part.threshold else least
            numbers[id(part)] = self._netlist.variables + len(votes)
            votes.append((least, [numbers[id(operand)] for operand in part.operands]))
        added = [] if isinstance(own.target, bool) else [self._numbers[own.target]]
        self.rules[name] = Rule(
            votes or [(1, [numbers[id(own.hypothesis)]])],
            [self._numbers[event] for event in own.source],
            None if own.target is False else added,
        )

    def _can_apply(self, rule: Rule, read: Collection[int]) -> bool:
        first, held = self._netlist.variables, list[bool]()
        for least, arguments in rule.hypothesis:
            held.append(
                sum(held[n - first] if n >= first else n in read for n in arguments) >= least
            )
        return held[-1]

    def acting_on(self, names: Iterable[str]) -> dict[str, Rule]:
        """The rules whose hypotheses the events under these outputs can meet."""
        read = set(self._netlist.variables_under(names)) if self.rules else set()
        return {name: rule for name, rule in self.rules.items() if self._can_apply(rule, read)}

    def targets(self, names: Iterable[str]) -> list[int]:
        """The variables that those can add to a cut."""
        return [own for rule in self.acting_on(names).values() for own in rule.target or ()]

    def refuse(self, names: Iterable[str], what: str) -> None:
        """Raises ModelError if a rule acts on one of these outputs, which then has no `what`."""
        for name in names if self.rules else ():
            if acting := list(self.acting_on([name])):
                raise self._structure.substitutions[acting[0]].place.error(
                    f"{name} has no {what}, since a substitution with a source rewrites its cuts "
                    f"({listed_names(acting)}); cuts gives those, and their sums as estimates"
                )

    def note_gate(self, name: str) -> None:
        """Warns if a gate is asked for that the substitutions with no source do not reach."""
        stated = self._structure.substitutions
        logical = [own for own in stated if own not in self.rules]
        if logical and name not in (*self._structure.outputs, *self._structure.totals):
            cause = f"{name} is no top event or sequence, and is taken without the substitutions"
            self.warnings.append(
                stated[logical[0]].place.problem(f"{cause} {listed_names(logical)}")
            )
