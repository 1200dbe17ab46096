"""The parts of an output that are in series: it has failed if any of them has."""

from collections.abc import Iterator
from typing import NamedTuple

from logiprob.logic.boolean import Expression, reference
from logiprob.logic.structure import Structure


class Part(NamedTuple):
    """Some logic, and the value that it has while the part works."""

    logic: Expression
    success: bool

    def bare(self) -> "Part":
        """The same without a negation in front."""
        logic, success = self
        while logic.operator == "not":
            logic, success = logic.operands[0], not success
        return Part(logic, success)

    def spelled_out(self, data: Structure) -> "Part":
        """The same with the logic of an equation in place of its name."""
        part, seen = self.bare(), set[str]()
        while (name := part.logic.name) in data.equations and name not in seen:
            if name in data.dynamic:
                break
            seen.add(name)
            part = Part(data.equations[name].expression, part.success).bare()
        return part

    @property
    def is_series(self) -> bool:
        return self.logic.operator == ("and" if self.success else "or")

    def operands(self) -> list["Part"]:
        return [Part(operand, self.success).bare() for operand in self.logic.operands]


def in_series(part: Part, data: Structure | None = None) -> Iterator[Part]:
    """Its parts, each once. With `data`, named ones are taken apart too."""
    pending, seen = [part], set[object]()
    while pending:
        own = pending.pop().spelled_out(data) if data else pending.pop().bare()
        if (key := (own.logic.name or id(own.logic), own.success)) not in seen:
            seen.add(key)
            if own.is_series:
                pending += reversed(own.operands())
            else:
                yield own


def subsystems(data: Structure, name: str, success: bool, most: int) -> list[Part]:
    """Those that an output's own logic puts in series; if they are too many, the output as one."""
    whole = Part(reference(data.aliases.get(name, name)), success)
    parts = list(in_series(whole.spelled_out(data)))
    return parts if 1 < len(parts) <= most else [whole]
