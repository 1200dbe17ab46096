"""Schemes, from left to right, and state graphs, from the top down, as SVG."""

import itertools
import math

from logiprob.drawing.canvas import LINE, Canvas, paint, text_width, wrapped
from logiprob.drawing.figure import INK, Edge, Figure, Node
from logiprob.drawing.layers import Layers, Spot, rank_by_flow

_Point = tuple[float, float]
_HALO = 'paint-order="stroke" style="stroke:#fff;stroke-width:3px"'


def _radius(node: Node) -> float:
    return 20 if node.shape == "functional" else 12 if node.symbol else 8


def _fits_inside(node: Node) -> bool:
    return text_width(node.symbol) <= 38


def _beside(node: Node) -> tuple[list[str], list[str], list[str]]:
    """The lines above a vertex, and the plain and the faint ones below it."""
    own = [] if _fits_inside(node) else wrapped(node.symbol, 18, 2)
    return wrapped(node.title, 18, 2), own, wrapped(node.note, 18, 2)


def _vertex_size(node: Node) -> _Point:
    above, own, note = _beside(node)
    wide = max([*map(text_width, above + own), *(text_width(line, 10.5) for line in note), 44])
    return wide, 2 * (_radius(node) + LINE * max(len(above), len(own + note)))


def _state_lines(node: Node) -> list[str]:
    return wrapped(node.title, 24, 4)


def _lines_size(lines: list[str], size: float) -> _Point:
    return LINE * len(lines), max((text_width(line, size) for line in lines), default=0)


def _state_size(node: Node) -> _Point:
    high, wide = _lines_size(_state_lines(node), 12)
    return high + 14, max(wide + 16, 50)


def _label(edge: Edge) -> list[str]:
    return [line for text in edge.label for line in wrapped(text, 26, 2)]


def _label_size(edge: Edge) -> _Point:
    high, wide = _lines_size(_label(edge), 10.5)
    return high + (64 if high else 48), wide


def graph_svg(figure: Figure) -> str:
    """The picture of a scheme or of a state graph."""
    is_scheme = figure.style == "scheme"
    if is_scheme:
        rank_by_flow(figure)
    layers = Layers(figure, _vertex_size if is_scheme else _state_size, _label_size)
    canvas = Canvas()

    def point(along: float, across: float) -> _Point:
        return (along, across) if is_scheme else (across, along)

    ports = _ports(figure, layers)
    for number, (edge, route) in enumerate(zip(figure.edges, layers.routes, strict=True)):
        ends = ports[number, 0], ports[number, -1]
        _draw_edge(canvas, edge, [point(*p) for p in _curve(route, *ends, len(_label(edge)))])
    for edge, route in zip(figure.edges, layers.routes, strict=True):
        x, y = point(route[1].along, route[1].across)
        for place, line in enumerate(lines := _label(edge)):
            middle = y + LINE * (place - (len(lines) - 1) / 2)
            canvas.box(x, middle, (text_width(line, 10.5), LINE), 'fill="#fff" stroke="none"')
            canvas.text(x, middle, line, is_faint=True)
    for node, spot in layers.spots.items():
        canvas.open(node)
        (_draw_vertex if is_scheme else _draw_state)(canvas, node, *point(spot.along, spot.across))
        canvas.close()
    return canvas.document(point(layers.length, layers.breadth), figure.caption)


def _ports(figure: Figure, layers: Layers) -> dict[tuple[int, int], tuple[_Point, _Point]]:
    """For each end of each edge: where it meets its node, and the way out from there."""
    sides: dict[tuple[Node, int], list[tuple[float, int, int]]] = {}
    for number, (edge, route) in enumerate(zip(figure.edges, layers.routes, strict=True)):
        for node, end, near in (edge.source, 0, route[1]), (edge.target, -1, route[-2]):
            side = near.layer - route[end].layer
            sides.setdefault((node, side), []).append((near.across, number, end))
    ports = {}
    for (node, side), ends in sides.items():
        spot = layers.spots[node]
        for place, (_, number, end) in enumerate(sorted(ends)):
            share = (place + 0.5) / len(ends) - 0.5
            if figure.style == "states":
                offset = side * spot.length / 2, share * spot.breadth * 0.9
                way = side * 1.0, 0.0
            else:
                angle = share * min(2.2, 0.55 * len(ends) * 20 / _radius(node))
                way = side * math.cos(angle), math.sin(angle)
                reach = spot.length / 2 if node.shape == "more" else _radius(node)
                offset = reach * way[0], reach * way[1]
            ports[number, end] = (spot.along + offset[0], spot.across + offset[1]), way
    return ports


def _clear_of(
    spot: Spot, port: _Point, way: _Point, sense: int
) -> list[tuple[_Point, _Point, _Point]]:
    """A knot at the rim of a node's layer, up to which an edge keeps clear of the node's texts."""
    side = math.copysign(1, way[0])
    rim = spot.along + side * spot.room / 2
    if abs(rim - port[0]) < 16:
        return []
    return [((rim, port[1] + 10 * way[1]), (sense * side, 0), (-sense * side, 0))]


def _curve(
    route: list[Spot], start: tuple[_Point, _Point], end: tuple[_Point, _Point], lines: int
) -> list[_Point]:
    """The start, and then three points for each cubic piece."""
    # Each knot has its place, the way in which the curve leaves it, and how it came.
    knots = [(start[0], start[1], start[1]), *_clear_of(route[0], *start, 1)]
    for before, spot, after in zip(route, route[1:], route[2:], strict=False):
        if before.layer == after.layer:
            turn = math.copysign(1, end[0][1] - start[0][1])
            knots.append(((spot.along, spot.across), (0, turn), (0, -turn)))
            continue
        way = math.copysign(1, after.layer - before.layer)
        # It runs straight past the nodes of a layer, and under its own label.
        label = LINE * lines if spot is route[1] else 0
        half = way * (label if spot.layer % 2 else spot.room) / 2
        for along in dict.fromkeys([spot.along - half, spot.along + half]):
            knots.append(((along, spot.across), (way, 0), (-way, 0)))
    knots += [*_clear_of(route[-1], *end, -1), (end[0], end[1], end[1])]
    points = [start[0]]
    for (a, out, _), (b, _, back) in itertools.pairwise(knots):
        pull = max(abs(b[0] - a[0]) * 0.5, 4)
        points += [
            (a[0] + pull * out[0], a[1] + pull * out[1]),
            (b[0] + pull * back[0], b[1] + pull * back[1]),
            b,
        ]
    return points


def _toward(point: _Point, other: _Point, distance: float, aside: float = 0) -> _Point:
    (x, y), angle = point, math.atan2(other[1] - point[1], other[0] - point[0])
    along, across = math.cos(angle), math.sin(angle)
    return x + distance * along - aside * across, y + distance * across + aside * along


def _draw_edge(canvas: Canvas, edge: Edge, points: list[_Point]) -> None:
    texts = [f"{x:.1f} {y:.1f}" for x, y in points]
    classes = f"{edge.head} inverse" if edge.is_inverse else edge.head
    canvas.path(f"M{texts[0]}C{' '.join(texts[1:])}", f'class="{classes}"')
    solid = f'fill="{INK}" stroke="none"'
    if edge.head == "dot":
        canvas.circle(*_toward(points[-1], points[-2], 3.5), 4, solid)
    else:
        corners = [
            points[-1],
            *(_toward(points[-1], points[-2], 9, aside) for aside in (3.5, -3.5)),
        ]
        canvas.path("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in corners) + "z", solid)
    if edge.is_inverse:
        canvas.circle(*_toward(points[0], points[1], 4), 3.5, 'fill="#fff"')


def _draw_vertex(canvas: Canvas, node: Node, x: float, y: float) -> None:
    if node.shape == "more":
        canvas.text(x, y, node.title, is_faint=True)
        return
    radius, (above, own, note) = _radius(node), _beside(node)
    canvas.circle(x, y, radius, paint(node))
    canvas.text(x, y, node.symbol if _fits_inside(node) else "")
    weight = _HALO + (' font-weight="bold"' if node.is_shaded else "")
    for place, line in enumerate(reversed(above)):
        canvas.text(x, y - radius - 9 - LINE * place, line, extra=weight)
    for place, line in enumerate(own + note):
        canvas.text(x, y + radius + 9 + (LINE - 1) * place, line, place >= len(own), _HALO)


def _draw_state(canvas: Canvas, node: Node, x: float, y: float) -> None:
    lines = _state_lines(node)
    canvas.box(x, y, _state_size(node)[::-1], f'rx="8" {paint(node)}')
    for place, line in enumerate(lines):
        canvas.text(x, y + LINE * (place - (len(lines) - 1) / 2), line)
