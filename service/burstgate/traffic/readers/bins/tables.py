"""A table's rows as a trace, one function for each layout."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.reading import Layout
from burstgate.traffic.readers.bins.flows import Flows, bin_flows
from burstgate.traffic.readers.bins.packets import Packets, bin_packets
from burstgate.traffic.readers.bins.series import bin_counter, bin_series, settle_repeats
from burstgate.traffic.readers.bins.steps import is_whole
from burstgate.traffic.readers.check.counters import likeness
from burstgate.traffic.readers.check.duplicates import doubt_rows
from burstgate.traffic.readers.check.layout import could_be_packets
from burstgate.traffic.readers.check.outliers import without_outliers
from burstgate.traffic.readers.columns.labels import label_columns, labels_in
from burstgate.traffic.readers.columns.names import least_counter_bits, names_counter, names_end
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import counted, spoken
from burstgate.traffic.readers.times import NANOSECONDS, USUAL_POLLS
from burstgate.traffic.readers.times.order import collect
from burstgate.traffic.readers.times.spacing import spacing_of
from burstgate.traffic.readers.tools.video import MOST_REORDERED
from burstgate.traffic.readers.units.spelling import Unit, unit_of_header
from burstgate.traffic.readers.units.stated import doubt_amounts, doubt_bytes, series_unit
from burstgate.traffic.trace import Trace

_RUN = re.compile(r"(?i)(?<![a-z])(run|trial|rep(eat|etition)?|experiment|file|recording|part)(?![a-z])")
_LARGE_AMOUNT = 2**24


@dataclass(frozen=True)
class Result:
    """``rows`` counts those that held a value."""

    trace: Trace
    layout: Layout
    unit: Unit
    rows: int


def read_packets(reader: RowReader, first: Rows, unit: Unit) -> Result:
    """``first`` is the first batch of rows."""
    intake, table, columns = reader.intake, reader.table, reader.columns
    assert reader.times is not None
    assert first.times is not None
    are_whole = not (first.times % NANOSECONDS).any()
    are_sparse = len(first.times) >= 100 and np.ptp(first.times) > len(first.times) * NANOSECONDS
    if reader.times.assumed and (are_whole or are_sparse) and "time_unit_assumed" not in intake.warnings:
        doubt = "whole numbers" if are_whole else "far apart for packets"
        detail = f"The times are {doubt}, read as seconds: set time_unit if they are not."
        intake.warn("time_unit_assumed", detail)
    if (
        not intake.options.times
        and np.count_nonzero(np.diff(first.times) < 0) > 8 + len(first.times) // 3
        and not (table.hints.layout or columns.profiles[columns.time[0]].is_absolute_time)
    ):
        intake.warn(
            "unordered_times",
            "The times keep falling back, and are read as time stamps out of order: "
            "set times to since_previous or until_next if they are the gaps between rows.",
        )
    if not intake.options.series:
        labels = [each.at for each in label_columns(columns)]
        doubt_rows(table.names, table.sample, columns.value, labels, intake)

    def are_concurrent(stretches: int) -> bool:
        """A table that is sorted by flow or by direction has a label for each stretch."""
        labels = labels_in(table, columns)
        sizes = {
            len(labels[at]) for at in labels if at not in reader.only and not _RUN.search(table.names[at])
        }
        return table.facts["format"] == "ffprobe" or any(
            stretches <= size < 1.5 * stretches for size in sizes
        )

    def batches() -> Iterator[Packets]:
        for rows in _amounts(reader, unit):
            assert rows.times is not None
            yield Packets(rows.times, rows.values, rows.counts)

    trace, count = bin_packets(batches, intake, "The table", are_concurrent)
    is_counted = intake.options.layout or table.hints.layout or unit.packets or first.counts is not None
    if not is_counted and (reader.sampling is not None or not could_be_packets(first.values * unit.size)):
        trace = Trace(trace.bytes, trace.bin_seconds)
    return Result(trace, "packets", unit, count)


def read_flows(reader: RowReader, unit: Unit) -> Result:
    """A flow lasts from its time on, or up to it if that is called its end."""
    is_timed_by_end = names_end(reader.table.names[reader.columns.time[0]])

    def batches() -> Iterator[Flows]:
        for rows in _amounts(reader, unit):
            assert rows.times is not None
            assert rows.durations is not None
            yield Flows(
                rows.times - rows.durations * is_timed_by_end, rows.durations, rows.values, rows.counts
            )

    trace, count = bin_flows(batches, reader.intake)
    return Result(trace, "flows", unit, count)


def _amounts(reader: RowReader, unit: Unit) -> Iterator[Rows]:
    """The rows that have a value, in bytes and packets."""
    if unit.period:
        raise InvalidRequestError(
            f"A packet has a size, not a rate in {unit.name}: set layout=series or unit=bytes."
        )
    size, missing = unit.size * (reader.intake.options.packet_size or 1.0), 0
    for rows in reader:
        if not rows.values.min() >= 0:
            if (rows.values < 0).any():
                reader.refuse_negative(rows.values)
            absent = np.isnan(rows.values)
            missing += int(absent.sum())
            reader.intake.warn("missing_values", f"{counted(missing, 'row')} with a missing value left out.")
            rows = rows.take(~absent)
        if len(rows.values) and rows.values.max() * size > _LARGE_AMOUNT:
            rows = _plausible(reader, rows, size)
        counts = rows.values * unit.size if unit.packets else rows.counts
        sizes = rows.values if size == 1 else rows.values * size
        yield rows._replace(values=sizes, counts=None if counts is None else np.nan_to_num(counts))


def _plausible(reader: RowReader, rows: Rows, size: float) -> Rows:
    """A row is judged as if it took a second, or its duration if that is longer."""
    seconds = 1 if rows.durations is None else np.maximum(rows.durations / NANOSECONDS, 1)
    rates = without_outliers(
        rows.values / seconds, 8 * size, 1, lambda row: reader.place_of(rows.values[row]), reader.intake
    )
    return rows.take(~np.isnan(rates))


def read_frames(reader: RowReader, stated: Unit | None) -> Result | None:
    """One frame a step, in the file's order. None if the frame rate varies or a bin is not whole frames."""
    rows, intake = collect(reader), reader.intake
    if (rows.values < 0).any():
        reader.refuse_negative(rows.values)
    step = rows.step
    if rows.times is not None:
        intervals = np.diff(np.sort(rows.times)).astype(np.int64)
        spacing = spacing_of(intervals)
        if spacing and spacing.single >= 0.99 and intervals.max() <= MOST_REORDERED * spacing.step:
            step = spacing.step
    if not step or not is_whole((intake.options.bin or 0) * NANOSECONDS / step or 1):
        return None
    return read_steps(reader, rows._replace(times=None, step=step), "series", stated)


def read_steps(reader: RowReader, rows: Rows, layout: Layout, stated: Unit | None) -> Result:
    intake, table, columns = reader.intake, reader.table, reader.columns
    count = int(np.count_nonzero(~np.isnan(rows.values)))
    is_counter, summed = layout == "counter", intake.options.series == "all"
    unit = (stated or Unit()) if is_counter else series_unit(table, columns.value, stated, intake)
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
        binned = bin_counter(rows, unit, table.hints.wraps, least_bits, reader.place_of, intake)
    else:
        binned = bin_series(rows, unit, reader.place_of, intake)
    _doubt_units(reader, stated, unit, is_counter, binned.step)
    amounts, counts = binned.amounts(binned.values, unit), binned.counts
    if counts is not None and columns.packets is not None:
        counts = binned.amounts(counts, unit_of_header(table.names[columns.packets]) or Unit())
    if unit.packets:
        amounts, counts = amounts * (intake.options.packet_size or 1.0), amounts
    return Result(Trace(amounts, binned.width, counts), layout, unit, count)


def _doubt_units(reader: RowReader, stated: Unit | None, unit: Unit, is_counter: bool, step: float) -> None:
    intake, table, column = reader.intake, reader.table, reader.columns.value
    is_explained = {"time_unit_assumed", "counter_cached"} & intake.warnings.keys()
    if reader.times and reader.times.assumed and step > 1 and step not in USUAL_POLLS and not is_explained:
        detail = f"The times are read as seconds, {spoken(step)} a step: set time_unit if they are not."
        intake.warn("time_unit_assumed", detail)
    if stated is None and is_counter and step >= 1:
        detail = f"The counter in column {table.label(column)!r} states no unit, so it is read as bytes"
        intake.warn("unit_assumed", f"{detail}: set unit if it counts something else.")
    elif stated is None and not is_counter and not unit.period:
        doubt_bytes(table, column, step, intake)
    elif not (is_counter or unit.period or intake.options.unit or intake.options.layout):
        doubt_amounts(table.names[column], unit, step, intake)


def _refuse_summed_counters(each: Floats, sums: Floats, named: bool) -> None:
    if likeness(each, named) != "no" or likeness(sums, named) == "sure":
        raise InvalidRequestError(
            "The series look like counters, which cannot be summed: set series to one of them."
        )
