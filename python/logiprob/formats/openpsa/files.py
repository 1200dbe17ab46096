"""The files of an Open-PSA model, with what they include put in place."""

import os
import re
from collections.abc import Sequence

from logiprob._core import Tag
from logiprob.errors import ModelError, quoted
from logiprob.formats.reading import Reading
from logiprob.formats.source import Source
from logiprob.formats.xml_tree import parse_xml

_MAX_DEPTH = 50
_WHOLE_FILE = (None, "xpointer(/opsa-mef/*)", "xpointer(/*/*)")


def _is_include(name: str) -> bool:
    return name.rpartition(":")[2] == "include"


class Files:
    """Each file counts once, however many others name it."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._seen: set[str] = set()

    def roots(self, sources: list[Source]) -> list[Tag]:
        """The <opsa-mef> of each file that an earlier one has not included."""
        roots = []
        for source in sources:
            if os.path.realpath(source.file) not in self._seen:
                roots.append(root := self._load(source, ()))
                if root.name != "opsa-mef":
                    cause = f"an Open-PSA file starts with <opsa-mef>, not <{root.name}>"
                    raise source.error(root.line, cause)
        return roots

    def _load(self, source: Source, including: tuple[str, ...]) -> Tag:
        self._seen.add(real := os.path.realpath(source.file))
        root, names = parse_xml(source)
        if root.name != "opsa-mef" or "mission-time" in names:
            from logiprob.formats.openpsa.xfta import respelled

            root = respelled(root, source.warnings)
        if any(map(_is_include, names)):
            return self._with_includes(root, (*including, real))
        return root

    def _with_includes(self, root: Tag, including: tuple[str, ...]) -> Tag:
        parents, pending = [], [root]
        replacements: dict[Tag, Sequence[Tag]] = {}
        while pending:
            parents.append(parent := pending.pop())
            for tag in parent.children:
                if _is_include(tag.name):
                    replacements[tag] = self._included(tag, parent, including)
                else:
                    pending.append(tag)
        for parent in reversed(parents):
            if not replacements.keys().isdisjoint(parent.children):
                children = [new for old in parent.children for new in replacements.get(old, [old])]
                replacements[parent] = [parent.changed(parent.name, parent.attributes, children)]
        return replacements.get(root, [root])[0]

    def _included(self, tag: Tag, parent: Tag, including: tuple[str, ...]) -> Sequence[Tag]:
        given = {key: value for key, value in tag.attributes.items() if not key.startswith("xmlns")}
        try:
            path = given.pop("file" if tag.name == "include" else "href", "").strip()
            if not path or given.pop("xpointer", None) not in _WHOLE_FILE or given or tag.children:
                raise ModelError('it must name one whole file, as in <include file="data.xml"/>')
            if re.match(r"[A-Za-z][\w+.-]+:|[/\\]{2}", path):
                raise ModelError(f"only local files can be included, not {quoted(path)}")
            source = self._reading.beside(tag.file, path)
            if os.path.realpath(source.file) in including or len(including) > _MAX_DEPTH:
                raise ModelError(f"{quoted(path)} includes itself, or the includes nest too deep")
        except ModelError as error:
            raise tag.place.error(f"<{tag.name}>: {error}") from None
        if os.path.realpath(source.file) in self._seen:
            # Anywhere else its definitions would belong to another container than the first time.
            if parent.name in ("opsa-mef", "model-data"):
                return []
            raise tag.place.error(f"{quoted(path)} is included twice")
        root = self._load(source, including)
        return root.children if root.name == "opsa-mef" else [root]
