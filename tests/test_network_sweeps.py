"""Networks after their reductions, with any terminals, and cycles with conjunctions."""

import itertools
import math
import random

import logiprob as lp
import networkx as nx
import pytest
from pytest import approx
from support import families
from support.places import CASES, data


def compiled(write, text, terminals, p=0.9):
    return lp.load(write(text, "net.edges"), terminals=terminals, links={"p": p}).compile()


@pytest.mark.parametrize("seed", range(30))
def test_cuts_and_importance_name_the_original_links(seed):
    rng = random.Random(seed)
    graph = nx.random_labeled_tree(8, seed=seed)
    graph.add_edges_from(rng.sample(sorted(nx.non_edges(graph)), 3))
    terminals = rng.sample(sorted(graph), rng.choice([2, 3, 8]))
    links = {f"{a}-{b}": (a, b) for a, b in graph.edges}
    system = lp.network(graph, list(map(str, terminals)), links={"p": 0.5}).compile()

    def is_connected(failed):
        rest = nx.restricted_view(graph, [], [links[name] for name in failed])
        return set(terminals) <= nx.node_connected_component(rest, terminals[0])

    states = itertools.chain.from_iterable(itertools.combinations(links, n) for n in range(11))
    down = {frozenset(failed) for failed in states if not is_connected(failed)}
    cuts = {cut for cut in down if not any(cut - {name} in down for name in cut)}
    assert set(map(frozenset, system.cuts())) == cuts
    for name, measures in system.importance().items():
        critical = sum(name in failed and failed - {name} not in down for failed in down)
        assert measures.birnbaum == approx(critical / 2**9, abs=1e-14)


def test_links_in_series_cost_what_the_plain_grid_does(write):
    plain = compiled(write, families.grid_edges(7), "0,48", 0.9**4)
    chained = compiled(write, families.grid_edges(7, 4), "0,48")
    assert chained.probability() == approx(plain.probability(), rel=1e-12)
    assert chained.stats.steps < 1.5 * plain.stats.steps


def test_a_ladder_takes_linear_work(write):
    short, long = (compiled(write, families.ladder_edges(n), "all", 0.999) for n in (200, 2000))
    assert long.stats.steps < 11 * short.stats.steps
    # With all nodes so far joined to the last rung's two ends: as one part, or as two.
    p, q, (one, two) = 0.999, 0.001, (0.999, 0.001)
    for _ in range(1999):
        one, two = one * (p * p + 2 * p * q * p) + two * p**3, one * 2 * p * q * q + two * p * p * q
    assert long.probability() == approx(one * p * p, rel=1e-10)


def test_one_conjunction_costs_about_what_its_split_by_hand_does():
    whole, split = (
        lp.load(CASES / f"hard/{n}-grid-6.toml").compile() for n in ("one-and", "split")
    )
    assert whole.probability() == approx(split.probability(), rel=1e-13)
    assert whole.stats.steps < 2 * split.stats.steps


def test_two_layers_on_thirty_buses_agree_with_simulation():
    """An independent Monte Carlo run gives 0.2482 +- 0.0006."""
    scheme = lp.load(data("ieee/two-layers-30.toml"))
    assert scheme.compile().probability() == approx(0.2482, abs=0.0012)


def test_a_grid_has_no_more_nodes_than_its_diagonals_have_partitions():
    """A planar frontier of k sites has Catalan(k) partitions, and 4 (k - 1) links have it."""
    links = list(nx.grid_2d_graph(8, 8).edges)
    most = sum(4 * (k - 1) * math.comb(2 * k, k) // (k + 1) for k in range(2, 9))
    for seed in range(5):
        random.Random(seed).shuffle(links)
        assert lp.network(nx.Graph(links), "all", links={"p": 0.9}).compile().stats.nodes <= most


@pytest.mark.parametrize("header", ["from to", "U,V", "Node 1;Node 2", "от\tдо", "source_,target_"])
def test_an_edge_list_may_have_a_header(write, header):
    gap = next(sign for sign in ",;\t " if sign in header)
    system = compiled(write, f"{header}\na{gap}b\nb{gap}c\n", "all")
    assert system.probability() == approx(0.81)
