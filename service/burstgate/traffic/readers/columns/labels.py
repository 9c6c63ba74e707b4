"""Tables that hold several series, told apart by a column of labels such as interface names."""

import pyarrow as pa
import pyarrow.compute as pc

from burstgate.traffic.readers.columns.choice import Columns
from burstgate.traffic.readers.columns.names import Role
from burstgate.traffic.readers.columns.profiles import Profile
from burstgate.traffic.readers.intake import listed, misfit
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.numbers import trimmed
from burstgate.traffic.readers.parse.table import Table, Wanted

_MOST_LABELS = 1000
_MOST_LABEL_COLUMNS = 16


Selection = dict[int, str]
"""The label that a row must have in each of these columns."""


def rows_wanted(table: Table, columns: Columns, series: str | None) -> Selection:
    """What the option ``series`` picks: a label, or several joined by commas."""
    if series is None or series == "all" or "series" in table.facts:
        return {}
    labels = labels_in(table, columns)
    pairs = [(column, label) for column in labels for label in labels[column]]

    def matching(text: str) -> list[tuple[int, str]]:
        wanted = text.strip().casefold()
        return [
            pair
            for pair in pairs
            if wanted in (pair[1].casefold(), f"{table.label(pair[0])}={pair[1]}".casefold())
        ]

    found = [matching(series)] if matching(series) else [matching(part) for part in series.split(",")]
    if all(len(each) == 1 for each in found):
        return dict(each[0] for each in found)
    choices = [f"{table.label(column)}={label}" for column, label in matching(series) or pairs]
    remedy = (
        f"give one of {listed(choices)}" if pairs else "the table has no column of labels, so leave it out"
    )
    raise misfit(f"series {series!r} does not name one series: {remedy}.", "series", choices)


def choices_of(table: Table, labels: dict[int, list[str]], column: int, only: Selection) -> list[str]:
    """The values of ``series`` that pick each label of this column, among the rows already picked."""
    others = {label.casefold() for at in labels if at != column for label in labels[at]} | {"all"}
    picked = "".join(f"{table.label(at)}={label}," for at, label in only.items())
    is_plain = not picked and not any(label.casefold() in others for label in labels[column])
    return [label if is_plain else f"{picked}{table.label(column)}={label}" for label in labels[column]]


def label_columns(columns: Columns) -> list[Profile]:
    """The columns that may tell series apart: text, and numbers that are no measurements."""
    named = [
        each for each in columns.spare if each.kind is Kind.TEXT or each.role in (Role.OTHER, Role.INDEX)
    ]
    numbered = [
        each
        for each in columns.spare
        if (each.role, each.kind) == (Role.UNKNOWN, Kind.NUMBER)
        and len(set(each.cells)) * 2 <= len(each.cells)
        and not each.has_fractions
    ]
    return [each for each in named + numbered if each.at != columns.duration][:_MOST_LABEL_COLUMNS]


def labels_in(table: Table, columns: Columns) -> dict[int, list[str]]:
    """The labels in each such column, unless it has too many for series."""
    labels: dict[int, dict[str, None]] = {each.at: {} for each in label_columns(columns)}
    for batch in table.batches(Wanted(dict.fromkeys(labels, pa.string()))) if labels else ():
        for column in list(labels):
            distinct = pc.unique(trimmed(batch[column]))[: _MOST_LABELS + 2].to_pylist()
            labels[column].update(dict.fromkeys(filter(None, distinct)))
            labels[column].pop(table.names[column], None)
            if len(labels[column]) > _MOST_LABELS:
                del labels[column]
        if not labels:
            break
    return {column: list(found) for column, found in labels.items()}
