"""A picture as nodes and edges, before it has a layout or a format."""

from typing import Literal, NamedTuple, TypeAlias

Shape: TypeAlias = (
    Literal["functional", "fictive", "state", "more"]
    | Literal["and", "or", "xor", "vote", "basic", "house", "transfer", "plain"]
)
Style: TypeAlias = Literal["scheme", "tree", "states"]

MARK, MARK_FILL, INK, GREY, PALE = "#b3261e", "#fbdcd9", "#1d2733", "#66707c", "#e6e9ed"


class Node:
    """`title` names it, `symbol` stands inside its shape, and `note` describes it."""

    def __init__(self, shape: Shape, title: str = "", symbol: str = "", note: str = "") -> None:
        self.shape, self.title, self.symbol, self.note = shape, title, symbol, note
        self.is_marked = False
        """It is in the chosen cut, or fails with it."""
        self.is_starved = False
        """Its own element works, but the cut takes its output away."""
        self.is_shaded = False
        """It is an output, or a state that is not up."""
        self.is_negated = False
        self.is_cut_off = False
        """What feeds it lies beyond the depth."""
        self.rank = 0


class Edge(NamedTuple):
    """In a tree it leads from a gate to an input; elsewhere, the way that things flow."""

    source: Node
    target: Node
    head: Literal["arrow", "dot", "none"] = "arrow"
    is_inverse: bool = False
    label: tuple[str, ...] = ()


class Figure(NamedTuple):
    """`caption` says what the picture leaves out or marks."""

    style: Style
    nodes: list[Node]
    edges: list[Edge]
    caption: list[str]

    def add(self, node: Node) -> Node:
        self.nodes.append(node)
        return node
