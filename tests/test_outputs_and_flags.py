"""Budgets that reach all the work, results that spare the inputs, and flags given twice."""

import shutil

import logiprob as lp
import pytest
from support.places import CASES, EXAMPLES

MEANING = CASES / "meaning"
QUEUE = MEANING / "queue-element.toml"


@pytest.mark.parametrize(
    "command",
    [
        ["analyze"],
        ["cuts"],
        ["batch"],
        ["sweep", "--vary", "time=1,2"],
        ["compare", "--objective", "ok", "--cost", "1,2", MEANING / "steady.toml"],
    ],
    ids=lambda command: command[0],
)
def test_a_budget_of_memory_reaches_a_nested_state_model(run, command):
    outcome = run(*command[:1], "--max-memory", "2M", *command[1:], QUEUE)
    assert outcome.status == 3
    assert "memory" in outcome.out + outcome.err


def test_a_budget_of_time_reaches_a_nested_state_model():
    with pytest.raises(lp.BudgetError) as stop:
        lp.load(QUEUE).compile(budget=lp.Budget(seconds=0.1)).probability()
    assert stop.value.resource == "time"


def test_a_budget_of_time_reaches_the_solution_of_a_small_nested_model(run, write):
    write((MEANING / "queue.toml").read_text().replace("1500", "90"), "queue.toml")
    path = write(QUEUE.read_text())
    assert run("analyze", path, "--time", 1e7, "--max-seconds", 0.1).status == 3


def test_the_limit_on_states_reaches_a_nested_state_model(run, write):
    write((MEANING / "queue.toml").read_text().replace("1500", "12"), "queue.toml")
    outcome = run("analyze", write(QUEUE.read_text()), "--max-states", 50)
    assert outcome.status != 0
    assert "states" in outcome.out + outcome.err


def many_sets(write):
    """A model with 4 ** 20 minimal cuts in one output, and as many paths in the other."""
    blocks = [[f"x{block}_{n}" for n in range(4)] for block in range(20)]
    elements = "".join(f"{name} = {{ p = 0.9 }}\n" for block in blocks for name in block)
    either = " | ".join(f"({' & '.join(block)})" for block in blocks)
    each = " & ".join(f"({' | '.join(block)})" for block in blocks)
    return write(
        f'kind = "scheme"\n[elements]\n{elements}[criteria]\neither = "{either}"\neach = "{each}"\n'
    )


@pytest.mark.parametrize(
    "command, output", [("cuts", "either"), ("paths", "each"), ("formula", "each")]
)
def test_a_budget_of_time_ends_a_listing_and_leaves_the_old_file(run, write, command, output):
    path, table = many_sets(write), write("earlier results", "sets.csv")
    outcome = run(command, path, "--only", output, "--all", "-o", table, "--max-seconds", 0.1)
    assert outcome.status == 3
    assert table.read_text() == "earlier results"
    assert sorted(table.parent.iterdir()) == [path, table]


SWEPT = """kind = "scheme"
time = 1000
[parameters]
lam = 1e-3
mu = 1
[elements]
a = { rate = "lam", mttr = "1 / mu" }
[criteria]
ok = "a"
"""


def test_a_budget_of_time_ends_a_long_sweep_and_keeps_its_rows(run, write):
    path = write(SWEPT)
    grid = "--vary", "lam=1e-4:1e-3:500", "--vary", "mu=1:2:500"
    table = path.with_suffix(".csv")
    assert run("sweep", path, *grid, "--max-seconds", 0.3, "-o", table).status == 3
    assert 1 < len(table.read_text().splitlines()) < 250_000


def test_a_budget_of_time_ends_a_long_sweep_of_a_state_model(run):
    grid = "--vary", "lam=1e-4:1e-3:500", "--vary", "time=1:2:500"
    assert run("sweep", EXAMPLES / "duplex.toml", *grid, "--max-seconds", 0.2).status == 3


def test_a_budget_of_time_ends_many_trials_of_a_nested_model(run):
    flags = "--trials", 300_000, "--max-seconds", 0.2
    assert run("uncertainty", MEANING / "unit_outer.toml", *flags).status == 3


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Inputs of several kinds, in the working folder."""
    for name in "bridge.toml", "bridge-elements.csv", "bridge-vertices.csv", "cooling.xml":
        shutil.copy(EXAMPLES / name, tmp_path)
    for name in "aircraft.toml", "aircraft-voltages.csv", "duplex-reference.csv", "mesh.csv":
        shutil.copy(EXAMPLES / name, tmp_path)
    for name in "unit_outer.toml", "unit_inner.toml":
        shutil.copy(MEANING / name, tmp_path)
    (tmp_path / "net.toml").write_text(
        'kind = "network"\ngraph = "mesh.csv"\nterminals = ["plant", "city"]\n'
    )
    (tmp_path / "data.csv").write_text('name,rate,mttr\na,"uniform(1e-3, 2e-3)",1\n')
    tabled = 'kind = "scheme"\ntime = 10\nelements = "data.csv"\n[criteria]\nok = "a"\n'
    (tmp_path / "tabled.toml").write_text(tabled)
    (tmp_path / "broken.toml").write_text(tabled.replace('"a"', '"a &"'))
    (tmp_path / "whole.xml").write_text('<opsa-mef><include file="cooling.xml"/></opsa-mef>')
    for suffix in "csv", "svg", "html", "json":
        (tmp_path / f"link.{suffix}").symlink_to("unit_inner.toml")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "data.csv")
    monkeypatch.chdir(tmp_path)
    return tmp_path


DERIVE = "derive duplex-reference.csv --set lam=1e-3 --set mu=0.5 --set p_switch=0.9"


@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} tabled.toml -o data.csv" for name in ("analyze", "cuts", "paths", "formula")),
        *(f"{name} tabled.toml -o data.csv" for name in ("assess", "batch")),
        "cuts tabled.toml --all -o ./data.csv",
        "analyze tabled.toml -o hard.csv",
        "uncertainty tabled.toml --trials 10 -o data.csv",
        "simulate tabled.toml --runs 10 -o data.csv",
        "sweep tabled.toml --vary time=1,2 -o data.csv",
        "compare tabled.toml unit_outer.toml --objective ok --cost 1,2 -o data.csv",
        "batch broken.toml -o data.csv",
        "batch tabled.toml bridge.toml --workers 2 -o data.csv",
        "batch bridge-vertices.csv --time 10 -o bridge-vertices.csv",
        "batch bridge.toml --elements bridge-elements.csv -o bridge-elements.csv",
        "analyze bridge.toml --elements bridge-elements.csv -o bridge-elements.csv",
        "analyze net.toml -o mesh.csv",
        "assess aircraft.toml --measured aircraft-voltages.csv -o aircraft-voltages.csv",
        f"{DERIVE} -o duplex-reference.csv",
        "convert bridge.toml -o bridge.toml",
        "convert whole.xml -o cooling.xml",
        "convert unit_outer.toml -o unit_inner.toml",
        "analyze unit_outer.toml -o link.csv",
        "batch unit_outer.toml -o link.csv",
        "draw unit_outer.toml -o link.svg",
        "plot unit_outer.toml -o link.svg",
        "sweep unit_outer.toml --vary time=1,2 --plot link.svg",
        "sweep unit_outer.toml --vary time=1,2 -o link.csv",
        "report unit_inner.toml --time 10 -o link.html",
        "bench unit_outer.toml --save link.json",
    ],
)
def test_no_result_replaces_an_input(run, folder, command):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = run(*command.split())
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    assert outcome.status == 2
    assert "input" in outcome.err or "bench" in command


def test_a_sweep_in_python_does_not_replace_the_model_s_table(folder):
    before = (folder / "data.csv").read_text()
    with pytest.raises(lp.ModelError):
        lp.sweep(lp.load("tabled.toml"), {"time": [1, 2]}, file="data.csv")
    assert (folder / "data.csv").read_text() == before


def test_the_input_of_one_command_may_be_the_output_of_the_next(run, folder):
    assert run("analyze", "tabled.toml").status == 0
    assert run("analyze", "bridge.toml", "-o", "data.csv").status == 0
    assert "probability" in (folder / "data.csv").read_text()


@pytest.mark.parametrize("command", ["solve", "simulate"])
@pytest.mark.parametrize(
    "again", [["--for", "mu"], ["--between", 1, 2], ["--target", "ok.mttf>=1"], ["--for=mu"]]
)
def test_a_second_search_is_refused(run, write, command, again):
    search = "--for", "lam", "--between", 1e-6, 1e-2, "--target", "ok.probability>=0.9"
    outcome = run(command, write(SWEPT), *search, *again)
    assert (outcome.status, outcome.out) == (2, "")
    assert f"{again[0].partition('=')[0]} is given twice" in outcome.err


@pytest.mark.parametrize(
    "command, flag, first, last",
    [
        ("analyze", "--time", 5, 7),
        ("analyze", "--set", "lam=1", "lam=2e-3"),
        ("analyze", "--max-seconds", 50, 60),
        ("cuts", "--max-order", 0, 1),
        ("formula", "--form", "dnf", "polynomial"),
        ("simulate", "--runs", 10, 20),
        ("assess", "--survives", 1, 0),
    ],
)
def test_the_last_of_a_repeated_flag_counts_with_a_warning(run, write, command, flag, first, last):
    path = write(SWEPT)
    once = run(command, path, "--json", flag, last)
    twice = run(command, path, "--json", flag, first, flag, last)
    assert (twice.status, twice.json) == (once.status, once.json)
    assert flag in twice.err
    assert "twice" in twice.err
    assert "twice" not in once.err


def test_a_second_output_file_is_not_dropped_in_silence(run, folder):
    assert "twice" in run("analyze", "bridge.toml", "-o", "a.csv", "--output", "b.csv").err
    assert "twice" in run("draw", "bridge.toml", "-o", "a.svg", "-o", "b.svg").err


def test_flags_that_may_be_repeated_bring_no_warning(run, write):
    flags = "--set", "lam=1e-4", "--set", "mu=2", "--index", "mttf", "--index", "complement"
    outcome = run("sweep", write(SWEPT), "--vary", "time=1,2", *flags, "--json")
    assert (outcome.status, outcome.err) == (0, "")
    assert set(outcome.json["rows"][0]["results"]["ok"]) == {"mttf", "complement"}
