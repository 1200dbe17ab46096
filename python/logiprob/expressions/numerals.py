"""Numbers as people type them, respelled for the parsers: "0,5", "10 000", "2·10⁻⁶ 1/ч"."""

import re
from collections.abc import Collection

from logiprob.errors import ModelError, quoted
from logiprob.expressions.units import is_unit

_UNUSUAL = r"[^ -~]|,|[0-9] +[0-9]|[0-9]'|[0-9]\.[0-9]+\.|[A-Za-z](?:\.| *(?:\^|\*\*))"
_SIGNS = str.maketrans("−–·×⋅∙\u00a0\u202f\u2009’", "--****   '")
_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_PIECE = r"`[^`]*`|([^\W\d]\w*)\s*\(|[^\W\d]\w*|[()]|([0-9]+(?:[.,][0-9]+)*(?:[eE][-+]?[0-9]+)?)"
EITHER_WAY = r"[1-9][0-9]{0,2}%s[0-9]{3}"
"""With a comma or a point put in: a numeral whose sign could part thousands or decimals."""


def respelled(text: str, variadic: Collection[str] = ()) -> str:
    """The same in plain signs. Raises ModelError where two readings are possible.

    Within a function's brackets a comma parts arguments. In a function that takes any number of
    them, one of `variadic`, no wrong count would show that a decimal comma was meant.
    """
    if not re.search(_UNUSUAL, text):
        return text
    parts = text.split("`")
    parts[::2] = map(_plain_signs, parts[::2])
    calls: list[str] = []

    def piece(match: re.Match[str]) -> str:
        if match[0] == ")":
            del calls[-1:]
        elif match[0].endswith("("):
            calls.append((match[1] or "".join(calls[-1:])).casefold())
        elif match[2] and not any(calls[-1:]):
            return _numeral(match[2])
        elif match[2] and calls[-1] in variadic and re.match(r"[0-9]+,[0-9]+(?![.0-9])", match[2]):
            raise ModelError(
                f"{quoted(match[2])} in {calls[-1]}(...) could be one number or several: "
                "write decimals with a point, and put a space after each comma"
            )
        return match[0]

    return re.sub(_PIECE, piece, "`".join(parts))


def _plain_signs(text: str) -> str:
    text = re.sub(
        r"[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda m: f"^{m[0].translate(_RAISED)}", text.translate(_SIGNS)
    )
    # On a Cyrillic keyboard the exponent is typed with a letter that only looks like e.
    text = re.sub(r"(?<![\w.])([0-9][0-9.,]*)[еЕ](?=[-+]?[0-9])", r"\1e", text)
    text = re.sub(
        r"(?<![\w.,+-])[-+]?[1-9][0-9]{0,2}(?:[ '][0-9]{3})+(?![0-9])",
        lambda m: re.sub("[ ']", "", m[0]),
        text,
    )
    text = re.sub(r"([^\W\d]+)\.(?![\w.])", lambda m: m[1] if is_unit(m[1]) else m[0], text)
    return re.sub(
        r"(?<=[0-9.)])(?: +1 */ *([^\W\d]+)\b| *([^\W\d]+) *(?:\^|\*\*) *(?:-1|\(-1\))(?![\w.]))",
        lambda m: f" / {m[1] or m[2]}" if is_unit(m[1] or m[2]) else m[0],
        text,
    )


def _numeral(text: str) -> str:
    if "," not in text and text.count(".") < 2:
        return text
    if re.fullmatch(EITHER_WAY % ",", text):
        raise ModelError(
            f"{quoted(text)} could be {text.replace(',', '')} or {text.replace(',', '.')}: "
            "write the one that is meant"
        )
    if re.fullmatch(r"[0-9]+,[0-9]+([eE].*)?", text):
        return text.replace(",", ".")
    for group, point in (",", "."), (".", ","):
        if re.fullmatch(rf"[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+(\{point}[0-9]+)?", text):
            return text.replace(group, "").replace(",", ".")
    raise ModelError(f"{quoted(text)} is not a number")
