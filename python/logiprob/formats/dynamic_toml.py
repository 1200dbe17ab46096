"""The sections `[dynamic]` and `[dormancy]` of a scheme or a fault tree."""

from logiprob.errors import ModelError
from logiprob.formats.toml_tables import Entry, Sections
from logiprob.logic.dynamic.gates import KINDS, add_dynamic
from logiprob.logic.structure import Dynamic, Structure


def read_dynamic(top: Sections, structure: Structure, is_tree: bool) -> None:
    """In a scheme, a gate is true while it works."""
    for name, entry in top.members("dynamic", "gate"):
        with entry:
            fields = entry.fields([*KINDS, "dormancy", "probability", "label"])
            label = fields["label"].expect(str) if "label" in fields else None
            add_dynamic(
                structure, name, _gate(entry, fields), "hazard" if is_tree else "criterion", label
            )
    for name, entry in top.members("dormancy", "dormancy of"):
        with entry:
            structure.dormancy[name] = entry.parameter()


def _gate(entry: Entry, fields: dict[str, Entry]) -> Dynamic:
    if len(kinds := [key for key in fields if key in KINDS]) != 1:
        raise ModelError(f"it needs just one of {', '.join(KINDS)}, with a list of names")
    key, wrong = ("probability", "dormancy") if kinds[0] == "pdep" else ("dormancy", "probability")
    if wrong in fields:
        raise ModelError(f"{kinds[0]} takes no {wrong}")
    inputs = tuple(own.expect(str).strip().strip("`") for own in fields[kinds[0]].items())
    return Dynamic(kinds[0], inputs, fields[key].quantity() if key in fields else None, entry.place)
