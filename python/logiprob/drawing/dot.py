"""Figures in the language of Graphviz. It lacks the gates' own shapes, so they have IEC's signs."""

import re
from collections.abc import Iterator

from logiprob.drawing.figure import MARK, MARK_FILL, PALE, Figure, Node
from logiprob.text import printable

_SIGNS = {"and": "&", "or": "≥1", "xor": "=1"}
_SHAPES = {
    "functional": "shape=circle, width=0.6",
    "fictive": "shape=circle, width=0.2, margin=0",
    "more": "shape=plaintext",
    "basic": "shape=ellipse",
    "house": "shape=house",
    "transfer": "shape=triangle",
}
_HEADS = {"arrow": "normal", "dot": "dot", "none": "none"}


def dot_text(*lines: str) -> str:
    """A quoted label, in which no sign of a user's text means anything to Graphviz."""
    plain = (printable(" ".join(line.split()))[:2000] for line in lines if line)
    escaped = (re.sub(r'["\\]', r"\\\g<0>", line).replace("&", "&amp;") for line in plain)
    return '"' + r"\n".join(escaped) + '"'


def _node(node: Node) -> str:
    if node.shape in ("functional", "fictive"):
        texts = f"label={dot_text(node.symbol)}, xlabel={dot_text(node.title)}"
    else:
        title = "not " * node.is_negated + node.title
        texts = f"label={dot_text(title, node.note, _SIGNS.get(node.shape, node.symbol))}"
    styles = ["filled", *["dashed"] * node.is_cut_off, *["rounded"] * (node.shape == "state")]
    fill = MARK_FILL if node.is_marked else PALE if node.is_shaded else "white"
    return (
        f"{texts}, {_SHAPES.get(node.shape, 'shape=box')}, tooltip={dot_text(node.note or ' ')}, "
        f'style="{",".join(styles)}", fillcolor="{fill}"'
    ) + f', color="{MARK}", penwidth=2' * (node.is_marked or node.is_starved)


def dot_lines(figure: Figure) -> Iterator[str]:
    """The whole graph."""
    numbers = {node: number for number, node in enumerate(figure.nodes)}
    yield f"digraph {figure.style} {{"
    yield (
        f"  rankdir={'LR' if figure.style == 'scheme' else 'TB'}; "
        f"label={dot_text(*figure.caption)};"
    )
    for node, number in numbers.items():
        yield f"  {number} [{_node(node)}];"
    for edge in figure.edges:
        look = f"arrowhead={_HEADS[edge.head]}" + ", dir=both, arrowtail=odot" * edge.is_inverse
        label = f", label={dot_text(*edge.label)}" * bool(edge.label)
        yield f"  {numbers[edge.source]} -> {numbers[edge.target]} [{look}{label}];"
    yield "}"
