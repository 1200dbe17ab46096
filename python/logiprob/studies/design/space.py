"""The designs of one structure, which differ only in their elements' data and in their amounts.

A design is a row of option numbers. In a partial one, a slot that is still open has the number
after its last option, and stands for the best of all of them in each respect.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from logiprob.analysis.compiled import Compiled, thread_count
from logiprob.analysis.prepared import Aspect, Prepared
from logiprob.errors import ModelError, UndefinedError
from logiprob.model.definitions import AMOUNTS
from logiprob.model.design import with_options
from logiprob.model.parameters import Recording
from logiprob.model.structure import Option, Structure
from logiprob.scheme import Scheme
from logiprob.studies.assessment import severity_weights
from logiprob.studies.design.measures import Measure
from logiprob.studies.propagation import ASPECTS, sought_value
from logiprob.studies.study import AnyModel, Points

_BLOCK = 1 << 16
_POWERS_OF_TEN = np.array([float(10**n) for n in range(304)])
_Term = tuple[str, str]
"""An equation, and an index of it that is a probability."""


def is_linear(measure: Measure) -> bool:
    """Whether many designs can have it worked out at once."""
    return not measure.output or measure.key in ASPECTS or measure.key == "fault_tolerance"


def rounded(values: Any) -> Any:
    """To 13 digits, so that designs which are equal by symmetry tie."""
    powers = np.floor(np.log10(np.clip(np.abs(np.nan_to_num(values)), 1e-290, 1e12)))
    scales = _POWERS_OF_TEN[12 - powers.astype(int)]
    return np.round(values * scales) / scales


def amount(model: AnyModel, options: Sequence[Option], key: str, with_own: bool = True) -> float:
    """The mass or the cost of a model and some options."""
    own = model._data.amounts.get(key) if with_own else None
    stated = [
        *([own] if own else []),
        *((o.amounts[key], o.place) for o in options if key in o.amounts),
    ]
    values, errors, total = model._prepare().values, [], []  # type: ignore[var-annotated]
    for quantity, place in stated:
        with Recording(errors, place, f"{key}: "):
            total.append(float(quantity.evaluate(values).amount) if quantity else 0.0)
    if errors:
        raise ModelError(errors)
    return math.fsum(total)


class Space:
    """`model` has the options in `fixed`, and none yet of `slots`. `points` has its logic."""

    def __init__(
        self,
        model: AnyModel,
        fixed: Sequence[Option],
        slots: Sequence[Sequence[Option]],
        measures: Sequence[Measure],
        points: Points,
    ) -> None:
        self.sizes, self._measures = [len(options) for options in slots], measures
        self._points, self._data = points, model._snapshot()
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
        if isinstance(model, Scheme):
            self._prepare(model._snapshot(), slots)
        if others := [m for m in measures if m not in self._terms and m.key not in AMOUNTS]:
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
        weights, self._data = severity_weights(prepared), prepared.structure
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
            changed = [
                v for v, law in enumerate(prepared.laws) if any(each.laws[v] != law for each in own)
            ]
            varying.update(changed)
            for aspect in {ASPECTS[key] for _, key in terms_read}:
                chances = [each.core_laws(aspect).at(each.time or 0.0) for each in own]
                works, fails = ([each.side(side) for each in chances] for side in (True, False))
                self._tables.setdefault(aspect, []).extend(
                    (
                        v,
                        slot,
                        _with_best([p[v] for p in works], max),
                        _with_best([q[v] for q in fails], min),
                    )
                    for v in changed
                )
        everything = [prepared, *(each for own in variants for each in own)]
        if any(m.key == "fault_tolerance" for m in self._measures) and any(
            each.switches.get(v) is False for each in everything for v in varying
        ):
            raise UndefinedError(
                "an option that surely fails changes the fault tolerance: state it as an equation"
            )
        for name, key in terms_read:
            switches = tuple(s for s in prepared.switches_under(name) if s[0] not in varying)
            self._compiled[name] = self._points.compiled(prepared, name, switches)
            for each in everything:
                # This raises the error of an option that lacks the data.
                self._points.compiled(each, name, switches).chances(ASPECTS[key])

    def _is_monotone(self, term: _Term) -> bool:
        compiled = self._compiled[term[0]]
        with compiled.spending("examining") as limits:
            influences = compiled.numeric.influences(limits)
        harmful = 0 if sought_value(compiled, term[1]) else 1
        return not any(influences[v][harmful] for v, *_ in self._tables[ASPECTS[term[1]]])

    def _chance(self, term: _Term, rows: Any) -> Any:
        compiled, aspect = self._compiled[term[0]], ASPECTS[term[1]]
        others, tape, blocks = (
            compiled.chances(aspect),
            compiled.tape(sought_value(compiled, term[1])),
            [np.empty(0)],
        )
        read = set(compiled.variables)
        for first in range(0, len(rows), _BLOCK):
            block = np.ascontiguousarray(rows[first : first + _BLOCK].T, np.intp)
            columns = [
                (v, p[block[slot]], q[block[slot]])
                for v, slot, p, q in self._tables.get(aspect, ())
                if v in read
            ]
            with compiled.spending("evaluating") as limits:
                blocks.append(
                    np.frombuffer(
                        tape.over_columns(columns, block.shape[1], others, thread_count(), limits)
                    )
                )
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
                    chances[term] = (
                        0.0
                        if is_partial and not self._is_monotone(term)
                        else self._chance(term, rows)
                    )
                total += weight * chances[term]
            found[measure] = rounded(total)
        return found

    def has_lower_bounds(self, measures: Sequence[Measure]) -> bool:
        """Whether those of partial designs say anything about all these."""
        return all(self._is_monotone(term) for m in measures for term in self._terms.get(m, ()))


def _with_best(values: list[float], best: Any) -> Any:
    return np.array([*values, best(values)])
