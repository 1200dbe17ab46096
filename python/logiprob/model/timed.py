"""Laws whose numbers read the mission time, and so are worked out anew for each time."""

from logiprob import _core
from logiprob.errors import ModelError
from logiprob.model import laws
from logiprob.model.law_keys import checked_amount
from logiprob.model.parameters import Values
from logiprob.model.structure import ElementData

_REASON = "is given by a formula of the time"


class TimedCurve:
    """An element's chances in the form in which the core calls them."""

    def __init__(self, name: str, element: ElementData, values: Values) -> None:
        self._name, self._element, self._values = name, element, values
        self._data = element.data or {}
        self._identity = element.law, *((key, q.text) for key, q in self._data.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TimedCurve) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def at(self, hours: float) -> list[float]:
        """The chances to work and to have failed."""
        law, values = self._element.law, self._values.at(hours)
        amounts = {key: checked_amount(key, q, values, law) for key, q in self._data.items()}
        chances = _core.Laws([laws.resolve(law, amounts).mission]).at(hours)
        return chances.side(True) + chances.side(False)

    def __call__(self, times: list[float]) -> list[list[float]]:
        chances = []
        for hours in times:
            try:
                chances.append(self.at(hours))
            except ModelError as error:
                message = f"element {self._name}, at {hours:g} h: {error}"
                raise ModelError([self._element.place.problem(message)]) from None
        return chances

    def law(self) -> laws.Law:
        """It has a probability at each time, but no life and no long run."""
        return laws.Law(laws.Curve("external", (), external=self), _REASON, _REASON, _REASON)
