"""Finding a parameter, sizing a network, and deriving rules from a reference graph."""

import math
import random
import runpy

import logiprob as lp
import numpy as np
import pytest
from support.places import EXAMPLES

REFERENCE = EXAMPLES / "duplex-reference.csv"
RATES = {"lam": 1e-3, "mu": 0.5, "p_switch": 0.9}


def test_the_published_tables(capsys):
    runpy.run_path(str(EXAMPLES / "published_tables.py"))
    rows = [line.rsplit(None, 2) for line in capsys.readouterr().out.splitlines()[1:]]
    assert len(rows) == 24
    exact = {"duplex, ideal repair: reliability": 0.990065, "duplex, ideal repair: mttf": 2003000}
    for setting, published, found in rows:
        if setting in exact:
            assert float(found) == pytest.approx(exact[setting], rel=1e-6)
        else:
            # The paper's integration drifts by up to 6e-4, and it rounds to three or four digits.
            assert float(found) == pytest.approx(float(published), rel=1.5e-3)


def vote():
    scheme = lp.Scheme(time=100)
    scheme.parameter("life", 1000)
    scheme.parameter("needed", 1)
    scheme.parameter("p", 0.5)
    a, b = (scheme.element(name, mttf="life") for name in "ab")
    scheme.criterion("top", lp.atleast("needed", a, b))
    scheme.criterion("one", scheme.element("c", p="p") ^ scheme.element("d", p="p"))
    return scheme


def test_a_real_parameter_of_a_scheme():
    found = lp.solve(vote(), "life", ("1 h", "100 years"), "top.complement <= 1e-4")
    assert found.value == pytest.approx(-100 / math.log(0.99), rel=1e-9)
    assert found.met
    assert found.note is None


def test_a_whole_parameter_of_a_scheme():
    assert lp.solve(vote(), "needed", (0, 2), "top.probability >= 0.9").value == 1


def test_a_target_that_is_met_only_inside_the_range():
    found = lp.solve(vote(), "p", (0, 0.9), "one.probability >= 0.4999")
    assert found.value == pytest.approx(0.5 - math.sqrt(0.00005), rel=1e-8)
    assert "not monotone" in found.note
    best = lp.solve(vote(), "p", (0, 0.9), "one.probability >= 0.6")
    assert (best.met, best.achieved) == (False, pytest.approx(0.5))


def test_an_unreachable_target(run):
    outcome = run(
        "solve",
        EXAMPLES / "duplex.toml",
        "--for",
        "stock",
        "--between",
        1,
        5,
        "--target",
        "reliability>=0.95",
        "--json",
    )
    assert (outcome.status, outcome.json["best"], outcome.json["met"]) == (1, {"stock": 5}, False)
    assert "solution" not in outcome.json


@pytest.mark.parametrize(
    ("parameter", "target", "words"),
    [
        ("lamb", "mttf>1", 'Did you mean "lam"'),
        ("lam", "mtf>1", 'Did you mean "mttf"'),
        ("lam", "mttf", "must have the form"),
        ("lam", "availability>0.5", 'no "up"'),
    ],
)
def test_bad_targets(parameter, target, words, run):
    outcome = run(
        "solve",
        EXAMPLES / "duplex.toml",
        "--for",
        parameter,
        "--between",
        1e-6,
        1,
        "--target",
        target,
    )
    assert outcome.status == 2
    assert words in outcome.err


@pytest.mark.parametrize("p", [1e-9, 0.3, 0.9, 1])
def test_two_stations_follow_the_closed_form(p):
    assert lp.size(1, stations=2, reliability=p).station_time == pytest.approx(
        (2 * p - 4) / (3 * p - 4), rel=1e-14
    )


@pytest.mark.parametrize(("stations", "p"), [(2, 0.99), (7, 0.6), (40, 0.2), (5000, 0.9)])
def test_each_of_the_three_follows_from_the_others(stations, p):
    time = lp.size("5 min", stations=stations, reliability=p).station_time
    assert lp.size("5 min", stations=stations, station_time=time).reliability == pytest.approx(
        p, rel=1e-10
    )
    assert lp.size("5 min", reliability=p, station_time=time).stations == stations
    assert lp.size("5 min", reliability=p, station_time=time * (1 + 1e-9)).stations == stations + 1


def test_sizing_says_when_nothing_or_anything_will_do(run):
    outcome = run("size", "--deadline", "5 min", "--stations", 2, "--station-time", "11 min")
    assert (outcome.status, "more or faster stations" in outcome.out) == (1, True)
    assert "slack" in lp.size(5, stations=4, station_time=6).note
    assert run("size", "--deadline", 1, "--stations", 2).status == 2


@pytest.mark.parametrize(("stations", "time"), [(2, "9.9 min"), (6, "25 min")])
def test_the_frontier_against_the_automaton(stations, time):
    (point,) = lp.size("5 min", stations=stations, station_time=time, repair_rates=[3]).frontier
    model = lp.load(
        EXAMPLES / "workstations.toml",
        parameters={"stations": stations, "station_time": time, "mu": 3},
    )
    approximate, exact = (
        model.with_parameters({"lam": lam}).compile() for lam in (point.approximate, point.exact)
    )
    assert approximate.reward("job_time", given_up=True) == pytest.approx(5 / 60, rel=1e-11)
    assert exact.reward("job_time", "5 min", given_up=True) == pytest.approx(5 / 60, rel=1e-11)
    found = lp.solve(model, "lam", (1e-4, 10), "rewards.job_time.at_time_given_up <= 5 min")
    assert found.value == pytest.approx(point.exact, rel=1e-8)


def test_derived_rules_are_merged_and_generate_the_graph(write):
    text = lp.derive(REFERENCE, RATES)
    assert text.count("[[rules]]") == 4
    assert 'when = "spare == 0 and used <= 2"' in text
    assert lp.differences(lp.load(write(text)), REFERENCE) == ()


def test_each_difference_is_named(write, run):
    text = (
        lp.derive(REFERENCE, RATES)
        .replace("used <= 2", "used <= 1")
        .replace('rate = "mu"', 'rate = "2 * mu"')
    )
    outcome = run("derive", REFERENCE, "--check", write(text))
    assert outcome.status == 1
    assert (
        ':6: "repair ends" from spare=0, used=1 to spare=1, used=1: '
        "the table has the rate 0.5, and the automaton the rate 1" in outcome.out
    )
    assert ':11: "repair ends" from spare=0, used=2' in outcome.out


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs_survive_derivation(seed, write):
    rng = random.Random(seed)
    states = list(
        {
            f"a={rng.randint(-1, 2)} b={rng.randint(0, 1)} c={rng.randint(0, 3)}": 0
            for _ in range(12)
        }
    )
    rows = []
    for state, following in zip(states, [*states[1:], "critical"], strict=True):
        rows.append(f"{state},on,{rng.choice('12')},,{following}")
        rows += [
            f"{state},jump,3,{p},{rng.choice([*states[:3], 'critical'])}" for p in (0.25, 0.75)
        ] * rng.randint(0, 1)
    table = write("\n".join(["state,event,rate,probability,next state", *rows]), "graph.csv")
    model = lp.load(write(lp.derive(table)))
    assert lp.differences(model, table) == ()
    assert model.compile().states == len(states) + 1


def test_a_graph_goes_round_through_its_table(write, run):
    original = lp.load(EXAMPLES / "duplex.toml")
    table = write(run("graph", EXAMPLES / "duplex.toml", "--form", "csv").out, "graph.csv")
    derived = lp.load(write(lp.derive(table, original.parameters)))
    times = [100, 2e4]
    np.testing.assert_allclose(
        derived.compile().reliability(times), original.compile().reliability(times), rtol=1e-12
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("next state", "next", 1, "needs a header"),
        ("1 - p_switch", "0.5", 2, "sum to 1.4"),
        ("spare=0 used=1,repair", "spare=0,repair", 6, "each of spare, used"),
        ("spare=0 used=1,repair", "spare=0 used=1.5,repair", 6, "not a state"),
        (",mu,", ",nu,", 6, '"nu" is not a parameter'),
        (",mu,", ",0,5,", 6, "6 cells"),
    ],
)
def test_bad_tables(old, new, line, words, write):
    with pytest.raises(lp.ModelError) as caught:
        lp.derive(write(REFERENCE.read_text().replace(old, new, 1), "graph.csv"), RATES)
    assert caught.value.problems[0].line == line
    assert words in caught.value.problems[0].message


VECTORS = EXAMPLES / "duplex-vectors.csv"


def test_critical_states_written_in_full(run, write):
    model = write(lp.derive(VECTORS, RATES))
    assert 'critical = "main == 0"' in model.read_text()
    lam, mu, p = RATES.values()
    expected = (mu + lam + lam * (1 + p)) / (2 * lam * (lam + mu) - lam * (1 + p) * mu)
    assert lp.load(model).compile().mttf() == pytest.approx(expected, rel=1e-11)
    bare = write(VECTORS.read_text().replace(" critical", ""), "bare.csv")
    assert lp.derive(bare, RATES, critical="main == 0") == model.read_text()
    for table in VECTORS, bare, write(run("graph", model, "--form", "csv").out, "graph.csv"):
        assert run("derive", table, "--check", model).status == 0
    other = write(model.read_text().replace('"main == 0"', '"main + spare == 0"'), "other.toml")
    assert run("derive", VECTORS, "--check", other).status == 1
    settings = [f"--set={name}={value}" for name, value in RATES.items()]
    assert '--critical "main == 0"' in run("derive", bare, *settings).err


@pytest.mark.parametrize("seed", range(15))
def test_the_derived_condition_holds_in_just_the_critical_states(write, seed):
    rng = random.Random(seed)
    cube = [f"a={a} b={b} c={c}" for a in range(3) for b in range(3) for c in range(2)]
    states = rng.sample(cube, 12)
    working, targets = states[:7], [*states[1:7], *(f"critical {own}" for own in states[7:])]
    rows = [
        f"{rng.choice(working[: n + 1])},e{n},{n + 1},,{target}"
        for n, target in enumerate(targets + ["critical"] * (seed % 2))
    ]
    table = write("\n".join(["state,event,rate,probability,next state", *rows]), "table.csv")
    automaton = lp.load(write(lp.derive(table)))
    assert lp.differences(automaton, table) == ()
    assert automaton.compile().states == len(working) + 1


def test_critical_states_that_do_not_fit(write):
    leaving = write(
        VECTORS.read_text() + "main=0 spare=0,repair ends,mu,,main=1 spare=0\n", "a.csv"
    )
    with pytest.raises(lp.ModelError, match=r"a\.csv:7: nothing can happen in the critical state"):
        lp.derive(leaving, RATES)
    with pytest.raises(lp.ModelError, match="main=0, spare=1 is marked"):
        lp.derive(VECTORS, RATES, critical="main + spare == 0")
    with pytest.raises(lp.ModelError, match='"mian" is not a variable'):
        lp.derive(VECTORS, RATES, critical="mian == 0")


def test_the_curves_of_a_sizing(run, tmp_path):
    found = lp.size("5 min", stations=2, station_time="9.9 min")
    speed_ups, frontiers = lp.plot(found).figure.axes
    p, y = speed_ups.lines[1].get_xydata().T
    assert y == pytest.approx((2 * p - 4) / (3 * p - 4))
    mu, lam = frontiers.lines[0].get_xydata().T
    available = (mu + lam * np.exp(-(lam + mu) / 12)) / (lam + mu)
    assert available == pytest.approx(found.reliability, rel=1e-12)
    flags = "--deadline", 1, "--stations", 2, "--station-time", 3, "--plot", tmp_path / "y.svg"
    assert run("size", *flags).status == 1
    assert "y(n, P)" in (tmp_path / "y.svg").read_text()
