"""A table of any format, read as a trace."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.reading import Layout, ReadAs
from burstgate.traffic.readers.bins.packets import Packets, bin_packets
from burstgate.traffic.readers.bins.series import bin_counter, bin_series, required_bin, settle_repeats
from burstgate.traffic.readers.bins.steps import is_whole
from burstgate.traffic.readers.check.counters import likeness
from burstgate.traffic.readers.check.layout import are_packets, could_be_packets
from burstgate.traffic.readers.check.mixture import refuse_staggered
from burstgate.traffic.readers.columns import labels
from burstgate.traffic.readers.columns.choice import choose_columns
from burstgate.traffic.readers.columns.names import least_counter_bits, names_counter
from burstgate.traffic.readers.columns.profiles import with_late_cells
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import Intake, ambiguous, counted, spoken
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.decimals import decimal_mark
from burstgate.traffic.readers.parse.numbers import NumberColumn
from burstgate.traffic.readers.parse.table import Table
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.order import collect, in_order, without_sum
from burstgate.traffic.readers.times.spacing import spacing_of
from burstgate.traffic.readers.times.stamps import times_of
from burstgate.traffic.readers.tools.video import MOST_REORDERED
from burstgate.traffic.readers.units import stated as meaning
from burstgate.traffic.readers.units.per_row import unit_column
from burstgate.traffic.readers.units.spelling import Unit, unit_of_header
from burstgate.traffic.trace import Trace


@dataclass(frozen=True)
class Result:
    """``rows`` counts those that held a value."""

    trace: Trace
    layout: Layout
    unit: Unit
    rows: int


def read_table(table: Table, intake: Intake) -> Reading:
    """Choose the columns, the unit and the layout, then read every row."""
    intake.refuse_options("a table", "interface")
    table = with_late_cells(table)
    columns = choose_columns(table, intake)
    others = [
        at
        for at in (*columns.time, columns.packets)
        if at is not None and columns.profiles[at].kind is Kind.NUMBER
    ]
    decimal = decimal_mark(table, columns.value, others, intake)
    times = times_of(table, columns.time, decimal, intake) if columns.time else None
    values = NumberColumn.like(table.sample[columns.value], decimal)
    only = labels.rows_wanted(table, columns, intake.options.series)
    units = None if values.unit else unit_column(table, columns, intake)
    reader = RowReader(table, columns, times, values, intake, only, units)
    in_cells = units.unit if units else values.unit
    result = _read(reader, meaning.stated_unit(table, columns.value, in_cells, intake))
    facts = table.facts | ({"series": only[1]} if only else {})
    read_as = ReadAs(
        format=facts["format"],
        layout=result.layout,
        columns=[table.label(at) for at in range(len(table.names))],
        time_column=" + ".join(map(table.label, columns.time)) or None,
        value_column=table.label(columns.value),
        packets_column=None if columns.packets is None else table.label(columns.packets),
        unit=result.unit.name,
        time_unit=times.unit if times else None,
        rows=result.rows,
        rows_skipped=table.rows_above - table.has_header + reader.seen - result.rows,
        frames=facts["format"] in ("ffprobe", "video-frames") and result.rows <= 1.02 * len(result.trace),
        decimal=decimal if "delimiter" in facts else None,
    )
    return Reading(result.trace, read_as.model_copy(update=facts))


def _read(reader: RowReader, stated: Unit | None) -> Result:
    intake, column = reader.intake, reader.columns.profiles[reader.columns.value]
    layout = intake.options.layout or reader.table.hints.layout
    if reader.times is None and intake.options.layout is None and layout == "packets":
        layout = "series"
    named_counter = names_counter(reader.table.names[column.at])
    if reader.times is None:
        if layout == "packets":
            raise ambiguous(
                "Packets need times, and no column was found to hold them: set time_column.", "time_column"
            )
        required_bin(intake)
    elif (
        reader.table.hints.frames
        and intake.options.layout != "packets"
        and (frames := read_frames(reader, stated))
    ):
        return frames
    elif layout == "packets" or (layout is None and not reader.table.hints.stepwise):
        first = next(iter(reader), None)
        if first and (layout or are_packets(first, column.role, stated or Unit(), named_counter, intake)):
            return read_packets(reader, first, stated or Unit())
    rows = without_sum(reader, collect(reader))
    refuse_staggered(reader, rows)
    rows = in_order(reader, rows)
    if layout is None or layout == "series":
        layout = series_or_counter(reader, rows, layout, stated, named_counter)
    return read_steps(reader, rows, layout, stated)


def read_packets(reader: RowReader, first: Rows, unit: Unit) -> Result:
    """``first`` is the first batch of rows."""
    intake = reader.intake
    if unit.period:
        raise InvalidRequestError(
            f"A packet has a size, not a rate in {unit.name}: set layout=series or unit=bytes."
        )
    size = unit.size * (intake.options.packet_size or 1.0)

    def batches() -> Iterator[Packets]:
        missing = 0
        for rows in reader:
            if (absent := np.isnan(rows.values)).any():
                missing += int(absent.sum())
                intake.warn("missing_values", f"{counted(missing, 'row')} with a missing value left out.")
                rows = rows.take(~absent)
            assert rows.times is not None
            counts = rows.values * unit.size if unit.packets else rows.counts
            sizes = rows.values if size == 1 else rows.values * size
            yield Packets(rows.times, sizes, None if counts is None else np.nan_to_num(counts))

    assert reader.times is not None
    assert first.times is not None
    if reader.times.assumed and not (first.times % NANOSECONDS).any():
        intake.warn(
            "time_unit_assumed",
            "The times are whole numbers, read as seconds: set time_unit if they are not.",
        )
    falls = np.count_nonzero(np.diff(first.times) < 0)
    if first.times[0] == 0 and falls > 8 + len(first.times) // 3:
        intake.warn(
            "unordered_times",
            "The times start at 0 and keep falling back. If each is the time since the packet before, "
            "call their column delta: as it is, they are read as times since the start.",
        )
    trace, count = bin_packets(batches, intake, "The table")
    is_counted = (
        intake.options.layout or reader.table.hints.layout or unit.packets or first.counts is not None
    )
    if not (is_counted or could_be_packets(first.values * size)):
        trace = Trace(trace.bytes, trace.bin_seconds)
    return Result(trace, "packets", unit, count)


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
