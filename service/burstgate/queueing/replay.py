"""A trace played through a real queue with an endless buffer: the check on every formula."""

import numpy as np

from burstgate.numeric.arrays import Floats


def queue_lengths(series: Floats, capacity_per_bin: float) -> Floats:
    """The bytes waiting at the end of each bin, from an empty start (Lindley's recursion, unrolled).

    >>> queue_lengths(np.array([5.0, 0.0, 0.0, 3.0]), 2).tolist()
    [3.0, 1.0, 0.0, 1.0]
    """
    net = np.cumsum(series - capacity_per_bin)
    lengths: Floats = net - np.minimum(np.minimum.accumulate(net), 0)
    return lengths


def overflow(series: Floats, capacity_per_bin: float, buffer_bytes: float) -> float:
    """The share of bins that end with more than ``buffer_bytes`` waiting."""
    return int(np.count_nonzero(queue_lengths(series, capacity_per_bin) > buffer_bytes)) / len(series)


def needed_capacity(series: Floats, buffer_bytes: float, target: float) -> float:
    """The least bytes per bin, to 0.01 %, with which at most the share ``target`` of bins overflows."""
    low, high = float(series.mean()) / 2, float(series.max())
    while high > low * 1.0001 > 0:
        middle = (low * high) ** 0.5
        low, high = (middle, high) if overflow(series, middle, buffer_bytes) > target else (low, middle)
    return high
