"""What a scheme's results rest on, in words."""

from collections.abc import Iterator

from logiprob.logic.dynamic.gates import described
from logiprob.logic.prepared import Prepared


def assumptions(prepared: Prepared, has_availability: bool) -> Iterator[str]:
    """One sentence for each."""
    yield "Each element either works or has failed."
    yield from prepared.derived.assumptions() if prepared.derived else ()
    yield from _dependence(prepared)
    yield from (f"{described(*own)}." for own in list(prepared.data.dynamic.items())[:200])
    if prepared.netlist.circuit.cycles():
        yield "Cycles take their least solution: a ring cannot supply itself."
    if any(law and not law.is_constant and not law.lacks("life") for law in prepared.laws.each):
        yield (
            "For the probability and the mean time to failure, elements with "
            "a life law are not repaired."
        )
    if has_availability:
        yield (
            "For availability, each element is repaired at once and independently of the others."
        )
    if prepared.data.plans:
        yield "The plans of maintenance act only in the simulation."
    if prepared.laws.switches:
        count = len(prepared.laws.switches)
        yield f"Elements of probability 0 or 1 ({count:,}) are taken as constants in the cuts."
    yield "Probabilities are exact: no cut is dropped, and no rare-event approximation is made."
    yield (
        "Cuts overlap, and other elements may have to work, so their sum is not the exact value."
    )


def _dependence(prepared: Prepared) -> Iterator[str]:
    groups = prepared.data.groups
    yield "Elements fail independently" + (", but for these groups." if groups else ".")
    for name, group in list(groups.items())[:200]:
        members, factors = ", ".join(group.members), ", ".join(each.text for each in group.factors)
        if group.model == "exclusive":
            yield f"{name}: at most one of {members} has failed."
        else:
            yield (
                f"{name}: {members} have common causes, by the {group.model} model "
                f"({factors}) on the {group.split_among(prepared.data.elements)}."
            )
    if len(groups) > 200:
        yield f"There are {len(groups) - 200:,} more groups."
    for name, group in groups.items():
        if changed := [own for own, _ in group.changed]:
            yield f"The what-if on {', '.join(changed)} leaves the rest of {name} as it was."
