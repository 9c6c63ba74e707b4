"""Whether a table's rows are packets, flows, or steps of a series or a counter."""

import numpy as np

from burstgate.numeric.arrays import Floats, Ints
from burstgate.schemas.reading import Layout
from burstgate.traffic.readers.check.counters import likeness
from burstgate.traffic.readers.columns.names import SIZES, Role, names_counter
from burstgate.traffic.readers.columns.rows import RowReader, Rows
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.spacing import Spacing, in_steady_runs, spacing_of
from burstgate.traffic.readers.units.spelling import Unit

_JUMBO_FRAME, _LARGEST_PACKET = 9216, 2**18
_ROWS_LOOKED_AT = 2**13
# Pollers and loggers take a step of this many nanoseconds or more; steady packet streams take less.
_SLOW_STEP = NANOSECONDS // 2


def could_be_packets(sizes: Floats) -> bool:
    """Whether these amounts in bytes are each what one packet can be."""
    sizes = sizes[~np.isnan(sizes)]
    return bool(
        ((sizes <= _LARGEST_PACKET) & (sizes == np.rint(sizes))).all() and np.sum(sizes == 0) * 2 < len(sizes)
    )


def are_packets(first: Rows, role: Role, unit: Unit, named_counter: bool, intake: Intake) -> bool:
    """Judged by the header and the first rows."""
    if first.times is None or unit.period or intake.options.counter_bits or intake.options.repeats:
        return False
    first = _first_recording(first.take(slice(_ROWS_LOOKED_AT)))
    assert first.times is not None
    order = np.argsort(first.times, kind="stable")
    times, values = first.times[order], first.values[order]
    sized = could_be_packets(values * unit.size) and first.counts is None and not unit.packets
    spacing = spacing_of(np.diff(times))
    if spacing is None:
        return sized and (len(times) > 1 or role in SIZES)
    is_polled = spacing.step >= _SLOW_STEP
    may_count = is_polled or not sized or (role not in SIZES and values.max() > 2**16)
    is_counter = may_count and (named_counter or likeness(values, named=False) == "sure")
    changes_step = is_polled and not spacing.is_regular and role not in SIZES and _is_stepwise(times)
    if is_counter or changes_step:
        return False
    if sized and role in SIZES:
        return True
    if not spacing.is_regular:
        doubtful = not sized or is_polled
    elif spacing.repeated > 0.2:
        crowds = np.unique(times, return_counts=True)[1][:-1]
        if spacing.step > NANOSECONDS or crowds.min() == crowds.max() or intake.options.series == "all":
            return False
        doubtful = True
    elif _is_steady_stream(spacing, sized, intake):
        doubtful = True
    else:
        return False
    if doubtful:
        intake.warn(
            "layout_guessed",
            "Each row is read as an amount that arrives at its time, with idle time between rows: "
            "set layout to series or counter if that is wrong, or to packets if it is right.",
        )
    return True


def are_flows(first: Rows, role: Role, unit: Unit, named_counter: bool) -> bool:
    """Rows with durations are flows, unless each ends where the next starts, or is one packet."""
    first = first.take(slice(_ROWS_LOOKED_AT))
    assert first.times is not None
    assert first.durations is not None
    if unit.period or named_counter or not first.durations.any() or likeness(first.values, False) == "sure":
        return False
    are_small = role in SIZES or np.fmax.reduce(first.values) * unit.size <= _JUMBO_FRAME
    if are_small and could_be_packets(first.values * unit.size) and first.counts is None:
        return False
    spacing = spacing_of(np.diff(np.sort(first.times)).astype(np.int64))
    if spacing is None or not spacing.is_regular:
        return True
    lengths = first.durations / spacing.step
    # Series have the same number of rows at most times. Flows that are logged by the minute do not.
    crowds = np.unique(first.times, return_counts=True)[1]
    if len(crowds) > 4 and np.median(crowds) > 1 and np.bincount(crowds).max() * 2 < len(crowds):
        return True
    # Beside a series, a duration may be that of the poll.
    return bool(
        np.median(lengths) > 1.5 if not spacing.repeated else np.ptp(lengths) > 0.1 or lengths[0] > 1.5
    )


def series_or_counter(reader: RowReader, rows: Rows, layout: Layout | None, stated: Unit | None) -> Layout:
    intake, name = reader.intake, reader.table.names[reader.columns.value]
    if layout is None and intake.options.counter_bits:
        return "counter"
    look = likeness(rows.values, named := names_counter(name))
    label = reader.table.label(reader.columns.value)
    if look == "sure" and layout is None and (named or reader.times) and not (stated and stated.period):
        intake.warn(
            "read_as_counter",
            f"Column {label!r} keeps rising, so it is read as a counter: "
            "set layout=series if it holds amounts.",
        )
        return "counter"
    if look == "sure" or (look == "maybe" and layout is None):
        or_times = "" if reader.times else ", or layout=packets and packet_size if these are times of packets"
        intake.warn(
            "looks_like_counter",
            f"Column {label!r} keeps rising like a counter, but is read as amounts: "
            f"set layout=counter if it is one{or_times}.",
        )
    return "series"


def _first_recording(rows: Rows) -> Rows:
    """Sorted together, the even steps of joined recordings would look uneven."""
    assert rows.times is not None
    falls = np.flatnonzero(np.diff(rows.times) < 0)
    is_joined = 0 < len(falls) * 8 < len(rows.times) and falls[0] >= 8
    return rows.take(slice(falls[0] + 1)) if is_joined and _is_stepwise(rows.times[: falls[0] + 1]) else rows


def _is_stepwise(times: Ints) -> bool:
    """Whether the rows come in stretches that each have an even step."""
    intervals = np.diff(times).astype(float)
    return bool(np.mean(in_steady_runs(intervals, 8) & (intervals > 0)) > 0.9)


def _is_steady_stream(spacing: Spacing, sized: bool, intake: Intake) -> bool:
    if not sized or spacing.step >= _SLOW_STEP:
        return False
    return spacing.on_grid < 0.99 or (intake.options.bin or np.inf) * NANOSECONDS < 0.98 * spacing.step
