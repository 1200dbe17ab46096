"""A state graph written out: as the analyst's table, as Kolmogorov's equations and as DOT."""

import re
from collections.abc import Iterator

from logiprob.drawing.dot import dot_text
from logiprob.errors import ModelError
from logiprob.markov.graph import Arc, Graph

MAX_SHOWN = 200_000


def check_shown(graph: Graph) -> None:
    """Raises ModelError if the states are too many to be shown."""
    if graph.chain.states > MAX_SHOWN:
        raise ModelError(
            f"the graph has {graph.chain.states:,} states; at most {MAX_SHOWN:,} can be shown"
        )


def state_names(graph: Graph) -> list[str]:
    """The name of every state, if they are few enough to be shown."""
    check_shown(graph)
    return graph.names(0, graph.chain.states)


def _factor(text: str) -> str:
    outside = text
    while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = shorter
    return f"({text})" if re.search(r"(?<![0-9.][eE])[-+]|[<>=]", outside) else text


def rate_formula(arc: Arc) -> str:
    """The rate of one alternative, in the analyst's own words."""
    return f"{_factor(arc.rate)} * {_factor(arc.probability)}" if arc.probability else arc.rate


def _coefficient(arc: Arc, names: list[str]) -> str:
    """The rate with the values of the source's variables in place of their names."""
    values = dict(re.findall(r"(?:^|, )(\w+)=(-?[0-9]+)", names[arc.source]))
    formula = re.sub(
        r"(?<![\w.])[^\W\d]\w*",
        lambda name: _factor(values.get(name[0], name[0])),
        rate_formula(arc),
    )
    return _factor(formula)


def equation_lines(graph: Graph) -> Iterator[str]:
    """One equation for each state, whose probability is P0, P1 and so on."""
    names = state_names(graph)
    gains: list[list[str]] = [[] for _ in names]
    losses: list[list[str]] = [[] for _ in names]
    for arc in graph.arcs():
        if arc.source != arc.target:
            gains[arc.target].append(f"{_coefficient(arc, names)} * P{arc.source}")
            losses[arc.source].append(_coefficient(arc, names))
    for state, name in enumerate(names):
        loss = f" - ({' + '.join(losses[state])}) * P{state}" if losses[state] else ""
        yield f"dP{state}/dt = {(' + '.join(gains[state]) + loss).strip() or 0}  # {name}"


def dot_lines(graph: Graph) -> Iterator[str]:
    """For Graphviz. The states that are not up are filled."""
    names, up = state_names(graph), memoryview(graph.up.to_bytes()).cast("d")
    yield "digraph states {"
    yield "  node [shape=box, style=rounded];"
    for state, name in enumerate(names):
        style = "" if up[state] else ', style="rounded,filled", fillcolor=lightgrey'
        yield f"  {state} [label={dot_text(name)}{style}];"
    for arc in graph.arcs():
        yield f"  {arc.source} -> {arc.target} [label={dot_text(arc.event, rate_formula(arc))}];"
    yield "}"
