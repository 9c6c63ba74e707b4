"""How long each flow lasted, from a column of durations or of ends."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from burstgate.traffic.readers.columns.names import names_duration, names_end, time_unit_of
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import ambiguous, spoken
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.numbers import NumberColumn
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.stamps import NumericTimes, times_of


def with_durations(reader: RowReader) -> RowReader:
    """A reader whose rows have their durations."""
    table, at, decimal = reader.table, reader.columns.duration, reader.values.decimal
    assert at is not None
    assert reader.times is not None
    column, name = reader.columns.profiles[at], table.names[at]
    # Unlike an amount, a time such as 60.000 has no grouped thousands.
    marks = set("".join(column.cells)) & {".", ","}
    if len(marks) == 1 and table.facts.get("delimiter") != "comma":
        decimal = "point" if "." in marks else "comma"
    if column.kind is Kind.DATE or names_end(name) or (column.is_absolute_time and column.runs_like_time):
        ends = times_of(table, (at,), decimal, reader.intake.quiet())
        return replace(reader, ends=ends, ends_are_lengths=names_duration(name) and not names_end(name))
    unit = reader.intake.options.duration_unit or time_unit_of(name)
    lengths = NumericTimes(at, unit or "s", unit is None, NumberColumn(decimal), pa.float64())
    return replace(reader, ends=lengths, ends_are_lengths=True)


def refuse_doubtful_durations(reader: RowReader, first: Rows) -> None:
    """Whole numbers that as seconds far outlast the recording are in a smaller unit."""
    assert first.times is not None
    assert first.durations is not None
    if (
        not (reader.ends and reader.ends.assumed and reader.ends_are_lengths)
        or (first.durations % NANOSECONDS).any()
    ):
        return
    long, span = np.quantile(first.durations, 0.9) / NANOSECONDS, int(np.ptp(first.times)) / NANOSECONDS
    if long > min(max(span, 300), 7200):
        raise ambiguous(
            f"If the durations are seconds, a tenth of the flows last {spoken(long)} or more: "
            "set duration_unit to ms, us, ns or s.",
            "duration_unit",
            ["ms", "us", "ns", "s"],
        )
