"""Levels, situations, fault tolerance and tolerances, against enumeration and closed forms."""

import itertools
import math
import re

import logiprob as lp
import pandas
import pytest
from scipy import stats
from support.places import EXAMPLES
from support.random_schemes import RandomScheme

AIRCRAFT = EXAMPLES / "aircraft.toml"


def pair(time=None, **levels):
    scheme = lp.Scheme(time=time)
    scheme.element("a", q=0.1)
    scheme.element("b", q=0.2)
    scheme.criterion("either", "a | b")
    for name, logic in (levels or {"full": "a & b", "half": "a ^ b", "none": "!either"}).items():
        scheme.level(name, logic)
    return scheme


def aircraft_level(sources, buses, ties, feeders, standby):
    """The example, traced wire by wire."""
    left, right, cross = buses[0] and sources[0], buses[1] and sources[1], sources[2]
    cross = cross or (ties[0] and left) or (ties[1] and right)
    left, right = (
        own or (bus and tie and cross)
        for own, bus, tie in zip((left, right), buses, ties, strict=True)
    )
    if not ((feeders[0] and left) or (feeders[1] and right)):
        return "emergency_supply" if standby else "no_supply"
    if not any(sources[:2]):
        return "second_shed"
    return "all_fed" if left and right and sum(sources) >= 2 else "third_shed"


def test_the_aircraft_against_enumeration():
    bus = -math.expm1(-3e-7)
    source = 1 - math.exp(-3.3e-4) * (1 - 2 * stats.norm.sf(7 / 1.6))
    failing = [source, source, 0.01, bus, bus, 1e-4, 1e-4, bus, bus, 1 - 0.995 * (1 - bus)]
    levels = {}
    for up in itertools.product([True, False], repeat=10):
        name = aircraft_level(up[:3], up[3:5], up[5:7], up[7:9], up[9])
        chance = math.prod(1 - q if works else q for works, q in zip(up, failing, strict=True))
        levels[name] = levels.get(name, 0) + chance
    found = lp.assess(lp.load(AIRCRAFT))
    assert found.levels == pytest.approx(levels, rel=1e-9, abs=0)
    worst = 0.001 * levels["emergency_supply"] + 0.7 * levels["no_supply"]
    assert found.severities["catastrophic"].per_hour == pytest.approx(worst / 3, rel=1e-9, abs=0)
    assert found.met


@pytest.mark.parametrize(
    ("limit", "met"), [(0.031, True), (0.0309, False), ("0.0031 / h", True), ("0.003 / h", False)]
)
def test_limits_for_a_mission_or_an_hour(limit, met):
    scheme = pair(time=10)
    scheme.situation("stall", "hazardous", given={"half": 0.1, "none": 0.25})
    scheme.limit("hazardous", limit)
    found = lp.assess(scheme)
    assert found.situations == pytest.approx({"stall": 0.1 * 0.26 + 0.25 * 0.02})
    assert found.met is found.severities["hazardous"].met is met


def test_a_severity_adds_up_its_situations():
    scheme = pair()
    scheme.situation("dark", "major", when="!a")
    scheme.situation("cold", "major", given={"none": 0.5})
    assert lp.assess(scheme).severities["major"].probability == pytest.approx(0.11)


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ({"full": "a & b", "some": "a | b", "none": "!either"}, "full and some"),
        (
            {"full": "a & b", "left": "a & !b", "none": "!either"},
            "gap: none holds with just a failed",
        ),
    ],
)
def test_levels_must_be_exclusive_and_cover_all(levels, words):
    with pytest.raises(lp.ModelError, match=words):
        lp.assess(pair(**levels))
    assert any(words in error.message for error in pair(**levels).check().errors)


@pytest.mark.parametrize("seed", range(25))
def test_the_state_that_shows_a_gap_is_one(seed, write):
    drawn = RandomScheme(seed)
    scheme = lp.load(write(drawn.text()))
    scheme.level("only", "top")
    errors = scheme.check().errors
    assert bool(errors) != all(drawn.table.values())
    for error in errors:
        failed = set(re.findall(r"x\d+", error.message))
        assert not drawn.table[frozenset(drawn.elements) - failed], error


@pytest.mark.parametrize("seed", range(40))
def test_fault_tolerance_against_brute_force(seed, write):
    drawn = RandomScheme(seed)
    found, cuts = lp.assess(lp.load(write(drawn.text())), survives=2), drawn.cuts()
    own, breaking = found.functions["top"], {cut for cut in cuts if len(cut) <= 2}
    assert own.fault_tolerance == min(map(len, cuts), default=math.inf) - 1
    assert set(own.single_points) == {n for cut in cuts if len(cut) == 1 for n in cut}
    assert set(map(frozenset, own.breaking_cuts)) == breaking
    assert (own.breaking_count, found.met) == (len(breaking), not breaking)


def test_an_element_that_has_surely_failed_is_no_redundancy():
    scheme = lp.Scheme()
    scheme.criterion("flow", scheme.element("a", q=0) | scheme.element("b", q=1))
    assert lp.assess(scheme).functions["flow"].single_points == ("a",)


def test_a_requirement_to_survive_sets_the_status(run, write):
    assert run("assess", AIRCRAFT).status == 0
    stricter = write(AIRCRAFT.read_text().replace("any 1 failure", "any 2 failures"))
    outcome = run("assess", stricter, "--json")
    assert outcome.status == run("analyze", stricter).status == 1
    assert ["generator_1", "generator_2"] in outcome.json["results"]["category_2"]["breaking_cuts"]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"tolerance": 7, "deviation": 1}, 2 * stats.norm.sf(7)),
        ({"tolerance": "4 %", "deviation": 2, "mean": 101}, stats.norm.sf([1.5, 2.5]).sum()),
        ({"tolerance": 3, "low": 96, "high": 106}, 0.4),
        ({"tolerance": 3, "law": "scipy.laplace", "loc": 100, "scale": 2}, math.exp(-1.5)),
    ],
)
def test_a_parameter_out_of_tolerance(keys, expected):
    scheme = lp.Scheme()
    scheme.criterion("within", scheme.element("voltage", nominal=100, **keys))
    assert scheme.compile().complement() == pytest.approx(expected, rel=1e-10, abs=0)


def test_measured_values_give_a_level_and_situations():
    found = lp.diagnose(lp.load(AIRCRAFT), EXAMPLES / "aircraft-voltages.csv")
    assert [row.level for row in found] == ["all_fed", "all_fed", "third_shed", "emergency_supply"]
    # 122 V is just at the end of the tolerance, which counts as outside.
    assert found[3].failed == ("voltage_1", "voltage_2", "auxiliary")
    assert found[3].situations == {"major": 0.5, "hazardous": 0.499, "catastrophic": 0.001}


def test_measurements_as_a_russian_spreadsheet_saves_them(write):
    text = "Журнал полёта\r\n\r\nвремя; VOLTAGE_2 ;voltage_1\r\n10:00;115,1;107,9\r\n"
    (row,) = lp.diagnose(lp.load(AIRCRAFT), write(text.encode("cp1251"), "log.csv"))
    assert (row.row, row.failed) == ("10:00", ("voltage_1",))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("voltage_1\n115\n", "voltage_2"),
        ("voltage_1,voltage_2\n115,\n", "log.csv:2"),
        ("voltage_1,voltage_2\n115,high\n", "log.csv:2"),
        ("voltage_1,voltage_2,failed\n115,115,wing\n", "wing"),
    ],
)
def test_bad_measurements(text, words, run, write):
    outcome = run("assess", AIRCRAFT, "--measured", write(text, "log.csv"))
    assert outcome.status == 2
    assert words in outcome.err


def test_given_failures(run):
    (row,) = run("assess", AIRCRAFT, "--failed", "engine_1,engine_2", "--json").json["rows"]
    assert (row["level"], row["lost"]) == ("second_shed", ["category_2", "category_3"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("third_shed = 1,", "third_shed = 1.5,", "minor"),
        ("third_shed = 1,", "third = 1,", "third"),
        ('minor = "1e-3 / h"', 'slight = "1e-3 / h"', "slight"),
        ('minor = "1e-3 / h"', 'minor = "3 h"', "minor"),
        ("tolerance = 7", "tolerance = -7", "tolerance"),
        ("any 1 failure", "any few failures", "few"),
    ],
)
def test_bad_files(old, new, words, write):
    errors = lp.check(write(AIRCRAFT.read_text().replace(old, new))).errors
    assert words in errors[0].message
    assert errors[0].line


def test_a_saved_model_keeps_its_studies(write):
    original = lp.load(AIRCRAFT)
    again = lp.load(write(original.to_toml()))
    assert lp.assess(again).severities == lp.assess(original).severities
    assert lp.compare(again).front == lp.compare(original).front
    pumps = lp.load(EXAMPLES / "pumps.toml")
    assert lp.simulate(lp.load(write(pumps.to_toml())), runs=200) == lp.simulate(pumps, runs=200)


def test_measurements_in_a_data_frame():
    aircraft, path = lp.load(AIRCRAFT), EXAMPLES / "aircraft-voltages.csv"
    frame = pandas.read_csv(path).rename(columns=lambda heading: heading.split()[0])
    assert lp.diagnose(aircraft, frame) == lp.diagnose(aircraft, path)
    assert lp.diagnose(aircraft, frame[:2].dropna(axis=1)) == lp.diagnose(aircraft, path)[:2]
