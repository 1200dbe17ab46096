"""Labels, masks and widths of the arrays that users pass."""

import logiprob as lp
import numpy as np
import pandas as pd
import pytest
from pytest import approx


def scheme_of(logic="a & (b | c)", names="abc"):
    scheme = lp.Scheme(time=1)
    for name in names:
        scheme.element(name, p=0.5)
    scheme.criterion("ok", logic)
    return scheme


FRAME = pd.DataFrame({"a": [0.9, 0.1], "b": [0.8, 0.2], "c": [0.7, 0.4]}, index=[7, 3])
EXPECTED = [0.9 * (1 - 0.2 * 0.3), 0.1 * (1 - 0.8 * 0.6)]


@pytest.mark.parametrize("order", ["abc", "cab", "bca"])
def test_the_labels_of_a_data_frame_name_its_columns(order):
    system, frame = scheme_of().compile(), FRAME[list(order)]
    assert system.evaluate(frame) == approx(EXPECTED)
    assert system.evaluate(q=1 - frame) == approx(EXPECTED)
    assert system.evaluate(frame, elements=list(order)) == approx(EXPECTED)
    assert system.evaluate(frame.astype("Float64")) == approx(EXPECTED)
    assert system.evaluate(frame.iloc[0]) == approx(EXPECTED[0])


def test_a_list_of_labelled_rows_is_never_read_by_position():
    rows = [FRAME[["c", "b", "a"]].iloc[n] for n in range(2)]
    assert scheme_of().compile().evaluate(rows) == approx(EXPECTED)


def test_elements_without_a_labelled_column_follow_their_laws():
    assert scheme_of().compile().evaluate(FRAME[["b"]]) == approx([0.5 * 0.9, 0.5 * 0.6])


def test_a_data_frame_without_labels_is_a_plain_matrix():
    system, frame = scheme_of().compile(), pd.DataFrame(FRAME.to_numpy())
    assert system.evaluate(frame) == approx(EXPECTED)
    assert system.evaluate(frame, elements=["b", "a", "c"]) == approx([0.8 * 0.97, 0.2 * 0.46])


def test_numbers_are_labels_where_the_elements_are_numbered():
    system = scheme_of("`1` & (`2` | `0`)", "120").compile()
    frame = FRAME.rename(columns={"a": 1, "b": 2, "c": 0})[[0, 1, 2]]
    assert system.evaluate(frame) == approx(EXPECTED)


@pytest.mark.parametrize(
    "frame, elements, cause",
    [
        (FRAME.rename(columns={"c": "pump"}), None, "pump"),
        (FRAME.rename(columns={"c": "a"}), None, "different names"),
        (FRAME, ["c", "b", "a"], "labelled"),
        (FRAME.assign(b=[0.5, np.nan]), None, "row 1 gives b"),
        (FRAME.astype("Float64").assign(b=pd.array([0.5, None])), None, "probabilit"),
        (FRAME[["c", "b", "a"]].assign(c=[2, 0]), None, "row 0 gives c"),
    ],
)
def test_a_data_frame_that_does_not_fit_is_refused(frame, elements, cause):
    with pytest.raises(lp.ModelError, match=cause):
        scheme_of().compile().evaluate(frame, elements=elements)


def test_a_polynomial_takes_labelled_probabilities():
    polynomial = scheme_of().compile().polynomial()
    assert polynomial.evaluate(FRAME[["c", "b", "a"]].iloc[0]) == approx(EXPECTED[0])
    assert np.asarray(polynomial.evaluate(FRAME[["c", "b", "a"]])) == approx(EXPECTED)


MASKED = np.ma.masked_greater(FRAME.to_numpy(), 0.85)


@pytest.mark.parametrize(
    "call",
    [
        lambda system: system.evaluate(MASKED),
        lambda system: system.evaluate(q=MASKED),
        lambda system: system.evaluate(list(MASKED)),
        lambda system: system.probability(MASKED[0]),
        lambda system: system.polynomial().evaluate(MASKED[0]),
        lambda system: system.polynomial().evaluate(dict(zip("abc", MASKED.T, strict=True))),
    ],
)
def test_the_numbers_under_a_mask_are_never_used(call):
    with pytest.raises(lp.ModelError, match="mask"):
        call(scheme_of().compile())


def test_a_masked_array_that_hides_nothing_is_taken():
    assert scheme_of().compile().evaluate(np.ma.array(FRAME.to_numpy())) == approx(EXPECTED)


def grouped(logic, names):
    scheme = scheme_of(logic, names)
    scheme.common_cause("g", ["b", "c"], beta=0.1)
    return scheme.compile()


def test_a_width_with_two_readings_is_refused():
    system = grouped("b | c", "abc")
    assert len(system.elements) == 3
    with pytest.raises(lp.ModelError, match="elements="):
        system.evaluate([[0.9, 0.8, 0.7]])
    assert system.evaluate([[0.9, 0.8, 0.7]], elements=system.elements) == approx([0.98 * 0.7])


def test_a_common_cause_event_can_have_a_labelled_column():
    system = grouped("b | c", "abc")
    frame = pd.DataFrame({system.elements[-1]: [0.7], "c": [0.8], "b": [0.9]})
    assert system.evaluate(frame) == approx([0.98 * 0.7])


def test_a_width_with_one_reading_is_taken():
    assert grouped("b | c", "bc").evaluate([[0.9, 0.8, 0.7]]) == approx([0.98 * 0.7])
    assert grouped("b | c", "adbc").evaluate([[0.9, 0.8, 0.7]]) == approx([0.98 * 0.7])


def test_a_column_for_each_element_of_the_scheme_is_never_taken_for_an_event():
    with pytest.raises(lp.ModelError, match="elements="):
        grouped("a & (b | c)", "abc").evaluate([[0.9, 0.8, 0.7]])


@pytest.mark.parametrize(
    "matrix", [np.full((1, 3), 0.5 + 0.5j), np.ones((1, 3), "timedelta64[h]"), [[1, 1], [1]]]
)
def test_what_is_no_matrix_of_real_numbers_is_refused(matrix):
    with pytest.raises(lp.ModelError, match="probabilities"):
        scheme_of().compile().evaluate(matrix)
