"""TOML with `kind = "scheme"`, or with `kind = "fault-tree"`, where a name means failure."""

import functools
import os
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, Recording, make_place, quoted, suggestion
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.formats.toml_tables import (
    Document,
    Entry,
    Sections,
    expected,
    parse_document,
    quantity_of,
)
from logiprob.laws.element import ElementData, make_element, with_absolute_tolerance
from logiprob.laws.families import LawName, checked_law
from logiprob.laws.groups import Group, GroupModel
from logiprob.limits import parse_requirement
from logiprob.logic.boolean import FALSE, TRUE, Expression, reference
from logiprob.logic.fault_trees import (
    WORKING_NOTE,
    add_top_event,
    add_top_gates,
    become_fault_tree,
    states_working,
)
from logiprob.logic.structure import Equation, Role, Structure, make_equation
from logiprob.logic.syntax import parse_expression

if TYPE_CHECKING:
    from logiprob.formats.event_trees_toml import EventTreeReader

_KEYS = (
    "elements",
    "equations",
    "gates",
    "dynamic",
    "dormancy",
    "criteria",
    "hazards",
    "exclusive",
    "common_cause",
    "requirements",
    "hidden",
    "mission",
    "capacities",
)
_OF_STUDIES = ("levels", "situations", "limits", "maintenance", "slots")
_OF_EVENT_TREES = ("initiators", "event_trees", "sequences", "totals")
_IN_A_TREE = {"events": "elements", "gates": "equations"}
_TEXTS = ("label", "law", "model")
_MODELS: tuple[GroupModel, ...] = ("beta", "mgl", "alpha", "phi")
_OUTPUTS: dict[str, Role] = {"criteria": "criterion", "hazards": "hazard"}


def read_scheme(document: Document, reading: Reading) -> Structure:
    """The scheme that a document states, with all its faults."""
    structure, is_tree = Structure(document.file), document.kind() == "fault-tree"
    keys, title = [*_KEYS, *_OF_STUDIES, *_OF_EVENT_TREES], "events" if is_tree else "elements"
    if is_tree:
        document.synonyms = _IN_A_TREE
        keys = ["top", "events", *(key for key in keys if key not in ("elements", "equations"))]
    top = Sections(document, structure, keys)
    sections, members = top.entries, top.members
    if title in sections and isinstance(sections[title].value, str | list):
        _read_tables(sections[title], structure, reading, is_tree)
    elif title in sections:
        _add_elements(sections[title], structure, reading, is_tree)
    for name, entry in members("equations", "equation"):
        with entry:
            structure.add_equation(name, _equation(entry, "criterion"))
    for name, entry in members("gates", "gate"):
        with entry:
            structure.add_equation(name, _equation(entry, "hazard"))
    if "dynamic" in sections or "dormancy" in sections:
        from logiprob.formats.dynamic_toml import read_dynamic

        read_dynamic(top, structure, is_tree)
    if "mission" in sections or "capacities" in sections:
        from logiprob.formats.derived_toml import read_capacities, read_mission

        structure.is_in_failure_terms = is_tree
        read_mission(top, structure, _equation)
        read_capacities(top, structure, lambda entry: read_element(entry, reading))
    for entry in top.optional("top"):
        with entry:
            for own in entry.items() if isinstance(entry.value, list) else [entry]:
                _add_top(own, structure, reading)
    for section in (key for key in sections if key in _OUTPUTS):
        for name, entry in members(section, _OUTPUTS[section]):
            with entry:
                equation = _equation(entry, _OUTPUTS[section])
                if is_tree and equation.expression.name == name:
                    add_top_event(structure, name, equation)
                else:
                    structure.add_output(name, equation)
    for name, entry in members("exclusive", "group"):
        with entry:
            structure.add_group(name, Group("exclusive", _names(entry), place=entry.place))
    for name, entry in members("common_cause", "group"):
        with entry:
            structure.add_group(name, _common_cause(entry))
    for entry in top.optional("hidden"):
        with entry:
            structure.hidden |= {item.expect(str): item.place for item in entry.items()}
    if "requirements" in sections:
        read_requirements(sections["requirements"], structure)
    if not sections.keys().isdisjoint(_OF_STUDIES):
        from logiprob.formats.studies_toml import StudyReader

        StudyReader(structure, lambda entry: read_element(entry, reading), _equation).read(top)
    event_trees = None
    if not sections.keys().isdisjoint(_OF_EVENT_TREES):
        event_trees = _event_tree_reader(structure, top, reading)
        event_trees.read_logic()
    if is_tree:
        if not (structure.outputs or structure.levels or {"top", "event_trees"} & sections.keys()):
            add_top_gates(structure)
        become_fault_tree(structure)
    if event_trees:
        event_trees.read_tables(reading.elements)
    if not (structure.outputs or structure.levels or structure.capacities or structure.errors):
        needed = "[gates]" if is_tree else "[criteria] or [hazards]"
        document.top.report(f"there is nothing to analyse: add {needed}")
    return structure


def _event_tree_reader(structure: Structure, top: Sections, reading: Reading) -> "EventTreeReader":
    from logiprob.formats.event_trees_toml import EventTreeReader

    return EventTreeReader(
        structure, top, lambda entry: read_element(_as_event(entry), reading), _equation
    )


def _add_elements(section: Entry, structure: Structure, reading: Reading, is_tree: bool) -> None:
    """In a fault tree, a truth is a house event.

    Tables that are written alike are one object. One of numerals is read once, and those are
    shared. A formula is not: it may hold a draw, or cause a warning of its own.
    """
    known: dict[int, ElementData] = {}
    file, noun = section.document.file, "event" if is_tree else "element"
    table = section.table()
    counts = Counter([id(value) for _, value in table.values()])
    repeated = {identity for identity, count in counts.items() if count > 1}
    for name, (line, value) in table.items():
        try:
            if twin := known.get(identity := id(value)):
                law, data, label, _ = twin
                element = make_element((law, data, label, make_place((file, line or section.line))))
            elif is_tree and isinstance(value, bool):
                structure.add_equation(name, _equation(section.member(noun, name), "hazard"))
                continue
            else:
                entry = section.member(noun, name)
                element = read_element(_as_event(entry) if is_tree else entry, reading)
                if identity in repeated and _has_only_numerals(element):
                    known[identity] = element
            structure.add_element(name, element)
        except ModelError as error:
            section.member(noun, name).record(error)
            continue
        if is_tree and states_working(element):
            structure.warnings.append(element.place.problem(f"event {name}: p is {WORKING_NOTE}"))


def _has_only_numerals(element: ElementData) -> bool:
    return all(own.is_numeral for own in element.data.values()) if element.data else False


def _as_event(entry: Entry) -> Entry:
    """A number is a probability, and that is one of failure."""
    own = entry.value if isinstance(entry.value, dict) else {"q": (entry.line, entry.value)}
    if not any(key.lower() in ("q", "model") for key in own):
        own = {"q" if key.lower() == "probability" else key: value for key, value in own.items()}
    return Entry(entry.document, entry.line, entry.subject, own)


def _add_top(entry: Entry, structure: Structure, reading: Reading) -> None:
    known = [*structure.equations, *structure.elements, *reading.elements]
    if (name := entry.expect(str).strip().strip("`")) not in known:
        raise ModelError(f"{quoted(name)} is not a gate or an event.{suggestion(name, known)}")
    if name in reading.elements and name not in structure.equations:
        structure.elements.setdefault(name, reading.elements[name])
    if name not in structure.outputs:
        add_top_event(structure, name, Equation(reference(name), "hazard", place=entry.place))


def _read_tables(section: Entry, structure: Structure, reading: Reading, is_tree: bool) -> None:
    from logiprob.formats.tabular.element_table import element_layout, read_elements
    from logiprob.formats.tabular.tables import read_table

    elements: dict[str, ElementData] = {}
    for entry in section.items() if isinstance(section.value, list) else [section]:
        try:
            source = reading.beside(section.document.file, entry.expect(str))
        except ModelError as error:
            # Every equation would be reported too, for want of its elements.
            raise entry.place.error(f"{section.subject}: {error}") from None
        read_elements(read_table(source, element_layout(is_tree)), elements, structure.errors)
    for name, element in elements.items():
        with Recording(structure.errors, element.place, ""):
            structure.add_element(name, element)


def _state_model(source: Source, reading: Reading) -> Definitions:
    """A file is read once, so that each distribution in it is one draw for all its elements."""
    from logiprob.formats.states_toml import read_automaton, read_chain

    if (path := os.path.realpath(source.file)) not in reading.state_models:
        document = parse_document(source)
        if (kind := document.kind()) not in ("automaton", "markov"):
            raise ModelError(f"{source.file} is not a state model")
        reading.state_models[path] = (read_automaton if kind == "automaton" else read_chain)(
            document
        )
    return reading.state_models[path]


@functools.lru_cache(256)
def _element_keys(written: tuple[str, ...]) -> tuple[Mapping[str, str], tuple[str, ...]]:
    """The first spelling of each key of an element's table, and the keys of its numbers.

    Those of a state model are its parameters, in which the case of letters counts.
    """
    is_model, spellings = any(key.lower() == "model" for key in written), dict[str, str]()
    keys = [key if is_model and key.lower() not in _TEXTS else key.lower() for key in written]
    for key, spelling in zip(keys, written, strict=True):
        spellings.setdefault(key, spelling)
    return spellings, tuple(key for key in keys if key not in _TEXTS)


def read_element(entry: Entry, reading: Reading) -> ElementData:
    """The element of a table such as `{ p = 0.9 }`. Its faults are reported."""
    table, faults_before = entry.value, len(entry.document.errors)
    data, texts, law = {}, {}, None
    try:
        if not isinstance(table, dict):
            raise ModelError('expected a table, such as { p = 0.9 } or { mttf = "5 years" }')
        # Which keys there may be depends on the law.
        spellings, of_numbers = _element_keys(tuple(table))
        if len(spellings) < len(table):
            # This reports the keys that are given twice.
            entry.fields(spellings)
        for key, written in spellings.items():
            try:
                if key in _TEXTS:
                    texts[key] = expected(str, table[written][1])
                else:
                    data[key] = quantity_of(table[written][1])
            except ModelError as error:
                entry.field(key, written).record(error)
        named: LawName = texts.get("law")
        if "model" in texts:
            if "law" in texts:
                raise ModelError("give only one of model and law")
            named = _state_model(reading.beside(entry.document.file, texts["model"]), reading)
        law = checked_law(named, of_numbers)
        if len(entry.document.errors) == faults_before:
            data = with_absolute_tolerance(data)
            return make_element((law, data, texts.get("label"), entry.place))
    except ModelError as error:
        entry.record(error)
    return ElementData(law, None, texts.get("label"), entry.place)


def _equation(entry: Entry, role: Role) -> Equation:
    if not isinstance(entry.value, dict) or "logic" not in map(str.lower, entry.value):
        return make_equation((_expression(entry), role, None, entry.place))
    fields = entry.fields(("logic", "label"))
    label = fields["label"].expect(str) if "label" in fields else None
    return Equation(_expression(fields["logic"]), role, label, entry.place)


def _expression(entry: Entry) -> Expression:
    if isinstance(entry.value, bool):
        return TRUE if entry.value else FALSE
    with entry:
        return parse_expression(entry.expect(str))
    # The name is still defined, so that those who read it are not reported too.
    return TRUE


def _names(entry: Entry) -> tuple[str, ...]:
    return tuple(item.expect(str) for item in entry.items())


def _common_cause(entry: Entry) -> Group:
    fields = entry.fields(("elements", *_MODELS, "beta_d", "split"))
    models = [model for model in _MODELS if model in fields]
    if "elements" not in fields or len(models) != 1:
        raise ModelError("it needs elements, and one of beta, mgl, alpha and phi")
    given = fields[models[0]]
    factors = tuple(item.quantity() for item in ([given] if models[0] == "beta" else given.items()))
    if "beta_d" in fields:
        if models != ["beta"]:
            raise ModelError("beta_d goes with beta")
        factors += (fields["beta_d"].quantity(),)
    split = fields["split"].expect(str) if "split" in fields else None
    return Group(models[0], _names(fields["elements"]), factors, split, entry.place)


def read_requirements(section: Entry, structure: Structure) -> None:
    """They are a list of texts, or a table that gives each a label."""
    entries: list[tuple[str | None, Entry]] = (
        [(None, item) for item in section.items()]
        if isinstance(section.value, list)
        else list(section.members("requirement"))
    )
    for label, entry in entries:
        with entry:
            structure.requirements.append(parse_requirement(entry.expect(str), label, entry.place))
