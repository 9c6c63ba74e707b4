"""Whether a table's rows are packets, or steps of a series or a counter."""

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.check.counters import likeness
from burstgate.traffic.readers.columns.names import Role
from burstgate.traffic.readers.columns.rows import Rows
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.spacing import Spacing, spacing_of
from burstgate.traffic.readers.units.spelling import Unit

_LARGEST_PACKET = 2**18
_SIZES = (Role.SIZE, Role.PART_SIZE)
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
    first = first.take(slice(_ROWS_LOOKED_AT))
    assert first.times is not None
    order = np.argsort(first.times, kind="stable")
    times, values = first.times[order], first.values[order]
    sized = could_be_packets(values * unit.size) and first.counts is None and not unit.packets
    spacing = spacing_of(np.diff(times))
    if spacing is None:
        return sized and (len(times) > 1 or role in _SIZES)
    is_polled = spacing.step >= _SLOW_STEP
    if (is_polled or not sized) and (named_counter or likeness(values, named=False) == "sure"):
        return False
    if sized and role in _SIZES:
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


def _is_steady_stream(spacing: Spacing, sized: bool, intake: Intake) -> bool:
    if not sized or spacing.step >= _SLOW_STEP:
        return False
    return spacing.on_grid < 0.99 or (intake.options.bin or np.inf) * NANOSECONDS < 0.98 * spacing.step
