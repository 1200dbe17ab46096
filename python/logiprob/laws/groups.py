"""Groups of dependent elements, and the independent variables that stand for them."""

import itertools
import math
from collections.abc import Container, Iterator, Mapping
from typing import Literal, NamedTuple, TypeAlias

from logiprob import _core
from logiprob._core import Formula
from logiprob.errors import NOWHERE, ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import PROBABILITY, Values
from logiprob.laws.element import ElementData

GroupModel: TypeAlias = Literal["exclusive", "beta", "mgl", "alpha", "phi"]


MAX_MEMBERS = 12
"""Of an MGL or alpha-factor group, which has an event for each subset."""


_SUMS_TO_ONE_WITHIN = {"alpha": 0.01, "phi": 1e-4}


class Group(NamedTuple):
    """Elements whose failures exclude each other, or have common causes under some model."""

    model: GroupModel
    members: tuple[str, ...]
    factors: tuple[Quantity, ...] = ()
    """Beside beta, a second is beta-D."""
    split: str | None = "probability"
    """None if it is not stated: then channels split their rate, and others their probability."""
    place: Place = NOWHERE
    changed: tuple[tuple[str, ElementData], ...] = ()
    """Members and events that a what-if has given a law of their own. The rest keep theirs."""
    spared: frozenset[str] = frozenset()
    """Members that are taken to work, which no common event fails."""

    def changed_as(self, name: str, unchanged: ElementData) -> ElementData:
        return dict(self.changed).get(name, unchanged)

    def changing(self, name: str, new: ElementData) -> "Group":
        return self._replace(changed=tuple((dict(self.changed) | {name: new}).items()))

    def split_among(self, elements: Mapping[str, ElementData]) -> str:
        """What its factors are fractions of."""
        is_of_channels = elements[self.members[0]].law == "channel"
        return self.split or ("rate" if is_of_channels else "probability")

    def may_be_staggered(self, elements: Mapping[str, ElementData]) -> bool:
        """Whether its members state their first tests differently."""
        firsts = ((elements[member].data or {}).get("first_test") for member in self.members)
        return len({first and first.text for first in firsts}) > 1

    def for_core(self) -> _core.Group:
        return _core.Group(self.model, len(self.members), self.split == "rate")

    def factor_formulas(self, name: str, values: Values) -> list[Formula]:
        for factor in self.factors:
            values.refuse_time(factor)
        return [values.checked("factor", factor, PROBABILITY, name) for factor in self.factors]


class Dependence:
    """The variables of a scheme: its elements, and then the events of its common causes."""

    def __init__(
        self,
        elements: Mapping[str, ElementData],
        groups: Mapping[str, Group],
        taken: Container[str],
    ) -> None:
        """No event may have a name that is `taken`."""
        self.errors: list[Problem] = []
        self.variables = list(elements)
        self.exclusive: list[list[int]] = []
        self.common: dict[int, list[int]] = {}
        """For each element of a common-cause group, the common events that fail it."""
        self.groups: dict[str, list[tuple[int, int]]] = {}
        """For each group: its variables, members first, each with its place in `group_laws`."""
        numbers = {name: number for number, name in enumerate(elements)} if groups else {}
        owners: dict[str, str] = {}
        for name, group in groups.items():
            with Recording(self.errors, group.place, f"group {name}: "):
                _check_members(name, group, numbers, owners)
                own = [elements[member] for member in group.members]
                if len({each.law is None for each in own if each.data is not None}) > 1:
                    raise ModelError("some of its elements have a law, and some have none")
                members = [numbers[member] for member in group.members]
                if group.model == "exclusive":
                    self.exclusive.append(members)
                    self.groups[name] = [(member, place) for place, member in enumerate(members)]
                    continue
                events = list(self._add_events(name, group.model, members))
                self.groups[name] = [*((member, 0) for member in members), *events]
                for event in (self.variables[variable] for variable, _ in events):
                    if event in elements or event in taken:
                        raise ModelError(
                            f"its event {quoted(event)} has the name of something else"
                        )

    def _add_events(self, name: str, model: str, members: list[int]) -> Iterator[tuple[int, int]]:
        for size in [len(members)] if model == "beta" else range(2, len(members) + 1):
            for failed in itertools.combinations(members, size):
                for member in failed:
                    self.common.setdefault(member, []).append(len(self.variables))
                yield len(self.variables), size - 1
                listed = ",".join(self.variables[member] for member in failed)
                self.variables.append(f"{name}[{'all' if size == len(members) else listed}]")


def group_laws(name: str, group: Group, given: list[_core.Law], values: Values) -> list[_core.Law]:
    """Those of its modes or, for k from 1, that of each event which fails k of its members."""
    if given[0].is_channel and group.split == "probability" and group.model != "exclusive":
        raise ModelError('the common causes of channels split their rate, not "probability"')
    if group.model != "exclusive" and any(law != given[0] for law in given):
        if any(given[0].found_by([law]) != law for law in given):
            raise ModelError("its elements must all have the same law, distribution included")
        if group.split != "rate" and not given[0].is_channel:
            raise ModelError('elements whose first_test differs need split = "rate"')
    factors = group.factor_formulas(name, values)
    total = math.fsum(factor.value for factor in factors)
    # Factors that are drawn one by one sum to 1 only on average.
    if abs(total - 1) > _SUMS_TO_ONE_WITHIN.get(group.model, math.inf) + 1e-15 and not values.trial:
        raise ModelError(f"the {group.model} factors must sum to 1, not {total:g}")
    try:
        return group.for_core().laws(given, factors)
    except _core.NoLaw as error:
        raise ModelError(str(error)) from None


def staggered(
    laws: Mapping[int, _core.Law], members: Mapping[int, _core.Law], dependence: Dependence
) -> dict[int, _core.Law]:
    """The laws of a group's variables, where the next test of any that it fails finds an event."""
    failed = {variable: [law] for variable, law in members.items()}
    for member, law in members.items():
        for event in dependence.common[member]:
            failed.setdefault(event, []).append(law)
    try:
        return {variable: law.found_by(failed[variable]) for variable, law in laws.items()}
    except _core.NoLaw as error:
        raise ModelError(str(error)) from None


def _check_members(
    name: str, group: Group, elements: Mapping[str, int], owners: dict[str, str]
) -> None:
    count = len(group.members)
    if count < 2:
        raise ModelError("it needs at least two elements")
    for member in group.members:
        if member not in elements:
            raise ModelError(f"{quoted(member)} is not an element.{suggestion(member, elements)}")
        if member in owners:
            raise ModelError(f"element {member} is in group {owners[member]} already")
        owners[member] = name
    needed = {"exclusive": 0, "beta": 1, "mgl": count - 1}.get(group.model, count)
    if len(group.factors) != needed and (group.model, len(group.factors)) != ("beta", 2):
        raise ModelError(
            f"{group.model} takes {needed} factors for {count} elements, not {len(group.factors)}"
        )
    if group.model in ("mgl", "alpha", "phi") and count > MAX_MEMBERS:
        raise ModelError(
            f"{group.model} takes at most {MAX_MEMBERS} elements; beta takes any number"
        )
    if group.split not in ("probability", "rate", None):
        raise ModelError(f'split is "probability" or "rate", not {quoted(group.split)}')
