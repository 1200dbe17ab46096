"""Vectorised evaluation and Birnbaum's importance, beside one evaluation at a time in Rust."""

import json

import logiprob as lp
import numpy as np
import pytest
from support import families
from support.places import data
from timing import rust_bench

# Each with the greatest probability of failure that its elements are given.
MODELS = {"grid 5": 0.2, "grid 8": 0.2, "edf9205": 0.02, "edfpa14r": 0.02, "cea9601": 0.02}


def load(model, folder):
    if not model.startswith("grid"):
        return lp.load(data(f"aralia/{model}.xml"))
    (folder / "grid.toml").write_text(families.grid(int(model.split()[1])))
    return lp.load(folder / "grid.toml")


def timed_in_rust(scheme, most):
    netlist = scheme._prepare().netlist
    lines = [f"{netlist.variables} {netlist.literals[scheme.outputs[0]]} {most}"]
    lines += [" ".join(map(str, [name, k, *literals])) for name, k, literals in netlist.gates]
    return json.loads(rust_bench("evaluation", lines))


@pytest.mark.parametrize("model", MODELS)
def test_evaluation(model, benchmark, ratio, tmp_path):
    scheme = load(model, tmp_path)
    times = timed_in_rust(scheme, MODELS[model])
    work, single = f"{model}, {times.pop('nodes')} nodes", times["single"] * 1e6
    ratio(f"{work}: batch", times["batch"] * 1e6, single, "one at a time", "us")
    ratio(f"{work}: two threads", times["threads"] * 1e6, times["batch"] * 1e6, "one thread", "us")
    ratio(f"{work}: one evaluation", single, times["birnbaum"] * 1e6, "all Birnbaum values", "us")

    system = scheme.compile()
    q = np.random.default_rng(1).uniform(
        0, MODELS[model], (100_000_000 // system.nodes, len(scheme.elements))
    )
    assert benchmark(system.evaluate, q=q, threads=1).shape == (len(q),)
