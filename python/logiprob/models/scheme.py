"""The scheme that users build or load, and compile."""

import contextlib
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

from logiprob.budget import CHECK_SECONDS, Budget
from logiprob.definitions import Definitions
from logiprob.diagrams.compiled import Compiled, compile_all
from logiprob.diagrams.review import Review, review
from logiprob.diagrams.system import System, compiled_of
from logiprob.errors import NOWHERE, BudgetError, ModelError, Problem, concerning, quoted
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import Parameter, Values
from logiprob.files import checked_suffix, write_atomically
from logiprob.laws.element import ElementData, element_of, key_formula
from logiprob.laws.families import LawName
from logiprob.laws.groups import Group, GroupModel
from logiprob.limits import Verdicts, parse_requirement
from logiprob.logic.boolean import TRUE, Expression, all_of, reference
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Dynamic, Equation, Option, Plan, Role, Situation, Structure
from logiprob.logic.syntax import parse_expression
from logiprob.logic.vertices import Vertex
from logiprob.models.event_trees import WithEventTrees
from logiprob.models.model import Model, data_of, holding
from logiprob.tables.sheet import notebook_html
from logiprob.text import Names

if TYPE_CHECKING:
    from logiprob.diagrams.bounds import Bounds
    from logiprob.diagrams.sets import MinimalSets
    from logiprob.diagrams.weighted_sum import WeightedSum
    from logiprob.drawing.picture import Drawing
    from logiprob.formats.conversion import Kind


def _names(elements: Iterable[Expression | str]) -> tuple[str, ...]:
    return tuple(each if isinstance(each, str) else each.name or str(each) for each in elements)


def _element(subject: str, keys: Mapping[str, Any]) -> ElementData:
    """The law and the label are among the keys."""
    law, numbers = keys.get("law"), {k: x for k, x in keys.items() if k not in ("law", "label")}
    with concerning(subject):
        if isinstance(law, Scheme):
            raise ModelError("a law may be a state model, but not a scheme")
        law = data_of(law) if isinstance(law, Model) else law
        data = {key: Quantity(value) for key, value in numbers.items()}
        element = element_of(law, data, keys.get("label"))
        for key in (key for key, quantity in (element.data or {}).items() if not quantity.names):
            key_formula(subject, key, element, Values({}))
    return element


def _quantities(numbers: Mapping[str, Number | None] | None) -> dict[str, Quantity]:
    return {key: Quantity(value) for key, value in (numbers or {}).items() if value is not None}


class Scheme(WithEventTrees):
    """Elements, Boolean equations over them, and the criteria and hazards to analyse.

    Definitions may come in any order, and equations may form cycles. Wherever logic is taken, it
    may be an `Expression` or text such as "x1 & (y1 | y5)".
    """

    def __init__(self, name: str | None = None, *, time: Number | None = None) -> None:
        super().__init__(name, time)
        self._vertices: dict[str, Vertex] = {}

    def _snapshot(self) -> Structure:
        structure = super()._snapshot()
        for name, vertex in self._vertices.items():
            structure.equations[name] = structure.equations[name]._replace(
                expression=vertex.equation()
            )
        return structure

    def _logic(self, logic: Expression | str | bool) -> Expression:
        if isinstance(logic, Expression):
            return logic
        return parse_expression(logic) if isinstance(logic, str) else all_of([logic])

    def _law(self, subject: str, keys: Mapping[str, Any]) -> ElementData:
        return _element(subject, keys)

    def _evaluate(self, data: Structure) -> Prepared:
        return Prepared(data)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        outputs = ", ".join(self.outputs[:6]) + (", ..." if len(self.outputs) > 6 else "")
        parts = f"{len(self.elements)} elements; outputs: {outputs or 'none'}"
        return f"<{type(self).__name__}{name}: {parts}>"

    @property
    def elements(self) -> tuple[str, ...]:
        """The names of the elements."""
        return tuple(self._data.elements)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the criteria and hazards."""
        return tuple(self._data.outputs)

    def label(self, name: str) -> str | None:
        """The description of an element or an equation, if it has one."""
        return (self._data.elements.get(name) or self._data.equations[name]).label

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

    def what_if(
        self,
        values: Mapping[str, Number] | None = None,
        *,
        failed: Names = None,
        working: Names = None,
    ) -> Self:
        """A copy in which some elements, common-cause events or gates have failed, or work.

        `values` are those of `with_parameters`.
        """
        from logiprob.logic.what_if import what_if

        return holding(type(self), what_if(self._snapshot(), values, failed, working))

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

    def functional(
        self, name: str, element: Expression | str, *, label: str | None = None
    ) -> Vertex:
        """Adds a vertex whose output needs its element to work."""
        own = element if isinstance(element, str) else element.name
        if own not in self._data.elements:
            raise ModelError(
                f"vertex {name} needs an element of this scheme, not {quoted(element)}"
            )
        return self._add_vertex(Vertex(name, own), label)

    def fictive(self, name: str, *, label: str | None = None) -> Vertex:
        """Adds a vertex that has no element, and only combines its inputs."""
        return self._add_vertex(Vertex(name, None), label)

    def replicated(self, name: str, of: Vertex | str, *, label: str | None = None) -> Vertex:
        """Adds a vertex for another function of the element of the vertex `of`."""
        original = self._vertex(of)
        if original.element is None:
            raise ModelError(
                f"vertex {original.name} is fictive, so it has no element to replicate"
            )
        return self._add_vertex(Vertex(name, original.element), label)

    def disjunctive(
        self, source: Expression | str, target: Vertex | str, *, inverse: bool = False
    ) -> None:
        """Adds an arc of which `target` needs any one. An inverse arc leaves the inverse output."""
        self._vertex(target).disjunctive.append(self._arc_start(source, inverse))

    def conjunctive(
        self, source: Expression | str, target: Vertex | str, *, inverse: bool = False
    ) -> None:
        """Adds an arc that `target` needs. An inverse arc leaves the inverse output."""
        self._vertex(target).conjunctive.append(self._arc_start(source, inverse))

    def _add_vertex(self, vertex: Vertex, label: str | None) -> Vertex:
        self._edit().add_equation(vertex.name, Equation(TRUE, label=label))
        self._vertices[vertex.name] = vertex
        return vertex

    def _vertex(self, vertex: Vertex | str) -> Vertex:
        name = vertex if isinstance(vertex, str) else vertex.name
        if name not in self._vertices:
            raise ModelError(f"{quoted(vertex)} is not a vertex of this scheme")
        return self._vertices[name]

    def _arc_start(self, source: Expression | str, inverse: bool) -> Expression:
        self._edit()
        start = self.ref(source) if isinstance(source, str) else self._logic(source)
        return ~start if inverse else start

    def check(self, *, budget: Budget | None = None) -> Review:
        """All its errors, and warnings of unused elements and constant outputs."""
        return review(self._prepare(), self._prepare().results, budget or Budget(CHECK_SECONDS))

    def compile(self, name: str | None = None, *, budget: Budget | None = None) -> System:
        """The diagram of an output, or of any equation. A scheme's only output needs no name."""
        return System(compiled_of(self._unbuilt(name, budget)).built())

    def quantify(self, name: str | None = None, *, budget: Budget | None = None) -> "WeightedSum":
        """A total, or an output with its initiating events and over the phases of an alignment."""
        from logiprob.diagrams.weighted_sum import weighted_sum

        return weighted_sum(self._prepare(), name, budget or Budget())

    def compile_all(
        self, names: Iterable[str] | None = None, *, budget: Budget | None = None
    ) -> dict[str, System]:
        """The diagrams of all outputs, or of some, which share the work where that pays."""
        found = compile_all(
            self._prepare(), self.outputs if names is None else names, budget or Budget()
        )
        return {name: System(compiled) for name, compiled in found.items()}

    def cuts(
        self,
        name: str | None = None,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
        switches: bool = False,
        budget: Budget | None = None,
    ) -> "MinimalSets":
        """The minimal cuts of an output within a limit, even if it is too large to compile."""
        return self._unbuilt(name, budget).cuts(
            max_order=max_order, min_probability=min_probability, time=time, switches=switches
        )

    def paths(
        self,
        name: str | None = None,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
        switches: bool = False,
        budget: Budget | None = None,
    ) -> "MinimalSets":
        """The same of its shortest paths."""
        return self._unbuilt(name, budget).paths(
            max_order=max_order, min_probability=min_probability, time=time, switches=switches
        )

    def _unbuilt(self, name: str | None, budget: Budget | None) -> System:
        prepared = self._prepare().check()
        return System(Compiled(prepared, prepared.output(name), budget or Budget()))

    def bounds(
        self,
        name: str | None = None,
        *,
        budget: Budget | None = None,
        time: Number | None = None,
        cuts: int = 10,
    ) -> "Bounds":
        """Guaranteed bounds on the probability of an output that is too large to compile.

        They tighten until the budget ends. Up to `cuts` dominant minimal cuts come with them.
        Where the order of simultaneous failures decides, they are the least and the greatest value.
        """
        from logiprob.diagrams.bounds import bounds

        prepared = self._prepare().check()
        if prepared.laws.modules:
            from logiprob.diagrams.dynamic import dynamic_bounds, modules_of

            if modules_of(compiled := compiled_of(self._unbuilt(name, budget))):
                return dynamic_bounds(compiled, time)
        return bounds(prepared, prepared.output(name), budget or Budget(), time, cuts)

    def draw(
        self,
        name: str | Iterable[str] | None = None,
        *,
        style: Literal["scheme", "tree"] | None = None,
        depth: int | None = None,
        cut: Iterable[str] | None = None,
    ) -> "Drawing":
        """A picture of its outputs, or of some, in which the elements of `cut` are marked.

        Without a `depth`, a large model is drawn as deep as stays readable.
        """
        from logiprob.logic.pictures import draw_logic

        names = self.outputs if name is None else [name] if isinstance(name, str) else list(name)
        return draw_logic(self._prepare().check(), names, style, depth, cut)

    def _repr_html_(self) -> str | None:
        from logiprob.logic.pictures import element_sheet

        if self._prepare().errors or not self.outputs or self._data.phases:
            return None
        picture = self.draw(self.outputs[:6]).svg()
        with contextlib.suppress(BudgetError):
            table = element_sheet(self._prepare(), Budget(2)).html(20)
            return notebook_html(repr(self), picture, table)
        return notebook_html(repr(self), picture)

    def to_toml(self, *, kind: "Kind | None" = None) -> str:
        """The text of a file of the kind "scheme" or "fault-tree"; by default, of its own kind."""
        from logiprob.formats.conversion import written

        return written(self._prepare(), ".toml", kind=kind)[0]

    def to_openpsa(self) -> str:
        """The text of an Open-PSA file. A criterion becomes the fault tree of its failure."""
        from logiprob.formats.conversion import written

        return written(self._prepare(), ".xml")[0]

    def save(
        self, path: str | os.PathLike[str], *, kind: "Kind | None" = None
    ) -> tuple[Problem, ...]:
        """Writes it as its name says: .toml, or .xml. Gives notes on what is not kept."""
        from logiprob.formats.conversion import written

        suffix = checked_suffix(path, "a model", ".toml", ".xml")
        text, notes = written(self._prepare(), suffix, os.path.dirname(os.path.abspath(path)), kind)
        write_atomically(path, text.encode())
        return tuple(notes)

    def verdicts(self, *, budget: Budget | None = None) -> Verdicts:
        """The verdict on each requirement, output by output."""
        names = dict.fromkeys(requirement.output for requirement in self._data.requirements)
        sums = {
            n: self.quantify(n, budget=budget) for n in names if self._prepare().check().is_sum(n)
        }
        systems = self.compile_all([n for n in names if n not in sums], budget=budget) | sums
        return Verdicts(verdict for name in names for verdict in systems[name].verdicts())
