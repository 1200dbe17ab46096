"""`logiprob bench`, and the baselines that it saves."""

import json
import shutil

import pytest
from support.places import EXAMPLES

# As version 1 of the format was first written. Every later release must read it.
VERSION_1 = """{"format": "logiprob baseline", "version": 1, "written_by": "0.1.0", "models": {
 "selector.toml": {"flow": {"probability": 0.81, "complement": 0.19, "cuts": 2,
                            "nodes": 30, "steps": 300, "seconds": 0.001}}}}"""


@pytest.fixture
def folder(tmp_path, monkeypatch, run):
    shutil.copy(EXAMPLES / "bridge.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert run("bench", "bridge.toml", "--save", "base.json").status == 0
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def changes(outcome):
    assert outcome.status == bool(outcome.json["regressions"])
    return {(each["output"], each["key"]) for each in outcome.json["regressions"]}


def test_an_unchanged_model_passes_from_any_folder(folder, run, monkeypatch):
    monkeypatch.chdir(folder.parent)
    assert changes(run("bench", "--against", folder / "base.json", "--json")) == set()
    assert (
        changes(
            run(
                "bench",
                folder / "bridge.toml",
                "--only",
                "both",
                "--against",
                folder / "base.json",
                "--json",
            )
        )
        == set()
    )


def test_changed_answers_and_outputs_fail(folder, run):
    edit(folder / "bridge.toml", '"2 h"', '"3 h"')
    edit(folder / "bridge.toml", "either", "any")
    found = changes(run("bench", "bridge.toml", "--against", "base.json", "--json"))
    assert {("both", "mean_down_time"), ("either", "output"), ("any", "output")} <= found
    assert ("both", "probability") not in found
    assert "REGRESSION" in run("bench", "--against", "base.json").out


def test_costs_have_a_tolerance(folder, run):
    document = json.loads((folder / "base.json").read_text())
    both = document["models"]["bridge.toml"]["both"]
    both["steps"] = both["steps"] * 2 // 3
    (folder / "base.json").write_text(json.dumps(document))
    assert changes(run("bench", "--against", "base.json", "--json")) == {("both", "steps")}
    assert changes(run("bench", "--against", "base.json", "--tolerance", "60%", "--json")) == set()


def test_times_are_judged_only_on_request():
    from logiprob.studies.regression import regressions

    before, now = ({"top": {"nodes": 1, "steps": 1, "seconds": seconds}} for seconds in (1.0, 2.0))
    assert [
        [change.key for change in regressions(before, now, 0, limit)] for limit in (None, 0.5, 1.5)
    ] == [[], ["seconds"], []]


def test_version_1_opens(write, run):
    write((EXAMPLES / "selector.toml").read_text(), "selector.toml")
    assert changes(run("bench", "--against", write(VERSION_1, "base.json"), "--json")) == set()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VERSION_1[:100], "not valid JSON"),
        ("[" * 100_000, "not a baseline"),
        ("{}", "not a baseline"),
        (VERSION_1.replace('"version": 1', '"version": 2'), "version"),
        (VERSION_1.replace('"nodes": 30,', ""), '"nodes" is missing'),
        (VERSION_1.replace("0.81", "NaN"), "probability"),
        (VERSION_1.replace('"models"', '"other"'), "damaged"),
    ],
    ids=range(7),
)
def test_bad_baselines(text, words, write, run):
    outcome = run("bench", "--against", write(text, "base.json"))
    assert outcome.status == 2
    assert words in outcome.err


def test_saving_destroys_nothing(folder, run):
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert run("bench", "--save", "bridge.toml", EXAMPLES / "rare.toml").status == 2
    assert run("bench", "bridge.toml", "missing.toml", "--save", "base.json").status == 2
    assert run("bench", "bridge.toml", "--save", "nowhere/base.json").status == 2
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before
