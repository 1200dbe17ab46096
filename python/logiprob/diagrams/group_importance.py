"""The importance of several elements together, from two what-ifs for each group."""

from collections.abc import Callable, Mapping

from logiprob.diagrams.importance import ratio
from logiprob.errors import ModelError, concerning
from logiprob.logic.prepared import Prepared
from logiprob.logic.selection import named_elements
from logiprob.logic.what_if import what_if
from logiprob.record import Record, fields_of
from logiprob.tables.results import Result
from logiprob.tables.sheet import Sheet
from logiprob.text import Names, name_list


class GroupImportance(Record):
    """As `Importance`, with F1 where all the elements have failed, and F0 where all work."""

    elements: tuple[str, ...]
    birnbaum: float
    positive_contribution: float
    negative_contribution: float
    raw: float
    rrw: float
    criticality: float
    """(F - F0) / F: the part of the failures that the group has a hand in."""


class GroupImportances(dict[str, GroupImportance], Result):
    """The measures of each group, by its name."""

    def _sheet(self) -> Sheet:
        rows = [(name, *own.as_dict().values()) for name, own in self.items()]
        return Sheet("group importance", ("group", *fields_of(GroupImportance)), rows)


def group_importance(
    prepared: Prepared, groups: Mapping[str, Names] | Names, failure: Callable[[Prepared], float]
) -> GroupImportances:
    """`failure` gives F of the model, or of one that a what-if has made of it."""
    data, found, whole = prepared.data, GroupImportances(), failure(prepared)
    if groups is None:
        groups = [name for name, group in data.groups.items() if group.factors]
    if not isinstance(groups, Mapping):
        groups = {name: name for name in name_list(groups)}
    for name, patterns in groups.items():
        with concerning(f"group {name}"):
            if not (elements := named_elements(prepared, name_list(patterns))):
                raise ModelError("it has no elements")
            free = [element for element in elements if element not in data.fixed]
            failed, working = (
                Prepared(what_if(data, None, *sides), prepared).check()
                for sides in ((free, None), (None, free))
            )
        worst, best = failure(failed), failure(working)
        changes = worst - best, whole - best, whole - worst
        ratios = ratio(worst, whole), ratio(whole, best), ratio(whole - best, whole)
        found[name] = GroupImportance(tuple(elements), *changes, *ratios)
    return found
