"""Groups of dependent elements, turned exactly into independent variables.

An element of a common-cause group works while its own variable and all its common events do.
Of an exclusive group, the i-th element has failed when the i-th variable is the first that has;
that variable takes its probability given that the earlier ones work.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model import laws
from logiprob.model.law_keys import checked_amount
from logiprob.model.laws import Curve, Law
from logiprob.model.parameters import Recording
from logiprob.model.quantity import Value
from logiprob.model.structure import Group, Structure

MAX_MEMBERS = 12
"""Of an MGL or alpha-factor group, which has an event for each subset."""


class Resolved(NamedTuple):
    """A group, and the variables of its members."""

    name: str
    group: Group
    members: list[int]
    events: list[tuple[int, int]]
    """The variable of each common event, and the number of members that it fails."""


class Dependence:
    """The variables of a structure: its elements, and then the events of its common causes."""

    def __init__(self, structure: Structure) -> None:
        self.errors: list[Problem] = []
        self.variables = list(structure.elements)
        self.exclusive: list[list[int]] = []
        self.common: dict[int, list[int]] = {}
        """For each element of a common-cause group, the common events that fail it."""
        self.groups: list[Resolved] = []
        numbers = (
            {name: number for number, name in enumerate(self.variables)} if structure.groups else {}
        )
        owners: dict[str, str] = {}
        for name, group in structure.groups.items():
            with Recording(self.errors, group.place, f"group {name}: "):
                _check_members(name, group, numbers, owners)
                self._add(name, group, [numbers[member] for member in group.members], structure)

    def _add(self, name: str, group: Group, members: list[int], structure: Structure) -> None:
        elements = [structure.elements[member] for member in group.members]
        if len({element.law is None for element in elements if element.data is not None}) > 1:
            raise ModelError("some of its elements have a law, and some have none")
        events = []
        if group.model == "exclusive":
            self.exclusive.append(members)
        else:
            for size in [len(members)] if group.model == "beta" else range(2, len(members) + 1):
                for failed in itertools.combinations(members, size):
                    listed = (
                        "all"
                        if size == len(members)
                        else ",".join(self.variables[e] for e in failed)
                    )
                    if (
                        event := f"{name}[{listed}]"
                    ) in structure.elements or event in structure.equations:
                        raise ModelError(
                            f"its event {quoted(event)} has the name of something else"
                        )
                    events.append((len(self.variables), size))
                    for member in failed:
                        self.common.setdefault(member, []).append(len(self.variables))
                    self.variables.append(event)
        self.groups.append(Resolved(name, group, members, events))

    def laws(
        self, own: Sequence[Law | None], parameters: Mapping[str, Value], errors: list[Problem]
    ) -> list[Law | None]:
        """The law of each variable, given that of each element. Faults are added to `errors`."""
        result = [*own, *[None] * (len(self.variables) - len(own))]
        for name, group, members, events in self.groups:
            given = [law for member in members if (law := own[member])]
            if len(given) < len(members):
                continue
            with Recording(errors, group.place, f"group {name}: "):
                if group.model == "exclusive":
                    for member, law in zip(members, _modes(given), strict=True):
                        result[member] = law
                else:
                    if any(law != given[0] for law in given):
                        raise ModelError("its elements must all have the same law")
                    factors = [
                        checked_amount("factor", factor, parameters) for factor in group.factors
                    ]
                    shares = fractions(group.model, _checked(group.model, factors), len(members))
                    for variable, size in [*((member, 1) for member in members), *events]:
                        result[variable] = _part(given[0], shares[size - 1], group.split)
        return result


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
    needed = {"exclusive": 0, "beta": 1, "mgl": count - 1, "alpha": count, "phi": count}[
        group.model
    ]
    if len(group.factors) != needed:
        raise ModelError(
            f"{group.model} takes {needed} factors for {count} elements, not {len(group.factors)}"
        )
    if group.model in ("mgl", "alpha", "phi") and count > MAX_MEMBERS:
        raise ModelError(
            f"{group.model} takes at most {MAX_MEMBERS} elements; beta takes any number"
        )
    if group.split not in ("probability", "rate"):
        raise ModelError(f'split is "probability" or "rate", not {quoted(group.split)}')


def _checked(model: str, factors: list[Decimal]) -> list[Decimal]:
    within = {"alpha": Decimal("0.01"), "phi": Decimal("1e-4")}.get(model)
    if within and abs(sum(factors, Decimal(-1))) > within:
        raise ModelError(f"the {model} factors must sum to 1, not {float(sum(factors)):g}")
    return factors


def fractions(model: str, factors: Sequence[Any], count: int) -> list[Any]:
    """For k from 1, the part of an element's failures that is each event of k elements.

    The factors may be decimals or arrays.
    """
    if model == "beta":
        return [1 - factors[0], *[0 * factors[0]] * (count - 2), factors[0]]
    if model == "phi":
        return list(factors)
    if model == "mgl":
        rho = [1, *factors, 0]
        parts = [math.prod(rho[: k + 1]) * (1 - rho[k + 1]) for k in range(count)]
    else:
        weighted = [k * alpha for k, alpha in enumerate(factors, start=1)]
        parts = [weight / sum(weighted) for weight in weighted]
    return [part / math.comb(count - 1, k) for k, part in enumerate(parts)]


def _part(law: Law, fraction: Decimal, split: str) -> Law:
    """The law of the variable that takes this fraction of an element's failures."""
    if split == "rate":
        if law.mission.name != "exponential":
            raise ModelError('split = "rate" needs elements with just mttf or rate, and mttr')
        return laws.exponential(law.mission.numbers[0] * float(fraction), law.mttr)
    share = (float(fraction), float(1 - fraction))
    steady, point = (
        c if isinstance(c, str) else c._replace(share=share) for c in (law.steady, law.point)
    )
    mission = law.mission._replace(share=share)
    life: Curve | str = law.life if isinstance(law.life, str) else mission
    if mission.name != "constant" and not isinstance(life, str):
        life = 'has a common cause that splits its probability; a life needs split = "rate"'
    return Law(mission, life, steady, point, law.frequency * share[0], law.mttr)


def _shared(name: str, numbers: tuple[float, ...], weights: list[float]) -> list[Curve]:
    """One failure, of which each mode takes a part in proportion to its weight."""
    total = math.fsum(weights) or 1.0
    later = [*itertools.accumulate(reversed(weights[1:]), initial=0.0)][::-1]
    return [
        Curve(name, numbers, (own / total, rest / total))
        for own, rest in zip(weights, later, strict=True)
    ]


def _modes(given: list[Law]) -> list[Law]:
    weights = [law.mission.numbers[-1] for law in given if law.mission.name != "external"]
    if all(law.life == law.mission and law.mission.name == "constant" for law in given):
        total = sum(Decimal(repr(q)) for q in weights)
        if total > 1 + Decimal("1e-15"):
            raise ModelError(
                f"its elements exclude each other, but their q sum to {float(total):.12g}"
            )
        curves = _shared("constant", (max(float(1 - total), 0.0), min(float(total), 1.0)), weights)
        return [Law(curve, curve, curve, curve) for curve in curves]
    if any(law.mission.name != "exponential" for law in given):
        raise ModelError("its elements must all have p or q, or all have mttf or rate")
    lives = _shared("exponential", (math.fsum(weights),), weights)
    if any(law.mttr is None for law in given):
        reason = "is in an exclusive group that lacks an mttr"
        return [Law(life, life, reason, reason) for life in lives]
    odds = [rate * (law.mttr or 0.0) for rate, law in zip(weights, given, strict=True)]
    up = 1 / (1 + math.fsum(odds))
    steadies = _shared("constant", (up, math.fsum(odds) * up), odds)
    reason = "is in an exclusive group, whose availability is known only in the long run"
    return [
        Law(life, life, steady, reason, rate * up)
        for life, steady, rate in zip(lives, steadies, weights, strict=True)
    ]
