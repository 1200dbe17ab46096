"""All that a program can state of a scheme, other than vertices and event trees."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from logiprob.definitions import Definitions
from logiprob.errors import NOWHERE, ModelError, concerning, quoted
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Parameter, Values
from logiprob.laws.element import ElementData, element_of, key_formula
from logiprob.laws.families import LawName
from logiprob.laws.groups import Group, GroupModel
from logiprob.limits import parse_requirement
from logiprob.logic.boolean import Expression, all_of, reference
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Dynamic, Equation, Option, Plan, Role, Situation, Structure
from logiprob.logic.syntax import parse_expression
from logiprob.models.event_trees import WithEventTrees
from logiprob.models.model import Model, data_of

if TYPE_CHECKING:
    pass


def _names(elements: Iterable[Expression | str]) -> tuple[str, ...]:
    return tuple(each if isinstance(each, str) else each.name or str(each) for each in elements)


def _element(subject: str, keys: Mapping[str, Any]) -> ElementData:
    """The law and the label are among the keys."""
    law, numbers = keys.get("law"), {k: x for k, x in keys.items() if k not in ("law", "label")}
    with concerning(subject):
        if isinstance(law, WithStatements):
            raise ModelError("a law may be a state model, but not a scheme")
        law = data_of(law) if isinstance(law, Model) else law
        data = {key: Quantity(value) for key, value in numbers.items()}
        element = element_of(law, data, keys.get("label"))
        for key in (key for key, quantity in (element.data or {}).items() if not quantity.names):
            key_formula(subject, key, element, Values({}))
    return element


def _quantities(numbers: Mapping[str, Number | None] | None) -> dict[str, Quantity]:
    return {key: Quantity(value) for key, value in (numbers or {}).items() if value is not None}


class WithStatements(WithEventTrees):
    """The part of `Scheme` that adds to it, and changes it."""

    def __init__(self, name: str | None = None, *, time: Number | None = None) -> None:
        super().__init__(name, time)

    def _logic(self, logic: Expression | str | bool) -> Expression:
        if isinstance(logic, Expression):
            return logic
        return parse_expression(logic) if isinstance(logic, str) else all_of([logic])

    def _law(self, subject: str, keys: Mapping[str, Any]) -> ElementData:
        return _element(subject, keys)

    def _evaluate(self, data: Structure) -> Prepared:
        return Prepared(data)

    def element_data(self, name: str) -> dict[str, Any]:
        """An element's law, label and keys, as `element` takes them.

        A key that is a plain number is given as one, and any other as its text.
        """
        from logiprob.logic.what_if import current_element

        law, data, label, _ = current_element(self._data, name)
        if isinstance(law, Definitions):
            from logiprob.models.state_models import state_model

            law = state_model(law.copy())
        keys = {key: own.stated for key, own in (data or {}).items()}
        return {key: own for key, own in {"law": law, "label": label}.items() if own} | keys

    def update(self, name: str, *, label: str | None = None, **keys: Any) -> None:
        """Changes some keys of an element, or its `law`; or those of all members of a group."""
        from logiprob.logic.what_if import current_element, set_keys

        changed = self._data.copy()
        if label is not None or name not in changed.groups:
            current_element(changed, name)
        if isinstance(law := keys.get("law"), Model):
            keys["law"] = _element(f"element {name}", {"law": law}).law
        set_keys(changed, name, keys)
        if label is not None:
            changed.elements[name] = changed.elements[name]._replace(label=label)
        data = self._edit()
        data.elements, data.groups = changed.elements, changed.groups

    def element(
        self,
        name: str,
        *,
        law: "LawName | Model[Any, Any]" = None,
        label: str | None = None,
        **keys: Number,
    ) -> Expression:
        """Adds an element, which is true while it works.

        The keys are those of a scheme file, such as `p`, `mttf` and `mttr`. `law` names another
        law, or is a distribution of SciPy, or a state model whose parameters the keys then set.
        With neither, only logic can be analysed.
        """
        self._edit().add_element(
            name, _element(f"element {name}", {**keys, "law": law, "label": label})
        )
        return reference(name)

    def equation(
        self, name: str, logic: Expression | str | bool, *, label: str | None = None
    ) -> Expression:
        """Gives a name to an expression."""
        self._edit().add_equation(name, Equation(self._logic(logic), label=label))
        return reference(name)

    def criterion(
        self, name: str, logic: Expression | str | bool, *, label: str | None = None
    ) -> Expression:
        """Adds an output that is true when the system does its job."""
        self._edit().add_output(name, Equation(self._logic(logic), "criterion", label))
        return reference(name)

    def hazard(
        self, name: str, logic: Expression | str | bool, *, label: str | None = None
    ) -> Expression:
        """Adds an output that is true when something has gone wrong."""
        self._edit().add_output(name, Equation(self._logic(logic), "hazard", label))
        return reference(name)

    def dynamic(
        self,
        name: str,
        kind: str,
        inputs: Iterable[Expression | str],
        *,
        dormancy: Number | Mapping[str, Number] | None = None,
        probability: Number | None = None,
        label: str | None = None,
    ) -> Expression:
        """Adds a dynamic gate, a dependency or a restriction, such as "pand", "wsp" or "fdep".

        A spare gate's `dormancy` is one number, or one by element. A pdep has a `probability`.
        """
        from logiprob.logic.dynamic.gates import add_dynamic

        each = dormancy if isinstance(dormancy, Mapping) else {}
        numbers = {
            "dormancy": None if isinstance(dormancy, Mapping) else dormancy,
            "probability": probability,
        }
        stated, key = _quantities(numbers), "probability" if kind == "pdep" else "dormancy"
        if wrong := stated.keys() - {key}:
            raise ModelError(f"{kind} takes no {min(wrong)}")
        data = self._edit()
        role: Role = "hazard" if data.is_in_failure_terms else "criterion"
        add_dynamic(
            data, name, Dynamic(kind, _names(inputs), stated.get(key)), role, label, self._logic
        )
        data.dormancy |= {own: Parameter(number) for own, number in _quantities(each).items()}
        return reference(name)

    def exclusive(self, name: str, elements: Iterable[Expression | str]) -> None:
        """States that at most one of these has failed: they are the modes of one failure."""
        self._edit().add_group(name, Group("exclusive", _names(elements)))

    def common_cause(
        self,
        name: str,
        elements: Iterable[Expression | str],
        *,
        beta: Number | None = None,
        mgl: Sequence[Number] | None = None,
        alpha: Sequence[Number] | None = None,
        phi: Sequence[Number] | None = None,
        split: Literal["probability", "rate"] | None = None,
        beta_d: Number | None = None,
    ) -> None:
        """Gives common causes to elements that have one law, under one of four models."""
        models: dict[GroupModel, Sequence[Number] | None] = {
            "beta": None if beta is None else [beta],
            "mgl": mgl,
            "alpha": alpha,
            "phi": phi,
        }
        given = [(model, factors) for model, factors in models.items() if factors is not None]
        if len(given) != 1:
            raise ModelError(f"group {name} needs one of beta, mgl, alpha and phi")
        model, factors = given[0]
        if beta_d is not None:
            if model != "beta":
                raise ModelError(f"group {name}: beta_d goes with beta")
            factors = [*factors, beta_d]
        self._edit().add_group(
            name, Group(model, _names(elements), tuple(map(Quantity, factors)), split)
        )

    def require(self, requirement: str, *, label: str | None = None) -> None:
        """Adds a requirement such as "protection.probability >= 0.97"."""
        self._edit().requirements.append(parse_requirement(requirement, label))

    def hidden(self, *elements: Expression | str) -> None:
        """Marks elements, groups or patterns whose failures nothing reveals."""
        self._edit().hidden |= dict.fromkeys(_names(elements), NOWHERE)

    def level(
        self, name: str, logic: Expression | str | bool, *, label: str | None = None
    ) -> Expression:
        """Adds a level of functioning. Just one of the levels must hold in each state."""
        self._edit().add_level(name, Equation(self._logic(logic), label=label))
        return reference(name)

    def phase(
        self,
        name: str,
        duration: Number,
        *,
        needs: Expression | str | bool | None = None,
        fails: Expression | str | bool | None = None,
        stress: Number | Mapping[str, Number] | None = None,
        label: str | None = None,
    ) -> Expression:
        """Adds the next phase of a mission, with the logic that it `needs` or by which it `fails`.

        `stress` is how many times as fast all elements age in it, or some elements or groups.
        """
        from logiprob.logic.derived.parts import MissionPhase
        from logiprob.logic.derived.phases import add_phase

        if (logic := fails if needs is None else needs) is None or not (
            needs is None or fails is None
        ):
            raise ModelError(f"phase {name} needs one of needs and fails")
        with concerning(f"phase {name}"):
            factors = _quantities(stress) if isinstance(stress, Mapping) else None
            usual = None if stress is None or isinstance(stress, Mapping) else Quantity(stress)
            equation = Equation(
                self._logic(logic), "hazard" if needs is None else "criterion", label
            )
            add_phase(
                self._edit(), name, MissionPhase(Quantity(duration), factors or usual), equation
            )
        return reference(name)

    def capacity(
        self,
        name: str,
        output: Number | None = None,
        *,
        levels: Mapping[Any, Number] | None = None,
        model: "Model[Any, Any] | None" = None,
        reward: str | None = None,
        demand: bool = False,
        label: str | None = None,
        **keys: Number,
    ) -> None:
        """Adds a capacity, which logic reads by a threshold such as "supply >= 90".

        `output` is a formula such as "min(a + b, c)", or the output of the element of this name.
        A unit has `levels` with their probabilities, or a state `model` whose `reward` is its
        output and whose parameters the keys set. With `demand`, its least level is the best.
        """
        from logiprob.logic.derived.capacities import add_capacity
        from logiprob.logic.derived.parts import Capacity

        law = None if model is None else _element(f"capacity {name}", {**keys, "law": model})
        with concerning(f"capacity {name}"):
            if keys and not law:
                raise ModelError(f"unknown key {quoted(min(keys))}")
            formula = None if output is None else Quantity(output)
            pairs = tuple((Quantity(level), Quantity(p)) for level, p in dict(levels or {}).items())
            own = Capacity(formula, None if levels is None else pairs, law, reward, demand, label)
            add_capacity(self._edit(), name, own)

    def situation(
        self,
        name: str,
        severity: str | None = None,
        *,
        given: Mapping[str, Number] | None = None,
        when: Expression | str | None = None,
        label: str | None = None,
    ) -> None:
        """Adds a situation, by its probability `given` each level or by logic."""
        from logiprob.logic.safety import checked_severity

        if (given is None) == (when is None):
            raise ModelError(f"situation {name} needs either given or when")
        situation = Situation(
            checked_severity(severity or name), None if given is None else _quantities(given), label
        )
        hazard = None if when is None else Equation(self._logic(when), "hazard", label)
        self._edit().add_situation(name, situation, hazard)

    def limit(self, severity: str, probability: Number) -> None:
        """Limits the occurrences of a severity in the mission or, as in "1e-9 / h", per hour."""
        from logiprob.logic.safety import checked_severity

        self._edit().limits[checked_severity(severity)] = Parameter(Quantity(probability))

    def maintain(
        self,
        name: str,
        elements: Iterable[Expression | str] | None = None,
        *,
        repair: Number | Mapping[str, Any] | None = None,
        **keys: Number,
    ) -> None:
        """Adds a plan for simulation, with the keys of a file. `repair` is a time or a law."""
        from logiprob.logic.maintenance import PLAN_KEYS

        if unknown := keys.keys() - set(PLAN_KEYS):
            key, known = quoted(min(unknown)), ", ".join(PLAN_KEYS)
            raise ModelError(f"plan {name}: unknown key {key}; the keys are {known}")
        law = _element(f"plan {name}", repair) if isinstance(repair, Mapping) else None
        numbers = _quantities(keys if isinstance(repair, Mapping) else {**keys, "repair": repair})
        self._edit().plans[name] = Plan(
            None if elements is None else _names(elements), numbers, law
        )

    def option(
        self,
        slot: str,
        name: str,
        *,
        mass: Number | None = None,
        cost: Number | None = None,
        parameters: Mapping[str, Number] | None = None,
        elements: Mapping[str, Mapping[str, Any]] | None = None,
        equations: Mapping[str, Expression | str | bool] | None = None,
    ) -> None:
        """Adds one way to fill a slot, which replaces some parameters, laws or equations."""
        option = Option(
            _quantities({"mass": mass, "cost": cost}),
            _quantities(parameters),
            {own: _element(f"element {own}", keys) for own, keys in (elements or {}).items()},
            {own: self._logic(logic) for own, logic in (equations or {}).items()},
        )
        self._edit().add_option(slot, name, option)

    def ref(self, name: str) -> Expression:
        """The element or equation of this name. It may be defined later, as a cycle requires."""
        if not isinstance(name, str) or not name:
            raise ModelError(f"{name!r} cannot be a name")
        return reference(name)
