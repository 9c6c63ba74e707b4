"""A table of any format, read as a trace."""

from burstgate.schemas.reading import ReadAs
from burstgate.traffic.readers.intake import Intake, ambiguous
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.tables import labels, meaning
from burstgate.traffic.readers.tables.amounts import Unit
from burstgate.traffic.readers.tables.cells import Kind
from burstgate.traffic.readers.tables.collection import collect, in_order, without_sum
from burstgate.traffic.readers.tables.columns import choose_columns
from burstgate.traffic.readers.tables.decimals import decimal_mark
from burstgate.traffic.readers.tables.late import with_late_cells
from burstgate.traffic.readers.tables.layout import are_packets
from burstgate.traffic.readers.tables.names import names_counter
from burstgate.traffic.readers.tables.numbers import NumberColumn
from burstgate.traffic.readers.tables.packet_rows import read_packets
from burstgate.traffic.readers.tables.result import Result
from burstgate.traffic.readers.tables.rows import RowReader
from burstgate.traffic.readers.tables.series import required_bin
from burstgate.traffic.readers.tables.staggered import refuse_staggered
from burstgate.traffic.readers.tables.step_rows import read_frames, read_steps, series_or_counter
from burstgate.traffic.readers.tables.table import Table
from burstgate.traffic.readers.tables.times import times_of
from burstgate.traffic.readers.tables.unit_column import unit_column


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
