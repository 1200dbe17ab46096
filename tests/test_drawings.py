"""Pictures say what the model says."""

import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import logiprob as lp
import numpy as np
import pytest
from support import families
from support.places import EXAMPLES, data
from support.random_schemes import RandomScheme

SVG = "{http://www.w3.org/2000/svg}"
BRIDGE = lp.load(EXAMPLES / "bridge.toml")


def groups(svg):
    """The classes of each node, by its tooltip."""
    nodes = (g for g in ElementTree.fromstring(svg).iter(f"{SVG}g") if g.get("class"))
    return [(g.get("class"), g.findtext(f"{SVG}title")) for g in nodes]


def test_the_notation_of_the_method():
    svg = BRIDGE.draw(["both", "one_lost"], cut=["x1", "x2"]).svg()
    shapes = {title.split(" · ")[0]: classes for classes, title in groups(svg)}
    assert shapes == {
        **dict.fromkeys(["y1", "y2"], "functional marked"),
        **dict.fromkeys(["y3", "y4", "y5"], "functional starved"),
        **dict.fromkeys(["both", "one_lost"], "fictive marked"),
    }
    assert (
        sorted(re.findall(r'<path [^>]*class="(.*?)"', svg))
        == ["arrow"] * 6 + ["arrow inverse"] * 2 + ["dot"] * 2
    )


def drawn_value(figure, working):
    """What a reader of the picture would work out for its first node."""
    inputs = {node: [] for node in figure.nodes}
    for edge in figure.edges:
        inputs[edge.source if figure.style == "tree" else edge.target].append(edge)
    drawn = {node.title: node for node in reversed(figure.nodes) if node.shape != "transfer"}

    def tree(node):
        below = [tree(edge.target) for edge in inputs[node]]
        if node.shape == "transfer":
            return (tree(drawn[node.title]) != drawn[node.title].is_negated) != node.is_negated
        if node.shape == "basic":
            return (node.title not in working) != node.is_negated
        least = {"and": len(below), "vote": int(node.symbol.partition("/")[0] or 0)}.get(
            node.shape, 1
        )
        return (
            sum(below) % 2 == 1 if node.shape == "xor" else sum(below) >= least
        ) != node.is_negated

    def vertex(node):
        arrows, dots = (
            [vertex(e.source) != e.is_inverse for e in inputs[node] if e.head == head]
            for head in ("arrow", "dot")
        )
        if node.symbol[:1] in ("≥", "⊕"):
            return (
                sum(arrows) % 2 == 1 if node.symbol == "⊕" else sum(arrows) >= int(node.symbol[1:])
            )
        return (
            (node.shape == "fictive" or node.symbol in working)
            and (any(arrows) or not arrows)
            and all(dots)
        )

    return (tree if figure.style == "tree" else vertex)(figure.nodes[0])


@pytest.mark.parametrize("seed", range(80))
def test_a_picture_has_the_function_of_its_model(seed, write):
    sample = RandomScheme(seed, most_elements=5)
    scheme = lp.load(write(sample.text()))
    for cut in sample.cuts():
        for style in "scheme", "tree":
            assert groups(scheme.draw(style=style, cut=cut).svg())[0][0].endswith(
                ("marked", "starved")
            )
    if not scheme._prepare().netlist.circuit.cycles():
        as_scheme, as_tree = (scheme.draw(style=s, depth=99)._figure for s in ("scheme", "tree"))
        for working, value in sample.table.items():
            assert drawn_value(as_scheme, working) == value
            assert drawn_value(as_tree, working) == sample.fails(working)


def test_a_fault_tree_and_its_most_probable_cut(run):
    nodes = groups(run("draw", EXAMPLES / "cooling.xml", "--cut", "bus").out)
    assert {
        ("or marked", "no-cooling"),
        ("vote marked", "2/3"),
        ("basic marked", "bus"),
        ("basic", "pump-a"),
    } <= set(nodes)
    # The first three cuts are equally probable.
    assert ("basic marked", "pump-b") in groups(
        run("draw", EXAMPLES / "cooling.xml", "--cut", 4).out
    )
    assert any(classes == "house" for classes, _ in nodes)
    assert 'Did you mean "bus"' in run("draw", EXAMPLES / "cooling.xml", "--cut", "buss").err
    common = groups(
        run("draw", EXAMPLES / "fire.xml", "--only", "evacuated", "--cut", "pumps[all],fire").out
    )
    assert {("basic marked", "pump-a"), ("and marked", "evacuated")} <= set(common)


def test_large_models_are_cut_off_and_say_so(write):
    long = lp.load(write(families.ring(3000)))
    wide = lp.load(write(families.vote(3000)))
    for scheme in long, wide, lp.load(data("aralia/edf9204.xml")):
        for style in "scheme", "tree":
            svg = scheme.draw(style=style).svg()
            assert len(groups(svg)) <= 130
            assert re.search("Drawn to depth|[0-9] more", svg)
    assert len(groups(BRIDGE.draw("both", depth=1).svg())) == 3
    with pytest.raises(lp.ModelError, match="smaller depth"):
        long.draw(depth=10**6, style="tree").svg()


def test_a_state_graph(run):
    assert len(groups(run("draw", EXAMPLES / "exchange.toml").out)) == 14
    # The start, the three states next to it, and the critical one again below those.
    near = run("draw", EXAMPLES / "duplex.toml", "--depth", 1, "--form", "dot").out
    assert (near.count("shape=box"), near.count("dashed,")) == (5, 1)


HOSTILE = '</text><script>alert("1")</script> \\N $x^$ &amp; \x1b'


def hostile():
    scheme = lp.Scheme(HOSTILE, time=10)
    name = HOSTILE[:-2]
    scheme.hazard(f"_{name}", ~scheme.element(name, mttf=5, mttr=1, label=HOSTILE), label=HOSTILE)
    return scheme


def test_text_stays_text_in_svg():
    scheme = hostile()
    plots = [lp.plot(scheme.compile(), of) for of in ("probability", "importance", "cuts")]
    for picture in scheme.draw(), scheme.draw(style="scheme"), *plots:
        root = ElementTree.fromstring(picture.svg())
        assert not list(root.iter(f"{SVG}script"))
        assert "<script>" in "".join(root.itertext())


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_takes_the_dot():
    states = lp.load(EXAMPLES / "exchange.toml").compile()
    for drawing in hostile().draw(), hostile().draw(style="scheme"), BRIDGE.draw(), states.draw():
        done = subprocess.run(
            ["dot", "-Tplain"], input=drawing.dot(), text=True, capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        assert done.stdout.count("\nnode ") == len(drawing._figure.nodes)


def test_plots_show_the_systems_own_numbers():
    system = BRIDGE.compile("both")
    times, values = lp.plot(system).figure.axes[0].lines[0].get_data()
    assert (times[-1], list(values)) == (8760, list(system.probability(times)))
    times, values = lp.plot(system, "availability", until="1 d").figure.axes[0].lines[0].get_data()
    assert np.allclose(values, system.unavailability(times), rtol=1e-14, atol=0)
    assert [bar.get_height() for bar in lp.plot(system, "cuts").figure.axes[0].patches] == [2, 3]
    bars = lp.plot(system, "importance").figure.axes[0].patches
    assert bars[0].get_width() == system.importance()["x4"].criticality


def test_the_plot_command(run, tmp_path, monkeypatch):
    for name, start in ("p.png", b"\x89PNG"), ("p.pdf", b"%PDF"), ("p.svg", b"<?xml"):
        assert run("plot", EXAMPLES / "duplex.toml", "-o", tmp_path / name).status == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert "mission time" in run("plot", EXAMPLES / "cooling.xml", "-o", tmp_path / "p.svg").err
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    outcome = run("plot", EXAMPLES / "bridge.toml", "-o", tmp_path / "p.svg")
    assert (outcome.status, "pip install matplotlib" in outcome.err) == (2, True)
