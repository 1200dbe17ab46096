"""An element that may fail to start and then fails in running, against closed forms."""

import math

import logiprob as lp
import pytest
from pytest import approx

Q, RATE, HOURS = 0.02, 1e-3, 500
WORKS = (1 - Q) * math.exp(-RATE * HOURS)

DIESELS = """kind = "scheme"
time = "500 h"
[parameters]
q_start = 0.02
[elements]
a = { law = "demand", q = "q_start", rate = 1e-3 }
b = { law = "demand", p = "1 - q_start", mttf = "1000 h" }
[criteria]
powered = "a | b"
"""


def diesel(**keys):
    scheme = lp.Scheme(time=HOURS)
    scheme.criterion("ok", scheme.element("a", law="demand", **{"q": Q, "rate": RATE} | keys))
    return scheme


def test_it_must_start_and_then_last():
    system = diesel().compile()
    assert system.probability([0, HOURS]) == approx([1 - Q, WORKS], rel=1e-14)
    assert system.mttf() == approx((1 - Q) / RATE, rel=1e-9)
    assert system.average_failure_frequency() == approx((1 - WORKS) / HOURS, rel=1e-12)


def test_a_rare_failure_keeps_its_digits():
    assert diesel(q=1e-20, rate=1e-22).compile().complement() == approx(6e-20, rel=1e-12)


def test_its_repair_does_not_fail():
    assert diesel(mttr=10).compile().unavailability() == approx(10 / 1010, rel=1e-12)


def test_two_in_parallel(run, write):
    found = run("analyze", write(DIESELS), "--json").results["powered"]
    assert found["complement"] == approx((1 - WORKS) ** 2, rel=1e-12)
    assert found["mttf"] == approx((2 * (1 - Q) - (1 - Q) ** 2 / 2) / RATE, rel=1e-9)


def test_its_chance_to_start_can_be_solved_for(run, write):
    target = ["--target", "powered.probability >= 0.8"]
    found = run("solve", write(DIESELS), "--for", "q_start", "--between", 0, 0.5, *target, "--json")
    assert found.json["solution"] == approx({"q_start": 1 - (1 - 0.2**0.5) * math.exp(0.5)})


def test_a_simulation_counts_a_failure_to_start():
    found = lp.simulate(diesel(q=0.3), runs=20_000)["ok"]["reliability"]
    assert found.estimate == approx(0.7 * math.exp(-0.5), abs=found.high - found.low)


def test_it_can_stand_in_a_table(run, write):
    write("name,law,q,rate\na,demand,0.02,1e-3\nb,demand,0.02,1e-3\n", "data.csv")
    path = write('kind = "scheme"\ntime = 500\nelements = "data.csv"\n[criteria]\nok = "a & b"')
    assert run("analyze", path, "--json").results["ok"]["probability"] == approx(WORKS**2)


@pytest.mark.parametrize(
    "command",
    [
        "cuts",
        "analyze --importance",
        "check",
        "draw -o {}.svg",
        "plot -o {}.svg",
        "report -o {}.html",
    ],
)
def test_the_other_commands_take_it(run, write, tmp_path, command):
    name, *flags = (word.format(tmp_path / "out") for word in command.split())
    outcome = run(name, write(DIESELS), *flags)
    assert (outcome.status, outcome.err) == (0, "")


@pytest.mark.parametrize("keys", [{"q": Q}, {"rate": RATE}, {"q": Q, "p": 0.9, "rate": RATE}])
def test_it_needs_one_probability_and_one_rate(keys):
    with pytest.raises(lp.ModelError, match="the law demand needs one of"):
        lp.Scheme().element("a", law="demand", **keys)
