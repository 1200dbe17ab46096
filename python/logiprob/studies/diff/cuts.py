"""The minimal cuts that an output has lost and gained, found on their diagrams."""

from typing import NamedTuple

from logiprob.budget import Budget
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.limited import SetSearch
from logiprob.diagrams.sets import MinimalSets, lacking_in_other
from logiprob.errors import ModelError, UndefinedError

Listed = list[tuple[tuple[str, ...], float | None]]


class CutChanges(NamedTuple):
    """The numbers of cuts, those that are gone and that have come, and the first few of those."""

    counts: tuple[int, int]
    sets: tuple[MinimalSets, MinimalSets]
    first: tuple[Listed, Listed]


def _first(sets: MinimalSets, top: int) -> Listed:
    try:
        return [(cut.elements, cut.probability) for cut in sets.most_probable(top)]
    except (ModelError, UndefinedError):
        return [(cut, None) for cut in sets.smallest(top)]


def cut_changes(
    old: Compiled, new: Compiled, max_order: int | None, top: int, budget: Budget
) -> CutChanges:
    """Each cut has the probability that it has in its own version."""
    old.budget = new.budget = budget
    before, after = (SetSearch(own, "cuts").sets(max_order) for own in (old, new))
    gone, come = lacking_in_other(before, after)
    first = _first(gone, top), _first(come, top)
    assert gone.count - come.count == before.count - after.count
    return CutChanges((before.count, after.count), (gone, come), first)
