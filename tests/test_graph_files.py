"""Graphs as NetworkX, yEd and Gephi write them."""

import itertools
import math
import random

import logiprob as lp
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx


def said(scheme):
    return "\n".join(each.message for each in scheme.warnings)


def by_brute_force(graph, source, target):
    total, edges = 0, list(graph.edges(data="reliability"))
    for state in itertools.product([False, True], repeat=len(edges)):
        left = nx.create_empty_copy(graph)
        left.add_edges_from(edge[:2] for edge in itertools.compress(edges, state))
        chances = (p if works else 1 - p for (*_, p), works in zip(edges, state, strict=True))
        total += nx.has_path(left, source, target) * math.prod(chances)
    return total


@pytest.mark.parametrize("seed", range(8))
def test_what_networkx_writes(tmp_path, seed):
    rng, graph = random.Random(seed), nx.grid_2d_graph(2, 3)
    if seed % 2:
        graph = nx.DiGraph(list(graph.edges))
    for edge in graph.edges.values():
        edge.update(reliability=rng.uniform(0.5, 1), color="#ff0000", shape="box")
    expected = by_brute_force(graph, (0, 0), (1, 2))
    nx.write_gml(graph, tmp_path / "g.gml", str)
    nx.write_graphml(graph, tmp_path / "g.graphml")
    found = [lp.network(graph, [(0, 0), (1, 2)])]
    found += [lp.load(tmp_path / n, terminals="(0, 0),(1, 2)") for n in ("g.gml", "g.graphml")]
    if not graph.is_directed():
        for edge in graph.edges.values():
            edge.update(reliability=np.float64(edge["reliability"]), pos=(1, [2.5, 3]))
        nx.write_edgelist(graph, tmp_path / "g.edgelist")
        found.append(lp.load(tmp_path / "g.edgelist", terminals="0_0,1_2"))
    for scheme in found:
        assert (scheme.compile().probability(), said(scheme)) == (approx(expected), "")


@pytest.mark.parametrize(
    ("attributes", "expected", "words"),
    [
        ({"Failure rate (1/year)": 876}, math.exp(-0.1), ""),
        ({"probability": 0.8}, 0.8, "probability of working"),
        ({"reliability": "high"}, 0.5, 'not read: "reliability"'),
        ({"weight": 0.8}, 0.5, 'not read: "weight"'),
        ({"p": 0.9, "reliability": 0.8}, 0.9, 'not read: "reliability"'),
        ({"p": 0.9, "repair time": 8}, 0.9, 'not read: "repair time"'),
        ({"law": "weibull", "shape": 2, "scale": 2}, math.exp(-0.25), ""),
    ],
)
def test_attributes_are_used_or_named(write, attributes, expected, words):
    options = {"links": {"p": 0.5}, "time": 1}
    built = lp.network([("a", "b", attributes)], "all", **options)
    for scheme in built, lp.load(write(f"a b {attributes}", "g.edges"), terminals="all", **options):
        assert scheme.compile().probability() == approx(expected)
        assert words in said(scheme)
        assert bool(words) == bool(scheme.warnings)


def yed(*parts):
    keys = (
        '<key id="g" for="all"/><key id="k" for="edge" attr.name="p"><default>0.9</default></key>'
    )
    graph = f'<graph edgedefault="directed">{"".join(parts)}</graph>'
    return f'<graphml xmlns:y="y">{keys}{graph}</graphml>'


def node(key, label, inner=""):
    drawn = f"<y:ShapeNode><y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    return f'<node id="{key}"><data key="g">{drawn}</data>{inner}</node>'


def edge(source, target, tail="none", head="none"):
    drawn = f'<y:PolyLineEdge><y:Arrows source="{tail}" target="{head}"/></y:PolyLineEdge>'
    return f'<edge source="{source}" target="{target}"><data key="g">{drawn}</data></edge>'


@pytest.mark.parametrize(
    ("tail", "head", "there", "back"),
    [("none", "none", 1, 1), ("none", "x", 1, 0), ("x", "none", 0, 1), ("x", "x", 1, 1)],
)
def test_a_link_goes_where_yed_draws_its_arrowheads(write, tail, head, there, back):
    nodes = 'node [ id 0 label "A" ] node [ id 1 LabelGraphics [ text "B" ] ]'
    heads = "".join(
        f' {k}Arrow "x"' for k, own in (("source", tail), ("target", head)) if own == "x"
    )
    link = f'edge [ source 0 target 1 p 0.9 graphics [ fill "#000"{heads} ] ]'
    paths = [
        write(yed(node("n0", "A"), node("n1", "B"), edge("n0", "n1", tail, head)), "g.graphml"),
        write(f'Creator "yFiles"\ngraph [ directed 1 {nodes} {link} ]', "g.gml"),
    ]
    for path in paths:
        found = [lp.load(path, terminals=ends).compile().probability() for ends in ("A,B", "B,A")]
        assert found == approx([0.9 * there, 0.9 * back])


def test_the_groups_of_yed_are_opened(write):
    inner = f"<graph>{node('g::a', 'A')}{node('g::b', 'B')}{edge('g::a', 'g::b')}</graph>"
    parts = [node("g", "Site", inner), node("c", "C"), edge("c", "g::b")]
    scheme = lp.load(write(yed(*parts), "g.graphml"), terminals="all")
    assert scheme.compile().probability() == approx(0.81)
    with pytest.raises(lp.ModelError, match="a group of nodes"):
        lp.load(write(yed(*parts, edge("c", "g")), "g.graphml"), terminals="all")


def test_a_label_must_tell_one_terminal(write):
    parts = node("n0", "A"), node("n1", "A"), node("n2", "n0"), edge("n0", "n1"), edge("n1", "n2")
    with pytest.raises(lp.ModelError, match="the label of n0, n1"):
        lp.load(path := write(yed(*parts), "g.graphml"), terminals="A,n2")
    assert "and not n2, which has that label" in said(lp.load(path, terminals="n0,n1"))


def test_gephi_numbers_its_nodes_and_its_links_alike(write):
    path = write("Source,Target,Type,Id\n0,1,Undirected,0\n2,1,Directed,1", "g.csv")
    laws = {"links": {"p": 0.9}, "nodes": {"p": 0.5}}
    assert lp.load(path, terminals="2,0", **laws).compile().probability() == approx(0.81 / 8)
    assert lp.load(path, terminals="0,2", **laws).compile().probability() == 0
    other = write("from,to,type,p\na,b,fibre,0.9", "g.csv")
    assert said(lp.load(other, terminals="all")) == 'the column "type" is not read'


@pytest.mark.parametrize(
    ("text", "links", "words"),
    [
        ("3 3\n0 1\n1 2\n2 0", 3, "read as the counts"),
        ("5 2\n0 1\n1 2", 2, "2 of the nodes are on no link"),
        ("3 2\n1 2\n1 3", 3, "read as a link"),
        ("1 2\n2 3\n3 1", 3, None),
    ],
)
def test_a_first_line_that_could_be_counts(write, text, links, words):
    scheme = lp.load(write(text, "g.txt"), terminals="all", links={"p": 0.9})
    assert len(scheme.elements) == links
    assert words in said(scheme) if words else not scheme.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("graph [\nnode [ id 0 ]\nnode [ id 0 ] ]", "id of its own"),
        ("graph [\nnode [ id 0 ]\nedge [ source 0 target 7 ] ]", "not a node"),
        ("graph [\nnode [ id 0 ]\nnode [ id 1", "truncated"),
        ('graph [\nnode [ id 0 ]\nnode [ label "x ] ]', "not valid GML"),
    ],
)
def test_faults_of_gml(write, text, words):
    (error,) = lp.check(write(text, "g.gml"), terminals="all").errors
    assert (error.line, words in error.message) == (3, True)


def test_a_data_frame_of_links():
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "Reliability": [0.9, 0.8]})
    for scheme in lp.network(frame, [1, 3]), lp.load(frame, terminals="1,3"):
        assert scheme.compile().probability() == approx(0.72)


def test_positions_that_a_layout_has_left_are_passed_over():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, nx.circular_layout(graph), "pos")
    assert lp.network(graph, "all", links={"p": 0.9}).warnings == ()
