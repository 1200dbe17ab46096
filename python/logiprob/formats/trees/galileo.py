"""Fault trees in the Galileo format."""

import re
from collections.abc import Callable, Iterator

from logiprob.errors import ModelError, Place, Recording, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter, Values
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.formats.trees.gate_types import DYNAMIC
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import (
    FALSE,
    Expression,
    all_of,
    any_of,
    atleast,
    reference,
    substituted,
)
from logiprob.logic.structure import Dynamic, Equation, Structure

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
# The value at which each of these changes nothing. Dormancy is no part of a law, and the interval
# is the phase from which an inspection finds wear, which is not supported.
_NEUTRAL = {"dorm": None, "interval": None, "cov": 1, "res": 0, "repl": 1, "phases": 1, "repair": 0}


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

    kinds = {_name(tokens[0]): _kind(tokens) for _, tokens in defined if _is_gate(tokens)}
    aside = {name for name, kind in kinds.items() if kind in ("fdep", "pdep", "seq", "mutex")}
    for place, tokens in defined:
        name, logic, element = _name(tokens[0]), FALSE, ElementData(None, None, None, place)
        # A dependency or a restriction may be listed under a gate, but is no input of it.
        own = [*tokens[:2], *(token for token in tokens[2:] if _name(token) not in aside)]
        with Recording(structure.errors, place, f"{quoted(name)}: "):
            if not _is_gate(tokens):
                element = _basic_event(name, tokens[1:], place, structure)
            elif re.fullmatch(DYNAMIC, _kind(tokens)):
                _add_dynamic(own, place, structure, event)
                continue
            else:
                logic = _gate(own[1], own[2:], list(map(event, own[2:])), len(tokens) - 2)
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
        if top in aside:
            raise ModelError(f"the top event cannot be a {kinds[top]}")
        structure.outputs[top] = "hazard"
    # The format gives every event a dormancy, whether it is a spare or not.
    structure.dormancy = {name: structure.dormancy[name] for name in _dormant(structure)}
    return structure


def _dormant(structure: Structure) -> list[str]:
    if not structure.dynamic:
        return []
    from logiprob.logic.dynamic.influence import Influence

    try:
        return list(filter(Influence(structure).woken_by.__contains__, structure.dormancy))
    except ModelError:
        return []


def _kind(tokens: list[str]) -> str:
    kind = tokens[1].casefold()
    if kind in ("pand<", "por<"):
        is_inclusive = tokens[2:3] == ["="]
        return kind[:-1] if is_inclusive else f"{kind[:-1]}-excl"
    return "wsp" if kind == "spare" else kind.removesuffix("-incl")


def _add_dynamic(
    tokens: list[str], place: Place, structure: Structure, event: Callable[[str], Expression]
) -> None:
    from logiprob.logic.dynamic.gates import add_dynamic

    kind, inputs, number = _kind(tokens), tokens[2:], None
    if inputs[:1] == ["="] and kind == "pdep" and inputs[1:]:
        number, inputs = Quantity(_name(inputs[1])), inputs[2:]
    elif inputs[:1] == ["="] and tokens[1].endswith("<"):
        inputs = inputs[1:]
    if "=" in inputs:
        raise ModelError('a gate needs inputs, and then ";"')

    def in_failure_terms(whole: Expression) -> Expression:
        return substituted(whole, lambda part: event(part.name))

    gate = Dynamic(kind, tuple(map(_name, inputs)), number, place)
    add_dynamic(structure, _name(tokens[0]), gate, "hazard", None, in_failure_terms)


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
    return len(tokens) > 1 and (
        tokens[2:3] != ["="] or bool(re.fullmatch("pdep|pand<|por<", tokens[1].casefold()))
    )


def _gate(kind: str, tokens: list[str], inputs: list[Expression], listed: int) -> Expression:
    kind = kind.casefold()
    vote = re.fullmatch(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})", kind)
    if not vote and kind not in ("and", "or"):
        raise ModelError(
            f"the gates are and, or, KofN, votK and the dynamic ones, not {quoted(kind)}"
        )
    if not inputs or "=" in tokens:
        raise ModelError('a gate needs inputs, and then ";"')
    if not vote:
        return (all_of if kind == "and" else any_of)(inputs)
    if vote[2] and int(vote[2]) not in (len(inputs), listed):
        raise ModelError(f"{kind} needs {vote[2]} inputs, not {len(inputs)}")
    return atleast(int(vote[1] or vote[3]), *inputs)


def _basic_event(name: str, tokens: list[str], place: Place, structure: Structure) -> ElementData:
    if len(tokens) % 3 or set(tokens[1::3]) - {"="}:
        raise ModelError('expected attributes such as lambda=1e-3, and then ";"')
    given = {
        key.casefold(): _name(text) for key, text in zip(tokens[::3], tokens[2::3], strict=True)
    }
    if len(given) < len(tokens) // 3:
        raise ModelError("give each attribute once")
    if "dorm" in given:
        structure.dormancy[name] = Parameter(Quantity(given["dorm"]), place)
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
    if stated in _NOTES and all(each.message != _NOTES[stated] for each in structure.warnings):
        structure.warnings.append(place.problem(_NOTES[stated]))
    law, keys = _LAWS[stated]
    data = {key: Quantity(form.format_map(given)) for key, form in keys.items()}
    return ElementData(law, data, None, place)


def _is_number(text: str, number: int | None) -> bool:
    quantity = Quantity(text)
    return not quantity.names and Values({}).number(quantity).value == number
