"""The forms as users see them: their size, their text and their streams."""

import itertools
import math

import logiprob as lp
import numpy as np
import pytest
import sympy
from support import families
from support.places import EXAMPLES

BRIDGE = EXAMPLES / "bridge.toml"


@pytest.mark.parametrize("method", ["diagram", "classical"])
@pytest.mark.parametrize(("name", "most"), [("both", 3), ("one_lost", 5)])
def test_the_bridge_is_as_short_as_in_the_manual(name, most, method):
    assert lp.load(BRIDGE).compile(name).orthogonal(method).count <= most


def test_the_classical_method_starts_from_the_dnf_as_written():
    system = lp.load(EXAMPLES / "selector.toml").compile()
    assert system.orthogonal("classical").text() == "selector & pump_a | !selector & pump_b"


def test_a_given_dnf():
    assert lp.orthogonalize("a & b | a & c | b & !b").text() == "a & b | a & !b & c"
    assert lp.orthogonalize([]).text() == "false"
    assert lp.orthogonalize([["a"], []]).text() == "true"
    with pytest.raises(lp.ModelError, match="not a DNF"):
        lp.orthogonalize("a & (b | c)")


def test_sympy_and_values():
    system = lp.load(BRIDGE).compile("both")
    p1, p2, p3, p4, p5 = symbols = sympy.symbols("p_x1:6")
    published = (
        p1 * p2 * p3 * p4 + p1 * p3 * p4 * p5 + p2 * p3 * p4 * p5 - 2 * p1 * p2 * p3 * p4 * p5
    )
    assert system.polynomial().to_sympy() == published
    with_q = (
        system.polynomial("pq")
        .to_sympy()
        .subs({f"q_x{i}": 1 - p for i, p in enumerate(symbols, 1)})
    )
    assert sympy.expand(with_q) == published
    assert system.polynomial("identical").to_sympy() == sympy.sympify("3 * p**4 - 2 * p**5")
    assert sympy.to_dnf(system.orthogonal().to_sympy(), simplify=True) == system.dnf().to_sympy()

    values = {f"x{i}": i / 8 for i in range(1, 6)}
    assert system.polynomial().evaluate(values) == published.subs(
        {f"p_{n}": p for n, p in values.items()}
    ).n(15)
    assert system.polynomial("identical").evaluate(np.array([0.5, 1])).tolist() == [0.125, 1]


def test_exact_coefficients_do_not_spoil_the_value(write):
    polynomial = lp.load(write(families.vote(120, spare=60))).compile().polynomial("identical")
    expected = {
        j: (-1) ** (j - 60) * math.comb(j - 1, 59) * math.comb(120, j) for j in range(60, 121)
    }
    assert {term.power: term.coefficient for term in polynomial} == expected
    assert polynomial.evaluate(0.5) == pytest.approx(0.5 + math.comb(120, 60) / 2**121, rel=1e-13)


def test_a_huge_form_gives_its_size_and_streams(write, run):
    path = write(families.bridges(100))
    system = lp.load(path).compile()
    # One bridge has 4 shortest paths, and 10 terms in direct form.
    assert (system.dnf().count, system.polynomial().count) == (4**100, 10**100)
    for form in system.dnf(), system.orthogonal(), system.polynomial(), system.polynomial("pq"):
        assert len(set(itertools.islice(form, 500))) == 500
        assert form.text(2).endswith("more terms)")
        with pytest.raises(lp.ModelError, match="max_terms"):
            form.to_sympy()
    result = run("formula", path, "--form", "polynomial", "--json").results["top"]
    assert (result["count"], result["complete"], len(result["terms"])) == (10**100, False, 1000)


def test_names_stay_text_in_latex():
    scheme = lp.Scheme()
    scheme.criterion("top", scheme.element("x12") & ~scheme.element(r"a_b \end{x} 5%"))
    assert (
        scheme.compile().dnf().latex()
        == r"x_{12} \, \overline{\text{a\_b \textbackslash{}end\{x\} 5\%}}"
    )


@pytest.mark.parametrize(
    ("variant", "first"),
    [
        ("direct", {"coefficient": 1, "elements": []}),
        ("pq", {"coefficient": 1, "elements": [], "failed": ["x3"]}),
        ("identical", {"coefficient": 1, "power": 0}),
    ],
)
def test_polynomials_in_json(variant, first, run):
    result = run("formula", BRIDGE, "--form", "polynomial", "--variant", variant, "--json").results
    assert result["one_lost"]["terms"][0] == first
    assert result["one_lost"]["complete"]


def test_constant_functions(write, run):
    path = write('kind = "scheme"\ncriteria = { always = true, never = false }')
    results = run("formula", path, "--json").results
    assert (results["always"]["terms"], results["never"]["terms"]) == ([[]], [])
    assert [lp.load(path).compile(name).polynomial().text() for name in results] == ["1", "0"]
