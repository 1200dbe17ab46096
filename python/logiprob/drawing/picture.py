"""The drawing that users get."""

import os
from collections.abc import Callable

from logiprob.drawing.dot import dot_lines
from logiprob.drawing.figure import Figure
from logiprob.drawing.graph_svg import graph_svg
from logiprob.drawing.tree_svg import tree_svg
from logiprob.errors import ModelError, whole_number
from logiprob.files import checked_suffix, write_atomically

MAX_NODES = 5000
"""Of SVG. Graphviz can be given more."""


class Drawing:
    """A scheme, a fault tree or a state graph. It shows itself in a notebook."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure

    def __repr__(self) -> str:
        return f"<Drawing of {len(self._figure.nodes)} nodes>"

    def svg(self) -> str:
        """The picture. This needs no other program."""
        figure = self._figure
        if len(figure.nodes) > MAX_NODES or len(figure.edges) > 4 * MAX_NODES:
            raise ModelError(
                f"the picture would have {len(figure.nodes):,} nodes and {len(figure.edges):,} "
                "edges: choose a smaller depth, or DOT"
            )
        return tree_svg(figure) if figure.style == "tree" else graph_svg(figure)

    def dot(self) -> str:
        """The same in the language of Graphviz."""
        return "".join(f"{line}\n" for line in dot_lines(self._figure))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as its name says: .svg, or .dot or .gv."""
        suffix = checked_suffix(path, "a drawing", ".svg", ".dot", ".gv")
        write_atomically(path, (self.svg() if suffix == ".svg" else self.dot()).encode())

    def _repr_svg_(self) -> str:
        return self.svg()


def fitted(build: Callable[[int], Figure], depth: int | None, most: int) -> Drawing:
    """To the chosen depth, or else as deep as `most` nodes allow."""
    if depth is None:
        depth, figure = 1, build(1)
        while any(node.is_cut_off for node in figure.nodes):
            if len((deeper := build(depth + 1)).nodes) > most or depth > most:
                break
            depth, figure = depth + 1, deeper
    else:
        figure = build(whole_number(depth, "the depth"))
    if any(node.is_cut_off for node in figure.nodes):
        figure.caption.append(f"Drawn to depth {depth}: the model goes on beyond what is dashed.")
    return Drawing(figure)
