"""The weakest combinations of several parameters."""

import itertools
import math

import logiprob as lp
import pytest
from support.places import EXAMPLES

SEARCH = "--for", "sets", "--between", 2, 5, "--for", "generators.crews", "--between", 1, 3


def series():
    scheme = lp.Scheme(time=100)
    scheme.parameter("lam", 1e-4)
    scheme.parameter("life", 1e4)
    scheme.criterion("f", scheme.element("a", rate="lam") & scheme.element("b", mttf="life"))
    return scheme


def test_two_real_parameters_lie_on_the_curve_from_end_to_end():
    found = lp.solve_front(series(), {"lam": (1e-5, 1), "life": (1, 1e5)}, "probability >= 0.9")
    total, points = -math.log(0.9) / 100, [each.values for each in found.combinations]
    assert [p["lam"] + 1 / p["life"] for p in points] == pytest.approx([total] * len(points))
    assert max(p["life"] for p in points) == 1e5
    assert min(p["lam"] for p in points) == 1e-5
    assert len(points) > 5
    assert (found.stronger, found.notes) == ({"lam": "lower", "life": "higher"}, ())


def test_whole_parameters_against_every_combination():
    scheme = lp.Scheme(time=1000)
    groups = [scheme.element(name, law="standby", units=1, rate=1e-3) for name in "abc"]
    scheme.criterion("f", lp.all_of(groups))

    def lasts(units):
        return sum(1 / math.e / math.factorial(i) for i in range(units))

    good = [n for n in itertools.product(range(1, 6), repeat=3) if math.prod(map(lasts, n)) >= 0.7]
    weakest = [n for n in good if sum(all(map(int.__le__, other, n)) for other in good) == 1]
    found = lp.solve_front(scheme, {f"{n}.units": (1, 5) for n in "abc"}, "probability >= 0.7")
    assert [tuple(each.values.values()) for each in found.combinations] == weakest


def test_targets_that_are_never_and_always_met():
    ranges = {"lam": (1e-5, 1e-4), "life": (1e4, 1e5)}
    never, always = (lp.solve_front(series(), ranges, f"probability >= {p}") for p in (1, 0.5))
    assert (never.met, always.met) == (False, True)
    assert [each.values for each in never.combinations] == [{"lam": 1e-5, "life": 1e5}]
    assert [each.values for each in always.combinations] == [{"lam": 1e-4, "life": 1e4}]


def test_an_index_that_is_not_monotone_is_noted():
    scheme = lp.Scheme()
    scheme.criterion("f", scheme.element("a", p=0.5) ^ scheme.element("b", p=0.5))
    found = lp.solve_front(scheme, {"a.p": (0.1, 0.9), "b.p": (0.1, 0.9)}, "probability >= 0.7")
    assert "not monotone in a.p" in found.notes[0]
    assert all(each.achieved >= 0.7 - 1e-12 for each in found.combinations)


def test_the_command(run, tmp_path):
    command = "solve", EXAMPLES / "standby.toml", *SEARCH, "--target", "own_power.mttf>=5e4"
    found = run(*command, "--json").json
    assert found["met"]
    assert all(own["achieved"] >= 5e4 for own in found["combinations"])
    table, page, picture = (tmp_path / name for name in ("a.csv", "a.html", "a.svg"))
    assert run(*command, "-o", table, "--plot", picture).status == 0
    assert "sets,generators.crews,achieved" in table.read_text()
    assert "generators.crews" in picture.read_text()
    assert run(*command, "-o", page).status == 0
    assert "Weakest combinations" in page.read_text()
    assert run(*command[:-1], "own_power.mttf>=1e12").status == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([*SEARCH[:5], *SEARCH[:5]], "names a parameter twice"),
        ([*SEARCH[:5], "--points", 3], "takes several --for"),
        ([*SEARCH, "--points", 1], "the points must be"),
        (
            [
                *SEARCH,
                "--for",
                "repair",
                "--between",
                1,
                1e6,
                "--whole",
                "--for",
                "bus.mttr",
                "--between",
                1,
                1e6,
            ],
            "searches",
        ),
    ],
)
def test_bad_searches(run, flags, cause):
    outcome = run("solve", EXAMPLES / "standby.toml", *flags, "--target", "power.mttf>=1")
    assert outcome.status == 2
    assert cause in outcome.err
