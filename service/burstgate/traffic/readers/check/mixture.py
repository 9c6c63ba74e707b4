"""Several series in one table that share no times, because a poller asks each interface in turn."""

from dataclasses import replace

import numpy as np

from burstgate.traffic.readers.columns.labels import label_columns, labels_in
from burstgate.traffic.readers.columns.names import names_source
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import ambiguous, listed
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.spacing import spacing_of

# Labels that come round faster than this are no polls, nor are those as slow as the days of the week.
_POLLS = (NANOSECONDS // 2, 12 * 3600 * NANOSECONDS)


def refuse_staggered(reader: RowReader, rows: Rows) -> None:
    """``rows`` are in the file's order. They are several series if one label's have a longer, even step."""
    table, options = reader.table, reader.intake.options
    if reader.times is None or reader.only or options.repeats:
        return
    # In a file that is in order, series that overlap in time show in its first rows.
    is_stacked = rows.times is not None and bool((rows.times[1:] < rows.times[:-1]).any())
    suspects = {
        each.at
        for each in label_columns(reader.columns)
        if (is_stacked or 1 < len(set(each.cells)) < len(each.cells))
        and (rows.times is not None or names_source(table.names[each.at]))
    }
    if not suspects:
        return
    step, uneven = _pace(rows)
    for column, labels in labels_in(table, reader.columns).items():
        # A poller pauses in each round. Labels that take turns without a pause need a name to be series.
        pauses = uneven * len(labels) >= 0.5
        if column not in suspects or len(labels) < 2 or not (pauses or names_source(table.names[column])):
            continue
        quiet = replace(reader.intake, warnings={})
        own = next(iter(replace(reader, only=(column, labels[0]), intake=quiet)), None)
        if own is None or own.times is None or len(own.times) < 3:
            continue
        spacing = spacing_of(np.diff(np.sort(own.times)).astype(np.int64))
        if spacing and spacing.single >= 0.8 and max(_POLLS[0], 1.5 * step) <= spacing.step <= _POLLS[1]:
            raise ambiguous(
                f"The table holds several series, by column {table.label(column)!r}, at different times, "
                f"so they cannot be added: set series to one of {listed(labels)}.",
                "series",
                labels,
            )


def _pace(rows: Rows) -> tuple[float, float]:
    """The lower quartile of the intervals between distinct times, and the share that are much longer."""
    if rows.times is None:
        return rows.step or np.inf, 0.0
    intervals = np.diff(np.unique(rows.times)).astype(float)
    if not len(intervals):
        return np.inf, 0.0
    step = float(np.quantile(intervals, 0.25, method="lower"))
    return step, float(np.mean(intervals > 1.5 * step))
