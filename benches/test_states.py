"""State models beside Storm, as whole processes. Storm reads our export of the same model."""

import sys

import logiprob as lp
import pytest
from support.places import EXAMPLES
from timing import seconds_of, side_by_side

PATIENCE = 180
OURS = """
import sys, logiprob as lp
system = lp.load(sys.argv[1], parameters={sys.argv[2]: sys.argv[3]}).compile()
tasks = {"build": int, "reward": lambda: system.reward("customers"), "up": system.availability}
print(system.states, tasks[sys.argv[4]]())
"""
STORM = """
import sys, stormpy
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
queries = {"build": "LRA=? [true]", "reward": 'R{"customers"}=? [LRA]', "up": 'LRA=? ["up"]'}
(query,) = stormpy.parse_properties(queries[sys.argv[2]], program)
model = stormpy.build_model(program, [query])
value = 0 if sys.argv[2] == "build" else float(stormpy.model_checking(model, query)[0])
print(model.nr_states, value)
"""


@pytest.mark.parametrize(
    ("work", "model", "parameter", "value", "task"),
    [
        ("build tandem 1023", "tandem.toml", "c", 1023, "build"),
        ("steady state of tandem 255", "tandem.toml", "c", 255, "reward"),
        ("availability of plant 128", "plant.toml", "machines", 128, "up"),
    ],
    ids=["build", "tandem", "plant"],
)
def test_beside_storm(work, model, parameter, value, task, benchmark, ratio, tmp_path):
    pytest.importorskip("stormpy")
    exported = tmp_path / "model.sm"
    exported.write_text(
        lp.load(EXAMPLES / model, parameters={parameter: value}).compile().to_prism()
    )
    commands = (
        [sys.executable, "-c", OURS, EXAMPLES / model, parameter, value, task],
        [sys.executable, "-c", STORM, exported, task],
    )
    ours, theirs = side_by_side(benchmark, *commands, rounds=3, patience=PATIENCE)
    if theirs.output is None:
        ratio(work, ours.seconds, PATIENCE, "Storm (unfinished)")
        return
    found, printed = (list(map(float, run.output.split()[-2:])) for run in (ours, theirs))
    assert found[0] == printed[0]
    # Storm's own default precision is 1e-6.
    assert found[1] == pytest.approx(printed[1], rel=1e-4)
    ratio(work, ours.seconds, theirs.seconds, "Storm")
    ratio(f"{work}, memory", ours.peak_bytes / 1e6, theirs.peak_bytes / 1e6, "Storm", "MB")


def test_a_stiff_chain_over_ten_years(benchmark, ratio):
    def solve():
        return lp.load(EXAMPLES / "exchange.toml").compile().unavailability("10 years")

    assert benchmark(solve) > 0
    ratio("the exchange at 10 years", seconds_of(solve)[0], 1, "one second")
