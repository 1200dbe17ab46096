"""The mean time to failure and the steady state in symbols."""

import itertools
import random

import logiprob as lp
import numpy as np
import pytest
from support.places import EXAMPLES

sympy = pytest.importorskip("sympy")
lam, mu, beta = sympy.symbols("lam mu beta")


def at(found, name=None, **values):
    numbers = {sympy.Symbol(n): sympy.Rational(x) for n, x in (found.symbols | values).items()}
    return float(found.to_sympy(name).xreplace(numbers))


def pair(**keys):
    scheme = lp.Scheme()
    scheme.parameter("lam", "2 / year")
    scheme.criterion("f", scheme.element("a", rate="lam") | scheme.element("b", **keys))
    return scheme


def test_equal_rates_are_merged():
    scheme = lp.Scheme()
    scheme.criterion("f", lp.atleast(2, *(scheme.element(f"x{n}", mttf=9) for n in range(40))))
    found = lp.mttf_formula(scheme.compile())
    assert found.to_sympy() == (sympy.harmonic(40) - 1) / sympy.Symbol("lambda")
    assert (
        lp.mttf_formula(pair(rate="lam").compile()).latex() == r"\text{mttf} = \frac{3}{2 \lambda}"
    )


def test_the_models_parameters():
    scheme = pair(mttf="1 / twice")
    scheme.parameter("twice", "2 * lam")
    assert lp.mttf_formula(scheme.compile(), "parameters").to_sympy() == 7 / (6 * lam)
    scheme = pair(rate="lam")
    scheme.parameter("beta", 0.1)
    scheme.common_cause("both", ["a", "b"], beta="beta", split="rate")
    found = lp.mttf_formula(scheme.compile(), "parameters").to_sympy()
    assert sympy.simplify(found - (2 / lam - 1 / (2 - beta) / lam)) == 0
    own = lp.mttf_formula(scheme.compile())
    assert at(own) == pytest.approx(own.values["mttf"], rel=1e-8)


def test_a_parameter_under_a_function_stays_a_number():
    scheme = pair(rate="lam * sqrt(k) * k")
    scheme.parameter("k", 4)
    found = lp.mttf_formula(scheme.compile(), "parameters")
    assert found.to_sympy() == (1 + sympy.Rational(1, 8) - sympy.Rational(1, 9)) / lam
    assert found.notes == ("It holds for k = 4.",)


@pytest.mark.parametrize("seed", range(8))
def test_random_schemes_at_other_values(seed):
    rng, scheme = random.Random(seed), lp.Scheme()
    for name in "uvw":
        scheme.parameter(name, 1)
    laws = [
        {"rate": "u / year"},
        {"mttf": "v * 1000 h"},
        {"rate": "(u + w**2) / 900"},
        {"rate": 1e-3},
    ]
    units = [scheme.element(f"x{n}", **rng.choice(laws)) for n in range(6)]
    logic = lp.any_of([lp.all_of(rng.sample(units, 2)) for _ in range(4)])
    scheme.hazard("f", ~logic) if seed % 2 else scheme.criterion("f", logic)
    values = {name: rng.uniform(0.5, 3) for name in "uvw"}
    found = lp.mttf_formula(scheme.compile(), "parameters")
    expected = scheme.with_parameters(values).compile().mttf()
    assert at(found, **values) == pytest.approx(expected, rel=1e-8)
    assert at(lp.mttf_formula(scheme.compile())) == pytest.approx(scheme.compile().mttf(), rel=1e-8)


def test_what_has_no_formula_is_refused():
    for keys in {"law": "weibull", "scale": 1, "shape": 2}, {"p": 0.5}:
        with pytest.raises(lp.UndefinedError, match="b is not exponential"):
            lp.mttf_formula(pair(**keys).compile())
    scheme = pair(rate=1)
    scheme.criterion("odd", "a ^ b")
    with pytest.raises(lp.UndefinedError, match="not monotone"):
        lp.mttf_formula(scheme.compile("odd"))
    for count in 9, 30:
        scheme = lp.Scheme()
        scheme.criterion(
            "f", lp.any_of([scheme.element(f"x{n}", rate=n + 1) for n in range(count)])
        )
        with pytest.raises(lp.UndefinedError, match="too long"):
            lp.mttf_formula(scheme.compile())


def test_names_are_never_evaluated():
    scheme = lp.Scheme()
    scheme.criterion("f", scheme.element("1/0; exit()", rate=1) & scheme.element("}$x", rate=2))
    found = lp.mttf_formula(scheme.compile())
    assert at(found) == pytest.approx(1 / 3)
    assert r"\}\$x" in found.latex()


def duplex(crews=1, c=0.9):
    model = lp.Automaton(up="down < 2")
    for name, value in {"lam": 1e-3, "mu": 0.5, "c": c, "crews": crews, "n": 2}.items():
        model.parameter(name, value)
    model.variable("down", 0)
    outcomes = [("c", "down = down + 1"), ("1 - c", "down = 2")]
    model.rule("failure", rate="(n - down) * lam", outcomes=outcomes)
    model.rule("repair", rate="min(crews, down) * mu", set="down = down - 1")
    return model


def test_a_steady_state_holds_only_for_the_values_that_shape_its_graph():
    found = lp.steady_formulas(duplex(c=1).compile())
    expected = 2 * lam**2 / (2 * lam**2 + 2 * lam * mu + mu**2)
    assert sympy.simplify(found.to_sympy("unavailability") - expected) == 0
    assert found.notes == ("It holds for c = 1, crews = 1, n = 2.",)
    found, values = lp.steady_formulas(duplex(2).compile()), {"lam": 0.2, "mu": 0.7, "c": 0.6}
    expected = duplex(2).with_parameters(values).compile().availability()
    assert at(found, "availability", **values) == pytest.approx(expected, rel=1e-12)


def chain(arcs):
    model = lp.MarkovChain(initial="s0", up=["s0"])
    for name in dict.fromkeys(name for *_, name in arcs):
        model.parameter(name, 1)
    for source, target, name in arcs:
        model.transition(f"s{source}", f"s{target}", f"1 / ({name})" if source == 1 else name)
    return model.compile()


@pytest.mark.parametrize("seed", range(6))
def test_random_chains_against_their_generators(seed):
    rng, count = random.Random(seed), 5
    pairs = [(n, n + 1) for n in range(count - 1)] + [(count - 1, seed % 2)]
    pairs += [rng.sample(range(1, count), 2) for _ in range(4)]
    arcs = [(*pair, rng.choice(["D", "P0", "E", "I"])) for pair in pairs]
    values, q = {name: rng.uniform(0.2, 5) for *_, name in arcs}, np.zeros((count, count))
    for source, target, name in arcs:
        q[source, target] += 1 / values[name] if source == 1 else values[name]
    q -= np.diag(q.sum(axis=1))
    expected = np.linalg.solve(np.vstack([q.T[1:], np.ones(count)]), np.eye(count)[-1])
    found = lp.steady_formulas(chain(arcs))
    results = [at(found, name, **values) for name in list(found.values)[:count]]
    assert results == pytest.approx(expected, abs=1e-12)


def test_steady_states_that_are_refused():
    with pytest.raises(lp.UndefinedError, match="too long"):
        lp.steady_formulas(
            chain([(a, b, f"r{a}{b}") for a, b in itertools.permutations(range(7), 2)])
        )
    with pytest.raises(lp.UndefinedError, match="at most 40 states"):
        lp.steady_formulas(chain([(n, n + 1, "a") for n in range(50)]))
    with pytest.raises(lp.UndefinedError, match="several closed classes"):
        lp.steady_formulas(chain([(0, 1, "a"), (0, 2, "b")]))


def test_a_stiff_chain_keeps_its_digits():
    found = lp.steady_formulas(lp.load(EXAMPLES / "exchange.toml").compile())
    assert {name: at(found, name) for name in found.values} == pytest.approx(found.values, rel=1e-9)


def test_the_command(run, tmp_path):
    bridge, stations = EXAMPLES / "bridge.toml", EXAMPLES / "workstations.toml"
    found = run("formula", stations, "--form", "steady", "--latex", "--json").results["system"]
    assert (found["formulas"]["P2"], found["latex"]["P2"]) == ("lam^2/D", r"\frac{\lambda^{2}}{D}")
    table = tmp_path / "mttf.csv"
    assert run("formula", bridge, "--form", "mttf", "--only", "both", "-o", table).status == 0
    assert "rate of x5" in table.read_text()
    for arguments in [
        (bridge, "--form", "steady"),
        (stations, "--form", "mttf"),
        (bridge, "--symbols", "rates"),
        (bridge, "--form", "mttf", "--top", 1),
        (bridge, "--form", "mttf", "--only", "both", "--max-terms", 3),
    ]:
        assert run("formula", *arguments).status == 2
