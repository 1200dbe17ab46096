"""Names, components, several files and includes; and the examples that SCRAM installs."""

import logiprob as lp
import pytest
from support import scram
from support.xml import data, define, event, fault_tree, model, tag


def test_private_names_by_every_kind_of_path(write):
    def part(name, q):
        inner = define("component", "inner", define("basic-event", "e", q))
        own = define("gate", "g", event("inner.e"))
        return define("component", name, own, inner, role="private")

    public = define("component", "open", define("basic-event", "e", 0.5))
    top = tag("and", event("A.g"), event("T.B.g"), event("e"), event("T.open.e"))
    scheme = lp.load(write(model(fault_tree(top, part("A", 0.1), part("B", 0.2), public)), "m.xml"))
    assert scheme.outputs == ("top",)
    assert list(scheme.compile().cuts()) == [("T.A.inner.e", "T.B.inner.e", "e")]
    assert scheme.compile().probability() == pytest.approx(0.01)


def test_a_private_name_hides_a_public_one_only_in_its_container(write):
    own = define("basic-event", "e", 0.1, role="private")
    other = define("fault-tree", "U", define("gate", "other", event("e")))
    scheme = lp.load(write(model(fault_tree(event("e"), own), other, data(e=0.7)), "m.xml"))
    assert [system.probability() for system in scheme.compile_all().values()] == [0.1, 0.7]


def test_a_private_name_from_outside_is_explained(write):
    other = define("fault-tree", "U", define("basic-event", "e", 0.1, role="private"))
    (error,) = lp.check(write(model(fault_tree(event("e")), other), "m.xml")).errors
    assert 'reached as "U.e"' in error.message


def test_several_files_in_any_order(write, run):
    logic, numbers = (
        write(model(fault_tree(event("a"))), "l.xml"),
        write(model(data(a=0.3)), "n.xml"),
    )
    for files in [logic, numbers], [numbers, logic], [logic, numbers, numbers]:
        assert run("analyze", *files, "--json").results["top"]["probability"] == 0.3
    again = write(model(data(a=0.4)), "again.xml")
    (error,) = lp.check([logic, numbers, again]).errors
    assert error.file == str(again)
    assert str(numbers) in error.message


@pytest.mark.parametrize(
    "include",
    [
        '<include file="sub/n.xml"/>',
        '<include file="sub\\n.xml"/><include file="sub/../sub/n.xml"/>',
        '<xi:include href="sub/n.xml" xpointer="xpointer(/opsa-mef/*)"/>',
    ],
)
def test_includes_are_found_from_the_including_file(include, write, tmp_path):
    (tmp_path / "sub").mkdir()
    write(model('<include file="a.xml"/>'), "sub/n.xml")
    write(data(a=0.3), "sub/a.xml")
    assert (
        lp.load(write(model(fault_tree(event("a")), include), "m.xml")).compile().probability()
        == 0.3
    )


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("m.xml", "includes itself"),
        ("missing.xml", "cannot be read"),
        (".", "not a regular file"),
        ("http://127.0.0.1:9/a.xml", "only local files"),
        ("//server/share/a.xml", "only local files"),
    ],
)
def test_bad_includes(file, words, write):
    path = write(model(fault_tree(event("a")), f'<include file="{file}"/>'), "m.xml")
    (error,) = lp.check(path).errors
    assert (error.file, words in error.message) == (str(path), True)


def test_a_fault_in_an_included_file_is_placed_there(write):
    numbers = write(model(data(b=0.1, a=7)), "n.xml")
    (error,) = lp.check(
        write(model(fault_tree(event("a")), '<include file="n.xml"/>'), "m.xml")
    ).errors
    assert (error.file, error.line) == (str(numbers), 2)


def test_character_references_and_cdata(write):
    label = "<label>a &lt; b &#1046;&#x416; <![CDATA[<&>]]></label>"
    assert (
        lp.load(write(model(fault_tree(label + event("a")), data(a=1)), "m.xml")).label("top")
        == "a < b ЖЖ <&>"
    )


INSTALLED = [
    "BSCU/BSCU",
    "Baobab/baobab1 Baobab/baobab1-basic-events",
    "Baobab/baobab2 Baobab/baobab2-basic-events",
    "Chinese/chinese Chinese/chinese-basic-events",
    "Chinese/chinese Chinese/mixed_mcs_prob",
    "EventTrees/attack",
    "EventTrees/bcd",
    "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
    "HIPPS/HIPPS",
    "Lift/lift",
    "SmallTree/SmallTree",
    "Theatre/theatre",
    "ThreeMotor/three_motor",
    "ThreeMotor/three_motor ThreeMotor/event_tree",
    "TwoTrain/common_cause",
    "TwoTrain/two_train TwoTrain/event_tree",
    "ne574/ne574",
]


@scram.needed
@pytest.mark.parametrize("names", INSTALLED)
def test_scram_examples_and_their_conversions(names, tmp_path):
    files = [scram.EXAMPLES / f"{name}.xml" for name in names.split()]
    scheme = lp.load(files)
    ours = {name: system.probability() for name, system in scheme.compile_all().items()}
    theirs = {
        key if isinstance(key, str) else key[1] if key[1] in ours else ".".join(key): value
        for key, value in scram.probabilities(*files).items()
    }
    assert ours == pytest.approx(theirs, rel=1e-5)
    scheme.save(tmp_path / "written.xml")
    written = scram.probabilities(tmp_path / "written.xml").values()
    assert sorted(written) == pytest.approx(sorted(ours.values()), rel=1e-5)


def test_includes_at_the_bottom_of_many_deep_files(write):
    inner = data(a=0.3)
    for number in range(40):
        write("<model-data>" * 990 + inner + "</model-data>" * 990, f"{number}.xml")
        inner = f'<include file="{number}.xml"/>'
    path = write(model(fault_tree(event("a")), inner), "m.xml")
    assert lp.load(path).compile().probability() == 0.3


@pytest.mark.parametrize(
    "faulty",
    [
        '<float value="0.1" unit="fit"/>',
        '<float value="0.1">2</float>',
        '<float value="0.1"><float value="0.1"/></float>',
    ],
)
def test_a_fault_beside_a_number_that_has_been_read_before(write, faulty):
    numbers = ['<float value="0.1"/>', faulty, faulty]
    events = (
        f'\n<define-basic-event name="{name}">{number}</define-basic-event>'
        for name, number in zip("abc", numbers, strict=True)
    )
    text = model(fault_tree(tag("or", *map(event, "abc")), *events))
    last = text.count("\n", 0, text.rindex(faulty)) + 1
    assert [error.line for error in lp.check(write(text, "m.xml")).errors] == [last - 1, last]
