"""The text of a number, from a cell and from the unit that its heading or its format gives it."""

import re
from collections.abc import Collection

from logiprob.errors import ModelError, quoted
from logiprob.expressions.numerals import EITHER_WAY, respelled
from logiprob.expressions.units import is_unit

_SCALE = r"[×·*x] ?10"
_MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9", "тыс": "1e3", "млн": "1e6"}
_FILLERS = {"per", "in", "в", "на", "за", "e", "x", "f", "failure", "failures", *_MULTIPLES}
_NO_UNIT = r"[-–—1]|0 ?(-|–|\.\.\.?) ?1|(1? ?/|per) ?demand|fraction|dimensionless"
_FLAT_POWER = r"(?<![\w.,^])(x?10) ?[-−–]([0-9]{1,2})(?![0-9.,])"
_TIME_OF_DAY = r"(?:[ T][0-9]{1,2}:[0-9]{2}.*)?"
_DATE = r"(19|20)\d\d([-/.])\d\d?(\2\d\d?)?|\d\d?([-/.])\d\d?\4(19|20)\d\d"


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d⁰¹²³⁴-⁹]+|%", text.casefold())


def is_unit_phrase(text: str) -> bool:
    """Whether it is one such as "years", "1/h" or "per million hours"."""
    words = _words(text)
    return any(map(is_unit, words)) and all(is_unit(word) or word in _FILLERS for word in words)


def is_scale(text: str) -> bool:
    """Whether it is a factor such as "×10⁻⁶" or "E-6"."""
    return bool(re.fullmatch(rf"{_SCALE}\S+|[eE][-+]?[0-9]+", text))


def _written_out(unit: str) -> str:
    """In the language of numbers. Copying flattens superscripts, as in "10-6" and "h-1"."""
    text = re.sub(r"^(failures?|f) ?(?=per |/)|^in ", "", unit.strip().casefold())
    text = re.sub(r"^(в|на|за) ", "/ ", text)
    if re.search(r"(?<![\w.,^-])10[3-9](?![0-9.,])", text):
        raise ModelError(f"the unit {quoted(unit)} has lost a superscript; write 1e6 or 10^6")
    text = re.sub(r"[^\W\d]+", lambda m: _MULTIPLES.get(m[0], m[0]), text)
    text = re.sub(_FLAT_POWER, r"\1^-\2", re.sub(r"^([×·*x] ?)?e(?=[-+]?[0-9])", "1e", text))
    text = re.sub(r"([^\W\d]+) ?[-−–]1$", lambda m: f"{m[1]}^-1" if is_unit(m[1]) else m[0], text)
    if re.search(r"(?<![\^(e*])[-−–+]", text):
        raise ModelError(f"the unit {quoted(unit)} cannot be read")
    if re.match(_SCALE, text):
        # "λ, ×10⁶" is used both for millions and for values that were multiplied by a million.
        if not re.match(_SCALE + r"\^?\(?[-−⁻]", text):
            raise ModelError(f"the unit {quoted(unit)} could multiply or divide; write 1e6 or 1e-6")
        text = text[1:].lstrip()
    return text


def with_unit(number: str, unit: str) -> str:
    """A number's own unit of time counts for more. Its percent sign replaces only another."""
    own = list(filter(is_unit, _words(number)))
    if set(own) - {"%"} or re.fullmatch(_NO_UNIT, unit.casefold()):
        return number
    if not (text := _written_out(unit.replace("%", "") if own else unit)):
        return number
    has_scale = bool(re.match(r"1[0e]", text))
    if has_scale and (own or re.search(r"\* \(1[0e]", number)):
        raise ModelError(f"{quoted(number)} has a scale of its own, and so has {quoted(unit)}")
    number = number if re.fullmatch(r"[0-9.,]+([eE][-+]?[0-9]+)?", number) else f"({number})"
    return f"{number} * ({respelled(text)})" if text[0].isdigit() else f"{number} {text}"


def typed_number(cell: str) -> tuple[str, str]:
    """A typed cell that arithmetic could misread, and a warning where that is in doubt."""
    if re.fullmatch(rf"(?:{_DATE}){_TIME_OF_DAY}", cell) and not re.fullmatch(r"\d+\.\d+", cell):
        raise ModelError(f"{quoted(cell)} is a date, where a number belongs")
    if re.match(_FLAT_POWER, cell):
        raise ModelError(f"{quoted(cell)} could be a power, a range or a difference; write 1e-6")
    if re.fullmatch(r"\d\d?([-/])\d\d?\1\d\d|\d+-\d+( ?[^\W\d]+)?", cell):
        return cell, f"{quoted(cell)} is read as arithmetic, and not as a date or a range"
    return re.sub(r"(?<=[0-9]) ?[×·*xх] ?10[-−–]([0-9]{1,2})(?![0-9.,])", r"e-\1", cell), ""


def _either_way(sign: str, number: str) -> re.Match[str] | None:
    return re.search(rf"(?<![\w.,]){EITHER_WAY % re.escape(sign)}(?![0-9.,eEеЕ])", number)


def decimal_signs(numbers: Collection[str]) -> set[str]:
    """Those that these numbers surely use."""
    return {
        sign
        for number in numbers
        for sign in re.findall(r"(?<![0-9.,])[0-9]+([.,])[0-9]+(?![0-9.,])", number)
        if not _either_way(sign, number) and "(" not in number
    }


def settled(number: str, signs: set[str], delimiter: str) -> str:
    """In "1,234" the comma means what it does in the rest of the table, whose `signs` are given."""
    for sign in ",.":
        if not (match := _either_way(sign, number)):
            continue
        whole, decimal = match[0].replace(sign, ""), match[0].replace(sign, ".")
        usual = {"."} if sign == "." and delimiter != ";" else set()
        if (signs or usual) == {sign}:
            return number.replace(match[0], decimal)
        raise ModelError(
            f"{quoted(match[0])} could be {whole} or {decimal}: "
            f"write {whole}, or {match[0]}0 with one more digit"
        )
    return number
