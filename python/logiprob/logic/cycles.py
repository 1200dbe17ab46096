"""Cycles, unrolled for the formats that have none: each round reads the one before."""

from collections.abc import Iterable
from typing import NamedTuple

from logiprob import _core
from logiprob.errors import ModelError
from logiprob.logic.boolean import FALSE, Expression, names_in, reference, substituted
from logiprob.logic.structure import Equation, Structure
from logiprob.text import unused

MAX_GATES = 1_000_000
TOO_MANY_GATES = f"with its cycles unrolled it has more than {MAX_GATES:,} gates"


class Turn(NamedTuple):
    """An equation's cycle, its place there, and how many rounds reach the least solution."""

    cycle: int
    place: int
    rounds: int

    def round_read_by(self, reader: "Turn", own_round: int) -> int:
        """The round of it that another equation reads in one of its own. Round 0 is false."""
        if self.cycle != reader.cycle:
            return self.rounds
        return own_round - (self.place >= reader.place)


def turns(structure: Structure, tops: Iterable[str]) -> dict[str, Turn]:
    """That of each equation under some tops, after those that it reads from other cycles."""
    names = list(structure.equations)
    numbers = {name: number for number, name in enumerate(names)}

    def numbered(read: Iterable[str]) -> list[int]:
        return [numbers[name] for name in read if name in numbers]

    reads = [numbered(names_in(each.expression)) for each in structure.equations.values()]
    found: dict[str, Turn] = {}
    for cycle, members in enumerate(_core.components(reads, numbered(tops))):
        places = {member: place for place, member in enumerate(members)}
        early = {n for own in members for n in reads[own] if places.get(n, -1) >= places[own]}
        found |= {names[own]: Turn(cycle, places[own], len(early) + 1) for own in members}
    return found


def unrolled(structure: Structure) -> Structure:
    """A copy with no cycles. The last round of each equation keeps its name."""
    outputs = [structure.aliases.get(name, name) for name in structure.outputs]
    found = turns(structure, [*outputs, *structure.equations])
    if sum(turn.rounds for turn in found.values()) > max(MAX_GATES, len(found)):
        raise ModelError(TOO_MANY_GATES)
    changed = {
        n for slot in structure.slots.values() for own in slot.values() for n in own.equations
    }
    if cyclic := [name for name in changed if name in found and found[name].rounds > 1]:
        raise ModelError(f"an option replaces {min(cyclic)}, whose cycle cannot then be unrolled")
    names = {
        (name, own): unused(f"{name}.{own}", structure.elements, structure.equations, sign="-")
        for name, turn in found.items()
        for own in range(1, turn.rounds)
    }

    def in_round(name: str, own: int) -> Expression:
        def earlier(part: Expression) -> Expression:
            if part.name not in found:
                return part
            read = found[part.name].round_read_by(found[name], own)
            return reference(names.get((part.name, read), part.name)) if read else FALSE

        return substituted(structure.equations[name].expression, earlier)

    copy = structure.copy()
    pending = [(name, turn.rounds) for name, turn in found.items() if turn.rounds > 1]
    rounds = {own: key for key, own in names.items()}
    for name, own in pending:
        first, logic = structure.equations[name], in_round(name, own)
        gate = Equation(logic, first.role, None if (name, own) in names else first.label)
        copy.equations[names.get((name, own), name)] = gate
        pending += [rounds.pop(read) for read in names_in(logic) if read in rounds]
    return copy
