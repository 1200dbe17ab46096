"""Names that are listed in a cell: the inputs of a gate, or the events of a cut set."""

import re
from collections.abc import Collection, Iterable

from logiprob.logic.boolean import Expression, reference

_NEGATED = r"(?:[!~¬]|(?i:not) )\s*(.+)"


class InputLists:
    """A name may hold spaces and signs, so the names that are `known` settle where one ends."""

    def __init__(self, known: Collection[str], cells: Iterable[str], signs: str = "") -> None:
        """`cells` are all that hold lists, and `signs` part names as commas do."""
        self._known, self._separator = known, f"[,;\n{re.escape(signs)}]"
        self._are_spaced = not any(re.search(self._separator, cell) for cell in cells)

    def __call__(self, cell: str) -> list[Expression]:
        """A reference to each, which may be negated."""
        lines = [" ".join(line.split()) for line in cell.split("\n")]
        pieces = [
            piece.strip()
            for line in lines
            for piece in ([line] if self._is_known(line) else re.split(self._separator, line))
        ]
        return [self._literal(name) for piece in pieces if piece for name in self._names(piece)]

    def _is_known(self, text: str) -> bool:
        literal = self._literal(text)
        return (literal.name or literal.operands[0].name) in self._known if text else False

    def _names(self, piece: str) -> list[str]:
        words = re.findall(r"(?:(?i:not) |[!~¬] ?)?\S+", piece)
        is_list = self._are_spaced or all(map(self._is_known, words))
        return words if is_list and not self._is_known(piece) else [piece]

    def _literal(self, text: str) -> Expression:
        if text in self._known:
            return reference(text)
        if match := re.fullmatch(_NEGATED, text):
            return ~reference(match[1])
        # Other tools put one of these before a negated event, but names may start with them too.
        is_negated = text[:1] in ("-", "/") and text[1:] in self._known
        return ~reference(text[1:]) if is_negated else reference(text)
