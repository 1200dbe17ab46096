"""A compiled function as a BDD of the `dd` package."""

from typing import Any

from logiprob.diagrams.compiled import Compiled


def to_dd(compiled: Compiled, manager: Any) -> Any:
    """The function in `manager`. New variables are declared in an order that suits it."""
    decisions, roots = compiled.logic.decisions()
    names = compiled.prepared.names
    order = compiled.logic.order()
    manager.declare(*(names[element] for element in order))
    nodes, support = [manager.true], set(order)

    def function(edge: int) -> Any:
        return ~nodes[edge // 2] if edge % 2 else nodes[edge // 2]

    for is_module, source, high, low in decisions:
        # A module that turned out not to matter still has its nodes, which nothing reads.
        condition = manager.true
        if is_module or source in support:
            condition = function(roots[source]) if is_module else manager.var(names[source])
        nodes.append(manager.ite(condition, function(high), function(low)))
    return function(roots[-1])
