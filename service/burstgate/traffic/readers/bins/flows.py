"""Flow records into bins. Each flow's bytes are spread evenly over the time that it lasted."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Floats, Ints
from burstgate.traffic.readers.intake import Intake, spoken
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.trace import Trace

_WIDTHS, _MOST_CHOSEN_BINS = (1, 10, 60, 300, 3600), 2**20


class Flows(NamedTuple):
    """Starts and lengths in nanoseconds, and sizes in bytes."""

    starts: Ints
    lengths: Ints
    sizes: Floats
    counts: Floats | None


def bin_flows(batches: Callable[[], Iterable[Flows]], intake: Intake) -> tuple[Trace, int]:
    """The trace from the first start to the last end, and the number of flows. It takes two passes."""
    extents = [
        (int(each.starts.min()), int((each.starts + each.lengths).max()), len(each.starts))
        for each in batches()
        if len(each.starts)
    ]
    if not extents:
        raise UnreadableTraceError("The table holds no flows: send one with traffic in it.")
    firsts, lasts, counts = zip(*extents, strict=True)
    first, span = min(firsts), (max(lasts) - min(firsts)) / NANOSECONDS
    width = intake.options.bin or next(
        (each for each in _WIDTHS if span / each < _MOST_CHOSEN_BINS), _WIDTHS[-1]
    )
    cause = f"The flows span {spoken(span)}, which is {span / width:.0f} bins of {spoken(width)}"
    intake.check_bins(span / width, cause, "Remove any stray time stamp, or set a wider bin.")
    amounts = np.zeros(max(math.ceil(span / width), 1))
    packets = None
    for each in batches():
        starts, lengths = (times / (width * NANOSECONDS) for times in (each.starts - first, each.lengths))
        amounts += _spread(starts, lengths, each.sizes, len(amounts))
        if each.counts is not None:
            packets = _spread(starts, lengths, each.counts, len(amounts)) + (
                0 if packets is None else packets
            )
    intake.warn(
        "flow_records",
        f"The rows are flow records, so each one's bytes are spread evenly over its duration, in bins of "
        f"{spoken(width)}. The bursts within a flow are not seen, and a link may need more than these show.",
    )
    return Trace(amounts, float(width), packets), sum(counts)


def _spread(starts: Floats, lengths: Floats, amounts: Floats, bins: int) -> Floats:
    """Times are in bins. A flow fills a part of its first and its last bin, and all between them alike."""
    first, last = (np.minimum(times.astype(np.int64), bins - 1) for times in (starts, starts + lengths))
    rates = np.where(
        last > first, amounts / np.maximum(lengths, 1e-300, where=last > first, out=np.ones(len(first))), 0.0
    )
    head = np.where(last > first, rates * (first + 1 - starts), amounts)
    whole = np.maximum(last - first - 1, 0)
    tail = np.maximum(amounts - head - rates * whole, 0)
    opens, closes, rates = first[whole > 0] + 1, last[whole > 0], rates[whole > 0]
    level = np.cumsum(np.bincount(opens, rates, bins) - np.bincount(closes, rates, bins))
    # Rounding must leave nothing in a bin that no flow covers.
    is_covered = np.cumsum(np.bincount(opens, None, bins) - np.bincount(closes, None, bins)) > 0
    return np.asarray(
        np.bincount(first, head, bins) + np.bincount(last, tail, bins) + np.maximum(level, 0) * is_covered
    )
