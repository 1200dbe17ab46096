"""One reading of a model: what the user said beside its files, and the files that were opened."""

import os
from collections.abc import Mapping, Sequence

from logiprob.definitions import Definitions
from logiprob.errors import ModelError
from logiprob.expressions.quantity import Number
from logiprob.formats.source import Source
from logiprob.laws.element import ElementData


class Reading:
    """Every file of a model is opened through it, so that none escapes the input's hash."""

    def __init__(self, encoding: str | None = None) -> None:
        self.encoding = encoding
        self.sources: list[Source] = []
        self.parameters: Mapping[str, Number] = {}
        self.time: Number | None = None
        self.elements: dict[str, ElementData] = {}
        """From tables that were named beside the model."""
        self.state_models: dict[str, Definitions] = {}
        """Those that elements have named, by their real paths."""
        self.terminals: Sequence[str] | str | None = None
        self.links: Mapping[str, Number] = {}
        self.nodes: Mapping[str, Number] = {}
        """The law of each link or node of a network that has none of its own."""

    def open(self, path: str | os.PathLike[str]) -> Source:
        """A file that the user named."""
        self.sources.append(Source(path, self.encoding))
        return self.sources[-1]

    def beside(self, file: str, path: str) -> Source:
        """A file that `file` names, from its own folder, with either kind of slash."""
        path = os.path.join(os.path.dirname(file), path.replace("\\", "/"))
        if os.path.exists(path) and not os.path.isfile(path):
            raise ModelError(f"{path} is not a regular file")
        return self.open(path)
