"""Names the formats that are not read, so that such a file gets one line and not a fault a line."""

import re

from logiprob.errors import ModelError
from logiprob.formats.source import Source

_SIGNS = {
    "a PDF file": r"%PDF",
    "an image": r".?PNG\r|GIF8|.{0,4}JFIF|.{0,4}Exif",
    "a database": r"SQLite format|.{0,4}Standard (Jet|ACE) DB",
    "JSON": r"\{\s*[\"}]|\[\s*\{",
    "DOT": r"(?m)(.*\n){0,20}?\s*(strict )?(di)?graph\b[^\n\[]*\{",
    "Pajek": r"(?im)(.*\n){0,20}?\*vertices",
    "DIMACS": r"(.*\n){0,50}?p (edge|sp|cnf|max|min) ",
    "PRISM": r"(?m)(.*\n){0,50}?\s*(ctmc|dtmc|mdp)\s*$",
    "S2ML or AltaRica": r"(.*\n){0,50}?\s*(block|class|gate|basic-event) \w+\s*[=\n]",
    "YAML": r"---\s|(#.*\n|\s*\n){0,50}+[\w-]+:\s",
    "Python": r"(#.*\n|\s*\n){0,50}+(import|from) \w",
}
_READ = "TOML, Open-PSA, Galileo, FTAP, GraphML, GML, edge lists, CSV and xlsx"


def unknown_format(source: Source) -> ModelError:
    """The refusal of a file that is in none of the formats."""
    start = source.start().replace("\r\n", "\n")
    if not start:
        return source.error(1, "the file is empty")
    name = next((name for name, sign in _SIGNS.items() if re.match(sign, start)), None)
    if source.data.startswith((b"\x1f\x8b", b"BZh", b"7z\xbc", b"\xfd7zXZ", b"Rar!")):
        name = "an archive"
    found = f"this looks like {name}, which is not read" if name else "the format is not known"
    return source.error(1, f"{found}; the formats are {_READ}")
