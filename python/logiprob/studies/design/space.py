"""The designs of one structure, which differ only in their elements' data and in their amounts.

A design is a row of option numbers. In a partial one, a slot that is still open has the number
after its last option, and stands for the best of all of them in each respect.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from logiprob.budget import check_time, thread_count
from logiprob.definitions import AMOUNTS, numbers_in
from logiprob.diagrams.compiled import ASPECTS, Compiled
from logiprob.errors import ModelError, Problem, Recording, UndefinedError
from logiprob.evaluated import Evaluated
from logiprob.laws.variables import Aspect
from logiprob.logic.options import with_options
from logiprob.logic.prepared import Prepared
from logiprob.logic.safety import severity_weights
from logiprob.logic.structure import Option, Structure
from logiprob.studies.design.measures import Measure
from logiprob.studies.points import Points
from logiprob.studies.safety.risks import Risks, is_counted_at_end

MAX_ANALYSES = 200_000
_BLOCK = 1 << 16
_POWERS_OF_TEN = np.array([float(10**n) for n in range(304)])
_Term = tuple[str, str]
"""An equation, and an index of it that is a probability."""


def too_many(count: int) -> ModelError:
    """The refusal of more designs than can be analysed one by one."""
    return ModelError(
        f"{count:,} variants each need an analysis of their own; the most is {MAX_ANALYSES:,}"
    )


def is_linear(measure: Measure) -> bool:
    """Whether many designs can have it worked out at once."""
    return not measure.output or measure.key in ASPECTS or measure.key == "fault_tolerance"


def rounded(values: Any) -> Any:
    """To 13 digits, so that designs which are equal by symmetry tie."""
    powers = np.floor(np.log10(np.clip(np.abs(np.nan_to_num(values)), 1e-290, 1e12)))
    scales = _POWERS_OF_TEN[12 - powers.astype(int)]
    return np.round(values * scales) / scales


def amount(model: Evaluated, options: Sequence[Option], key: str, with_own: bool = True) -> float:
    """The mass or the cost of a model and some options."""
    stated = [(option.amounts[key], option.place) for option in options if key in option.amounts]
    errors, total = list[Problem](), []
    for quantity, place in [*numbers_in(model.data.amounts.get(key) if with_own else ()), *stated]:
        with Recording(errors, place, f"{key}: "):
            total.append(model.values.number(quantity).value)
    if errors:
        raise ModelError(errors)
    return math.fsum(total)


class Space:
    """`model` has the options in `fixed`, and none yet of `slots`. `points` has its logic."""

    def __init__(
        self,
        model: Evaluated,
        fixed: Sequence[Option],
        slots: Sequence[Sequence[Option]],
        measures: Sequence[Measure],
        points: Points,
    ) -> None:
        self.sizes, self._measures = [len(options) for options in slots], measures
        self._points, self._model, self._slots = points, model, slots
        self._data = model.data
        self._amounts = {
            key: (
                amount(model, fixed, key),
                [_with_best([amount(model, [o], key, False) for o in own], min) for own in slots],
            )
            for key in AMOUNTS
        }
        self.notes: dict[Measure, str | None] = {}
        """Why a measure is not defined."""
        self._terms: dict[Measure, Mapping[_Term, float]] = {}
        self._constants: dict[Measure, float] = {}
        self._compiled: dict[str, Compiled] = {}
        self._tables: dict[Aspect, list[tuple[int, int, Any, Any]]] = {}
        """Each variable that varies, its slot, and its chances under each option."""
        self._counted: list[Measure] = []
        """The severities whose occurrences take an analysis of each design."""
        if isinstance(model, Prepared):
            self._prepare(model.data, slots)
        if others := [each for each in measures if each.output and each not in self._terms]:
            calculations = self._points.calculations(self._data)
            for measure in others:
                value = calculations[measure.output].value(measure.key)
                self._constants[measure] = math.nan if value is None else value
            self.notes = {m: calculations[m.output].notes.get(m.key) for m in others}

    def _prepare(self, base: Structure, slots: Sequence[Sequence[Option]]) -> None:
        def design(slot: int, option: Option | None) -> Prepared:
            """The first option of every other slot."""
            chosen = [option if n == slot and option else own[0] for n, own in enumerate(slots)]
            return self._points.prepared(with_options(base, chosen))

        prepared = design(0, None)
        weights, self._data = severity_weights(prepared.data, prepared.values), prepared.data
        for measure in self._measures:
            if not measure.output and measure.key not in AMOUNTS:
                terms = weights.get(measure.key, {}).items()
                self._terms[measure] = {
                    (name, "probability"): weight for name, weight in terms if weight
                }
            elif slots and measure.key in ASPECTS:
                self._terms[measure] = {(measure.output, measure.key): 1.0}
        terms_read = {term for own in self._terms.values() for term in own}
        variants = [[design(slot, option) for option in own] for slot, own in enumerate(slots)]
        varying = set[int]()
        for slot, own in enumerate(variants):
            laws = enumerate(prepared.laws.each)
            changed = [v for v, law in laws if any(each.laws.each[v] != law for each in own)]
            varying.update(changed)
            for aspect in {ASPECTS[key] for _, key in terms_read}:
                chances = [
                    each.laws.curves(aspect, self._points.budget).at(each.time or 0.0)
                    for each in own
                ]
                works, fails = ([each.side(side) for each in chances] for side in (True, False))
                for v in changed:
                    sides = (
                        _with_best([p[v] for p in works], max),
                        _with_best([q[v] for q in fails], min),
                    )
                    self._tables.setdefault(aspect, []).append((v, slot, *sides))
        everything = [prepared, *(each for own in variants for each in own)]
        if any(m.key == "fault_tolerance" for m in self._measures) and any(
            each.laws.switches.get(v) is False for each in everything for v in varying
        ):
            raise UndefinedError(
                "an option that surely fails changes the fault tolerance: state it as an equation"
            )
        recurring = set()
        for name, key in terms_read:
            switches = tuple(s for s in prepared.switches_under(name) if s[0] not in varying)
            self._compiled[name] = self._points.compiled(prepared, name, switches)
            for each in everything:
                # This raises the error of an option that lacks the data.
                (compiled := self._points.compiled(each, name, switches)).chances(ASPECTS[key])
                if any(m.is_counted for m in self._measures) and not is_counted_at_end(compiled):
                    recurring.add((name, key))
        self._counted = [
            m for m in self._measures if m.is_counted and recurring & {*self._terms[m]}
        ]
        self._terms |= {measure: {} for measure in self._counted}

    def _occurrences(self, rows: Any) -> Any:
        """For each whole design, those of each severity that is counted."""
        if len(rows) > MAX_ANALYSES:
            raise too_many(len(rows))
        base, found = self._model.data, np.empty((len(rows), len(self._counted)))
        assert isinstance(base, Structure)
        for place, row in enumerate(rows.tolist()):
            check_time(self._points.budget)
            options = (own[number] for own, number in zip(self._slots, row, strict=True))
            design = self._points.prepared(with_options(base, options))
            risks = Risks(design, functools.partial(self._points.compiled, design))
            found[place] = [risks.occurrences(measure.key) for measure in self._counted]
        return found

    def _is_monotone(self, term: _Term) -> bool:
        compiled = self._compiled[term[0]]
        influences = compiled.numeric_influences()
        harmful = 0 if compiled.sought(term[1]) else 1
        varied = (variable for variable, *_ in self._tables.get(ASPECTS[term[1]], ()))
        return not any(influences[v][harmful] for v in varied if v in influences)

    def _chance(self, term: _Term, rows: Any) -> Any:
        compiled, aspect = self._compiled[term[0]], ASPECTS[term[1]]
        others, tape = compiled.chances(aspect), compiled.tape(compiled.sought(term[1]))
        read, blocks = set(compiled.variables), [np.empty(0)]
        for first in range(0, len(rows), _BLOCK):
            block = np.ascontiguousarray(rows[first : first + _BLOCK].T, np.intp)
            columns = [
                (v, p[block[slot]], q[block[slot]])
                for v, slot, p, q in self._tables.get(aspect, ())
                if v in read
            ]
            with compiled.spending("evaluating") as limits:
                values = tape.over_columns(columns, block.shape[1], others, thread_count(), limits)
            blocks.append(np.frombuffer(values))
        return np.concatenate(blocks)

    def values(self, rows: Any, is_partial: bool = False) -> dict[Measure, Any]:
        """Each measure of each design. Of a partial one, none of its completions has less."""
        chances: dict[_Term, Any] = {}
        found = {}
        for measure in self._measures:
            total = np.full(len(rows), self._constants.get(measure, 0.0))
            if measure.key in AMOUNTS:
                base, tables = self._amounts[measure.key]
                total += base + sum(table[rows[:, slot]] for slot, table in enumerate(tables))
            for term, weight in self._terms.get(measure, {}).items():
                if term not in chances:
                    is_unbounded = is_partial and not self._is_monotone(term)
                    chances[term] = 0.0 if is_unbounded else self._chance(term, rows)
                total += weight * chances[term]
            found[measure] = rounded(total)
        if self._counted and not is_partial:
            found |= zip(self._counted, rounded(self._occurrences(rows)).T, strict=True)
        return found

    def has_lower_bounds(self, measures: Sequence[Measure]) -> bool:
        """Whether those of partial designs say anything about all these."""
        return all(self._is_monotone(term) for m in measures for term in self._terms.get(m, ()))


def _with_best(values: list[float], best: Any) -> Any:
    return np.array([*values, best(values)])
