"""Several outputs under one budget, so that none can starve another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from logiprob.budget import Budget, part_of, seconds_left
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.sharing import teams_of
from logiprob.errors import BudgetError
from logiprob.logic.prepared import Prepared

_Result = TypeVar("_Result")


class Attempts(Generic[_Result]):
    """Each output gets an even share of the time that is left.

    One that runs out of it is tried again, if the others have left it twice as much.
    """

    def __init__(
        self,
        prepared: Prepared,
        names: Sequence[str],
        budget: Budget,
        work: Callable[[Compiled], _Result],
        earlier: Mapping[str, Compiled] | None = None,
    ) -> None:
        """`earlier` are outputs of a like model, whose diagrams may serve."""
        self.results: dict[str, _Result] = {}
        self.unfinished: dict[str, BudgetError] = {}
        self.compiled: dict[str, Compiled] = {}
        """The unfinished ones, with whatever was built of them."""
        # Work on all at once could use up one output's share of the time.
        self._teams = {} if budget.seconds else teams_of(prepared, names)
        self._prepared, self._work, self._shared = prepared, work, {}
        if earlier and prepared.has_logic_of(next(iter(earlier.values())).prepared):
            self._shared = {name: own.shared for name, own in earlier.items()}
        while names:
            allowed = {}
            for place, name in enumerate(names):
                share = part_of(budget, 1 / (len(names) - place))
                allowed[name] = share.seconds or 0.0
                self._attempt(name, share)
                # A result that is listed later is held only to the whole.
                share.seconds = None
            late = [
                n for n in names if n in self.unfinished and self.unfinished[n].resource == "time"
            ]
            names = [n for n in late if (seconds_left(budget) or 0) / len(late) > 2 * allowed[n]]

    def _attempt(self, name: str, budget: Budget) -> None:
        self.unfinished.pop(name, None)
        try:
            if name not in self.compiled:
                shared = self._shared.get(name)
                self.compiled[name] = Compiled(
                    self._prepared, name, budget, shared, team=self._teams.get(name)
                )
            self.compiled[name].budget = budget
            self.results[name] = self._work(self.compiled[name])
            del self.compiled[name]
            self._teams.pop(name, None)
        except BudgetError as error:
            self.unfinished[name] = error

    def left_over(self, budget: Budget) -> Iterator[tuple[str, BudgetError, Budget]]:
        """Each unfinished output and why, with its share of another budget."""
        for place, (name, error) in enumerate(self.unfinished.items()):
            yield name, error, part_of(budget, 1 / (len(self.unfinished) - place))
