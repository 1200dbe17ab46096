"""One arithmetic in parameters, laws and rules, against fractions and decimals."""

import decimal
import math
import random
from decimal import Decimal
from fractions import Fraction

import logiprob as lp
import pytest
from pytest import approx
from support.xml import define, fault_tree, model, tag


def parameter_value(text, x=0):
    scheme = lp.Scheme()
    scheme.parameter("x", x)
    scheme.parameter("value", text)
    return scheme.parameters["value"]


def law_value(text, x=0):
    """The number as a probability, shifted and scaled by powers of two."""
    scheme = lp.Scheme()
    scheme.parameter("x", x)
    scheme.element("a", q=f"(({text}) + 64) / 4096")
    scheme.criterion("ok", "a")
    return scheme.compile().complement() * 4096 - 64


def timed_value(text, x=0):
    """The same where `x` is worked out from the time, for an array of times."""
    scheme = lp.Scheme(time=x + 2000)
    scheme.parameter("x", "time() - 2000")
    scheme.element("a", q=f"(({text}) + 64) / 4096")
    scheme.criterion("ok", "a")
    return scheme.compile().complement([x + 2000])[0] * 4096 - 64


def automaton(x):
    made = lp.Automaton(up="done == 0", time=1)
    made.variable("done", 0)
    made.variable("x", x)
    made.rule("ends", when="done == 0", rate=1, set="done = 1")
    return made


def rule_value(text, x=0):
    made = automaton(x)
    made.reward("value", text)
    return made.compile().reward("value")


PLACES = [parameter_value, law_value, rule_value]


@pytest.mark.parametrize("value_of", PLACES)
@pytest.mark.parametrize(
    "text, x, expected",
    [
        ("floor(log10(x))", 1000, 3),
        ("ceil(log10(x))", 1000, 3),
        ("floor(log10(1 / x))", 1000, -3),
        ("ceil(log10(1 / x))", 1000, -3),
        ("floor(ln(x) / ln(2))", 8, 3),
        ("floor(1 / x * x)", 3, 1),
        ("floor(1 / x * x)", 49, 1),
        ("ceil(x * 0.1 * 10)", 3, 3),
        ("floor(0.29 * x)", 100, 29),
        ("ceil(0.07 * x)", 100, 7),
        ("floor(sqrt(x) ** 2)", 3, 3),
        ("ceil(sqrt(x) ** 2)", 2, 2),
        ("floor(x ** (1 / 3))", 1000, 10),
        ("floor(exp(ln(x)))", 5, 5),
        ("floor(x - 1e-20)", 3, 2),
        ("floor(-x / 2)", 3, -2),
        ("mod(x * 0.1, 0.1)", 3, 0),
        ("if(x * 0.1 == 0.3, 5, 6)", 3, 5),
        ("if(0.1 + 0.2 <= x / 10, 5, 6)", 3, 5),
        ("if(1 / x * x < 1, 5, 6)", 49, 6),
        ("if(0 < x <= 3 and not x == 2, 5, 6)", 3, 5),
        ("if(x < 0 or x != 3, 5, 6)", 3, 6),
        ("(x > 2) + (x > 1) + (x > 3)", 3, 2),
        ("if(x == 0, 7, 1 / x)", 0, 7),
        ("if(x > 0 and 1 / x > 1, 5, 6)", 0, 6),
        ("-x ** 2", 3, -9),
        ("2 ** x ** 2", 3, 512),
        ("(-2) ** x", 3, -8),
        ("x ** 0", 0, 1),
        ("rem(x, 3)", -7, -1),
        ("rem(x, -3)", 7, 1),
        ("modulo(x, 3)", -7, 2),
        ("modulo(x, -3)", -7, 2),
        ("modulo(x, 3)", -6, 0),
        ("mod(x, 3)", 7, 1),
    ],
)
def test_a_whole_result_is_whole_wherever_it_is_written(value_of, text, x, expected):
    assert value_of(text, x) == expected


@pytest.mark.parametrize(
    "text, x, expected",
    [("floor(log10(x))", 1000, 3), ("floor(1 / x * x)", 49, 1), ("floor(0.29 * x)", 100, 29)],
)
def test_a_formula_of_the_time_has_the_same_arithmetic(text, x, expected):
    assert timed_value(text, x) == expected


@pytest.mark.parametrize("value_of", [*PLACES, timed_value])
@pytest.mark.parametrize(
    "text, expected",
    [
        *(
            (f"{name}(x / 5)", getattr(math, name)(0.6))
            for name in "exp log10 sqrt sin cos tan asin acos atan sinh cosh tanh".split()  # noqa: SIM905
        ),
        ("ln(x)", math.log(3)),
        ("abs(1 - x)", 2),
        ("min(x, 7, 2.5)", 2.5),
        ("max(x, 1, 2.5)", 3),
        ("mean(x, 1, 8)", 4),
        ("if(all(ge(x, 3), le(x, 3), any(lt(x, 0), gt(x, 2)), ne(x, 1), eq(x, 3)), 1, 2)", 1),
        ("exponential(0.1, x)", -math.expm1(-0.3)),
        ("weibull(4, 2, 1, x)", -math.expm1(-0.25)),
        ("glm(0, 0.1, 0.4, x)", 0.2 * -math.expm1(-1.5)),
        ("periodic_test(0.1, 2, 2, x)", -math.expm1(-0.1)),
        ("uniform(1, 4) * x", 7.5),
    ],
)
def test_every_function_works_everywhere(value_of, text, expected):
    assert value_of(text, 3) == approx(expected, abs=1e-12)


def test_a_condition_and_an_assignment_of_a_rule_have_the_same_arithmetic():
    made = lp.Automaton(up="digits == 0")
    made.variable("k", 1000)
    made.variable("digits", 0)
    when = "digits == 0 and log10(k) >= 3 and k * 0.007 == 7"
    made.rule("counts", when=when, rate="sqrt(k / 10)", set="digits = log10(k) + 1 / 49 * 49")
    made.reward("digits_found", "digits")
    system = made.compile()
    assert (system.mttf(), system.reward("digits_found")) == (approx(0.1), 4)


def random_formula(draw, depth):
    """The text of a positive number, and its value to the digits of the current context."""
    if not depth:
        text = draw.choice(["x", f"{draw.randint(1, 9999) / 1000}", str(draw.randint(1, 9))])
        return text, Decimal(7 if text == "x" else text)
    (left, a), (right, b) = random_formula(draw, depth - 1), random_formula(draw, depth - 1)
    forms = [
        (f"({left} + {right})", lambda: a + b),
        (f"(2 * ({left} + {right}) - {right})", lambda: 2 * a + b),
        (f"({left} * {right})", lambda: a * b),
        (f"({left} / {right})", lambda: a / b),
        (f"({left} ** (1 / (1 + {right})))", lambda: a ** (1 / (1 + b))),
        (f"exp(-3 / (1 + {left}))", lambda: (-3 / (1 + a)).exp()),
        (f"ln(2 + {left})", lambda: (2 + a).ln()),
        (f"log10(2 + {left})", lambda: (2 + a).log10()),
        (f"sqrt({left})", a.sqrt),
    ]
    text, value = draw.choice(forms)
    return text, value()


@pytest.mark.parametrize("value_of", [parameter_value, rule_value])
def test_random_formulas_are_right_to_twenty_eight_digits(value_of):
    draw = random.Random(11)
    for _ in range(80):
        with decimal.localcontext(decimal.Context(prec=60)):
            text, exact = random_formula(draw, draw.randint(1, 3))
            head = Decimal(f"{exact:.15e}")
            tail = float(exact - head)
        assert value_of(text, 7) == float(exact), text
        found = value_of(f"{text} - {head:e}", 7)
        assert found == approx(tail, rel=0, abs=float(exact) * 1e-28), text


@pytest.mark.parametrize("value_of", [parameter_value, rule_value])
def test_random_fractions_round_and_compare_as_exact_ones_do(value_of):
    draw = random.Random(12)
    for _ in range(50):
        a, b, c = (draw.randint(1, 12) for _ in range(3))
        x = draw.choice([1, -1]) * draw.randint(1, 5) * b
        text = f"(x / {b * c} + {a / 10}) * {c * 5}"
        exact = (Fraction(x, b * c) + Fraction(a, 10)) * c * 5
        assert value_of(f"floor({text})", x) == math.floor(exact), (text, x)
        assert value_of(f"ceil({text})", x) == math.ceil(exact), (text, x)
        assert value_of(f"modulo({text}, 2)", x) == exact % 2, (text, x)
        assert value_of(f"if({text} == {float(exact)}, 1, 0)", x) == 1, (text, x)


@pytest.mark.parametrize(
    "p, q",
    [
        (0.999999999, 1e-9),
        ("0.999999999", 1e-9),
        ("99.9999999 %", 1e-9),
        ("0.99999999999999999999", 1e-20),
        ("1 - 1e-25", 1e-25),
        ("1 - 1e-60", 1e-60),
        ("nines", 1e-9),
        ("nines ** 2", 2e-9 - 1e-18),
        ("exp(-1e-18)", 1e-18),
        ("exp(-1e-21 * time())", 1e-18),
        ("1 - 1e-21 * time()", 1e-18),
        ("1 - exponential(1e-21, time())", 1e-18),
        (Decimal("0.999999999999999999"), 1e-18),
        (1 - Fraction(1, 3 * 10**17), 1e-17 / 3),
    ],
)
def test_a_probability_near_one_keeps_the_digits_of_its_complement(p, q):
    scheme = lp.Scheme(time=1000)
    scheme.parameter("nines", 0.999999999)
    scheme.element("a", p=p)
    scheme.criterion("ok", "a")
    assert scheme.compile().complement() == approx(q, rel=1e-12, abs=0)


def test_nines_keep_their_digits_in_a_file_a_flag_and_a_sweep(run, write):
    path = write(
        'kind = "scheme"\n[parameters]\nnines = 0.999999999\n[elements]\na = { p = "nines" }\n'
        '[criteria]\nok = "a"\n'
    )
    assert run("analyze", path, "--json").results["ok"]["complement"] == 1e-9
    changed = run("analyze", path, "--set", "nines=0.999999999999", "--json")
    assert changed.results["ok"]["complement"] == 1e-12
    rows = run("sweep", path, "--vary", "nines=0.999999999,0.999999999999", "--json").json["rows"]
    assert [row["results"]["ok"]["complement"] for row in rows] == [1e-9, 1e-12]


def test_the_rest_of_a_rule_s_probability_keeps_its_digits():
    made = lp.Automaton(critical="n == 0")
    made.parameter("covered", 0.999999999999)
    made.variable("n", 1)
    made.rule("fails", rate=1, outcomes=[("covered", "n = 1"), ("1 - covered * n", "n = 0")])
    assert made.compile().mttf() == approx(1e12, rel=1e-12)


def test_the_caller_s_decimal_context_has_no_effect(run, write):
    path = write(
        'kind = "scheme"\ntime = "1.2345 years"\n[parameters]\nlam = "1.23456 / 7 years"\n'
        '[elements]\na = { rate = "lam" }\nb = { p = 0.987654321 }\n[criteria]\nok = "a & b"\n'
    )

    def answers():
        return [
            run("analyze", path, "--json").results,
            run("sweep", path, "--vary", "lam=1.2345e-5:7.654e-4:4:log", "--json").json,
            run("sweep", path, "--vary", "time=1.2345:765.4:4", "--json").json,
            lp.load(path).to_toml(),
            lp.load(path).to_openpsa(),
            law_value(Decimal("1.23456789")),
            parameter_value(Decimal("1.23456789")),
            parameter_value(Fraction(1, 3)),
        ]

    usual = answers()
    strict = decimal.Context(2, decimal.ROUND_UP, traps=[decimal.Inexact, decimal.FloatOperation])
    with decimal.localcontext(strict):
        assert answers() == usual
    assert usual[0]["ok"]["probability"] == approx(0.987654321 * math.exp(-1.23456 * 1.2345 / 7))


MOD_SCHEME = """kind = "scheme"
[parameters]
x = {}
m = "{}(x, 3)"
[elements]
a = {{ q = "(m + 2) / 10" }}
[criteria]
ok = "a"
"""
MOD_AUTOMATON = """kind = "automaton"
up = "done == 0"
[state]
x = {}
done = 0
[[rules]]
when = "done == 0"
rate = "{}(x, 3) + 2"
set = "done = 1"
"""


@pytest.mark.parametrize(
    "name, x, in_number, in_rule",
    [("mod", -1, -1, 2), ("mod", 4, 1, 1), ("rem", -1, -1, -1), ("modulo", -1, 2, 2)],
)
def test_only_mod_of_a_negative_number_has_two_meanings_and_a_warning(
    run, write, name, x, in_number, in_rule
):
    number = run("analyze", write(MOD_SCHEME.format(x, name)), "--json")
    rule = run("analyze", write(MOD_AUTOMATON.format(x, name)), "--json")
    assert number.results["ok"]["complement"] == approx((in_number + 2) / 10)
    assert rule.results["system"]["mttf"] == approx(1 / (in_rule + 2))
    for outcome in number, rule:
        assert ("rem or modulo" in outcome.err) is (name == "mod" and x < 0)


def test_mod_warns_when_a_flag_makes_its_argument_negative(run, write):
    outcome = run("analyze", write(MOD_SCHEME.format(4, "mod")), "--set", "x=-1")
    assert "rem or modulo" in outcome.err


def test_mod_warns_when_a_point_of_a_sweep_makes_its_argument_negative(run, write):
    outcome = run("sweep", write(MOD_SCHEME.format(4, "mod")), "--vary", "x=1,-1")
    assert "rem or modulo" in outcome.err


def test_mod_in_open_psa_keeps_the_sign_of_its_first_argument(write):
    chance = tag("div", tag("add", tag("mod", -7, 3), 2), 10)
    text = model(fault_tree(tag("basic-event", name="a"), define("basic-event", "a", chance)))
    assert lp.load(write(text, "model.xml")).compile().probability() == approx(0.1)


@pytest.mark.parametrize("value_of", [*PLACES, timed_value])
@pytest.mark.parametrize(
    "text",
    ["1 / x", "ln(x)", "sqrt(x - 1)", "mod(1, x)", "modulo(1, x)", "asin(x + 2)", "(x - 2) ** 0.5"],
)
def test_a_formula_without_a_value_is_an_error_and_never_a_number(value_of, text):
    with pytest.raises(lp.ModelError):
        value_of(text, 0)
