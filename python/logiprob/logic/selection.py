"""The variables that a name or a pattern stands for."""

from collections.abc import Iterable

from logiprob.errors import Place, quoted, suggestion
from logiprob.logic.patterns import matching
from logiprob.logic.prepared import Prepared


def named_elements(prepared: Prepared, patterns: Iterable[str]) -> list[str]:
    """Elements and common-cause events. The name of a group stands for its members."""
    data, found = prepared.data, list[str]()
    for pattern in patterns:
        own = matching(pattern, map(prepared.owner, range(len(prepared.names))))
        own = own or matching(pattern, prepared.names)
        if not own and pattern not in data.groups:
            hint = suggestion(pattern, [*prepared.names, *data.groups])
            raise Place(data.file).error(f"there is no element or group {quoted(pattern)}.{hint}")
        found += own or data.groups[pattern].members
    return list(dict.fromkeys(found))


def failures_of(prepared: Prepared, patterns: Iterable[str]) -> list[bool]:
    """For each variable, whether it fails one of these elements, alone or by a common cause."""
    names, variants = set(named_elements(prepared, patterns)), prepared.data.variants
    if prepared.derived:
        names = prepared.derived.parts_of(names)
    marked = [name in names or variants.get(name) in names for name in prepared.names]
    for member, events in prepared.dependence.common.items():
        for event in events if prepared.names[member] in names else ():
            marked[event] = True
    for variable in range(len(marked)):
        if not names.isdisjoint(prepared.inside_modules([variable])):
            marked[variable] = True
    return marked
