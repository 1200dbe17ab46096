"""Event trees, switches, and the sharing of work among sequences."""

import itertools
import math
import random

import logiprob as lp
import pytest
from logiprob.diagrams import sharing
from support import families, xml
from support.places import EXAMPLES, data
from support.random_schemes import RandomScheme, minimal
from support.xml import define, event, parameter, tag

A, B, C = map(event, "abc")
NUMBERS = xml.data(a=0.1, b=0.2, c=0.4)


def end(name):
    return tag("sequence", name=name)


def collect(formula):
    return tag("collect-formula", formula)


def times(expression):
    return tag("collect-expression", expression)


def fork(on, **paths):
    return tag(
        "fork", *(tag("path", body, state=s) for s, body in paths.items()), functional_event=on
    )


def split(on, formula, works, fails):
    return fork(on, works=collect(tag("not", formula)) + works, fails=collect(formula) + fails)


def tree(start, *parts, name="E", ends="XY"):
    events = (define("functional-event", f"F{n}") for n in range(4))
    sequences = (define("sequence", each) for each in ends)
    return define("event-tree", name, *events, *sequences, *parts, tag("initial-state", start))


def starts(name="I", event_tree="E"):
    return define("initiating-event", name, event_tree=event_tree)


@pytest.fixture
def solve(write):
    def probabilities(*parts, **options):
        scheme = lp.load(write(xml.model(*parts), "m.xml"), **options)
        return {name: system.probability() for name, system in scheme.compile_all().items()}

    return probabilities


def test_the_example(run):
    results = run("analyze", EXAMPLES / "fire.xml", "--time", 1000, "--json").results
    detected, pumps = 0.999 * math.exp(-0.002), 1 - 0.998 * (1 - 0.018**2)
    expected = {
        "put-out": detected * (1 - pumps),
        "evacuated": detected * pumps,
        "unnoticed": 1 - detected,
    }
    assert {n: r["probability"] / 0.01 for n, r in results.items()} == pytest.approx(
        expected, rel=1e-12
    )
    cuts = run("cuts", EXAMPLES / "fire.xml", "--json").results["evacuated"]["sets"]
    assert sorted(map(sorted, cuts)) == [["fire", "pump-a", "pump-b"], ["fire", "pumps[all]"]]


@pytest.mark.parametrize("seed", range(40))
def test_random_trees_against_all_states(seed, write, monkeypatch):
    monkeypatch.setattr(sharing, "WORTH_SHARING", 0 if seed % 2 else math.inf)
    rng = random.Random(seed)
    q = {
        f"e{n}": rng.choice([0, 1, *(rng.randint(1, 99) / 100 for _ in range(6))]) for n in range(6)
    }
    systems = [[rng.sample(list(q), rng.randint(1, 2)) for _ in range(2)] for _ in range(4)]

    def grow(depth):
        if depth == 4 or (depth and rng.random() < 0.2):
            return rng.choice("WXYZ")
        return depth, grow(depth + 1), grow(depth + 1)

    def text(node):
        if isinstance(node, str):
            return end(node)
        formula = tag("or", *(tag("and", *map(event, cut)) for cut in systems[node[0]]))
        return split(f"F{node[0]}", formula, text(node[1]), text(node[2]))

    def outcome(node, failed):
        while not isinstance(node, str):
            node = node[1 + any(failed >= set(cut) for cut in systems[node[0]])]
        return node

    def chance(name, q):
        reached = (state for state in states if outcome(shape, state) == name)
        return sum(math.prod(q[e] if e in state else 1 - q[e] for e in q) for state in reached)

    shape = grow(0)
    states = [frozenset(c) for k in range(7) for c in itertools.combinations(q, k)]
    scheme = lp.load(
        write(xml.model(starts(), tree(text(shape), ends="WXYZ"), xml.data(**q)), "m.xml")
    )
    for name, system in scheme.compile_all().items():
        assert system.probability() == pytest.approx(chance(name, q), abs=1e-15)
        cuts = minimal({state for state in states if outcome(shape, state) == name})
        assert set(map(frozenset, system.cuts())) == cuts
        for element, measures in system.importance().items():
            slope = chance(name, q | {element: 1}) - chance(name, q | {element: 0})
            assert measures.birnbaum == pytest.approx(slope, abs=1e-14)


def test_overlapping_routes_are_a_union_and_factors_of_one_fork_add(solve):
    either = fork("F1", one=collect(A) + end("X"), two=collect(B) + end("X"))
    assert solve(starts(), tree(either, ends="X"), NUMBERS) == {"X": pytest.approx(0.28)}
    weighed = fork(
        "F0",
        one=times(0.3) + either,
        two=times(0.5) + times(0.5) + end("X"),
        three=times(0.45) + end("Y"),
    )
    assert solve(starts(), tree(weighed), NUMBERS) == pytest.approx(
        {"X": 0.3 * 0.28 + 0.25, "Y": 0.45}
    )


def test_a_rule_multiplies_each_time_that_it_is_used(solve):
    use = tag("rule", name="half")
    start = use + fork("F0", one=use + end("X"), two=tag("block", use, use) + end("Y"))
    assert solve(starts(), define("rule", "half", times(0.5)), tree(start)) == {
        "X": 0.25,
        "Y": 0.125,
    }


def test_named_branches_links_and_several_initiating_events(solve, write):
    branch = define("branch", "later", split("F1", B, end("X"), end("on")))
    link = define("sequence", "on", tag("event-tree", name="E2"))
    first = tree(split("F0", A, tag("branch", name="later"), end("Y")), link, branch)
    second = tree(split("F0", C, end("U"), end("V")), name="E2", ends="UV")
    expected = {"X": 0.72, "Y": 0.1, "U": 0.18 * 0.6, "V": 0.18 * 0.4}
    assert solve(starts(), first, second, NUMBERS) == pytest.approx(expected)
    assert solve(first, second, NUMBERS) == pytest.approx(expected)
    other = define("initiating-event", "J", times(0.5), event_tree="E2")
    both = solve(starts(), other, first, second, NUMBERS)
    assert (both["X"], both["I.U"], both["J.U"]) == pytest.approx((0.72, 0.108, 0.6))
    model = lp.load(write(xml.model(starts(), other, first, second, NUMBERS), "both.xml"))
    assert model.compile("J.U").frequency_per_year() == pytest.approx(0.3)


def test_a_group_of_initiating_events_and_tests_of_them(solve):
    members = (tag("initiating-event", name=name) for name in "IJ")
    group = define("initiating-event-group", "G", *members, event_tree="E")
    start = tag("if", tag("test-initiating-event", name="I"), collect(A), collect(B)) + end("X")
    events = (define("initiating-event", name) for name in "IJ")
    assert solve(group, *events, tree(start, ends="X"), NUMBERS) == {"I.X": 0.1, "J.X": 0.2}


GATES = xml.fault_tree(tag("or", A, tag("and", event("h"), B)), define("house-event", "h"))
TOP = collect(event("top"))


def house(value, **more):
    return tag("set-house-event", tag("constant", value=value), name="h", **more)


@pytest.mark.parametrize(
    ("instructions", "expected"),
    [
        (house("true") + TOP, 0.28),
        (TOP + house("true"), 0.1),
        (TOP + house("true", direction="backward"), 0.28),
        (house("true", direction="backward") + TOP, 0.1),
        (house("true") + TOP + house("false") + collect(tag("not", event("top"))), 0.18),
        (tag("set-gate", tag("not", event("top")), name="top") + TOP, 0.9),
        (tag("set-basic-event", 0.7, name="a") + TOP, 0.7),
    ],
)
def test_settings(instructions, expected, solve):
    assert solve(starts(), tree(instructions + end("X"), ends="X"), GATES, NUMBERS) == {
        "X": pytest.approx(expected)
    }


def test_parameters_that_depend_on_the_route(solve):
    stressed = tag("test-functional-event", name="F0", state="fails")
    numbers = (
        define("parameter", "load", 1),
        define("parameter", "q", tag("ite", stressed, 0.5, 0.25)),
    )
    late = define("basic-event", "late", tag("mul", parameter("q"), parameter("load")))
    halve = tag("set-parameter", tag("div", parameter("load"), 2), name="load")
    start = split(
        "F0", A, halve + collect(event("late")) + end("X"), collect(event("late")) + end("Y")
    )
    assert solve(
        starts(), tree(start), tag("model-data", *numbers, late), NUMBERS
    ) == pytest.approx({"X": 0.9 * 0.125, "Y": 0.05})


def test_a_parameter_that_steers_the_walk_is_set_only_on_loading(solve, write):
    start = tag("if", parameter("mode"), collect(A), collect(B)) + end("X")
    parts = (
        starts(),
        tree(start, ends="X"),
        NUMBERS,
        tag("model-data", define("parameter", "mode", 1)),
    )
    assert (solve(*parts), solve(*parts, parameters={"mode": 0})) == ({"X": 0.1}, {"X": 0.2})
    with pytest.raises(lp.ModelError, match="only as the file is loaded"):
        lp.load(write(xml.model(*parts), "m.xml")).with_parameters({"mode": 0})


def test_a_sequence_may_have_the_name_of_an_event(solve):
    start = split("F0", B, end("a"), collect(A) + end("b"))
    assert solve(starts(), tree(start, ends="ab"), NUMBERS) == pytest.approx({"a": 0.8, "b": 0.02})


def doubling(count):
    def onward(n):
        return tag("branch", name=f"b{n + 1}") if n < count else end("X")

    branches = (
        define("functional-event", f"G{n}")
        + define("branch", f"b{n}", fork(f"G{n}", l=onward(n), r=onward(n)))
        for n in range(count + 1)
    )
    return tree(tag("branch", name="b0"), *branches)


BAD = [
    (tree(end("Z")), '"Z" is not defined'),
    (tree(collect(A)), "must end in"),
    (tree(fork("G", one=end("X"))), "not a functional event"),
    (tree(tag("branch", name="b"), define("branch", "b", tag("branch", name="b"))), "never ends"),
    (tree(end("Z"), define("sequence", "Z", tag("event-tree", name="E"))), "never ends"),
    (tree(tag("event-tree", name="E") + end("X")), "only a sequence may link"),
    (
        tree(tag("rule", name="r") + end("X")) + define("rule", "r", tag("rule", name="r")),
        "uses itself",
    ),
    (tree(fork("F0", one=times(2) + end("X"))), "between 0 and 1"),
    (tree(fork("F0", one=times(0.7) + end("X"), two=times(0.7) + end("X"))), "sum to 1.4"),
    (
        tree(collect(A) + tag("set-basic-event", 0.5, name="a") + collect(A) + end("X")),
        "two probabilities",
    ),
    (tree(fork("F0", one=fork("F0", two=end("X")))), "F0 for the second time"),
    (tree(end("X")) + tree(end("X"), name="E2"), 'sequence "X" is defined twice'),
    (tree(end("X"), ends="XX"), '"X" is defined twice in E'),
    (tree(end("X")) + tree(end("Z"), ends="Z"), 'event-tree "E" is defined twice'),
    (tree(end("X")) + define("fault-tree", "T") * 2, '"T" is defined twice'),
    (tree(end("X")) + define("fault-tree", "T", define("component", "c") * 2), '"T.c" is defined'),
    (tree(collect(tag("cardinality", A, B, min=2, max=1)) + end("X")), "above its max"),
    (
        tree(end("X"), *(define("branch", a, tag("branch", name=b)) for a, b in ("bc", "cb"))),
        "never ends: ",
    ),
    (tree(end("X")) + tag("define-initiating-event", event_tree="E"), 'needs the attribute "name"'),
    (tree(tag("jump") + end("X")), "<jump> is not supported"),
    (tree(end("X"), name="other"), 'event-tree "E" is not defined'),
    (doubling(40), "steps to walk"),
]


@pytest.mark.parametrize(("text", "words"), BAD, ids=[words for _, words in BAD])
def test_faults(text, words, write, monkeypatch):
    monkeypatch.setattr("logiprob.formats.openpsa.event_trees.MAX_STEPS", 10_000)
    errors = lp.check(write(xml.model(starts(), text, NUMBERS), "m.xml")).errors
    assert any(words in error.message and error.line for error in errors), errors


@pytest.mark.parametrize("seed", range(25))
def test_a_switch_can_be_changed_and_has_its_importance(seed, write):
    sample = RandomScheme(seed)
    switches = {name: sample.rng.choice([0, 1]) for name in sample.elements[::2]}
    text = sample.text(lambda n: f'p = "p_{n}"' if n in switches else f"p = {float(sample.p[n])}")
    text += "\n[parameters]\n" + "\n".join(f"p_{n} = {p}" for n, p in switches.items())
    system, p = lp.load(write(text)).compile(), sample.p | switches
    assert system.probability() == pytest.approx(float(sample.probability(p)), abs=1e-15)
    assert set(map(frozenset, system.cuts())) == sample.cuts()
    assert all(switches.keys().isdisjoint(cut) for cut in system.cuts(switches=True))
    for name, value in itertools.product(switches, (0, 0.5, 1)):
        changed = system.with_parameters({f"p_{name}": value}).probability()
        assert changed == pytest.approx(float(sample.probability(p | {name: value})), abs=1e-15)
        slope = sample.probability(p | {name: 1}) - sample.probability(p | {name: 0})
        sign = 1 if sample.kind == "criterion" else -1
        assert system.importance()[name].birnbaum == pytest.approx(sign * float(slope), abs=1e-15)


def test_costly_sequences_share_their_work(write):
    scheme = lp.load(write(families.event_tree_over(data("aralia/edf9204.xml"), 4), "m.xml"))
    together, alone = scheme.compile_all(), {name: scheme.compile(name) for name in scheme.outputs}
    for name in scheme.outputs:
        assert together[name].probability() == pytest.approx(alone[name].probability(), rel=1e-12)
        assert together[name].cuts().by_order == alone[name].cuts().by_order
    assert sum(system.probability() for system in together.values()) == pytest.approx(1, rel=1e-12)
    # Those of one build all give its steps.
    shared = sum({system.stats.steps for system in together.values()})
    assert 2 * shared < sum(system.stats.steps for system in alone.values())


def sets(kind, name, body, **more):
    return tag(f"set-{kind}", body, name=name, **more)


SETTABLE = define(
    "fault-tree",
    "T",
    define("house-event", "h"),
    define("gate", "g", tag("or", tag("and", event("h"), B), A)),
    define("gate", "k", C),
    define("gate", "above", event("k")),
)
SWITCHED_ON = sets("house-event", "h", tag("constant", value="true"))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([sets("gate", "k", event("g")), SWITCHED_ON, collect(event("k"))], 0.28),
        ([sets("gate", "k", event("g")), SWITCHED_ON, collect(event("above"))], 0.28),
        ([sets("gate", "k", event("g")), collect(event("above")), SWITCHED_ON], 0.1),
        ([sets("gate", "k", event("g")), sets("gate", "g", B), collect(event("k"))], 0.2),
        ([sets("gate", "k", tag("and", event("k"), A)), collect(event("above"))], 0.04),
        (
            [sets("gate", "k", tag("and", event("k"), each)) for each in (event("g"), B)]
            + [SWITCHED_ON, collect(event("above"))],
            0.08,
        ),
        ([collect(event("k")), sets("gate", "k", A, direction="backward")], 0.1),
        (
            [
                sets("basic-event", "c", parameter("x")),
                sets("parameter", "x", 0.7),
                collect(event("above")),
            ],
            0.7,
        ),
    ],
)
def test_a_new_gate_or_event_feels_later_settings(solve, steps, expected):
    parts = starts(), tree("".join(steps) + end("X"), ends="X"), SETTABLE, NUMBERS
    assert solve(*parts, define("parameter", "x", 0.5)) == {"X": pytest.approx(expected)}


def test_a_linked_tree_does_not_see_the_states_of_the_first(write):
    halved = tag("if", tag("test-functional-event", name="F0", state="one"), times(0.5))
    link = define("sequence", "on", tag("event-tree", name="E2"))
    first = tree(fork("F0", one=times(0.4) + end("on")), link, ends="")
    second = tree(halved + fork("F0", one=halved + end("X")), name="E2", ends="X")
    scheme = lp.load(write(xml.model(starts(), first, second), "m.xml"))
    assert scheme.compile().probability() == pytest.approx(0.2)


def test_factors_need_not_sum_to_one_where_formulas_part_their_paths(solve):
    apart = fork(
        "F0",
        low=collect(tag("nor", A, B)) + times(0.9) + end("X"),
        one=collect(A) + times(0.5) + end("X"),
        two=collect(A) + times(0.3) + end("X"),
        high=times(0.8) + fork("F1", last=collect(tag("and", B, tag("not", A))) + end("X")),
    )
    expected = 0.72 * 0.9 + 0.1 * 0.8 + 0.18 * 0.8
    assert solve(starts(), tree(apart, ends="X"), NUMBERS) == {"X": pytest.approx(expected)}


def test_a_condition_on_the_mission_time_is_judged_at_each_time(write):
    late = tag("if", tag("gt", xml.NOW, 24), tag("block", collect(A), times(0.5)), collect(B))
    forks = fork("F0", one=times(0.3) + late + end("X"), two=times(0.7) + end("Y"))
    scheme = lp.load(write(xml.model(starts(), tree(forks), NUMBERS), "m.xml"), time=10)
    assert scheme.compile("X").probability() == pytest.approx(0.06)
    assert scheme.compile("X").probability([24, 25]) == pytest.approx([0.06, 0.015])
    assert scheme.compile("Y").probability([24, 25]) == pytest.approx([0.7, 0.7])


def test_a_sequence_of_success_gets_no_warning(write):
    path = write(xml.model(starts(), tree(split("F0", A, end("X"), end("Y"))), NUMBERS), "m.xml")
    assert lp.load(path).warnings == ()
