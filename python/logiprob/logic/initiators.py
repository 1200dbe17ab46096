"""Initiating events, and the totals of the sequences that they start."""

import fnmatch
import re
from collections.abc import Iterable, Iterator, Mapping

from logiprob._core import Formula
from logiprob.definitions import Definitions, names_read
from logiprob.errors import ModelError, Place, Problem, Recording, quoted, suggestion
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.values import RATE, Parameter, Values, read_by
from logiprob.indices import HOURS_IN_A_YEAR
from logiprob.logic.structure import Structure, Total
from logiprob.text import Names, name_list


def initiators_of(data: Structure) -> list[str]:
    """All the initiating events, with a frequency or without."""
    return list(dict.fromkeys([*data.frequencies, *data.starts.values()]))


def inner_initiators(data: Structure) -> list[str]:
    """Those that stand in a fault tree, and have not been given a probability."""
    elements = data.elements
    return [name for name in data.frequencies if name in elements and not elements[name].has_law]


def per_year(number: Quantity, data: Structure) -> Quantity:
    """A frequency from a number of events in a year."""
    year = next((own for own in ("year", "years") if own not in data.parameters), "yr")
    return number.followed_by(f" / {year}")


def set_frequency(data: Structure, name: str, value: Quantity) -> None:
    """A value that has no dimension is per year."""
    if name in data.triggers:
        cause = f"the frequency of {name} is that of the gate {data.triggers[name]}"
        raise Place(data.file).error(f"{cause}: change the events under that")
    if name not in (*data.starts.values(), *inner_initiators(data)) and name in data.elements:
        raise Place(data.file).error(f"{name} has a probability, so its frequency has no use")
    is_rate = not value.is_bare and Values(data.parameters, data.language).number(value).power
    if not is_rate and not data.parameters.keys().isdisjoint(value.names):
        raise ModelError("it reads a parameter that is no rate: give a number, or set that one")
    place = data.frequencies[name].place if name in data.frequencies else Place(data.file)
    data.frequencies[name] = Parameter(value if is_rate else per_year(value, data), place)


def yearly_frequencies(data: Structure, values: Values, errors: list[Problem]) -> dict[str, float]:
    """Of each initiating event that has one."""
    found = {}
    for name, (quantity, place, _) in data.frequencies.items():
        with Recording(errors, place, f"initiating event {name}: "):
            if quantity:
                values.refuse_time(quantity)
                rate = values.checked("frequency", quantity, RATE, name)
                found[name] = Formula([rate, float(HOURS_IN_A_YEAR), ("*", 2)]).value
    return found


def with_totals(data: Structure, totals: Mapping[str, Names]) -> Structure:
    """A copy with these too."""
    changed = data.copy()
    for name, members in totals.items():
        listed = tuple(name_list(members))
        if not all(
            isinstance(own, str) and own.strip() and own.isprintable() for own in (name, *listed)
        ):
            raise ModelError(f"the total {name!r} needs a name, and names or patterns of sequences")
        if name in data.totals:
            raise Place(data.file).error(f"the total {quoted(name)} is defined twice")
        changed.totals[name] = Total(listed, None, Place(data.file))
    return changed


class Totals:
    """The sequences of each total. One that is reached twice counts once."""

    def __init__(self, data: Structure, tops: list[str], errors: list[Problem]) -> None:
        """`tops` are the outputs that hold their initiating events."""
        self._data = data
        self._names = dict.fromkeys([*data.starts, *tops, *data.totals, *data.sequences])
        self._paths = {
            name if name.startswith(f"{start}.") else f"{start}.{name}": name
            for name, start in data.starts.items()
        }
        self._short = [(name.removeprefix(f"{own}."), name) for name, own in data.starts.items()]
        """A sequence that several initiating events reach is still found by its own name."""
        self._parts: dict[str, tuple[list[str], list[str]]] = {}
        for name, total in data.totals.items():
            with Recording(errors, total.place, f"total {name}: "):
                self._parts[name] = [], []
                if name in data.outputs:
                    raise ModelError("an output has the same name")
                for member in total.members:
                    is_out = member.startswith("!")
                    self._parts[name][is_out].extend(self._matching(member[is_out:]))
        self.members: dict[str, list[str]] = {}
        is_sound = not errors
        for name, total in data.totals.items():
            with Recording(errors, total.place, f"total {name}: "):
                found = self._sequences(name, ())
                # A sequence that no route reaches has no initiating event, and never occurs.
                self.members[name] = [own for own in found if own in data.starts or own in tops]
                if is_sound and not self.members[name]:
                    raise ModelError("it holds no sequence")

    def _matching(self, pattern: str) -> list[str]:
        if pattern in self._names or pattern in self._paths:
            return [pattern if pattern in self._names else self._paths[pattern]]
        spellings = [*self._short, *((own, own) for own in self._names)]
        spellings += self._paths.items() if "." in pattern else ()
        wanted, totals = pattern.replace("[", "[[]"), self._data.totals
        found = [own for text, own in spellings if fnmatch.fnmatchcase(text, wanted)]
        # Two totals of like names and like patterns are not meant to hold each other.
        found = [own for own in found if own not in totals or pattern not in totals[own].members]
        if not found:
            if pattern in self._data.outputs:
                raise ModelError(f"{quoted(pattern)} has no initiating event, and so no frequency")
            hint = suggestion(pattern, [*self._names, *self._paths])
            raise ModelError(f"no sequence or total is called {quoted(pattern)}.{hint}")
        return found

    def _sequences(self, name: str, above: tuple[str, ...]) -> list[str]:
        if name not in self._parts:
            return [name]
        if name in above or len(above) > 100:
            raise ModelError(f"{name} holds itself, or the totals nest too deep")
        if name in self.members:
            return self.members[name]

        def within(parts: list[str]) -> Iterator[str]:
            return (own for part in parts for own in self._sequences(part, (*above, name)))

        held, left_out = self._parts[name]
        others = set(within(left_out))
        self.members[name] = [own for own in dict.fromkeys(within(held)) if own not in others]
        return self.members[name]


def hourly_parameters(data: Definitions, names: Iterable[str]) -> dict[str, Problem]:
    """Warnings for those parameters of frequencies whose bare values would be taken for yearly."""
    if not isinstance(data, Structure) or not data.frequencies:
        return {}
    read, found = read_by(names_read(data.frequencies), data.parameters), {}
    for name in (name for name in names if name in read):
        quantity, place, scale = data.parameters[name]
        if scale or not quantity or re.search(r"/ *(h|hr|hours?)\W*$", quantity.text):
            continue
        if data.unit_of(name).startswith(" /"):
            cause = f"parameter {name} has a unit, so a bare value of it is per hour, not per year"
            found[name] = place.problem(f'{cause}: write "2 / year" for twice a year')
    return found


def hourly_values(data: Definitions, values: Mapping[str, Number]) -> list[Problem]:
    """Those of the same warnings that concern some new values of parameters."""
    doubted = hourly_parameters(data, values)
    return [own for name, own in doubted.items() if Quantity(values[name]).is_bare]
