"""A table of any format, taken through the stages: columns, times, units, check, bins."""

from dataclasses import replace

from burstgate.schemas.reading import Layout, ReadAs
from burstgate.traffic.readers.bins.series import required_bin
from burstgate.traffic.readers.bins.tables import Result, read_flows, read_frames, read_packets, read_steps
from burstgate.traffic.readers.check.layout import are_flows, are_packets, series_or_counter
from burstgate.traffic.readers.check.mixture import refuse_counters_in_turn, refuse_mixture, refuse_staggered
from burstgate.traffic.readers.check.signs import unsigned
from burstgate.traffic.readers.columns.choice import choose_columns, with_packet_counts
from burstgate.traffic.readers.columns.labels import rows_wanted
from burstgate.traffic.readers.columns.names import SIZES, names_counter
from burstgate.traffic.readers.columns.profiles import with_late_cells
from burstgate.traffic.readers.columns.rows import RowReader
from burstgate.traffic.readers.intake import Intake, ambiguous
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.decimals import decimal_mark
from burstgate.traffic.readers.parse.numbers import NumberColumn
from burstgate.traffic.readers.parse.table import Table
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.times.durations import refuse_doubtful_durations, with_durations
from burstgate.traffic.readers.times.intervals import intervals_of
from burstgate.traffic.readers.times.order import collect, in_order, without_sum
from burstgate.traffic.readers.times.parts import with_joined_date
from burstgate.traffic.readers.times.stamps import times_of
from burstgate.traffic.readers.units.per_row import unit_column
from burstgate.traffic.readers.units.sampling import sampling_column
from burstgate.traffic.readers.units.spelling import Unit
from burstgate.traffic.readers.units.stated import stated_unit


def read_table(table: Table, intake: Intake) -> Reading:
    """Choose the columns, the unit and the layout, then read every row."""
    intake.refuse_options("a table", "interface")
    table = with_packet_counts(with_joined_date(with_late_cells(table), intake), intake)
    reader = _reader(table, intake)
    reader, result = _read(reader, stated_unit(reader))
    return Reading(result.trace, _read_as(reader, result))


def _reader(table: Table, intake: Intake) -> RowReader:
    columns = choose_columns(table, intake)
    others = [
        at
        for at in (*columns.time, columns.packets)
        if at is not None and columns.profiles[at].kind is Kind.NUMBER
    ]
    decimal = decimal_mark(table, columns.value, others, intake)
    times = times_of(table, columns.time, decimal, intake) if columns.time else None
    values = NumberColumn.like(table.sample[columns.value], decimal, table.hints.binary)
    only = rows_wanted(table, columns, intake.options.series)
    units = None if values.unit else unit_column(table, columns, intake)
    reader = RowReader(table, columns, times, values, intake, only, units)
    return replace(reader, intervals=intervals_of(reader)) if times else reader


def _read(reader: RowReader, stated: Unit | None) -> tuple[RowReader, Result]:
    """The result, and the reader that gave it."""
    intake, hints, unit = reader.intake, reader.table.hints, stated or Unit()
    layout = intake.options.layout or hints.layout
    if reader.times is None:
        if intake.options.layout in ("packets", "flows"):
            detail = f"{intake.options.layout.title()} need times, and no column was found to hold them"
            raise ambiguous(f"{detail}: set time_column.", "time_column")
        required_bin(intake)
        return _read_steps(reader, "series" if layout == "packets" else layout, stated)
    if hints.frames and intake.options.layout != "packets" and (frames := read_frames(reader, stated)):
        return reader, frames
    if layout in ("series", "counter") or (layout is None and hints.stepwise):
        return _read_steps(reader, layout, stated)
    role = reader.columns.profiles[reader.columns.value].role
    named_counter = names_counter(reader.table.names[reader.columns.value])
    if layout == "flows" and reader.columns.duration is None:
        detail = "Flows need durations or ends, and no column was found to hold them: set duration_column."
        raise ambiguous(
            detail, "duration_column", [reader.table.label(each.at) for each in reader.columns.spare]
        )
    if layout != "packets" and reader.columns.duration is not None and not intake.options.repeats:
        flows = with_durations(reader)
        if (first := flows.first()) and (layout or are_flows(first, role, unit, named_counter)):
            refuse_doubtful_durations(flows, first)
            flows = _sampled(flows, "flows")
            return flows, read_flows(flows, unit)
    first = reader.first()
    if not (first and (layout or are_packets(first, role, unit, named_counter, intake))):
        return _read_steps(reader, None, stated)
    if not layout and role not in SIZES:
        refuse_staggered(reader, first)
        refuse_counters_in_turn(reader, first)
    reader = _sampled(reader, "packets")
    return reader, read_packets(reader, first, unit)


def _read_steps(reader: RowReader, layout: Layout | None, stated: Unit | None) -> tuple[RowReader, Result]:
    rows = without_sum(reader, collect(reader))
    refuse_staggered(reader, rows)
    refuse_mixture(reader, rows)
    refuse_counters_in_turn(reader, rows)
    rows = unsigned(reader, in_order(reader, rows), layout)
    if layout != "counter":
        layout = series_or_counter(reader, rows, layout, stated)
    if (sampled := _sampled(reader, layout)).sampling is not None:
        reader, rows = sampled, unsigned(sampled, in_order(sampled, collect(sampled)), layout)
    return reader, read_steps(reader, rows, layout, stated)


def _sampled(reader: RowReader, layout: Layout) -> RowReader:
    return replace(reader, sampling=sampling_column(reader.table, reader.columns, layout, reader.intake))


def _read_as(reader: RowReader, result: Result) -> ReadAs:
    table, columns = reader.table, reader.columns
    facts = table.facts | ({"series": ",".join(reader.only.values())} if reader.only else {})

    def label(column: int | None) -> str | None:
        return None if column is None else table.label(column)

    read_as = ReadAs(
        format=facts["format"],
        layout=result.layout,
        columns=[table.label(at) for at in range(len(table.names))],
        time_column=" + ".join(map(table.label, columns.time)) or None,
        value_column=label(columns.value),
        packets_column=label(columns.packets),
        duration_column=label(columns.duration) if reader.ends else None,
        sampling_column=label(reader.sampling),
        unit=result.unit.name,
        time_unit=reader.times.unit if reader.times else None,
        rows=result.rows,
        rows_skipped=table.rows_above - table.has_header + reader.seen - result.rows,
        frames=facts["format"] in ("ffprobe", "video-frames") and result.rows <= 1.02 * len(result.trace),
        decimal=reader.values.decimal if "delimiter" in facts else None,
    )
    return read_as.model_copy(update=facts)
