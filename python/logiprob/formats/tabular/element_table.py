"""Tables of elements: a name, and the keys of its law."""

from collections.abc import Callable, Mapping, Sequence

from logiprob.errors import ModelError, Problem, Recording, concerning, quoted
from logiprob.expressions.quantity import Quantity
from logiprob.formats.tabular.headings import RATE_BY_ITS_UNIT, Layout
from logiprob.formats.tabular.table_rows import Row, Table
from logiprob.laws.element import ElementData, element_of
from logiprob.laws.families import KEYS, OF_CHANNELS, OF_STANDBY
from logiprob.logic.boolean import names_in
from logiprob.logic.fault_trees import WORKING_NOTE
from logiprob.logic.structure import Structure
from logiprob.text import appearance

_LAW_HEADINGS = {
    **dict.fromkeys(KEYS, ""),
    "p": "reliability|вероятность безотказной работы|вбр|р|ймовірність безвідмовної роботи",
    "q": "failure probability|probability of failure|unreliability|вероятность отказа"
    "|ймовірність відмови",
    "mttf": "mean time to failure|наработка|наработка до отказа|средняя наработка до отказа"
    "|напрацювання|напрацювання до відмови|середнє напрацювання до відмови",
    "rate": "failure rate|lambda|λ|интенсивность|интенсивность отказов|інтенсивність"
    "|інтенсивність відмов|dangerous rate|dangerous failure rate|lambda d|λd",
    "mttr": "mean time to repair|repair time|время восстановления|среднее время восстановления"
    "|час відновлення|середній час відновлення",
    "repair_rate": "mu|μ|интенсивность восстановления|інтенсивність відновлення",
    "interval": "test interval|proof test interval|период проверки|період перевірки",
    "diagnostic_coverage": "dc",
    "proof_test_coverage": "ptc",
    "law": "distribution|закон|распределение|розподіл",
    "label": "description|описание|опис|наименование|найменування",
    RATE_BY_ITS_UNIT: "",
    "mtbf": "mean time between failures|наработка на отказ|напрацювання на відмову",
    "probability": "prob|prob.|вероятность|ймовірність",
    "unavailability": "pfd|неготовность|коэффициент неготовности|коефіцієнт неготовності",
    "availability": "коэффициент готовности|коефіцієнт готовності",
}
_SPARES = {RATE_BY_ITS_UNIT: "rate", "mtbf": "mttf", "probability": "p"}
_SPARES |= {"unavailability": "q", "availability": "p"} | {key: key for key in OF_CHANNELS}
_RIVALS = ({"p", "q"}, {"mttf", "rate"})
_SPARES |= {key: key for key in OF_STANDBY}
_TRUTHS = {"true": "1", "false": "0"}
ELEMENT_HEADINGS = "элемент|елемент"
NAME_HEADINGS = (
    "element|id|event|basic event|event id|event name|имя|обозначение|событие|ім'я|позначення|подія"
    f"|{ELEMENT_HEADINGS}"
)


def _lacks(cells: Mapping[str, str], key: str) -> bool:
    """Only an element that fails on demand has both a probability and a rate."""
    if key in OF_CHANNELS:
        return "law" in cells
    if cells.get("law", "").casefold() == "demand":
        return all(rivals.isdisjoint(cells) for rivals in _RIVALS if key in rivals)
    if key in OF_STANDBY:
        # Beside any other law, a column such as "units" means something else.
        return cells.get("law", "").casefold() == "standby"
    return cells.keys().isdisjoint(["p", "q", "mttf", "rate", "scale", "median", "nominal"])


def layout_with_laws(
    headings: Mapping[str, str],
    is_header: Callable[[Sequence[str]], bool],
    needs: str,
    is_tree: bool = False,
) -> Layout:
    """That of a table which has these columns, and those that describe an element.

    A fault tree speaks of failures, and any other model of what works.
    """
    meanings = {
        "probability": "the probability of working; call it q if it is that of failure",
        "mtbf": "the mean time to failure, with no time of repair in it",
    }
    if is_tree:
        meanings |= {"probability": "the probability of the event, a failure", "p": WORKING_NOTE}
    return Layout(
        {**headings, **_LAW_HEADINGS},
        {*KEYS, *_SPARES},
        is_header,
        needs,
        spares=_SPARES | ({"probability": "q"} if is_tree else {}),
        lacks=_lacks,
        meanings=meanings,
    )


def element_layout(is_tree: bool) -> Layout:
    """That of a table of elements, or of basic events."""
    return layout_with_laws(
        {"name": NAME_HEADINGS},
        lambda keys: "name" in keys and any(key in KEYS or key in _SPARES for key in keys),
        "the column name, and those of a law, such as q, mttf or rate",
        is_tree,
    )


def element_in(row: Row) -> ElementData:
    """The element that a row describes. Raises ModelError."""
    data = {}
    for key, text in row.cells.items():
        if key in KEYS:
            with concerning(key):
                data[key] = Quantity(_TRUTHS.get(text.casefold(), text))
    law = row.cells.get("law")
    if law is None and "repair_rate" in data and "mttr" not in data:
        del data["repair_rate"]
        data["mttr"] = Quantity(f"1 / ({row.cells['repair_rate']})")
    return element_of(law, data, row.cells.get("label"), row.place)


def read_elements(table: Table, elements: dict[str, ElementData], errors: list[Problem]) -> None:
    """Adds the elements of a table, and its faults."""
    errors += table.errors
    for row in table.rows:
        name = row.cells.get("name", "")
        with Recording(errors, row.place, f"element {name}: " if name else ""):
            if not name:
                raise ModelError("the row has no name")
            if name in elements:
                file, line = elements[name].place
                raise ModelError(f"it is defined twice, also on line {line} of {file}")
            elements[name] = ElementData(None, None, None, row.place)
            elements[name] = element_in(row)


def apply_elements(structure: Structure, elements: Mapping[str, ElementData]) -> None:
    """Gives the model's elements the laws of a table, and defines those that it only reads."""
    read = {name for each in structure.equations.values() for name in names_in(each.expression)}
    left_out = {
        appearance(name): name for name in (*structure.elements, *read) if name not in elements
    }
    unused = []
    for name, element in elements.items():
        with Recording(structure.errors, element.place, ""):
            if own := structure.elements.get(name):
                described = element if element.law or element.data is None else own
                structure.elements[name] = described._replace(label=element.label or own.label)
            elif name in read or name in structure.equations:
                structure.add_element(name, element)
            elif twin := left_out.get(appearance(name)):
                raise ModelError(
                    f"the model has no element {quoted(name)}, but has {quoted(twin)}, "
                    "which differs only in letter case, alphabet or a last dot"
                )
            else:
                unused.append(name)
    if unused:
        more = f" or {len(unused) - 5} more" if len(unused) > 5 else ""
        shown = ", ".join(map(quoted, unused[:5])) + more
        message = f"the model has no element {shown}, so the table's data are not used"
        structure.warnings.append(elements[unused[0]].place.problem(message))
