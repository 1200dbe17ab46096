"""An output in which only one class of elements can fail. Its cuts are those within the class."""

from logiprob.diagrams.compiled import Compiled
from logiprob.errors import UndefinedError, listed_names
from logiprob.limits import HIDDEN
from logiprob.logic.classes import class_members
from logiprob.logic.prepared import Prepared


def _causes(prepared: Prepared, elements: set[str]) -> set[str]:
    """The common-cause events and the probabilistic dependencies that fail any of these."""
    names, common = prepared.names, prepared.dependence.common
    found = {names[v] for member, own in common.items() if names[member] in elements for v in own}
    if prepared.derived and prepared.derived.mission:
        found |= prepared.derived.mission.common_events(elements)
    gates = prepared.data.dynamic.items()
    return found | {n for n, own in gates if own.kind == "pdep" and elements & {*own.inputs[1:]}}


def _outside(prepared: Prepared, text: str) -> set[int]:
    """A common cause is not the failure of one element. It is hidden if all its members are."""
    members = class_members(prepared.data, text)
    if text == HIDDEN:
        others = prepared.data.elements.keys() - members
        members |= _causes(prepared, members) - _causes(prepared, others)
    return {v for v in range(len(prepared.names)) if prepared.owner(v) not in members}


def within_class(compiled: Compiled, text: str) -> Compiled:
    """All else works, unless it has surely failed. It is for sets, and not for probabilities."""
    prepared, name = compiled.prepared, compiled.name
    outside, read = _outside(prepared, text), prepared.netlist.variables_under([name])
    if prepared.inside_modules(read):
        raise UndefinedError("a dynamic module counts as one element in the cuts")
    switches = dict.fromkeys(outside.intersection(read), True)
    switches |= compiled.after_sure_failures().switches
    # It may start from the diagrams that exist, and adds none to them.
    shared = {key: own for key, own in compiled.shared.items() if own.plain[False]}
    return Compiled(prepared, name, compiled.budget, shared, tuple(sorted(switches.items())))


def class_note(compiled: Compiled, text: str) -> str | None:
    """What a reader must know of a result on a class."""
    prepared = compiled.prepared
    members = class_members(prepared.data, text)
    names = dict.fromkeys(map(prepared.owner, prepared.netlist.variables_under([compiled.name])))
    if not (read := [name for name in names if name in members]):
        return "it reads no hidden element" if text == HIDDEN else "it reads none of these elements"
    elements = prepared.data.elements
    if groups := [name for name in read if name in elements and elements[name].law == "standby"]:
        return f"a standby group is one element, and fails as a whole: {listed_names(groups)}"
    return None
