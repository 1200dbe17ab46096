"""Schemes written as TOML and as Open-PSA, and read again."""

import logiprob as lp
import pytest
from support import families, scram
from support.places import EXAMPLES, data
from support.random_schemes import RandomScheme

SCHEMES = [
    "bridge.toml",
    "controller.toml",
    "ship-power.toml",
    "selector.toml",
    "rare.toml",
    "mesh.toml",
    "cooling.xml",
    "fire.xml",
]


def through(scheme, folder, *suffixes):
    for number, suffix in enumerate(suffixes):
        scheme.save(path := folder / f"step{number}.{suffix}")
        scheme = lp.load(path)
    return scheme


def assert_same(scheme, other, cuts=True):
    assert (set(other.outputs), other.time) == (set(scheme.outputs), scheme.time)
    for name in scheme.outputs:
        one, two = scheme.compile(name), other.compile(name)
        assert one.kind == two.kind
        assert (two.probability(), two.complement()) == pytest.approx(
            (one.probability(), one.complement()), rel=1e-12, abs=0
        )
        assert not cuts or set(map(frozenset, one.cuts())) == set(map(frozenset, two.cuts()))


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("suffixes", [("toml",), ("xml",), ("xml", "toml", "xml")])
def test_the_examples(name, suffixes, tmp_path):
    scheme = lp.load(EXAMPLES / name)
    other = through(scheme, tmp_path, *suffixes)
    assert_same(scheme, other)
    assert (other.name, other.parameters) == (scheme.name, pytest.approx(scheme.parameters))
    assert {e: other.label(e) for e in other.elements} == {
        e: scheme.label(e) for e in scheme.elements
    }
    assert [v.value for v in other.verdicts()] == pytest.approx(
        [v.value for v in scheme.verdicts()]
    )


@pytest.mark.parametrize("seed", range(60))
def test_random_schemes_with_cycles_and_negations(seed, write, tmp_path):
    sample = RandomScheme(seed)
    system = through(lp.load(write(sample.text())), tmp_path, "toml", "xml", "toml").compile("top")
    assert system.probability() == pytest.approx(float(sample.probability()), abs=1e-14)
    assert set(map(frozenset, system.cuts())) == sample.cuts()


def failures(scheme):
    systems = scheme.compile_all().values()
    return sorted(s.complement() if s.kind == "criterion" else s.probability() for s in systems)


@scram.needed
@pytest.mark.parametrize("source", [*SCHEMES, *range(40), 165, 388])
def test_scram_accepts_what_is_written_and_agrees(source, write, tmp_path):
    scheme = lp.load(EXAMPLES / source if source in SCHEMES else write(RandomScheme(source).text()))
    scheme.save(tmp_path / "out.xml")
    theirs = scram.probabilities(tmp_path / "out.xml", time=scheme.time or 1).values()
    assert sorted(theirs) == pytest.approx(failures(scheme), rel=1e-5, abs=1e-15)


def awkward():
    scheme = lp.Scheme('A "plant" & <its> pumps', time="2 months")
    scheme.parameter("life", "uniform(2 years, 4 years)")
    scheme.parameter("k", 2)
    laws = {
        "main pump": {"mttf": "life", "mttr": "8 h", "label": "a < b & c"},
        "main-pump": {"law": "weibull", "scale": "life / 2", "shape": 1.5},
        "1.2": {"law": "repairable", "rate": "2 / year", "mttr": 50, "initial_q": 0.1},
        "насос №1": {"law": "steady", "mttf": 900, "mttr": 50},
        "not-ok": {"law": "tested", "rate": 1e-4, "interval": 500},
        "x--y": {
            "law": "tested",
            "rate": 1e-4,
            "interval": 500,
            "mttr": 9,
            "coverage": 0.9,
            "test_duration": 2,
        },
        "aged": {"q": "min(0.5, 1e-4 * time())"},
        **{f"twin {n}": {"rate": 1e-4, "label": f"twin of {n}"} for n in range(3)},
        **{f"mode{n}": {"q": 0.1 * n} for n in (1, 2, 3)},
        **{f"way{n}": {"rate": 1e-4 * n} for n in (1, 2)},
    }
    parts = [scheme.element(name, **law) for name, law in laws.items()]
    scheme.common_cause("the twins", parts[7:10], mgl=[0.2, "0.1 * k"])
    scheme.exclusive("modes", parts[10:13])
    scheme.exclusive("ways", parts[13:])
    ok = scheme.criterion("ok", lp.atleast("k + 10", *parts), label="most work")
    scheme.hazard("lost", ~ok ^ parts[0] ^ parts[0] ^ ~parts[11])
    scheme.criterion("aged", parts[6])
    return scheme


def test_awkward_names_and_every_law(tmp_path):
    scheme = awkward()
    assert_same(scheme, through(scheme, tmp_path, "toml"))
    other = through(scheme, tmp_path, "xml")
    assert_same(scheme, other, cuts=False)
    assert (other.name, set(other.elements)) == (scheme.name, set(scheme.elements))
    assert [other.label(name) for name in ("main pump", "twin 1", "ok")] == [
        "a < b & c",
        "twin of 1",
        "most work",
    ]
    notes = " ".join(map(str, scheme.save(tmp_path / "out.xml")))
    assert "cuts change" in notes
    assert "present value" in notes


@scram.needed
def test_scram_accepts_those_too(tmp_path):
    (scheme := awkward()).save(tmp_path / "out.xml")
    theirs = scram.probabilities(tmp_path / "out.xml", time=scheme.time).values()
    assert sorted(theirs) == pytest.approx(failures(scheme), rel=1e-5)


def test_shared_and_deep_expressions_stay_small(tmp_path):
    scheme = lp.Scheme()
    a, b = scheme.element("a", p=0.9), scheme.element("b", p=0.8)
    shared = deep = a
    for _ in range(60):
        shared = (shared & b) | (shared & ~b)
    for _ in range(1500):
        deep = (deep | ~b) & b
    scheme.criterion("one", shared)
    scheme.criterion("two", deep)
    assert_same(scheme, through(scheme, tmp_path, "toml", "xml"))


def test_a_ring_and_a_plant_model(write, tmp_path):
    ring = lp.load(write(families.grid(4)))
    assert_same(ring, through(ring, tmp_path, "xml"))
    plant = lp.load(data("pwr/FRI-MCR.xml"))
    assert_same(plant, through(plant, tmp_path, "toml", "xml"), cuts=False)


def test_the_command(run, tmp_path, write):
    out = tmp_path / "b.xml"
    assert run("convert", EXAMPLES / "bridge.toml", "--only", "both", "-o", out).status == 0
    assert lp.load(out).outputs == ("both",)
    assert lp.load(write(run("convert", out, "--to", "toml").out)).outputs == ("both",)
    assert "will not replace" in run("convert", out, "-o", out).err
    assert ".toml or .xml" in run("convert", out, "-o", tmp_path / "b.txt").err


def test_a_law_that_open_psa_lacks_leaves_the_old_file(run, write):
    model = write(
        'kind="scheme"\n[elements]\na={law="lognormal",median=9,sigma=1}\n[criteria]\nok="a"'
    )
    outcome = run("convert", model, "-o", old := write("old", "old.xml"))
    assert (outcome.status, old.read_text()) == (2, "old")
    assert f"{model}:3: element a: Open-PSA has no law like lognormal" in outcome.err
