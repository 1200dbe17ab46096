"""Bad scheme files get status 2, with file, line and cause."""

import logiprob as lp
import pytest
from support.places import EXAMPLES


def model(top="", element="{ p = 0.9 }", equation='"a & b"', extra=""):
    lines = ['kind = "scheme"', top, "[elements]", f"a = {element}", "b = { q = 0.1 }"]
    return "\n".join(
        [*lines, "[equations]", f"y = {equation}", extra, "[criteria]", 'top = "y"', ""]
    )


ELEMENTS = {
    "{ p = 1.5 }": "between 0 and 1",
    "{ q = -0.1 }": "between 0 and 1",
    "{ p = nan }": "not a finite number",
    '{ p = "nan" }': "not a finite number",
    "{ mttf = inf }": "not a finite number",
    "{ p = 1e999999999999999999999 }": "finite",
    "{ q = 1e-400 }": "out of range",
    "{ p = true }": "expected a number",
    "{ p = 2020-01-01 }": "expected a number",
    "{ mttf = 0 }": "above 0",
    "{ rate = -1 }": "0 or more",
    "{ p = 0.9, q = 0.1 }": "only one of p and q",
    "{ p = 0.9, mttr = 1 }": "mttr needs",
    "{ mtf = 5 }": 'Did you mean "mttf"',
    "{ mttf = 5 }": "no mission time",
    "{}": "no probability",
    "0.9": "expected a table",
    '{ mttf = "5 yeras" }': 'Did you mean "years"',
    '{ mttf = "1,500 h" }': "could be 1500 or 1.500",
    '{ mttf = "1/2 year" }': "is a rate, where a time is needed",
    '{ rate = "5 years" }': "is a time, where a rate is needed",
    '{ p = "0.5 h" }': "is a time",
    '{ mttf = "1 h + 1 / h" }': "cannot add",
    '{ p = "9**9**9**9" }': "out of range",
    '{ p = "1 / 0" }': "divides by zero",
    '{ p = "0 / 0" }': "divides by zero",
    '{ p = "ln(0)" }': "has no value",
    '{ p = "(-1)**0.5" }': "has no value",
    "{ p = 0x }": "expected a number",
    '{ p = "lam" }': '"lam" is not a parameter',
    """{ p = "__import__('os')" }""": "not among the functions",
    f'{{ p = "{"(" * 5000}1{")" * 5000}" }}': "nested more than 1000",
    f'{{ p = "{"1+" * 50_000}1" }}': "longer than",
    "[" * 5000: "not valid TOML",
    "{ p = 0.9, p = 0.8 }": '"p" is defined twice',
    "{ p = }": "not valid TOML",
}
EQUATIONS = {
    '"a & bb"': 'uses "bb", which is not defined. Did you mean "b"?',
    '"a &"': "missing at its end",
    '"a && b"': "character 4",
    '"a b"': "expected &",
    '"a + b"': "expected &",
    '"(a | b"': "never closed",
    '"a | b)"': "closes nothing",
    '"a, b"': "outside atleast",
    '""': "empty",
    "5": "expected text",
    '"atleast(a, b)"': '"a" is not a parameter',
    '"atleast(1.5, a, b)"': "whole number",
    '"atleast(-1, a, b)"': "whole number",
    '"atleast(2)"': "atleast is written",
    '"a & !y"': "y -> y has no least solution",
    '"a ^ y"': "no least solution",
    f'"{"(" * 100_000}a{")" * 100_000}"': "nested more than 1000",
}
FILES = [
    *((model(element=text), 4, words) for text, words in ELEMENTS.items()),
    *((model(equation=text), 7, words) for text, words in EQUATIONS.items()),
    (model(top="tme = 5"), 2, 'Did you mean "time"'),
    (model(top="time = -5"), 2, "0 or more"),
    (model(top="name = 5"), 2, "expected text"),
    (model(top='parameters = { u = "v", v = "u" }'), 2, "depends on itself"),
    (model(top="parameters = { h = 1 }", element='{ q = "0.1 / h" }'), 4, "unit or the parameter"),
    (model(top="hazards = 5"), 2, "expected a table"),
    (model(extra='y = "a"'), 8, '"y" is defined twice'),
    (model(extra='a = "b"'), 8, "defined twice, also on line 4"),
    (model(extra='top = "b"'), 10, "defined twice"),
    (model() + '[hazards]\ntop = "top"', 12, "defined twice"),
    (model().replace("scheme", "shceme"), 1, 'Did you mean "scheme"'),
    ("", 1, "kind"),
    ('kind = "scheme"', 1, "nothing to analyse"),
    (model(top='name = "Я"').encode("cp1251"), 2, "UTF-8"),
]


@pytest.mark.parametrize("command", ["analyze", "cuts", "check"])
@pytest.mark.parametrize(("text", "line", "words"), FILES, ids=[case[2] for case in FILES])
def test_file_line_and_cause(command, text, line, words, write, run):
    path = write(text)
    assert any(words in cause for cause in run(command, path).causes(path, line))


def test_a_negated_cycle_is_named(write):
    with pytest.raises(lp.ModelError, match="y -> z -> w -> y has no least solution: y reads z"):
        lp.load(write(model(equation='"a & !z"', extra='z = "w | b"\nw = "y"')))


def test_negations_that_cancel_leave_a_cycle_sound(write):
    assert lp.load(write(model(equation='"!(!a & !y)"'))).compile().probability() == 0.9


def test_all_errors_come_at_once_and_none_twice(write, run):
    text = model("tme = 1", "{ p = 2 }", '"a & c"', 'z = "a |"').replace("q = 0.1", "mttf = 5")
    outcome = run("check", write(text.replace("a & c", "a & b & c & z")), "--json")
    assert outcome.status == 2
    assert [error["line"] for error in outcome.json["errors"]] == [2, 4, 5, 7, 8]


def test_warnings(write, run):
    outcome = run("check", write(model(equation='"a | !a"', extra='z = "atleast(2, a)"')), "--json")
    assert outcome.status == 0
    assert [(each["line"], each["message"]) for each in outcome.json["warnings"]] == [
        (5, "element b is not used by any criterion or hazard"),
        (8, "equation z asks for at least 2 of 1, which never holds"),
        (8, "equation z is not used by any criterion or hazard"),
        (10, "criterion top is always true, whatever the elements do"),
    ]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing.toml", "cannot be read"), (".", "this is a folder, and it has no .xml file")],
)
def test_an_unreadable_file(name, cause, run):
    outcome = run("analyze", name)
    assert outcome.status == 2
    assert outcome.err.startswith(f"{name}: {cause}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["bridge.toml", "cooling.xml"])
def test_marked_encodings_and_line_ends(encoding, name, write, run):
    saved = (EXAMPLES / name).read_text().replace("\n", "\r\n").encode(encoding)
    assert (
        run("cuts", write(saved, name), "--json").results
        == run("cuts", EXAMPLES / name, "--json").results
    )
