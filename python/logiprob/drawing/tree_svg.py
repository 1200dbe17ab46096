"""Fault trees as SVG, with the symbols of IEC 61025 in their distinctive shapes."""

from logiprob.drawing.canvas import LINE, Canvas, paint, wrapped
from logiprob.drawing.figure import Figure, Node

_WIDE, _GAP, _RAIL, _SYMBOL, _DROP = 116, 10, 14, 34, 26
_STACK_FROM = 3
"""So many leaves of one gate stand in a column, to keep the tree narrow."""
_OR = "M-16 34Q0 24 16 34Q16 12 0 4Q-16 12 -16 34z"
_SYMBOLS = {
    "and": "M-16 32V20A16 16 0 0 1 16 20V32z",
    "or": _OR,
    "vote": "M-20 34Q0 28 20 34Q22 12 0 4Q-22 12 -20 34z",
    "xor": _OR + "M-16 34L0 4L16 34",
    "basic": "M0 4a12 12 0 0 0 0 24a12 12 0 0 0 0 -24z",
    "house": "M-13 30V15L0 4L13 15V30z",
    "transfer": "M-15 29L0 4L15 29z",
}


def _lines(node: Node) -> tuple[list[str], list[str]]:
    return wrapped(node.title, 15, 2), wrapped(node.note, 19, 3)


def _box_height(node: Node) -> float:
    count = sum(map(len, _lines(node)))
    return LINE * count + 8 if count else 0


class _Tree:
    def __init__(self, figure: Figure) -> None:
        inputs: dict[Node, list[Node]] = {node: [] for node in figure.nodes}
        for edge in figure.edges:
            inputs[edge.source].append(edge.target)
        self.columns: dict[Node, list[list[Node]]] = {}
        """Under each gate, its inputs from left to right. A longer list is a stack of leaves."""
        self.widths: dict[Node, float] = {}
        for node in reversed(figure.nodes):
            leaves = [child for child in inputs[node] if not inputs[child]]
            stacked = leaves if len(leaves) >= _STACK_FROM else []
            tall = max(3, round(len(stacked) ** 0.5))
            self.columns[node] = [stacked[n : n + tall] for n in range(0, len(stacked), tall)]
            self.columns[node] += [[c] for c in inputs[node] if inputs[c] or not stacked]
            self.widths[node] = max(sum(map(self.width, self.columns[node])), _WIDE + _GAP)
        below = {edge.target for edge in figure.edges}
        self.tops = [node for node in figure.nodes if node not in below]
        self.canvas, self.bottom = Canvas(), 0.0

    def width(self, column: list[Node]) -> float:
        return self.widths[column[0]] + (_RAIL if len(column) > 1 else 0)

    def draw(self) -> tuple[float, float]:
        for top in self.tops:
            pending = [(top, self.widths[top] / 2, self.bottom + (_DROP if self.bottom else 0))]
            while pending:
                pending += self._draw_gate(*pending.pop())
        return max(self.widths[top] for top in self.tops), self.bottom

    def _draw_gate(self, node: Node, x: float, y: float) -> list[tuple[Node, float, float]]:
        canvas, columns, later = self.canvas, self.columns[node], []
        foot = y + _box_height(node) + _SYMBOL
        bus, left = foot + _DROP / 2 - 4, x - sum(map(self.width, columns)) / 2
        steps = [f"M{x:.1f} {foot - (_SYMBOL if node.shape == 'plain' else 6):.1f}V{bus:.1f}"]
        for column in columns:
            middle, top = left + self.widths[column[0]] / 2, bus + _DROP / 2
            if len(column) == 1:
                steps.append(f"M{x:.1f} {bus:.1f}H{middle:.1f}V{top:.1f}")
                later.append((column[0], middle, top))
            for leaf in column if len(column) > 1 else ():
                rail, level = left + _GAP / 2, top + _box_height(leaf) / 2
                steps.append(f"M{x:.1f} {bus:.1f}H{rail:.1f}V{level:.1f}h{_RAIL}")
                later.append((leaf, middle + _RAIL, top))
                top += _box_height(leaf) + _SYMBOL + 6
            left += self.width(column)
        if columns:
            canvas.path("".join(steps))
        self._draw_event(node, x, y)
        self.bottom = max(self.bottom, foot)
        return later

    def _draw_event(self, node: Node, x: float, y: float) -> None:
        canvas, high, (title, note) = self.canvas, _box_height(node), _lines(node)
        canvas.open(node)
        if high:
            look = 'stroke-dasharray="2 3" fill="#fff"' if node.shape == "more" else paint(node)
            canvas.box(x, y + high / 2, (_WIDE, high), look)
        title[:1] = [f"not {line}" if node.is_negated else line for line in title[:1]]
        for place, line in enumerate(title + note):
            canvas.text(x, y + 11 + LINE * place, line, is_faint=place >= len(title))
        if node.shape in _SYMBOLS:
            canvas.path("M0 0v4" + _SYMBOLS[node.shape], paint(node), (x, y + high))
            canvas.text(x, y + high + 20, node.symbol, extra='font-size="11"')
            if node.is_negated:
                canvas.circle(x, y + high + 3, 3.5, 'fill="#fff"')
        canvas.close()


def tree_svg(figure: Figure) -> str:
    """The picture of one or more fault trees, one below another."""
    tree = _Tree(figure)
    return tree.canvas.document(tree.draw(), figure.caption)
