"""The lists in a JSON document, at any depth. The option ``path`` names one by the keys that lead to it.

Lists under the same keys are one table. A row also gets the labels of the objects around it, so that
``series`` can tell such lists apart.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.columns.names import TRAFFIC, Role, names_source, role_of, words_of
from burstgate.traffic.readers.intake import Intake, ambiguous, listed, misfit
from burstgate.traffic.readers.parse.cells import Kind, kind_of
from burstgate.traffic.readers.parse.table import MOST_COLUMNS, check_width
from burstgate.traffic.readers.times.stamps import epoch_unit

ROOT = "."
Record = dict[str, Any]
Cells = list[tuple[str, list[Any]]]
"""Columns: each one's name and cells."""

_DEEPEST = 16
_MOST_LISTS = 100
_ROWS_JUDGED = 1000
_MOST_EMPTY_SHARE = 10
_HEADER_KEYS = ("columns", "labels", "fields", "header")


@dataclass
class Listing:
    """The lists under one path, each with the fields around it. Lists side by side count as one."""

    path: str
    parts: list[tuple[Record, list[Any] | Record]] = field(default_factory=list)

    @cached_property
    def lengths(self) -> list[int]:
        return [len(rows if isinstance(rows, list) else next(iter(rows.values()))) for _, rows in self.parts]

    @cached_property
    def first_cells(self) -> list[tuple[str, str]]:
        """The names and cells of a few rows."""
        rows = self.parts[0][1]
        if isinstance(rows, dict):
            return [(name, str(cell)) for name, cells in rows.items() for cell in cells[:9] + cells[-1:]]
        some = rows[:9] + rows[-1:]
        named = [pair for row in some if isinstance(row, dict) for pair in _flattened(row).items()]
        bare = [("", cell) for row in some if isinstance(row, list) for cell in row[:MOST_COLUMNS]]
        return [(name, str(cell)) for name, cell in dict.fromkeys((n, str(c)) for n, c in named + bare)]

    @cached_property
    def has_times(self) -> bool:
        return any(_is_time(name, cell) for name, cell in self.first_cells)

    @cached_property
    def has_traffic(self) -> bool:
        return any(role_of(name) in TRAFFIC for name in dict(self.first_cells))

    def is_inside(self, other: "Listing") -> bool:
        return self is not other and (other.path == ROOT or self.path.startswith(f"{other.path}."))

    def columns(self, intake: Intake) -> Cells:
        """Its own columns, then the labels and times that it gets from the objects around it."""
        around, first = self.parts[0]
        if any(isinstance(rows, dict) for _, rows in self.parts):
            own = _side_by_side([rows for _, rows in self.parts], around)
        else:
            rows = first if len(self.parts) == 1 else [row for _, part in self.parts for row in part]
            assert isinstance(rows, list)
            own = _of_rows(rows, around, intake)
        return own + [
            (
                name,
                [
                    each.get(name)
                    for (each, _), n in zip(self.parts, self.lengths, strict=True)
                    for _ in range(n)
                ],
            )
            for name, value in around.items()
            if name not in dict(own) and len(self.parts) > 1 and self._inherits(name, value)
        ]

    def _inherits(self, name: str, value: Any) -> bool:
        if isinstance(value, list):
            return False
        if _is_time(name, str(value)):
            return not self.has_times
        is_text = isinstance(value, str) and kind_of(value) is Kind.TEXT
        return is_text or role_of(name) in (Role.INDEX, Role.SAMPLING) or names_source(name)


def choose_listing(document: Any, path: str | None, intake: Intake) -> Listing:
    """The list at ``path``, else the only one that can be the traffic."""
    found: dict[str, Listing] = {}
    _gather(document, (), {}, found)
    numeric = [each for each in found.values() if any(kind_of(c) is Kind.NUMBER for _, c in each.first_cells)]
    usable = numeric or list(found.values())
    if not usable:
        raise UnreadableTraceError(
            "The JSON document is in no known form: send an array of numbers, of rows or of records."
        )
    if path in found:
        return found[path]
    usable = _likeliest(usable, intake.options.value_column)
    paths = [each.path for each in usable]
    if path is not None:
        raise misfit(
            f"path {path!r} is not a list in the document: give one of {listed(paths)}.", "path", paths
        )
    if len(usable) > 1:
        raise ambiguous(f"The document has several lists: set path to one of {listed(paths)}.", "path", paths)
    return usable[0]


def _likeliest(listings: list[Listing], wanted: str | None) -> list[Listing]:
    def narrowed(kept: list[Listing]) -> list[Listing]:
        return kept or listings

    def is_short_wrapper(outer: Listing) -> bool:
        inner = (each for each in listings if each.is_inside(outer))
        is_plain = outer.has_times and any(
            role_of(n) in TRAFFIC for n, _ in outer.first_cells if "." not in n
        )
        return any(
            max(each.lengths) > sum(outer.lengths) and (each.has_times or not is_plain) for each in inner
        )

    listings = narrowed([each for each in listings if sum(each.lengths) > 1])
    listings = narrowed([each for each in listings if wanted and wanted in dict(each.first_cells)])
    listings = narrowed([each for each in listings if not is_short_wrapper(each)])
    listings = narrowed([each for each in listings if each.has_traffic or "" in dict(each.first_cells)])
    listings = narrowed([each for each in listings if each.has_times])
    return [each for each in listings if not any(map(each.is_inside, _wrappers(listings)))]


def _wrappers(listings: list[Listing]) -> list[Listing]:
    """A list of records holds the lists in them. Lists side by side hold nothing."""
    return [each for each in listings if isinstance(each.parts[0][1], list)]


def _gather(node: Any, keys: tuple[str, ...], around: Record, found: dict[str, Listing]) -> None:
    """Note every list in this value."""
    if len(keys) > _DEEPEST or not node:
        return
    if isinstance(node, dict) and len(node) > 2 and all(_is_time("", key) for key in node):
        name = keys[-1] if keys else "value"
        node = [
            {"time": time} | (row if isinstance(row, dict) else {name: row}) for time, row in node.items()
        ]
    if isinstance(node, dict):
        _gather_fields(node, keys, around, found, is_row=False)
        return
    _note(node if isinstance(node[0], list | dict) else {"": node}, keys, around, found)
    if any(map(_is_nested, node[:_ROWS_JUDGED])):
        for row in filter(_is_nested, node):
            _gather_fields(row, keys, around, found, is_row=True)


def _gather_fields(
    node: Record, keys: tuple[str, ...], around: Record, found: dict[str, Listing], is_row: bool
) -> None:
    inner = {key: value for key, value in node.items() if isinstance(value, list | dict) and value}
    plain = {key: value for key, value in inner.items() if isinstance(value, list) and not _holds_rows(value)}
    around = around | _flattened(node) | plain
    longest = max(plain, key=lambda key: len(plain[key]), default=None)
    if longest is not None and (len(plain[longest]) > 1 or not keys):
        _note(plain, (*keys, longest) if is_row else keys, around, found)
    for key, value in inner.items():
        if key not in plain:
            _gather(value, (*keys, key), around, found)


def _note(rows: list[Any] | Record, keys: tuple[str, ...], around: Record, found: dict[str, Listing]) -> None:
    path = ".".join(keys).encode(errors="replace").decode() or ROOT
    if isinstance(rows, dict):
        # Beside the columns there may be a few words, such as tags.
        most = max(map(len, rows.values()))
        rows = {key: cells for key, cells in rows.items() if len(cells) == most or not are_names(cells)}
    if path in found or len(found) < _MOST_LISTS:
        found.setdefault(path, Listing(path)).parts.append((around, rows))


def _holds_rows(cells: list[Any]) -> bool:
    return isinstance(cells[0], list | dict)


def _is_nested(row: Any) -> bool:
    return isinstance(row, dict) and any(isinstance(value, list | dict) for value in row.values())


def _is_time(name: str, cell: str) -> bool:
    if role_of(name) in (Role.TIME, Role.INTERVAL) or words_of(name)[-1:] in (["year"], ["month"]):
        return True
    is_whole = cell.isascii() and cell.partition(".")[0].isdigit() and role_of(name) is Role.UNKNOWN
    return bool(epoch_unit(float(cell.partition(".")[0]))) if is_whole else kind_of(cell) is Kind.DATE


def _flattened(record: Record, depth: int = 0) -> Record:
    """Single values under their keys, joined by dots. A list of one value is that value."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST and len(value) <= MOST_COLUMNS:
            flat |= {f"{key}.{name}": cell for name, cell in _flattened(value, depth + 1).items()}
        elif isinstance(value, list) and len(value) == 1 and not _holds_rows(value):
            flat[key] = value[0]
        elif not isinstance(value, list | dict):
            flat[key] = value
    return flat


def _side_by_side(parts: list[Any], around: Record) -> Cells:
    if not all(isinstance(part, dict) and len(set(map(len, part.values()))) == 1 for part in parts):
        raise UnreadableTraceError("The file's lists differ in length: each needs one entry for every row.")
    columns = {name: [cell for part in parts for cell in part.get(name, ())] for name in parts[0]}
    rows = len(next(iter(columns.values())))
    outer = {name: cells for name, cells in around.items() if isinstance(cells, list) and len(cells) == rows}
    return list(
        (
            columns
            | {
                name: cells
                for name, cells in outer.items()
                if name not in columns and role_of(name) is Role.TIME
            }
        ).items()
    )


def _of_rows(rows: list[Any], around: Record, intake: Intake) -> Cells:
    if all(isinstance(row, dict) for row in rows):
        return _of_records(rows, intake)
    if not all(isinstance(row, list) for row in rows):
        return [("", rows)]
    if len({len(row) for row in rows}) > 1:
        raise UnreadableTraceError("The rows of the JSON array differ in length: give each the same entries.")
    if len(rows) == 1:
        return [("", rows[0])]
    # Some tools give a list for each column, the first with the times.
    if len(rows[0]) > max(len(rows), 8) and all(_is_time("", str(cell)) for cell in rows[0][:9]):
        return [("", cells) for cells in rows]
    columns = [list(cells) for cells in zip(*rows[are_names(rows[0]) :], strict=True)]
    headers = (rows[0], *(around[key] for key in _HEADER_KEYS if key in around))
    names = next((each for each in filter(are_names, headers) if len(each) == len(columns)), None)
    return list(zip(names or [""] * len(columns), columns, strict=True))


def _of_records(records: list[Record], intake: Intake) -> Cells:
    """Inner objects are opened unless the outer fields are all that is needed."""
    names = list(dict.fromkeys(name for record in records[:_ROWS_JUDGED] for name in record))
    if any(map(_is_nested, records[:_ROWS_JUDGED])) and not _suffice(records[0], names, intake):
        records = [_flattened(record) for record in records]
        counts = Counter(name for record in records[:_ROWS_JUDGED] for name in record)
        least = min(len(records), _ROWS_JUDGED) / _MOST_EMPTY_SHARE
        names = [name for name, count in counts.items() if count >= least]
    check_width(len(names))
    if len(names) * len(records) > _MOST_EMPTY_SHARE * sum(map(len, records)):
        raise UnreadableTraceError("The JSON records have few fields in common: give each the same ones.")
    return [(name, [record.get(name) for record in records]) for name in names]


def _suffice(record: Record, names: list[str], intake: Intake) -> bool:
    outer = {name: str(cell) for name, cell in record.items() if not isinstance(cell, list | dict)}
    options = intake.options
    asked = [name for name in (options.value_column, options.time_column) if name and name != "none"]
    is_timed = any(_is_time(name, str(cell)) for name, cell in _flattened(record).items())
    return (
        all(name in names or name.isdigit() for name in asked)
        and not options.series
        and bool(options.value_column or any(role_of(name) in TRAFFIC for name in outer))
        and (not is_timed or any(_is_time(name, cell) for name, cell in outer.items()))
    )


def are_names(cells: Any) -> bool:
    """Whether this is a list of words."""
    return isinstance(cells, list) and all(
        isinstance(cell, str) and not re.match(r"[-+.\d]", cell) for cell in cells
    )
