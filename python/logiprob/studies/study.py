"""What the results of all studies have in common, and the models at one point of a study."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar, TypeAlias

from logiprob.analysis.budget import Budget
from logiprob.analysis.compiled import Compiled, Diagrams
from logiprob.analysis.indices import Calculation, OnDemand
from logiprob.analysis.prepared import Prepared, Switches
from logiprob.analysis.state_indices import REWARD_MEASURES, STATE_INDICES
from logiprob.analysis.state_system import StateSystem
from logiprob.analysis.tables import Result
from logiprob.errors import ModelError, quoted, suggestion
from logiprob.model.definitions import Definitions
from logiprob.model.requirements import REQUIRABLE
from logiprob.model.structure import Structure
from logiprob.scheme import Scheme
from logiprob.state_models import StateModel
from logiprob.tabular import Sheet
from logiprob.text import escaped

AnyModel: TypeAlias = Scheme | StateModel[Any]
Names: TypeAlias = str | Iterable[str] | None


class Study(Result):
    """A result of several tables. The first is the one that goes to pandas and to CSV."""

    _title: ClassVar[str]
    _inputs: Mapping[str, bytes] = MappingProxyType({})
    """The files behind it, where they are those of several models."""

    def _sheet(self) -> Sheet:
        return self._sheets()[0]

    def _sheets(self) -> list[Sheet]:
        raise NotImplementedError

    def _shown(self) -> list[Sheet]:
        """The tables for a person."""
        return self._sheets()

    def _remarks(self) -> list[str]:
        """What a reader of the tables must know."""
        return []

    def _warnings(self) -> list[str]:
        """The same, where it must be seen even if the tables go to a file or to a program."""
        return []

    def _verdicts(self) -> list[bool]:
        return []

    def _data(self) -> dict[str, Any]:
        """For JSON."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        tables = (f"<p><b>{escaped(each.title)}</b></p>{each.html(20)}" for each in self._shown())
        texts = self._remarks() + self._warnings()
        return "".join([*tables, *(f"<p>{escaped(text)}</p>" for text in texts)])


def listed(names: Names) -> list[str]:
    """None, one name or several, as a list."""
    return [names] if isinstance(names, str) else list(dict.fromkeys(names or ()))


def chosen_outputs(model: AnyModel, names: Names) -> list[str]:
    """These outputs, or all. The model must be sound."""
    if not isinstance(model, Scheme | StateModel):
        raise ModelError(f"expected a model, such as that which load gives, not {quoted(model)}")
    prepared, chosen = model._prepare().check(), listed(names) or list(model.outputs)
    for name in chosen:
        if isinstance(prepared, Prepared):
            prepared.role(name)
        elif name != "system":
            raise ModelError(f'the only output of a state model is "system", not {quoted(name)}')
    return chosen


def checked_index(model: AnyModel, key: str) -> str:
    """An index of this kind of model, or a measure of a reward."""
    known = REQUIRABLE if isinstance(model, Scheme) else STATE_INDICES
    is_reward = key.startswith("rewards.") and key.rpartition(".")[2] in REWARD_MEASURES
    if key not in known and not (is_reward and key.count(".") > 1 and known is STATE_INDICES):
        hint = suggestion(key, known) or f" The indices are {', '.join(known)}."
        raise ModelError(f"{quoted(key)} is not an index.{hint}")
    return key


class Points:
    """One model under changed numbers. What the changes leave alone is built once."""

    def __init__(self, model: AnyModel, names: Sequence[str], budget: Budget) -> None:
        self.model, self.names, self.budget = model, names, budget
        self.base = model._snapshot()
        self._diagrams: dict[str, dict[Switches, Diagrams]] = {}
        self._last: Prepared | None = None
        self._graph: tuple[object, StateSystem] | None = None

    def prepared(self, structure: Structure) -> Prepared:
        """Of a structure that differs from the model's only in its numbers and laws."""
        last, new = self._last, Prepared(structure, self._last).check()
        if last and new.netlist is not last.netlist and new.netlist.gates != last.netlist.gates:
            self._diagrams = {}
        self._last = new
        return new

    def compiled(self, prepared: Prepared, name: str, switches: Switches | None = None) -> Compiled:
        """For the structure that was last prepared."""
        return Compiled(prepared, name, self.budget, self._diagrams.setdefault(name, {}), switches)

    def calculations(self, data: Definitions) -> dict[str, OnDemand]:
        """By output."""
        if isinstance(data, Structure):
            prepared = self.prepared(data)
            return {name: Calculation(self.compiled(prepared, name)) for name in self.names}
        model = self.model._of(data)  # type: ignore[arg-type]
        assert isinstance(model, StateModel)
        numbers = [quantity and quantity.text for quantity, _ in data.parameters.values()]
        if not self._graph or self._graph[0] != numbers:
            self._graph = numbers, model.compile(budget=self.budget)
        return {"system": self._graph[1]._calculation(model._prepare().check().time)}


def checked_count(value: float, what: str, least: int, most: int) -> int:
    """A whole number in a range."""
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise ModelError(
            f"{what} must be a whole number from {least} to {most:,}, not {quoted(value)}"
        )
    return int(value)
