"""XML as a light tree whose tags know their lines. Entities are refused, never expanded."""

import re

from logiprob import _core
from logiprob._core import Tag
from logiprob.errors import Place
from logiprob.expressions.parser import MAX_NESTING
from logiprob.formats.source import Source

_DECLARED_ENCODING = rb"\s*<\?xml[^>]*\sencoding\s*=\s*[\"']([\w.-]+)"


def parse_xml(source: Source) -> tuple[Tag, list[str]]:
    """The root of the file's tree, and the names of all its tags and attributes."""
    start = source.data[:1000]
    declared = b"encoding" in start and re.match(_DECLARED_ENCODING, start)
    # Editors that convert a file to UTF-8 leave its declaration of UTF-16 standing.
    # Others that save it in a code page do the same with one of UTF-8.
    encoding = declared[1].decode() if declared and b"utf" not in declared[1].lower() else None
    text = source.text(encoding)
    body = text.lstrip()
    first_line = 1 + text.count("\n", 0, len(text) - len(body))
    try:
        return _core.parse_xml(body, first_line, MAX_NESTING, source.file, Place)
    except ValueError as error:
        line, cause = error.args if len(error.args) == 2 else (1, "the text is not valid Unicode")
        raise source.error(line, cause) from None
