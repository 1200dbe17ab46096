"""What of a scheme goes into its picture, and into the table of its elements."""

from collections.abc import Iterable, Sequence

from logiprob.budget import Budget
from logiprob.definitions import Definitions
from logiprob.drawing.figure import Figure
from logiprob.drawing.picture import Drawing, fitted
from logiprob.errors import ModelError, listed_names, quoted
from logiprob.laws.element import ElementData
from logiprob.logic.figures import Extent, SchemeFigure, Subject, TreeFigure
from logiprob.logic.prepared import Prepared
from logiprob.tables.sheet import Sheet

NODES = 120
"""What a picture has at most, unless its depth is chosen."""


_INPUTS = 12
_DESCRIBED = 20
_ALL = 1 << 30


def draw_logic(
    prepared: Prepared,
    outputs: Sequence[str],
    style: str | None,
    depth: int | None,
    cut: Iterable[str] | None,
    most: int = NODES,
    switches: bool = False,
) -> Drawing:
    """Some outputs, as a scheme or as fault trees. With `switches`, sure failures join the cut."""
    for name in outputs:
        prepared.require_one_system(name)
    structure = prepared.derived.pictured() if prepared.derived else prepared.data
    roles = [prepared.role(name) for name in outputs]
    if not roles:
        raise ModelError("there is no criterion or hazard to draw")
    if style is None:
        is_tree = {*roles, *(e.role for e in structure.equations.values())} == {"hazard"}
        style = "tree" if is_tree or not structure.allows_cycles else "scheme"
    if style not in ("scheme", "tree"):
        raise ModelError(f'the styles are "scheme" and "tree", not {quoted(style)}')
    listed = None if cut is None else [cut] if isinstance(cut, str) else list(cut)
    if listed:
        prepared.refuse_dynamic("the marking of a cut")
    sure = [
        prepared.names[v] for v, works in prepared.laws.switches.items() if switches and not works
    ]
    state = {} if listed is None else prepared.netlist.truths(listed + sure)
    subject = Subject(structure, prepared.values, outputs, state)

    def build(levels: int) -> Figure:
        extent = Extent(levels, _INPUTS if depth is None else _ALL)
        figure = (TreeFigure if style == "tree" else SchemeFigure)(subject, extent).figure
        if structure.dynamic:
            from logiprob.logic.dynamic.gates import described

            figure.caption.append(
                "A dynamic gate is drawn as one that fails when all its inputs have."
            )
            figure.caption.extend(
                f"{described(*own)}." for own in list(structure.dynamic.items())[:_DESCRIBED]
            )
            if (more := len(structure.dynamic) - _DESCRIBED) > 0:
                figure.caption.append(f"There are {more:,} more dynamic gates.")
        if listed:
            figure.caption.append(
                f"Marked: the failure of {', '.join(listed)}, and what it brings about."
            )
        if rules := list(prepared.substitutions.acting_on(outputs)):
            figure.caption.append(f"Not shown: the substitutions {listed_names(rules)}.")
        return figure

    # A tree is drawn without sharing, and grows wide sooner.
    return fitted(build, depth, most * 5 // 8 if style == "tree" else most)


def element_sheet(prepared: Prepared, budget: Budget) -> Sheet:
    """Each element's law as it was written, and its probability to have failed."""
    laws, rows = prepared.laws, list[tuple[object, ...]]()
    stated = prepared.lowering.static.elements if prepared.lowering else prepared.data.elements
    fails = laws.own_probabilities(
        laws.curves_among((), "mission", budget).at(prepared.time or 0.0)
    )[1]
    for variable, name in enumerate(prepared.names):
        law, data, label, _ = stated.get(name, ElementData("common cause", {}))
        if prepared.derived and (written_as := prepared.derived.stated_element(name)):
            law, data, label, _ = written_as
        if isinstance(law, Definitions):
            law = f"state model {law.file or ''}".strip()
        elif not isinstance(law, str | None):
            law = "a distribution"
        written = ", ".join(f"{key} = {quantity.text}" for key, quantity in (data or {}).items())
        is_known = laws.is_known(variable, "mission", prepared.time is not None)
        is_known &= name not in laws.modules and name not in (
            prepared.lowering.inside if prepared.lowering else ()
        )
        rows.append((name, label, law, written or None, fails[variable] if is_known else None))
    return Sheet("elements", ("element", "label", "law", "data", "failure_probability"), rows)
