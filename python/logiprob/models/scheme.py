"""The scheme that users build or load, and compile."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, Self

from logiprob.budget import CHECK_SECONDS, Budget
from logiprob.diagrams.compiled import Compiled, compile_all
from logiprob.diagrams.review import Review, review
from logiprob.diagrams.system import System, compiled_of
from logiprob.errors import BudgetError, Problem
from logiprob.expressions.quantity import Number
from logiprob.files import checked_suffix, write_atomically
from logiprob.limits import Verdicts
from logiprob.models.model import holding
from logiprob.models.with_vertices import WithVertices
from logiprob.tables.sheet import notebook_html
from logiprob.text import Names

if TYPE_CHECKING:
    from logiprob.diagrams.bounds import Bounds
    from logiprob.diagrams.sets import MinimalSets
    from logiprob.diagrams.weighted_sum import WeightedSum
    from logiprob.drawing.picture import Drawing
    from logiprob.formats.conversion import Kind


class Scheme(WithVertices):
    """Elements, Boolean equations over them, and the criteria and hazards to analyse.

    Definitions may come in any order, and equations may form cycles. Wherever logic is taken, it
    may be an `Expression` or text such as "x1 & (y1 | y5)".
    """

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        outputs = ", ".join(self.outputs[:6]) + (", ..." if len(self.outputs) > 6 else "")
        parts = f"{len(self.elements)} elements; outputs: {outputs or 'none'}"
        return f"<{type(self).__name__}{name}: {parts}>"

    @property
    def elements(self) -> tuple[str, ...]:
        """The names of the elements."""
        return tuple(self._data.elements)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the criteria and hazards."""
        return tuple(self._data.outputs)

    def label(self, name: str) -> str | None:
        """The description of an element or an equation, if it has one."""
        return (self._data.elements.get(name) or self._data.equations[name]).label

    def what_if(
        self,
        values: Mapping[str, Number] | None = None,
        *,
        failed: Names = None,
        working: Names = None,
    ) -> Self:
        """A copy in which some elements, common-cause events or gates have failed, or work.

        `values` are those of `with_parameters`.
        """
        from logiprob.logic.what_if import what_if

        return holding(type(self), what_if(self._snapshot(), values, failed, working))

    def check(self, *, budget: Budget | None = None) -> Review:
        """All its errors, and warnings of unused elements and constant outputs."""
        return review(self._prepare(), self._prepare().results, budget or Budget(CHECK_SECONDS))

    def compile(self, name: str | None = None, *, budget: Budget | None = None) -> System:
        """The diagram of an output, or of any equation. A scheme's only output needs no name."""
        return System(compiled_of(self._unbuilt(name, budget)).built())

    def quantify(self, name: str | None = None, *, budget: Budget | None = None) -> "WeightedSum":
        """A total, or an output with its initiating events and over the phases of an alignment."""
        from logiprob.diagrams.weighted_sum import weighted_sum

        return weighted_sum(self._prepare(), name, budget or Budget())

    def compile_all(
        self, names: Iterable[str] | None = None, *, budget: Budget | None = None
    ) -> dict[str, System]:
        """The diagrams of all outputs, or of some, which share the work where that pays."""
        found = compile_all(
            self._prepare(), self.outputs if names is None else names, budget or Budget()
        )
        return {name: System(compiled) for name, compiled in found.items()}

    def cuts(
        self,
        name: str | None = None,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
        switches: bool = False,
        budget: Budget | None = None,
    ) -> "MinimalSets":
        """The minimal cuts of an output within a limit, even if it is too large to compile."""
        return self._unbuilt(name, budget).cuts(
            max_order=max_order, min_probability=min_probability, time=time, switches=switches
        )

    def paths(
        self,
        name: str | None = None,
        *,
        max_order: int | None = None,
        min_probability: float | None = None,
        time: Number | None = None,
        switches: bool = False,
        budget: Budget | None = None,
    ) -> "MinimalSets":
        """The same of its shortest paths."""
        return self._unbuilt(name, budget).paths(
            max_order=max_order, min_probability=min_probability, time=time, switches=switches
        )

    def _unbuilt(self, name: str | None, budget: Budget | None) -> System:
        prepared = self._prepare().check()
        return System(Compiled(prepared, prepared.output(name), budget or Budget()))

    def bounds(
        self,
        name: str | None = None,
        *,
        budget: Budget | None = None,
        time: Number | None = None,
        cuts: int = 10,
    ) -> "Bounds":
        """Guaranteed bounds on the probability of an output that is too large to compile.

        They tighten until the budget ends. Up to `cuts` dominant minimal cuts come with them.
        Where the order of simultaneous failures decides, they are the least and the greatest value.
        """
        from logiprob.diagrams.bounds import bounds

        prepared = self._prepare().check()
        if prepared.laws.modules:
            from logiprob.diagrams.dynamic import dynamic_bounds, modules_of

            if modules_of(compiled := compiled_of(self._unbuilt(name, budget))):
                return dynamic_bounds(compiled, time)
        return bounds(prepared, prepared.output(name), budget or Budget(), time, cuts)

    def draw(
        self,
        name: str | Iterable[str] | None = None,
        *,
        style: Literal["scheme", "tree"] | None = None,
        depth: int | None = None,
        cut: Iterable[str] | None = None,
    ) -> "Drawing":
        """A picture of its outputs, or of some, in which the elements of `cut` are marked.

        Without a `depth`, a large model is drawn as deep as stays readable.
        """
        from logiprob.logic.pictures import draw_logic

        names = self.outputs if name is None else [name] if isinstance(name, str) else list(name)
        return draw_logic(self._prepare().check(), names, style, depth, cut)

    def _repr_html_(self) -> str | None:
        from logiprob.logic.pictures import element_sheet

        if self._prepare().errors or not self.outputs or self._data.phases:
            return None
        picture = self.draw(self.outputs[:6]).svg()
        with contextlib.suppress(BudgetError):
            table = element_sheet(self._prepare(), Budget(2)).html(20)
            return notebook_html(repr(self), picture, table)
        return notebook_html(repr(self), picture)

    def to_toml(self, *, kind: "Kind | None" = None) -> str:
        """The text of a file of the kind "scheme" or "fault-tree"; by default, of its own kind."""
        from logiprob.formats.conversion import written

        return written(self._prepare(), ".toml", kind=kind)[0]

    def to_openpsa(self) -> str:
        """The text of an Open-PSA file. A criterion becomes the fault tree of its failure."""
        from logiprob.formats.conversion import written

        return written(self._prepare(), ".xml")[0]

    def save(
        self, path: str | os.PathLike[str], *, kind: "Kind | None" = None
    ) -> tuple[Problem, ...]:
        """Writes it as its name says: .toml, or .xml. Gives notes on what is not kept."""
        from logiprob.formats.conversion import written

        suffix = checked_suffix(path, "a model", ".toml", ".xml")
        text, notes = written(self._prepare(), suffix, os.path.dirname(os.path.abspath(path)), kind)
        write_atomically(path, text.encode())
        return tuple(notes)

    def verdicts(self, *, budget: Budget | None = None) -> Verdicts:
        """The verdict on each requirement, output by output."""
        names = dict.fromkeys(requirement.output for requirement in self._data.requirements)
        sums = {
            n: self.quantify(n, budget=budget) for n in names if self._prepare().check().is_sum(n)
        }
        systems = self.compile_all([n for n in names if n not in sums], budget=budget) | sums
        return Verdicts(verdict for name in names for verdict in systems[name].verdicts())
