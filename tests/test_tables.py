"""Tables of elements and of vertices, as people save them."""

import datetime
import math
import sys

import logiprob as lp
import openpyxl
import pytest
from support.places import EXAMPLES

MODEL = 'kind = "scheme"\ntime = 100\nelements = "{}"\n[criteria]\nok = "a & b"'
EXPECTED = math.exp(-100 / 1500.5 - 100 / 20000)


@pytest.fixture
def load(write):
    def scheme(table, name="t.csv", **options):
        if isinstance(table, openpyxl.Workbook):
            table.save(write("", name := "t.xlsx"))
        else:
            write(table, name)
        return lp.load(write(MODEL.format(name)), **options)

    return scheme


def book(*rows):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    return made


RUSSIAN = (
    "Таблица 1\r\n\r\nЭлемент;Наработка до отказа, ч;Описание\r\na;1 "
    "500,5;Насос\r\n;;\r\nb;20 000;Щит\r\n"
)
SAME = [
    "name,mttf\na,1500.5\nb,20000",
    'Name , MTTF \n"a" , "1500,5" \n\n b,2e4,,\n',
    "sep=;\nNAME;Mttf (H)\na;1500,5\nb;20000",
    "Plant data, rev. 2\nname\tmttf\na\t1500.5 H\nb\t20000 Hours",
    "name;mttf;rate, 10^-6 1/h\na;1500,5;-\nb;;50",
    "name;mttf;λ, ×10⁻⁶ ч⁻¹\na;1500,5 ч.;\nb;;50",
    "name,mttf [1000 h],rate (FIT)\na,1.5005,\nb,,50000",
    "name;mttf, years;rate\na;1500,5 годин;\nb;;5·10⁻⁵ 1/ч",
    "name;mttf;rate\na;1.500,5;\nb;;5е-5",
    'name,mttf\na,"1,500.5"\nb,20000',
    "name;mttf, 1000 h\na;1,5005\nb;20,000",
    *(RUSSIAN.encode(page) for page in ("cp1251", "utf-8-sig", "utf-16", "utf-16-le")),
    "name;mttf;label\na;1500,5;Générateur\nb;20000;Kühler".encode("cp1252"),
    "name;mttf\na;1500,5 ч\nb;20000 ч".encode("cp1251"),
    book(["Data"], [], [None, "name", "mttf"], [None, "a", 1500.5], [None, "b", "20 000 h"]),
]


@pytest.mark.parametrize("table", SAME, ids=range(len(SAME)))
def test_the_same_table_saved_in_many_ways(table, load):
    assert load(table).compile().probability() == pytest.approx(EXPECTED, rel=1e-14)


def test_a_code_page_is_announced_or_asked_for(load):
    scheme = load(RUSSIAN.encode("cp1251"))
    assert (scheme.label("a"), "windows-1251" in str(scheme.warnings)) == ("Насос", True)
    doubtful = "name,q,label\na,0.1,Я\nb,0.1,".encode("cp1251")
    with pytest.raises(lp.ModelError, match=r"t.csv:2: .*--encoding"):
        load(doubtful)
    assert load(doubtful, encoding="cp1251").label("a") == "Я"
    assert load(doubtful, encoding="cp1252").label("a") == "ß"


def test_percentages(load):
    marked = book(["name", "q, %"], ["a", 0.1], ["b", 20])
    marked.active["B2"].number_format = "0.0%"
    for table in marked, "name;p;q (%)\na;90 %;\nb;;20":
        assert load(table).compile().probability() == pytest.approx(0.72, rel=1e-15)


def test_the_doubtful_unit_must_be_settled(load):
    table = "name;mttf, год\na;100\nb;100 лет"
    with pytest.raises(lp.ModelError, match=r"t.csv:2: .*year in Russian and an hour in Ukrainian"):
        load(table)
    for language, hours in ("ru", 876_000), ("uk", 100):
        assert load(table, language=language).compile("a").mttf() == pytest.approx(hours)


def two_sheets():
    made = book(["name", "q"], ["a", 0.1], ["b", 0.1])
    other = made.create_sheet("Worst")
    for row in ["name", "q"], ["a", 0.5], ["b", 0.5]:
        other.append(row)
    return made


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name;mttf\na;1,500\nb;7", 't.csv:2: "1,500" could be 1500 or 1.500'),
        ("name;mttf\na;8.760\nb;7", '"8.760" could be 8760'),
        ("name\tmttf\na\t8.760\nb\t0,5", '"8.760" could be 8760'),
        ("name,q\na,0,5\nb,0.1", "decimal comma"),
        ("name,q,label\na,0,5\nb,0.1", "decimal comma"),
        ("name,mttf,mtr\na,1,1", 'Did you mean "mttr"'),
        ("name,q,mtff\na,1,1", 'unknown column "mtff"'),
        ("name;mttf;λ·10⁶, 1/ч\na;1;", "unknown column"),
        ("name;λ, ×10⁶\na;1", "multiply or divide"),
        ("name,mttf,MTTF (h)\na,1,1", "two columns"),
        ("name,mttf (furlongs)\na,1\nb,1", "not a unit"),
        ("name,rate (h)\na,1\nb,1", "is a time, where a rate"),
        ("name,p\na,99\nb,1", "between 0 and 1"),
        ("name,q\na,0.1\nb,0.1\na,0.2", "t.csv:4: element a: it is defined twice"),
        ("name,q\n,0.1", "no name"),
        ('name,q,label\na,0.1,"open\nb,0.2,x', "not valid CSV"),
        ("a,0.1\nb,0.2", "needs a header"),
        ("name,q", "no rows"),
        (b"PK\3\4 damaged", "not a workbook"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
        (book(["name", "q"], ["a", "=0.1*2"]), "t.xlsx:2: .* no saved value"),
        (book(["name", "mttf"], ["a", datetime.date(2020, 5, 1)]), "turned into a date"),
        (book(["name", "q"], ["a", "#DIV/0!"]), "holds the error"),
        (two_sheets(), "t.xlsx#Sheet"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_what_is_doubtful_or_wrong_is_named(table, words, load):
    with pytest.raises(lp.ModelError, match=words):
        load(table)


def test_a_sheet_by_name(tmp_path, write):
    two_sheets().save(tmp_path / "t.xlsx")
    assert lp.load(write(MODEL.format("t.xlsx#Worst"))).compile().probability() == 0.25


def test_a_missing_package_is_named_with_its_command(load, monkeypatch):
    table = book(["name", "q"], ["a", 0.1])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(lp.ModelError, match="pip install openpyxl"):
        load(table)


@pytest.mark.parametrize("name", ["cooling.xml", "cooling.dft"])
def test_a_table_replaces_laws(name, write, run):
    table = write("event;q;room\ntank;0,5;7\nspare;0,1;8", "t.csv")
    outcome = run("analyze", EXAMPLES / name, "--elements", table, "--time", 0, "--json")
    assert outcome.results["no-cooling"]["probability"] == pytest.approx(0.5, rel=2e-3)
    assert 'no element "spare"' in outcome.err
    assert 'not read: "room"' in outcome.err


def test_a_table_defines_what_a_model_only_reads(write):
    table = write("name,q\na,0.25", "t.csv")
    tree = '<opsa-mef><define-gate name="T"><basic-event name="a"/></define-gate></opsa-mef>'
    for text, name in (
        (tree, "m.xml"),
        ("toplevel T; T or a;", "m.dft"),
        ('kind="scheme"\nhazards.T="!a"', "m.toml"),
    ):
        assert lp.load(write(text, name), elements=table).compile().probability() == 0.25


@pytest.mark.parametrize("name", ["X1", "х1"])
def test_a_name_that_only_looks_right_is_refused(name, write):
    with pytest.raises(lp.ModelError, match="letter case, alphabet"):
        lp.load(EXAMPLES / "bridge.toml", elements=write(f"name,q\n{name},0.1", "t.csv"))


def test_the_examples_agree_with_the_scheme_file():
    plain = lp.load(EXAMPLES / "bridge.toml")
    vertices = lp.load(
        EXAMPLES / "bridge-vertices.csv", time="1 year", elements=EXAMPLES / "bridge-elements.csv"
    )
    for name in "both", "one_lost":
        ours, theirs = (each.compile(name).indices() for each in (vertices, plain))
        assert (ours.probability, ours.availability) == pytest.approx(
            (theirs.probability, theirs.availability), rel=1e-14
        )


def test_replicated_vertices_share_their_element(write):
    rows = (
        "Вершина;Элемент;ИЛИ;И;Выход;p\n1;x1;;;;0,9\n2;x2;;¬1;;0,8\n3;;1, "
        "2;;;\n22;x2;;;;\n4;;;3 22;критерий;"
    )
    assert lp.load(write(rows.encode("utf-16"), "s.csv")).compile().probability() == pytest.approx(
        0.8
    )
    assert "another law on line 3" in str(
        lp.check(write(rows.replace("22;x2;;;;", "22;x2;;;;0,7"), "s.csv"))
    )
    assert '"1.2", which is not defined' in str(
        lp.check(write(rows.replace("1, 2", "1.2"), "s.csv"))
    )
