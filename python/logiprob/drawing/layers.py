"""A layered layout (Sugiyama, Tagawa and Toda, 1981).

Nodes stand in the even layers. Each edge has a point of its own in every layer that it crosses, and
at least one, which holds its label and keeps it apart from an edge that runs the other way.
"""

import itertools
from collections.abc import Callable
from statistics import fmean

from logiprob.drawing.figure import Edge, Figure, Node

_SWEEPS = 8
_GAP = 10.0


class Spot:
    """A node or a point of an edge. `along` runs through the layers, and `across` within one."""

    def __init__(self, layer: int, length: float, breadth: float) -> None:
        self.layer, self.length, self.breadth = layer, length, breadth
        self.along = self.across = 0.0
        self.room = 0.0
        """The length of its layer."""
        self.neighbours: list[Spot] = []


def rank_by_flow(figure: Figure) -> None:
    """Puts each node just before the first that it feeds. An edge that closes a cycle runs back."""
    sources: dict[Node, list[Node]] = {node: [] for node in figure.nodes}
    for edge in figure.edges:
        sources[edge.target].append(edge.source)
    finished: dict[Node, int] = {}
    entered: set[Node] = set()
    stack = [(node, False) for node in reversed(figure.nodes)]
    while stack:
        node, is_done = stack.pop()
        if is_done:
            finished[node] = len(finished)
        elif node not in entered:
            entered.add(node)
            stack += [(node, True), *((source, False) for source in reversed(sources[node]))]
    for node in reversed(finished):
        for source in (source for source in sources[node] if finished[source] < finished[node]):
            source.rank = min(source.rank, node.rank - 1)


class Layers:
    """The spot of each node, and those of each edge from its source to its target."""

    def __init__(
        self,
        figure: Figure,
        node_size: Callable[[Node], tuple[float, float]],
        label_size: Callable[[Edge], tuple[float, float]],
    ) -> None:
        least = min(node.rank for node in figure.nodes)
        self.spots = {n: Spot(2 * (n.rank - least), *node_size(n)) for n in figure.nodes}
        self.routes = [self._route(edge, label_size(edge)) for edge in figure.edges]
        everything = [*self.spots.values(), *(s for route in self.routes for s in route[1:-1])]
        layers: list[list[Spot]] = [[] for _ in range(1 + max(s.layer for s in everything))]
        for spot in everything:
            layers[spot.layer].append(spot)
        for layer in layers:
            _pack(layer, [0.0] * len(layer))
        for sweep in range(2 * _SWEEPS):
            side = 0 if sweep >= _SWEEPS else 1 if sweep % 2 else -1
            for layer in layers[:: -1 if side > 0 or sweep == _SWEEPS else 1]:
                wishes = {spot: _wish(spot, side) for spot in layer}
                # The later sweeps only straighten the edges.
                layer.sort(key=wishes.__getitem__ if side else lambda spot: spot.across)
                _pack(layer, [wishes[spot] for spot in layer])
        self.length = 0.0
        for layer in layers:
            room = max((spot.length for spot in layer), default=0)
            for spot in layer:
                spot.along, spot.room = self.length + room / 2, room
            self.length += room
        edge = min(spot.across - spot.breadth / 2 for spot in everything)
        for spot in everything:
            spot.across -= edge
        self.breadth = max(spot.across + spot.breadth / 2 for spot in everything)

    def _route(self, edge: Edge, size: tuple[float, float]) -> list[Spot]:
        start, end = self.spots[edge.source], self.spots[edge.target]
        step = 1 if end.layer >= start.layer else -1
        between = range(start.layer + step, end.layer, step) or [start.layer + 1]
        points = [Spot(layer, *(size if not n else (0, 0))) for n, layer in enumerate(between)]
        route = [start, *points, end]
        for one, other in itertools.pairwise(route):
            one.neighbours.append(other)
            other.neighbours.append(one)
        return route


def _wish(spot: Spot, side: int) -> float:
    near = [other.across for other in spot.neighbours if side in (0, other.layer - spot.layer)]
    return fmean(near) if near else spot.across


def _pack(layer: list[Spot], wishes: list[float]) -> None:
    """As near to the wishes as their order and breadths allow, by pooling those that collide."""
    gaps = ((a.breadth + b.breadth) / 2 + _GAP for a, b in itertools.pairwise(layer))
    offsets = list(itertools.accumulate(gaps, initial=0.0))
    pools: list[tuple[float, int]] = []
    for wish, offset in zip(wishes, offsets, strict=False):
        total, count = wish - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            total, count = total + pools[-1][0], count + pools.pop()[1]
        pools.append((total, count))
    shifts = (total / count for total, count in pools for _ in range(count))
    for spot, offset, shift in zip(layer, offsets, shifts, strict=False):
        spot.across = offset + shift
