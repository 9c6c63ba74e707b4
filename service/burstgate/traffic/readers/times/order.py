"""All the rows of a series, in order of time."""

import math
from dataclasses import replace

import numpy as np

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers.bins.steps import check_steps
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import counted
from burstgate.traffic.readers.times.setbacks import Falls, moved, steps_back

_ROWS_HELD_UNCHECKED = 2**22
_FEWEST_TERMS = 8


class _Clock:
    """Gathers times. As long as they tick evenly, it keeps only the first and the step."""

    def __init__(self) -> None:
        self.first = self.step = self.even = 0
        self.rest: list[Ints] = []

    def add(self, times: Ints) -> None:
        if not (self.even or self.rest) and len(times) > 1:
            self.first, self.step = int(times[0]), int(times[1] - times[0])
        runs_on = self.step > 0 and not self.rest and int(times[0]) == self.first + self.even * self.step
        if runs_on and (np.diff(times) == self.step).all():
            self.even += len(times)
        else:
            self.rest.append(times)

    def times(self) -> Ints:
        return np.concatenate([self.first + self.step * np.arange(self.even), *self.rest])


def collect(reader: RowReader) -> Rows:
    """All rows. A table too long for the limit is only counted, not held."""
    options = reader.intake.options
    is_merged = (
        options.repeats in ("sum", "first") or options.series == "all" or (options.bin and reader.times)
    )
    ratio = np.inf if is_merged else 1.0
    held: list[Rows] = []
    count, clock = 0, _Clock()
    for rows in reader:
        held.append(rows._replace(times=None))
        if rows.times is not None:
            clock.add(rows.times)
        before, count = count, count + len(rows.values)
        check_steps(count - 1, ratio, reader.intake)
        if (
            before <= _ROWS_HELD_UNCHECKED < count
            and reader.table.most_rows() > reader.intake.limits.max_bins
        ):
            _count_ahead(replace(reader), ratio)
    if not held:
        raise UnreadableTraceError("The table holds no rows of data: send one with traffic in it.")
    rows = Rows._make(
        None if parts[0] is None else np.concatenate(parts) for parts in zip(*held, strict=True)
    )
    return rows._replace(times=clock.times()) if clock.rest else rows._replace(step=clock.step or None)


def _count_ahead(reader: RowReader, ratio: float) -> None:
    count = 0
    for rows in reader:
        count += len(rows.values)
        check_steps(count - 1, ratio, reader.intake)


def without_sum(reader: RowReader, rows: Rows) -> Rows:
    """Less a last row that is the sum of the others. Among timed rows, a total shows by having no time."""
    last, others = rows.values[-1], rows.values[:-1]
    if reader.times or np.count_nonzero(others > 0) < _FEWEST_TERMS:
        return rows
    # Small counts can add up by chance, and a burst must not be taken for a total.
    if last < 100 or not math.isclose(last, np.nansum(others), rel_tol=1e-9):
        return rows
    reader.intake.warn(
        "footer_skipped", f"The last row, {last:.12g}, is the sum of the others and is left out."
    )
    return rows.take(slice(-1))


def in_order(reader: RowReader, rows: Rows) -> Rows:
    """Sorted by time, or in the file's order where the clock stepped back."""
    if rows.times is None or (rows.times[1:] > rows.times[:-1]).all():
        return rows
    rows = _without_steps_back(reader, rows)
    times = rows.times
    assert times is not None
    if (times[1:] <= times[:-1]).all() and times[0] > times[-1]:
        return rows.take(slice(None, None, -1))
    if not (falls := int(np.count_nonzero(times[1:] < times[:-1]))):
        return rows
    if reader.intake.options.series != "all":
        reader.intake.warn(
            "unordered_times", f"Time runs backwards at {counted(falls, 'row')}: the rows are sorted."
        )
    return rows.take(np.argsort(times, kind="stable"))


def _without_steps_back(reader: RowReader, rows: Rows) -> Rows:
    options, falls = reader.intake.options, Falls()
    assert rows.times is not None
    if options.times == "stamps" or (not options.times and (options.repeats or options.series == "all")):
        return rows
    falls.watch(rows.times)
    if not falls.are_few:
        return rows
    # Exports that overlap have the same rows twice, and those are repeats.
    order = np.argsort(rows.times, kind="stable")
    repeats = np.diff(rows.times[order]) == 0
    if repeats.any() and not options.times and np.mean(np.diff(rows.values[order])[repeats] == 0) > 0.8:
        return rows
    steps = steps_back(falls, rows.times, 1, 2, lambda stretches: False, reader.intake)
    return rows._replace(times=moved(rows.times, 0, steps))
