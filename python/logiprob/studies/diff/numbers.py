"""Whether two numbers, or two laws, mean the same however they are written."""

import math
from collections.abc import Mapping, Sequence

from logiprob._core import Formula
from logiprob.definitions import Definitions, numbers_in
from logiprob.errors import AlreadyReported, ModelError, Place
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import Parameter, Trial, Values
from logiprob.fingerprint import fingerprint
from logiprob.laws.element import ElementData, description, law_of
from logiprob.laws.families import RESTATED, USUAL, keys_of

_EQUAL_WITHIN = 1e-12
_CHANCES = (0.27, 0.93)
"""At which each distribution is read, beside its mean."""
_SHARES_OF_THE_MISSION = (0.0, 0.013, 0.11, 0.29, 0.47, 0.71, 0.89, 1.0, 3.7)


def are_close(first: Sequence[float], second: Sequence[float], within: float = 0.0) -> bool:
    """Whether they differ only as rounding makes numbers differ."""
    pairs, within = zip(first, second, strict=False), within or _EQUAL_WITHIN
    return len(first) == len(second) and all(math.isclose(*own, rel_tol=within) for own in pairs)


class Numbers:
    """Reads the numbers of both versions under the parameters of the new one.

    So a number that differs only because a parameter does is the same.
    """

    def __init__(self, old: Definitions, new: Definitions, hours: float | None) -> None:
        self.values = Values(old.parameters | new.parameters, new.language or old.language)
        drawn = [own for own, _ in numbers_in([old, new]) if own.draws]
        self.are_uncertain = bool(drawn)
        trials = [Trial({q: [Formula([c])] * q.draws for q in drawn}) for c in _CHANCES if drawn]
        self._trials = [self.values, *(self.values.at(None, trial) for trial in trials)]
        self._times = [share * (hours or 8760) for share in _SHARES_OF_THE_MISSION]
        self._at_times: list[Values] = []

    def _samples(self, quantity: Quantity, is_opposite: bool = False) -> list[float]:
        """Its value, or one less it, in each trial at each time."""
        if self.values.is_timed(quantity):
            self._at_times = self._at_times or [v.at(t) for v in self._trials for t in self._times]
            formulas = [values.formula(quantity) for values in self._at_times]
        else:
            each = [values.formula(quantity) for values in self._trials]
            formulas = [formula for formula in each for _ in self._times]
        return [own.complement if is_opposite else own.value for own in formulas]

    def _keys(self, element: ElementData) -> dict[str, list[float]]:
        """Each in one of its spellings, with those that are left out."""
        found, data = {}, element.data or {}
        for key, quantity in data.items():
            if isinstance(element.law, Definitions) or key not in RESTATED:
                found[key] = self._samples(quantity)
            elif key != "p":
                found[RESTATED[key][0]] = [
                    1 / x if x else math.inf for x in self._samples(quantity)
                ]
        for key in data.keys() & {"p", "q"} if isinstance(element.law, str) else ():
            found["q"] = self._samples(data[key], key == "p")
            found["p"] = self._samples(data[key], key == "q")
        for key in (keys_of(element.law) & USUAL.keys()) - found.keys():
            found[key] = found.get(USUAL[key]) or self._samples(Quantity(USUAL[key]))
        return found

    def _curve(self, element: ElementData) -> list[float]:
        """What a law of one family can have in common with one of another."""
        found = []
        for values in self._trials:
            law = law_of(description("", element, values))
            found += [chance for time in self._times for chance in law.at(time)]
            found.append(law.mttr or 0.0)
        return found

    def _same_law(self, old: ElementData, new: ElementData) -> bool:
        laws = old.law, new.law
        is_named = all(isinstance(law, str) for law in laws)
        is_kin = old.law is new.law or (
            old.law == new.law if is_named else fingerprint(old.law) == fingerprint(new.law)
        )
        if is_kin and _texts(old) == _texts(new):
            return True
        first, second = self._keys(old), self._keys(new)
        if is_kin and first.keys() == second.keys():
            return all(are_close(first[key], second[key]) for key in first)
        has_curves = is_named and old.has_law and new.has_law
        return has_curves and are_close(self._curve(old), self._curve(new), 1e-9)

    def same(self, old: object, new: object) -> bool:
        """Of two numbers or laws, or of parts of a model that hold some."""
        try:
            if isinstance(old, Quantity) and isinstance(new, Quantity):
                return old.text == new.text or are_close(self._samples(old), self._samples(new))
            if isinstance(old, ElementData) and isinstance(new, ElementData):
                return self._same_law(old, new)
        except (ModelError, AlreadyReported):
            return False
        if isinstance(old, Parameter) and isinstance(new, Parameter):
            return self.same(old.quantity, new.quantity)
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            return old.keys() == new.keys() and all(self.same(old[key], new[key]) for key in old)
        if isinstance(old, Place):
            return True
        if isinstance(old, tuple) and isinstance(new, tuple):
            return len(old) == len(new) and all(map(self.same, old, new))
        return old == new


def _texts(element: ElementData) -> dict[str, str]:
    return {key: own.text for key, own in (element.data or {}).items()}
