"""Reading beside an older release, and each kind of model at ten times its usual size.

LOGIPROB_RELEASE names the folder that holds the `logiprob` package of the older release.
"""

import json
import sys

import pytest
from support import families
from support.places import COMMAND, data
from timing import process, side_by_side

ROUNDS = 5
LOAD = """
import json, sys, time
from logiprob import load

start = time.process_time()
load(sys.argv[1], **json.loads(sys.argv[2]))
print(time.process_time() - start)
"""
REPAIRED = "mttf = 1e8, mttr = 10"
MODELS = {
    "100,000 elements": lambda: families.plant(100_000),
    "100,000 elements, each with its own q": lambda: families.with_own_numbers(
        families.plant(100_000)
    ),
}
GROWING = {
    "rows of a vertex table": (1000, "csv", families.vertex_table),
    "members of an exclusive group": (500, "toml", families.exclusive_modes),
    "outputs": (500, "toml", families.many_outputs),
    "outputs with repair": (
        500,
        "toml",
        lambda count: "time = 100\n" + families.many_outputs(count, REPAIRED),
    ),
}


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def analyze(path):
    return [COMMAND, "analyze", path, "--json"]


def load(path, **options):
    """A program, with the collector on, that prints the processor time of `load`."""
    return [sys.executable, "-c", LOAD, path, json.dumps(options)]


def loading_times(benchmark, first, second):
    """The least that each of two such programs prints, when they run in turn."""
    rounds = []

    def run_both():
        rounds.append([float(process(command).output) for command in (first, second)])

    benchmark.pedantic(run_both, rounds=ROUNDS)
    return map(min, zip(*rounds, strict=True))


def probabilities(run):
    return [result["probability"] for result in json.loads(run.output)["results"].values()]


def compare_with_release(benchmark, ratio, release, work, path):
    ours, theirs = side_by_side(benchmark, analyze(path), [*release, *analyze(path)], ROUNDS)
    assert probabilities(ours) == pytest.approx(probabilities(theirs), rel=1e-11, abs=0)
    ratio(work, ours.seconds, theirs.seconds, "the release")


@pytest.mark.parametrize("name", MODELS)
def test_analysis_of_a_modular_model(benchmark, ratio, release, tmp_path, name):
    path = written(tmp_path, "model.toml", MODELS[name]())
    compare_with_release(benchmark, ratio, release, f"analyze {name}", path)


@pytest.mark.parametrize("name", MODELS)
def test_loading_of_a_modular_model(benchmark, ratio, release, tmp_path, name):
    command = load(written(tmp_path, "model.toml", MODELS[name]()))
    ratio(f"load {name}", *loading_times(benchmark, command, release + command), "the release")


@pytest.mark.parametrize("name", ["pwr/LOOPGR.xml", "aralia/nus9601.xml"])
def test_loading_of_open_psa(benchmark, ratio, release, name):
    command = load(data(name))
    ratio(f"load {name}", *loading_times(benchmark, command, release + command), "the release")


@pytest.mark.parametrize("needed", [1, 6, 12])
def test_the_largest_mgl_group(benchmark, ratio, release, tmp_path, needed):
    path = written(tmp_path, "model.toml", families.mgl_vote(12, needed, [0.1, *[0.5] * 10]))
    compare_with_release(benchmark, ratio, release, f"MGL, {needed} out of 12", path)


@pytest.mark.parametrize("name", GROWING)
def test_growth(benchmark, ratio, tmp_path, name):
    size, suffix, text = GROWING[name]
    commands = (analyze(written(tmp_path, f"{n}.{suffix}", text(n))) for n in (size, 10 * size))
    usual, large = side_by_side(benchmark, *commands, rounds=3)
    ratio(f"{size:,} {name}", usual.seconds, large.seconds, "ten times as many")


def test_growth_of_an_edge_list(benchmark, ratio, tmp_path):
    paths = (written(tmp_path, f"{n}.edges", families.ladder_edges(n)) for n in (5000, 50_000))
    commands = (load(path, terminals="all", links={"p": 0.9}) for path in paths)
    ratio("load 15,000 links", *loading_times(benchmark, *commands), "ten times as many")
