"""What the readers share between equal parts of a file changes no line, warning or draw."""

import gc

import logiprob as lp
import pytest
from support import families


def three_alike(law):
    return families.scheme_text("abc", {}, "a & b & c", law)


@pytest.mark.parametrize("law", ["q = 2", "q = 0.1, colour = 1", "q = true"])
def test_equal_faulty_tables_are_each_reported_on_their_own_line(write, law):
    with pytest.raises(lp.ModelError) as caught:
        lp.load(write(three_alike(law)))
    found = [(problem.line, problem.message[:9]) for problem in caught.value.problems]
    assert found == [(3, "element a"), (4, "element b"), (5, "element c")]


def test_a_table_of_several_lines_keeps_the_line_of_each_key(write):
    text = 'kind = "scheme"\n[elements.a]\nq = 0.1\ncolour = 1\n[criteria]\ntop = "a"\n'
    with pytest.raises(lp.ModelError) as caught:
        lp.load(write(text))
    assert [problem.line for problem in caught.value.problems] == [2]
    with pytest.raises(lp.ModelError) as caught:
        lp.load(write(text.replace("colour = 1", "label = 1")))
    assert [problem.line for problem in caught.value.problems] == [4]


def test_equal_doubtful_numbers_are_each_warned_of(write):
    warnings = lp.load(write(three_alike('q = "1e-3 / h"'))).warnings
    assert [warning.line for warning in warnings] == [3, 4, 5]


def test_an_element_that_was_read_with_others_is_replaced_alone(write):
    table = write("name,q\nb,0.5\n", "elements.csv")
    scheme = lp.load(write(three_alike("q = 0.1")), elements=table)
    assert scheme.compile().probability() == pytest.approx(0.9 * 0.5 * 0.9)


def test_a_dotted_name_hides_a_public_one_within_its_container(write):
    text = """<opsa-mef><define-fault-tree name="t">
        <define-gate name="top"><basic-event name="a"/></define-gate></define-fault-tree>
        <define-basic-event name="a"><float value="0.1"/></define-basic-event>
        <define-basic-event name="t.a"><float value="0.2"/></define-basic-event></opsa-mef>"""
    assert lp.load(write(text, "model.xml")).compile().probability() == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("logic", "cause"),
    [
        ("насос ∧ ∨ b", 'at character 9: expected a name, not "∨"'),
        ("`a\udc80` {}", 'at character 6: expected &, | or ^ before "{"'),
        ("a & ``", 'at character 5: expected a name, not "`"'),
    ],
)
def test_the_column_of_a_fault_counts_characters(logic, cause):
    with pytest.raises(lp.ModelError) as caught:
        lp.Scheme().criterion("top", logic)
    assert str(caught.value).endswith(cause)


@pytest.mark.parametrize("is_on", [True, False])
def test_loading_leaves_the_collector_as_it_was(write, is_on):
    (gc.enable if is_on else gc.disable)()
    try:
        lp.load(write(three_alike("q = 0.1")))
        with pytest.raises(lp.ModelError):
            lp.load(write("kind = "))
        assert gc.isenabled() == is_on
    finally:
        gc.enable()
