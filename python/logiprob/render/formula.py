"""Disjunctive forms and polynomials, presented."""

import itertools
import sys
from collections.abc import Iterator
from typing import Any

from logiprob.diagrams.notation import title_of, written_terms
from logiprob.diagrams.polynomial import MONOMIAL_KEYS, Monomial, Polynomial
from logiprob.diagrams.terms import Terms
from logiprob.tables.results import first_rows
from logiprob.tables.sheet import Sheet
from logiprob.text import count_text, counted, printable


class FormulaView:
    """A form, and as many of its terms as were asked for."""

    def __init__(self, name: str, form: Terms | Polynomial, shown: int, latex: bool) -> None:
        self._name, self._form, self._latex = name, form, latex
        self._shown = min(shown, form.count)

    def _first(self, items: Iterator[Any]) -> Iterator[Any]:
        return items if self._shown == self._form.count else itertools.islice(items, self._shown)

    def data(self) -> dict[str, Any]:
        form = self._form
        data: dict[str, Any] = {"count": form.count, "complete": self._shown == form.count}
        if self._shown or not form.count:
            data["terms"] = self._first(iter(form))
            if isinstance(form, Polynomial):
                data["terms"] = (_monomial(term, form.form) for term in data["terms"])
            if self._latex:
                data["latex"] = form.latex(self._shown)
        return data

    def sheets(self) -> list[Sheet]:
        return [first_rows(self._form, min(self._shown, sys.maxsize))]

    def omission(self) -> str | None:
        count = self._form.count
        return f"{self._shown} of {count_text(count)} terms" if self._shown < count else None

    def lines(self) -> Iterator[str]:
        form, count = self._form, self._form.count
        title = title_of(form)
        yield f"{printable(self._name)}: {title} of {counted(count, 'term')}"
        if not count:
            yield f"    {form.latex() if self._latex else form.text()}"
        for place, term in enumerate(self._first(written_terms(form, self._latex))):
            yield f"  {term.lstrip()}" if place else f"    {term}"
        if 0 < self._shown < count:
            yield f"  ... and {count_text(count - self._shown)} more (--top N or --all lists them)"


def _monomial(term: Monomial, form: str) -> dict[str, Any]:
    return {key: getattr(term, key) for key in ("coefficient", *MONOMIAL_KEYS[form])}
