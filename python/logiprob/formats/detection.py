"""Tells the format of a file, and hands it to its reader."""

import os
import re
from collections.abc import Sequence

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, Problem
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.logic.structure import Structure

_TABLES = (".csv", ".tsv", ".xlsx", ".xls")
_EDGE_LISTS = (".edges", ".edgelist")
_GALILEO = (".dft", ".gal", ".galileo")


def read(
    paths: Sequence[str | os.PathLike[str]],
    reading: Reading,
    tables: Sequence[str | os.PathLike[str]] = (),
) -> Definitions:
    """The model in some files of any known format, with the element data of `tables`.

    Faults that leave the rest readable are collected in the model. Others raise ModelError.
    """
    if not paths:
        raise ModelError("name a model file")
    sources, errors = list(map(reading.open, paths)), list[Problem]()
    for path in tables:
        from logiprob.formats.element_table import read_elements

        read_elements(reading.open(path), reading.elements, errors)
    model = _read(sources, reading)
    if tables:
        from logiprob.formats.element_table import apply_elements

        if not isinstance(model, Structure):
            raise sources[0].error(
                None, "a table of elements goes with a scheme, not a state model"
            )
        apply_elements(model, reading.elements)
    model.errors += errors
    model.warnings += (warning for source in reading.sources for warning in source.warnings)
    model.files = [source.file for source in sources]
    model.inputs = {source.file: source.data for source in reading.sources}
    return model


def _format(source: Source) -> str:
    start, suffix = source.start(), os.path.splitext(source.file)[1].lower()
    if source.is_zip():
        return "table"
    if start.startswith("<") or suffix in (".xml", ".graphml"):
        return (
            "graph"
            if suffix == ".graphml" or re.search(r"<(\w+:)?graphml[\s>]", start)
            else "Open-PSA"
        )
    if suffix in _GALILEO or re.search(r"(?im)^[ \t]*toplevel[ \t]+[^=\s]", start):
        return "Galileo"
    if suffix == ".toml" or re.search(r"(?im)^[ \t]*\"?kind\"?[ \t]*=", start):
        return "TOML"
    return "graph" if suffix in _EDGE_LISTS else "table" if suffix in (*_TABLES, ".txt") else "TOML"


def _read(sources: list[Source], reading: Reading) -> Definitions:
    source, kinds = sources[0], list(map(_format, sources))
    for other, kind in zip(sources, kinds, strict=True):
        if kind != "Open-PSA" and len(sources) > 1:
            hint = "; a table of elements goes after --elements" if "table" in kinds else ""
            raise other.error(None, f"only an Open-PSA model can be in several files{hint}")
    if kinds[0] == "TOML":
        return _read_toml(source, reading)
    if kinds[0] in ("table", "graph"):
        return _read_table(source, reading, kinds[0] == "graph")
    _refuse_network_options(source, reading)
    if kinds[0] == "Galileo":
        from logiprob.formats.galileo import read_galileo

        return read_galileo(source, reading.elements)
    from logiprob.formats.openpsa.reader import read_openpsa

    return read_openpsa(sources, reading)


def _refuse_network_options(source: Source, reading: Reading) -> None:
    if reading.terminals or reading.links or reading.nodes:
        raise source.error(
            None, "terminals, links and nodes go with a network, and this is not one"
        )


def _read_table(source: Source, reading: Reading, is_graph: bool) -> Structure:
    from logiprob.formats import networks, scheme_table
    from logiprob.formats.tables import find_table

    layouts = [scheme_table.LAYOUT, networks.LAYOUT]
    table = None if is_graph else find_table(source, layouts)
    if table and table.layout is scheme_table.LAYOUT:
        _refuse_network_options(source, reading)
        return scheme_table.read_scheme_table(table)
    if table or is_graph or (reading.terminals and not source.is_zip()):
        return networks.read_network(source, reading, table)
    raise source.error(
        1,
        f"the table needs a header with {layouts[0].needs} for a scheme, or {layouts[1].needs} "
        "for a network; an edge list without one needs --terminals",
    )


def _read_toml(source: Source, reading: Reading) -> Definitions:
    from logiprob.formats.toml_tables import parse_document

    document = parse_document(source)
    if (kind := document.kind()) == "network":
        from logiprob.formats.networks import read_network_document

        return read_network_document(document, reading)
    _refuse_network_options(source, reading)
    if kind == "scheme":
        from logiprob.formats.scheme_toml import read_scheme

        return read_scheme(document, reading)
    from logiprob.formats.states_toml import read_automaton, read_chain

    return read_automaton(document) if kind == "automaton" else read_chain(document)
