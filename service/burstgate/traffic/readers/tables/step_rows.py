"""A table with a row for each step of a series, reading of a counter or video frame, held whole."""

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.reading import Layout
from burstgate.traffic.readers.intake import spoken
from burstgate.traffic.readers.packets import NANOSECONDS
from burstgate.traffic.readers.tables import meaning
from burstgate.traffic.readers.tables.amounts import Unit, unit_of_header
from burstgate.traffic.readers.tables.collection import collect
from burstgate.traffic.readers.tables.counter import likeness
from burstgate.traffic.readers.tables.names import least_counter_bits, names_counter
from burstgate.traffic.readers.tables.result import Result
from burstgate.traffic.readers.tables.rows import RowReader, Rows
from burstgate.traffic.readers.tables.series import bin_counter, bin_series, settle_repeats
from burstgate.traffic.readers.tables.spacing import spacing_of
from burstgate.traffic.readers.tables.steps import is_whole
from burstgate.traffic.trace import Trace

MOST_REORDERED = 16
"""How many places a video frame may be sent ahead of its time."""
_USUAL_POLLS = (2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 86400)


def read_frames(reader: RowReader, stated: Unit | None) -> Result | None:
    """One frame a step, in the file's order. None if the frame rate varies or a bin is not whole frames."""
    rows, intake = collect(reader), reader.intake
    step = rows.step
    if rows.times is not None:
        intervals = np.diff(np.sort(rows.times)).astype(np.int64)
        spacing = spacing_of(intervals)
        if spacing and spacing.single >= 0.99 and intervals.max() <= MOST_REORDERED * spacing.step:
            step = spacing.step
    if not step or not is_whole((intake.options.bin or 0) * NANOSECONDS / step or 1):
        return None
    return read_steps(reader, rows._replace(times=None, step=step), "series", stated)


def series_or_counter(
    reader: RowReader, rows: Rows, layout: Layout | None, stated: Unit | None, named: bool
) -> Layout:
    intake = reader.intake
    if layout is None and intake.options.counter_bits:
        return "counter"
    look = likeness(rows.values, named)
    label = reader.table.label(reader.columns.value)
    if look == "sure" and layout is None and (named or reader.times) and not (stated and stated.period):
        intake.warn(
            "read_as_counter",
            f"Column {label!r} keeps rising, so it is read as a counter: "
            "set layout=series if it holds amounts.",
        )
        return "counter"
    if look == "sure" or (look == "maybe" and layout is None):
        intake.warn(
            "looks_like_counter",
            f"Column {label!r} keeps rising like a counter, but is read as amounts: "
            "set layout=counter if it is one.",
        )
    return "series"


def read_steps(reader: RowReader, rows: Rows, layout: Layout, stated: Unit | None) -> Result:
    intake, table, columns = reader.intake, reader.table, reader.columns
    count = int(np.count_nonzero(~np.isnan(rows.values)))
    is_counter, summed = layout == "counter", intake.options.series == "all"
    unit = (stated or Unit()) if is_counter else meaning.series_unit(table, columns.value, stated, intake)
    if is_counter and (unit.period or summed or intake.options.repeats == "sum"):
        raise InvalidRequestError(
            "A counter is one running total: it cannot be a rate, or summed with others."
        )
    each = rows.values
    if rows.times is not None:
        rule = "sum" if summed else intake.options.repeats
        rule = "first" if is_counter and rule != "refuse" else rule
        rows = settle_repeats(rows, rule, intake, of_series=summed)
    if summed and not intake.options.layout:
        _refuse_summed_counters(each, rows.values, names_counter(table.names[columns.value]))
    if is_counter:
        least_bits = least_counter_bits(table.names[columns.value])
        binned = bin_counter(rows, table.hints.wraps, least_bits, intake)
    else:
        binned = bin_series(rows, bool(unit.period), intake)
    if reader.times and reader.times.assumed and binned.step > 1 and binned.step not in _USUAL_POLLS:
        detail = (
            f"The times are read as seconds, {spoken(binned.step)} a step: set time_unit if they are not."
        )
        intake.warn("time_unit_assumed", detail)
    if stated is None and not is_counter and not unit.period:
        meaning.doubt_bytes(table, columns.value, binned.values, binned.step, intake)
    elif not (is_counter or unit.period or intake.options.unit or intake.options.layout):
        meaning.doubt_amounts(table.names[columns.value], unit, binned.step, intake)
    amounts, counts = binned.amounts(binned.values, unit), binned.counts
    if counts is not None and columns.packets is not None:
        counts = binned.amounts(counts, unit_of_header(table.names[columns.packets]) or Unit())
    if unit.packets:
        amounts, counts = amounts * (intake.options.packet_size or 1.0), amounts
    return Result(Trace(amounts, binned.width, counts), layout, unit, count)


def _refuse_summed_counters(each: Floats, sums: Floats, named: bool) -> None:
    if likeness(each, named) != "no" or likeness(sums, named) == "sure":
        raise InvalidRequestError(
            "The series look like counters, which cannot be summed: set series to one of them."
        )
