"""Rules, the graphs that they generate, and the ways in which those are shown."""

import itertools
import math
import random

import logiprob as lp
import pytest
import sympy
from scipy import stats
from support.places import EXAMPLES


def counter(**rule):
    model = lp.Automaton()
    model.parameter("k", 3)
    model.variable("x", 7)
    model.variable("y", -2)
    model.variable("done", 0)
    model.rule(**{"when": "done == 0", "rate": 1, "set": "done = 1", **rule})
    return model


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x + y * k - 1", 0),
        ("-y ** 2 + 2 ^ k ^ 0", -2),
        ("x - y - k", 6),
        ("mod(y, k) + floor(x / 2) + ceil(x / 2) + abs(y) + min(x, y) + max(x, y)", 15),
        ("if(x > 9, 1 / (x - 7), sqrt(x + 2))", 3),
        ("(x=7) AND (-3<y<=k) and NOT (x<>7)", 1),
        ("0 < x < k", 0),
        ("x == 7 or 1 / (x - 7) > 0", 1),
        ("!x >= 8 && true | false", 1),
        ("(x > 0) + (y > 0)", 1),
        ("x * 2 days", 336),
        ("x * 48 / day", 14),
        ("(x + 1) days", 192),
    ],
)
def test_the_language(text, value):
    assert (
        counter(set=f"done := 1; x := {text}").compile().state_names()[1]
        == f"x={value}, y=-2, done=1"
    )


def test_assignments_read_the_old_state():
    assert counter(set="x = y; y = x; done = 1").compile().state_names()[1] == "x=-2, y=7, done=1"


def test_wide_states_and_values():
    model = lp.Automaton()
    for i in range(12):
        model.variable(f"v{i}", (-1) ** i)
    model.rule(when="v0 < 10**14", rate=1, set="; ".join(f"v{i} = v{i} * 10" for i in range(12)))
    names = model.compile().state_names()
    assert names == [
        ", ".join(f"v{i}={(-1) ** i * 10**power}" for i in range(12)) for power in range(15)
    ]


def test_the_duplex_has_its_known_size():
    duplex = lp.load(EXAMPLES / "duplex.toml")
    assert (duplex.compile().states, duplex.compile().transitions) == (63, 143)
    assert duplex.with_parameters({"stock": 2}).compile().states == 9


def test_an_erlang_life_runs_on_from_one_situation_into_another():
    model = lp.Automaton(critical="worn == 1")
    model.variable("worn", 0)
    model.variable("mode", 0)
    model.rule(rate=3, set="mode = 1 - mode")
    for mode in 0, 1:
        model.rule("wears out", when=f"mode == {mode}", rate="1 / 10 h", erlang=4, set="worn = 1")
    assert model.compile().unreliability(3) == pytest.approx(
        stats.gamma(4, scale=2.5).cdf(3), rel=1e-12
    )


def test_an_interrupted_erlang_delay_starts_again():
    model = lp.Automaton(critical="done == 1")
    model.variable("done", 0)
    model.variable("on", 1)
    model.rule(when="on == 1", rate=0.5, set="on = 0")
    model.rule(when="on == 0", rate=2, set="on = 1")
    model.rule(when="on == 1", rate=1, erlang=3, set="done = 1")
    through = (3 / 3.5) ** 3
    assert model.compile().mttf() == pytest.approx(
        (1 - through) / through * (1 / 0.5 + 1 / 2), rel=1e-12
    )


def test_an_initial_distribution():
    model = lp.Automaton(critical="left == 0")
    model.variable("left", 2)
    model.initial([(0.5, ""), (0.3, "left = 1"), (0.2, "left = 0")])
    model.rule(rate=1, set="left = left - 1")
    assert (model.compile().reliability(0), model.compile().mttf()) == pytest.approx((0.8, 1.3))


def automaton(rule='rate = 1\nset = "x = 1"', top="", when='when = "x == 0"'):
    return f'kind = "automaton"\n{top}\n[state]\nx = 0\n[[rules]]\nevent = "go"\n{when}\n{rule}\n'


def chain(top='initial = "a"', transition='{ from = "a", to = "b", rate = 1 }'):
    return f'kind = "markov"\n{top}\ntransitions = [\n{transition},\n]\n'


BAD = [
    (
        automaton('rate = 1\noutcomes = [{ p = 0.5, set = "x = 1" }, { p = 0.4 }]'),
        5,
        "rule 1 (go), in the state x=0: the probabilities of the outcomes sum to 0.9",
    ),
    (
        automaton('rate = 1\noutcomes = [{ p = 1.5, set = "x = 1" }, { p = -0.5 }]'),
        5,
        "probability 1.5",
    ),
    (automaton('rate = "1 - x"\nset = "x = x + 2"', when=""), 5, "x=2: the rate is negative"),
    (automaton('rate = "1 / x"\nset = "x = 1"'), 5, "x=0: a formula divides by zero"),
    (automaton(when='when = "1 / x > 0"'), 5, "divides by zero"),
    (automaton('rate = 1\nset = "x = 0.5"'), 5, "not whole"),
    (automaton('rate = 1\nset = "xx = 1"'), 5, 'Did you mean "x"'),
    (automaton('rate = 1\nset = "x = 1; x = 2"'), 5, "assigned twice"),
    (automaton('rate = 1\nset = "x == 1"'), 5, "not an assignment"),
    (automaton('rate = "lam"\nset = ""'), 5, "not a variable or a parameter"),
    (automaton('rate = "2 h"\nset = ""'), 5, "is a time"),
    (automaton('rate = "x + 9**9**9**9"\nset = ""'), 5, "out of range"),
    (automaton('rate = 1\nerlang = 1.5\nset = ""'), 5, "whole number"),
    (automaton("rate = 1"), 5, "either set or outcomes"),
    (automaton('set = ""'), 5, "needs rate"),
    (automaton(when='wen = "x == 0"'), 7, 'Did you mean "when"'),
    (automaton(when='when = "x"'), 5, "where a condition"),
    (automaton(when='when = "x == "'), 5, "missing at its end"),
    (automaton(when=f'when = "{"(" * 9000}x"'), 5, "nested more than"),
    (automaton(top='critical = "1 / (1 - x) < 0"'), 2, "critical, in the state x=1"),
    (automaton(top='rewards.r = "ln(x)"'), 2, "reward r, in the state x=0"),
    (automaton(top="parameters.x = 1"), 4, "same name"),
    ('kind = "automaton"', 1, "needs a state and rules"),
    (chain('initial = "aa"'), 2, 'Did you mean "a"'),
    (chain("initial = { a = 0.5, b = 0.4 }"), 2, "sum to 0.9"),
    (chain(""), 1, "needs initial"),
    (chain(transition='{ from = "a", to = "b", rate = -1 }'), 4, "0 or more"),
    (chain(transition='{ from = "a", rate = 1 }'), 4, "needs to"),
    (
        'kind = "scheme"\ncriteria.top = "a"\nelements.a.model = "model.toml"',
        3,
        "not a state model",
    ),
    ('kind = "scheme"\ncriteria.top = "a"\nelements.a.model = "absent.toml"', 3, "cannot be read"),
]


@pytest.mark.parametrize("command", ["analyze", "check"])
@pytest.mark.parametrize(("text", "line", "words"), BAD, ids=[case[2] for case in BAD])
def test_file_line_and_cause(command, text, line, words, write, run):
    path = write(text)
    assert any(words in cause for cause in run(command, path).causes(path, line))


@pytest.mark.parametrize("update", ["x + 1", "2 * x - 1"])
def test_a_variable_that_grows_without_end(update, write, run):
    outcome = run(
        "analyze",
        write(automaton(f'rate = 1\nset = "x = {update}"', when="")),
        "--max-states",
        5000,
    )
    assert outcome.status == 3
    assert "rule 1 (go), in the state x=" in outcome.err
    assert "x may grow without end" in outcome.err


def test_warnings(write, run):
    outcome = run("analyze", write(automaton() + '[[rules]]\nwhen = "x == 5"\nrate = 1\nset = ""'))
    assert outcome.status == 0
    assert "rule 2 never fires" in outcome.err
    assert "x=1 has no way out" in outcome.err
    assert not run("analyze", write(automaton(top='up = "x == 0"'))).err


@pytest.mark.parametrize("command", ["cuts", "formula", "bench"])
def test_commands_for_schemes_say_so(command, run):
    outcome = run(command, EXAMPLES / "duplex.toml")
    assert outcome.status == 2
    assert "state model" in outcome.err


@pytest.mark.parametrize("name", ["duplex.toml", "exchange.toml", "workstations.toml"])
def test_the_equations_are_those_of_the_matrix(name):
    model = lp.load(EXAMPLES / name, parameters={"stock": 2} if name == "duplex.toml" else {})
    system = model.compile()
    symbols, generator = sympy.symbols(f"P:{system.states}"), system.to_scipy().toarray()
    for state, line in enumerate(system.equations().splitlines()):
        side = sympy.sympify(line.split("#")[0].split("=")[1], locals=model.parameters)
        assert [float(side.diff(symbol)) for symbol in symbols] == pytest.approx(
            generator[:, state]
        )


def test_names_stay_text(write, run):
    path = write(
        chain(transition=r"""{ from = "a", to = 'b"]; \N &amp;', rate = 1, event = "=1+1" }""")
    )
    assert r'1 [label="b\"]; \\N &amp;amp;"];' in run("graph", path, "--form", "dot").out
    assert "a,'=1+1,1," in run("graph", path, "--form", "csv").out


def every_operation():
    model = lp.Automaton(critical="x == -4 and на == 1", up="x < 3")
    model.variable("x", 0)
    model.variable("на", 0)
    model.rule(
        when="x < 5",
        rate="exp(x / 4) + ln(x + 9) + 2 ** x",
        set="x = x + 1",
        rewards={"r": "abs(x)"},
    )
    model.rule(
        when="not x <= -3",
        rate="max(x, 1) / 2",
        erlang=2,
        outcomes=[
            ("mod(x, 3) / 2", "x = x - 2"),
            ("1 - mod(x, 3) / 2", "x = floor((2 * x - 1) / 2)"),
        ],
    )
    model.rule(rate="if(x > 0, 0, 0.5)", set="на = x != 0 and на == 0")
    model.reward("r", "min(x, 2) + 5")
    return model


@pytest.mark.parametrize(
    "name", ["duplex.toml", "exchange.toml", "tandem.toml", "workstations.toml", None]
)
def test_storm_reads_the_prism_export(name, write):
    stormpy = pytest.importorskip("stormpy")
    system = (lp.load(EXAMPLES / name) if name else every_operation()).compile()
    program = stormpy.parse_prism_program(
        str(write(system.to_prism(), "model.sm")), prism_compatibility=True
    )
    queries = {'P=? [F<=2 !"up"]': system.indices(2).unreliability or 0}
    queries |= {
        f'R{{"{reward}"}}=? [C<=2]': system.accumulated(reward, 2)
        for reward in system.indices().rewards
    }
    properties = stormpy.parse_properties(";".join(queries), program)
    model = stormpy.build_model(program)
    for query, expected in zip(properties, queries.values(), strict=True):
        found = stormpy.model_checking(model, query)[model.initial_states[0]]
        assert math.isclose(found, expected, rel_tol=1e-4, abs_tol=1e-9)
    assert model.nr_states >= system.states
    assert model.nr_states == system.states or "critical" in system.state_names()


@pytest.mark.parametrize("seed", range(10))
def test_a_rule_fires_in_just_the_states_where_its_condition_holds(seed):
    rng = random.Random(seed)

    def comparison():
        sides = [rng.choice(["x", "y", "x", "y", "x + y"]), str(rng.randint(-6, 6) / 2)]
        return f" {rng.choice(['<', '<=', '==', '!=', '>=', '>'])} ".join(rng.sample(sides, 2))

    def condition():
        parts = [comparison() for _ in range(rng.randint(1, 3))]
        return rng.choice([" and ", " and ", " or "]).join(parts)

    model, conditions = lp.Automaton(), [f"({condition()}) and {comparison()}" for _ in range(70)]
    for name in "xy":
        model.variable(name, -4)
        model.rule(when=f"{name} < 4", rate=1, set=f"{name} = {name} + 1")
    for number, when in enumerate(conditions):
        model.rule(when=when, rate=number + 2, set="x = 9; y = 9")
    system = model.compile()
    names, generator = system.state_names(), system.to_scipy().toarray()
    for x, y in itertools.product(range(-4, 5), repeat=2):
        rates = [n + 2 for n, when in enumerate(conditions) if eval(when, {"x": x, "y": y})]
        assert generator[names.index(f"x={x}, y={y}"), names.index("x=9, y=9")] == sum(rates)


def test_a_fault_in_a_condition_is_found_before_a_comparison_that_fails():
    model = lp.Automaton()
    model.variable("x", 0)
    model.rule(when="1 / x > 0 and x > 0", rate=1, set="x = 0")
    with pytest.raises(lp.ModelError, match="divides by zero"):
        model.compile()
