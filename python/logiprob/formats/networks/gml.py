"""The Graph Modelling Language, as NetworkX, yEd, Gephi and the Topology Zoo write it."""

import html
import re
from typing import NamedTuple

from logiprob.errors import ModelError, Place, Problem, Recording, quoted
from logiprob.formats.networks.attributes import is_one_way
from logiprob.formats.networks.drawn import Drawn
from logiprob.formats.source import Source
from logiprob.logic.network import Network, node_name

_TOKEN = r'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+'
_OF_THE_FORMAT = ("id", "source", "target", "directed", "isgroup", "gid", "key")
_ARROWS = {"first": (True, False), "last": (False, True), "both": (True, True)}


class _List(NamedTuple):
    """What stands between two brackets. Keys are in lower case."""

    values: dict[str, str]
    lists: dict[str, list["_List"]]
    place: Place


def _parsed(source: Source) -> _List:
    text, key, line, counted = source.text(), "", 1, 0
    open_lists = [_List({}, {}, Place(source.file, 1))]
    for match in re.finditer(_TOKEN, text):
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        token, own = match[0], open_lists[-1]
        if token[0] == "#":
            continue
        if token == "]" and not key and open_lists[1:]:
            open_lists.pop()
        elif not key and re.fullmatch(r"[^\W\d][\w.-]*", token):
            key = token.casefold()
        elif not key or token in ('"', "]"):
            raise source.error(line, f"not valid GML at {quoted(token)}")
        elif token == "[":
            open_lists.append(_List({}, {}, Place(source.file, line)))
            own.lists.setdefault(key, []).append(open_lists[-1])
            key = ""
        else:
            value = " ".join(html.unescape(token.strip('"')).split())
            # NetworkX writes a list as one key many times.
            own.values[key] = f"{own.values[key]}; {value}" if key in own.values else value
            key = ""
    if key or open_lists[1:]:
        raise source.error(line, "the GML ends too soon; is the file truncated?")
    return open_lists[0]


def _attributes(item: _List) -> dict[str, str]:
    """With the text that yEd shows as the label."""
    found = {key: text for key, text in item.values.items() if key not in _OF_THE_FORMAT}
    for drawn in item.lists.get("labelgraphics", ()):
        found["label"] = found.get("label") or drawn.values.get("text", "")
    return dict.fromkeys(item.lists, "[...]") | found


def _ways(edge: _List, graph: _List, is_drawn: bool) -> tuple[bool, bool]:
    graphics = {k: v for own in edge.lists.get("graphics", ()) for k, v in own.values.items()}
    if "arrow" in graphics:
        return _ARROWS.get(graphics["arrow"].casefold(), (False, False))
    heads = [graphics.get(f"{end}arrow", "none") != "none" for end in ("source", "target")]
    if any(heads) or (is_drawn and graphics):
        return heads[0], heads[1]
    return False, is_one_way(edge.values.get("directed", graph.values.get("directed", "0")))


def read_gml(source: Source, network: Network, errors: list[Problem]) -> None:
    """Adds its graph, and its faults. Nodes are named by their labels, if those tell them apart."""
    top = _parsed(source)
    if len(graphs := top.lists.get("graph", [])) != 1:
        raise source.error(1, f"GML must hold one graph, not {len(graphs)}")
    graph, drawn = graphs[0], Drawn(source, network)
    items = graph.lists.get("node", [])
    nodes = [item for item in items if item.values.get("isgroup", "0") == "0"]
    labels = {id(node): node_name(_attributes(node).get("label", "")) for node in nodes}
    are_distinct = len(set(labels.values()) - {""}) == len(nodes)
    for item in items:
        with Recording(errors, item.place, ""):
            key = item.values.get("id", "")
            if id(item) in labels:
                name = labels[id(item)] if are_distinct else key
                drawn.add_node(key, name, _attributes(item), item.place)
            else:
                drawn.add_group(key, _attributes(item), item.place)
    is_drawn = top.values.get("creator", "").casefold().startswith("yfiles")
    for edge in graph.lists.get("edge", ()):
        with Recording(errors, edge.place, ""):
            if not {"source", "target"} <= edge.values.keys():
                raise ModelError("an edge needs a source and a target")
            ends = edge.values["source"], edge.values["target"]
            drawn.add_edge(ends, _ways(edge, graph, is_drawn), _attributes(edge), edge.place)
    drawn.finish()
