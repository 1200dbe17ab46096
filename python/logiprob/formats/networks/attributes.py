"""The attributes of links and nodes, which are read like the columns of a table."""

from collections.abc import Iterator, Mapping
from typing import Any

from logiprob.errors import NOWHERE, ModelError, Place, Problem, concerning, quoted
from logiprob.expressions.parser import Divisor
from logiprob.expressions.quantity import Quantity
from logiprob.formats.tabular.element_table import element_layout
from logiprob.formats.tabular.headings import folded, heading, vocabulary
from logiprob.formats.tabular.table_numbers import with_unit
from logiprob.laws.element import ElementData, element_of, make_element
from logiprob.laws.families import KEYS, OF_STANDBY

_LAYOUT = element_layout(is_tree=False)
_WORDS = vocabulary(_LAYOUT)
_OF_DRAWINGS = frozenset(
    [
        "x",
        "y",
        "z",
        "pos",
        "position",
        "size",
        "width",
        "height",
        "r",
        "g",
        "b",
        "a",
        "color",
        "colour",
        "fill",
        "fillcolor",
        "fontcolor",
        "fontname",
        "fontsize",
        "penwidth",
        "style",
        "graphics",
        "labelgraphics",
        "viz",
        "url",
        "tooltip",
        "arrowhead",
        "arrowtail",
        "layer",
        "edgeanchor",
        "longitude",
        "latitude",
        "lon",
        "lat",
    ]
)
_TRUTHS = {
    **dict.fromkeys(["true", "yes", "1", "directed", "да", "так", "истина"], True),
    **dict.fromkeys(["false", "no", "0", "undirected", "mutual", "нет", "ні", "ложь"], False),
}


class Attributes:
    """Reads those of one graph, and remembers what its user must hear of."""

    def __init__(self) -> None:
        self._unread: dict[str, Place] = {}
        self._read_as: dict[str, tuple[str, Place]] = {}

    def element(self, attributes: Mapping[Any, Any], place: Place = NOWHERE) -> ElementData:
        """The element that they state. Raises ModelError."""
        if not attributes:
            return make_element((None, {}, None, place))
        given = {str(key).strip().casefold(): value for key, value in attributes.items()}
        given = {key: value for key, value in given.items() if not _is_blank(value)}
        if "law" not in given and "scale" not in given:
            given.pop("shape", None)
        own = {key: value for key, value in given.items() if key in (*KEYS, "law", "label")}
        if str(own.get("law")).strip().casefold() != "standby":
            own = {key: value for key, value in own.items() if key not in OF_STANDBY}
        others = [key for key in given if key not in own and key not in (*_OF_DRAWINGS, "name")]
        try:
            spelled, used = _with_synonyms(own, {text: given[text] for text in others})
            element = _element(spelled, place)
        except ModelError:
            # An attribute that only sounds like a key may mean something else.
            element, used = _element(own, place), {}
        for text in others:
            if text not in used:
                self._unread.setdefault(text, place)
            elif meaning := _LAYOUT.meanings.get(used[text]):
                self._read_as.setdefault(text, (meaning, place))
        return element

    def warnings(self) -> Iterator[Problem]:
        for text, (meaning, place) in self._read_as.items():
            yield place.problem(f"the attribute {quoted(text)} is read as {meaning}")
        if self._unread:
            names = ", ".join(map(quoted, sorted(self._unread)[:20]))
            yield next(iter(self._unread.values())).problem(
                f"these attributes are not read: {names}"
            )


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _with_synonyms(
    keys: Mapping[str, Any], others: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """All the keys, and the word of the vocabulary for each other attribute that has given one."""
    found, used = dict(keys), {}
    meanings = {text: heading(text, _WORDS) for text in others}
    for text in sorted(others, key=lambda text: meanings[text][0] in _LAYOUT.spares):
        word, unit = meanings[text]
        if not word or (key := _LAYOUT.spares.get(word, word)) in (*found, "name"):
            continue
        texts = {name: str(value) for name, value in found.items()}
        if key in ("p", "q", "mttf", "rate", *OF_STANDBY) and not _LAYOUT.lacks(texts, key):
            continue
        value = with_unit(str(others[text]), unit) if unit else others[text]
        if key not in KEYS or all(isinstance(name, Divisor) for name in Quantity(value).names):
            found[key], used[text] = value, word
    return found, used


def _element(keys: Mapping[str, Any], place: Place) -> ElementData:
    data = {}
    for key in (key for key in keys if key in KEYS):
        with concerning(key):
            data[key] = Quantity(keys[key])
    law, label = (str(keys[key]) if key in keys else None for key in ("law", "label"))
    return element_of(law, data, label, place)


def is_one_way(text: str) -> bool:
    """What a word for the direction of a link says."""
    if (word := folded(text)) not in _TRUTHS:
        raise ModelError(f"directed is true or false, not {quoted(text)}")
    return _TRUTHS[word]
