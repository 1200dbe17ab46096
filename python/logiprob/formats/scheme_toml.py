"""Scheme files: TOML with `kind = "scheme"`."""

import os
from typing import Literal

from logiprob.errors import ModelError
from logiprob.formats.source import Source
from logiprob.formats.toml_tables import Document, Entry, Sections, parse_document
from logiprob.model.definitions import Definitions
from logiprob.model.law_keys import checked_law
from logiprob.model.logic import FALSE, TRUE, Expression
from logiprob.model.requirements import parse_requirement
from logiprob.model.structure import ElementData, Equation, Group, Role, Structure
from logiprob.model.syntax import parse_expression

_KEYS = (
    "elements",
    "equations",
    "criteria",
    "hazards",
    "exclusive",
    "common_cause",
    "requirements",
)
_TEXTS = ("label", "law", "model")
_MODELS: tuple[Literal["beta", "mgl", "alpha"], ...] = ("beta", "mgl", "alpha")
_OUTPUTS: dict[str, Role] = {"criteria": "criterion", "hazards": "hazard"}


def read_scheme(document: Document) -> Structure:
    """The scheme that a document states, with all its faults."""
    structure = Structure(document.file)
    top = Sections(document, structure, _KEYS)
    sections, members = top.entries, top.members
    for name, entry in members("elements", "element"):
        with entry:
            structure.add_element(name, _element(entry))
    for name, entry in members("equations", "equation"):
        with entry:
            structure.add_equation(name, Equation(_expression(entry), place=entry.place))
    for section in (key for key in sections if key in _OUTPUTS):
        for name, entry in members(section, _OUTPUTS[section]):
            with entry:
                equation = Equation(_expression(entry), _OUTPUTS[section], place=entry.place)
                structure.add_output(name, equation)
    for name, entry in members("exclusive", "group"):
        with entry:
            structure.add_group(name, Group("exclusive", _names(entry), place=entry.place))
    for name, entry in members("common_cause", "group"):
        with entry:
            structure.add_group(name, _common_cause(entry))
    if "requirements" in sections:
        _read_requirements(sections["requirements"], structure)
    if not structure.outputs and not structure.errors:
        document.top.report("there is nothing to analyse: add [criteria] or [hazards]")
    return structure


def _state_model(entry: Entry, path: str) -> Definitions:
    """The state model in a file that is named from the scheme's own folder."""
    from logiprob.formats.states_toml import read_automaton, read_chain

    if os.path.exists(
        path := os.path.join(os.path.dirname(entry.document.file), path)
    ) and not os.path.isfile(path):
        raise ModelError(f"{path} is not a regular file")
    document = parse_document(Source(path))
    if (kind := document.kind()) == "scheme":
        raise ModelError(f"{path} is not a state model")
    return read_automaton(document) if kind == "automaton" else read_chain(document)


def _element(entry: Entry) -> ElementData:
    faults_before = len(entry.document.errors)
    data, texts, law = {}, {}, None
    with entry:
        if not isinstance(entry.value, dict):
            raise ModelError('expected a table, such as { p = 0.9 } or { mttf = "5 years" }')
        # Which keys there may be depends on the law.
        for key, field in entry.fields(entry.value).items():
            with field:
                if key in _TEXTS:
                    texts[key] = field.expect(str)
                else:
                    data[key] = field.quantity()
        if "model" in texts and "law" in texts:
            raise ModelError("give only one of model and law")
        named = _state_model(entry, texts["model"]) if "model" in texts else texts.get("law")
        law = checked_law(named, [key for key in entry.value if key not in _TEXTS])
    sound = len(entry.document.errors) == faults_before
    return ElementData(law, data if sound else None, texts.get("label"), entry.place)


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
    fields = entry.fields(("elements", "beta", "mgl", "alpha", "split"))
    models = [model for model in _MODELS if model in fields]
    if "elements" not in fields or len(models) != 1:
        raise ModelError("it needs elements, and one of beta, mgl and alpha")
    given = fields[models[0]]
    factors = tuple(item.quantity() for item in ([given] if models[0] == "beta" else given.items()))
    split = fields["split"].expect(str) if "split" in fields else "probability"
    return Group(models[0], _names(fields["elements"]), factors, split, entry.place)


def _read_requirements(section: Entry, structure: Structure) -> None:
    """They are a list of texts, or a table that gives each a label."""
    entries: list[tuple[str | None, Entry]] = (
        [(None, item) for item in section.items()]
        if isinstance(section.value, list)
        else list(section.members("requirement"))
    )
    for label, entry in entries:
        with entry:
            structure.requirements.append(parse_requirement(entry.expect(str), label, entry.place))
