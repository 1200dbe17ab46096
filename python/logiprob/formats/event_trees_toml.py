"""The sections of a scheme file that state initiating events, event trees and totals."""

import graphlib
from collections.abc import Callable, Mapping

from logiprob.errors import ModelError, quoted
from logiprob.formats.toml_tables import Entry, Sections
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import FALSE, Expression
from logiprob.logic.event_trees import (
    EventTree,
    Route,
    Row,
    add_initiator,
    add_routes,
    add_sequence,
    add_to_total,
    failure_of,
    parse_row,
    settle_initiators,
)
from logiprob.logic.structure import Equation, Role, Structure, Total


def _fields(entry: Entry, *keys: str) -> dict[str, Entry]:
    """Those of a table. Any other value stands for the first key alone."""
    return entry.fields(keys) if isinstance(entry.value, dict) else {keys[0]: entry}


def _text(fields: dict[str, Entry], key: str) -> str | None:
    return fields[key].expect(str).strip() if key in fields else None


def _texts(entry: Entry) -> list[str]:
    """One text, or a list of them."""
    items = entry.items() if isinstance(entry.value, list) else [entry]
    return [item.expect(str).strip() for item in items]


def _row(entry: Entry) -> Row:
    fields = _fields(entry, "path", "consequence", "transfer", "label")
    if "path" not in fields:
        raise ModelError('it needs a path, such as "ok fails -"')
    row = parse_row(" ".join(_texts(fields["path"])))
    more = _texts(fields["consequence"]) if "consequence" in fields else []
    texts = _text(fields, "transfer"), _text(fields, "label")
    return Row(row.cells, (*row.consequences, *more), *texts, entry.place)


class EventTreeReader:
    """`event` and `equation` read those as the other sections of the file have them."""

    def __init__(
        self,
        structure: Structure,
        top: Sections,
        event: Callable[[Entry], ElementData],
        equation: Callable[[Entry, Role], Equation],
    ) -> None:
        self._structure, self._top, self._event, self._equation = structure, top, event, equation
        self._tabled: Mapping[str, ElementData] = {}

    def read_logic(self) -> None:
        """The part that is in the file's own terms, whether those of failure or of success."""
        for name, entry in self._top.members("initiators", "initiating event"):
            with entry:
                fields = _fields(entry, "frequency", "label")
                frequency = fields["frequency"].parameter() if "frequency" in fields else None
                add_initiator(self._structure, name, frequency, _text(fields, "label"))
        for name, entry in self._top.members("sequences", "sequence"):
            with entry:
                fields = _fields(entry, "logic", "initiator", "label")
                if "logic" not in fields:
                    raise ModelError("it needs logic")
                logic = self._equation(fields["logic"], "hazard")
                logic = logic._replace(label=_text(fields, "label"))
                add_sequence(self._structure, name, logic, _text(fields, "initiator"))

    def read_tables(self, tabled: Mapping[str, ElementData]) -> None:
        """The rest, once a name means that its element works. `tabled` are defined elsewhere."""
        self._tabled = tabled
        trees, starts = dict[str, EventTree](), dict[str, tuple[Entry, list[str]]]()
        faults = len(self._structure.errors)
        for name, entry in self._top.members("event_trees", "event tree"):
            with entry:
                fields = entry.fields(("initiators", "functions", "sequences"))
                own = [name] if name in self._structure.initiators else []
                listed = _texts(fields["initiators"]) if "initiators" in fields else own
                trees[name], starts[name] = self._tree(name, entry, fields), (entry, listed)
        if len(self._structure.errors) == faults:
            self._add_trees(trees, starts)
        for name, entry in self._top.members("totals", "total"):
            with entry:
                fields = _fields(entry, "members", "label")
                members = _texts(fields["members"]) if "members" in fields else []
                if not (members or name in self._structure.totals or self._structure.errors):
                    raise ModelError("it needs members, or sequences that lead to it")
                total = Total(tuple(members), _text(fields, "label"), entry.place)
                add_to_total(self._structure, name, total)
        settle_initiators(self._structure)

    def _tree(self, name: str, entry: Entry, fields: dict[str, Entry]) -> EventTree:
        if "functions" not in fields or "sequences" not in fields:
            raise ModelError("it needs functions and sequences")
        rows, faults = {}, len(self._structure.errors)
        functions = self._functions(name, fields["functions"])
        for own, row in fields["sequences"].members(f"{entry.subject}: sequence"):
            with row:
                rows[own] = _row(row)
        tree = EventTree(name, functions, rows, entry.place)
        if len(self._structure.errors) == faults:
            self._structure.warnings += tree.check()
        return tree

    def _functions(self, tree: str, section: Entry) -> dict[str, Expression]:
        """They are a list of gates, or a table that gives each a gate or a probability."""
        is_list, found = isinstance(section.value, list), dict[str, Expression]()
        listed = [(own.expect(str).strip(), own) for own in section.items()] if is_list else []
        for name, entry in listed if is_list else section.members(f"event tree {tree}: function"):
            with entry:
                if name in found:
                    raise ModelError(f"{quoted(name)} is given twice")
                found[name] = FALSE
                if isinstance(entry.value, str):
                    own = entry.value.strip().strip("`")
                    if own in self._tabled and own not in self._structure.equations:
                        self._structure.elements.setdefault(own, self._tabled[own])
                else:
                    self._structure.add_element(own := f"{tree}.{name}", self._event(entry))
                found[name] = failure_of(self._structure, own)
        return found

    def _add_trees(
        self, trees: dict[str, EventTree], starts: dict[str, tuple[Entry, list[str]]]
    ) -> None:
        transfers = {
            name: [row.transfer for row in tree.rows.values() if row.transfer in trees]
            for name, tree in trees.items()
        }
        followed = dict[str, list[Route]]()
        try:
            for name in graphlib.TopologicalSorter(transfers).static_order():
                followed[name] = []
                with starts[name][0]:
                    followed[name] = trees[name].routes(followed)
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            starts[cycle[0]][0].report(f"the transfers form a cycle: {' -> '.join(cycle)}")
            return
        reached = {other for others in transfers.values() for other in others}
        for name, (entry, initiators) in starts.items():
            with entry:
                if not (initiators or name in reached):
                    raise ModelError("nothing starts it: give it initiators, or a transfer to it")
                for row in trees[name].rows.values():
                    if own := next((own for own in row.consequences if own in trees), None):
                        cause = f'{quoted(own)} is an event tree: write transfer = "{own}"'
                        raise row.place.error(f"the consequence {cause}")
                add_routes(self._structure, followed[name], initiators)
