"""One reader for each format. Each yields a model and nothing else. Private."""

import os

from logiprob.formats.source import Source
from logiprob.model.definitions import Definitions


def read(path: str | os.PathLike[str]) -> Definitions:
    """The model in a file of any known format.

    Faults that leave the rest readable are collected in the model. Others raise ModelError.
    """
    source = Source(path)
    if source.is_xml():
        from logiprob.formats.openpsa import read_openpsa

        return read_openpsa(source)
    from logiprob.formats.toml_tables import parse_document

    document = parse_document(source)
    if (kind := document.kind()) == "scheme":
        from logiprob.formats.scheme_toml import read_scheme

        return read_scheme(document)
    from logiprob.formats.states_toml import read_automaton, read_chain

    return read_automaton(document) if kind == "automaton" else read_chain(document)
