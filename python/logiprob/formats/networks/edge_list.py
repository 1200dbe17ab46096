"""Edge lists: two nodes a line, perhaps with attributes as NetworkX writes them."""

import re
from collections.abc import Sequence

from logiprob.errors import ModelError, Problem, Recording, make_place, quoted
from logiprob.formats.networks.attributes import Attributes
from logiprob.formats.source import Source
from logiprob.logic.network import Link, Network, node_name

_TEXT = r"""'[^']*'|"[^"]*\""""
_FLAT = r"[^()\[\]{}]*"
_BRACKETS = rf"[(\[{{]{_FLAT}(?:[(\[{{]{_FLAT}[)\]}}]{_FLAT})*[)\]}}]"
_PAIR = rf"""\s*({_TEXT})\s*:\s*+((?:{_TEXT}|{_BRACKETS}|[^,()\[\]{{}}'"])++)(?:,|$)"""
_TUPLES = r"(\((?:[^()]|\([^()]*\))*\))[\s,;]*(\((?:[^()]|\([^()]*\))*\))"
_SEPARATOR = r"\s*[,;\t]\s*"
_OF_NUMPY = r"\b(?:np|numpy)\.\w+\(([^()]*)\)"


def read_edge_list(
    source: Source, network: Network, is_directed: bool, errors: list[Problem]
) -> None:
    """Adds its links, and its faults."""
    attributes, links = Attributes(), []
    for line, text in enumerate(source.text().split("\n"), start=1):
        with Recording(errors, place := make_place((source.file, line)), ""):
            if text := _without_comment(text):
                text = re.sub(_OF_NUMPY, r"\1", text) if "(" in text else text
                source_node, target, own = _parts(text)
                element = attributes.element(own, place)
                links.append(Link(source_node, target, is_directed, element, own.get("name")))
    for link in _without_counts(links, source):
        network.add_link(link)
    source.warnings += attributes.warnings()


def _without_comment(line: str) -> str:
    if "%" not in line and "#" not in line:
        return line.strip()
    if re.match(r"\s*%(\s|$)", line):
        return ""
    signs = re.finditer(rf"(?<=[:{{,] )(?:{_TEXT})|(?<!\S)(#)", line)
    return line[: next((sign.start() for sign in signs if sign[1]), None)].strip()


def _parts(text: str) -> tuple[str, str, dict[str, str]]:
    ends, brace, rest = text.partition("{")
    ends = ends.strip(" \t,;")
    if ends.startswith("(") and (tuples := re.fullmatch(_TUPLES, ends)):
        nodes = list(map(node_name, tuples.groups()))
    elif "," in ends or ";" in ends or "\t" in ends:
        nodes = re.split(_SEPARATOR, ends)
    else:
        nodes = ends.split()
    if len(nodes) != 2:
        raise ModelError(
            f"{quoted(text)} is not two nodes; further columns need a header that names them, "
            'such as "from,to,p"'
        )
    attributes, body, at = {}, rest.removesuffix("}").rstrip(), 0
    while body and (pair := re.compile(_PAIR).match(body, at)):
        value, at = pair[2].strip(), pair.end()
        attributes[pair[1][1:-1]] = "" if value == "None" else value.strip(" '\"")
    if brace and (at < len(body) or not rest.endswith("}")):
        raise ModelError(f"the attributes {quoted(brace + rest)} cannot be read")
    return nodes[0].strip('"'), nodes[1].strip('"'), attributes


def _without_counts(links: Sequence[Link], source: Source) -> Sequence[Link]:
    """Many programs start the file with the numbers of its nodes and its links."""
    ends = links[0][:2] if links[1:] and not links[0].element.law else ()
    if not ends or not all(end.isascii() and end.isdigit() and len(end) <= 9 for end in ends):
        return links
    nodes = {end for link in links[1:] for end in link[:2]}
    if int(ends[0]) < len(nodes) or int(ends[1]) != len(links) - 1:
        return links
    line, place = quoted(" ".join(ends)), links[0].element.place
    if nodes.issuperset(ends):
        cause = "is read as a link; if it holds the counts of nodes and links, put # before it"
        source.warnings.append(place.problem(f"{line} {cause}"))
        return links
    cause = "is read as the counts of nodes and links; if it is a link, move it down"
    lone = f"; {int(ends[0]) - len(nodes)} of the nodes are on no link, and are left out"
    source.warnings.append(
        place.problem(f"{line} {cause}{lone if int(ends[0]) > len(nodes) else ''}")
    )
    return links[1:]
