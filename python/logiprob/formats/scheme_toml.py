"""Scheme files: TOML with `kind = "scheme"`."""

import os

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, Recording
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.formats.toml_tables import Document, Entry, Sections, parse_document
from logiprob.laws.element import ElementData, element_of
from logiprob.laws.families import LawName, checked_law
from logiprob.laws.groups import Group, GroupModel
from logiprob.limits import parse_requirement
from logiprob.logic.boolean import FALSE, TRUE, Expression
from logiprob.logic.structure import Equation, Role, Structure
from logiprob.logic.syntax import parse_expression

_KEYS = (
    "elements",
    "equations",
    "gates",
    "criteria",
    "hazards",
    "exclusive",
    "common_cause",
    "requirements",
)
_OF_STUDIES = ("levels", "situations", "limits", "maintenance", "slots")
_TEXTS = ("label", "law", "model")
_MODELS: tuple[GroupModel, ...] = ("beta", "mgl", "alpha", "phi")
_OUTPUTS: dict[str, Role] = {"criteria": "criterion", "hazards": "hazard"}


def read_scheme(document: Document, reading: Reading) -> Structure:
    """The scheme that a document states, with all its faults."""
    structure = Structure(document.file)
    top = Sections(document, structure, (*_KEYS, *_OF_STUDIES))
    sections, members = top.entries, top.members
    if "elements" in sections and isinstance(sections["elements"].value, str | list):
        _read_tables(sections["elements"], structure, reading)
    else:
        for name, entry in members("elements", "element"):
            with entry:
                structure.add_element(name, read_element(entry, reading))
    for name, entry in members("equations", "equation"):
        with entry:
            structure.add_equation(name, _equation(entry, "criterion"))
    for name, entry in members("gates", "gate"):
        with entry:
            structure.add_equation(name, _equation(entry, "hazard"))
    for section in (key for key in sections if key in _OUTPUTS):
        for name, entry in members(section, _OUTPUTS[section]):
            with entry:
                structure.add_output(name, _equation(entry, _OUTPUTS[section]))
    for name, entry in members("exclusive", "group"):
        with entry:
            structure.add_group(name, Group("exclusive", _names(entry), place=entry.place))
    for name, entry in members("common_cause", "group"):
        with entry:
            structure.add_group(name, _common_cause(entry))
    if "requirements" in sections:
        read_requirements(sections["requirements"], structure)
    if not sections.keys().isdisjoint(_OF_STUDIES):
        from logiprob.formats.studies_toml import StudyReader

        StudyReader(structure, lambda entry: read_element(entry, reading), _equation).read(top)
    if not (structure.outputs or structure.levels or structure.errors):
        document.top.report("there is nothing to analyse: add [criteria] or [hazards]")
    return structure


def _read_tables(section: Entry, structure: Structure, reading: Reading) -> None:
    from logiprob.formats.element_table import read_elements

    elements: dict[str, ElementData] = {}
    for entry in section.items() if isinstance(section.value, list) else [section]:
        try:
            source = reading.beside(section.document.file, entry.expect(str))
        except ModelError as error:
            # Every equation would be reported too, for want of its elements.
            raise entry.place.error(f"elements: {error}") from None
        read_elements(source, elements, structure.errors)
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


def read_element(entry: Entry, reading: Reading) -> ElementData:
    """The element of a table such as `{ p = 0.9 }`. Its faults are reported."""
    faults_before = len(entry.document.errors)
    data, texts, law = {}, {}, None
    with entry:
        if not isinstance(entry.value, dict):
            raise ModelError('expected a table, such as { p = 0.9 } or { mttf = "5 years" }')
        # Which keys there may be depends on the law.
        # Those of a state model are its parameters, in which the case of letters counts.
        is_model = any(key.lower() == "model" for key in entry.value)
        keys = [
            key if is_model and key.lower() not in _TEXTS else key.lower() for key in entry.value
        ]
        for key, field in entry.fields(keys).items():
            with field:
                if key in _TEXTS:
                    texts[key] = field.expect(str)
                else:
                    data[key] = field.quantity()
        if "model" in texts and "law" in texts:
            raise ModelError("give only one of model and law")
        named: LawName = texts.get("law")
        if "model" in texts:
            named = _state_model(reading.beside(entry.document.file, texts["model"]), reading)
        law = checked_law(named, [key for key in keys if key not in _TEXTS])
        if len(entry.document.errors) == faults_before:
            return element_of(named, data, texts.get("label"), entry.place)
    return ElementData(law, None, texts.get("label"), entry.place)


def _equation(entry: Entry, role: Role) -> Equation:
    if not isinstance(entry.value, dict) or "logic" not in map(str.lower, entry.value):
        return Equation(_expression(entry), role, place=entry.place)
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
    fields = entry.fields(("elements", *_MODELS, "split"))
    models = [model for model in _MODELS if model in fields]
    if "elements" not in fields or len(models) != 1:
        raise ModelError("it needs elements, and one of beta, mgl, alpha and phi")
    given = fields[models[0]]
    factors = tuple(item.quantity() for item in ([given] if models[0] == "beta" else given.items()))
    split = fields["split"].expect(str) if "split" in fields else "probability"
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
