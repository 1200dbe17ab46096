"""The part of a scheme with which users build event trees."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from logiprob.errors import ModelError, Problem, concerning, quoted
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Parameter
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import Expression, reference
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Equation, Structure, Total
from logiprob.models.model import Model
from logiprob.text import Names, name_list

if TYPE_CHECKING:
    from logiprob.logic.event_trees import Route, Row


def _row(stated: str | Mapping[str, Any]) -> "Row":
    from logiprob.logic.event_trees import parse_row

    keys = dict(stated) if isinstance(stated, Mapping) else {"path": stated}
    if not isinstance(path := keys.pop("path", None), str):
        raise ModelError('it needs a path, such as "ok fails -"')
    row, more = parse_row(path), name_list(keys.pop("consequence", None))
    if unknown := keys.keys() - {"transfer", "label"}:
        known = "path, consequence, transfer and label"
        raise ModelError(f"unknown key {quoted(min(unknown))}; the keys are {known}")
    return row._replace(consequences=(*row.consequences, *more), **keys)


class WithEventTrees(Model[Structure, Prepared]):
    """Initiating events, the sequences that follow them, and totals of those."""

    def __init__(self, name: str | None, time: Number | None) -> None:
        super().__init__(Structure(), name, time)
        self._routes: dict[str, list[Route]] = {}
        self._unstarted: list[str] = []
        """The trees that have no initiating event, and that no transfer has reached yet."""

    @abstractmethod
    def _logic(self, logic: Expression | str | bool) -> Expression: ...

    @abstractmethod
    def _law(self, subject: str, keys: Mapping[str, Any]) -> ElementData: ...

    def _snapshot(self) -> Structure:
        structure = self._data.copy()
        if structure.initiators:
            from logiprob.logic.event_trees import settle_initiators

            settle_initiators(structure)
        for name in self._unstarted:
            cause = "nothing starts it: give it initiators, or a transfer to it"
            structure.warnings.append(Problem(f"event tree {name}: {cause}"))
        return structure

    def initiator(
        self, name: str, frequency: Number | None = None, *, label: str | None = None
    ) -> Expression:
        """Adds an initiating event. A frequency with no unit is per year."""
        from logiprob.logic.event_trees import add_initiator

        with concerning(f"initiating event {name}"):
            stated = None if frequency is None else Parameter(Quantity(frequency))
        add_initiator(self._edit(), name, stated, label)
        return reference(name)

    def event_tree(
        self,
        name: str,
        functions: Iterable[Expression | str] | Mapping[str, Any],
        sequences: Mapping[str, str | Mapping[str, Any]],
        *,
        initiators: Names = None,
    ) -> None:
        """Adds the output INITIATOR.SEQUENCE for each row, such as "ok fails - -> damage".

        A function is a gate or an element; in a dict, it may also be a probability of failure, or
        the keys of an element. The initiator is by default the one of the tree's name. All that the
        tree names must be defined before it, also a tree that it transfers to.
        """
        from logiprob.logic.event_trees import EventTree, add_routes

        if name in self._routes:
            raise ModelError(f"event tree {quoted(name)} is defined twice")
        changed, rows = self._data.copy(), dict[str, "Row"]()
        for own, stated in sequences.items():
            with concerning(f"sequence {own} of {name}"):
                rows[own] = _row(stated)
        tree = EventTree(name, self._functions(name, functions, changed), rows)
        changed.warnings += tree.check()
        routes, own_start = tree.routes(self._routes), [name] if name in changed.initiators else []
        add_routes(changed, routes, starts := name_list(initiators) or own_start)
        reached = {row.transfer for row in rows.values()}
        self._unstarted = [own for own in self._unstarted if own not in reached]
        self._unstarted += [] if starts else [name]
        self._data, self._routes[name] = changed, routes
        self._edit()

    def _functions(
        self, tree: str, stated: Iterable[Expression | str] | Mapping[str, Any], data: Structure
    ) -> dict[str, Expression]:
        from logiprob.logic.event_trees import failure_of

        found = {}
        for name, own in stated.items() if isinstance(stated, Mapping) else enumerate(stated):
            if isinstance(own, Expression) and not own.name:
                raise ModelError(f"a function of {tree} is a name: make a gate of {quoted(own)}")
            if not isinstance(own, Expression | str):
                keys = own if isinstance(own, Mapping) else {"q": own}
                data.add_element(own := f"{tree}.{name}", self._law(f"function {name}", keys))
            gate = own if isinstance(own, str) else own.name
            with concerning(f"event tree {tree}"):
                if (name := name if isinstance(name, str) else gate) in found:
                    raise ModelError(f"{quoted(name)} is given twice")
                found[name] = failure_of(data, gate)
        return found

    def sequence(
        self,
        name: str,
        logic: Expression | str | bool,
        *,
        initiator: str | None = None,
        label: str | None = None,
    ) -> None:
        """Adds one sequence by its logic, which takes its initiating event as given."""
        from logiprob.logic.event_trees import add_sequence

        add_sequence(self._edit(), name, Equation(self._logic(logic), "hazard", label), initiator)

    def total(self, name: str, members: Names = None, *, label: str | None = None) -> None:
        """Adds sequences, totals or patterns of their names to a sum of frequencies."""
        from logiprob.logic.event_trees import add_to_total

        if not (members or name in self._data.totals):
            raise ModelError(f"total {name} needs members, or sequences that lead to it")
        add_to_total(self._edit(), name, Total(tuple(name_list(members)), label))
