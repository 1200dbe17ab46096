"""The sections of a report on frequencies, totals and means over phases."""

from collections.abc import Iterator, Sequence
from typing import Any

from logiprob.budget import Budget, part_of
from logiprob.diagrams.conditionals import Conditionals
from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.diagrams.sum_cuts import SumCuts
from logiprob.diagrams.sum_importance import sum_importance
from logiprob.diagrams.system import compiled_of
from logiprob.errors import Place, UndefinedError
from logiprob.indices import PER_YEAR
from logiprob.logic.prepared import Prepared
from logiprob.render.importance import importance_notes
from logiprob.render.labels import cut_labels, labelled
from logiprob.render.report.page import Page
from logiprob.render.report.schemes import SchemeReport
from logiprob.render.sequences import repair_note, sequence_data
from logiprob.render.sums import kind_of
from logiprob.render.table import percent
from logiprob.tables.sheet import Sheet, sheet_of
from logiprob.text import count_text

_DETAILED, _CUTS, _IMPORTANT, _ROWS = 3, 20, 15, 2000
_LEAST_SHARE = 1e-6
"""Of a sum, down to which its cuts are sought."""


class PlantReport(SchemeReport):
    """The frequencies come first. The outputs that are one system each follow, as in any report."""

    def __init__(
        self, prepared: Prepared, names: Sequence[str], budget: Budget, page: Page
    ) -> None:
        prepared.require_data(prepared.variables_of(names))
        super().__init__(prepared, [n for n in names if not prepared.is_sum(n)], budget, page)
        self._own = Conditionals(prepared, budget)
        for system in self._systems.values():
            self._own.keep(compiled_of(system))
        self._sums: dict[str, SumCalculation] = {}
        self._own.budget = part_of(budget, 0.4)
        for name in names:
            if prepared.is_sum(name) or (name in self._systems and prepared.has_frequency(name)):
                page.section("Answer")
                with page.attempt(f"the result of {name}"):
                    self._add(SumCalculation(self._own, name))
        self._own.budget = budget
        self._ranked = sorted(self._sums.values(), key=lambda own: -(own.value(own.leading) or 0))

    def _add(self, calculation: SumCalculation) -> None:
        try:
            calculation.defined(calculation.leading, calculation.name)
        except UndefinedError as error:
            raise Place(self._prepared.data.file).error(str(error)) from None
        self._sums[calculation.name] = calculation
        self._verdicts += () if calculation.name in self._systems else calculation.verdicts()

    def answers(self) -> None:
        page, data = self._page, self._prepared.data
        page.section("Answer")
        rows = []
        for own in self._ranked:
            start = sequence_data(own)
            given = start.get("initiator"), start.get("conditional_probability")
            mean = own.value("probability") if own.leading != PER_YEAR else None
            about = own.name, data.output_label(own.name), kind_of(own)
            rows.append((*about, own.value(PER_YEAR), *given, mean))
        header = (
            "result",
            "label",
            "kind",
            PER_YEAR,
            "initiating event",
            "conditional probability",
        )
        page.table(Sheet("", (*header, "probability, mean over the phases"), rows), _ROWS)
        if note := repair_note(self._prepared, self._sums):
            page.paragraph(note)
        if others := [name for name in self._systems if name not in self._sums]:
            indices, self._indices = self._indices, {name: self._indices[name] for name in others}
            super().answers()
            self._indices = indices
        else:
            self._bounds()
            self._requirements()

    def _numbers(self) -> dict[str, dict[str, Any]]:
        found = super()._numbers()
        for name, own in self._sums.items():
            found[name] = found.get(name, {}) | {own.leading: own.value(own.leading)}
        return found

    def details(self) -> None:
        page, prepared = self._page, self._prepared
        sums = [own for own in self._ranked if prepared.is_sum(own.name)]
        # A total that another holds tells little more.
        sums.sort(key=lambda own: -len(prepared.totals.get(own.name, ())))
        for own in sums[:_DETAILED]:
            page.section("Plant risk")
            page.heading(own.name)
            self._parts(own)
            with page.attempt(f"the list of cuts of {own.name}"):
                self._sum_cuts(own)
            with page.attempt(f"the importance for {own.name}"):
                self._sum_importance(own)
        if sums[_DETAILED:]:
            page.paragraph(f"These are {_DETAILED} of {len(sums):,}; --only chooses others.", True)
        if self._names:
            super().details()

    def _parts(self, own: SumCalculation) -> None:
        page = self._page
        if own.leading == PER_YEAR:
            keys = ("initiator_frequency_per_year", "conditional_probability", PER_YEAR)
            rows = [
                (n, *map(x.get, keys), percent(x["share"])) for n, x in own.initiators().items()
            ]
            page.table(Sheet("", ("initiating event", *keys, "share"), rows))
        if own.name in self._prepared.totals:
            rows = [
                (n, x.value, percent(x.share)) for n, x in own.contributions("sequence").items()
            ]
            page.table(Sheet("", ("sequence", PER_YEAR, "share"), rows), _CUTS)
        rows = [(name, x["time_fraction"], x[own.leading]) for name, x in own.phases().items()]
        page.table(Sheet("", ("phase", "time fraction", own.leading), rows))

    def _sum_cuts(self, own: SumCalculation) -> None:
        is_hazard = self._prepared.role(own.name) == "hazard"
        whole = own.value(own.leading if is_hazard else "complement") or 0.0
        cuts = SumCuts(own, None, float(f"{whole * _LEAST_SHARE:.0e}") or None, True, False)
        ranked = cuts.ranked(_CUTS)
        within = f" of {limits}" if (limits := cuts.limits_text()) else ""
        self._page.paragraph(
            f"Minimal cuts{within}: {count_text(cuts.count)}. "
            f"The shares are of a sum of {ranked.total:.4g}, in which cuts overlap."
        )
        rows = [
            (
                cut.value,
                percent(cut.share),
                percent(cut.cumulative),
                t.initiator,
                t.phase,
                cut.elements,
                cut_labels(cut.elements, self._prepared.data) or None,
            )
            for cut, t in zip(ranked, ranked.terms, strict=True)
        ]
        header = (cuts.by, "share", "cumulative", "initiating event", "phase", "failed elements")
        self._page.table(Sheet("", (*header, "labels"), rows), digits=4)

    def _sum_importance(self, own: SumCalculation) -> None:
        _, header, rows = sheet_of(importance := sum_importance(own, False))
        keys = ("element", "q", "birnbaum", "criticality", "raw", "rrw")
        kept = [[row[header.index(key)] for key in keys] for row in rows if row[1]]
        self._page.paragraph(f"Importance for its {own.leading.replace('_', ' ')}:")
        self._page.table(labelled(Sheet("", keys, kept), self._prepared.data), _IMPORTANT, digits=4)
        for note in importance_notes(importance):
            self._page.paragraph(note, is_faint=True)

    def data(self) -> None:
        super().data()
        data = self._prepared.data
        rows = [
            (name, data.triggers.get(name), None if name in data.triggers else frequency)
            for name, frequency in self._prepared.frequencies.items()
        ]
        self._page.table(Sheet("", ("initiating event", "gate", PER_YEAR), rows), _ROWS)

    def assumptions(self) -> Iterator[str]:
        data = self._prepared.data
        if data.frequencies:
            yield (
                "Initiating events occur one at a time. The probability, the cuts and the "
                "importance of a sequence are conditional on its initiating event."
            )
        if data.totals:
            yield "A total is the sum of its sequences, which are taken to exclude each other."
        if data.phases:
            yield "Each phase is solved alone, with its part of the mission time."
        yield from super().assumptions()
