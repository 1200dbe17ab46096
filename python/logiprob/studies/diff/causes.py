"""What each change does by itself: the old version with just that change, less the old version."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence

from logiprob import _core
from logiprob.budget import Budget, check_time
from logiprob.errors import ModelError
from logiprob.indices import TABLE
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure, Total
from logiprob.studies.diff.changes import Changes, Edit
from logiprob.studies.diff.results import Solver, growth

_STEPS_FOR_LOGIC = 1 << 26
"""What the diagrams of all single changes may take, before those are made together."""
_STEPS_OF_A_START = 1 << 12
_WORK_FOR_NUMBERS = 2e10
"""The same for evaluations, in nodes or in products of an elimination."""


def touches(edit: Edit, names: set[str]) -> bool:
    return edit.touched is None or not names.isdisjoint(edit.touched)


def _joined(title: str, edits: Sequence[Edit]) -> Edit:
    each = [edit.touched for edit in edits]
    touched = None if None in each else set[str]().union(*filter(None, each))
    parts = [part for edit in edits for part in edit.parts]
    return Edit(title, parts, touched, any(edit.reshapes for edit in edits))


class Causes:
    """`effects` has, for each output and each edit that can matter to it, the change in each index.

    That is None until `find` has got to it, and where the edit cannot be made alone.
    """

    def __init__(
        self,
        changes: Changes,
        solvers: Sequence[Solver],
        values: Mapping[str, Sequence[Mapping[str, float]]],
        keys: Mapping[str, Sequence[str]],
        singly: bool,
    ) -> None:
        """`solvers`, and the `values` of each output, are those of the old and the new version.

        `keys` are the indices to trace of each output. Unless `singly`, costly edits are joined.
        """
        self._changes, self._old, self._values, self._keys = changes, solvers[0], values, keys
        self._new = solvers[1]
        self._under = {name: [own.names_under(name) for own in solvers] for name in keys}
        old = self._old.prepared
        self._switches = {old.names[variable] for variable in old.laws.switches}
        self.edits = sorted(changes.edits, key=self._needs_diagram)
        self.is_joined = False
        if not singly:
            self._join(False, _WORK_FOR_NUMBERS, "of numbers")
            self._join(True, _STEPS_FOR_LOGIC, "that need new diagrams")
        self.effects: dict[str, dict[str, dict[str, float] | None]] = {
            name: {edit.title: None for edit in self.edits if touches(edit, old | new)}
            for name, (old, new) in self._under.items()
        }

    def _needs_diagram(self, edit: Edit) -> bool:
        return edit.reshapes or not self._switches.isdisjoint(edit.touched or ())

    def _costs(self, needs_diagram: bool) -> Iterator[tuple[str, float]]:
        for name in self._keys:
            for solved in (own.numeric for own in self._old.systems(name)):
                work = solved.work if isinstance(solved, _core.Composite) else solved.nodes
                yield name, solved.stats()["steps"] + _STEPS_OF_A_START if needs_diagram else work

    def _join(self, needs_diagram: bool, allowed: float, words: str) -> None:
        own = [edit for edit in self.edits if self._needs_diagram(edit) == needs_diagram]
        costs = self._costs(needs_diagram)
        cost = sum(c for name, c in costs for edit in own if touches(edit, self._under[name][0]))
        if len(own) > 2 and cost > allowed:
            self.edits = [edit for edit in self.edits if self._needs_diagram(edit) != needs_diagram]
            self.edits.append(_joined(f"the {len(own):,} changes {words}", own))
            self.is_joined = True

    def _edited(self, edit: Edit) -> Structure:
        old, new = self._changes.versions
        data = (old.data if edit.reshapes else old.stated).copy()
        data.parameters = new.data.parameters | data.parameters
        # Each total holds just its own sequences, so that an edit of one leaves the others alone.
        data.totals = {name: Total(tuple(own)) for name, own in self._old.prepared.totals.items()}
        data.language = data.language or new.data.language
        # These could only add faults of their own.
        data.requirements, data.situations, data.limits, data.plans, data.slots = [], {}, {}, {}, {}
        if edit.reshapes:
            data.elements = data.elements | new.data.elements | data.elements
            data.equations = data.equations | new.data.equations | data.equations
            known = {*old.data.elements, *data.starts.values()}
            added = {name: own for name, own in new.data.frequencies.items() if name not in known}
            data.frequencies = added | data.frequencies
            data.allows_cycles |= new.data.allows_cycles
        for table, name in edit.parts:
            if table == "totals":
                # A sequence that is new cannot be added alone.
                data.totals[name] = Total(tuple(self._new.prepared.totals[name]))
            elif not name:
                setattr(data, table, getattr(new.data, table))
            elif name in getattr(new.data, table):
                getattr(data, table)[name] = getattr(new.data, table)[name]
            else:
                getattr(data, table).pop(name, None)
        return data

    def find(self, budget: Budget) -> None:
        """Raises BudgetError, and keeps what it has found by then."""
        for edit in self.edits:
            # Some cannot be made alone: they would close a cycle, say.
            with contextlib.suppress(ModelError):
                self._trace(edit, budget)

    def _trace(self, edit: Edit, budget: Budget) -> None:
        solver = None
        for name in [name for name, own in self.effects.items() if edit.title in own]:
            (old, values), keys = self._values[name], self._keys[name]
            if not touches(edit, self._under[name][0]) and len(self.effects[name]) > 1:
                values = old
            elif len(self.effects[name]) > 1:
                check_time(budget, f"tracing the effect of {edit.title}")
                if not solver:
                    like = None if edit.reshapes else self._old
                    prepared = Prepared(self._edited(edit), like.prepared if like else None)
                    solver = Solver(prepared.check(), budget, like)
                both = {own for key in keys for own in (key, TABLE[key].opposite or key)}
                value = solver.calculation(name).value
                values = {key: own for key in both if (own := value(key)) is not None}
            if all(key in values for key in keys):
                self.effects[name][edit.title] = {key: growth(key, old, values) for key in keys}
