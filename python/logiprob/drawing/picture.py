"""The drawing that users get."""

import os

from logiprob.drawing.dot import dot_lines
from logiprob.drawing.figure import Figure
from logiprob.drawing.graph_svg import graph_svg
from logiprob.drawing.tree_svg import tree_svg
from logiprob.errors import ModelError, Problem
from logiprob.formats.source import write_atomically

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
        suffix = os.path.splitext(path)[1].lower()
        if suffix not in (".svg", ".dot", ".gv"):
            cause = "the name of a drawing must end in .svg, .dot or .gv"
            raise ModelError([Problem(cause, os.fspath(path))])
        write_atomically(path, (self.svg() if suffix == ".svg" else self.dot()).encode())

    def _repr_svg_(self) -> str:
        return self.svg()
