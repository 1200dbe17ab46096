"""Phased missions, against published values and against every history of small missions."""

import itertools
import math
import pickle
import random

import logiprob as lp
import pytest
from support.places import ROOT

FLIGHT = ROOT / "examples" / "phased-flight.toml"
BY_PHASE = [7.517735e-6, 2.038749008e-3, 1.916583460e-3]
HEAD = 'kind = "scheme"\n[elements]\na = { rate = 0.01 }\nb = { rate = 0.02 }\n'
NEEDS_C = '\n[mission]\np = {duration = 1, needs = "c"}'


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=1e-300)


def test_the_published_flight():
    flight = lp.load(FLIGHT)
    assert flight.compile().complement() == close(0.003962850203605728, 1e-12)
    risks = lp.mission_risks(flight)
    assert [own.failure for own in risks.values()] == close(BY_PHASE, 1e-7)
    assert sum(own.share for own in risks.values()) == close(1)
    assert risks["landing"].reliability == close(1 - 0.003962850203605728)
    assert (flight.time, risks["cruise"].start, risks["cruise"].end) == (10.5, 0.2, 10.2)
    assert flight.check() == lp.Review()


def random_law(rng):
    """The keys of an element, and its chance to last to an age above 0."""
    rate, q, shape = rng.uniform(0.01, 0.3), rng.uniform(0.05, 0.4), rng.uniform(0.5, 3)
    return rng.choice(
        [
            ({"rate": rate}, lambda t: math.exp(-rate * t)),
            ({"rate": rate, "mttr": 1}, lambda t: math.exp(-rate * t)),
            ({"q": q}, lambda t: 1 - q),
            ({"law": "demand", "q": q, "rate": rate}, lambda t: (1 - q) * math.exp(-rate * t)),
            (
                {"law": "weibull", "scale": 1 / rate, "shape": shape},
                lambda t: math.exp(-((rate * t) ** shape)),
            ),
            (
                {"law": "erlang", "shape": 2, "rate": rate},
                lambda t: math.exp(-rate * t) * (1 + rate * t),
            ),
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_missions_against_every_history(seed):
    rng, names, is_tree = random.Random(seed), "abcd", seed % 2
    laws = {name: random_law(rng) for name in names}
    model, phases = lp.FaultTree() if is_tree else lp.Scheme(), []
    for name, (keys, _) in laws.items():
        model.element(name, **keys)
    for number in range(rng.randint(1, 4)):
        paths = [rng.sample(names, rng.randint(1, 3)) for _ in range(rng.randint(1, 3))]
        stress = {name: rng.uniform(0.2, 3) for name in rng.sample(names, rng.randint(0, 2))}
        phases.append((rng.uniform(0.5, 3), stress, paths))
        if is_tree:
            model.gate(f"g{number}", " & ".join(f"({' | '.join(path)})" for path in paths))
            model.phase(f"p{number}", phases[-1][0], fails=f"g{number}", stress=stress)
        else:
            model.equation(f"g{number}", " | ".join(" & ".join(path) for path in paths))
            model.phase(f"p{number}", phases[-1][0], needs=f"g{number}", stress=stress)
    dying = {}
    for name, (_, lasts) in laws.items():
        ages = itertools.accumulate(hours * stress.get(name, 1) for hours, stress, _ in phases)
        dying[name] = [a - b for a, b in itertools.pairwise([1, *map(lasts, ages), 0])]
    lost, latent = [0.0] * len(phases), [0.0] * len(phases)
    for deaths in itertools.product(range(len(phases) + 1), repeat=len(names)):
        death = dict(zip(names, deaths, strict=True))
        for number, (*_, paths) in enumerate(phases):
            if (end := max(min(death[name] for name in path) for path in paths)) <= number:
                chance = math.prod(dying[name][death[name]] for name in names)
                lost[number] += chance
                latent[number] += chance if end < number else 0
                break
    system, risks = model.compile(), list(lp.mission_risks(model).values())
    assert (system.probability() if is_tree else system.complement()) == close(sum(lost))
    assert [own.failure for own in risks] == close(lost, 1e-8)
    assert [own.latent for own in risks[1:]] == close(latent[1:], 1e-8)


def pair(law=None, **keys):
    scheme = lp.Scheme()
    for name in "ab":
        scheme.element(name, law=law, **keys)
    scheme.phase("first", 2, needs="a")
    scheme.phase("second", 3, needs="a | b")
    return scheme


@pytest.mark.parametrize("split", ["rate", "probability"])
def test_common_causes(split):
    scheme = pair(rate=0.1)
    scheme.common_cause("both", "ab", beta=0.2, split=split)

    def lasts(part, t):
        return math.exp(-0.1 * part * t) if split == "rate" else 1 + part * math.expm1(-0.1 * t)

    own = lasts(0.8, 5) + (lasts(0.8, 2) - lasts(0.8, 5)) * lasts(0.8, 5)
    system = scheme.compile()
    assert system.probability() == close(own * lasts(0.2, 5))
    assert system.what_if(working="both[all]").probability() == close(own)
    assert system.what_if(failed="b").probability() == close(lasts(0.8, 5) * lasts(0.2, 5))
    assert system.what_if(working="b").probability() == close(lasts(0.8, 2) * lasts(0.2, 2))
    assert system.cuts().without("a").count == 0


def test_exclusive_modes_strike_once():
    scheme = pair(rate=0.1)
    scheme.phase("third", 1, needs="b")
    scheme.exclusive("modes", "ab")
    assert scheme.compile().complement() == close(-(math.expm1(-0.4) + math.expm1(-1.2)) / 2)
    assert lp.mission_risks(scheme)["second"].failure == 0


def wearing(is_repaired=False):
    chain = lp.MarkovChain(initial="new", up=["new", "worn"])
    chain.transition("new", "worn", 0.3)
    chain.transition("worn", "out", 0.3)
    if is_repaired:
        chain.transition("out", "new", 1)
    return chain


def test_a_state_model_is_a_life_unless_it_is_repaired():
    erlang = pair("erlang", shape=2, rate=0.3).compile().probability()
    assert pair(wearing()).compile().probability() == close(erlang)
    with pytest.raises(lp.ModelError, match="element a is a state model with repair"):
        pair(wearing(True)).compile()


def test_cycles_capacities_and_other_outputs():
    scheme = lp.Scheme()
    for name in "ab":
        scheme.element(name, rate=0.1)
        scheme.capacity(name, 60)
    scheme.capacity("power", "a + b")
    scheme.equation("left", "power >= 100 | right")
    scheme.equation("right", "left")
    scheme.phase("climb", 1, needs="right", stress=4)
    scheme.phase("cruise", 5, needs="power >= 50")
    scheme.hazard("lost_in_cruise", "climb & !cruise")
    scheme.criterion("a_is_left", "a")
    in_cruise = math.exp(-0.8) * math.expm1(-0.5) ** 2
    assert scheme.compile("lost_in_cruise").probability() == close(in_cruise)
    assert scheme.compile("mission").probability() == close(math.exp(-0.8) - in_cruise)
    assert scheme.compile("a_is_left").probability() == close(math.exp(-0.9))
    assert lp.capacity_distribution(scheme).mean == close(120 * math.exp(-0.9))
    assert scheme.check() == lp.Review()


def test_a_short_phase_after_a_long_one_keeps_its_digits():
    scheme = lp.Scheme()
    scheme.element("a", rate=1e-7)
    scheme.phase("coast", "15 years", needs="a")
    scheme.phase("burn", "1 s", needs="a")
    lasted = math.exp(-1e-7 * lp.mission_risks(scheme)["coast"].end)
    assert lp.mission_risks(scheme)["burn"].failure == close(-lasted * math.expm1(-1e-7 / 3600))


def test_studies_take_the_mission():
    scheme = lp.Scheme()
    scheme.parameter("hours", 3)
    scheme.parameter("lam", "uniform(0.05, 0.15)")
    scheme.element("a", rate="lam")
    scheme.phase("first", "hours", needs="a")
    scheme.phase("idle", 7, needs=True)
    assert scheme.compile().with_parameters({"hours": 5}).probability() == close(math.exp(-0.5))
    assert pickle.loads(pickle.dumps(scheme.compile())).probability() == close(math.exp(-0.3))
    rows = lp.sweep(scheme, {"hours": [1, 2]})
    assert [row.results["mission"]["probability"] for row in rows] == close(
        [math.exp(-0.1), math.exp(-0.2)]
    )
    found = lp.solve(scheme, "hours", (1, 20), "mission.probability >= 0.5")
    assert found.value == close(10 * math.log(2), 1e-5)
    spread = lp.uncertainty(scheme, trials=200)["mission"]["probability"]
    assert spread.mean == close((math.exp(-0.15) - math.exp(-0.45)) / 0.3, 1e-3)
    assert spread.deviation > 0.05
    scheme.option("part", "cheap", cost=1)
    scheme.option("part", "good", cost=2, elements={"a": {"rate": 0.01}})
    assert len(lp.compare(scheme).front) == 2


def test_cuts_and_importance_name_the_phase():
    system = lp.load(FLIGHT).compile()
    assert {cut for cut in system.cuts() if "navigation" in cut[0]} == {
        ("navigation[take-off]",),
        ("navigation[cruise]",),
    }
    assert system.cuts().holding("gear").count == 3
    whole = system.group_importance("navigation")["navigation"]
    assert whole.birnbaum == close(system.probability() / math.exp(-2e-4 * 10.2))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (
            'c = { law = "repairable", rate = 1, mttr = 1 }' + NEEDS_C,
            5,
            "element c is repaired or tested",
        ),
        (
            'c = { law = "tested", rate = 1, interval = 9 }' + NEEDS_C,
            5,
            "element c is repaired or tested",
        ),
        ('c = {}\n[mission]\np = {duration = 1, needs = "c"}', 5, "element c has no probability"),
        (
            '[mission]\np = {duration = 1, needs = "a & !b"}',
            6,
            "phase p is not monotone: a failure of b",
        ),
        (
            '[mission]\np = {duration = 1, fails = "a"}',
            6,
            "phase p is not monotone: a failure of a",
        ),
        (
            '[mission]\np = {duration = 1, needs = "a"}\n[hazards]\nh = "a & !b"',
            8,
            "hazard h is not monotone",
        ),
        (
            '[mission]\np = {duration = 1, needs = "a"}\nq = {duration = 1, needs = "p"}',
            7,
            "phase q reads p,",
        ),
        ('[mission]\np = {duration = 1, needs = "mission"}', 6, "phase p reads mission"),
        ('[mission]\np = {duration = -1, needs = "a"}', 6, "duration must be 0 or more"),
        ('[mission]\np = {needs = "a"}', 6, "it needs a duration"),
        ('[mission]\np = {duration = 1, needs = "z"}', 6, 'uses "z", which is not defined'),
        (
            '[mission]\np = {duration = 1, needs = "a", stress = {z = 2}}',
            6,
            '"z" is not an element',
        ),
        ('[mission]\na = {duration = 1, needs = "b"}', 6, '"a" is defined twice'),
        (
            '[exclusive]\ng = ["a", "b"]\n'
            '[mission]\np = {duration = 1, needs = "a", stress = {a = 2}}',
            8,
            "group g need one factor",
        ),
    ],
)
def test_faults_have_a_line_and_a_cause(write, text, line, cause):
    (error,) = lp.check(write(HEAD + text)).errors
    assert (error.line, cause in error.message) == (line, True), error


def test_logic_that_only_looks_non_monotone_or_reads_a_switch_is_taken(write):
    text = 's = { p = 0.5 }\n[mission]\np = {duration = 1, needs = "s & a | !s & (b | a & !b)"}'
    either = 1 - math.expm1(-0.01) * math.expm1(-0.02)
    assert lp.load(write(HEAD + text)).compile().probability() == close(
        (math.exp(-0.01) + either) / 2
    )


def test_what_a_mission_does_not_have_is_refused(run, tmp_path):
    flight = lp.load(FLIGHT)
    system = flight.compile()
    assert system.probability("630 min") == system.probability()
    for call in lambda: system.probability(5), lambda: system.probability([0, 5]):
        with pytest.raises(lp.UndefinedError, match=r"whole length of 10\.5 h"):
            call()
    for call in system.mttf, system.availability:
        with pytest.raises(lp.UndefinedError, match="phased mission"):
            call()
    for call in flight.to_openpsa, lambda: flight.to_toml(kind="fault-tree"):
        with pytest.raises(lp.ModelError, match="does not take a phased mission"):
            call()
    assert "simulate does not take a phased mission" in run("simulate", FLIGHT).err
    assert "the phases last 10.5 h, but the mission time is 9 h" in (
        run("analyze", FLIGHT, "--time", "9").err
    )


def test_files_keep_the_phases(write):
    tree = lp.FaultTree()
    for name in "ab":
        tree.event(name, rate=0.1)
    tree.phase("first", 2, fails="a", stress={"b": 3}, label="Start")
    tree.phase("second", "3 h", needs="!a | !b", stress=2)
    for model in tree, lp.load(FLIGHT):
        again = lp.load(write(model.to_toml()))
        assert lp.mission_risks(again) == lp.mission_risks(model)
        assert (again.outputs, again.to_toml()) == (model.outputs, model.to_toml())


def test_the_command_and_the_report(run):
    found = run("mission", FLIGHT, "--json").json["mission_phases"]
    assert [own["failure"] for own in found.values()] == close(BY_PHASE, 1e-7)
    report = lp.report(lp.load(FLIGHT)).html
    assert "Phases of the mission" in report
    assert "Incomplete" not in report
