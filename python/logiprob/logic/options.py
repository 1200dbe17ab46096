"""The options that a scheme has for its slots."""

from collections.abc import Iterable, Iterator

from logiprob.errors import Problem, quoted, suggestion
from logiprob.logic.structure import Option, Structure
from logiprob.logic.what_if import changed_owners


def option_errors(structure: Structure) -> Iterator[Problem]:
    """An option can only replace what the scheme has, and what no other slot replaces."""
    owners: dict[tuple[str, str], str] = {}
    for slot, options in structure.slots.items():
        for name, option in options.items():
            for kind in "parameters", "elements", "equations":
                known = getattr(structure, kind)
                for changed in getattr(option, kind):
                    subject = f"option {name} of {slot}: "
                    if kind == "equations" and changed in structure.dynamic:
                        yield option.place.problem(f"{subject}{changed} is a dynamic gate")
                    elif changed not in known:
                        cause = (
                            f"there is no {kind[:-1]} "
                            f"{quoted(changed)}.{suggestion(changed, known)}"
                        )
                        yield option.place.problem(subject + cause)
                    elif (owner := owners.setdefault((kind, changed), slot)) != slot:
                        yield option.place.problem(f"{subject}slot {owner} changes {changed} too")


def with_options(structure: Structure, options: Iterable[Option]) -> Structure:
    """A copy with their changes, but for their mass and cost."""
    changed = structure.copy()
    fixed = changed_owners(structure)
    for option in options:
        if both := [name for name in (*option.elements, *option.equations) if name in fixed]:
            raise option.place.error(f"this option replaces {both[0]}, which a what-if has changed")
        changed = changed.with_parameters({name: q.text for name, q in option.parameters.items()})
        changed.elements |= option.elements
        for name, logic in option.equations.items():
            changed.equations[name] = changed.equations[name]._replace(
                expression=logic, place=option.place
            )
    return changed
