"""The probability polynomial, in its three forms."""

import itertools
import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias

from logiprob import _core
from logiprob.analysis.compiled import Array, Compiled
from logiprob.analysis.notation import SHOWN, joined, latex_name, sympy_for
from logiprob.analysis.sets import count_text
from logiprob.analysis.tables import LongResult
from logiprob.analysis.terms import SORTED_UP_TO, Terms
from logiprob.errors import ModelError, UndefinedError, quoted
from logiprob.record import Record
from logiprob.tabular import Sheet

Form: TypeAlias = Literal["direct", "pq", "identical"]
KEYS = {"direct": ("elements",), "pq": ("elements", "failed"), "identical": ("power",)}
"""The fields of a monomial that each form uses."""


class Monomial(Record):
    """`coefficient` times each p of `elements`, each q of `failed`, and p ** `power`."""

    coefficient: int
    elements: tuple[str, ...] = ()
    failed: tuple[str, ...] = ()
    power: int = 0


class Polynomial(LongResult):
    """The probability that an output is true. Iterating streams its `Monomial`s."""

    def __init__(self, compiled: Compiled, form: Form) -> None:
        if compiled.groups:
            raise UndefinedError(
                "the polynomial needs independent elements, but some exclude each other"
            )
        self.form = form
        self._compiled, self._names = compiled, compiled.prepared.names
        self._source: _core.Polynomial | Terms | list[tuple[int, int]]
        with compiled.spending("expanding") as limits:
            if form == "direct":
                self._source = compiled.logic.polynomial(limits)
            elif form == "pq":
                paths = compiled.logic.orthogonal_form(limits)
                self._source = Terms("polynomial", paths, self._names, compiled.budget)
            elif form == "identical":
                self._source = compiled.logic.identical_polynomial(limits)
            else:
                raise ModelError(
                    f'the forms are "direct", "pq" and "identical", not {quoted(form)}'
                )

    @cached_property
    def count(self) -> int:
        """The exact number of terms."""
        if isinstance(self._source, _core.Polynomial):
            with self._compiled.spending("counting the terms of") as limits:
                return self._source.count(limits)
        return len(self._source) if isinstance(self._source, list) else self._source.count

    def _sheet(self, rows: int) -> Sheet:
        keys = ("coefficient", *KEYS[self.form])
        terms = itertools.islice(self, rows)
        return Sheet("terms", keys, ([getattr(term, key) for key in keys] for term in terms))

    def _repr_latex_(self) -> str:
        return f"${self.latex(20)}$"

    def __iter__(self) -> Iterator[Monomial]:
        source, names = self._source, self._names
        if isinstance(source, list):
            return (Monomial(coefficient, power=power) for power, coefficient in source)
        if isinstance(source, Terms):
            terms = source._terms(
                ((name, True) for name in names), ((name, False) for name in names)
            )
            return (
                Monomial(
                    1,
                    tuple(n for n, works in term if works),
                    tuple(n for n, works in term if not works),
                )
                for term in terms
            )
        if self.count > SORTED_UP_TO:
            return (Monomial(*term) for term in _streamed(source, names))
        numbered = sorted(
            _streamed(source, tuple(range(len(names)))), key=lambda term: (len(term[1]), term[1])
        )
        return (
            Monomial(coefficient, tuple(names[e] for e in members))
            for coefficient, members in numbered
        )

    def evaluate(self, p: "float | Mapping[str, float] | Any") -> "float | Array":
        """Its value, computed on the diagram, where large coefficients cannot cancel.

        `p` is one probability for all elements, or one for each by name. Any may be an array.
        """
        import numpy as np

        from logiprob.analysis.matrix import evaluate

        names = [self._names[variable] for variable in self._compiled.support]
        if isinstance(p, Mapping) and (missing := [name for name in names if name not in p]):
            raise ModelError(f"there is no probability for element {missing[0]}")
        if isinstance(p, Mapping) and names:
            matrix = np.stack(np.broadcast_arrays(*(p[name] for name in names)), axis=-1)
        else:
            matrix = np.multiply.outer(1.0 if isinstance(p, Mapping) else p, np.ones(len(names)))
        values = evaluate(self._compiled, matrix, True, names, 0, True, None)
        return values if values.ndim else float(values)

    def _written(self, latex: bool) -> Iterator[str]:
        """Each term, after the sign that joins it to the last."""

        def factor(letter: str, name: str) -> str:
            return f"{letter}_{{{latex_name(name)}}}" if latex else f"{letter}[{name}]"

        for place, term in enumerate(self):
            factors = [
                *(factor("p", n) for n in term.elements),
                *(factor("q", n) for n in term.failed),
            ]
            if term.power:
                factors.append(
                    "p"
                    if term.power == 1
                    else f"p^{{{term.power}}}"
                    if latex
                    else f"p^{term.power}"
                )
            if abs(term.coefficient) != 1 or not factors:
                factors.insert(0, str(abs(term.coefficient)))
            signs = (" + ", " - ") if place else ("", "-")
            yield signs[term.coefficient < 0] + " ".join(factors)

    def text(self, limit: int = SHOWN) -> str:
        """The polynomial as plain text, up to `limit` terms."""
        return "".join(joined(self._written(False), limit, self.count, "+", False)) or "0"

    def latex(self, limit: int = SHOWN) -> str:
        """The polynomial in LaTeX, up to `limit` terms."""
        return "".join(joined(self._written(True), limit, self.count, "+", True)) or "0"

    def to_sympy(self, max_terms: int = SORTED_UP_TO) -> Any:
        """The polynomial as an expression of SymPy, in the symbols p_NAME, q_NAME and p."""
        sympy = sympy_for(self.count, max_terms)

        def product(term: Monomial) -> Any:
            symbols = [
                *(f"p_{name}" for name in term.elements),
                *(f"q_{name}" for name in term.failed),
            ]
            return math.prod(
                map(sympy.Symbol, symbols), start=term.coefficient * sympy.Symbol("p") ** term.power
            )

        return sympy.Add(*map(product, self))

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<polynomial of {count_text(self.count)} terms: {self.text(4)[:200]}>"


def _streamed(
    polynomial: _core.Polynomial, members: tuple[Any, ...]
) -> Iterator[tuple[int, tuple[Any, ...]]]:
    listing = polynomial.listing()
    while (batch := listing.take(members))[0]:
        yield from zip(*batch, strict=True)
