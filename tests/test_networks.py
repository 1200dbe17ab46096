"""Networks, against all their states."""

import itertools
import math
import random

import logiprob as lp
import networkx as nx
import pytest
from support.places import EXAMPLES

MESH = 0.9 * (1 - 0.05**2) * (1 - 0.02**2) + 0.1 * (1 - (1 - 0.95 * 0.98) ** 2)


def by_enumeration(graph, terminals):
    parts = [(edge[:2], edge[2]["p"]) for edge in graph.edges(data=True)]
    nodes = [(node, own["p"]) for node, own in graph.nodes(data=True) if "p" in own]
    total = 0
    for state in itertools.product([0, 1], repeat=len(parts) + len(nodes)):
        left = nx.create_empty_copy(graph)
        left.add_edges_from(ends for ends, _ in itertools.compress(parts, state))
        left.remove_nodes_from(
            n for (n, _), on in zip(nodes, state[len(parts) :], strict=True) if not on
        )
        if all(t in left and nx.has_path(left, terminals[0], t) for t in terminals):
            total += math.prod(
                p if on else 1 - p for (_, p), on in zip(parts + nodes, state, strict=True)
            )
    return total


@pytest.mark.parametrize("seed", range(24))
def test_random_networks_from_every_source(seed, tmp_path):
    rng = random.Random(seed)
    graph = nx.MultiDiGraph() if seed % 3 == 0 else nx.MultiGraph()
    graph.add_nodes_from("abcde")
    for _ in range(7):
        graph.add_edge(*rng.choices("abcde", k=2), p=rng.randint(1, 99) / 100)
    for node in rng.sample("abcde", seed % 2 * 2):
        graph.nodes[node]["p"] = 0.8
    terminals = "all" if seed % 4 == 0 else rng.sample("abcde", rng.randint(2, 3))
    expected = by_enumeration(graph, "abcde" if terminals == "all" else terminals)
    nx.write_graphml(graph, tmp_path / "g.graphml")
    for scheme in (
        lp.network(graph, terminals),
        lp.load(tmp_path / "g.graphml", terminals=terminals),
    ):
        assert scheme.compile().probability() == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("name", ["mesh.csv", "mesh.graphml"])
def test_the_examples(name, run):
    results = run("analyze", EXAMPLES / name, "--terminals", "plant,city", "--json").results
    assert results["connected"]["probability"] == pytest.approx(MESH, rel=1e-14)


def test_a_file_of_kind_network(write):
    one_down = 2 * 1e-3 * 0.999 * 0.95 * 0.98
    assert lp.load(EXAMPLES / "mesh.toml").compile().probability() == pytest.approx(
        0.999**2 * MESH + one_down
    )
    write((EXAMPLES / "mesh.csv").read_text(), "links.csv")
    named = write('kind = "network"\ngraph = "links.csv"\nterminals = ["plant", "city"]')
    assert lp.load(named).compile().probability() == pytest.approx(MESH)


def test_edge_lists_as_networkx_writes_them(tmp_path, run):
    graph = nx.cycle_graph(5)
    nx.set_edge_attributes(graph, 0.9, "p")
    nx.write_edgelist(graph, tmp_path / "full.edgelist")
    nx.write_edgelist(graph, tmp_path / "bare.txt", data=False)
    for arguments in ["full.edgelist"], ["bare.txt", "--links", "p=0.9"]:
        outcome = run(
            "analyze", tmp_path / arguments[0], *arguments[1:], "--terminals", "all", "--json"
        )
        assert outcome.results["connected"]["probability"] == pytest.approx(
            0.9**5 + 5 * 0.1 * 0.9**4
        )


def test_only_nodes_fail_or_a_table_gives_the_laws(write):
    path = write("a b\nb c\na d\nd c\n", "n.edges")
    scheme = lp.load(path, terminals="a,c", nodes={"p": 0.9})
    assert (scheme.elements, scheme.compile().probability()) == (
        tuple("abcd"),
        pytest.approx(0.81 * 0.99),
    )
    tabled = lp.load(path, terminals="a,c", elements=write("name,q\nb,0.1\nd,0.2", "t.csv"))
    assert tabled.compile().complement() == pytest.approx(0.02)


def test_grids_against_published_counts():
    grid = nx.grid_2d_graph(6, 6)
    # From Graphillion 2.1; and the spanning trees are sequence A007341 of the OEIS.
    corners = lp.network(grid, [(0, 0), (5, 5)], links={"p": 0.9}).compile()
    assert corners.probability() == pytest.approx(0.9756449952851631, rel=1e-13)
    assert lp.network(grid, "all", links={"p": 0.9}).compile().paths().count == 32565539635200


@pytest.mark.parametrize(
    ("text", "terminals", "words"),
    [
        ("from,to,p\na,b,0.9", None, "needs its terminals"),
        ("from,to,p\nalpha,b,0.9", "alpa,b", 'Did you mean "alpha"'),
        ("from,to,p\na,b,0.9", "a", "two terminals"),
        ("from,to,p\na,b,0.9\nb,c,", "a,c", "b-c has no probability"),
        ("from,to,p\na,,0.9", "a,b", "both its ends"),
        ("a b 0.9", "a,b", "need a header"),
    ],
)
def test_faults(text, terminals, words, write):
    assert words in str(lp.check(write(text, "n.csv"), terminals=terminals))


def test_a_link_listed_both_ways_is_pointed_out(write):
    scheme = lp.load(write("from,to,p\na,b,0.9\nb,a,0.9", "n.csv"), terminals="all")
    assert "listed both ways" in str(scheme.warnings)


def test_a_slip_in_a_name_is_pointed_out(write):
    scheme = lp.load(write("from to  p\na b 0.9\nB c 0.9", "n.txt"), terminals="a,c")
    assert [each.message for each in scheme.warnings] == [
        '"B" and "b" are taken as two nodes',
        "no links lead from a to c",
        "criterion connected fails with everything working",
    ]


def test_terminals_are_refused_for_other_models(run):
    assert "not one" in run("analyze", EXAMPLES / "bridge.toml", "--terminals", "x1,x2").err
