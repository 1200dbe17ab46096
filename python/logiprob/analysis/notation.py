"""Names and sums as they are written in plain text and in LaTeX."""

import re
from collections.abc import Iterable, Iterator
from types import ModuleType

from logiprob.analysis.sets import count_text
from logiprob.errors import ModelError
from logiprob.extras import extra

SHOWN = 1000
"""How many terms are written unless the caller says otherwise."""

_ESCAPES = {
    **{sign: "\\" + sign for sign in "_{}$&#%"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
}


def latex_name(name: str) -> str:
    """An element in mathematics: x12 gets a subscript, and any other name is set as text."""
    if match := re.fullmatch(r"([A-Za-z])([0-9]*)", name):
        return f"{match[1]}_{{{match[2]}}}" if match[2] else name
    return r"\text{" + "".join(_ESCAPES.get(sign, sign) for sign in name) + "}"


def joined(pieces: Iterable[str], limit: int, count: int, sign: str, latex: bool) -> Iterator[str]:
    """The first `limit` of `count` pieces, and then how many more there are."""
    yield from (piece for _, piece in zip(range(limit), pieces, strict=False))
    if count > limit:
        more = f"({count_text(count - limit)} more terms)"
        yield rf" {sign} \dots \text{{ {more}}}" if latex else f" {sign} ... {more}"


def sympy_for(count: int, max_terms: int) -> ModuleType:
    """The SymPy module, if a form of `count` terms may be handed to it."""
    if count > max_terms:
        raise ModelError(
            f"the form has {count_text(count)} terms; raise max_terms to hand it to SymPy"
        )
    return extra("sympy", "to_sympy")  # type: ignore[no-any-return]
