"""The logic that a phased mission cannot take, as the end of a phase would not tell."""

from collections.abc import Collection, Iterator

from logiprob.budget import Budget, Spending
from logiprob.errors import Problem, listed_names
from logiprob.logic.derived.static import mission_output
from logiprob.logic.netlist import Netlist
from logiprob.logic.structure import Structure

_STEPS = 1 << 22


def _read_literals(netlist: Netlist, top: int, ends: Collection[int]) -> set[int]:
    """Those whose coming true can make `top` true, as far as the gates above `ends` show."""
    found, waiting = {top}, [top]
    while waiting:
        node, is_negated = divmod(waiting.pop(), 2)
        if node > netlist.variables and node not in ends:
            connective, _, arguments = netlist.gates[node - netlist.variables - 1]
            signs = (0, 1) if connective == "xor" else (is_negated,)
            new = {argument ^ sign for argument in arguments for sign in signs} - found
            found |= new
            waiting += new
    return found


def _helping(netlist: Netlist, success: int, suspects: list[int]) -> list[int]:
    """Those of them whose failure can make `success` true. All, if its diagram is too large."""
    with Spending(Budget(), "checking the logic of the phases") as limits:
        if not (diagram := netlist.circuit.compile_within(success, [], _STEPS, limits)):
            return suspects
        helping = {variable for variable, (_, can_end) in diagram.influential(limits) if can_end}
    return [variable for variable in suspects if variable in helping]


def logic_errors(stated: Structure, netlist: Netlist, ageing: Collection[int]) -> Iterator[Problem]:
    """A phase may not read another, and no failure within the mission may help."""
    phases = {netlist.literals[name] // 2: name for name in stated.mission}
    phases[netlist.literals[mission_output(stated)] // 2] = mission_output(stated)
    for name in dict.fromkeys((*stated.mission, *stated.outputs)):
        if not (equation := stated.equation_of(name)):
            continue
        success = netlist.literals[name] ^ (stated.outputs.get(name, equation.role) == "hazard")
        others = {node: own for node, own in phases.items() if own != name}
        read, is_phase = _read_literals(netlist, success, others), name in stated.mission
        subject = f"phase {name}" if is_phase else netlist.subject(name)
        if is_phase and (node := min({own // 2 for own in read} & others.keys(), default=None)):
            cause = f"reads {others[node]}, but a phase may read only elements and equations"
            yield equation.place.problem(f"{subject} {cause}")
        suspects = [variable for variable in ageing if 2 * variable + 3 in read]
        if helping := suspects and _helping(netlist, success, suspects):
            names = listed_names([netlist.names[variable + 1] for variable in helping])
            cause = f"a failure of {names} can restore it, which a phased mission does not take"
            yield equation.place.problem(f"{subject} is not monotone: {cause}")
