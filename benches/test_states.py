"""State models beside Storm. Storm reads our export of the same model.

Its ordinary solver has no error bound. Its default one is sound, and far slower.
"""

import re
import sys

import logiprob as lp
import pytest
from support.places import EXAMPLES, data
from timing import process, seconds_of, side_by_side

PATIENCE = 60
# Each side prints its number, and the seconds that it took after its imports.
OURS = """
import sys, time, logiprob as lp
import logiprob.models.state_models, logiprob.formats.states_toml
path, call, *setting = sys.argv[1:]
if "sweep" in call:
    lp.sweep
start = time.perf_counter()
model = lp.load(path, parameters=dict([setting] if setting else []))
print(eval(call), time.perf_counter() - start)
"""
STORM = """
import sys, time, stormpy
path, formula, solver = sys.argv[1:]
start = time.perf_counter()
program = stormpy.parse_prism_program(path, prism_compatibility=True)
(query,) = stormpy.parse_properties(formula, program)
model = stormpy.build_model(program, [query])
value = model.nr_states
if solver != "none":
    chosen = {"environment": stormpy.Environment()} if solver == "ordinary" else {}
    result = stormpy.model_checking(model, query, only_initial_states=True, **chosen)
    value = float(result[model.initial_states[0]])
print(value, time.perf_counter() - start)
"""


def printed(run):
    """The number, and the seconds net of start-up."""
    return [float(word) for word in run.output.split()[-2:]]


@pytest.fixture
def beside_storm(benchmark, ratio, tmp_path):
    """Records the ratios for one number. `{up}` in Storm's formula is the model's condition."""
    pytest.importorskip("stormpy")

    def compare(work, path, call, formula, setting=(), solvers=("ordinary",)):
        text = lp.load(path, parameters=dict([setting] if setting else [])).compile().to_prism()
        (exported := tmp_path / "model.sm").write_text(text)
        if "{up}" in formula:
            # Storm stops exploring at failed states only for a condition, not for a label.
            formula = formula.replace("{up}", re.search(r'label "up" = (.*);', text)[1])
        storm = [sys.executable, "-c", STORM, exported, formula]
        command = [sys.executable, "-c", OURS, path, call, *setting]
        ours, first = side_by_side(benchmark, command, [*storm, solvers[0]], 3, PATIENCE)
        others = [process([*storm, solver], patience=PATIENCE) for solver in solvers[1:]]
        found, net = printed(ours)
        for solver, theirs in zip(solvers, [first, *others], strict=True):
            peer = "Storm" if solver == "none" else f"Storm, {solver}"
            if theirs.output is None:
                ratio(work, ours.seconds, PATIENCE, f"{peer} (unfinished)")
                continue
            value, their_net = printed(theirs)
            assert found == (value if solver == "none" else pytest.approx(value, rel=1e-4))
            ratio(work, ours.seconds, theirs.seconds, peer)
            ratio(f"{work}, net of start-up", net, their_net, peer)
            ratio(f"{work}, memory", ours.peak_bytes / 1e6, theirs.peak_bytes / 1e6, peer, "MB")

    return compare


@pytest.mark.parametrize(
    ("model", "time"), [("cases/hard/upsets-10", 730), ("qvbs/embedded-8", 2592000)]
)
def test_unreliability(model, time, beside_storm):
    path = data(f"{model}.toml")
    sweep = f"lp.sweep(model, {{'time': [{time}]}}, indices=['unreliability'])"
    call = f"{sweep}[0].results['system']['unreliability']"
    beside_storm(f"unreliability of {path.stem}", path, call, f"P=? [F<={time} !{{up}}]")


@pytest.mark.parametrize(
    ("model", "reward"),
    [("kanban-3", "throughput"), ("polling-10", "waiting"), ("fms-5", "productivity")],
)
def test_steady_state(model, reward, beside_storm):
    call, formula = f"model.compile().reward('{reward}')", f'R{{"{reward}"}}=? [LRA]'
    beside_storm(f"steady state of {model}", data(f"qvbs/{model}.toml"), call, formula)


def test_building(beside_storm):
    path, call = EXAMPLES / "tandem.toml", "model.compile().states"
    beside_storm("build tandem 1023", path, call, "LRA=? [true]", ("c", 1023), ["none"])


def test_the_tandem_queue(beside_storm):
    path, call = EXAMPLES / "tandem.toml", "model.compile().reward('customers')"
    formula, solvers = 'R{"customers"}=? [LRA]', ["ordinary", "sound"]
    beside_storm("steady state of tandem 255", path, call, formula, ("c", 255), solvers)


def test_the_plant(beside_storm):
    path, call = EXAMPLES / "plant.toml", "model.compile().availability()"
    formula, solvers = 'LRA=? ["up"]', ["ordinary", "sound"]
    beside_storm("availability of plant 128", path, call, formula, ("machines", 128), solvers)


def test_a_stiff_chain_over_ten_years(benchmark, ratio):
    def solve():
        return lp.load(EXAMPLES / "exchange.toml").compile().unavailability("10 years")

    assert benchmark(solve) > 0
    ratio("the exchange at 10 years", seconds_of(solve)[0], 1, "one second")
