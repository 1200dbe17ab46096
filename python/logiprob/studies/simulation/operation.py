"""A model as the core simulates it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from logiprob import _core
from logiprob.budget import Budget, Spending, thread_count
from logiprob.errors import Place, UndefinedError
from logiprob.evaluated import Evaluated
from logiprob.laws.dynamic import DynamicLaw, Module
from logiprob.logic.maintenance import MaintenancePolicy, policies
from logiprob.logic.prepared import Prepared
from logiprob.markov.graph import PreparedStates
from logiprob.markov.program import Program
from logiprob.workers import Job

Tally = tuple[list[tuple[list[list[float]], int, int, list[list[int]]]], list[list[list[float]]]]
"""For each output and for each variable, as the core gives them."""


class _Unit(NamedTuple):
    """An element that follows its law. While one of its `rivals` has failed, it cannot."""

    law: _core.Law | None
    policy: MaintenancePolicy
    rivals: list[int]


class _Plant:
    """The process of each variable of a scheme."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, dependence = prepared, prepared.dependence
        self._owners = {e: own for own, events in dependence.common.items() for e in events}
        self._rivals = {variable: group for group in dependence.exclusive for variable in group}
        self._policies = policies(prepared.data, prepared.values, [])
        self.crews = {
            own.name: own.crews for own in self._policies.values() if own.crews is not None
        }

    def _policy(self, variable: int) -> MaintenancePolicy:
        name = self._prepared.names[self._owners.get(variable, variable)]
        policy = self._policies.get(name) or self._policies.get(None) or MaintenancePolicy()
        pool = list(self.crews).index(policy.name) if policy.crews is not None else None
        return policy._replace(pool=pool)

    def served(self) -> list[int]:
        """The variables that can keep a crew busy, even if no output reads them."""
        variables = range(len(self._prepared.names)) if self.crews else ()
        return [
            v
            for v in variables
            if self._policy(v).crews is not None and self._prepared.laws.each[v]
        ]

    def model(self, variable: int) -> PreparedStates:
        """The state model of a variable that has one."""
        return self._prepared.laws.nested[self._prepared.names[variable]].prepared

    def _why_not_followed(self, variable: int) -> str | None:
        """Of a channel, or an element whose tests are not perfect."""
        prepared = self._prepared
        if plan := self._policy(variable).name:
            return f"has tests and repairs of its own, so plan {plan} cannot act on it"
        laws = _core.Laws([prepared.laws.each[variable]])
        if laws.around_jumps([0], prepared.time or 0.0) is None:
            return "has over a million tests"
        return None

    def _module(self, law: DynamicLaw) -> Module:
        law.require_laws(is_simulated=True)
        nodes = law.module.nodes
        for node in (node for node in nodes if node.law and not node.law.is_constant):
            if plan := self._policies.get(node.name) or self._policies.get(None):
                cause = f"plan {plan.name} cannot act on {node.name}, which is in {law.identity}"
                raise self._prepared.data.plans[plan.name].place.error(cause)
        edges = [[*node.inputs, *node.triggers] for node in nodes]
        has_cycle = any(own[1:] for own in _core.components(edges, range(len(edges))))
        if has_cycle and any(
            n.law and not (n.law.is_constant or n.law.lacks("steady")) for n in nodes
        ):
            cause = "has repair, and dependencies in a cycle, which would hold each other down"
            raise law.module.place.error(f"{law.identity} {cause}")
        return law.module

    def process(self, variable: int) -> _Unit | Program | Module:
        prepared, laws = self._prepared, self._prepared.laws
        if module := laws.modules.get(prepared.names[variable]):
            return self._module(module)
        name, law = prepared.names[self._owners.get(variable, variable)], laws.each[variable]
        is_static = law is None or law.is_constant
        if variable in self._rivals and not is_static:
            law = laws.own[variable]
        reason = law and law.why_not_simulated
        is_idle = is_static and name not in prepared.data.fixed
        if name in self._policies and (is_idle or name in laws.nested):
            reason = f"has no life of its own, so plan {self._policies[name].name} cannot act on it"
        if law and law.has_own_maintenance:
            reason = reason or self._why_not_followed(variable)
        if reason:
            cause = f"element {name} {reason}: it cannot be simulated"
            raise prepared.data.elements[name].place.error(cause)
        if name in laws.nested:
            return laws.nested[name].prepared.program()
        if is_static:
            return _Unit(law, MaintenancePolicy(), [])
        rivals = [rival for rival in self._rivals.get(variable, ()) if rival != variable]
        return _Unit(law, self._policy(variable), rivals)


class Runs(Job[tuple[int, int], Tally]):
    """Simulates the runs of some numbers."""

    def __init__(
        self, model: Evaluated, names: Sequence[str], seed: int, threads: int | None, budget: Budget
    ) -> None:
        self.model, self.names, self.seed = model, names, seed
        self.threads, self.budget = threads, budget

    @cached_property
    def built(self) -> tuple[_core.Operation, Callable[[int], PreparedStates], list[int]]:
        """The operation, the state model of each variable that has one, and the variables read."""
        model = self.model
        if isinstance(model, Prepared):
            return self._of_scheme(model)
        assert isinstance(model, PreparedStates)
        if not model.has_failures:
            raise UndefinedError("the model marks no state as a failure")
        if model.time is None:
            raise Place(model.data.file).error("a simulation needs a mission time: pass --time")
        operation = _core.Operation(
            _core.Circuit(1, []), [2], [model.program()], [], [], model.time
        )
        return operation, lambda _: model, []

    def _of_scheme(
        self, model: Prepared
    ) -> tuple[_core.Operation, Callable[[int], PreparedStates], list[int]]:
        if model.derived:
            model.derived.refuse_simulation()
        netlist, plant, hours = model.netlist, _Plant(model), model.time or 0.0
        model.substitutions.refuse(self.names, "logic to simulate")
        mentioned = set(netlist.variables_under(self.names))
        modes = (group for group in model.dependence.exclusive if mentioned.intersection(group))
        model.require_data(read := sorted(mentioned.union(*modes)))
        present = {*read, *plant.served()}
        processes = [plant.process(v) if v in present else None for v in range(len(model.names))]
        outputs = [netlist.literals[name] ^ (model.role(name) == "hazard") for name in self.names]
        snapshot = model.laws.curves_among((), "mission", self.budget).at(hours).side(False)
        crews = list(plant.crews.values())
        operation = _core.Operation(
            netlist.numeric_circuit, outputs, processes, crews, snapshot, hours
        )
        return operation, plant.model, read

    def __call__(self, span: tuple[int, int]) -> Tally:
        operation, model_of, _ = self.built
        try:
            with Spending(self.budget, "simulating") as limits:
                return operation.simulate(self.seed, span, thread_count(self.threads), limits)
        except _core.RuleFault as fault:
            raise model_of(vars(fault)["element"]).error(fault, 10**15) from None
