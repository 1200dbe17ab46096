"""The HTML report. tests/browser looks at it in a real browser."""

import hashlib
import html
import re
import shlex
import sys

import logiprob as lp
import pytest
from support import families
from support.places import EXAMPLES, data
from test_drawings import hostile


@pytest.fixture
def report(run, tmp_path):
    def made(*arguments):
        outcome = run("report", *arguments, "-o", tmp_path / "r.html")
        return outcome, (tmp_path / "r.html").read_text()

    return made


def test_the_answer_comes_first_and_the_origin_last(report):
    outcome, page = report(path := EXAMPLES / "controller.toml")
    assert outcome.status == 0
    assert re.findall("<h2>(.*?)</h2>", page) == [
        "Answer",
        "Diagram",
        "Curves and indices",
        "Dominant cuts",
        "Importance",
        "Formulas",
        "Element data",
        "Assumptions",
        "Reproducing",
    ]
    assert page.index("Requirements met: 6 of 6") < page.index(">0.97585<") < page.index("<svg")
    assert hashlib.sha256(path.read_bytes()).hexdigest() in page
    assert f">{lp.__version__}<" in page
    assert not re.search(r'<script|<link|<img|src=|href="(?!#)|@import|url\((?!#)', page)
    ids = re.findall(' id="(.*?)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([^")]*)', page)) <= set(ids)


def test_its_own_command_gives_the_same_bytes(report, write):
    table = write("name,q\npump-c,0.5", "t.csv")
    _, page = report(
        EXAMPLES / "cooling.xml", "--elements", table, "--time", "2 d", "--only", "train-c"
    )
    command = shlex.split(html.unescape(re.search("<code>logiprob report (.*) -o ", page)[1]))
    assert report(*command)[1] == page
    assert hashlib.sha256(table.read_bytes()).hexdigest() in page


def test_a_requirement_that_is_not_met_or_not_judged(report):
    outcome, page = report(EXAMPLES / "controller.toml", "--time", "2 years")
    assert (outcome.status, "Requirements NOT MET: 2 of 6" in page) == (1, True)
    assert "NOT JUDGED" in report(EXAMPLES / "controller.toml", "--only", "display")[1]


def test_a_model_changed_in_code_does_not_pass_for_its_file():
    scheme = lp.load(EXAMPLES / "selector.toml")
    scheme.hazard("extra", "!pump_a")
    page = lp.report(scheme).html
    assert "changed in code" in page
    assert hashlib.sha256(scheme.to_toml().encode()).hexdigest() in page


def test_text_stays_text():
    assert "<script" not in lp.report(hostile()).html


@pytest.mark.parametrize("name", ["duplex.toml", "exchange.toml", "workstations.toml"])
def test_state_models(name, report):
    outcome, page = report(EXAMPLES / name)
    assert outcome.status == 0
    assert {"Answer", "Diagram", "Model data"} <= set(re.findall("<h2>(.*?)</h2>", page))


def test_millions_of_cuts_make_a_small_page(report):
    _, page = report(data("aralia/edf9204.xml"))
    assert "32,580,630" in page
    assert len(page) < 300_000


def test_past_the_budget_it_gives_bounds_and_says_so(report, write):
    outcome, page = report(write(families.tangle()), "--max-memory", "20M", "--max-seconds", 1)
    assert outcome.status == 3
    assert "has no exact result" in page
    assert "probability at least" in page


def test_without_matplotlib_it_says_what_is_missing(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    outcome, page = report(EXAMPLES / "bridge.toml")
    assert outcome.status == 0
    assert "pip install matplotlib" in outcome.err
    assert "pip install matplotlib" in page
