"""XML as a light tree whose tags know their lines. Entities are refused, never expanded."""

import re
from pyexpat import ErrorString, ExpatError, ParserCreate
from typing import NoReturn

from logiprob.errors import quoted
from logiprob.formats.source import Source
from logiprob.model.parameters import Place
from logiprob.model.quantity import MAX_NESTING

_DECLARED_ENCODING = rb"\s*<\?xml[^>]*\sencoding\s*=\s*[\"']([\w.-]+)"
_ENDS_EARLY = ("no element found", "unclosed token", "partial character")


class Tag:
    """An XML element."""

    __slots__ = ("attributes", "children", "file", "line", "name", "text")

    def __init__(self, name: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.name = name
        self.attributes = attributes
        self.file = file
        self.line = line
        self.children: list[Tag] = []
        self.text: list[str] = []

    @property
    def place(self) -> Place:
        return Place(self.file, self.line)


def parse_xml(source: Source) -> Tag:
    """The root of the file's tree."""
    declared = re.match(_DECLARED_ENCODING, source.data[:1000])
    # Editors that convert a file to UTF-8 leave its declaration of UTF-16 standing.
    # Others that save it in a code page do the same with one of UTF-8.
    encoding = declared[1].decode() if declared and b"utf" not in declared[1].lower() else None
    text = source.text(encoding)
    body = text.lstrip()
    lines_skipped = text.count("\n", 0, len(text) - len(body))
    parser = ParserCreate()
    path = [Tag("", {}, source.file, 0)]

    def refuse(cause: str) -> NoReturn:
        raise source.error(parser.CurrentLineNumber + lines_skipped, cause)

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = Tag(name, attributes, source.file, parser.CurrentLineNumber + lines_skipped)
        path[-1].children.append(tag)
        path.append(tag)
        if len(path) > MAX_NESTING + 1:
            refuse(f"tags are nested more than {MAX_NESTING} deep")

    def characters(text: str) -> None:
        if path[-1].text or not text.isspace():
            path[-1].text.append(text)

    def doctype(_name: str, system: str | None, _public: str | None, _subset: bool) -> None:
        if system:
            refuse(f"the external DTD {quoted(system)} is not supported")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    parser.EntityDeclHandler = lambda name, *_: refuse(
        f"the XML entity {quoted(name)} is not supported"
    )
    parser.SkippedEntityHandler = lambda name, _: refuse(
        f"the XML entity {quoted(name)} is not defined"
    )
    try:
        parser.Parse(body, True)
    except ExpatError as error:
        cause = ErrorString(error.code)
        if cause in _ENDS_EARLY and len(path) > 1:
            cause = (
                f"the file ends inside <{path[-1].name}> of line {path[-1].line}; is it truncated?"
            )
        elif cause == "mismatched tag":
            cause = f"<{path[-1].name}> of line {path[-1].line} is closed by another tag"
        raise source.error(error.lineno + lines_skipped, f"not valid XML: {cause}") from None
    return path[0].children[0]
