"""Dynamic fault trees beside Storm, with its modules on."""

import json
import math
import random
import sys

import logiprob as lp
import pytest
from support.dynamic_trees import RandomTree
from support.places import COMMAND, data
from timing import process, seconds_of, side_by_side

PATIENCE = 20
STORM = """
import sys, stormpy
from stormpy import dft
environment = dft.DftEnvironment()
environment.analysis_environment.use_modularisation = True
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
asked = stormpy.parse_properties(f'Pmin=? [F<={sys.argv[2]} "failed"]')
print(dft.analyze_dft(tree, asked, environment=environment)[0])
"""


def galileo(gates, rates):
    lines = ['toplevel "T";']
    lines += [
        " ".join([f'"{n}"', kind, *(f'"{i}"' for i in inputs)]) + ";" for n, kind, inputs in gates
    ]
    lines += [f'"{name}" lambda={rate} dorm=0.3;' for name, rate in rates.items()]
    return "\n".join(lines) + "\n"


def pool(units, spares, is_alike):
    """Half of some units must run, and they share their spares."""
    shared = [f"s{n}" for n in range(spares)]
    gates = [(f"G{n}", "wsp", [f"p{n}", *shared]) for n in range(units)]
    rates = {f"p{n}": 0.5 if is_alike else 0.5 + n / 50 for n in range(units)}
    return galileo(
        [("T", f"vot{units // 2}", [g[0] for g in gates]), *gates],
        rates | dict.fromkeys(shared, 0.4),
    )


def cascade(stages, width):
    """Priority gates over parallel groups."""
    gates = [(f"A{n}", "and", [f"e{n}_{k}" for k in range(width)]) for n in range(stages)]
    rates = {name: 1 + place / 20 for place, name in enumerate(e for g in gates for e in g[2])}
    return galileo([("T", "pand", [g[0] for g in gates]), *gates], rates)


def ring(trains, seed):
    """Neighbours share a spare and a supply, so that there is one module."""
    rng, gates, rates = random.Random(seed), [], {}
    for n in range(trains):
        gates.append((f"S{n}", "wsp", [f"p{n}", f"s{n}", f"s{(n + 1) % trains}"]))
        gates.append((f"L{n}", "or", [f"S{n}", f"v{n // 2}"]))
        rates |= {
            f"{kind}{n // (1 + (kind == 'v'))}": round(rng.uniform(0.1, 0.6), 3) for kind in "psv"
        }
    return galileo([("T", f"vot{trains - 1}", [f"L{n}" for n in range(trains)]), *gates], rates)


GENERATED = {
    "a pool of 8 unlike units": pool(8, 3, False),
    "a pool of 14 like units": pool(14, 4, True),
    "a cascade of 4 by 5": cascade(4, 5),
    "a ring of 5": ring(5, 1),
    "a ring of 6": ring(6, 2),
}
PUBLIC = {
    "hecs.false-8-8": 1,
    "sf.6-6": 1,
    "mcs.3-2-4-false": 1,
    "mcs.1-1-4-false": 1,
    "vgs.5": 10_000,
}


@pytest.mark.parametrize("name", [*PUBLIC, *GENERATED])
def test_unreliability(name, benchmark, ratio, tmp_path):
    pytest.importorskip("stormpy")
    if name in GENERATED:
        (path := tmp_path / "tree.dft").write_text(GENERATED[name])
    else:
        path = data(f"qvbs/{name}.dft")
    hours = PUBLIC.get(name, 1)
    script = (
        "import sys, logiprob as lp; print(lp.load(sys.argv[1]).compile().probability(sys.argv[2]))"
    )
    commands = ([sys.executable, "-c", own, path, hours] for own in (script, STORM))
    ours, storm = side_by_side(benchmark, *commands, 3, PATIENCE)
    if storm.output:
        assert float(ours.output) == pytest.approx(float(storm.output.split()[-1]), rel=1e-4)
    ratio(name, ours.seconds, storm.seconds, "Storm" if storm.output else "Storm (unfinished)")


@pytest.mark.parametrize("name", ["hecs.false-8-8", "sf.6-6", "mcs.3-2-4-false"])
def test_mean_time_to_failure(name, benchmark, ratio):
    path = data(f"qvbs/{name}.dft")
    once = seconds_of(lambda: lp.load(path).compile().probability(1))[0]
    mean = seconds_of(lambda: lp.load(path).compile().mttf())[0]
    ratio(f"{name}: unreliability, as a call with loading", once, mean, "mttf")
    run = benchmark.pedantic(lambda: process([COMMAND, "analyze", path, "--time", 1, "--json"]))
    assert all(math.isfinite(own["mttf"]) for own in json.loads(run.output)["results"].values())


@pytest.mark.parametrize("seed", range(300))
def test_random_trees_agree(seed, tmp_path):
    """It times nothing, but needs the peer."""
    stormpy = pytest.importorskip("stormpy")
    from stormpy import dft

    (path := tmp_path / "tree.dft").write_text(RandomTree(seed, is_plain=True).text())
    theirs = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path)))
    asked = stormpy.parse_properties('Pmin=? [F<=1 "failed"]; Pmax=? [F<=1 "failed"]')
    # Storm is off where it drops, as irrelevant, an event that is under a seq.
    every = dft.compute_relevant_events(asked, additional_relevant_names=["all"])
    try:
        expected = dft.analyze_dft(theirs, asked, relevant_events=every)
    except RuntimeError as error:
        pytest.skip(f"Storm refuses it: {error}")
    assert lp.load(path, time=1).bounds().probability == pytest.approx(expected, rel=1e-3, abs=1e-5)
