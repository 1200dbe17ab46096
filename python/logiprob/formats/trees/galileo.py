"""Static fault trees in the Galileo format. A dynamic gate is refused, never approximated."""

import re
from collections.abc import Iterator

from logiprob.errors import ModelError, Place, Problem, Recording, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter, Values
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.formats.trees.gate_types import DYNAMIC
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import FALSE, Expression, all_of, any_of, atleast, reference
from logiprob.logic.structure import Equation, Structure

_TOKEN = r'//.*|/\*(?s:.*?)\*/|"[^"\n]*"|/\*|[;="]|(?:[^\s;="/]|/(?![/*]))+'
_LAWS = {
    "prob": ("constant", {"q": "{prob}"}),
    "lambda": ("exponential", {"rate": "{lambda}"}),
    "lambda repair": ("repairable", {"rate": "{lambda}", "repair_rate": "{repair}"}),
    "lambda phases": ("erlang", {"rate": "{lambda}", "shape": "{phases}"}),
    "scale shape": ("weibull", {"scale": "{scale}", "shape": "{shape}"}),
    "rate shape": ("weibull", {"scale": "{rate}", "shape": "{shape}"}),
    "mean stddev": ("lognormal", {"median": "exp({mean})", "sigma": "{stddev}"}),
}
"""By its attributes in the order of the alphabet: a law, and its keys."""
_NOTES = {
    "rate shape": "the rate of a Weibull event is read as its scale, in hours, as Storm reads it",
    "mean stddev": "mean and stddev are read as those of the logarithm, as Storm reads them",
}
_OF_LAWS = {key for keys in _LAWS for key in keys.split()}
# The value at which each of these changes nothing. Dormancy matters only under a spare.
_NEUTRAL = {"dorm": None, "cov": 1, "res": 0, "repl": 1, "phases": 1, "repair": 0}


def _statements(source: Source) -> Iterator[tuple[Place, list[str]]]:
    text, tokens, line, counted = source.text(), list[str](), 1, 0
    for match in re.finditer(_TOKEN, text):
        if (token := match[0]) in ("/*", '"') or not tokens:
            line, counted = line + text.count("\n", counted, match.start()), match.start()
        if token in ("/*", '"'):
            raise source.error(line, f"a {token} is never closed")
        if token.startswith('"') and not _name(token):
            raise source.error(line, "a name is empty")
        if token == ";":
            if tokens:
                yield (Place(source.file, line), tokens)
            tokens = []
        elif not token.startswith(("//", "/*")):
            tokens.append(token)
    if tokens:
        raise source.error(line, 'the statement does not end in ";"; is the file truncated?')


def _name(token: str) -> str:
    return token.strip('"').strip()


def read_galileo(source: Source, reading: Reading) -> Structure:
    """The tree, with all its faults. The basic events of tables need no definition."""
    structure, statements = Structure(source.file), []
    for place, tokens in _statements(source):
        if _is_parameter(tokens):
            with Recording(structure.errors, place, ""):
                _add_parameter(tokens, place, structure, reading)
        else:
            statements.append((place, tokens))
    structure.allows_cycles = False
    tops = [(place, tokens) for place, tokens in statements if tokens[0].casefold() == "toplevel"]
    defined = [
        (place, tokens) for place, tokens in statements if tokens[0].casefold() != "toplevel"
    ]
    gates = {_name(tokens[0]) for _, tokens in defined if _is_gate(tokens)}

    def event(token: str) -> Expression:
        return reference(_name(token)) if _name(token) in gates else ~reference(_name(token))

    for place, tokens in defined:
        name, logic, element = _name(tokens[0]), FALSE, ElementData(None, None, None, place)
        with Recording(structure.errors, place, f"{quoted(name)}: "):
            if _is_gate(tokens):
                logic = _gate(tokens[1], tokens[2:], list(map(event, tokens[2:])))
            else:
                element = _basic_event(tokens[1:], place, structure.warnings)
        with Recording(structure.errors, place, ""):
            if _is_gate(tokens):
                structure.add_equation(name, Equation(logic, "hazard", place=place))
            else:
                structure.add_element(name, element)
    place = tops[-1][0] if tops else Place(source.file, 1)
    with Recording(structure.errors, place, ""):
        if len(tops) != 1 or len(tops[0][1]) != 2:
            raise ModelError('the file needs one statement such as toplevel "T";')
        if (top := _name(tops[0][1][1])) not in gates:
            if top in reading.elements:
                structure.elements.setdefault(top, reading.elements[top])
            if top not in structure.elements:
                raise ModelError(f"the top event {quoted(top)} is not defined")
            structure.add_apart(top, Equation(event(top), "hazard", place=place))
        structure.outputs[top] = "hazard"
    return structure


def _is_parameter(tokens: list[str]) -> bool:
    """`param x;` or `param x = 1;`, and not an event that is called param."""
    has_value = tokens[2:3] == ["="] and tokens[1].casefold() not in (*_OF_LAWS, *_NEUTRAL)
    return tokens[0].casefold() == "param" and (len(tokens) == 2 or has_value)


def _add_parameter(tokens: list[str], place: Place, structure: Structure, reading: Reading) -> None:
    name = _name(tokens[1])
    value = reading.parameters.get(name, " ".join(tokens[3:]))
    structure.add_parameter(name, Parameter(None, place))
    if value == "":
        raise ModelError(f"parameter {name} needs a value: --set {name}=VALUE")
    structure.parameters[name] = Parameter(Quantity(value), place)


def _is_gate(tokens: list[str]) -> bool:
    return len(tokens) > 1 and (tokens[2:3] != ["="] or tokens[1].casefold().startswith("pdep"))


def _gate(kind: str, tokens: list[str], inputs: list[Expression]) -> Expression:
    if re.fullmatch(DYNAMIC, kind := kind.casefold()):
        raise ModelError(f"{kind} is a dynamic gate, which is not supported")
    vote = re.fullmatch(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})", kind)
    if not vote and kind not in ("and", "or"):
        raise ModelError(f"the gates are and, or, KofN and votK, not {quoted(kind)}")
    if not inputs or "=" in tokens:
        raise ModelError('a gate needs inputs, and then ";"')
    if not vote:
        return (all_of if kind == "and" else any_of)(inputs)
    if vote[2] and int(vote[2]) != len(inputs):
        raise ModelError(f"{kind} needs {vote[2]} inputs, not {len(inputs)}")
    return atleast(int(vote[1] or vote[3]), *inputs)


def _basic_event(tokens: list[str], place: Place, warnings: list[Problem]) -> ElementData:
    if len(tokens) % 3 or set(tokens[1::3]) - {"="}:
        raise ModelError('expected attributes such as lambda=1e-3, and then ";"')
    given = {
        key.casefold(): _name(text) for key, text in zip(tokens[::3], tokens[2::3], strict=True)
    }
    if len(given) < len(tokens) // 3:
        raise ModelError("give each attribute once")
    for key, text in list(given.items()):
        if key in _NEUTRAL and (_NEUTRAL[key] is None or _is_number(text, _NEUTRAL[key])):
            del given[key]
        elif key not in _OF_LAWS:
            raise ModelError(f"the attribute {quoted(f'{key}={text}')} is not supported")
    if not given:
        return ElementData(None, {}, None, place)
    if (stated := " ".join(sorted(given))) not in _LAWS:
        laws = "; ".join(" and ".join(keys.split()) for keys in _LAWS)
        raise ModelError(f"{' and '.join(given)} make no law. Give only one of: {laws}")
    if stated in _NOTES and all(each.message != _NOTES[stated] for each in warnings):
        warnings.append(place.problem(_NOTES[stated]))
    law, keys = _LAWS[stated]
    data = {key: Quantity(form.format_map(given)) for key, form in keys.items()}
    return ElementData(law, data, None, place)


def _is_number(text: str, number: int | None) -> bool:
    quantity = Quantity(text)
    return not quantity.names and Values({}).number(quantity).value == number
