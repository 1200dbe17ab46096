"""Tells the format of a file, and hands it to its reader."""

import os
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from logiprob.definitions import Definitions
from logiprob.errors import ModelError, Problem
from logiprob.formats.reading import Reading, files_in
from logiprob.formats.source import KIND_OF_TOML, Source
from logiprob.logic.structure import Structure

_SUFFIXES = {
    **dict.fromkeys([".csv", ".tsv", ".xlsx", ".xls", ".txt"], "table"),
    **dict.fromkeys([".edges", ".edgelist", ".gml"], "graph"),
    **dict.fromkeys([".ftp", ".ftap"], "FTAP"),
}
_GALILEO = (".dft", ".gal", ".galileo")


class _Reader(NamedTuple):
    """The kind of model is known first, since it decides how tables of its elements are read."""

    read: Callable[[], Definitions]
    is_tree: bool = False
    is_network: bool = False


def read(paths: Sequence[object], reading: Reading, tables: Sequence[object] = ()) -> Definitions:
    """The model in some files of any known format, with the element data of `tables`.

    Faults that leave the rest readable are collected in the model. Others raise ModelError.
    """
    if not paths:
        raise ModelError("name a model file")
    sources = [reading.open(file) for path in paths for file in files_in(path)]
    errors = list[Problem]()
    reader = _reader(sources, reading)
    if not reader.is_network and (reading.terminals or reading.links or reading.nodes):
        cause = "terminals, links and nodes go with a network, and this is not one"
        raise sources[0].error(None, cause)
    for path in tables:
        from logiprob.formats.tabular.element_table import element_layout, read_elements
        from logiprob.formats.tabular.tables import read_table

        table = read_table(reading.open(path), element_layout(reader.is_tree))
        read_elements(table, reading.elements, errors)
    model = reader.read()
    if tables:
        from logiprob.formats.tabular.element_table import apply_elements

        if not isinstance(model, Structure):
            cause = "a table of elements goes with a scheme, not a state model"
            raise sources[0].error(None, cause)
        apply_elements(model, reading.elements)
    model.errors += errors
    model.warnings += (warning for source in reading.sources for warning in source.warnings)
    model.files = [source.file for source in sources]
    model.inputs = {source.file: source.data for source in reading.sources}
    model.is_edited = not all(source.is_file for source in reading.sources)
    return model


def _format(source: Source) -> str | None:
    start, suffix = source.start(), os.path.splitext(source.file)[1].lower()
    if source.is_workbook() or not source.is_file:
        return "table"
    if start.startswith("<") or suffix in (".xml", ".graphml"):
        has_graph = "graphml" in start and re.search(r"<(\w+:)?graphml[\s>]", start)
        return "graph" if has_graph or suffix == ".graphml" else "Open-PSA"
    if suffix in _GALILEO or re.search(r"(?im)^[ \t]*toplevel[ \t]+[^=\s]", start):
        return "Galileo"
    if suffix == ".toml" or re.search(KIND_OF_TOML, start):
        return "TOML"
    whole = source.start(len(source.data))
    if re.search(r"(?im)^[ \t]*ENDTREE[ \t]*\r?$", whole):
        return "FTAP"
    if source.is_gml():
        return "graph"
    return _SUFFIXES.get(suffix) or ("TOML" if re.search(KIND_OF_TOML, whole) else None)


def _reader(sources: list[Source], reading: Reading) -> _Reader:
    source, kinds = sources[0], list(map(_format, sources))
    for other, kind in zip(sources, kinds, strict=True):
        if kind != "Open-PSA" and len(sources) > 1:
            hint = "; a table of elements goes after --elements" if "table" in kinds else ""
            raise other.error(None, f"only an Open-PSA model can be in several files{hint}")
    match kinds[0]:
        case "TOML":
            return _toml_reader(source, reading)
        case "table":
            return _table_reader(source, reading)
        case "graph":
            from logiprob.formats.networks.reader import read_network

            return _Reader(lambda: read_network(source, reading), is_network=True)
        case "Galileo":
            from logiprob.formats.trees.galileo import read_galileo

            return _Reader(lambda: read_galileo(source, reading), is_tree=True)
        case "FTAP":
            from logiprob.formats.trees.ftap import read_ftap

            return _Reader(lambda: read_ftap(source, reading.elements), is_tree=True)
        case "Open-PSA":
            from logiprob.formats.openpsa.reader import read_openpsa

            return _Reader(lambda: read_openpsa(sources, reading), is_tree=True)
    from logiprob.formats.unknown import unknown_format

    raise unknown_format(source)


def _table_reader(source: Source, reading: Reading) -> _Reader:
    from logiprob.formats.networks import link_table
    from logiprob.formats.networks.reader import read_network
    from logiprob.formats.tabular import scheme_table
    from logiprob.formats.tabular.tables import Sheets
    from logiprob.formats.trees import tabled_tree

    layouts = scheme_table.LAYOUT, link_table.LAYOUT
    if (sheets := Sheets(source, layouts)).named:
        table = sheets.only(sheets.named)
        if table.layout is scheme_table.LAYOUT:
            return _Reader(lambda: scheme_table.read_scheme_table(table))
        return _Reader(lambda: read_network(source, reading, table), is_network=True)
    if tabled_tree.logic_headers(sheets := Sheets(source, tabled_tree.LAYOUTS, sheets)):
        return _Reader(
            lambda: tabled_tree.read_tabled_tree(source, sheets, reading.elements), is_tree=True
        )
    if reading.terminals and source.is_file and not source.is_workbook():
        return _Reader(lambda: read_network(source, reading), is_network=True)
    if sheets.named:
        raise source.error(1, "this is a table of elements, and no model: pass it with --elements")
    gates, cuts = (layout.needs for layout in tabled_tree.LAYOUTS[:2])
    raise source.error(
        1,
        f"the table needs a header with {gates} for a fault tree; {cuts} for a list of those; "
        f"{layouts[0].needs} for a scheme; or {layouts[1].needs} for a network. "
        "An edge list without one needs --terminals",
    )


def _toml_reader(source: Source, reading: Reading) -> _Reader:
    from logiprob.formats.toml_tables import parse_document

    document = parse_document(source)
    kinds = [
        str(own).strip().lower()
        for key, (_, own) in document.top.value.items()
        if key.lower() == "kind"
    ]
    if kinds == ["project"]:
        from logiprob.formats.project import Project

        if source is not reading.sources[0]:
            raise source.error(1, "a project cannot name another project")
        project = Project(document, reading)
        inner = _reader(project.sources, reading)
        return inner._replace(read=lambda: project.model(inner.read))
    if (kind := document.kind()) == "network":
        from logiprob.formats.networks.network_toml import read_network_document

        return _Reader(lambda: read_network_document(document, reading), is_network=True)
    if kind in ("scheme", "fault-tree"):
        from logiprob.formats.scheme_toml import read_scheme

        return _Reader(lambda: read_scheme(document, reading), is_tree=kind == "fault-tree")
    from logiprob.formats.states_toml import read_automaton, read_chain

    return _Reader(lambda: (read_automaton if kind == "automaton" else read_chain)(document))
