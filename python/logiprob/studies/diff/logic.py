"""The gates that two versions of a model define differently, by meaning and not by spelling.

The gates that both name are compared one by one, as functions of the names that both have. A gate
that only one has counts as part of those that read it.
"""

import contextlib
import random
from collections.abc import Collection, Container, Iterable, Mapping, Sequence

from logiprob.budget import Budget, Spending
from logiprob.errors import BudgetError, ModelError
from logiprob.expressions.values import Values
from logiprob.laws.element import ElementData
from logiprob.laws.groups import Dependence
from logiprob.logic.boolean import Expression, names_in, parts_of, reference, substituted
from logiprob.logic.cycles import unrolled
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Equation, Structure

_STATES_TRIED = 60
_STEPS_FOR_A_PROOF = 1 << 22


class Version:
    """A copy of a model, whose equations are given the names that they have in the other version.

    A made-up name ends in a backquote, which no other can hold.
    """

    def __init__(self, stated: Structure) -> None:
        self.stated, self.data = stated, stated.copy()
        self._origins: dict[str, str] = {}
        self._replaced: dict[str, Expression] = {}

    def origin(self, name: str) -> str:
        """The element or the equation of the model that one of these equations stands for."""
        return self._origins.get(name, name)

    def _define(self, name: str, logic: Expression, origin: str) -> None:
        self.data.equations[name], self._origins[name] = Equation(logic), origin

    def add_output(self, name: str) -> None:
        own = self.stated.aliases.get(name, name)
        self._define(f"{name}``", reference(own), own)
        self.data.aliases[name] = f"{name}``"

    def rename(self, gate: str, name: str, is_negated: bool) -> None:
        logic = self.data.equations.pop(gate).expression
        self._define(name, ~logic if is_negated else logic, gate)
        self._replaced[gate] = ~reference(name) if is_negated else reference(name)

    def wrap(self, element: str, name: str, is_negated: bool) -> None:
        """Has an element read through an equation."""
        self._define(name, ~reference(element) if is_negated else reference(element), element)
        self._replaced[element] = ~reference(name) if is_negated else reference(name)

    def finish(self) -> None:
        """Has all the equations read the new names."""
        for name, own in self.data.equations.items() if self._replaced else ():
            if name != f"{self.origin(name)}`" or self.origin(name) not in self.stated.elements:
                logic = substituted(own.expression, lambda p: self._replaced.get(p.name, p))
                self.data.equations[name] = own._replace(expression=logic)

    def beneath(self, names: Iterable[str], stops: Container[str] = ()) -> list[str]:
        """The equations that these read, directly or through others than `stops`."""
        equations, found, pending = self.data.equations, dict[str, None](), list(names)
        while pending:
            for name in names_in(equations[pending.pop()].expression):
                if name in equations and name not in found and name not in stops:
                    found[name] = None
                    pending.append(name)
        return list(found)

    def above(self, names: Iterable[str]) -> set[str]:
        """The equations that read these, directly or not."""
        readers, found, pending = dict[str, list[str]](), set[str](), list(names)
        for reader, own in self.data.equations.items() if pending else ():
            for name in names_in(own.expression):
                readers.setdefault(name, []).append(reader)
        while pending:
            found.update(new := readers.pop(pending.pop(), []))
            pending += new
        return found


def aligned(old: Structure, new: Structure, outputs: Iterable[str]) -> tuple[Version, Version]:
    """The two, in which what is the same thing is an equation of one name. Both have `outputs`."""
    versions = Version(old), Version(new)
    for name in outputs:
        if any(name in own.aliases or name not in own.equations for own in (old, new)):
            for version in versions:
                version.add_output(name)
    for one, other in versions, versions[::-1]:
        for name, equation in one.stated.equations.items():
            if name in other.stated.elements:
                # A basic event that has been developed into a gate.
                one.rename(name, f"{name}`", False)
                other.wrap(name, f"{name}`", equation.role == "hazard")
            elif equation.role == "criterion" and _is_turned(name, one.stated, other.stated):
                other.rename(f"not-{name}", name, True)
    for version in versions:
        version.finish()
    return versions


def _is_turned(name: str, scheme: Structure, tree: Structure) -> bool:
    """Whether an equation of success has become the gate of its failure, as `convert` makes it."""
    gate, kept = f"not-{name}", tree.equations.get(name)
    if gate not in tree.equations or gate in scheme.equations or gate in scheme.elements:
        return False
    return kept is None or (~kept.expression).name == gate


class Spellings:
    """A number for each expression, which the order of operands does not change."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}

    def of(self, top: Expression) -> int:
        numbers: dict[int, int] = {}
        for part in parts_of(top):
            operands = sorted(numbers[id(operand)] for operand in part.operands)
            key = part.name or (part.operator, part.threshold and part.threshold.text, *operands)
            numbers[id(part)] = self._numbers.setdefault(key, len(self._numbers))
        return numbers[id(top)]


def _side_by_side(
    versions: Sequence[Version], names: Collection[str], given: Container[str]
) -> Structure:
    """Both versions of these equations, as "0`NAME" and "1`NAME", over one set of variables.

    The equations that are `given` are read as variables too.
    """
    both, bare = Structure(), ElementData(None, {})
    for side, version in enumerate(versions):
        equations = version.data.equations

        def read(part: Expression, side: int = side, own: Container[str] = equations) -> Expression:
            if part.name in own and part.name not in given:
                return reference(f"{side}`{part.name}")
            both.elements[part.name] = bare
            return part

        for name in (*names, *version.beneath(names, given)):
            logic = substituted(equations[name].expression, read)
            both.equations[f"{side}`{name}"] = Equation(logic)
    return both


class LogicComparison:
    """`changed` has the equations that differ. The k of each vote is read from `values`."""

    def __init__(self, versions: Sequence[Version], values: Values, budget: Budget) -> None:
        self._values, self._budget, self._steps = values, budget, _STEPS_FOR_A_PROOF
        old, new = (version.data.equations for version in versions)
        self.shared = {name: None for name in new if name in old}
        self.unproved: list[str] = []
        """Those of the changed ones that may yet mean the same."""
        spellings, private = Spellings(), old.keys() ^ new.keys()
        respelt = [
            name
            for name in self.shared
            if spellings.of(old[name].expression) != spellings.of(new[name].expression)
            or (private and not private.isdisjoint(names_in(new[name].expression)))
        ]
        rewritten = self._differing(versions, respelt, self.shared)
        found = self._differing(_alike_in_cycles(versions), rewritten, ()) if rewritten else {}
        self.unproved = [name for name, is_sure in found.items() if not is_sure]
        # A gate that only makes up for a change beneath it is part of that change.
        above = versions[0].above(found) | versions[1].above(found)
        self.changed = [name for name in rewritten if name in found or name in above]

    def _differing(
        self, versions: Sequence[Version], names: Collection[str], given: Container[str]
    ) -> Mapping[str, bool]:
        """Those not proved to be the same function in both, and whether they surely are not."""
        if not names:
            return {}
        both = _side_by_side(versions, names, given)
        for name in names:
            both.equations[f"`{name}"] = Equation(reference(f"0`{name}") ^ reference(f"1`{name}"))
        netlist = Netlist(both, Dependence(both.elements, {}, ()), self._values)
        if netlist.errors:
            return dict.fromkeys(names, False)
        literals, found = {name: netlist.literals[f"`{name}"] for name in names}, dict[str, bool]()
        # A state in which they differ is mostly quicker to guess than a diagram is to build.
        rng, variables = random.Random(0), range(netlist.variables)
        for turn in range(_STATES_TRIED):
            share = (turn + 0.5) / _STATES_TRIED
            truths = netlist.circuit.values(rng.sample(variables, round(share * len(variables))))
            found |= {name: True for name, own in literals.items() if truths[own // 2] != own % 2}
        for name in [name for name in names if name not in found]:
            if (is_same := self._never_holds(netlist, literals[name])) is not True:
                found[name] = is_same is not None
        return {name: found[name] for name in names if name in found}

    def _never_holds(self, netlist: Netlist, literal: int) -> bool | None:
        """None if that is too hard to tell. The next one is then given less work."""
        with contextlib.suppress(BudgetError), Spending(self._budget, "comparing gates") as limits:
            if diagram := netlist.circuit.compile_within(literal, [], self._steps, limits):
                return diagram.constant is False
        self._steps = max(self._steps // 2, _STEPS_FOR_A_PROOF >> 8)
        return None


def _alike_in_cycles(versions: Sequence[Version]) -> Sequence[Version]:
    """Beside a fault tree, a scheme is unrolled as `convert` does it, which makes a proof easy."""
    if versions[0].data.allows_cycles == versions[1].data.allows_cycles:
        return versions
    try:
        return [Version(unrolled(own.data)) if own.data.allows_cycles else own for own in versions]
    except ModelError:
        return versions
