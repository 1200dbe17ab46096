"""The law of each variable of a scheme, under one setting of its parameters."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

from logiprob import _core
from logiprob.budget import Budget
from logiprob.definitions import Definitions
from logiprob.errors import AlreadyReported, ModelError, Recording
from logiprob.evaluated import Evaluated
from logiprob.laws.element import ElementData, description, key_formula, law_of
from logiprob.laws.groups import Dependence, Group, group_laws, staggered

if TYPE_CHECKING:
    from logiprob.laws.dynamic import DynamicLaw, Module, Outlook, Solution
    from logiprob.laws.nested import NestedModel

Aspect: TypeAlias = Literal["mission", "life", "steady", "point", "operation"]
"""One of the curves of a law: see `Aspect` in the core."""
Switches: TypeAlias = tuple[tuple[int, bool], ...]
"""Variables, and whether each surely works."""
_MODELS_KEPT = 64


class VariableLaws:
    """Faults are added to the errors of `model`. A variable that has no law has None."""

    def __init__(
        self,
        elements: Mapping[str, ElementData],
        groups: Mapping[str, Group],
        dependence: Dependence,
        model: Evaluated,
        like: "VariableLaws | None",
    ) -> None:
        """`like` may be those of the same variables, of which it keeps what cannot have changed."""
        self._elements, self._dependence = elements, dependence
        self._values, self._errors, self._hours = model.values, model.errors, model.time
        self._known: dict[object, NestedModel] = {}
        # The distributions within a state model are drawn anew in each trial.
        if like and not (self._values.trial or like._values.trial):
            self._known = like._known
        self.nested: dict[str, NestedModel] = {}
        """The state model of each element that is one."""
        self.modules: dict[str, DynamicLaw] = {}
        """The law of each variable that is a dynamic module."""
        self._solutions: dict[object, Solution] = like._solutions if like else {}
        self.own: list[_core.Law | None] = []
        """Of each element, before its group has changed it."""
        # By the identity of the numbers and the law, which many elements may share.
        shared: dict[tuple[int, int], _core.Law] = {}
        numbers = [id(element.data) for element in elements.values()]
        repeated = {identity for identity, count in Counter(numbers).items() if count > 1}
        for place, (name, element) in enumerate(elements.items()):
            key = (numbers[place], id(element.law)) if numbers[place] in repeated else None
            law = shared.get(key) if key else None
            if not law and like and like._elements.get(name) is element and _is_fixed(element):
                law = like.own[place]
            if not law:
                law = self._law(name, element)
                if key and law and not (law.is_timed or self._values.trial or name in self.nested):
                    shared[key] = law
            self.own.append(law)
        self._apart: set[int] = set()
        self.each = [*self.own, *[None] * (len(dependence.variables) - len(self.own))]
        for name, variables in dependence.groups.items():
            group = groups[name]
            given = [law for v, _ in variables[: len(group.members)] if (law := self.own[v])]
            if len(given) == len(group.members):
                with Recording(self._errors, group.place, f"group {name}: "):
                    laws = group_laws(name, group, given, self._values)
                    found = {variable: laws[place] for variable, place in variables}
                    if group.factors and group.may_be_staggered(elements):
                        found = staggered(found, dict(zip(found, given, strict=False)), dependence)
                    for variable, law in found.items():
                        self.each[variable] = law
            if group.changed:
                self._change(name, group, [variable for variable, _ in variables])
        self._curves: dict[Aspect, _core.Laws] = {}

    def _change(self, name: str, group: Group, variables: list[int]) -> None:
        """A member has its usual share of its new law, or all of one that is sure."""
        changed = dict(group.changed)
        for variable in variables:
            if (own := self._dependence.variables[variable]) in changed:
                law = self._law(own, changed[own])
                if law and law.sure is None and own in group.members:
                    with Recording(self._errors, group.place, f"group {name}: "):
                        law = group_laws(name, group, [law] * len(group.members), self._values)[0]
                self.each[variable] = law
                self._apart.add(variable)

    def add_modules(self, modules: "Mapping[str, Module]", outlook: "Outlook | None") -> None:
        """Gives their laws to the elements that stand for these."""
        from logiprob.laws.dynamic import DynamicLaw

        numbers = {name: number for number, name in enumerate(self._elements)}
        if len(self._solutions) > _MODELS_KEPT:
            self._solutions.clear()
        for name, module in modules.items():
            with Recording(self._errors, module.place, ""):
                laws = {
                    node.name: self.own[numbers[node.name]]
                    for node in module.nodes
                    if node.name in numbers
                }
                law = DynamicLaw(name, module, laws, self._values, outlook, self._solutions)
                self.modules[name] = law
                self.each[numbers[name]] = _core.Description("state model", [], law).law()

    def _law(self, name: str, element: ElementData) -> _core.Law | None:
        if element.data is None or element.law is None:
            return None
        try:
            if isinstance(element.law, Definitions):
                return self._nested(name, element, element.law)
            if element.law == "standby":
                from logiprob.laws.standby import as_state_model

                return self._nested(name, *as_state_model(name, element, self._values))
            described = description(name, element, self._values)
            law = law_of(described) if element.has_law else None
            if law and law.is_timed and self._hours is not None:
                law.at(self._hours)
        except (ModelError, AlreadyReported) as error:
            self._report(name, element, error)
            return None
        return law

    def _report(self, name: str, element: ElementData, error: Exception) -> None:
        """The fault of each key, or else that of the law as a whole."""
        before, prefix = len(self._errors), f"element {name}: "
        for key in element.data or ():
            with Recording(self._errors, element.place, prefix):
                key_formula(name, key, element, self._values)
        if len(self._errors) == before and isinstance(error, ModelError):
            is_placed = all(
                p.line or p.message.startswith(f"element {name}, ") for p in error.problems
            )
            self._errors += (
                error.problems if is_placed else [element.place.problem(f"{prefix}{error}")]
            )

    def _nested(self, name: str, element: ElementData, model: Definitions) -> _core.Law:
        from logiprob.laws.nested import NestedModel

        values = {key: key_formula(name, key, element, self._values) for key in element.data or ()}
        numbers = sorted((key, own.value, own.complement) for key, own in values.items())
        if (key := (model, *numbers)) not in self._known:
            if len(self._known) > _MODELS_KEPT:
                self._known.clear()
            self._known[key] = NestedModel(model, values, self._values.trial)
        self.nested[name] = built = self._known[key]
        return _core.Description(built.family, [], built).law()

    def curves(self, aspect: Aspect, budget: Budget) -> _core.Laws:
        """One curve of each law, for work under `budget`. A variable that lacks it surely works."""
        for model in self.nested.values():
            model.budget = budget
        for module in self.modules.values():
            module.budget = budget
        if "mission" not in self._curves:
            self._curves["mission"] = _core.Laws(self.each)
        if aspect not in self._curves:
            self._curves[aspect] = self._curves["mission"].under(aspect)
        return self._curves[aspect]

    def curves_among(self, read: Iterable[int], aspect: Aspect, budget: Budget) -> _core.Laws:
        """The same without the dynamic modules of other outputs, which may be long or undecided."""
        self.curves(aspect, budget)
        names, needed = self._dependence.variables, set(read)
        pairs = enumerate(self.each)
        own = [law if v in needed or names[v] not in self.modules else None for v, law in pairs]
        return _core.Laws(own).under(aspect)

    def of(self, variables: Iterable[int]) -> list[_core.Law]:
        """The laws that some variables have."""
        return [law for variable in variables if (law := self.each[variable])]

    def own_probabilities(self, chances: _core.Chances) -> tuple[list[float], list[float]]:
        """The probability that each element works and that it has failed, exclusive or not."""
        works, fails = chances.side(True), chances.side(False)
        for group in self._dependence.exclusive:
            none_yet, before = 1.0, 0.0
            for member in group:
                p, q = works[member], fails[member]
                works[member], fails[member] = before + none_yet * p, none_yet * q
                none_yet, before = none_yet * p, before + none_yet * q
        return works, fails

    @cached_property
    def switches(self) -> dict[int, bool]:
        """The elements of probability exactly 0 or 1, and whether each works."""
        grouped = {variable for own in self._dependence.groups.values() for variable, _ in own}
        grouped -= self._apart
        return {
            variable: works
            for variable, law in enumerate(self.each)
            if law and (works := law.sure) is not None and variable not in grouped
        }

    @cached_property
    def are_all_numbers(self) -> bool:
        """Whether each variable has a law, and one that needs no time."""
        return all(law and law.is_timeless for law in self.each)

    def is_known(self, variable: int, aspect: Aspect, has_time: bool) -> bool:
        """Whether `curves` gives this variable its own value, and not a stand-in."""
        law = self.each[variable]
        return law is not None and not law.lacks(aspect) and (has_time or law.is_timeless)


def _is_fixed(element: ElementData) -> bool:
    numbers = (element.data or {}).values()
    is_model = isinstance(element.law, Definitions) or element.law == "standby"
    return not (is_model or any(q.names or q.draws for q in numbers))
