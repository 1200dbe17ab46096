"""From the trials of a model's numbers to those of its indices."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from logiprob.analysis.budget import Budget
from logiprob.analysis.compiled import Compiled, thread_count
from logiprob.analysis.prepared import Aspect, Prepared
from logiprob.errors import ModelError, UndefinedError
from logiprob.model.definitions import Definitions
from logiprob.model.law_keys import LawName, key_range
from logiprob.model.logic import parts_of
from logiprob.model.parameters import Values
from logiprob.model.quantity import Quantity
from logiprob.model.states import AutomatonData, ChainData
from logiprob.model.structure import Structure
from logiprob.studies import sampled_laws
from logiprob.studies.sampling import Dimensions, Trials, draws_in
from logiprob.studies.study import AnyModel, Points
from logiprob.studies.workers import Job

ASPECTS: dict[str, Aspect] = {
    **dict.fromkeys(["probability", "complement"], "mission"),
    **dict.fromkeys(["availability", "unavailability"], "steady"),
}
"""The indices that are a probability of one diagram."""

Piece = tuple[dict[tuple[str, str], Any], dict[str, int]]
"""The values of each output and index, and how many of each number were brought into its range."""


def sought_value(compiled: Compiled, key: str) -> bool:
    """The value of the output whose probability one of `ASPECTS` is."""
    return (
        key == "probability"
        if ASPECTS[key] == "mission"
        else compiled.success == (key == "availability")
    )


def _own_numbers(data: Definitions) -> Iterator[Quantity]:
    if isinstance(data, Structure):
        yield from (q for element in data.elements.values() for q in (element.data or {}).values())
        yield from (factor for group in data.groups.values() for factor in group.factors)


def _other_numbers(data: Definitions) -> Iterator[Quantity]:
    """Those that may read an uncertain parameter, but hold no distribution of their own."""
    yield from [data.time.quantity] if data.time and data.time.quantity else ()
    if isinstance(data, Structure):
        parts = (part for each in data.equations.values() for part in parts_of(each.expression))
        yield from (part.threshold for part in parts if part.threshold)
    elif isinstance(data, ChainData):
        yield from (transition.rate for transition in data.transitions)
    elif isinstance(data, AutomatonData):
        yield from (quantity for quantity, _ in data.variables.values() if quantity)


def dimensions_of(data: Definitions, values: Values) -> Dimensions:
    """Those of a model."""
    return Dimensions(data, values.in_order(), _own_numbers(data))


class Propagation(Job[tuple[int, int], Piece]):
    """On arrays where the laws and the indices allow, and else trial by trial."""

    def __init__(
        self,
        model: AnyModel,
        wanted: Sequence[tuple[str, str]],
        sample: tuple[str, int, int],
        budget: Budget,
    ) -> None:
        self.model, self.wanted, self.sample, self.budget = model, wanted, sample, budget

    @cached_property
    def points(self) -> Points:
        return Points(self.model, list(dict.fromkeys(name for name, _ in self.wanted)), self.budget)

    @cached_property
    def dimensions(self) -> Dimensions:
        data = self.points.base
        for quantity in (each for each in _other_numbers(data) if draws_in(each)):
            raise ModelError(f"the distribution in {quantity.text} must be given to a parameter")
        return dimensions_of(data, self.model._prepare().values)

    @cached_property
    def _uncertain(self) -> dict[str, str | None]:
        """The elements whose chances vary, each with its group."""
        data, varies = self.points.base, self.dimensions.is_uncertain
        if not isinstance(data, Structure):
            return {}
        found: dict[str, str | None] = {
            name: None
            for name, own in data.elements.items()
            if any(map(varies, (own.data or {}).values()))
        }
        for name, group in data.groups.items():
            if any(map(varies, group.factors)) or not found.keys().isdisjoint(group.members):
                found |= dict.fromkeys(group.members, name)
        return found

    @cached_property
    def is_vectorised(self) -> bool:
        data = self.points.base
        if not isinstance(data, Structure) or any(key not in ASPECTS for _, key in self.wanted):
            return False
        for name, group in self._uncertain.items():
            element = data.elements[name]
            is_mode = group is not None and data.groups[group].model == "exclusive"
            is_known = all(element.law in sampled_laws.LAWS[ASPECTS[key]] for _, key in self.wanted)
            if not is_known or (is_mode and element.law != "constant"):
                return False
        return not any(map(self.dimensions.is_uncertain, _other_numbers(data)))

    @cached_property
    def _compiled(self) -> dict[str, Compiled]:
        prepared = self.model._prepare()
        assert isinstance(prepared, Prepared)
        varying = {v for v, name in enumerate(prepared.names) if name in self._uncertain}
        varying |= {event for v in varying for event in prepared.dependence.common.get(v, ())}
        return {
            name: self.points.compiled(
                prepared,
                name,
                tuple(s for s in prepared.switches_under(name) if s[0] not in varying),
            )
            for name in self.points.names
        }

    def warm_up(self) -> None:
        """Builds what all pieces share, so that threads may then run them side by side."""
        for name, key in self.wanted:
            self._compiled[name].tape(sought_value(self._compiled[name], key))

    def __call__(self, span: tuple[int, int]) -> Piece:
        prepared, clipped = self.model._prepare(), dict[str, int]()
        values = prepared.values if prepared.time is None else prepared.values.at(prepared.time)
        trials = Trials(self.dimensions, values, self.sample, span)
        return (self._on_arrays if self.is_vectorised else self._one_by_one)(
            trials, clipped
        ), clipped

    def _ranged(
        self,
        trials: Trials,
        subject: tuple[str, str, LawName],
        quantity: Quantity,
        clipped: dict[str, int],
    ) -> Any:
        owner, key, law = subject
        values, (low, high) = trials.of(quantity), key_range(key, law)
        if np.min(values) < low or np.max(values) > high:
            clipped[f"{key} of {owner}"] = int(np.count_nonzero((values < low) | (values > high)))
            return np.clip(values, low, high)
        return values

    def _numbers(
        self, trials: Trials, clipped: dict[str, int]
    ) -> tuple[dict[str, dict[str, Any]], dict[str, list[Any]]]:
        """The keys of the uncertain elements, and the factors of their groups."""
        data, keys, factors = self.points.base, {}, {}
        for name, group in self._uncertain.items():
            assert isinstance(data, Structure)
            # The members of a common-cause group have one law, and so one draw.
            own = data.groups[group].members[0] if group and data.groups[group].factors else name
            law, given = data.elements[own][:2]
            keys[name] = {
                k: self._ranged(trials, (own, k, law), q, clipped) for k, q in (given or {}).items()
            }
            if group:
                factors[group] = [
                    self._ranged(trials, (group, "factor", None), q, clipped)
                    for q in data.groups[group].factors
                ]
        return keys, factors

    def _columns(
        self, prepared: Prepared, numbers: tuple[Any, Any], aspect: Aspect
    ) -> dict[int, sampled_laws.Pair]:
        (keys, factors), hours, elements = (
            numbers,
            prepared.time or 0.0,
            prepared.structure.elements,
        )
        columns = {
            variable: sampled_laws.chances(elements[name].law, keys[name], aspect, hours)
            for variable, name in enumerate(prepared.names)
            if name in keys
        }
        for name, group, members, events in prepared.dependence.groups:
            if name in factors and group.model == "exclusive":
                fails = [columns[member][1] for member in members]
                if np.max(sum(fails)) > 1 + 1e-12:
                    raise ModelError(
                        [
                            group.place.problem(
                                f"group {name}: its q sum to more than 1 in some trial"
                            )
                        ]
                    )
                columns |= zip(members, sampled_laws.modes(fails), strict=True)
            elif name in factors:
                first, stated = (
                    group.members[0],
                    (group.model, group.split, factors[name], len(members)),
                )
                by_size = sampled_laws.common_causes(
                    stated, elements[first].law, keys[first], aspect, hours
                )
                columns |= {
                    v: by_size[size - 1] for v, size in (*((m, 1) for m in members), *events)
                }
        return columns

    def _on_arrays(self, trials: Trials, clipped: dict[str, int]) -> dict[tuple[str, str], Any]:
        numbers, found, by_aspect = self._numbers(trials, clipped), {}, dict[str, list[Any]]()
        for name, key in self.wanted:
            compiled, aspect = self._compiled[name], ASPECTS[key]
            if aspect not in by_aspect:
                columns = self._columns(compiled.prepared, numbers, aspect).items()
                by_aspect[aspect] = [
                    (v, *(np.ascontiguousarray(s, float) for s in pair)) for v, pair in columns
                ]
            others, tape = compiled.chances(aspect), compiled.tape(sought_value(compiled, key))
            with compiled.spending("evaluating") as limits:
                found[name, key] = np.frombuffer(
                    tape.over_columns(
                        by_aspect[aspect], trials.count, others, thread_count(), limits
                    )
                )
        return found

    def _one_by_one(self, trials: Trials, clipped: dict[str, int]) -> dict[tuple[str, str], Any]:
        (keys, factors), base = self._numbers(trials, clipped), self.points.base
        found = {wanted: np.empty(trials.count) for wanted in self.wanted}
        for trial in range(trials.count):

            def drawn(values: Any, trial: int = trial) -> Quantity:
                return Quantity(
                    float(values[trial] if np.size(values) > 1 else np.ravel(values)[0])
                )

            data = base.copy()
            for name, values in trials.parameters.items():
                data.parameters[name] = data.parameters[name]._replace(quantity=drawn(values))
            if isinstance(data, Structure):
                for name, own in keys.items():
                    data.elements[name] = data.elements[name]._replace(
                        data={k: drawn(x) for k, x in own.items()}
                    )
                for name, listed in factors.items():
                    data.groups[name] = data.groups[name]._replace(
                        factors=tuple(map(drawn, listed))
                    )
            calculations = self.points.calculations(data)
            for name, key in self.wanted:
                if (value := calculations[name].value(key)) is None:
                    raise UndefinedError(
                        f"{name} has no {key} in some trial: {calculations[name].notes[key]}"
                    )
                found[name, key][trial] = value
        return found
