"""Fault trees in FTAP, the format that CAFTA exports for FTREX."""

import re
from collections.abc import Collection, Iterator

from logiprob.errors import ModelError, Place, Recording, listed_names, quoted, suggestion
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter
from logiprob.formats.source import Source
from logiprob.laws.element import ElementData
from logiprob.logic.boolean import FALSE, Expression, all_of, any_of, atleast, names_in, reference
from logiprob.logic.fault_trees import add_bare_events, add_top_gates, become_fault_tree
from logiprob.logic.structure import Equation, Structure

_NUMBER = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?"
_TRUNCATIONS = {"LIMIT": "--min-probability", "MAXSIZE": "--max-order"}
_COMMANDS = ("PROCESS", "IMPORT", "*XEQ", "ENDJOB", *_TRUNCATIONS)
_NO_VALUE = -1
_Statement = tuple[Place, list[str]]


def read_ftap(source: Source, tabled: Collection[str]) -> Structure:
    """The tree, with all its faults. The basic events of `tabled` get their data elsewhere."""
    structure, lines = Structure(source.file), _lines(source)
    for place, words in _gates(source, lines):
        with Recording(structure.errors, place, ""):
            structure.add_equation(words[0], gate := Equation(FALSE, "hazard", place=place))
            structure.equations[words[0]] = gate._replace(expression=_logic(words))
    tops = _read_commands(lines, structure)
    add_bare_events(structure)
    for place, name in tops:
        if name in structure.equations:
            structure.outputs[name] = "hazard"
        else:
            hint = suggestion(name, structure.equations)
            structure.errors.append(place.problem(f"{quoted(name)} is not a gate.{hint}"))
    if not tops:
        add_top_gates(structure)
    if not structure.equations:
        structure.errors.append(Place(source.file, 1).problem("the file defines no gate"))
    _set_aside_tops_without_data(structure, tabled)
    become_fault_tree(structure)
    return structure


def _lines(source: Source) -> Iterator[tuple[Place, str]]:
    for number, line in enumerate(source.text().rstrip("\x1a").split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith("**"):
            yield Place(source.file, number), line


def _gates(source: Source, lines: Iterator[tuple[Place, str]]) -> list[_Statement]:
    """Takes the lines up to ENDTREE."""
    gates: list[_Statement] = []
    for place, line in lines:
        words = line.split()
        if line.strip().upper() == "ENDTREE":
            return gates
        # Where a whole file is indented, the sign still shows that a gate starts.
        if line[0].isspace() and gates and words[1:2] not in (["+"], ["*"]):
            gates[-1][1].extend(words)
        else:
            gates.append((place, words))
    raise source.error(gates[-1][0].line if gates else 1, "there is no ENDTREE; is it truncated?")


def _logic(words: list[str]) -> Expression:
    name, sign, names = words[0], "".join(words[1:2]), words[2:]
    inputs = [~reference(own[1:]) if own[0] == "-" else reference(own) for own in names]
    if not re.fullmatch(r"[+*]|[0-9]{1,9}", sign) or not names or {"-", "+", "*"} & {*names}:
        raise ModelError(f"gate {name} needs +, * or a number, and then its inputs")
    if sign.isdigit():
        return atleast(int(sign), *inputs)
    return any_of(inputs) if sign == "+" else all_of(inputs)


def _read_commands(
    lines: Iterator[tuple[Place, str]], structure: Structure
) -> list[tuple[Place, str]]:
    """Adds the values, and gives the tops."""
    command, tops = "", list[tuple[Place, str]]()
    for place, line in lines:
        words = line.split()
        with Recording(structure.errors, place, ""):
            if command == "*XEQ" and words[0].upper() != "ENDJOB":
                raise ModelError("a second run follows *XEQ, and only one can be read")
            if words[0].upper() in _COMMANDS:
                command = words.pop(0).upper()
            elif command == "IMPORT" and not re.match(r"[-+.0-9]", words[0]):
                command = ""
            if command == "PROCESS":
                tops += [(place, name) for name in words]
            elif command == "IMPORT" and words:
                _add_value(words, place, structure)
            elif command in _TRUNCATIONS and len(words) == 1 and re.fullmatch(_NUMBER, words[0]):
                if float(words[0]):
                    cause = (
                        f"is not applied: results are exact, and cuts takes {_TRUNCATIONS[command]}"
                    )
                    structure.warnings.append(place.problem(f"{command} {words[0]} {cause}"))
            elif words:
                raise ModelError(f"the command {quoted(line.strip())} is not supported")
    return tops


def _add_value(words: list[str], place: Place, structure: Structure) -> None:
    if not (words[1:] and re.fullmatch(_NUMBER, words[0])) or words[2:] not in ([], ["I"], ["i"]):
        line = quoted(" ".join(words))
        raise ModelError(f"{line} must be a value and a name, with an I after an initiating event")
    value, name = words[:2]
    if name in structure.equations:
        cause = f"gate {name} is given a value, which is not read"
        structure.warnings += [] if float(value) == _NO_VALUE else [place.problem(cause)]
    elif float(value) == _NO_VALUE or words[2:]:
        structure.add_element(name, ElementData(None, {}, None, place))
        if float(value) != _NO_VALUE:
            if float(value) < 0:
                raise ModelError(f"the frequency of {name} must be 0 or more, not {value}")
            structure.frequencies[name] = Parameter(Quantity(f"{value} / year"), place)
    else:
        structure.add_element(name, ElementData("constant", {"q": Quantity(value)}, None, place))


def _set_aside_tops_without_data(structure: Structure, tabled: Collection[str]) -> None:
    """An export lists many tops, and those that have no probability must not stop the others."""
    readers: dict[str, list[str]] = {}
    for name, gate in structure.equations.items():
        for read in names_in(gate.expression):
            readers.setdefault(read, []).append(name)
    given = {*tabled, *structure.frequencies}
    pending = [n for n, own in structure.elements.items() if not own.law and n not in given]
    lacking = set[str]()
    while pending:
        lacking.add(name := pending.pop())
        pending += readers.pop(name, ())
    aside = [name for name in structure.outputs if name in lacking]
    if 0 < len(aside) < len(structure.outputs):
        structure.outputs = {n: role for n, role in structure.outputs.items() if n not in lacking}
        cause = (
            f"these tops read an event with no value, and are left out "
            f"unless --only names them: {listed_names(aside)}"
        )
        structure.warnings.append(Place(structure.file).problem(cause))
