"""The slices of an elimination, done by a budget's executor."""

from logiprob import _core
from logiprob.budget import Budget, Spending, part_of
from logiprob.workers import Job, results


class _Slices(Job[int, list[float]]):
    def __init__(self, budget: Budget, work: bytes) -> None:
        self.budget, self._work = budget, work

    def __call__(self, piece: int) -> list[float]:
        with Spending(self.budget, "eliminating") as limits:
            return _core.eliminate_piece(self._work, piece, limits)


def hand_out(budget: Budget, work: bytes, pieces: int) -> list[list[float]]:
    """The numbers of each piece of the work that the core has described."""
    return results(_Slices(part_of(budget, 1), work), range(pieces), budget.executor)
