"""The examples in the README and the manual run, and print what they show."""

import doctest
import re
import shlex

import logiprob as lp
import pytest
from support.places import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    found = [
        (page, re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M))
        for page in PAGES
    ]
    return [pytest.param(texts, id=page.name) for page, texts in found if texts]


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize("texts", blocks("pycon"))
def test_python_sessions(texts):
    test = doctest.DocTestParser().get_doctest("\n".join(texts), {}, "page", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(
        test
    )
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("texts", blocks("console"))
def test_commands(texts, run):
    for command, shown in re.findall(
        r"^\$ logiprob (.*)\n((?:(?!\$ ).*\n)*)", "".join(texts), re.M
    ):
        outcome = run(*shlex.split(command))
        printed = outcome.out + outcome.err
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("texts", blocks("toml"))
def test_model_files(texts, write):
    for text in texts:
        assert lp.check(write(text)) == lp.Review()


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in lp.__all__ if not re.search(rf"\b{name}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
