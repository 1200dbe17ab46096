"""Models as a notebook shows them."""

from collections.abc import Iterator

from logiprob.analysis.prepared import Prepared
from logiprob.model.definitions import Definitions
from logiprob.tabular import Sheet
from logiprob.text import escaped


def element_sheet(prepared: Prepared) -> Sheet:
    """Each element's law as it was written, and its probability to have failed."""
    structure, has_time = prepared.structure, prepared.time is not None
    known = [prepared.has_probability(v, "mission", has_time) for v in range(len(prepared.names))]
    chances = prepared.core_laws("mission").at(prepared.time or 0.0)
    fails = prepared.own_probabilities(chances)[1]

    def rows() -> Iterator[tuple[object, ...]]:
        for variable, (name, element) in enumerate(structure.elements.items()):
            law = element.law
            law = f"state model {law.file or ''}".strip() if isinstance(law, Definitions) else law
            law = law if law is None or isinstance(law, str) else "a distribution"
            data = ", ".join(f"{key} = {q.text}" for key, q in (element.data or {}).items())
            yield (
                name,
                element.label,
                law,
                data or None,
                fails[variable] if known[variable] else None,
            )
        for variable in range(len(structure.elements), len(prepared.names)):
            q = fails[variable] if known[variable] else None
            yield prepared.names[variable], None, "common cause", None, q

    return Sheet("elements", ("element", "label", "law", "data", "failure_probability"), rows())


def notebook_html(title: str, picture: str, table: str = "") -> str:
    """A heading, a picture that scrolls if it is large, and a table."""
    frame = '<div style="overflow:auto;max-height:600px">'
    return f"<p><b>{escaped(title.strip('<>'))}</b></p>{frame}{picture}</div>{table}"
