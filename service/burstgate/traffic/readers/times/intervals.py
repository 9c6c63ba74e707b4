"""Whether a column of times is a clock, or holds the gaps between rows. A clock rises."""

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers.columns.names import Role, words_of
from burstgate.traffic.readers.columns.rows import RowReader
from burstgate.traffic.readers.intake import ambiguous
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.spacing import spacing_of

_FEWEST_ROWS, _ROWS_JUDGED = 8, 2**13
_INTERVALS = ("since_previous", "until_next")


def intervals_of(reader: RowReader) -> str | None:
    """Which gap each time is; None for time stamps."""
    stated, column = reader.intake.options.times, reader.columns.profiles[reader.columns.time[0]]
    if column.is_absolute_time:
        if stated in _INTERVALS:
            raise InvalidRequestError("Dates are not gaps between rows: leave times out.", option="times")
        return None
    if stated:
        return stated if stated in _INTERVALS else None
    if column.role is Role.INTERVAL:
        return _INTERVALS["next" in words_of(reader.table.names[column.at])]
    first = None if column.runs_like_time or reader.table.hints.frames else reader.first()
    if first is None or first.times is None or _may_be_clock(first.times[:_ROWS_JUDGED]):
        return None
    raise ambiguous(
        f"Column {reader.table.label(column.at)!r} does not rise like a clock. If it holds the gaps between "
        "rows, set times to since_previous or until_next; if the rows are only out of order, to stamps.",
        "times",
        [*_INTERVALS, "stamps"],
    )


def _may_be_clock(times: Ints) -> bool:
    ordered, moves = np.sort(times), np.diff(times)
    low, high = int(ordered[0]), int(ordered[-1])
    if len(times) < _FEWEST_ROWS or low < 0 or high == 0:
        return True
    rises, falls = np.count_nonzero(moves > 0), np.count_nonzero(moves < 0)
    if low == high:
        return False
    if min(rises, falls) * 3 < max(rises, falls):
        return True
    # Shuffled time stamps fill their span evenly, while gaps crowd around their usual length.
    spacing = spacing_of(np.diff(ordered))
    if spacing and spacing.is_regular and spacing.repeated < 0.1:
        return True
    unevenness = np.abs((ordered - low) / (high - low) - np.linspace(0, 1, len(times))).max()
    starts_like_clock = (low < high / 20 and high >= NANOSECONDS) or low > 60 * NANOSECONDS
    return bool(unevenness < 0.2 and starts_like_clock and len(np.unique(times)) > 20)
