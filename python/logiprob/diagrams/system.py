"""One compiled criterion or hazard, and all that can be asked of it."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from logiprob import _core
from logiprob.budget import Budget
from logiprob.diagrams.calculation import Calculation, Indices
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.stats import Stats
from logiprob.errors import LogiprobError, ModelError, quoted
from logiprob.evaluated import Array, Times
from logiprob.expressions.quantity import Number
from logiprob.indices import HOURS_IN_A_YEAR, PFD
from logiprob.laws.variables import Aspect
from logiprob.limits import Verdicts
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Role
from logiprob.text import Names, escaped

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from logiprob.diagrams.cut_sequences import CutSequences
    from logiprob.diagrams.group_importance import GroupImportances
    from logiprob.diagrams.importance import Importances
    from logiprob.diagrams.polynomial import Form, Polynomial
    from logiprob.diagrams.sets import MinimalSets
    from logiprob.diagrams.terms import Terms

Subject: TypeAlias = Literal["probability", "availability", "average_unavailability"]
"""What importance may be of."""


class System:
    """A criterion or a hazard as a decision diagram. `Scheme.compile` makes one.

    The diagram holds structure only, so another time or other parameters rebuild nothing. Times are
    in hours. Asking for an index that is not defined raises UndefinedError, which says why.
    """

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled

    def __repr__(self) -> str:
        count = len(self._compiled.support)
        return f"<System {self.kind} {self.name}: {count} elements, {self.nodes} nodes>"

    def _repr_html_(self) -> str | None:
        try:
            return f"<p><b>{escaped(repr(self)[1:-1])}</b></p>{self.indices()._repr_html_()}"
        except LogiprobError:
            return None

    @property
    def name(self) -> str:
        """The name of its output."""
        return self._compiled.name

    @property
    def kind(self) -> Role:
        """Either "criterion", true in success, or "hazard", true in failure."""
        return self._compiled.kind

    @property
    def budget(self) -> Budget:
        """The limits on its calls. It may be replaced."""
        return self._compiled.budget

    @budget.setter
    def budget(self, budget: Budget) -> None:
        self._compiled.budget = budget

    @property
    def elements(self) -> tuple[str, ...]:
        """The elements and common-cause events on which it depends, in the model's order."""
        return tuple(
            self._compiled.prepared.names[variable] for variable in self._compiled.whole.support
        )

    @property
    def nodes(self) -> int:
        """The size of its diagram, without the modules that are summed out."""
        return self._compiled.solved.nodes

    @property
    def stats(self) -> Stats:
        """Where the work of compiling it went."""
        return Stats(**self._compiled.solved.stats())

    @property
    def constant(self) -> bool | None:
        """Its value, if that depends on no element."""
        return self._compiled.whole.constant

    def with_parameters(self, values: Mapping[str, Number]) -> "System":
        """The same system with other values of parameters, house events or keys of elements.

        It shares this one's diagram, unless a house event or the `k` of a vote changes.
        """
        return self.what_if(values)

    def what_if(
        self,
        values: Mapping[str, Number] | None = None,
        *,
        failed: Names = None,
        working: Names = None,
    ) -> "System":
        """That of `Scheme.what_if`. It builds no diagram where this one's serves."""
        from logiprob.logic.what_if import what_if

        old = self._compiled.prepared
        new = Prepared(what_if(old.data, values, failed, working), old).check()
        return System(self._compiled.under(new).built())

    @overload
    def probability(self, time: Number | None = None) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def probability(self, time: Times) -> Array: ...
    def probability(self, time: "Number | Times | None" = None) -> "float | Array":
        """The probability that it is true: at the mission time, or at one time or an array."""
        return self._compiled.probability("mission", True, time)

    @overload
    def complement(self, time: Number | None = None) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def complement(self, time: Times) -> Array: ...
    def complement(self, time: "Number | Times | None" = None) -> "float | Array":
        """The probability that it is false. It is computed directly, not as 1 - probability."""
        return self._compiled.probability("mission", False, time)

    @overload
    def availability(self, time: Number | None = None) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def availability(self, time: Times) -> Array: ...
    def availability(self, time: "Number | Times | None" = None) -> "float | Array":
        """The probability of success under repair: in the long run, or else at `time`."""
        return self._compiled.probability(
            "steady" if time is None else "point", self._compiled.success, time
        )

    @overload
    def unavailability(self, time: Number | None = None) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def unavailability(self, time: Times) -> Array: ...
    def unavailability(self, time: "Number | Times | None" = None) -> "float | Array":
        """The probability of failure under repair, computed directly."""
        return self._compiled.probability(
            "steady" if time is None else "point", not self._compiled.success, time
        )

    def evaluate(
        self,
        p: "ArrayLike | None" = None,
        *,
        q: "ArrayLike | None" = None,
        elements: Sequence[str] | None = None,
        time: Number | None = None,
        complement: bool = False,
        threads: int | None = None,
    ) -> Array:
        """The probability, or its complement, for each row of a matrix.

        The rows give the probabilities `p` that elements work or, to keep the digits of rare
        failures, `q` that they have failed. The columns follow `elements`, or the labels of a
        DataFrame, or else the system's own elements or all the scheme's. Elements without a column
        follow their laws at `time`.
        """
        from logiprob.diagrams.matrix import evaluate

        if (p is None) == (q is None):
            raise ModelError("give one matrix: p or q")
        matrix, whole = q if p is None else p, self._compiled.whole
        return evaluate(whole, matrix, q is None, elements, time, not complement, threads)

    def frequency_per_year(self, time: Number | None = None) -> float:
        """That of a sequence: the frequency of its initiating event times its probability."""
        return Calculation(self._compiled, time).frequency_per_year()

    def mttf(self) -> float:
        """The mean time to failure without repair. It is infinite if the system may never fail."""
        return Calculation(self._compiled).mttf()

    def downtime_per_year(self) -> float:
        """The hours in a year for which it is failed under repair, in the long run."""
        return self.unavailability() * HOURS_IN_A_YEAR

    def failure_frequency(self) -> float:
        """Failures per hour under repair, in the long run."""
        return Calculation(self._compiled).failure_frequency()

    def mean_up_time(self) -> float:
        """The mean time from a restoration to the next failure."""
        return Calculation(self._compiled).mean_up_time()

    def mean_down_time(self) -> float:
        """The mean time from a failure to the next restoration."""
        return Calculation(self._compiled).mean_down_time()

    def repairable_reliability(self, time: Number | None = None) -> float:
        """An estimate of the chance to start working, and not to fail under repair."""
        return Calculation(self._compiled, time).repairable_reliability()

    def average_unavailability(self, time: Number | None = None) -> float:
        """PFDavg: the mean probability of failure over the mission, under tests and repair."""
        return Calculation(self._compiled, time).average_unavailability()

    def average_failure_frequency(self, time: Number | None = None) -> float:
        """The expected number of failures in the mission, over its length."""
        return Calculation(self._compiled, time).average_failure_frequency()

    def indices(self, time: Number | None = None) -> Indices:
        """All the indices that are defined, and why the others are not."""
        return Calculation(self._compiled, time).all()

    def verdicts(self, time: Number | None = None) -> Verdicts:
        """The verdict on each of the model's requirements on this output."""
        return Calculation(self._compiled, time).verdicts()

    def importance(
        self,
        time: Number | None = None,
        *,
        of: Subject = "probability",
        fussell_vesely: bool = False,
    ) -> "Importances":
        """The importance of each element, for the probability, the availability or PFDavg.

        `time` means what it does for those. Fussell-Vesely takes a diagram for each element.
        """
        from logiprob.diagrams.importance import importance, mean_importance

        found = (
            mean_importance(self._compiled, time, fussell_vesely)
            if of == PFD
            else importance(self._compiled, _aspect(of, time), time, fussell_vesely)
        )
        if self._compiled.prepared.laws.modules:
            from logiprob.diagrams.dynamic import add_inner_importance

            add_inner_importance(self._compiled, found, self._failure(of, time))
        return found

    def _failure(self, of: str, time: Number | None) -> Callable[[Prepared], float]:
        aspect, own = _aspect(of, time), self._compiled

        def failure(prepared: Prepared) -> float:
            compiled = own.under(prepared)
            if of == PFD:
                return Calculation(compiled, time).average_unavailability()
            return compiled.chance(compiled.chances(aspect, time))[own.success]

        return failure

    def group_importance(
        self,
        groups: Mapping[str, Names] | Names = None,
        time: Number | None = None,
        *,
        of: Subject = "probability",
    ) -> "GroupImportances":
        """The importance of groups of elements; by default, of the common-cause groups.

        Each group is some names or patterns such as "pump_*", and may be given a name by a dict.
        """
        from logiprob.diagrams.group_importance import group_importance

        return group_importance(self._compiled.prepared, groups, self._failure(of, time))

    def cuts(
        self,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
        switches: bool = False,
        count_omitted: bool = False,
    ) -> "MinimalSets":
        """The minimal sets of elements whose failure, while all others work, fails the system.

        With `switches`, elements of probability 0 or 1 are constants, and are in no set. Where
        the logic has no diagram yet, a limit may save building it, unless `count_omitted`.
        """
        return self._sets("cuts", max_order, min_probability, time, switches, count_omitted)

    def paths(
        self,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
        switches: bool = False,
        count_omitted: bool = False,
    ) -> "MinimalSets":
        """The minimal sets of elements whose working, while all others are failed, is enough."""
        return self._sets("paths", max_order, min_probability, time, switches, count_omitted)

    def _sets(
        self,
        kind: Literal["cuts", "paths"],
        max_order: int | None,
        min_probability: float | None,
        time: Number | None,
        switches: bool,
        count_omitted: bool,
    ) -> "MinimalSets":
        from logiprob.diagrams.limited import SetSearch

        compiled = self._compiled if switches else self._compiled.whole
        return SetSearch(compiled, kind, time).sets(max_order, min_probability, count_omitted)

    def cut_sequences(self, max_order: int | None = None) -> "dict[str, CutSequences]":
        """For each dynamic module that it reads, the minimal orders of failures that fail it."""
        from logiprob.diagrams.cut_sequences import cut_sequences

        return cut_sequences(self._compiled, max_order)

    def dnf(self) -> "Terms":
        """The minimal DNF: all the prime implicants of the output."""
        from logiprob.diagrams.terms import Terms

        primes = self._compiled.whole.family("prime implicants")
        return Terms("minimal DNF", primes, self._compiled.prepared.names, self.budget)

    def orthogonal(self, method: Literal["diagram", "classical"] = "diagram") -> "Terms":
        """A DNF whose terms exclude each other.

        The classical method starts from the output as written, if that is a DNF over elements, and
        else from the minimal DNF. It often gives fewer terms, but must make each to count it.
        """
        from logiprob.diagrams.terms import Terms, classical, terms_of

        compiled, prepared = self._compiled.whole, self._compiled.prepared
        prepared.substitutions.refuse([self.name], "Boolean function")
        source: _core.Family | _core.Orthogonalization
        if method == "diagram":
            diagram = compiled.logic
            with compiled.spending("orthogonalizing") as limits:
                source = diagram.orthogonal_form(limits)
        elif method == "classical":
            equation = prepared.data.equation_of(self.name)
            is_as_written = not (
                prepared.dependence.common or prepared.data.fixed or prepared.lowering
            )
            terms = terms_of(equation.expression) if equation and is_as_written else None
            terms = None if prepared.derived else terms
            if terms and all(name in prepared.data.elements for term in terms for name, _ in term):
                return classical(terms, prepared.names, self.budget)
            primes = compiled.family("prime implicants")
            with compiled.spending("orthogonalizing") as limits:
                source = primes.orthogonalization(limits)
        else:
            raise ModelError(f'the methods are "diagram" and "classical", not {quoted(method)}')
        return Terms("orthogonal form", source, prepared.names, self.budget)

    def polynomial(self, form: "Form" = "direct") -> "Polynomial":
        """The probability polynomial: in each p, in each p and q, or in one p for all."""
        from logiprob.diagrams.polynomial import Polynomial

        return Polynomial(self._compiled.whole, form)

    def to_dd(self, manager: Any) -> Any:
        """The output as a function in a manager of `dd.autoref` or `dd.cudd`.

        Each element is a variable of its name, which is true while it works.
        """
        from logiprob.diagrams import export

        return export.to_dd(self._compiled.whole, manager)


def _aspect(of: str, time: Number | None) -> Aspect:
    if of == PFD:
        return "operation"
    if of not in ("probability", "availability"):
        known = f'"probability", "availability" or "{PFD}"'
        raise ModelError(f"importance is of {known}, not {quoted(of)}")
    return "mission" if of == "probability" else "steady" if time is None else "point"


def compiled_of(system: System) -> Compiled:
    """Its inside."""
    return system._compiled
