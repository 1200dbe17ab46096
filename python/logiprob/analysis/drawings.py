"""What of a model goes into its picture."""

from collections.abc import Callable, Iterable, Sequence

from logiprob.analysis.levels import state_after
from logiprob.analysis.prepared import Prepared
from logiprob.analysis.sets import whole_number
from logiprob.analysis.state_graphs import Graph
from logiprob.analysis.state_views import rate_formula
from logiprob.drawing.figure import Edge, Figure, Node
from logiprob.drawing.logic import Extent, SchemeFigure, Subject, TreeFigure
from logiprob.drawing.picture import Drawing
from logiprob.errors import ModelError, quoted

NODES = 120
"""What a picture has at most, unless its depth is chosen."""
_INPUTS = 12
_ALL = 1 << 30


def _fitted(build: Callable[[int], Figure], depth: int | None, most: int) -> Drawing:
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


def draw_logic(
    prepared: Prepared,
    outputs: Sequence[str],
    style: str | None,
    depth: int | None,
    cut: Iterable[str] | None,
    most: int = NODES,
    switches: bool = False,
) -> Drawing:
    """Some outputs, as a scheme or as fault trees. With `switches`, sure failures join the cut."""
    structure = prepared.structure
    roles = [prepared.role(name) for name in outputs]
    if not roles:
        raise ModelError("there is no criterion or hazard to draw")
    if style is None:
        is_tree = {*roles, *(e.role for e in structure.equations.values())} == {"hazard"}
        style = "tree" if is_tree or not structure.allows_cycles else "scheme"
    if style not in ("scheme", "tree"):
        raise ModelError(f'the styles are "scheme" and "tree", not {quoted(style)}')
    listed = None if cut is None else [cut] if isinstance(cut, str) else list(cut)
    sure = [prepared.names[v] for v, works in prepared.switches.items() if switches and not works]
    state = {} if listed is None else state_after(prepared, listed + sure)
    subject = Subject(structure, prepared.values, outputs, state)

    def build(levels: int) -> Figure:
        extent = Extent(levels, _INPUTS if depth is None else _ALL)
        figure = (TreeFigure if style == "tree" else SchemeFigure)(subject, extent).figure
        if listed:
            figure.caption.append(
                f"Marked: the failure of {', '.join(listed)}, and what it brings about."
            )
        return figure

    # A tree is drawn without sharing, and grows wide sooner.
    return _fitted(build, depth, most * 5 // 8 if style == "tree" else most)


def draw_states(graph: Graph, depth: int | None, most: int = NODES // 2) -> Drawing:
    """The states within some transitions of the start. Those that are not up are shaded."""
    initial, up = (memoryview(each.to_bytes()).cast("d") for each in (graph.initial, graph.up))
    stream, leaving = graph.arcs(), dict[int, list[tuple[int, str, str]]]()

    def arcs_from(state: int) -> list[tuple[int, str, str]]:
        # Arcs come by their source, and states are numbered breadth first, so few are read.
        while next(reversed(leaving), -1) <= state and (arc := next(stream, None)):
            leaving.setdefault(arc.source, []).append((arc.target, arc.event, rate_formula(arc)))
        return [arc for arc in leaving.get(state, []) if arc[0] != state]

    def build(levels: int) -> Figure:
        figure = Figure("states", [], [], [])

        def add(state: int, rank: int) -> Node:
            node = figure.add(Node("state", graph.names(state, state + 1)[0]))
            node.rank, node.is_shaded = rank, not up[state]
            return node

        nodes, order, ends = (
            {state: add(state, 0) for state in starts},
            list(starts),
            dict[tuple[int, int], Node](),
        )
        for state in order:
            rank = nodes[state].rank + 1
            for target, event, rate in arcs_from(state):
                if target not in nodes and rank > levels:
                    nodes[state].is_cut_off = True
                    continue
                if target not in nodes:
                    nodes[target] = add(target, rank)
                    order.append(target)
                end = nodes[target]
                if end.rank < rank and not arcs_from(target):
                    end = ends[target, rank] = ends.get((target, rank)) or add(target, rank)
                figure.edges.append(Edge(nodes[state], end, label=(event, rate)))
        if ends:
            figure.caption.append(
                "A state with no way out is drawn again in each row that it ends."
            )
        figure.caption.append("The system starts at the top. Shaded states are not up.")
        return figure

    starts = [state for state in range(min(len(initial), 100_000)) if initial[state]]
    return _fitted(build, depth, most)
