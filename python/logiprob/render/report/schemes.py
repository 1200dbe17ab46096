"""The sections of a scheme's report."""

import contextlib
import functools
import operator
from collections.abc import Iterator, Sequence

from logiprob.budget import Budget, part_of
from logiprob.diagrams.attempts import Attempts
from logiprob.diagrams.bounds import bounds
from logiprob.diagrams.calculation import Calculation, Indices
from logiprob.diagrams.compiled import Compiled
from logiprob.diagrams.limited import dominant_cuts
from logiprob.diagrams.sets import RankedSet, limits_text
from logiprob.diagrams.system import System, compiled_of
from logiprob.errors import BudgetError, UndefinedError
from logiprob.indices import INDICES, TABLE, failing_side, unit_of
from logiprob.limits import Verdict, verdict_word
from logiprob.logic.pictures import draw_logic, element_sheet
from logiprob.logic.prepared import Prepared
from logiprob.render.bounds import outwards
from logiprob.render.importance import importance_notes
from logiprob.render.indices import known, note_lines
from logiprob.render.meanings import has_means
from logiprob.render.plots import cuts_plot, system_plot
from logiprob.render.report.page import Page
from logiprob.tables.sheet import Sheet, sheet_of, shown
from logiprob.text import count_text

_DETAILED, _CUTS, _IMPORTANT, _ELEMENTS, _NODES = 6, 20, 15, 2000, 48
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
        attempts = Attempts(prepared, names, part_of(budget, 0.5), self._solve)
        for name, error, share in attempts.left_over(part_of(budget, 0.3)):
            page.is_out_of_budget = True
            page.gap(f"{name} has no exact result, as {error}")
            with contextlib.suppress(BudgetError):
                self._bounded.append(
                    (name, *outwards(bounds(prepared, name, share, None, 0).probability))
                )
        by_risk = sorted(self._systems, key=self._failure, reverse=True)[:_DETAILED]
        self._detailed = [system for name, system in self._systems.items() if name in by_risk]

    def _solve(self, compiled: Compiled) -> None:
        calculation = Calculation(compiled)
        indices, verdicts = calculation.all(), calculation.verdicts()
        self._indices[compiled.name], self._systems[compiled.name] = indices, System(compiled)
        self._verdicts += verdicts
        compiled.budget = self._budget

    def _failure(self, name: str) -> float:
        key = failing_side("probability", self._systems[name].kind == "hazard")
        return float(getattr(self._indices[name], key))

    def _has_means(self, name: str) -> bool:
        compiled, mean = (
            compiled_of(self._systems[name]),
            self._indices[name].average_unavailability,
        )
        return mean is not None and has_means(compiled, compiled.variables)

    def _label(self, name: str) -> str | None:
        equation = self._prepared.data.equation_of(name)
        return equation.label if equation else None

    def answers(self) -> None:
        page = self._page
        page.section("Answer")
        shown = operator.attrgetter("probability", "complement", "mttf", "availability")
        rows = [
            (n, self._label(n), self._systems[n].kind, *shown(own))
            for n, own in self._indices.items()
        ]
        header = ("output", "label", "kind", "probability", "complement", "mttf, h", "availability")
        means = [
            (name, own.average_unavailability, own.average_failure_frequency)
            for name, own in self._indices.items()
            if self._has_means(name)
        ]
        page.table(Sheet("", ("output", "PFDavg", "mean failures per h"), means), most=2000)
        page.table(Sheet("", header, rows), most=2000)
        page.table(Sheet("", ("output", "probability at least", "at most"), self._bounded))
        page.paragraph(
            "The probability is that the output is true: a criterion in "
            "success, a hazard in failure.",
            is_faint=True,
        )
        self._requirements()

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
            if stated.output not in self._systems:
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
        page, ranked = self._page, dict[str, list[RankedSet]]()
        page.section("Diagram")
        self._curves()
        page.section("Dominant cuts")
        if len(self._detailed) < len(self._systems):
            page.paragraph(f"From here on, the {_DETAILED} outputs that fail most often are shown.")
        for system in self._detailed:
            with page.attempt(f"the list of cuts of {system.name}"):
                ranked[system.name] = self._cuts(system)
        self._diagram(ranked)
        page.section("Importance")
        for system in self._detailed:
            with page.attempt(f"the importance for {system.name}"):
                self._importance(system)
        page.section("Formulas")
        for system in self._detailed:
            with page.attempt(f"the formula of {system.name}"):
                self._formulas(system)

    def _diagram(self, ranked: dict[str, list[RankedSet]]) -> None:
        self._page.section("Diagram")
        names = [system.name for system in self._detailed] or list(self._names[:1])
        worst = max(ranked, key=self._failure, default=None)
        if not self._prepared.data.allows_cycles and worst:
            names = [worst]
        cut = ranked[worst][0].elements if worst and ranked[worst] else None
        drawing = draw_logic(self._prepared, names, None, None, cut, _NODES, switches=True)
        if cut:
            self._page.paragraph(f"The most probable cut of {worst} is marked.", is_faint=True)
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
                remark = TABLE[key].remark or unit_of(key).strip()
                if any(value is not None for value in values):
                    rows.append((", ".join(filter(None, [key.replace("_", " "), remark])), *values))
            page.table(Sheet("", ("index", *(system.name for system in timed)), rows))
        for system in timed:
            indices = self._indices[system.name]
            for line in note_lines(indices.notes, known(indices)):
                page.paragraph(f"{system.name}. {line}", is_faint=True)

    def _cuts(self, system: System) -> list[RankedSet]:
        page, compiled = self._page, compiled_of(system)
        has_diagram = not system.stats.eliminated_modules
        cuts = system.cuts(switches=True) if has_diagram else dominant_cuts(compiled)
        within = "" if has_diagram else f" of {limits_text(cuts)}"
        page.heading(system.name)
        ranked, whole = cuts.most_probable(_CUTS), self._failure(system.name)
        orders = ", ".join(
            f"{count_text(n)} of order {k}" for k, n in list(cuts.by_order.items())[:6]
        )
        page.paragraph(
            f"Minimal cuts{within}: {count_text(cuts.count)}"
            + (f" ({orders}{', …' if len(cuts.by_order) > 6 else ''})." if orders else "")
            + (f" These are the {len(ranked)} most probable." if len(ranked) < cuts.count else "")
        )
        rows = [
            (
                place,
                each.probability,
                f"{each.probability / whole:.3g}" if whole else None,
                each.elements,
            )
            for place, each in enumerate(ranked, start=1)
        ]
        page.table(Sheet("", ("rank", "probability", "ratio to failure", "failed elements"), rows))
        if len(cuts.by_order) > 2:
            page.plot(lambda: cuts_plot(system.name, cuts.by_order))
        return ranked

    def _importance(self, system: System) -> None:
        is_of_mean = self._has_means(system.name)
        importance = system.importance(of="average_unavailability" if is_of_mean else "probability")
        page, (_, header, rows) = self._page, sheet_of(importance)
        keys = ("element", "birnbaum", "criticality", "diagnostic", "raw", "rrw")
        kept = [[row[header.index(key)] for key in keys] for row in rows if row[1]]
        if kept:
            page.heading(system.name)
            if not is_of_mean:
                page.plot(lambda: system_plot(system, "importance"))
            page.table(Sheet("", keys, kept), _IMPORTANT, digits=4)
            for note in importance_notes(importance):
                page.paragraph(note, is_faint=True)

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
        prepared = self._prepared
        yield "Each element either works or has failed."
        yield from _dependence(prepared)
        if prepared.netlist.circuit.cycles():
            yield "Cycles take their least solution: a ring cannot supply itself."
        if any(law and not law.is_constant and not law.lacks("life") for law in prepared.laws.each):
            yield (
                "For the probability and the mean time to failure, elements with "
                "a life law are not repaired."
            )
        if any(each.availability is not None for each in self._indices.values()):
            yield (
                "For availability, each element is repaired at once and "
                "independently of the others."
            )
        if prepared.data.plans:
            yield "The plans of maintenance act only in the simulation."
        if prepared.laws.switches:
            count = len(prepared.laws.switches)
            yield f"Elements of probability 0 or 1 ({count:,}) are taken as constants in the cuts."
        yield "Probabilities are exact: no cut is dropped, and no rare-event approximation is made."
        yield (
            "Cuts overlap, and other elements may have to work, so their ratios need not sum to 1."
        )


def _dependence(prepared: Prepared) -> Iterator[str]:
    groups = prepared.data.groups
    yield "Elements fail independently" + (", but for these groups." if groups else ".")
    for name, group in list(groups.items())[:200]:
        members, factors = ", ".join(group.members), ", ".join(each.text for each in group.factors)
        if group.model == "exclusive":
            yield f"{name}: at most one of {members} has failed."
        else:
            yield (
                f"{name}: {members} have common causes, by the {group.model} model "
                f"({factors}) on the {group.split_among(prepared.data.elements)}."
            )
    if len(groups) > 200:
        yield f"There are {len(groups) - 200:,} more groups."
