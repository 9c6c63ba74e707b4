"""Tables that hold several series, told apart by a column of labels such as interface names."""

import pyarrow as pa
import pyarrow.compute as pc

from burstgate.errors import InvalidRequestError
from burstgate.traffic.readers.columns.choice import Columns
from burstgate.traffic.readers.columns.names import Role
from burstgate.traffic.readers.columns.profiles import Profile
from burstgate.traffic.readers.intake import ambiguous, listed
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.numbers import trimmed
from burstgate.traffic.readers.parse.table import Table, Wanted

_MOST_LABELS = 1000
_MOST_LABEL_COLUMNS = 16


def rows_wanted(table: Table, columns: Columns, series: str | None) -> tuple[int, str] | None:
    """The column and the label that the option ``series`` picks; None for all rows."""
    if series is None or series == "all" or "series" in table.facts:
        return None
    labels = labels_in(table, columns)
    found = [
        (column, label)
        for column in labels
        for label in labels[column]
        if series.casefold() in (label.casefold(), f"{table.label(column)}={label}".casefold())
    ]
    if len(found) == 1:
        return found[0]
    pairs = found or [(column, label) for column in labels for label in labels[column]]
    choices = listed(f"{table.label(column)}={label}" for column, label in pairs)
    remedy = f"give one of {choices}" if pairs else "the table has no column of labels, so leave it out"
    raise InvalidRequestError(f"series {series!r} does not name one series: {remedy}.", option="series")


def refuse_mixture(table: Table, columns: Columns, rows_per_time: float) -> None:
    """Rows share their times. They are several series if a column has a label for each of them."""
    for column, labels in labels_in(table, columns).items():
        if len(labels) > 1 and rows_per_time <= len(labels) + 0.01:
            raise ambiguous(
                f"The table holds several series, by column {table.label(column)!r}: "
                f"set series to one of {listed(labels)}, or to all for their sum.",
                "series",
                [*labels, "all"],
            )


def label_columns(columns: Columns) -> list[Profile]:
    """The columns that may tell series apart."""
    spare = (
        each for each in columns.spare if each.kind is Kind.TEXT or each.role in (Role.OTHER, Role.INDEX)
    )
    return list(spare)[:_MOST_LABEL_COLUMNS]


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
