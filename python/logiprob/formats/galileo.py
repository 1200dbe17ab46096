"""Static fault trees in the Galileo format. A dynamic gate is refused, never approximated."""

import re
from collections.abc import Collection, Iterator

from logiprob.errors import ModelError, Place, Recording, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Values
from logiprob.formats.source import Source
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import FALSE, Expression, all_of, any_of, atleast, reference
from logiprob.logic.structure import Equation, Structure

_TOKEN = r'//.*|/\*(?s:.*?)\*/|"[^"\n]*"|/\*|[;="]|(?:[^\s;="/]|/(?![/*]))+'
_DYNAMIC = r"(pand|por)\b.*|[whc]sp|spare|fdep|pdep.*|seq|mutex|.*insp.*|.*repair.*"
_LAWS = {"lambda": ("exponential", "rate"), "prob": ("constant", "q")}
# The value at which each other attribute changes nothing. Dormancy matters only under a spare.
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


def read_galileo(source: Source, tabled: Collection[str]) -> Structure:
    """The tree, with all its faults. The basic events of `tabled` need no definition."""
    structure, statements = Structure(source.file), list(_statements(source))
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
                element = _basic_event(tokens[1:], place)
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
            if top not in structure.elements and top not in tabled:
                raise ModelError(f"the top event {quoted(top)} is not defined")
            structure.add_apart(top, Equation(event(top), "hazard", place=place))
        structure.outputs[top] = "hazard"
    return structure


def _is_gate(tokens: list[str]) -> bool:
    return len(tokens) > 1 and (tokens[2:3] != ["="] or tokens[1].casefold().startswith("pdep"))


def _gate(kind: str, tokens: list[str], inputs: list[Expression]) -> Expression:
    if re.fullmatch(_DYNAMIC, kind := kind.casefold()):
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


def _basic_event(tokens: list[str], place: Place) -> ElementData:
    if len(tokens) % 3 or set(tokens[1::3]) - {"="}:
        raise ModelError('expected attributes such as lambda=1e-3, and then ";"')
    given = {
        key.casefold(): _name(text) for key, text in zip(tokens[::3], tokens[2::3], strict=True)
    }
    stated = [key for key in given if key in _LAWS]
    if len(given) < len(tokens) // 3 or len(stated) > 1:
        raise ModelError("give each attribute once, and only one of lambda and prob")
    for key in (key for key in given if key not in _LAWS):
        if key not in _NEUTRAL or _NEUTRAL[key] not in (
            None,
            Values({}).number(Quantity(given[key]), 0).value,
        ):
            raise ModelError(f"the attribute {quoted(f'{key}={given[key]}')} is not supported")
    if not stated:
        return ElementData(None, {}, None, place)
    law, key = _LAWS[stated[0]]
    return ElementData(law, {key: Quantity(given[stated[0]])}, None, place)
