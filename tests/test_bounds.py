"""Past the budget: models whose exact value is known are starved, and the bounds must hold it."""

import itertools

import logiprob as lp
import pytest
from support import families
from support.places import data


def conjunctive_grid(side):
    """A cycle that is not plain reachability: a node is live if two of its neighbours are."""
    equations = {}
    for row, column in itertools.product(range(side), repeat=2):
        near = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
        names = [f"n{r}_{c}" if min(r, c) >= 0 and max(r, c) < side else "true" for r, c in near]
        equations[f"n{row}_{column}"] = f"e{row}_{column} & atleast(2, {', '.join(names)})"
    return families.scheme_text(
        ["e" + name[1:] for name in equations], equations, f"n{side // 2}_{side // 2}"
    )


GENERATED = {
    "tangle": families.tangle(40, 80, law="p = 0.1"),
    "grid": families.grid(8),
    "ring": families.ringed_power(40, "q = 0.01"),
    "conjunctive": conjunctive_grid(5),
}


@pytest.mark.parametrize("model", [*GENERATED, "cea9601", "edf9204", "das9601"])
def test_starved_bounds_are_sound_and_tighten(model, write):
    scheme = lp.load(write(GENERATED[model]) if model in GENERATED else data(f"aralia/{model}.xml"))
    system, widths = scheme.compile(), []
    for memory in "10K", "200K", "600K", "2M":
        found = scheme.bounds(budget=lp.Budget(memory=memory), cuts=3)
        assert found.probability[0] <= system.probability() <= found.probability[1]
        assert found.complement[0] <= system.complement() <= found.complement[1]
        widths.append(found.probability[1] - found.probability[0])
    assert widths[-1] < widths[0] / 2
    for cut in found.cuts:
        assert cut.elements in set(
            system.cuts(max_order=len(cut.elements), min_probability=cut.probability)
        )


def test_the_command_marks_bounds_as_such(write, run):
    path = write(families.grid(9))
    outcome = run("analyze", path, "--max-memory", "3M", "--json")
    result = outcome.json["results"]["top"]
    assert (outcome.status, result["exhausted"]) == (3, "memory")
    assert "probability" not in result
    assert (
        0.97
        < result["bounds"][0]
        <= lp.load(path).compile().probability()
        <= result["bounds"][1]
        < 0.98
    )
    assert sorted(result["dominant_cuts"][:2]) == [["e0", "e1"], ["e135", "e143"]]
    assert "NO EXACT RESULT" in run("cuts", path, "--max-memory", "3M").out


def test_a_hard_output_does_not_starve_an_easy_one(write, run):
    outcome = run(
        "analyze", write(families.tangle() + 'easy = "x0"\n'), "--max-seconds", "2", "--json"
    )
    assert outcome.status == 3
    assert outcome.json["results"]["easy"]["probability"] == 0.9
    low, high = outcome.json["results"]["top"]["bounds"]
    assert 0 <= low <= high <= 1


def test_the_tree_that_no_diagram_holds():
    found = lp.load(data("aralia/nus9601.xml")).bounds(budget=lp.Budget(memory="12M"))
    # The published lower bound, and the published but unconfirmed exact value.
    assert 9.939274e-6 <= found.probability[0] <= 9.94453321e-6 <= found.probability[1] < 2e-5
