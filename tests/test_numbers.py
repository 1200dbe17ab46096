"""Arrays of times, matrices of probabilities, importance and requirements."""

import math

import logiprob as lp
import numpy as np
import pytest
from support import families
from support.places import EXAMPLES


def both(p1, p2, p3, p4, p5):
    return p3 * p4 * (p1 * p2 + p1 * p5 + p2 * p5 - 2 * p1 * p2 * p5)


@pytest.fixture
def bridge():
    return lp.load(EXAMPLES / "bridge.toml").compile("both")


@pytest.mark.parametrize("shape", [(0,), (1,), (37,), (3, 5)])
def test_times(shape, bridge):
    times = np.random.default_rng(1).uniform(0, 5e4, shape)
    expected = both(*(np.exp(-times / (8760 * years)) for years in (10, 8, 5, 4, 20)))
    np.testing.assert_allclose(bridge.probability(times), expected, rtol=1e-13, strict=True)
    np.testing.assert_allclose(bridge.complement(times), 1 - expected, rtol=1e-11)


def test_times_as_text_and_as_numpy_scalars(bridge):
    assert bridge.probability(["1 year", "0"]).tolist() == [bridge.probability(np.int64(8760)), 1]
    assert bridge.availability([0, 1e9]).tolist() == [1, pytest.approx(bridge.availability())]


@pytest.mark.parametrize(
    "times", [[-1], [math.nan], [math.inf], [True], [1j], [[1], [1, 2]], [None]]
)
def test_bad_times(times, bridge):
    with pytest.raises(lp.ModelError):
        bridge.probability(times)


def test_matrices_of_any_layout(bridge):
    p = np.random.default_rng(2).random((100, 5))
    for matrix in (
        p,
        np.asfortranarray(p),
        p[::3],
        p.astype(np.float32),
        p[0],
        p.reshape(4, 25, 5),
        p.tolist(),
    ):
        expected = both(*np.moveaxis(np.asarray(matrix, float), -1, 0))
        np.testing.assert_allclose(bridge.evaluate(matrix), expected, rtol=1e-13)


def test_named_columns_and_rare_failures():
    system = lp.load(EXAMPLES / "rare.toml").compile()
    found = system.evaluate(q=[[1e-20, 1e-30], [0.5, 0]], elements=["c", "a"], complement=True)
    assert found.tolist() == pytest.approx([2e-59, 0], rel=1e-15, abs=0)


def test_threads_do_not_change_the_result(write):
    system = lp.load(write(families.grid(5))).compile()
    p = np.random.default_rng(3).random((20_001, 40))
    assert np.array_equal(system.evaluate(p, threads=1), system.evaluate(p, threads=3))


@pytest.mark.parametrize("bad", [1.5, -1e-300, math.nan, math.inf])
def test_a_bad_probability_is_named(bad, bridge):
    p = np.full((40, 5), 0.5)
    p[33, 2] = bad
    with pytest.raises(lp.ModelError, match="row 33 gives x3"):
        bridge.evaluate(p)


@pytest.mark.parametrize(
    "arguments", [{"p": [[0.5] * 4]}, {"p": [[0.5]], "elements": ["x9"]}, {"p": "a"}, {}]
)
def test_bad_matrices(arguments, bridge):
    with pytest.raises(lp.ModelError):
        bridge.evaluate(**arguments)


def test_importance_beside_a_far_larger_risk():
    """The tiny part must not drown in the large one that shares its elements."""
    scheme = lp.Scheme()
    q = {"a": 0.1, "b": 0.2, "c": 1e-9, "d": 2e-9, "e": 3e-9, "f": 5e-9}
    for name, value in q.items():
        scheme.element(name, q=value)
    scheme.hazard("top", "!a & !b | !a & !c & !d & !e | !b & !d & !e & !f | !c & !f & !e & !d")
    found = scheme.compile().importance()["c"]
    expected = 2e-9 * 3e-9 * (0.1 * 0.8 + 0.9 * 0.8 * 5e-9)
    assert found.birnbaum == pytest.approx(expected, rel=1e-9, abs=0)
    assert found.positive_contribution == pytest.approx(expected * 1e-9, rel=1e-9, abs=0)


def test_importance_of_availability(run):
    results = run(
        "analyze", EXAMPLES / "bridge.toml", "--importance-of", "availability", "--json"
    ).results
    k1, k2, _, k4, k5 = (
        1 / (1 + h / (8760 * y)) for y, h in [(10, 8), (8, 8), (5, 4), (4, 4), (20, 2)]
    )
    assert results["both"]["importance"]["x3"]["birnbaum"] == pytest.approx(
        both(k1, k2, 1, k4, k5), rel=1e-13
    )


def test_the_controller_meets_its_requirements(run):
    outcome = run("analyze", EXAMPLES / "controller.toml", "--json")
    assert outcome.status == 0
    assert [each["met"] for each in outcome.json["requirements"]] == [True] * 6
    longer = run("analyze", EXAMPLES / "controller.toml", "--time", "2 years")
    assert longer.status == 1
    assert longer.out.count("NOT MET") == 2


@pytest.mark.parametrize(
    ("requirement", "met", "margin"),
    [
        ("pair.probability >= 0.81", True, 0),
        ("pair.probability > 0.81", False, 0),
        ("pair.complement ≤ 20 %", True, 0.01),
        ("pair.probability < 0.5", False, -0.31),
        ("rare.probability >= 1 - 1e-20", False, -9e-20),
        ("rare.probability >= 1 - 1e-18", True, 9e-19),
        ("pair.mttf >= 1 year", False, None),
    ],
)
def test_margins(requirement, met, margin):
    scheme = lp.Scheme()
    scheme.criterion("pair", scheme.element("a", p=0.9) & scheme.element("b", p=0.9))
    scheme.criterion("rare", scheme.element("c", q=1e-19))
    scheme.require(requirement)
    (verdict,) = scheme.verdicts()
    assert verdict.met == met
    assert verdict.margin == (margin and pytest.approx(margin, rel=1e-12, abs=0))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('"top.probability = 0.9"', "must have the form"),
        ('"top.probabilty >= 0.9"', 'Did you mean "probability"'),
        ('"tpo.probability >= 0.9"', 'Did you mean "top"'),
        ('"top.probability >= 97"', "can never be 97"),
        ('"top.mttf >= 1 / h"', "is a rate"),
        ("5", "expected text"),
    ],
)
def test_bad_requirements(text, words, write):
    model = f'kind = "scheme"\ncriteria.top = "a"\nelements.a.p = 1\n[requirements]\nfirst = {text}'
    (error,) = lp.check(write(model)).errors
    assert error.line == 5
    assert words in error.message


def test_importance_leaves_out_an_unread_element_whose_probability_is_unknown():
    s = lp.Scheme()
    read = s.element("read", q=0.1)
    s.element("constant", q=0.2)
    s.element("timed", mttf="100 h")
    s.element("repaired", mttf="90 h", mttr="10 h")
    s.criterion("y", read)
    system = s.compile()
    assert list(system.importance()) == ["read", "constant"]
    assert system.importance()["constant"].diagnostic == pytest.approx(0.2)
    assert system.importance(time=100)["timed"].diagnostic == pytest.approx(1 - math.exp(-1))
    steady = system.importance(of="availability")
    assert "timed" not in steady
    assert steady["repaired"].diagnostic == pytest.approx(0.1)
