"""A model as the core simulates it."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from logiprob import _core
from logiprob.analysis.budget import Budget, Spending
from logiprob.analysis.compiled import thread_count
from logiprob.analysis.prepared import Prepared
from logiprob.analysis.state_graphs import PreparedStates, prepare_states
from logiprob.errors import ModelError, UndefinedError
from logiprob.model.definitions import Definitions
from logiprob.model.distributions import Survival
from logiprob.model.law_keys import checked_amount
from logiprob.model.laws import Curve
from logiprob.model.maintenance import Care
from logiprob.model.parameters import Place
from logiprob.studies.study import AnyModel
from logiprob.studies.workers import Job

_NEVER = ("exponential", [0.0])
_TABLE = 8193

Tally = tuple[list[tuple[list[list[float]], int, int, list[list[int]]]], list[list[list[float]]]]
"""For each output and for each variable, as the core gives them."""


def _duration(curve: Curve) -> tuple[str, Sequence[float]]:
    if not isinstance(curve.external, Survival):
        return curve.name, curve.numbers
    import numpy as np

    (least, most), one = _core.Operation.TABULATED, curve.external.distribution
    hazards = np.exp(np.linspace(least, most, _TABLE))
    below, above = (one.ppf, one.isf) if hasattr(one, "ppf") else (one.icdf, one.iccdf)
    with np.errstate(all="ignore"):
        times = np.where(hazards < 1, below(-np.expm1(-hazards)), above(np.exp(-hazards)))
    return "table", np.fmax.accumulate(np.clip(np.nan_to_num(times), 0, 1e300)).tolist()


def _walked(prepared: PreparedStates) -> list[object]:
    rules = prepared.rules()
    return [rules.state, rules.start, rules.steps, [rules.critical, rules.up]]


class _Scheme:
    """The process of each variable."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._elements = prepared, list(prepared.structure.elements.items())
        self._static = prepared.core_laws("mission").at(0.0).side(False)
        self._owners = {
            event: own for own, events in prepared.dependence.common.items() for event in events
        }
        self._rivals = {v: group for group in prepared.dependence.exclusive for v in group}
        pools = {care.name: care for care in prepared.cares.values() if "crews" in care.numbers}
        self.crews = {name: int(care.numbers["crews"]) for name, care in pools.items()}
        self.models: dict[int, PreparedStates] = {}

    def process(self, variable: int) -> object:
        prepared = self._prepared
        name, element = self._elements[self._owners.get(variable, variable)]
        law, own_care = prepared.laws[variable], prepared.cares.get(name)
        if variable in self._rivals and law.mission.name == "exponential":
            law = prepared.own_laws[variable] or law
        is_static = law.mission.name == "constant" and law.life == law.mission
        if law.mission.share != (1.0, 0.0) and not is_static:
            raise self._refusal(name, 'is in a group that needs split = "rate"')
        if own_care and (is_static or isinstance(element.law, Definitions)):
            raise self._refusal(
                name, f"has no life of its own, so plan {own_care.name} cannot act on it"
            )
        if is_static:
            return self._static[variable], _NEVER, None, None, math.inf, 0.0, None, []
        data = element.data or {}
        if any(map(prepared.values.is_timed, data.values())):
            raise self._refusal(name, "is given by a formula of the time")
        amounts = {
            key: checked_amount(key, q, prepared.values, element.law) for key, q in data.items()
        }
        if isinstance(element.law, Definitions):
            self.models[variable] = prepare_states(element.law.with_parameters(amounts))
            return _walked(self.models[variable])
        life, mttr, inspections, curve = _duration(law.mission), law.mttr, None, law.mission
        if element.law in ("repairable", "steady", "tested"):
            life = (
                "exponential",
                [float(amounts["rate"] if "rate" in amounts else 1 / amounts["mttf"])],
            )
        if element.law == "tested":
            if len(curve.numbers) > 4:
                raise self._refusal(name, "has tests that are not perfect")
            inspections = [curve.numbers[3], curve.numbers[2]]
            mttr = 1 / curve.numbers[1] if curve.numbers[1] else None
        initial = self._static[variable] if element.law in ("repairable", "steady") else 0.0
        repair = None if mttr is None else ("exponential", [1 / mttr]) if mttr else ("fixed", [0.0])
        rivals = [rival for rival in self._rivals.get(variable, ()) if rival != variable]
        care = own_care or prepared.cares.get(None)
        return initial, life, *self._cared_for(care, repair, inspections), rivals

    def _cared_for(
        self, care: Care | None, repair: object, inspections: object
    ) -> tuple[object, ...]:
        numbers: Mapping[str, float] = care.numbers if care else {}
        if care and care.repair:
            repair = _duration(care.repair)
        elif "repair" in numbers:
            repair = "fixed", [numbers["repair"]]
        if "inspection" in numbers:
            inspections = [
                numbers.get("first_inspection", numbers["inspection"]),
                numbers["inspection"],
            ]
            repair = repair or ("fixed", [0.0])
        pool = list(self.crews).index(care.name) if care and care.name in self.crews else None
        return (
            repair,
            inspections,
            numbers.get("replacement", math.inf),
            numbers.get("replacement_time", 0.0),
            pool,
        )

    def _refusal(self, name: str, reason: str) -> ModelError:
        place = self._prepared.structure.elements[name].place
        return ModelError([place.problem(f"element {name} {reason}: it cannot be simulated")])


class Runs(Job[tuple[int, int], Tally]):
    """Simulates the runs of some numbers."""

    def __init__(
        self, model: AnyModel, names: Sequence[str], seed: int, threads: int | None, budget: Budget
    ) -> None:
        self.model, self.names, self.seed, self.threads, self.budget = (
            model,
            names,
            seed,
            threads,
            budget,
        )

    @cached_property
    def built(self) -> tuple[_core.Operation, dict[int, PreparedStates], list[int]]:
        """The operation, the state model of each variable that has one, and the variables read."""
        prepared = self.model._prepare().check()
        if isinstance(prepared, PreparedStates):
            if not prepared.has_failures:
                raise UndefinedError("the model marks no state as a failure")
            if prepared.time is None:
                raise ModelError(
                    [
                        Place(prepared.data.file).problem(
                            "a simulation needs a mission time: pass --time"
                        )
                    ]
                )
            operation = _core.Operation(
                _core.Circuit(1, []), [2], [_walked(prepared)], [], [], prepared.time
            )
            return operation, {0: prepared}, []
        read, scheme = prepared.variables_under(self.names), _Scheme(prepared)
        read = sorted(
            set(read).union(*(g for g in prepared.dependence.exclusive if set(g) & set(read)))
        )
        if problems := prepared.missing_laws(read) + prepared.missing_time(read):
            raise ModelError(problems)
        # An element that no output reads still keeps a crew busy.
        served = [
            variable
            for variable, name in enumerate(prepared.structure.elements)
            if (care := prepared.cares.get(name) or prepared.cares.get(None))
            and care.name in scheme.crews
        ]
        served += (
            event for own in list(served) for event in prepared.dependence.common.get(own, ())
        )
        processes: list[Any] = [None] * len(prepared.names)
        for variable in sorted({*read, *served}):
            processes[variable] = scheme.process(variable)
        outputs = [
            prepared.netlist.literals[n] ^ (prepared.role(n) == "hazard") for n in self.names
        ]
        hours = prepared.time or 0.0
        snapshot = prepared.core_laws("mission").at(hours).side(False)
        operation = _core.Operation(
            prepared.numeric_circuit,
            outputs,
            processes,
            list(scheme.crews.values()),
            snapshot,
            hours,
        )
        return operation, scheme.models, read

    def __call__(self, span: tuple[int, int]) -> Tally:
        operation, models, _ = self.built
        try:
            with Spending(self.budget, "simulating") as limits:
                return operation.simulate(self.seed, span, thread_count(self.threads), limits)
        except _core.RuleFault as fault:
            raise models[vars(fault)["element"]].error(10**15, *fault.args) from None
