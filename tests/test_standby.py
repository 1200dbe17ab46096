"""Standby groups, against closed forms and against generators that are written out."""

import math
import pickle
import random

import logiprob as lp
import numpy as np
import pytest
from scipy.linalg import expm
from support.places import EXAMPLES

KEYS = {"units": 3, "running": 2, "rate": 1e-3, "dormant_rate": 1e-5}
KEYS |= {"start_q": 0.01, "switch_q": 0.001, "mttr": 24, "crews": 1}
LINE = '{ law = "standby", ' + ", ".join(f"{key} = {x}" for key, x in KEYS.items()) + " }"


def group(time=1000, **keys):
    scheme = lp.Scheme(time=time)
    scheme.criterion("up", scheme.element("g", law="standby", **keys))
    return scheme


def in_a_file(line):
    return f'kind = "scheme"\ntime = 1000\n[elements]\ng = {line}\n[criteria]\nup = "g"\n'


def by_matrix(units, running, rate, dormant_rate, start_q, switch_q, mttr, crews, time=1000):
    """A state is the number of empty places and that of failed units."""
    states = [(e, f) for e in range(running + 1) for f in range(e, e + units - running + 1)]
    q = np.zeros((len(states),) * 2)
    for i, (empty, failed) in enumerate(states):
        spares, flow = units - failed - running + empty, (running - empty) * rate
        moves = [((max(empty - 1, 0), failed - 1), min(crews, failed) / mttr)]
        moves.append(((empty, failed + 1), spares * dormant_rate))
        if spares:
            moves.append(((empty + 1, failed + 1), flow * switch_q))
            flow *= 1 - switch_q
        for lost in range(spares):
            moves.append(((empty, failed + 1 + lost), flow * (1 - start_q)))
            flow *= start_q
        for target, value in [*moves, ((empty + 1, failed + 1 + spares), flow)]:
            if value:
                q[i, states.index(target)] += value
    q -= np.diag(q.sum(axis=1))
    up = np.array([not empty for empty, _ in states])
    steady = np.linalg.solve(np.vstack([q.T[1:], np.ones(len(q))]), np.eye(len(q))[-1])
    within = q[up][:, up]
    return {
        "probability": expm(within * time)[0].sum(),
        "mttf": np.linalg.solve(-within, np.ones(len(within)))[0],
        "unavailability": steady[~up].sum(),
        "failure_frequency": steady[up] @ q[up][:, ~up].sum(axis=1),
    }, expm(q * time)[0][up].sum()


@pytest.mark.parametrize(("units", "running"), [(1, 1), (2, 1), (5, 1), (5, 3), (4, 4)])
def test_cold_spares_behind_an_imperfect_switch(units, running):
    system, x = group(units=units, running=running, rate=1e-3, switch_q=0.1).compile(), running
    terms = range(units - running + 1)
    expected = math.exp(-x) * sum((0.9 * x) ** i / math.factorial(i) for i in terms)
    assert system.probability() == pytest.approx(expected, rel=1e-11)
    assert system.mttf() == pytest.approx(sum(0.9**i for i in terms) * 1000 / x, rel=1e-8)


def test_a_warm_spare_that_may_not_start():
    system = group(units=2, mttf=1000, dormant_rate=2e-4, start_q=0.05).compile()
    expected = math.exp(-1) * (1 + 0.95 * 5 * (1 - math.exp(-0.2)))
    assert system.probability() == pytest.approx(expected, rel=1e-11)


def test_hot_spares_with_a_crew_each_are_independent_elements():
    system = group(units=4, running=2, rate=1e-6, dormant_rate=1e-6, repair_rate=0.1).compile()
    q = 1e-6 / (1e-6 + 0.1)
    assert system.unavailability() == pytest.approx(4 * q**3 * (1 - q) + q**4, rel=1e-11)


@pytest.mark.parametrize("seed", range(12))
def test_random_groups(seed):
    rng = random.Random(seed)
    keys = {"units": (units := rng.randint(1, 6)), "running": rng.randint(1, units)}
    keys |= {"rate": rng.uniform(2e-3, 6e-3), "dormant_rate": rng.choice([0, 1e-3])}
    keys |= {key: rng.choice([0, 0.1, 0.4, 1]) for key in ("start_q", "switch_q")}
    keys |= {"mttr": rng.uniform(50, 200), "crews": rng.randint(1, 3)}
    scheme, (expected, at_time) = group(**keys), by_matrix(**keys)
    found = scheme.compile().indices().as_dict()
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-7)
    assert scheme.compile().availability(1000) == pytest.approx(at_time, rel=1e-9)
    assert scheme.check() == lp.Review()


def test_it_stands_wherever_an_element_can(run, write):
    expected = by_matrix(**KEYS)[0]["unavailability"]
    header, row = ",".join(KEYS), ",".join(map(str, KEYS.values()))
    write(f"name,law,{header}\ng,standby,{row}\n", "g.csv")
    files = [
        [write(in_a_file(LINE))],
        [write(f'kind = "fault-tree"\ntop = "g"\n[events]\ng = {LINE}\n', "tree.toml")],
        [write('kind = "scheme"\nelements = "g.csv"\n[criteria]\nup = "g"\n', "tabled.toml")],
        [write(f"from,to,law,{header}\na,b,standby,{row}\n", "net.csv"), "--terminals", "a,b"],
    ]
    for arguments in files:
        (found,) = run("analyze", *arguments, "--time", 1000, "--json").results.values()
        assert found["unavailability"] == pytest.approx(expected, rel=1e-9)


def test_in_a_graph_and_beside_attributes_that_only_sound_like_its_keys():
    nx = pytest.importorskip("networkx")
    graph = nx.Graph()
    graph.add_edge("a", "b", law="standby", **KEYS)
    graph.add_edge("b", "c", p=0.5, units="km", crews=2)
    network = lp.network(graph, terminals=["a", "c"])
    expected = by_matrix(**KEYS)[0]["probability"] / 2
    assert network.compile().probability(1000) == pytest.approx(expected, rel=1e-9)
    assert '"units"' in str(network.warnings)


def test_a_column_of_units_beside_other_laws_is_not_read(run, write):
    write("name,rate,units\ng,1e-3,per hour\n", "g.csv")
    model = write('kind = "scheme"\ntime = 1000\nelements = "g.csv"\n[criteria]\nup = "g"\n')
    outcome = run("analyze", model, "--json")
    assert outcome.results["up"]["probability"] == pytest.approx(math.exp(-1))
    assert '"units" is not read' in outcome.err


def test_it_is_read_and_written_back(run, write):
    scheme = lp.load(write(in_a_file(LINE)))
    assert scheme.element_data("g") == {"law": "standby", **KEYS}
    line = next(own for own in scheme.to_toml().splitlines() if own.startswith("g = "))
    assert lp.load(write(in_a_file(line[4:]))).element_data("g") == scheme.element_data("g")
    system = pickle.loads(pickle.dumps(scheme.compile()))
    assert system.mttf() == scheme.compile().mttf()
    with pytest.raises(lp.ModelError, match="no law like standby"):
        scheme.to_openpsa()


def test_studies_of_its_keys():
    def down(**keys):
        return by_matrix(**KEYS | keys)[0]["unavailability"]

    scheme = group(**KEYS)
    rows = lp.sweep(scheme, {"g.crews": [1, 2], "g.units": [3, 4]}, indices=["unavailability"])
    expected = [down(crews=crews, units=units) for crews in (1, 2) for units in (3, 4)]
    assert [row.results["up"]["unavailability"] for row in rows] == pytest.approx(expected)
    least = next(units for units in range(2, 9) if down(units=units) <= 1e-4)
    assert lp.solve(scheme, "g.units", (2, 8), "unavailability <= 1e-4").value == least
    example = lp.load(EXAMPLES / "standby.toml")
    assert lp.solve(example, "sets", (2, 8), "own_power.unavailability <= 1e-4").value == least
    for units in 3, 4, 5:
        elements = {"g": {"law": "standby", **KEYS, "units": units}}
        scheme.option("power", f"of {units}", mass=units, elements=elements)
    front = lp.compare(scheme, objectives=["mass", "up.unavailability"]).front
    assert len(front) == 3


def test_it_is_kept_while_another_element_changes():
    scheme = group(**KEYS)
    scheme.criterion("both", scheme.ref("g") & scheme.element("x", rate=1e-4, mttr=5))
    changed = scheme.compile("both").with_parameters({"x.rate": 0})
    expected = by_matrix(**KEYS)[0]
    down = expected["unavailability"] / expected["failure_frequency"]
    assert changed.mean_down_time() == pytest.approx(down, rel=1e-9)


def test_an_uncertain_key():
    scheme = group(units=2, rate=1e-3, switch_q="uniform(0, 0.4)")
    spread = lp.uncertainty(scheme, trials=40, indices=["probability"])["up"]["probability"]
    assert spread.mean == pytest.approx(1.8 / math.e, rel=2e-3)
    assert spread.quantiles[0.05] == pytest.approx(1.62 / math.e, rel=0.01)


def test_simulation_agrees(run, write):
    keys = KEYS | {"start_q": 0.2, "switch_q": 0.1, "mttr": 200, "units": 4}
    expected, at_time = by_matrix(**keys)
    found = run("simulate", write(group(**keys).to_toml()), "--runs", 20_000, "--json").results
    for key, value in ("reliability", expected["probability"]), ("point_availability", at_time):
        assert found["up"][key]["estimate"] == pytest.approx(value, abs=0.012)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("units = 2, running = 3, rate = 1", "3 units cannot be running of 2"),
        ("units = 2.5, rate = 1", "units must be a whole number from 1 to 1000"),
        ("units = 1e9, rate = 1", "units must be a whole number from 1 to 1000"),
        ("rate = 1", "needs units"),
        ("units = 2, rate = 1, start_q = 2", "start_q must be between 0 and 1"),
        ("units = 2, rate = 1, crews = 1", "crews needs mttr"),
        ("units = 2, rate = 1, mttr = 0", "mttr must be above 0"),
        ('units = 2, rate = "1e-9 * time() / h / h"', "cannot depend on the time"),
        ("units = 2, rate = 1, dormant = 1", 'unknown key "dormant"'),
    ],
)
def test_bad_groups(run, write, keys, cause):
    path = write(in_a_file(f'{{ law = "standby", {keys} }}'))
    assert cause in run("analyze", path).causes(path, 4)[0]


def test_what_is_missing_is_named():
    with pytest.raises(lp.UndefinedError, match="element g has no mttr"):
        group(units=2, rate=1e-3).compile().availability()
    with pytest.raises(lp.ModelError, match='key of law = "standby"'):
        lp.Scheme().element("g", units=2, rate=1e-3)
