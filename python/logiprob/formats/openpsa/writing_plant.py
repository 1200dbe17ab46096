"""Initiating events, totals and an alignment, in an Open-PSA file."""

from collections.abc import Iterator

from logiprob.errors import Problem
from logiprob.formats.openpsa.writer import Identifiers, Writer, definition, described, renamed
from logiprob.formats.openpsa.writing_numbers import tag
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import TRUE, Expression, stripped, substituted
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure


def _constant(truth: bool) -> str:
    return f'<constant value="{str(truth).lower()}"/>'


class PlantWriter(Writer):
    """Each initiating event gets a tree of one fork, with a path for each of its sequences."""

    def __init__(self, structure: Structure, notes: list[Problem]) -> None:
        structure, self._houses = structure.copy(), dict[str, bool]()
        # As elements, the house events that phases set are not simplified away.
        for name in dict.fromkeys(n for phase in structure.phases.values() for n in phase.houses):
            logic, is_negated = stripped((own := structure.equations.pop(name)).expression)
            self._houses[name] = (logic.operator == TRUE.operator) != is_negated
            structure.elements[name] = ElementData(None, {}, own.label, own.place)
        for name, own in structure.equations.items() if self._houses else ():
            structure.equations[name] = own._replace(
                expression=substituted(own.expression, self._turned)
            )
        self._phases, structure.phases = structure.phases, {}
        super().__init__(Prepared(structure), notes)
        self._starts = Identifiers(list(structure.starts.values()))
        self._ends = Identifiers(list(structure.outputs))

    def _turned(self, event: Expression) -> Expression:
        return ~event if event.name in self._houses else event

    def _failure(self, element: str) -> str:
        if element in self._houses:
            return f'<house-event name="{self._events.of(element)}"/>'
        return super()._failure(element)

    def _data(self) -> Iterator[str]:
        elements = self._structure.elements
        for name, truth in self._houses.items():
            own, label = self._events.of(name), elements.pop(name).label
            yield definition(
                "house-event", own, described(label, renamed(own, name)), _constant(truth)
            )
        yield from super()._data()

    def _plant(self) -> Iterator[str]:
        structure, sequences = self._structure, dict[str, list[str]]()
        for name in structure.outputs if structure.starts else ():
            # One that no route reaches is false, and may stand in any tree.
            start = structure.starts.get(name) or next(iter(structure.starts.values()))
            sequences.setdefault(start, []).append(name)
        for start, names in sequences.items():
            yield from self._event_tree(start, names)
        yield from self._consequences()
        if self._phases:
            yield from self._alignment()
        if structure.frequencies or structure.totals:
            self._note("SCRAM 0.16 reads neither frequencies of initiating events nor consequences")

    def _event_tree(self, start: str, names: list[str]) -> Iterator[str]:
        structure, own, body = self._structure, self._starts.of(start), ""
        if (frequency := structure.frequencies.get(start)) and frequency.quantity:
            rate = self._parameters.fresh(f"{start}-frequency")
            number = self._numbers.expression(frequency.quantity)
            yield f'  <define-parameter name="{rate}" unit="hours-1">{number}</define-parameter>'
            body = f'<parameter name="{rate}"/>'
        if start in structure.triggers:
            self._note(f"{start} is written as 1 per year, and its gate as part of its sequences")
        yield (
            f'  <define-initiating-event name="{own}" event-tree="{own}">'
            f"{described(None, renamed(own, start))}{body}</define-initiating-event>"
        )
        yield f'  <define-event-tree name="{own}">'
        yield '    <define-functional-event name="outcome"/>'
        for name in names:
            end = self._ends.of(name)
            yield definition(
                "sequence", end, described(structure.output_label(name), renamed(end, name)), ""
            )
        yield '    <initial-state><fork functional-event="outcome">'
        for name in names:
            end, gate = self._ends.of(name), f'<gate name="{self._tops[name]}"/>'
            body = f'{tag("collect-formula", gate)}<sequence name="{end}"/>'
            yield f'      <path state="{end}">{body}</path>'
        yield "    </fork></initial-state>"
        yield "  </define-event-tree>"

    def _consequences(self) -> Iterator[str]:
        structure, parts = self._structure, dict[str, str]()
        names = Identifiers(list(structure.totals))

        def end_of(sequence: str) -> str:
            start, end = self._starts.of(structure.starts[sequence]), self._ends.of(sequence)
            return f'<initiating-event name="{start}"/><sequence name="{end}"/>'

        for name, (members, label, _) in structure.totals.items():
            about = described(label, renamed(names.of(name), name))
            if not members[1:]:
                yield definition("consequence", names.of(name), about, end_of(members[0]))
                continue
            for member in (member for member in members if member not in parts):
                parts[member] = own = names.fresh(f"end-{member}")
                yield definition(
                    "consequence", own, described(None, {"part": "true"}), end_of(member)
                )
            listed = "".join(f'<consequence name="{parts[member]}"/>' for member in members)
            yield definition("consequence-group", names.of(name), about, listed)

    def _alignment(self) -> Iterator[str]:
        names = Identifiers(list(self._phases))
        yield '  <define-alignment name="alignment">'
        for name, phase in self._phases.items():
            own = names.of(name)
            yield f'    <define-phase name="{own}" time-fraction="{phase.fraction!r}">'
            yield from filter(None, [described(phase.label, renamed(own, name))])
            for house, truth in phase.houses.items():
                if house not in self._structure.states:
                    event, value = self._events.of(house), _constant(truth)
                    yield f'      <set-house-event name="{event}">{value}</set-house-event>'
            for parameter, quantity in phase.parameters.items():
                value, number = self._parameters.of(parameter), self._numbers.expression(quantity)
                yield f'      <set-parameter name="{value}">{number}</set-parameter>'
            yield "    </define-phase>"
        yield "  </define-alignment>"
