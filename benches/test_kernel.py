"""The bare kernel beside CUDD and OxiDD: the same conjunctions, under the same variable order.

The trees are taken as written, with variables in depth-first order. No side reorders, each has one
thread, and only the conjunctions are timed.
"""

import time

import logiprob as lp
import pytest
from support.places import data
from timing import rust_bench

TREES = ["cea9601", "edf9204", "edfpa14b", "edfpa14r"]


class Program:
    """Conjunctions of literals. Node 0 is true, the variables follow, and then each conjunction."""

    def __init__(self, scheme):
        self.netlist = scheme._prepare().netlist
        self.pairs, self.known, self.levels = [], {0: 0}, 0
        self.literal(self.netlist.literals[scheme.outputs[0]])

    def conjoin(self, f, g):
        self.pairs.append((f, g))
        return 2 * (self.netlist.variables + len(self.pairs))

    def literal(self, literal):
        node = literal // 2
        if node not in self.known and node <= self.netlist.variables:
            self.levels += 1
            self.known[node] = 2 * self.levels
        elif node not in self.known:
            name, k, arguments = self.netlist.gates[node - self.netlist.variables - 1]
            self.known[node] = self.gate(
                name, k, [self.literal(argument) for argument in arguments]
            )
        return self.known[node] ^ literal % 2

    def gate(self, name, k, operands):
        if name == "atleast":
            row = [0] + [1] * k
            for operand in operands:
                row[1:] = [
                    self.conjoin(row[j + 1] ^ 1, self.conjoin(row[j], operand) ^ 1) ^ 1
                    for j in range(k)
                ]
            return row[k]
        negate = {"and": 0, "equation": 0, "or": 1}[name]
        result = operands[0] ^ negate
        for operand in operands[1:]:
            result = self.conjoin(result, operand ^ negate)
        return result ^ negate

    def run(self, nodes):
        """The seconds that a peer takes, from its true and its variables, and the last function."""
        start = time.perf_counter()
        for pair in self.pairs:
            f, g = (
                ~nodes[literal // 2] if literal % 2 else nodes[literal // 2] for literal in pair
            )
            nodes.append(f & g)
        return time.perf_counter() - start, nodes[-1]


def with_cudd(program):
    manager = pytest.importorskip("dd.cudd").BDD()
    manager.configure(reordering=False)
    manager.declare(*(names := [f"v{level}" for level in range(program.netlist.variables)]))
    seconds, function = program.run([manager.true, *map(manager.var, names)])
    return seconds, function.dag_size


def with_oxidd(program):
    manager = pytest.importorskip("oxidd.bcdd").BCDDManager(1 << 25, 1 << 22, 1)
    variables = [manager.var(level) for level in manager.add_vars(program.netlist.variables)]
    seconds, function = program.run([manager.true(), *variables])
    return seconds, function.node_count()


@pytest.mark.parametrize("tree", TREES)
def test_kernel(tree, benchmark, ratio):
    program, runs = Program(lp.load(data(f"aralia/{tree}.xml"))), []
    lines = [str(program.netlist.variables), *(f"{f} {g}" for f, g in program.pairs)]
    benchmark.pedantic(
        lambda: runs.append(rust_bench("kernel", lines).split()), rounds=3, warmup_rounds=1
    )
    for peer, build in ("dd.cudd", with_cudd), ("oxidd", with_oxidd):
        seconds, size = min(build(program) for _ in range(3))
        assert size == int(runs[0][1])
        ratio(f"kernel, {tree}", min(float(run[0]) for run in runs), seconds, peer)
