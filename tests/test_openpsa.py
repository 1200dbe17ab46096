"""Open-PSA fault trees. Meanings are those of the specification's table of connectives."""

import itertools
import math

import logiprob as lp
import pytest
from support.places import EXAMPLES

Q = {"a": 0.1, "b": 0.25, "c": 0.6}
A, B, C = (f'<basic-event name="{name}"/>' for name in Q)


def tree(formula=A, more="", prolog=""):
    events = (
        f'<define-basic-event name="{n}"><float value="{q}"/></define-basic-event>'
        for n, q in Q.items()
    )
    return (
        f'{prolog}<opsa-mef><define-fault-tree name="T">\n'
        f'<define-gate name="top">{formula}</define-gate>\n'
        f"{more}\n</define-fault-tree><model-data>{''.join(events)}</model-data></opsa-mef>"
    )


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        (f"<label>bare</label>{A}", lambda a, b, c: a),
        (f"<and>{A}<or>{B}<not>{C}</not></or></and>", lambda a, b, c: a and (b or not c)),
        (f"<or>{A}{A}{B}</or>", lambda a, b, c: a or b),
        (f"<xor>{A}{B}{C}</xor>", lambda a, b, c: (a != b) != c),
        (f"<iff>{A}{B}</iff>", lambda a, b, c: a == b),
        (f"<iff>{A}{B}{C}</iff>", lambda a, b, c: (a == b) == c),
        (f"<nand>{A}{B}{C}</nand>", lambda a, b, c: not (a and b and c)),
        (f"<nor>{A}{B}</nor>", lambda a, b, c: not (a or b)),
        (f"<imply>{A}{B}</imply>", lambda a, b, c: not a or b),
        (f'<atleast min="2">{A}{B}{C}</atleast>', lambda a, b, c: a + b + c >= 2),
        (
            f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>',
            lambda a, b, c: 1 <= a + b + c <= 2,
        ),
        (f'<cardinality min="0" max="3">{A}{B}{C}</cardinality>', lambda a, b, c: True),
        (
            '<and><event name="a"/><event name="b" type="basic-event"/></and>',
            lambda a, b, c: a and b,
        ),
        (f'<and>{A}<constant value="true"/><event name="on"/></and>', lambda a, b, c: a),
        (f'<or>{A}<house-event name="unset"/></or>', lambda a, b, c: a),
    ],
)
def test_connectives(formula, meaning, write):
    houses = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    system = lp.load(write(tree(formula, houses + '<define-house-event name="unset"/>'))).compile()
    states = [state for state in itertools.product([False, True], repeat=3) if meaning(*state)]
    expected = sum(
        math.prod(q if on else 1 - q for on, q in zip(state, Q.values(), strict=True))
        for state in states
    )
    assert system.probability() == pytest.approx(expected, rel=1e-14)


def test_the_example_and_a_gate_that_is_not_the_top():
    scheme = lp.load(EXAMPLES / "cooling.xml")
    two_pumps = 0.01 * 0.01 + 2 * 0.01 * 0.99 * 0.02
    assert scheme.compile().complement() == pytest.approx((1 - 1e-5) * (1 - 2e-4) * (1 - two_pumps))
    assert scheme.compile().cuts().by_order == {1: 2, 2: 3}
    assert set(scheme.compile("train-a").cuts()) == {("bus",), ("pump-a",)}
    assert scheme.label("tank") == "Tank leaks"


def test_several_tops_and_whole_number_probabilities(write, run):
    more = (
        '<define-gate name="other"><and><event name="sure"/><event name="b"/></and></define-gate>'
    )
    more += '<define-basic-event name="sure"><int value="1"/></define-basic-event>'
    results = run("analyze", write(tree(more=more)), "--json").results
    assert {name: result["probability"] for name, result in results.items()} == {
        "top": 0.1,
        "other": 0.25,
    }


def test_a_declared_encoding(write):
    text = tree(f"<label>Насос</label>{A}", prolog='<?xml version="1.0" encoding="windows-1251"?>')
    assert lp.load(write(text.encode("cp1251"))).label("top") == "Насос"


def test_descriptive_attributes_are_not_passed_over_in_silence(write, run):
    outcome = run(
        "analyze", write(tree(f'<attributes><attribute name="room" value="7"/></attributes>{A}'))
    )
    assert outcome.status == 0
    assert '"room"' in outcome.err


def event(expression):
    return f'<define-basic-event name="d">{expression}</define-basic-event>'


LAUGHS = '<!DOCTYPE x [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'
BAD = [
    (tree()[:70], 2, "truncated"),
    (tree("<label>&b;</label>" + A, prolog=LAUGHS), 1, "entity"),
    (tree(prolog='<!DOCTYPE x [<!ENTITY f SYSTEM "other.xml">]>'), 1, "entity"),
    (tree(prolog='<!DOCTYPE x SYSTEM "other.dtd">'), 1, "external DTD"),
    (tree(prolog='<?xml version="1.0" encoding="klingon"?>'), 1, "encoding"),
    (tree("<not>" * 100_000 + A + "</not>" * 100_000), 2, "nested more than 1000"),
    (tree(f"<and>{A}</or>"), 2, "closed by another tag"),
    ("<html/>", 1, "<opsa-mef>"),
    ("<opsa-mef/>", 1, "nothing to analyse"),
    (tree('<gate name="tpo"/>'), 2, 'Did you mean "top"'),
    (tree('<gate name="a"/>'), 2, "defined as a basic-event"),
    (tree("<gate/>"), 2, 'needs the attribute "name"'),
    (tree(""), 2, "no formula"),
    (tree(A + B), 2, "second definition"),
    (tree(f"<not>{A}{B}</not>"), 2, "takes 1 argument"),
    (tree("<or/>"), 2, "takes 1 argument or more"),
    (tree(f"<or>{A} b</or>"), 2, "stray text"),
    (tree(f'<atleast min="x">{A}</atleast>'), 2, "whole number"),
    (tree(f"<pand>{A}{B}</pand>"), 2, "<pand> is not supported"),
    (tree(f'<and flavour="x">{A}</and>'), 2, '"flavour"'),
    (
        tree('<gate name="g"/>', '<define-gate name="g"><gate name="top"/></define-gate>'),
        2,
        "top -> g -> top",
    ),
    (tree(more=f'<define-gate name="top">{B}</define-gate>'), 3, "defined twice"),
    (tree(more=event('<float value="1.5"/>')), 3, "between 0 and 1"),
    (tree(more=event('<float value="NaN"/>')), 3, "a finite number"),
    (tree(more=event('<float value="0,5"/>')), 3, "a decimal point"),
    (tree('<event name="d"/>', event("")), 3, "no probability"),
    (tree(more=event("<exponential/>")), 3, "does not take 0 arguments"),
    (tree(more='<define-CCF-group name="g"/>'), 3, 'needs the attribute "model"'),
    (tree(more='<define-substitution name="s"/>'), 3, "it needs <hypothesis>"),
    (tree(more=f'<define-gate name="g" role="secret">{A}</define-gate>'), 3, "private"),
    (tree(prolog='<!DOCTYPE x [<!ATTLIST atleast min CDATA "2">]>'), 1, "ATTLIST"),
    (tree('<gate name="a" name="b"/>'), 2, "given twice"),
    (tree("<label>a & b</label>" + A), 2, "&amp;"),
    (tree() + "\n<more/>", 5, "not valid XML"),
]


@pytest.mark.parametrize(("text", "line", "words"), BAD, ids=[case[2] for case in BAD])
def test_file_line_and_cause(text, line, words, write, run):
    path = write(text, "tree.xml")
    outcome = run("analyze", path)
    assert (outcome.status, outcome.out) == (2, "")
    assert any(
        each.startswith(f"{path}:{line}: ") and words in each for each in outcome.err.splitlines()
    )
