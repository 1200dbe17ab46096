"""What-if: a model in which something has failed, works, or has other numbers.

Each change gives another model, so every command and study takes all of them.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeVar

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, Place, concerning, listed_names, quoted, suggestion
from logiprob.expressions.quantity import Number, Quantity
from logiprob.laws.element import ElementData, with_keys
from logiprob.laws.groups import Dependence, Group
from logiprob.logic.boolean import FALSE, TRUE
from logiprob.logic.initiators import (
    hourly_values,
    initiators_of,
    inner_initiators,
    set_frequency,
)
from logiprob.logic.patterns import matching
from logiprob.logic.structure import Structure
from logiprob.text import Names, name_list

_Data = TypeVar("_Data", bound=Definitions)
_TRUTHS = {"true": True, "false": False, "1": True, "0": False, "1.0": True, "0.0": False}
_SURE = {
    has_failed: ElementData("constant", {"q": Quantity(int(has_failed))})
    for has_failed in (True, False)
}


class Setting(NamedTuple):
    """What a name that takes a value stands for. A key is one of an element or of a group."""

    kind: Literal["parameter", "equation", "key", "frequency"]
    owner: str
    key: str = ""


def setting_of(data: Definitions, name: str) -> Setting:
    """A parameter goes before anything else of its name. Raises ModelError if it is nothing."""
    if name in data.parameters or not isinstance(data, Structure) or not isinstance(name, str):
        data.parameter(name)
        return Setting("parameter", name)
    if name in data.equations:
        return Setting("equation", name)
    owner, _, key = name.rpartition(".")
    if key == "frequency" and owner in initiators_of(data):
        return Setting("frequency", owner, key)
    if owner in data.elements or owner in data.groups or _group_of_event(data, owner):
        return Setting("key", owner, key)
    if not {name, owner}.isdisjoint(initiators := initiators_of(data)):
        start = name if name in initiators else owner
        hint = f" An initiating event has one key, as in {start}.frequency."
    elif name in data.elements or name in data.groups:
        hint = f" Name one of its keys, as in {name}.q or {name}.rate."
    elif hint := suggestion(name, [*data.parameters, *data.equations]):
        pass
    else:
        hint = suggestion(owner or name, [*data.elements, *data.groups, *initiators])
    cause = f"there is no parameter {quoted(name)} to set, and no such house event or key"
    raise Place(data.file).error(f"{cause}.{hint}")


def with_values(data: _Data, values: Mapping[str, Number]) -> _Data:
    """A copy with other values of parameters, of house events, or of keys such as "pump.rate"."""
    settings = {name: setting_of(data, name) for name in values}
    parameters = {name: values[name] for name, own in settings.items() if own.kind == "parameter"}
    changed = data.with_parameters(parameters)
    if not isinstance(changed, Structure):
        return changed
    changed.warnings += hourly_values(data, parameters)
    keys: dict[str, dict[str, Any]] = {}
    for name, (kind, owner, key) in settings.items():
        if kind == "equation":
            _set_equation(changed, name, truth := truth_of(name, values[name]))
            changed.changes[name] = str(truth).lower()
        elif kind == "frequency":
            with concerning(f"the value for {name}"):
                set_frequency(changed, owner, quantity := Quantity(values[name]))
            changed.changes[name] = quantity.text
        elif kind == "key":
            # A fault tree's events may be written with this synonym.
            key = "q" if key == "probability" and not changed.allows_cycles else key
            keys.setdefault(owner, {})[key] = value = values[name]
            for own, original in changed.namesakes.items():
                if original == owner and own not in changed.equations:
                    keys.setdefault(own, {}).setdefault(key, value)
            with concerning(f"the value for {name}"):
                changed.changes[name] = str(value) if key == "law" else Quantity(value).text
    # What is said of one member goes before what is said of its whole group.
    for owner in sorted(keys, key=changed.elements.__contains__):
        set_keys(changed, owner, keys[owner])
    return changed


def what_if(
    data: _Data, values: Mapping[str, Number] | None, failed: Names, working: Names
) -> _Data:
    """A copy with other values, in which some things have failed or work."""
    failed, working = _names(data, failed), _names(data, working)
    for setting in (setting_of(data, name) for name in values or ()):
        if setting.kind != "parameter" and setting.owner in (*failed, *working):
            raise ModelError(f"{quoted(setting.owner)} is set, and also taken as failed or working")
    return _with_states(with_values(data, values or {}), failed, working)


def _names(data: Definitions, given: Names) -> list[str]:
    """A pattern stands for the elements that fit it, and a group for its members."""
    found = list[str]()
    for name in name_list(given):
        if not isinstance(data, Structure) or not isinstance(name, str) or name in data.equations:
            found.append(name)
        elif name in data.groups and name not in data.elements:
            found += data.groups[name].members
        else:
            found += [name] if name in data.elements else matching(name, data.elements) or [name]
    return found


def _with_states(data: _Data, failed: list[str], working: list[str]) -> _Data:
    states = dict.fromkeys(failed, True)
    for name in working:
        if states.setdefault(name, False):
            raise ModelError(f"{quoted(name)} cannot both have failed and work")
    if not states:
        return data
    if not isinstance(data, Structure):
        cause = "a state model has no elements to take as failed or working: set its parameters"
        raise Place(data.file).error(cause)
    changed = data.copy()
    for group in (group for group in data.groups.values() if group.model == "exclusive"):
        if len(modes := [name for name in group.members if states.get(name)]) > 1:
            raise group.place.error(
                f"{listed_names(modes)} exclude each other: one may have failed"
            )
    if any(states.get(name) for name in inner_initiators(data)):
        # Given that one initiating event has occurred, no other has.
        for name in inner_initiators(data):
            _make_sure(changed, name, False)
    for name, has_failed in states.items():
        if changed.states.get(name, has_failed) != has_failed:
            raise ModelError(f"{quoted(name)} cannot both have failed and work")
        for own in data.changes.keys() - data.parameters.keys():
            if name in (own, own.rpartition(".")[0]):
                del changed.changes[own]
        for own in (name, *(v for v, original in data.variants.items() if original == name)):
            _set_state(changed, own, has_failed)
        changed.states[name] = has_failed
    return changed


def in_phase(data: Structure, name: str) -> Structure:
    """The model of one phase. What is taken as failed or working is so in every phase."""
    if name not in data.phases:
        hint = suggestion(name, data.phases) or f" It has {', '.join(data.phases) or 'none'}."
        raise Place(data.file).error(f"the model has no phase {quoted(name)}.{hint}")
    changed, phase = data.copy(), data.phases[name]
    changed.phases, changed.time_fraction = {}, phase.fraction
    for own, quantity in phase.parameters.items():
        changed.parameters[own] = changed.parameters[own]._replace(quantity=quantity)
    for own, truth in phase.houses.items():
        if own not in data.states:
            _set_equation(changed, own, truth)
    return changed


def given_initiator(data: Structure, name: str | None) -> Structure:
    """The model in which just this one of the initiating events in its fault trees occurs."""
    changed = data.copy()
    changed.totals, changed.requirements = {}, []
    for own in inner_initiators(data):
        _make_sure(changed, own, own == name)
    return changed


def truth_of(name: str, value: object) -> bool:
    """The value of a house event."""
    if (truth := _TRUTHS.get(str(value).strip().lower())) is None:
        raise ModelError(f"{quoted(name)} is logic, and so is true or false, not {quoted(value)}")
    return truth


def changed_owners(data: Structure) -> set[str]:
    """The elements, groups and equations that a what-if has changed."""
    names = data.changes.keys() - data.parameters.keys()
    return {*data.states, *(n if n in data.equations else n.rpartition(".")[0] for n in names)}


def current_element(data: Structure, name: str) -> ElementData:
    """An element's data, with any change that its common-cause group holds."""
    if name not in data.elements:
        hint = suggestion(name, data.elements)
        raise Place(data.file).error(f"{quoted(name)} is not an element.{hint}")
    owner = _group_of_member(data, name)
    return (
        data.groups[owner].changed_as(name, data.elements[name]) if owner else data.elements[name]
    )


def set_keys(data: Structure, owner: str, keys: Mapping[str, Any]) -> None:
    """Changes some keys of an element, of a common-cause event, or of all members of a group."""
    if owner in data.fixed:
        raise ModelError(f"{quoted(owner)} is taken as failed or working, so its keys have no use")
    if owner in data.elements:
        old = current_element(data, owner)
        _replace(data, owner, _with_keys(f"element {owner}", old, keys))
    elif group_name := _group_of_event(data, owner):
        group = data.groups[group_name]
        old = group.changed_as(owner, ElementData(None, {}, None, group.place))
        data.groups[group_name] = group.changing(owner, _with_keys(f"event {owner}", old, keys))
    else:
        _set_group_keys(data, owner, dict(keys))


def _with_keys(subject: str, old: ElementData, keys: Mapping[str, Any]) -> ElementData:
    try:
        return with_keys(old, keys)
    except ModelError as error:
        raise old.place.error(f"{subject}: {error}") from None


def _set_group_keys(data: Structure, name: str, keys: dict[str, Any]) -> None:
    group = data.groups[name]
    if keys.keys() & {"beta", "beta_d"}:
        if group.model != "beta":
            raise group.place.error(f"group {name} has no beta: make its factors parameters")
        old = dict(zip(names := ("beta", "beta_d"), group.factors, strict=False))
        new = {key: Quantity(keys.pop(key)) for key in names if key in keys}
        group = group._replace(factors=tuple((old | new).values()))
    # The members of a common-cause group have one law, and so each distribution is drawn once.
    shared = {key: own if key == "law" else Quantity(own) for key, own in keys.items()}
    for member in group.members if keys else ():
        own = shared if group.factors else keys
        data.elements[member] = _with_keys(f"group {name}", data.elements[member], own)
    data.groups[name] = group


def _group_of_member(data: Structure, name: str) -> str | None:
    return next((own for own, group in data.groups.items() if name in group.members), None)


def _group_of_event(data: Structure, name: str) -> str | None:
    for own, group in data.groups.items():
        is_like = group.factors and name.startswith(f"{own}[")
        if is_like and name in Dependence(data.elements, {own: group}, ()).variables:
            return own
    return None


def _replace(data: Structure, name: str, new: ElementData) -> None:
    owner = _group_of_member(data, name)
    if not owner or not (group := data.groups[owner]).factors:
        data.elements[name] = new
        return
    group = group.changing(name, new)
    laws = [group.changed_as(member, data.elements[member]) for member in group.members]
    if group.spared or len(set(map(_stated, laws))) > 1:
        data.groups[owner] = group
    else:
        data.elements |= dict(zip(group.members, laws, strict=True))
        events = tuple(pair for pair in group.changed if pair[0] not in group.members)
        data.groups[owner] = group._replace(changed=events)


def _stated(element: ElementData) -> object:
    law = element.law if isinstance(element.law, str) else id(element.law)
    # The members of a group may be tested in turn.
    keys = (element.data or {}).items()
    return law, frozenset((key, own.text) for key, own in keys if key != "first_test")


def _set_equation(data: Structure, name: str, truth: bool) -> None:
    if name in data.states:
        raise ModelError(f"{quoted(name)} is set, and also taken as failed or working")
    for own in (name, *(v for v, original in data.variants.items() if original == name)):
        _fix_equation(data, own, truth)


def _fix_equation(data: Structure, name: str, truth: bool) -> None:
    data.dynamic.pop(name, None)
    data.equations[name] = data.equations[name]._replace(expression=TRUE if truth else FALSE)
    data.reshaped = data.reshaped - {(name, not truth)} | {(name, truth)}


def _set_state(data: Structure, name: str, has_failed: bool) -> None:
    if name in data.equations:
        _fix_equation(data, name, has_failed == (data.equations[name].role == "hazard"))
        return
    if (unit := data.capacities.get(name)) and not unit.formula:
        data.reshaped |= {(name, has_failed)}
        return
    if name not in data.elements and name in initiators_of(data):
        if has_failed:
            cause = "the probability of each of its sequences already takes it as given"
            raise Place(data.file).error(f"{name} is an initiating event, and {cause}")
        data.triggers.pop(name, None)
        set_frequency(data, name, Quantity(0))
    elif not (owner := _group_of_member(data, name) or _group_of_event(data, name)):
        if name not in data.elements:
            hint = suggestion(name, [*data.elements, *data.equations])
            raise Place(data.file).error(f"there is no element or gate {quoted(name)}.{hint}")
        _make_sure(data, name, has_failed)
    elif (group := data.groups[owner]).model == "exclusive":
        _set_mode(data, owner, group, name, has_failed)
    else:
        group = group.changing(name, _SURE[has_failed])
        if name in group.members and not has_failed:
            group = group._replace(spared=group.spared | {name})
            data.reshaped |= {(name, False)}
        data.groups[owner] = group
        data.fixed |= {name}


def _make_sure(data: Structure, name: str, has_failed: bool) -> None:
    sure = _SURE[has_failed]
    data.elements[name] = data.elements[name]._replace(law=sure.law, data=sure.data)
    data.fixed |= {name}


def _set_mode(data: Structure, owner: str, group: Group, name: str, has_failed: bool) -> None:
    """A mode that has failed rules the others out. One that works leaves them as they were."""
    for member in group.members if has_failed else [name]:
        _make_sure(data, member, has_failed and member == name)
    others = () if has_failed else tuple(member for member in group.members if member != name)
    if len(others) > 1:
        data.groups[owner] = group._replace(members=others)
    else:
        del data.groups[owner]
    data.reshaped |= {(name, has_failed)}
