"""Sweeps and batches: published tables, bad points, and resuming."""

import csv
import math
import tomllib

import logiprob as lp
import pytest
import sympy
from support.places import EXAMPLES

DUPLEX, EXCHANGE = EXAMPLES / "duplex.toml", EXAMPLES / "exchange.toml"


def column(rows, key, output="system"):
    return [row.results[output][key] for row in rows]


def test_the_published_tables_of_the_duplex():
    duplex = lp.load(DUPLEX)
    rows = lp.sweep(duplex, {("p_check", "p_switch", "p_repair"): [1, 0.999, 0.99, 0.9]})
    assert column(rows, "reliability") == pytest.approx([0.7055, 0.677, 0.4675, 0.0143], abs=5e-4)
    assert column(rows, "mttf") == pytest.approx([22895, 22340, 18122, 5494], rel=1e-3)
    rows = lp.sweep(duplex, {"lam": [1e-4], "stock": [20, 10, 7, 6, 5]})
    published = [0.9928, 0.9923, 0.9794, 0.9608, 0.9223]
    # The paper's integration drifts by up to 6e-4.
    assert column(rows, "reliability") == pytest.approx(published, abs=6e-4)


def exchange_unavailability(changed):
    """The balance equations, solved in fractions."""
    data = tomllib.loads(EXCHANGE.read_text())
    values = data["parameters"] | changed
    states = list(dict.fromkeys(arc["from"] for arc in data["transitions"]))
    flows = sympy.zeros(len(states))
    for arc in data["transitions"]:
        rate = sympy.Rational(str(values.get(arc["rate"], arc["rate"])))
        flows[states.index(arc["to"]), states.index(arc["from"])] += rate
        flows[states.index(arc["from"]), states.index(arc["from"])] -= rate
    (stays,) = flows.nullspace()
    return float(1 - sum(stays[states.index(state)] for state in data["up"]) / sum(stays))


def test_the_curves_of_the_exchange(run):
    vary = "--vary", "fault_rate=1e-7:1e-3:3:log", "--vary", "restore_rate=1,1e4"
    rows = run("sweep", EXCHANGE, *vary, "--json").json["rows"]
    assert [row["parameters"]["fault_rate"] for row in rows[::2]] == [1e-7, 1e-5, 1e-3]
    found = [row["results"]["system"]["unavailability"] for row in rows]
    exact = [exchange_unavailability(row["parameters"]) for row in rows]
    assert found == pytest.approx(exact, rel=1e-10, abs=0)


def voting():
    scheme = lp.Scheme(time=1)
    scheme.parameter("k", 1)
    scheme.parameter("lam", 1)
    for name in "abc":
        scheme.element(name, rate="lam")
    scheme.criterion("vote", "atleast(k, a, b, c)")
    return scheme


def test_parameters_of_the_logic_switches_and_time():
    for row in lp.sweep(voting(), {"lam": [0, 0.1, 2], "k": [1, 2, 3], "time": [0, 1, "1 d"]}):
        rate, k, hours = row.parameters.values()
        p = math.exp(-rate * hours)
        exact = sum(math.comb(3, n) * p**n * (1 - p) ** (3 - n) for n in range(k, 4))
        assert row.results["vote"]["probability"] == pytest.approx(exact, rel=1e-12, abs=0)


def test_an_unchanged_structure_is_compiled_once(monkeypatch):
    from logiprob.diagrams.building import Diagrams

    built, original = [], Diagrams.__init__
    monkeypatch.setattr(Diagrams, "__init__", lambda *own: built.append(original(*own)))
    lp.sweep(voting(), {"k": [1, 2], "lam": [0.1, 0.2, 0.3]}, indices="probability")
    assert len(built) == 2


def test_a_bad_point_loses_no_others(run, tmp_path):
    path = tmp_path / "rows.csv"
    outcome = run("sweep", DUPLEX, "--vary", "p_check=0.9,1.5,1", "-o", path)
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert outcome.status == 2
    assert [(bool(row["reliability"]), bool(row["error"])) for row in rows] == [
        (True, False),
        (False, True),
        (True, False),
    ]
    assert "duplex.toml" in rows[1]["error"]


def test_an_interrupted_sweep_resumes_from_its_file(tmp_path):
    def interrupt(progress):
        if (progress.task, progress.done) == ("working", 5):
            raise KeyboardInterrupt

    duplex, vary, path = lp.load(DUPLEX), {"stock": range(1, 10)}, tmp_path / "rows.csv"
    with pytest.raises(KeyboardInterrupt):
        lp.sweep(duplex, vary, file=path, budget=lp.Budget(progress=interrupt))
    resumed = lp.sweep(duplex, vary, file=path)
    assert resumed.resumed == 4
    assert resumed == lp.sweep(duplex, vary, file=tmp_path / "whole.csv")
    assert path.read_bytes() == (tmp_path / "whole.csv").read_bytes()


def test_rows_of_another_model_are_never_resumed(tmp_path):
    duplex, vary, path = lp.load(DUPLEX), {"stock": [1, 2]}, tmp_path / "rows.csv"
    lp.sweep(duplex, vary, file=path)
    changed = duplex.with_parameters({"lam": 1e-4})
    rows = lp.sweep(changed, vary, file=path)
    assert (rows.resumed, rows) == (0, lp.sweep(changed, vary))


@pytest.mark.parametrize(
    "vary", ["lamb=1,2", "lam=", "lam=1:2", "lam=0:1:5:log", "lam=1:2:1", "lam=stock", "lam=x,y"]
)
def test_bad_grids(vary, run):
    outcome = run("sweep", DUPLEX, "--vary", vary)
    assert (outcome.status, outcome.out) == (2, "")


def test_a_batch_reports_a_bad_file_in_its_row(run, write):
    outcome = run("batch", EXAMPLES / "bridge.toml", write("kind = 3"), DUPLEX, "--json")
    bridge, bad, duplex = outcome.json["rows"]
    assert outcome.status == 2
    assert bridge["results"]["both"]["probability"] == pytest.approx(0.62458, abs=1e-6)
    assert "model.toml:1" in bad["error"]
    assert duplex["results"]["system"]["reliability"] == pytest.approx(0.677, abs=5e-4)


def test_a_row_that_a_spreadsheet_rounded_is_done_again(tmp_path):
    duplex, vary, path = lp.load(DUPLEX), {"stock": [1, 2]}, tmp_path / "rows.csv"
    first = lp.sweep(duplex, vary, file=path)
    path.write_text(path.read_text().replace(repr(column(first, "mttf")[0]), "3993"))
    again = lp.sweep(duplex, vary, file=path)
    assert (again.resumed, again) == (1, first)


def test_points_past_the_budget_say_so(run):
    outcome = run("sweep", DUPLEX, "--vary", "lam=1e-4:1e-3:500", "--max-seconds", 1e-4, "--json")
    assert outcome.status == 3
    assert "time budget" in outcome.json["rows"][-1]["error"]


def test_a_parameter_of_a_state_model_inside_a_scheme():
    scheme = lp.Scheme(time=20_000)
    scheme.parameter("spares", 1)
    scheme.criterion("up", scheme.element("a", law=lp.load(DUPLEX), lam=1e-4, stock="spares"))
    rows = lp.sweep(scheme, {"spares": [5, 6, 7]})
    assert column(rows, "probability", "up") == pytest.approx([0.9223, 0.9608, 0.9794], abs=1e-4)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("analyze aircraft.toml", "judged by assess"),
        ("batch pumps.toml", "only in simulate"),
        ("sweep aircraft.toml --vary time=1", "judged by assess"),
        ("sweep pumps.toml --vary overhaul=1,2", "only in simulate"),
        ("assess pumps.toml", "only in simulate"),
    ],
)
def test_sections_that_are_not_heeded_get_a_warning(command, words, run):
    verb, name, *flags = command.split()
    assert words in run(verb, EXAMPLES / name, *flags, "--json").err


def test_results_are_given_even_if_there_is_nothing_to_plot(run, tmp_path):
    outcome = run("sweep", DUPLEX, "--vary", "lam=-1", "--plot", tmp_path / "p.svg", "--json")
    assert (outcome.status, "no curves" in outcome.err) == (2, True)
    assert "rate" in outcome.json["rows"][0]["error"]
