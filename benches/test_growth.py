"""The core beside the pure-Python reference, on growing models.

Both sides start from the scheme as read, but for orthogonalization, where both get one DNF. Each
family grows until the reference is given up on, and the core goes on to 500 elements.
"""

import signal
from collections import defaultdict

import logiprob as lp
import pytest
from logiprob import reference
from support import families
from support.places import data
from timing import saved_figure, seconds_of

PATIENCE = 6
SIZES = [10, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500]
FAMILIES = {
    "bridge chain": lambda size: families.bridges(size // 5),
    "ladder": lambda size: families.ladder(size // 3),
    "vote": families.vote,
    "ringed power": lambda size: families.ringed_power(size // 5),
}
TREES = [
    "chinese",
    "baobab2",
    "das9203",
    "das9205",
    "ftr10",
    "isp9603",
    "isp9606",
    "das9208",
    "edf9205",
]
CURVES = defaultdict(list)


def within_patience(call):
    """The time of a call and its result, or None if it takes too long."""

    def give_up(*_):
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    try:
        return seconds_of(call, rounds=3)
    except TimeoutError:
        return None
    finally:
        signal.alarm(0)


def minimal_cuts(scheme):
    """Both sides list every cut."""
    name = scheme.outputs[0]
    if scheme.compile().cuts().count > 200_000:
        return None
    return (
        lambda: list(scheme.compile().cuts()),
        lambda: reference.cuts(scheme, name),
        lambda a, b: len(a) == len(b),
    )


def orthogonalization(scheme):
    """Both sides make every term of an orthogonal form of the DNF of failure."""
    cuts = scheme.compile().cuts()
    if cuts.count > 20_000:
        return None
    terms = [frozenset("!" + name for name in cut) for cut in cuts]
    try:
        if lp.orthogonalize(terms, budget=lp.Budget(seconds=1)).count > 200_000:
            return None
    except lp.BudgetError:
        return None

    def same(ours, theirs):
        return sum(0.5 ** len(term) for term in ours[0]) == pytest.approx(
            sum(0.5 ** len(term) for term in theirs)
        )

    def ours():
        form = lp.orthogonalize(terms)
        return form, form.count

    return ours, lambda: reference.orthogonalize(terms), same


def polynomial_value(scheme):
    """From the equations to the polynomial, and its value at one point."""
    name, p = scheme.outputs[0], dict.fromkeys(scheme.elements, 0.9)

    def theirs():
        return reference.evaluate(
            reference.polynomial(reference.orthogonalize(reference.dnf(scheme, name))), p
        )

    return (
        lambda: scheme.compile().polynomial("pq").evaluate(p),
        theirs,
        lambda a, b: a == pytest.approx(b, abs=1e-6),
    )


TASKS = {
    "minimal cuts": minimal_cuts,
    "orthogonalization": orthogonalization,
    "polynomial": polynomial_value,
}


def compare(task, scheme, work, ratio, with_reference=True):
    """Our time, and the reference's if it finished; or None if the task is too large to list."""
    if not (calls := TASKS[task](scheme)):
        return None
    ours, result = seconds_of(calls[0])
    theirs = within_patience(calls[1]) if with_reference else None
    if theirs:
        assert calls[2](result, theirs[1])
    if with_reference and (not theirs or theirs[0] > 1):
        ratio(
            f"{task}, {work}",
            ours,
            theirs[0] if theirs else PATIENCE,
            "reference" + " (unfinished)" * (not theirs),
        )
        if theirs and task == "orthogonalization":
            listed, _ = seconds_of(lambda: list(result[0]))
            ratio(f"the same as Python tuples, {work}", listed, theirs[0], "reference")
    return ours, theirs and theirs[0]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("task", TASKS)
def test_family(task, family, benchmark, ratio, tmp_path):
    curve = CURVES[task, family]
    for size in SIZES:
        (tmp_path / "model.toml").write_text(FAMILIES[family](size))
        scheme = lp.load(tmp_path / "model.toml")
        keeps_up = not curve or (curve[-1][2] or PATIENCE) < PATIENCE / 3
        if not (
            times := compare(task, scheme, f"{family} of {len(scheme.elements)}", ratio, keeps_up)
        ):
            break
        curve.append((len(scheme.elements), *times))
        largest = scheme
    benchmark.pedantic(TASKS[task](largest)[0], rounds=3)


@pytest.mark.parametrize("tree", TREES)
def test_aralia(tree, benchmark, ratio):
    scheme = lp.load(data(f"aralia/{tree}.xml"))
    for task in TASKS:
        compare(task, scheme, tree, ratio)
    assert benchmark(minimal_cuts(scheme)[0])


def test_plot():
    if len(CURVES) < len(TASKS) * len(FAMILIES):
        pytest.skip("not every family was measured")
    assert all(CURVES.values())
    with saved_figure("reference", (10, 3.6)) as figure:
        for axes, task in zip(figure.subplots(1, len(TASKS), sharey=True), TASKS, strict=True):
            for colour, family in enumerate(FAMILIES):
                sizes, ours, theirs = zip(*CURVES[task, family], strict=True)
                axes.loglog(sizes, ours, f"C{colour}-", label=family)
                axes.loglog(
                    sizes, [time or float("nan") for time in theirs], f"C{colour}o--", markersize=3
                )
            axes.set(title=task, xlabel="elements", xlim=(8, 600))
            axes.grid(alpha=0.3)
        figure.axes[0].set_ylabel("seconds (solid: core, dashed: reference)")
        figure.axes[-1].legend()
