"""Disjunctive forms: the minimal DNF and orthogonal forms."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from logiprob import _core
from logiprob.analysis.budget import Budget, Spending
from logiprob.analysis.notation import SHOWN, joined, latex_name, sympy_for
from logiprob.analysis.sets import count_text
from logiprob.analysis.tables import LongResult
from logiprob.errors import ModelError, quoted
from logiprob.model.logic import Expression, spelled
from logiprob.model.syntax import parse_expression
from logiprob.tabular import Sheet

SORTED_UP_TO = 10_000
"""A form of no more terms is listed shortest first."""


class Terms(LongResult):
    """A function as an or of terms. Iterating streams them in constant memory.

    A term is a tuple of literals: "x1" says that the element works, and "!x1" that it has failed.
    """

    def __init__(
        self,
        title: str,
        source: _core.Family | _core.Orthogonalization,
        names: Sequence[str],
        budget: Budget,
    ) -> None:
        self._title, self._source, self._names, self._budget = title, source, names, budget

    @cached_property
    def count(self) -> int:
        """The exact number of terms."""
        with Spending(self._budget, f"counting the {self._title}") as limits:
            return self._source.count(limits)

    def _stream(self, members: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
        """Each term, in which literal 2e or 2e + 1 stands as `members` has it."""
        listing = self._source.listing()
        while True:
            with Spending(self._budget, f"listing the {self._title}") as limits:
                batch = (
                    listing.take(members)
                    if isinstance(listing, _core.Listing)
                    else listing.take(members, limits)
                )
            if not batch:
                return
            yield from batch

    def _terms(self, plain: Iterable[Any], negated: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        members = tuple(itertools.chain.from_iterable(zip(plain, negated, strict=True)))
        # A classical orthogonalization keeps the order of its steps.
        if isinstance(self._source, _core.Orthogonalization) or self.count > SORTED_UP_TO:
            return self._stream(members)
        terms = sorted(self._stream(tuple(range(len(members)))), key=lambda term: (len(term), term))
        return (tuple(map(members.__getitem__, term)) for term in terms)

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return self._terms(self._names, (f"!{name}" for name in self._names))

    def _sheet(self, rows: int) -> Sheet:
        return Sheet("terms", ("literals",), ((term,) for term in itertools.islice(self, rows)))

    def _repr_latex_(self) -> str:
        return f"${self.latex(20)}$"

    def _written(self, latex: bool) -> Iterator[str]:
        """Each term, after the sign that joins it to the last."""
        names = list(map(latex_name if latex else spelled, self._names))
        terms = self._terms(
            names, (rf"\overline{{{name}}}" if latex else f"!{name}" for name in names)
        )
        either, both, true = (r" \vee ", r" \, ", "1") if latex else (" | ", " & ", "true")
        for place, term in enumerate(terms):
            yield (either if place else "") + (both.join(term) or true)

    def text(self, limit: int = SHOWN) -> str:
        """The form in the language of scheme files, up to `limit` terms."""
        return "".join(joined(self._written(False), limit, self.count, "|", False)) or "false"

    def latex(self, limit: int = SHOWN) -> str:
        """The form in LaTeX, up to `limit` terms."""
        return "".join(joined(self._written(True), limit, self.count, r"\vee", True)) or "0"

    def to_sympy(self, max_terms: int = SORTED_UP_TO) -> Any:
        """The form as a Boolean expression of SymPy, with a symbol for each element."""
        sympy = sympy_for(self.count, max_terms)
        symbols = [sympy.Symbol(name) for name in self._names]
        return sympy.Or(
            *(sympy.And(*term) for term in self._terms(symbols, map(sympy.Not, symbols)))
        )

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<{self._title} of {count_text(self.count)} terms: {self.text(4)[:200]}>"


def _operands(expression: Expression, operator: str) -> Iterator[Expression]:
    stack = [expression]
    while stack:
        part = stack.pop()
        if part.operator == operator:
            stack += reversed(part.operands)
        else:
            yield part


def terms_of(expression: Expression) -> list[list[tuple[str, bool]]] | None:
    """Each term's literals, as names and whether they are negated, if it is a DNF."""
    terms = []
    for term in _operands(expression, "or"):
        parts = [(part, part.operator == "not") for part in _operands(term, "and")]
        terms.append(
            [((part.operands[0] if negated else part).name, negated) for part, negated in parts]
        )
        if not all(name for name, _ in terms[-1]):
            return None
    return terms


def classical(
    terms: Iterable[Iterable[tuple[str, bool]]], names: Sequence[str], budget: Budget
) -> Terms:
    """The orthogonalization of a DNF. Its variables are `names`, and then any others."""
    numbers = {name: number for number, name in enumerate(names)}
    coded = [
        [2 * numbers.setdefault(name, len(numbers)) + negated for name, negated in term]
        for term in terms
    ]
    with Spending(budget, "orthogonalizing") as limits:
        return Terms(
            "orthogonal form", _core.Orthogonalization(coded, limits), list(numbers), budget
        )


def orthogonalize(
    dnf: str | Expression | Iterable[Iterable[str]], *, budget: Budget | None = None
) -> Terms:
    """An equal DNF whose terms exclude each other, by the classical method and without a diagram.

    `dnf` is an expression, text such as "a & b | !c", or terms such as [["a", "b"], ["!c"]].
    """
    if isinstance(dnf, str | Expression):
        terms = terms_of(parse_expression(dnf) if isinstance(dnf, str) else dnf)
        if terms is None:
            raise ModelError(
                f"{quoted(dnf)} is not a DNF: an or of ands of names and negated names"
            )
    else:
        terms = []
        for term in dnf:
            if isinstance(term, str):
                raise ModelError(f"a term is a list of literals, not the text {quoted(term)}")
            terms.append([(literal.removeprefix("!"), literal.startswith("!")) for literal in term])
    return classical(terms, (), budget or Budget())
