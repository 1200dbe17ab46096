"""Models that mix all features give one number by every route. Each new feature joins them."""

import math
import os
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import logiprob as lp
import numpy as np
import pandas as pd
import pytest
from logiprob import reference
from pytest import approx
from support.mixed_models import LAWS, MixedModel

SEEDS = range(64 * int(os.environ.get("LOGIPROB_FUZZ", "1")))
NOT_IN_OPEN_PSA = {"erlang", "lognormal", "scipy", "nested", "tolerance", "channel", "beta by rate"}
NOT_IN_OPEN_PSA |= {"standby"}
MEANS = ["average_unavailability", "average_failure_frequency"]
K = 0.8
TRIALS = {"trials": 12, "seed": 3}


def close(expected):
    return approx(expected, rel=1e-9, abs=1e-15)


@pytest.fixture(params=SEEDS)
def model(request):
    return MixedModel(request.param)


@pytest.fixture
def path(model, tmp_path):
    return model.write(tmp_path)


@pytest.fixture(scope="module")
def workers():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        yield pool


def defined(system):
    return {key: own for key, own in system.indices().as_dict().items() if isinstance(own, float)}


def samples(scheme, **options):
    found = lp.uncertainty(
        scheme, ["top", "probe"], **{"indices": "probability"} | TRIALS | options
    )
    return [np.array(found.samples[name]["probability"]) for name in ("top", "probe")]


def test_the_models_hold_every_law_and_group():
    kinds = set().union(*(MixedModel(seed).kinds for seed in SEEDS))
    assert kinds == {*LAWS, "exclusive", "beta", "beta by rate", "mgl"}


def test_each_way_to_change_a_parameter_gives_the_same_indices(model, path, run):
    scheme = lp.load(path)
    system = scheme.compile("top")
    assert system.probability() == close(model.probability())
    expected = defined(lp.load(path, parameters={"k": K}).compile("top"))
    assert expected["probability"] == close(model.probability(k=K))
    assert defined(scheme.with_parameters({"k": K}).compile("top")) == close(expected)
    assert defined(system.with_parameters({"k": K})) == close(expected)
    assert lp.sweep(scheme, {"k": [K]}, "top")[0].results["top"] == close(expected)
    assert lp.batch([path], "top", parameters={"k": K})[0].results["top"] == close(expected)
    printed = run("analyze", path, "--set", f"k={K}", "--only", "top", "--json").results["top"]
    finite = {key: value for key, value in expected.items() if np.isfinite(value)}
    assert {key: printed[key] for key in finite} == close(finite)


def test_each_way_to_change_the_time_gives_the_same_probability(model, path):
    times = [17.3, 611.1, 3001.7]
    expected = [model.probability(time=time) for time in times]
    scheme = lp.load(path)
    system = scheme.compile("top")
    assert [system.probability(time) for time in times] == close(expected)
    assert system.probability(times) == close(expected)
    assert 1 - system.complement(np.array(times)) == approx(expected, abs=1e-12)
    assert lp.load(path, time=times[1]).compile("top").probability() == close(expected[1])
    rows = lp.sweep(scheme, {"time": times}, "top", indices="probability")
    assert [row.results["top"]["probability"] for row in rows] == close(expected)


def test_a_matrix_of_the_elements_own_probabilities_gives_the_same(model, path):
    grouped = {name for _, members, _ in model.groups for name in members}
    q = {name: [model.own_q(name)] for name in model.laws if name not in grouped}
    assert lp.load(path).compile("top").evaluate(q=pd.DataFrame(q)) == close([model.probability()])


def test_an_option_and_a_severity_give_the_same(model, tmp_path):
    is_hazard = model.logic.kind == "hazard"
    situation = f'major = {{ when = "{"top" if is_hazard else "!top"}" }}'
    more = f"[situations]\n{situation}\n[slots.only]\none = {{ parameters = {{ k = {K} }} }}"
    scheme = lp.load(model.write(tmp_path, more))
    failure = model.probability(k=K) if is_hazard else 1 - model.probability(k=K)
    (variant,) = lp.compare(scheme, objectives=["top", "major"]).front
    assert list(variant.values.values()) == approx([failure] * 2, abs=1e-12)
    risk = lp.assess(scheme.with_parameters({"k": K}), "top").severities["major"]
    assert risk.probability == approx(failure, abs=1e-12)
    if risk.occurrences is not None:
        (variant,) = lp.compare(scheme, objectives="major.occurrences").front
        assert variant.values["major.occurrences"] == close(risk.occurrences)
        assert risk.occurrences >= failure - 1e-12


def test_each_trial_gives_the_probability_at_what_it_drew(model, path, workers):
    scheme = lp.load(path)
    found, drawn = samples(scheme)
    assert len(set(drawn)) == TRIALS["trials"]
    if not model.has_hidden_draws:
        assert found == close([model.probability(u=u) for u in drawn])
    # An index that is no probability takes the trials one by one.
    assert samples(scheme, indices=["probability", "fault_tolerance"])[0] == close(found)
    assert samples(scheme, executor=workers)[0].tolist() == found.tolist()


@pytest.mark.parametrize("suffix, kind", [("toml", None), ("toml", "fault-tree"), ("xml", None)])
def test_a_converted_file_gives_the_same_or_is_refused(model, path, suffix, kind):
    scheme, target = lp.load(path), path.with_name(f"converted.{suffix}")
    if suffix == "xml" and model.kinds & NOT_IN_OPEN_PSA:
        with pytest.raises(lp.LogiprobError, match="Open-PSA"):
            scheme.save(target)
        return
    scheme.save(target, kind=kind)
    copy = lp.load(target)
    if suffix == "toml":
        assert defined(copy.compile("top")) == close(defined(scheme.compile("top")))
    name = "top" if "top" in copy.outputs else "not-top"
    key = "probability" if name == "top" else "complement"
    changed = copy.with_parameters({"k": K}).compile(name)
    assert getattr(changed, key)() == close(model.probability(k=K))
    if not model.has_hidden_draws:
        found = lp.uncertainty(copy, indices=["probability", "complement"], **TRIALS).samples
        expected = [model.probability(u=u) for u in found["probe"]["probability"]]
        assert found[name][key] == close(expected)


def test_a_pickle_and_a_worker_give_the_same(model, path, workers):
    scheme = lp.load(path)
    system = scheme.compile("top")
    assert defined(pickle.loads(pickle.dumps(system))) == defined(system)
    assert defined(pickle.loads(pickle.dumps(scheme)).compile("top")) == defined(system)
    (row,) = lp.sweep(scheme, {"k": [K]}, "top", executor=workers)
    assert row.results["top"]["probability"] == close(model.probability(k=K))


def test_the_reference_gives_the_same_or_refuses(model, path):
    scheme = lp.load(path)
    if model.kinds <= {"q", "p", "on", "off", "rate", "mttf"}:
        assert reference.indices(scheme, "top")["probability"] == close(model.probability())
        return
    try:
        found = reference.indices(scheme, "top")["probability"]
    except lp.LogiprobError as error:
        assert "reference" in str(error)
    else:
        assert found == close(model.probability())


def test_a_simulation_comes_near_or_refuses(model, path):
    runs, expected = 4000, model.probability()
    by_probability = [
        model.laws[members[0]][0] for kind, members, _ in model.groups if kind in ("beta", "mgl")
    ]
    try:
        found = lp.simulate(lp.load(path), "top", runs=runs)["top"]["probability"]
    except lp.LogiprobError as error:
        assert "timed" in model.kinds or set(by_probability) - {"q"}, str(error)
    else:
        # Twice the 95 % interval, so that none of so many models is out by chance.
        assert 2.2 * found.low - 1.2 * found.estimate <= expected + 1e-12
        assert 2.2 * found.high - 1.2 * found.estimate >= expected - 1e-12


def test_the_mean_unavailability_is_the_integral_by_every_route(model, tmp_path):
    scheme = lp.load(model.write(tmp_path, f"[slots.only]\none = {{ parameters = {{ k = {K} }} }}"))
    found = scheme.with_parameters({"k": K}).compile("top").average_unavailability()
    assert found == approx(model.average_unavailability(k=K), rel=1e-8, abs=1e-14)
    (variant,) = lp.compare(scheme, objectives="top.average_unavailability").front
    assert list(variant.values.values()) == close([found])
    assert lp.sil(scheme.with_parameters({"k": K}), "top")["top"].pfd_avg == close(found)


def test_the_means_of_each_trial_are_those_at_what_it_drew_and_a_simulation_comes_near(model, path):
    system = (scheme := lp.load(path)).compile("top")
    keys = [key for key in MEANS if key in defined(system)]
    found = lp.uncertainty(
        scheme, ["top", "probe"], indices=["probability", *keys], trials=2
    ).samples
    for trial, u in enumerate([] if model.has_hidden_draws else found["probe"]["probability"]):
        expected = defined(system.with_parameters({"u": u}))
        assert [found["top"][key][trial] for key in keys] == close([expected[key] for key in keys])
    try:
        simulated = lp.simulate(scheme, "top", runs=4000)["top"]
    except lp.ModelError as error:
        assert "cannot be simulated" in str(error)
        return
    for key in keys:
        estimate, low, high = simulated[key].as_dict().values()
        assert 2.2 * low - 1.2 * estimate <= getattr(system, key)() <= 2.2 * high - 1.2 * estimate


def test_the_sequences_of_an_event_tree_and_their_total_give_the_same(model, tmp_path):
    more = """[initiators]
        start = "2.5 * k"
        [event_trees.start]
        functions = { system = "top", operator = 0.1 }
        sequences = { 1 = "ok fails -> lost", 2 = "ok ok", 3 = "fails - -> lost" }"""
    scheme = lp.load(model.write(tmp_path, more))
    true = model.probability(k=K)
    failure = true if model.logic.kind == "hazard" else 1 - true
    expected = approx(2.5 * K * (failure + 0.1 * (1 - failure)), rel=1e-9)
    assert scheme.quantify("lost").what_if({"k": K}).frequency_per_year() == expected
    assert lp.sweep(scheme, {"k": [K]}, "lost")[0].results["lost"]["frequency_per_year"] == expected
    scheme.save(target := tmp_path / "converted.toml")
    copy = pickle.loads(pickle.dumps(lp.load(target, parameters={"k": K})))
    assert copy.quantify("lost").frequency_per_year() == expected


def test_a_diff_with_a_what_if_gives_the_same_change(model, path):
    scheme = lp.load(path)
    found = lp.diff(scheme, scheme.what_if({"k": K}), "top", indices="probability")
    assert [(change.kind, change.name) for change in found.changes] == [("parameter", "k")]
    expected = approx(model.probability(k=K) - model.probability(), abs=1e-12)
    assert found.results["top"].change["probability"] == expected
    assert sum(found.results["top"].causes.get("probability", {}).values()) == expected


def test_ranked_cuts_have_the_products_of_their_elements(model, path):
    cuts = lp.load(path).compile("top").cuts()
    ranked = cuts.ranked(cuts.count, by="probability")
    assert {cut.elements for cut in ranked} == set(cuts)
    values = [cut.value for cut in ranked]
    assert values == close(sorted(values, reverse=True))
    assert ranked.total == close(math.fsum(values))
    free = model.laws.keys() - {name for _, members, _ in model.groups for name in members}
    for cut in (cut for cut in ranked if free.issuperset(cut.elements)):
        assert cut.value == close(math.prod(map(model.own_q, cut.elements)))
