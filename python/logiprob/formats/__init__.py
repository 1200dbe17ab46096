"""One reader for each format. Each yields a model and nothing else. Private."""

import os

from logiprob.formats.source import Source
from logiprob.model.structure import Structure


def read(path: str | os.PathLike[str]) -> Structure:
    """The model in a file of any known format.

    Faults that leave the rest readable are collected in the model. Others raise ModelError.
    """
    source = Source(path)
    if source.is_xml():
        from logiprob.formats.openpsa import read_openpsa

        return read_openpsa(source)
    from logiprob.formats.scheme_toml import read_scheme
    from logiprob.formats.toml_tables import parse_document

    return read_scheme(parse_document(source))
