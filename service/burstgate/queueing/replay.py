"""A trace played through a queue as a fluid, spread evenly over each bin: the check on every formula."""

from collections.abc import Callable

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.numeric.compiled import compiled
from burstgate.units import Buffer, Measure, Target


def queue_lengths(series: Floats, capacity_per_bin: float) -> Floats:
    """The bytes waiting at the end of each bin, from an empty start (Lindley's recursion, unrolled).

    >>> queue_lengths(np.array([5.0, 0.0, 0.0, 3.0]), 2).tolist()
    [3.0, 1.0, 0.0, 1.0]
    """
    net = np.cumsum(series - capacity_per_bin)
    lengths: Floats = net - np.minimum(np.minimum.accumulate(net), 0)
    return lengths


def overflow(series: Floats, capacity_per_bin: float, buffer_bytes: float) -> float:
    """The share of bins that end with more than ``buffer_bytes`` waiting in an endless queue."""
    return int(np.count_nonzero(queue_lengths(series, capacity_per_bin) > buffer_bytes)) / len(series)


def loss(series: Floats, capacity_per_bin: float, buffer_bytes: float) -> float:
    """The share of bytes that a buffer of ``buffer_bytes`` drops.

    >>> loss(np.array([5.0, 0.0, 0.0, 3.0]), 2, buffer_bytes=1)
    0.25
    """
    lost = compiled(_lost_bytes, checked=False)(series, float(capacity_per_bin), float(buffer_bytes))
    return lost / float(series.sum()) if lost else 0.0


def measured(series: Floats, capacity_per_bin: float, buffer_bytes: float, measure: Measure) -> float:
    """The overflow or the loss."""
    return (loss if measure == "loss" else overflow)(series, capacity_per_bin, buffer_bytes)


def needed_capacity(
    series: Floats, buffer_bytes: float, target: float | Target, *, buffer_bins: float = 0.0
) -> float:
    """The least bytes per bin, to 0.01 %, that meet the target. A bare number limits the overflow.

    ``buffer_bins`` is a buffer given as a delay, which grows with the capacity.
    """
    goal = target if isinstance(target, Target) else Target(target)
    return least_sufficient(
        lambda capacity: goal.is_met(
            measured(series, capacity, buffer_bytes + buffer_bins * capacity, goal.measure)
        ),
        float(series.mean()) / 2,
        float(series.max()),
    )


def needed_bps(series: Floats, bin_seconds: float, buffer: Buffer, target: Target) -> float:
    """``needed_capacity`` in bit/s, for a buffer that is a size or a delay."""
    per_bin = needed_capacity(series, buffer.bytes, target, buffer_bins=buffer.seconds / bin_seconds)
    return per_bin * 8 / bin_seconds


def least_sufficient(suffices: Callable[[float], bool], low: float, high: float) -> float:
    """The least capacity from ``low`` that suffices, to 0.01 %, given that ``high`` does."""
    while high > low * 1.0001 > 0:
        middle = (low * high) ** 0.5
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def _lost_bytes(series: Floats, capacity: float, limit: float) -> float:
    waiting = lost = 0.0
    for arriving in series:
        wanted = max(waiting + (arriving - capacity), 0.0)
        waiting = min(wanted, limit)
        lost += wanted - waiting
    return lost
