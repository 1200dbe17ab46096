"""Tells Windows-1251 from Windows-1252 by the shape of words.

Cyrillic letters stand in runs, while accented Latin ones stand among plain letters. The general
detectors of encodings go by the frequencies of letters, and fail on a table with a few labels.
"""

import re

_HIGH = rb"[\xa5\xa8\xaa\xaf\xb2-\xb4\xb8\xba\xbf-\xff]"
_CLEAR_MAJORITY = 4


def code_page(data: bytes) -> str | None:
    """The name of the encoding, or None if the bytes do not show it."""
    utf_8_letters = re.search(rb"(?:[\xd0\xd1][\x80-\xbf]){3}|[A-Za-z]\xc3[\x80-\xbf]", data)
    if utf_8_letters or re.search(rb"[\x00-\x08\x0e-\x19]", data):
        return None
    cyrillic = sum(len(run) - 2 for run in re.findall(_HIGH + b"{3,}", data))
    # Hours are the one Cyrillic word that is often alone in a file.
    cyrillic += len(re.findall(rb"[0-9,/(][ \xa0]?[\xd7\xf7](?![\w\xc0-\xff]| ?[0-9])", data))
    latin = len(re.findall(rb"[A-Za-z]{2}[\xc0-\xff]|[\xc0-\xff][a-z]{2}", data))
    eastern, western = (data.decode(page, "replace") for page in ("cp1251", "cp1252"))
    if cyrillic > _CLEAR_MAJORITY * latin and "\ufffd" not in eastern:
        return "windows-1251"
    if (latin > _CLEAR_MAJORITY * cyrillic or eastern == western) and "\ufffd" not in western:
        return "windows-1252"
    return None
