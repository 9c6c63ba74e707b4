"""What one cell of text holds. The patterns serve both Python's ``re`` and pyarrow's RE2."""

import re
from enum import Enum, auto

from burstgate.traffic.readers.times.dates import form_of
from burstgate.traffic.readers.units.spelling import parse_unit

MISSING = (
    *("", "-", "--", "–", "—", "?", "u", "na", "n/a", "#n/a", "nan", "-nan", "<na>", "nat", "null"),
    *("none", "nil", "undefined", "unknown", "unkn", "missing", "no data", "\\n"),
)
PADDING = " \t\r\u00a0\u202f\ufeff\x1a\"'="
GROUPING = " '’\u00a0\u202f\u2009"
NARROW = {code: code - 0xFEE0 for code in (*range(0xFF0D, 0xFF1B), 0xFF0B)}
"""Full-width digits and signs, as East Asian keyboards type them, to the usual ones."""
_MARKS = {"point": (r"\.", ","), "comma": (",", ".")}


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


def number_pattern(decimal: str) -> str:
    """A number with this decimal mark, perhaps grouped in thousands, and perhaps followed by a unit."""
    mark, other = _MARKS[decimal]
    group = f"[{other}{GROUPING}]"
    whole = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}|\d+"
    number = rf"[-+]?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?"
    return f"^(?P<number>{number})[ \u00a0]?(?P<unit>[A-Za-z][A-Za-z/]{{0,19}})?$"


NUMBERS = {decimal: re.compile(number_pattern(decimal), re.ASCII) for decimal in _MARKS}


def number_in(cell: str, decimal: str) -> float | None:
    """
    >>> number_in("1.234,5", "comma"), number_in("1.234,5", "point")
    (1234.5, None)
    """
    found = NUMBERS[decimal].match(cell)
    if not found or (found["unit"] and not parse_unit(found["unit"])):
        return None
    digits = re.sub(f"[{_MARKS[decimal][1]}{GROUPING}]", "", found["number"])
    return float(digits.replace(",", "."))


def kind_of(cell: str) -> Kind:
    """The kind of a cell that has been stripped of its padding."""
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return Kind.NUMBER
    if cell.lower() in MISSING:
        return Kind.MISSING
    if len(cell) > 80:
        return Kind.TEXT
    if any(number_in(cell, mark) is not None for mark in _MARKS) or cell.lower().lstrip("+-") in (
        "inf",
        "infinity",
    ):
        return Kind.NUMBER
    return Kind.DATE if form_of(cell) else Kind.TEXT


def usual_kind(kinds: list[Kind]) -> Kind:
    """The kind of a column: that of most of its cells that are not missing."""
    usual = max((Kind.NUMBER, Kind.DATE, Kind.TEXT), key=kinds.count)
    return usual if usual in kinds else Kind.MISSING
