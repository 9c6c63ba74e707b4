"""Where the data of a text table starts, and what its columns are called."""

import re
from dataclasses import dataclass
from itertools import pairwise

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.columns.names import TRAFFIC, Role, role_of, time_unit_of
from burstgate.traffic.readers.parse.cells import PADDING, Kind, kind_of, usual_kind
from burstgate.traffic.readers.parse.table import check_width
from burstgate.traffic.readers.parse.text.blocks import SUMMARY
from burstgate.traffic.readers.parse.text.dialect import COMMENT, Dialect
from burstgate.traffic.readers.times.dates import form_of
from burstgate.traffic.readers.units.spelling import parse_unit

_DATA = (Kind.NUMBER, Kind.DATE)
_ROWS_JUDGED = 40
# Zeek's logs and the W3C's extended log format.
_FIELDS = re.compile(r'(?i)"?# ?fields"?(?:: *|[\t ,;])(.+)')
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}(?:\.\d+)?")


@dataclass(frozen=True)
class Top:
    """The lines above the data, the columns' names, and the first rows."""

    lines_above: int
    names: list[str]
    rows: list[list[str]]


def find_top(lines: list[str], dialect: Dialect) -> Top:
    """The data starts below the last line that differs in kind from the rows after it."""
    split = ((at, dialect.split(line)) for at, line in enumerate(lines) if not re.match(COMMENT, line))
    rows = {at: cells for at, cells in split if any(cells)}
    if len(rows) > 2 and SUMMARY.match(lines[max(rows)].encode()):
        del rows[max(rows)]
    judged = list(rows.values())[-_ROWS_JUDGED:]
    check_width(max(map(len, judged), default=0))
    judged = [cells for cells in judged if any(kind_of(cell) in _DATA for cell in cells)]
    if not judged:
        raise UnreadableTraceError(
            "The file is text, but its first lines hold no rows of numbers: send a capture, "
            "a table of times and amounts, or one number a line."
        )
    width = sorted(map(len, judged))[len(judged) // 2]
    usual = [usual_kind([kind_of(_cell(cells, at)) for cells in judged]) for at in range(width)]
    data = {at: kind for at, kind in enumerate(usual) if kind in _DATA}
    first = next((at for at, cells in rows.items() if _is_full(cells, data, width)), min(rows))
    above = [at for at in rows if at < first and not _could_be_data(rows[at], data)]
    start = min(at for at in rows if at > max(above, default=-1))
    if _is_pandas_header(rows[start], start == min(rows), rows.get(start + 1)):
        return Top(start + 1, ["", "value"], [_fitted(rows[at], 2) for at in rows if at > start])
    names = _names(lines[:start], dialect, rows[first], list(data))
    body = [cells for at, cells in rows.items() if at >= start]
    if names and len(names) == width - 1 and _are_row_names([cells[0] for cells in body], names[0]):
        names = ["", *names]
    elif dialect.name == "comma" and any(role_of(name) is not Role.UNKNOWN for name in names):
        _refuse_split_cells(names, body)
    width = max(width, len(names))
    return Top(start, _fitted(names, width), [_fitted(cells, width) for cells in body])


def _are_row_names(cells: list[str], first_name: str) -> bool:
    """R numbers the rows in a first column, and leaves it out of the header."""
    return role_of(first_name) is not Role.INDEX and cells == [str(row + 1) for row in range(len(cells))]


def _refuse_split_cells(names: list[str], rows: list[list[str]]) -> None:
    """A row that is longer than the header may hold a number that was split at its comma."""
    for cells in rows if len(names) > 1 else ():
        if not any(cells[len(names) :]):
            continue
        joined = [",".join(pair) for pair in pairwise(cells[1 : len(names) + 1])]
        ends_in_number = kind_of(cells[len(names)]) is Kind.NUMBER
        if any(
            _GROUPED.fullmatch(cell) or (ends_in_number and kind_of(cell) is Kind.NUMBER) for cell in joined
        ):
            raise UnreadableTraceError(
                f"The row {','.join(cells)[:80]!r} has more numbers than the header has names "
                f"({len(names)}): quote a number that holds a comma, or name every column."
            )


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _fitted(cells: list[str], width: int) -> list[str]:
    return [_cell(cells, at) for at in range(width)]


def _is_full(cells: list[str], data: dict[int, Kind], width: int) -> bool:
    fits = [kind_of(_cell(cells, at)) for at in data]
    matching = sum(kind is usual for kind, usual in zip(fits, data.values(), strict=True))
    return matching >= min(2, len(data)) and (Kind.TEXT not in fits[:2] or matching * 2 > width)


def _could_be_data(cells: list[str], data: dict[int, Kind]) -> bool:
    """A row with a missing or faulty cell is still a row. A header may call a column by a number."""
    if all(kind_of(cell) is Kind.MISSING for cell in cells):
        return True
    if _is_stamped_header(cells, data):
        return False
    fits = [kind_of(_cell(cells, at)) is kind for at, kind in data.items()]
    return any(fits) and (fits[0] or role_of(_cell(cells, min(data))) in (Role.UNKNOWN, Role.OTHER))


def _is_stamped_header(cells: list[str], data: dict[int, Kind]) -> bool:
    """Some tools start every line with the time, also the header."""
    names = [_cell(cells, at) for at, kind in data.items() if kind is Kind.NUMBER]
    return (
        form_of(cells[0]) is not None
        and all(kind_of(name) is Kind.TEXT for name in names)
        and any(role_of(name) in TRAFFIC for name in names)
    )


def _is_pandas_header(cells: list[str], is_first: bool, following: list[str] | None) -> bool:
    return is_first and cells == ["", "0"] and following is not None and following[0] == "0"


def _names(above: list[str], dialect: Dialect, row: list[str], data: list[int]) -> list[str]:
    """The nearest line above that has a name for each column of data, with a row of units joined to it."""
    if declared := next(filter(None, map(_FIELDS.match, reversed(above))), None):
        names = dialect.split(declared[1])
        return names if len(names) > 1 else declared[1].split()
    units: list[str] = []
    for line in reversed(above[-20:]):
        is_comment = bool(re.match(COMMENT, line))
        text = re.sub(r"^\s*(?:#+|%+|//)(?![,;\t])\s*", "", line) if is_comment else line
        names = _spaced_names(text, row) if dialect.name == "space" else dialect.split(text)
        named = [name for name in (_cell(names, at) for at in data) if re.search(r"[^\W_]", name)]
        if len(named) < max(len(data) - 1, min(len(data), 2) - (len(names) >= len(row)), 1):
            continue
        if is_comment and (len(names) != len(row) or not _is_telling(names)):
            continue
        if not units and len(row) > 1 and all(map(_is_unit, filter(None, names))):
            units = names
            continue
        if len(names) > 1 and form_of(names[0]) and form_of(row[0]):
            names[0] = "time"
        return [
            f"{name} [{unit}]" if (unit := _cell(units, at).strip("[]()")) else name
            for at, name in enumerate(names)
        ]
    return units


def _is_telling(names: list[str]) -> bool:
    """Whether a comment is a header and not a sentence."""
    return all(len(name.split()) <= 3 and not name.endswith(":") for name in names) and any(
        role_of(name) is not Role.UNKNOWN for name in names
    )


def _is_unit(name: str) -> bool:
    bare = name.strip("[]()")
    return bool(parse_unit(bare) or (time_unit_of(bare) and bare.isalpha()) or bare == "-")


def _spaced_names(line: str, row: list[str]) -> list[str]:
    """Names in a table whose cells are set apart by spaces, though a name may hold some too."""
    words = re.findall(r'"[^"]*"|[^\s\[(]+(?: ?(?:\[[^\]]*\]|\([^)]*\)))?|\S+', line)
    clock = next(
        (at for at in range(1, len(row)) if form_of(row[at]) == "time of day" and form_of(row[at - 1])), None
    )
    for names in (re.split(r"\s{2,}|\t", line.strip()), words):
        names = [name.strip(PADDING) for name in names]
        if clock and len(names) == len(row) - 1:
            names.insert(clock, "time of day")
        if len(names) == len(row):
            return names
    # A last column of free text has more cells than names.
    return names if 1 < len(names) < len(row) and kind_of(row[len(names) - 1]) is Kind.TEXT else []
