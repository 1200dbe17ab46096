"""A dynamic module of a fault tree as the law of one variable."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from logiprob import _core
from logiprob.budget import Budget, Spending
from logiprob.errors import Place, UndefinedError
from logiprob.expressions.quantity import Quantity
from logiprob.expressions.values import PROBABILITY, Values
from logiprob.laws.foreign import Caller, Keys
from logiprob.markov.graph import Process
from logiprob.markov.solver import ChainSolver

_NOT_EXACT = (
    "which is exact only for constant, exponential, demand and Erlang laws without repair; "
    "simulate gives an estimate"
)
_NOT_AT_ALL = "which takes no tests, no state models and no formulas of the time"


class Node(NamedTuple):
    """An event, a gate or a restriction in failure terms, which reads others by their places."""

    kind: str
    name: str
    inputs: tuple[int, ...] = ()
    least: int = 0
    woken_by: int | None = None
    triggers: tuple[int, ...] = ()
    stated_dormancy: Quantity | None = None
    law: _core.Law | None = None
    dormancy: float = 1.0


class Module(NamedTuple):
    """A part of a tree in which order matters. The rest sees only when its `top` fails."""

    nodes: tuple[Node, ...]
    top: int
    place: Place

    @property
    def events(self) -> list[str]:
        return [node.name for node in self.nodes if node.kind == "event"]


class Outlook(NamedTuple):
    """The best or the worst that is left open: by the order of simultaneous failures, and by all
    that follows so many `steps` in each module."""

    is_worst: bool
    steps: int | None = None


class Solution(ChainSolver):
    """Of all modules that are alike."""

    def __init__(self, tree: _core.DynamicTree, horizon: tuple[int, bool] | None) -> None:
        self._tree, self._horizon, self.budget = tree, horizon, Budget()
        self._latest: tuple[list[float], list[float]] = [], []

    @cached_property
    def course(self) -> _core.Course | None:
        with Spending(self.budget, "exploring a dynamic module") as limits:
            return self._tree.explore(self._horizon, limits)

    @cached_property
    def process(self) -> Process | None:
        """None if the order of simultaneous failures decides."""
        with Spending(self.budget, "exploring a dynamic module") as limits:
            found = self.course and self.course.process(limits)
        return Process(*found) if found else None

    def survival(self, process: Process, times: list[float]) -> list[float]:
        if times != self._latest[0]:
            self._latest = times, [side for pair in self.chances(process, times) for side in pair]
        return self._latest[1]


class DynamicLaw(Caller):
    """Its faults show only when numbers are asked for, so that its logic can still be read."""

    def __init__(
        self,
        name: str,
        module: Module,
        laws: Mapping[str, _core.Law | None],
        values: Values,
        outlook: Outlook | None,
        solutions: dict[object, Solution],
    ) -> None:
        self.identity, self.budget = name, Budget()
        self._outlook, self._solutions = outlook, solutions
        nodes = tuple(
            node._replace(law=laws[node.name], dormancy=_dormancy(node, values))
            if node.kind in ("event", "coin")
            else node
            for node in module.nodes
        )
        self.module = module._replace(nodes=nodes)
        """With the numbers of its events."""

    @property
    def lawless(self) -> list[str]:
        """Its events that have no data."""
        return [node.name for node in self.module.nodes if node.kind == "event" and not node.law]

    def require_laws(self, is_simulated: bool) -> None:
        """Raises ModelError unless a chain, or else a simulation, can follow all its events."""
        if lawless := self.lawless:
            raise self.module.place.error(f"element {lawless[0]} has no probability")
        for node in self.module.nodes:
            if node.law and not (takes := _core.DynamicTree.takes(node.law))[is_simulated]:
                cause = _NOT_EXACT if takes[True] else _NOT_AT_ALL
                raise self.module.place.error(f"element {node.name} is in {self.identity}, {cause}")

    @cached_property
    def _solution(self) -> Solution:
        self.require_laws(is_simulated=False)
        tree, outlook = _core.DynamicTree(self.module.nodes, self.module.top), self._outlook
        horizon = (outlook.steps, outlook.is_worst) if outlook and outlook.steps else None
        return self._solutions.setdefault((tree.identity(), horizon), Solution(tree, horizon))

    def course(self) -> _core.Course:
        self._solution.budget = self.budget
        if not (course := self._solution.course):
            cause = "breaks a seq or a mutex with what has failed from the start"
            raise self.module.place.error(f"{self.identity} {cause}")
        return course

    @property
    def is_order_dependent(self) -> bool:
        self.course()
        return not self._solution.process

    def reliability(self, _: Keys, times: list[float]) -> list[float]:
        course, outlook = self.course(), self._outlook
        if process := self._solution.process:
            return self._solution.survival(process, times)
        if not outlook or math.inf in times:
            raise UndefinedError(
                f"the order of simultaneous failures in {self.identity} decides, so there are "
                "only a least and a greatest probability, which analyze and bounds give"
            )
        with Spending(self.budget, f"ordering the failures in {self.identity}") as limits:
            return [side for t in times for side in course.extreme(t, outlook.is_worst, limits)]


def _dormancy(node: Node, values: Values) -> float:
    if not (stated := node.stated_dormancy):
        return 1.0
    values.refuse_time(stated)
    return values.checked("dormancy", stated, PROBABILITY, node.name).value
