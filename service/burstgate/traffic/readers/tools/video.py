"""Video frame-size traces: a row a frame, in the order of sending, which is not that of their times."""

from dataclasses import replace

import numpy as np

from burstgate.traffic.readers.columns.names import Role
from burstgate.traffic.readers.columns.profiles import profile_of
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.table import Table
from burstgate.traffic.readers.times.spacing import spacing_of

MOST_REORDERED = 16
"""How many places a video frame may be sent ahead of its time."""
_FRAME_TYPES = {"I", "P", "B", "PB", "IDR"}
# Number, type, time and bytes: the "verbose" MPEG-4 and H.263 traces of Fitzek and Reisslein.
_VERBOSE = [Kind.NUMBER, Kind.TEXT, Kind.NUMBER, Kind.NUMBER]
# Frames this many units apart are timed in milliseconds: no video is so slow in seconds.
_LEAST_MILLISECONDS = 4


def recognise_frames(table: Table) -> Table:
    """The table with the hints of a frame trace, if it has a column of frame types; else as it is."""
    if not any(map(_are_frame_types, table.sample)):
        return table
    table = replace(table, facts=table.facts | {"format": "video-frames"})
    filled = [
        each for at in range(len(table.names)) if (each := profile_of(table, at)).kind is not Kind.MISSING
    ]
    if not any(table.names) and [each.kind for each in filled] == _VERBOSE:
        return as_frames(replace(table, hints=replace(table.hints, value_column=filled[3].at)), filled[2].at)
    times = [each.at for each in filled if (each.role, each.kind) == (Role.TIME, Kind.NUMBER)]
    return as_frames(table, times[0]) if times else table


def as_frames(table: Table, time: int) -> Table:
    """One frame a step, if the first frames come at a steady rate; else each frame at its own time."""
    times = np.sort(profile_of(table, time).numbers)
    # The sample's last frames may be ahead of some that it does not reach.
    intervals = np.minimum(np.diff(times[: max(len(times) - MOST_REORDERED, 8)]), 1e6)
    spacing = spacing_of(np.rint(intervals * 1e6).astype(np.int64))
    steady = spacing is not None and spacing.single >= 0.85 and not spacing.repeated
    is_fine = spacing is not None and _LEAST_MILLISECONDS <= spacing.step / 1e6 <= 1000
    unit = table.hints.time_unit or ("ms" if is_fine else None)
    return replace(
        table, hints=replace(table.hints, time_column=time, time_unit=unit, layout="packets", frames=steady)
    )


def _are_frame_types(cells: list[str]) -> bool:
    kinds = {cell.upper() for cell in cells[:-1] or cells}
    return kinds <= _FRAME_TYPES and bool(kinds & {"I", "IDR"})
