"""Named expressions of SymPy, as text and in LaTeX."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from logiprob.diagrams.notation import latex_name
from logiprob.errors import ModelError, quoted, suggestion
from logiprob.extras import extra
from logiprob.tables.results import Result
from logiprob.tables.sheet import Sheet

MAX_TERMS = 200
_GREEK = {
    name: f"\\{name}"
    for name in ["alpha", "beta", "gamma", "delta", "lambda", "mu", "nu", "rho", "sigma", "tau"]
}
_GREEK |= {"lam": r"\lambda", "λ": r"\lambda", "μ": r"\mu", "β": r"\beta"}


def _latex_symbol(name: str) -> str:
    """lambda_pump is a Greek letter with a subscript."""
    letter, index = re.split(r"_|(?=[0-9]+$)|$", name, maxsplit=1)
    if letter not in _GREEK:
        return latex_name(name)
    subscript = index if index.isascii() and index.isdigit() else latex_name(index)
    return f"{_GREEK[letter]}_{{{subscript}}}" if index else _GREEK[letter]


def _latex_symbols(names: Sequence[str]) -> dict[str, str]:
    """Two names, such as lam and lambda, never look alike."""
    forms = list(map(_latex_symbol, names))
    pairs = zip(names, forms, strict=True)
    return {name: form if forms.count(form) == 1 else latex_name(name) for name, form in pairs}


class Formulas(Result):
    """Results in symbols, with times in hours and rates per hour. One may read those before it."""

    def __init__(
        self,
        expressions: Mapping[str, Any],
        values: Mapping[str, float],
        symbols: Mapping[str, float],
        meanings: Mapping[str, str],
        notes: Sequence[str],
    ) -> None:
        self._expressions = dict(expressions)
        self.values = dict(values)
        """Each result as a number, by the ordinary calculation."""
        self.symbols = dict(symbols)
        """The value of each symbol in the model."""
        self.meanings = dict(meanings)
        """What those symbols and results stand for whose names do not say it."""
        self.notes = tuple(notes)

    def to_sympy(self, name: str | None = None) -> Any:
        """One result, written out in the symbols. The only one needs no name."""
        if name is None and len(self.values) == 1:
            name = next(iter(self.values))
        if name not in self.values:
            hint = suggestion(str(name), self.values) or f" They are {', '.join(self.values)}."
            raise ModelError(f"{quoted(name)} is not one of the results.{hint}")
        symbol, known = extra("sympy", "to_sympy").Symbol, dict[Any, Any]()
        for own, expression in self._expressions.items():
            written_out = expression.xreplace(known)
            if own == name:
                break
            if own not in self.symbols:
                known[symbol(own)] = written_out
        return written_out

    def written(self, latex: bool = False) -> dict[str, str]:
        """The right side of each equation, as text or in LaTeX."""
        sympy, forms = extra("sympy", "a formula in symbols"), self._forms()
        names = {sympy.Symbol(name): form for name, form in forms.items()}
        return {
            name: sympy.latex(own, symbol_names=names) if latex else str(own).replace("**", "^")
            for name, own in self._expressions.items()
        }

    def _forms(self) -> dict[str, str]:
        return _latex_symbols([*self.symbols, *self._expressions])

    def text(self) -> str:
        """An equation on each line."""
        return "\n".join(f"{name} = {own}" for name, own in self.written().items())

    def latex(self) -> str:
        """The same in LaTeX."""
        forms = self._forms()
        return " \\\\\n".join(f"{forms[name]} = {own}" for name, own in self.written(True).items())

    def _sheet(self) -> Sheet:
        latex = self.written(True)
        rows: list[tuple[object, ...]] = [
            (name, text, self.values.get(name), self.meanings.get(name), latex[name])
            for name, text in self.written().items()
        ]
        rows += [(n, None, value, self.meanings.get(n), None) for n, value in self.symbols.items()]
        rows += [(None, None, None, note, None) for note in self.notes]
        return Sheet("formulas", ("name", "formula", "value", "meaning", "latex"), rows)

    def _repr_latex_(self) -> str:
        return f"$$\\begin{{gathered}}{self.latex()}\\end{{gathered}}$$"

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<formulas: {'; '.join(self.text().splitlines())[:200]}>"
