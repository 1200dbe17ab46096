"""Whether levels of functioning exclude each other and cover every state, decided on a diagram."""

from collections.abc import Iterable, Iterator

from logiprob.analysis.budget import Budget
from logiprob.analysis.compiled import Compiled
from logiprob.analysis.prepared import Prepared
from logiprob.analysis.system import System
from logiprob.errors import ModelError, Problem, quoted, suggestion
from logiprob.model.logic import any_of, atleast, reference
from logiprob.model.structure import Equation
from logiprob.text import unused


def state_after(prepared: Prepared, failures: Iterable[str]) -> dict[str | int, bool]:
    """The `truths` when these elements have failed, and those that these common causes fail."""
    from logiprob.model.cycles import truths

    failed, names = set(failures), prepared.names
    for name in sorted(failed.difference(names)):
        raise ModelError(f"{quoted(name)} is not an element.{suggestion(name, names)}")
    common = prepared.dependence.common.items()
    failed |= {names[own] for own, events in common if any(names[e] in failed for e in events)}
    return truths(prepared.structure, prepared.values, failed)


def level_errors(prepared: Prepared, budget: Budget) -> Iterator[Problem]:
    """An overlap and a gap, each with a state of fewest failures that shows it."""
    structure = prepared.structure.copy()
    levels = list(map(reference, structure.levels))
    for noun, logic in (
        (("overlap", atleast(2, *levels)), ("gap", ~any_of(levels))) if levels else ()
    ):
        name = unused(f"the {noun} of the levels", structure.equations, structure.elements)
        structure.equations[name] = Equation(logic, "hazard")
        system = System(Compiled(Prepared(structure).check(), name, budget, switches=()))
        for failed in system.cuts().smallest(1):
            state = state_after(prepared, failed)
            held = [level for level in structure.levels if state[level]]
            when = f"just {', '.join(failed)} failed" if failed else "all elements working"
            what = (
                f"the levels {' and '.join(held)} overlap: they hold together"
                if held
                else "the levels leave a gap: none holds"
            )
            place = structure.equations[(held or structure.levels)[-1]].place
            yield place.problem(f"{what} with {when}")
