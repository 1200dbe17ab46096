"""Scheme files: TOML with `kind = "scheme"`."""

from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.formats.toml_tables import Document, Entry
from logiprob.model import laws
from logiprob.model.logic import FALSE, TRUE, Expression
from logiprob.model.parameters import Parameter
from logiprob.model.structure import ElementData, Equation, Role, Structure
from logiprob.model.syntax import parse_expression

_KEYS = ("kind", "name", "time", "parameters", "elements", "equations", "criteria", "hazards")
_ELEMENT_KEYS = (*laws.KEYS, "label")
_OUTPUTS: dict[str, Role] = {"criteria": "criterion", "hazards": "hazard"}


def read_scheme(document: Document) -> Structure:
    """The scheme that a document states, with all its faults."""
    _check_kind(document)
    structure = Structure(document.file)
    structure.errors = document.errors
    sections = document.top.fields(_KEYS)

    def members(section: str, noun: str) -> list[tuple[str, Entry]]:
        return list(sections[section].members(noun)) if section in sections else []

    if "name" in sections:
        with sections["name"] as entry:
            structure.name = entry.expect(str)
    if "time" in sections:
        structure.time = _parameter(sections["time"])
    for name, entry in members("parameters", "parameter"):
        with entry:
            structure.add_parameter(name, _parameter(entry))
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
    if not structure.outputs and not structure.errors:
        document.top.report("there is nothing to analyse: add [criteria] or [hazards]")
    return structure


def _check_kind(document: Document) -> None:
    line, kind = document.top.value.get("kind", (1, None))
    if kind is None:
        message = 'the file must start with kind = "scheme"'
    elif kind != "scheme":
        hint = suggestion(str(kind), ["scheme"]) or ' The only kind is "scheme".'
        message = f"kind {quoted(kind)} is not supported.{hint}"
    else:
        return
    raise ModelError([Problem(message, document.file, line)])


def _parameter(entry: Entry) -> Parameter:
    with entry:
        return Parameter(entry.quantity(), entry.place)
    return Parameter(None, entry.place)


def _element(entry: Entry) -> ElementData:
    faults_before = len(entry.document.errors)
    data, label = {}, None
    with entry:
        if not isinstance(entry.value, dict):
            raise ModelError('expected a table, such as { p = 0.9 } or { mttf = "5 years" }')
        fields = entry.fields(_ELEMENT_KEYS)
        for key, field in fields.items():
            with field:
                if key == "label":
                    label = field.expect(str)
                else:
                    data[key] = field.quantity()
        if len(fields) == len(entry.value):
            laws.check_keys(fields.keys() - {"label"})
    sound = len(entry.document.errors) == faults_before
    return ElementData(data if sound else None, label, entry.place)


def _expression(entry: Entry) -> Expression:
    if isinstance(entry.value, bool):
        return TRUE if entry.value else FALSE
    with entry:
        return parse_expression(entry.expect(str))
    # The name is still defined, so that those who read it are not reported too.
    return TRUE
