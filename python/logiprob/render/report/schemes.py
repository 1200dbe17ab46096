"""The sections of a scheme's report."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any

from logiprob.budget import Budget, part_of
from logiprob.diagrams.attempts import Attempts
from logiprob.diagrams.bounds import bounds
from logiprob.diagrams.calculation import Calculation, Indices
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.dynamic import dynamic_bounds, extremes, modules_of
from logiprob.diagrams.ranking import CutShares
from logiprob.diagrams.system import System, compiled_of
from logiprob.errors import BudgetError, UndefinedError, listed_names
from logiprob.indices import DOWNTIME, INDICES, MEANS, failing_side, unit_of, with_downtime
from logiprob.limits import Verdict, verdict_word
from logiprob.logic.pictures import draw_logic, element_sheet
from logiprob.logic.prepared import Prepared
from logiprob.models.scheme import Scheme
from logiprob.render.base_case import BaseCase
from logiprob.render.bounds import outwards
from logiprob.render.changes import change_sheet
from logiprob.render.indices import known, note_lines
from logiprob.render.meanings import index_heading, meanings
from logiprob.render.orders import OrdersView
from logiprob.render.plots import system_plot
from logiprob.render.report.assumptions import assumptions
from logiprob.render.report.causes import add_cuts, add_importance
from logiprob.render.report.page import Page
from logiprob.tables.sheet import Sheet, shown

_ANSWERS = ("probability", "complement", "mttf", "availability", DOWNTIME, *MEANS)
_DETAILED, _ELEMENTS, _NODES = 6, 2000, 48
_SHORT_ELEMENTS, _SHORT_TERMS = 20, 24


class SchemeReport:
    """Works out the answers at once. The other sections are added on demand, in their order."""

    def __init__(
        self, prepared: Prepared, names: Sequence[str], budget: Budget, page: Page
    ) -> None:
        self._prepared, self._names, self._budget, self._page = prepared, names, budget, page
        prepared.require_data(prepared.netlist.variables_under(names))
        self._systems: dict[str, System] = {}
        self._indices: dict[str, Indices] = {}
        self._verdicts: list[Verdict] = []
        self._explains_formulas = False
        self._bounded: list[tuple[str, ...]] = []
        self._undecided: list[str] = []
        attempts = Attempts(prepared, names, part_of(budget, 0.5), self._solve)
        for name, error, share in attempts.left_over(part_of(budget, 0.3)):
            page.is_out_of_budget = True
            page.gap(f"{name} has no exact result, as {error}")
            (own := attempts.compiled[name]).budget = share
            with contextlib.suppress(BudgetError, UndefinedError):
                found = (
                    dynamic_bounds(own, None)
                    if modules_of(own)
                    else bounds(prepared, name, share, None, 0)
                )
                self._bounded.append((name, *outwards(found.probability)))
        by_risk = sorted(self._systems, key=self._failure, reverse=True)[:_DETAILED]
        self._detailed = [system for name, system in self._systems.items() if name in by_risk]

    def _solve(self, compiled: Compiled) -> None:
        if any(own.is_order_dependent for own in modules_of(compiled)):
            view = OrdersView(extremes(compiled))
            self._bounded.append((compiled.name, *outwards(view.data()["bounds"])))
            self._undecided.append(f"{compiled.name} has no one value, as {view.reason}.")
            self._verdicts += view.verdicts()
            return
        calculation = Calculation(compiled)
        indices, verdicts = calculation.all(), calculation.verdicts()
        self._indices[compiled.name], self._systems[compiled.name] = indices, System(compiled)
        self._verdicts += verdicts
        compiled.budget = self._budget

    def _failure(self, name: str) -> float:
        key = failing_side("probability", self._systems[name].kind == "hazard")
        return float(getattr(self._indices[name], key))

    def answers(self) -> None:
        page, data, texts = self._page, self._prepared.data, dict[str, dict[str, None]]()
        page.section("Answer")
        values = SchemeReport._numbers(self)
        for name, own in values.items():
            for key, text in meanings(compiled_of(self._systems[name]), own).items():
                if key in _ANSWERS:
                    texts.setdefault(key, {})[text] = None
        rows = [
            (name, data.output_label(name), self._systems[name].kind, *map(own.get, texts))
            for name, own in values.items()
        ]
        page.table(Sheet("", ("output", "label", "kind", *map(index_heading, texts)), rows), 2000)
        self._bounds()
        for key, own in texts.items():
            page.paragraph(
                f"{key.replace('_', ' ').capitalize()}: {'; '.join(own)}.", is_faint=True
            )
        self._requirements()

    def _bounds(self) -> None:
        self._page.table(Sheet("", ("output", "probability at least", "at most"), self._bounded))
        for text in self._undecided:
            self._page.paragraph(text)

    def _numbers(self) -> dict[str, dict[str, Any]]:
        return {name: with_downtime(known(own)) for name, own in self._indices.items()}

    def changes(self, base: Scheme) -> None:
        """Those from the base case, of which the model is a what-if."""
        self._page.section("Change from the base case")
        before = BaseCase(base, list(now := self._numbers()), part_of(self._budget, 0.3)).numbers
        rows = [
            (name, index_heading(str(key)), *numbers)
            for name, own in now.items()
            for key, *numbers in change_sheet(before.get(name, {}), own).rows
        ]
        self._page.table(Sheet("", ("output", *change_sheet({}, {}).header), rows), 2000)
        if missing := [name for name in now if not before.get(name)]:
            self._page.gap(f"the base case has no exact result for {listed_names(missing)}")

    def _requirements(self) -> None:
        rows: list[tuple[object, ...]] = []
        for each in self._verdicts:
            unit = unit_of(each.index)
            value, margin = (
                None if x is None else shown(x, d) + unit
                for x, d in ((each.value, 6), (each.margin, 3))
            )
            rows.append(
                (each.label, each.requirement, value, margin, verdict_word(each.met), each.note)
            )
            self._page.verdicts.append(each.met)
        for stated in self._prepared.data.requirements:
            if all(each.output != stated.output for each in self._verdicts):
                why = (
                    "no exact result" if stated.output in self._names else "its output is left out"
                )
                rows.append((stated.label, stated.text, None, None, "NOT JUDGED", why))
                self._page.gap(f"the requirements on {stated.output} are not judged")
        if rows:
            self._page.heading("Requirements")
            self._page.table(
                Sheet("", ("label", "requirement", "value", "margin", "verdict", "note"), rows),
                most=2000,
            )

    def details(self) -> None:
        page, ranked = self._page, dict[str, CutShares]()
        page.section("Diagram")
        self._curves()
        page.section("Dominant cuts")
        if len(self._detailed) < len(self._systems):
            page.paragraph(f"From here on, the {_DETAILED} outputs that fail most often are shown.")
        for system in self._detailed:
            with page.attempt(f"the list of cuts of {system.name}"):
                ranked[system.name] = add_cuts(system, page)
        self._diagram(ranked)
        page.section("Importance")
        for system in self._detailed:
            with page.attempt(f"the importance for {system.name}"):
                add_importance(system, page)
        page.section("Formulas")
        for system in self._detailed:
            with page.attempt(f"the formula of {system.name}"):
                self._formulas(system)

    def _diagram(self, ranked: dict[str, CutShares]) -> None:
        self._page.section("Diagram")
        names = [system.name for system in self._detailed] or list(self._names[:1])
        worst = max(ranked, key=self._failure, default=None)
        if not self._prepared.data.allows_cycles and worst:
            names = [worst]
        cut = (
            ranked[worst][0].elements
            if worst and ranked[worst] and not self._prepared.lowering
            else None
        )
        drawing = draw_logic(self._prepared, names, None, None, cut, _NODES, switches=True)
        if cut:
            self._page.paragraph(
                f"The first cut of {worst} in the list below is marked.", is_faint=True
            )
        self._page.picture(drawing.svg())

    def _curves(self) -> None:
        page = self._page
        page.section("Curves and indices")
        laws = self._prepared.laws
        read = ((system, laws.of(compiled_of(system).variables)) for system in self._detailed)
        timed = [system for system, own in read if not all(law.is_timeless for law in own)]
        quick = [system for system in timed if not compiled_of(system).is_slow]
        if slow := [system.name for system in timed if system not in quick]:
            cause = "each point takes as long as the probability; the command plot draws it"
            page.paragraph(f"There is no curve of {', '.join(slow)}: {cause}.")
        repaired = [s for s in quick if self._indices[s.name].availability is not None]
        for systems, of in (quick, "probability"), (repaired, "availability"):
            if systems:
                page.plot(functools.partial(system_plot, systems, of))
        if timed:
            rows = []
            for key in INDICES:
                values = [getattr(self._indices[system.name], key) for system in timed]
                if any(value is not None for value in values):
                    rows.append((index_heading(key), *values))
            page.table(Sheet("", ("index", *(system.name for system in timed)), rows))
        for system in timed:
            indices = self._indices[system.name]
            for line in note_lines(indices.notes, known(indices)):
                page.paragraph(f"{system.name}. {line}", is_faint=True)

    def _formulas(self, system: System) -> None:
        if len(self._prepared.netlist.variables_under([system.name])) > _SHORT_ELEMENTS:
            return
        forms = {
            "Minimal DNF": system.dnf,
            "Orthogonal form": system.orthogonal,
            "Probability polynomial": system.polynomial,
        }
        texts: dict[str, str] = {}
        for title, make in forms.items():
            with contextlib.suppress(UndefinedError):
                form = make()  # type: ignore[operator]
                texts |= {title: form.text()} if form.count <= _SHORT_TERMS else {}
        if texts:
            self._page.heading(system.name)
        for title, text in texts.items():
            self._page.paragraph(title, is_faint=True)
            self._page.code(text)
        if texts and not self._explains_formulas:
            self._explains_formulas = True
            self._page.paragraph(
                "x says that an element works, !x that it has failed, and p "
                "is the probability of x.",
                is_faint=True,
            )

    def data(self) -> None:
        self._page.section("Element data")
        with self._page.attempt("the table of elements"):
            self._page.table(element_sheet(self._prepared, self._budget), _ELEMENTS)

    def assumptions(self) -> Iterator[str]:
        is_repaired = any(each.availability is not None for each in self._indices.values())
        return assumptions(self._prepared, is_repaired)
