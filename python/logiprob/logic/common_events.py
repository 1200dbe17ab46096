"""The common events of a group as its members read them.

A group with an event for each subset has thousands of them, and its diagram is only as small as
their order is good. So they hang in a binary tree, which parts them by the first member, then by
the second, and so on. A walk through that tree keeps events that fail the same members together.
"""

from logiprob import _core
from logiprob.laws.groups import Dependence

_MANY_EVENTS = 100
"""Fewer are read directly: they need no help, and the gates above them simplify better."""


def common_events(dependence: Dependence, gates: _core.Gates) -> dict[int, list[int]]:
    """For each element of a common-cause group, literals that all hold if no common event does."""
    found = {member: list(map(_literal, own)) for member, own in dependence.common.items()}
    for variables in dependence.groups.values():
        members = [variable for variable, _ in variables if variable in found]
        events = [_literal(variable) for variable, _ in variables[len(members) :]]
        if members and len(events) >= _MANY_EVENTS:
            found |= _through_tree(
                events, {member: set(found[member]) for member in members}, gates
            )
    return found


def _literal(variable: int) -> int:
    return 2 * (variable + 1)


def _through_tree(
    events: list[int], failing: dict[int, set[int]], gates: _core.Gates
) -> dict[int, list[int]]:
    """The branches that each member reads, given the events that fail it."""
    members, branches = list(failing), {member: list[int]() for member in failing}

    def branch(events: list[int], depth: int) -> int:
        if depth == len(members) or not events:
            return gates.add_and(events)
        own = failing[members[depth]]
        with_member = branch([event for event in events if event in own], depth + 1)
        without = branch([event for event in events if event not in own], depth + 1)
        branches[members[depth]].append(with_member)
        return gates.add_and([without, with_member])

    branch(events, 0)
    return branches
