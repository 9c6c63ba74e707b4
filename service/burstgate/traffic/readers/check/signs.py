"""Negative values: a counter printed with a sign, or traffic that a graph draws below its axis."""

import numpy as np

from burstgate.schemas.reading import Layout
from burstgate.traffic.readers.check.counters import likeness
from burstgate.traffic.readers.columns.rows import RowReader, Rows


def unsigned(reader: RowReader, rows: Rows, layout: Layout | None) -> Rows:
    """The rows, which are in order of time, without negative values."""
    values = rows.values
    if not (lowest := np.fmin.reduce(values)) < 0:
        return rows
    highest = np.fmax.reduce(values)
    if layout != "series" and -(2**31) <= lowest < -(2**20) and highest < 2**31 and not np.nansum(values % 1):
        readings = values % 2**32
        if likeness(readings, named=False) == "sure" or (layout == "counter" and highest > 0):
            return rows._replace(values=readings)
    if highest > 0:
        reader.refuse_negative(values)
    reader.intake.warn(
        "negative_amounts",
        "No value is above 0, as when a graph draws them below its axis: the signs are dropped.",
    )
    return rows._replace(values=np.abs(values))
