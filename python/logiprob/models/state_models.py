"""The state models that users build or load, and compile."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from logiprob.budget import CHECK_SECONDS, Budget
from logiprob.definitions import Definitions
from logiprob.diagrams.review import Review
from logiprob.errors import (
    BudgetError,
    LogiprobError,
    ModelError,
    Problem,
    grouped,
    in_file_order,
    whole_number,
)
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Parameter
from logiprob.markov.graph import MAX_STATES, Graph, PreparedStates
from logiprob.markov.solver import Solver, prepare_states
from logiprob.markov.states import (
    AutomatonData,
    ByState,
    ChainData,
    Outcome,
    Rule,
    Stated,
    Transition,
    parse_assignments,
    parse_condition,
    parse_formula,
)
from logiprob.markov.system import StateSystem
from logiprob.models.model import Model, holding
from logiprob.tables.sheet import notebook_html

_Data = TypeVar("_Data", AutomatonData, ChainData)


class StateModel(Model[_Data, PreparedStates]):
    """An `Automaton` or a `MarkovChain`. Its one output is called "system"."""

    outputs = ("system",)

    def _evaluate(self, data: _Data) -> PreparedStates:
        return prepare_states(data)

    def compile(
        self, name: str | None = None, *, budget: Budget | None = None, max_states: int = MAX_STATES
    ) -> StateSystem:
        """Builds its graph. More than `max_states` states raise BudgetError."""
        self._prepare().output(name)
        most = whole_number(max_states, "max_states")
        return StateSystem(Solver(self._prepare(), budget or Budget(), most))

    def _repr_html_(self) -> str | None:

        try:
            picture = self.compile(budget=Budget(2), max_states=100_000).draw().svg()
        except LogiprobError:
            return None
        return notebook_html(repr(self), picture)

    def check(self, *, budget: Budget | None = None) -> Review:
        """All its errors, and warnings of rules that never fire and of dead ends."""
        try:
            graph: Graph = self._prepare().check().build(budget or Budget(CHECK_SECONDS))
            return Review((), in_file_order([*self.warnings, *grouped(graph.warnings)]))
        except ModelError as error:
            return Review(error.problems)
        except BudgetError as error:
            return Review((), (Problem(f"not all states were checked: {error}", self._data.file),))


def _condition(text: str | None) -> Stated | None:
    return None if text is None else Stated(parse_condition(text))


def _outcomes(outcomes: Iterable[tuple[Number, str]]) -> tuple[Outcome, ...]:
    return tuple(
        Outcome(parse_formula(p), parse_assignments(assignments)) for p, assignments in outcomes
    )


class Automaton(StateModel[AutomatonData]):
    """Integer variables, and rules that say when and how events change them.

    The states where `critical` holds are one absorbing failure. `up` marks the working states of a
    repairable system.
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        time: Number | None = None,
        critical: str | None = None,
        up: str | None = None,
    ) -> None:
        super().__init__(AutomatonData(), name, time)
        self._data.critical, self._data.up = _condition(critical), _condition(up)

    def __repr__(self) -> str:
        name, data = f" {self.name!r}" if self.name else "", self._data
        return f"<Automaton{name}: {len(data.variables)} variables, {len(data.rules)} rules>"

    def variable(self, name: str, initial: Number) -> None:
        """Adds a variable of the state."""
        self._edit().add_variable(name, Parameter(Quantity(initial)))

    def initial(self, outcomes: Iterable[tuple[Number, str]]) -> None:
        """An initial distribution: each probability, and its assignments to the initial values."""
        self._edit().start = _outcomes(outcomes)

    def rule(
        self,
        event: str = "",
        *,
        rate: Number,
        when: str = "true",
        set: str | None = None,
        outcomes: Iterable[tuple[Number, str]] | None = None,
        erlang: Number | None = None,
        rewards: Mapping[str, Number] | None = None,
    ) -> None:
        """Adds an event, with assignments `set` or with `outcomes` of probability and assignments.

        With `erlang`, its delay has that many phases. `rewards` are earned each time it happens.
        """
        alternatives = _outcomes(outcomes or ())
        if (set is None) != bool(alternatives):
            raise ModelError("a rule needs either set or outcomes")
        self._edit().rules.append(
            Rule(
                event,
                parse_condition(when),
                parse_formula(rate),
                alternatives or (Outcome(None, parse_assignments(set or "")),),
                None if erlang is None else parse_formula(erlang),
                {name: parse_formula(earned) for name, earned in (rewards or {}).items()},
            )
        )

    def reward(self, name: str, per_hour: Number) -> None:
        """Adds a reward that is earned over time, as a formula of the state."""
        self._edit().rewards[name] = Stated(parse_formula(per_hour))


def _by_state(states: str | Iterable[str] | Mapping[str, Number]) -> ByState:
    if isinstance(states, Mapping):
        return ByState({name: Quantity(number) for name, number in states.items()})
    return ByState(dict.fromkeys([states] if isinstance(states, str) else states, Quantity(1)))


class MarkovChain(StateModel[ChainData]):
    """Named states and the rates between them. `initial` is a state, or probabilities of states."""

    def __init__(
        self,
        name: str | None = None,
        *,
        time: Number | None = None,
        initial: str | Mapping[str, Number] | None = None,
        up: str | Iterable[str] | None = None,
    ) -> None:
        super().__init__(ChainData(), name, time)
        self._data.initial = None if initial is None else _by_state(initial)
        self._data.up = None if up is None else _by_state(up if isinstance(up, str) else list(up))

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<MarkovChain{name}: {len(self._data.transitions)} transitions>"

    def transition(
        self,
        source: str,
        target: str,
        rate: Number,
        *,
        event: str = "",
        rewards: Mapping[str, Number] | None = None,
    ) -> None:
        """Adds a transition, which also defines its states. `rewards` are earned each time."""
        self._edit().transitions.append(
            Transition(source, target, Quantity(rate), event, _by_state(rewards or {}).numbers)
        )

    def reward(self, name: str, per_hour: Mapping[str, Number]) -> None:
        """Adds a reward that is earned over time in some states."""
        self._edit().rewards[name] = _by_state(per_hour)


def state_model(data: Definitions) -> Any:
    """The `Automaton` or the `MarkovChain` around some data."""
    kind: Any = Automaton if isinstance(data, AutomatonData) else MarkovChain
    return holding(kind, data)
