"""Whether levels of functioning exclude each other and cover every state, decided on a diagram."""

from collections.abc import Iterator

from logiprob.budget import Budget
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.system import System
from logiprob.errors import ModelError, Problem
from logiprob.logic.boolean import any_of, atleast, reference
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Equation
from logiprob.text import unused


def _level_errors(prepared: Prepared, budget: Budget) -> Iterator[Problem]:
    """An overlap and a gap, each with a state of fewest failures that shows it."""
    structure = prepared.data.copy()
    if not (levels := list(map(reference, structure.levels))):
        return
    for noun, logic in ("overlap", atleast(2, *levels)), ("gap", ~any_of(levels)):
        name = unused(f"the {noun} of the levels", structure.equations, structure.elements)
        structure.add_probe(name, Equation(logic, "hazard"))
        probed = Prepared(structure).check()
        system = System(Compiled(probed, name, budget, switches=()))
        for failed in system.cuts().smallest(1):
            state = probed.netlist.truths(failed)
            copies = probed.lowering.static.aliases if probed.lowering else {}
            held = [level for level in structure.levels if state[copies.get(level, level)]]
            when = f"just {', '.join(failed)} failed" if failed else "all elements working"
            what = (
                f"{' and '.join(held)} overlap: they hold together"
                if held
                else "leave a gap: none holds"
            )
            place = structure.equations[(held or structure.levels)[-1]].place
            yield place.problem(f"the levels {what} with {when}")


def check_levels(prepared: Prepared, budget: Budget) -> None:
    """Raises ModelError if they overlap or leave a gap."""
    if errors := list(_level_errors(prepared, budget)):
        raise ModelError(errors)
