"""Several series in one table: told apart by labels, and polled at the same times or in turn."""

import math

import numpy as np

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.check.counters import likeness
from burstgate.traffic.readers.columns.labels import choices_of, label_columns, labels_in
from burstgate.traffic.readers.columns.names import names_counter, names_source
from burstgate.traffic.readers.columns.profiles import Profile
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import ambiguous, listed, misfit
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.spacing import spacing_of

# Labels that come round faster than this are no polls, nor are those as slow as the days of the week.
_POLLS = (NANOSECONDS // 2, 12 * 3600 * NANOSECONDS)
_TOTALS = ("total", "_total", "sum")
_LABELS_JUDGED, _ROWS_JUDGED, _MOST_IN_TURN = 3, 2**13, 8


def refuse_mixture(reader: RowReader, rows: Rows) -> None:
    """Rows that share their times are several series, if the labels suffice to tell them apart."""
    table, options = reader.table, reader.intake.options
    if rows.times is None or options.repeats or options.times == "joined":
        return
    if (rows.times[1:] > rows.times[:-1]).all():
        return
    rows_per_time = _rows_per_time(rows) - 0.01
    if rows_per_time < 1.1:
        return
    labels = labels_in(table, reader.columns)
    sizes = {at: len(found) for at, found in labels.items() if len(found) > 1 and at not in reader.only}
    totals = {at: label for at in sizes for label in labels[at] if label.casefold() in _TOTALS}
    if options.series == "all":
        for at, label in totals.items():
            choices = choices_of(table, labels, at, {})
            detail = f"The series {label!r} already is a sum, which all would count twice"
            raise misfit(f"{detail}: set series to one of {listed(choices)}.", "series", choices)
        return
    if math.prod(sizes.values()) < rows_per_time:
        return
    firsts = {at: reader.first(reader.only | {at: labels[at][0]}) for at in sizes}
    # The column that parts the rows best. One with many values, such as a row's number, parts them by chance.
    column = min(sizes, key=lambda at: (round(_rows_per_time(firsts[at])), sizes[at]))
    choices, own = choices_of(table, labels, column, reader.only), firsts[column]
    are_counters = own and likeness(own.values, names_counter(table.names[reader.columns.value])) == "sure"
    total = [] if are_counters or totals or reader.only or options.layout == "counter" else ["all"]
    raise ambiguous(
        f"The table holds several series, by column {table.label(column)!r}: "
        f"set series to one of {listed(choices)}{', or to all for their sum' * len(total)}.",
        "series",
        choices + total,
    )


def _rows_per_time(rows: Rows | None) -> float:
    if rows is None or rows.times is None:
        return 1.0
    return len(rows.times) / (1 + int(np.count_nonzero(np.diff(np.sort(rows.times)))))


def refuse_staggered(reader: RowReader, rows: Rows) -> None:
    """``rows`` are in the file's order. They are several series if each label's have a longer, even step."""
    table, options = reader.table, reader.intake.options
    if reader.times is None or options.repeats or options.times == "joined":
        return
    # In a file that is in order, series that overlap in time show in its first rows.
    is_stacked = rows.times is not None and bool((rows.times[1:] < rows.times[:-1]).any())
    suspects = {
        each.at: list(dict.fromkeys(filter(None, each.cells)))
        for each in label_columns(reader.columns)
        if (is_stacked or 1 < len(set(each.cells)) < len(each.cells))
        and (rows.times is not None or names_source(table.names[each.at]) or _sets_level(each, rows))
        and each.at not in reader.only
    }
    step, uneven = _pace(rows) if suspects else (0.0, 0.0)
    for column, seen in suspects.items():
        # A poller pauses in each round. Labels that take turns without a pause need a name or a level.
        pauses = uneven * max(len(seen), 2) >= 0.5 or (is_stacked and uneven > 0)
        is_source = names_source(table.names[column]) or _sets_level(reader.columns.profiles[column], rows)
        if not seen or not (pauses or is_source):
            continue
        own = [reader.first(reader.only | {column: label}) for label in seen[:_LABELS_JUDGED]]
        # Among series of different steps, the fastest keeps the pace of the whole table.
        least = 0 if names_source(table.names[column]) and _run_together(own, rows) else step
        if not all(each and _is_polled(each, rows, least) for each in own):
            continue
        labels = labels_in(table, reader.columns)
        if len(labels.get(column, ())) > 1:
            choices = choices_of(table, labels, column, reader.only)
            raise ambiguous(
                f"The table holds several series, by column {table.label(column)!r}, at different times, "
                f"so they cannot be added: set series to one of {listed(choices)}.",
                "series",
                choices,
            )


def refuse_counters_in_turn(reader: RowReader, rows: Rows) -> None:
    """Without labels, counters that take turns show by every second or third value rising."""
    values = rows.values[:_ROWS_JUDGED]
    options, leaps = reader.intake.options, np.diff(values)
    if (
        options.series == "all"
        or options.layout in ("series", "packets")
        or np.sum(leaps < 0) * 10 < len(values)
    ):
        return
    for count in range(2, min(_MOST_IN_TURN, len(values) // 16) + 1):
        moves = values[count:] - values[:-count]
        if (moves >= 0).all() and 0 < np.median(moves) < np.median(np.abs(leaps)):
            raise UnreadableTraceError(
                f"The values look like {count} counters that take turns, with no label to tell their series "
                "apart: add a column that names each row's interface, or set layout=series for amounts."
            )


def _sets_level(labels: Profile, rows: Rows) -> bool:
    """Whether these are words that take turns, and one's values are usually far above another's."""
    cells, count = labels.cells[: len(rows.values)], len(set(labels.cells))
    if labels.kind is not Kind.TEXT or len(cells) < 16 * count or cells[count:] != cells[:-count]:
        return False
    levels = [np.median(rows.values[turn:_ROWS_JUDGED:count]) for turn in range(count)]
    return bool(max(levels) > 1.5 * min(levels))


def _run_together(own: list[Rows | None], rows: Rows) -> bool:
    """Whether the labels' rows cover the same stretch without a break, but at different times."""
    times = [np.sort(each.times) for each in own if each and each.times is not None and len(each.times) > 2]
    return (
        len(times) > 1
        and max(each[0] for each in times) < min(each[-1] for each in times)
        and all(np.diff(each).mean() < 1.25 * np.median(np.diff(each)) for each in times)
        and _rows_per_time(rows) < 1.05
    )


def _is_polled(own: Rows, rows: Rows, step: float) -> bool:
    """Whether one label's rows come at a slow and even pace, or rise as the table's rows do not."""
    if own.times is None or len(own.times) < 3:
        return False
    spacing = spacing_of(np.diff(np.sort(own.times)).astype(np.int64))
    if spacing is None or spacing.step < max(_POLLS[0], 1.5 * step):
        return False
    if spacing.single >= 0.8 and spacing.step <= _POLLS[1]:
        return True
    return likeness(own.values, False) == "sure" and likeness(rows.values, False) != "sure"


def _pace(rows: Rows) -> tuple[float, float]:
    """The lower quartile of the intervals between distinct times, and the share that are much longer."""
    if rows.times is None:
        return rows.step or np.inf, 0.0
    intervals = np.diff(np.unique(rows.times)).astype(float)
    if not len(intervals):
        return np.inf, 0.0
    step = float(np.quantile(intervals, 0.25, method="lower"))
    return step, float(np.mean(intervals > 1.5 * step))
