"""Numbers, keys and signs as people type them."""

import logiprob as lp
import pytest
from support.places import EXAMPLES


def value(text):
    scheme = lp.Scheme()
    scheme.parameter("x", text)
    return scheme.parameters["x"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,5 h", 0.5),
        ("0,125", 0.125),
        ("1,5e3", 1500),
        ("10 000 ч", 10_000),
        ("10\u00a0000,5", 10_000.5),
        ("1'000'000", 1e6),
        ("1,000,000", 1e6),
        ("1.000.000", 1e6),
        ("99,9 %", 0.999),
        ("2 ГОДА", 17_520),
        ("5 лет", 43_800),
        ("3 роки", 26_280),
        ("30 мин.", 0.5),
        ("2 доби", 48),
        ("4 години", 4),
        ("2,5×10⁻³", 0.0025),
        ("1e−3", 0.001),
        ("5 h^-1", 5),
        ("876 years**(-1)", 0.1),
        ("876 1/рік", 0.1),
        ("(2 h)^-1", 0.5),
        ("(0,5 + 1,5) * 2", 4),
        ("uniform(1,5)", 3),
        ("max(0.5,2)", 2),
        ("MAX(1 d, 30 h)", 30),
        ("lognormal(1e-3,3)", 1e-3),
    ],
)
def test_numbers(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,000", "could be 1000 or 1.000"),
        ("12,345 h", "could be"),
        ("1,2,3", "not a number"),
        ("1, 5", "a comma stands outside"),
        ("1 5", "expected an operator"),
        ("max(0,5, 1)", "one number or several"),
        ("exp(-0,5)", "decimals take a point"),
        ("5 h^2", "only the power -1"),
        ("max(1 h, 1 / h)", "cannot mix"),
        ("1 год", "year in Russian"),
        ("2 / год", "year in Russian"),
        ("1 г.", "year in Russian"),
    ],
)
def test_what_has_two_readings_is_refused(text, words):
    with pytest.raises(lp.ModelError, match=words):
        value(text)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16"])
def test_a_scheme_in_russian(encoding, write):
    text = """
        KIND = "Scheme"
        Language = "RU"
        Time = "0,5 год"
        [Elements]
        "насос" = { MTTF = "2 года", Label = "главный" }
        "щит" = { P = "99,5 %" }
        [CRITERIA]
        "поток" = "насос · NOT not щит"
    """
    system = lp.load(write(text.replace("\n", "\r\n").encode(encoding))).compile("поток")
    assert system.probability() == pytest.approx(0.995 * 2.718281828459045**-0.25)


def test_a_bare_decimal_comma_in_toml_is_explained(write):
    assert 'as in "0,9"' in str(lp.check(write('kind = "scheme"\n[elements]\na = { p = 0,9 }')))


def test_state_models_take_the_same_spellings(run):
    plain, typed = (
        run(
            "analyze",
            EXAMPLES / "duplex.toml",
            "--set",
            f"lam={lam}",
            "--time",
            time,
            "--language",
            "uk",
            "--json",
        )
        for lam, time in (("2.5e-4", "10000"), ("2,5·10⁻⁴ 1/год", "10 000 год"))
    )
    assert plain.results == typed.results
    unit = lp.Automaton(critical="(a = 0) · (a < 1)")
    unit.variable("a", 1)
    unit.rule(when="¬(a = 0) ∧ true", rate="0,5 * a / сут", set="a = max(0,a - 1)")
    assert unit.compile().mttf() == pytest.approx(48)
