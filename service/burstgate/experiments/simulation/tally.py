"""What a queue does with some traffic, counted in batches of bins."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.numeric.compiled import compiled
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import DROPPED, Packets

# A float's sign, exponent and first two digits: classes a quarter of an octave wide.
_CLASS_SHIFT = 50
_CLASSES = 1 << (63 - _CLASS_SHIFT)


@dataclass(frozen=True)
class Batch:
    """Totals over a stretch of bins; ``overflows`` and ``lost`` have one for each buffer."""

    bins: int
    negative_bins: int
    offered: float
    queued: float
    longest: float
    overflows: Floats
    lost: Floats
    profile: Floats
    """The bins whose queue exceeds each of a fixed row of rising levels."""


class Queues:
    """A queue with an endless buffer, beside one for each finite buffer. All start empty."""

    def __init__(self, capacity_per_bin: float, buffers: Floats) -> None:
        self._capacity, self._limits = capacity_per_bin, np.append(buffers, np.inf)
        self._waiting = np.zeros(len(self._limits))

    def play(self, series: Floats) -> Batch:
        """Play the next stretch of traffic."""
        lengths, (overflows, lost) = np.empty(len(series)), np.zeros((2, len(self._limits)))
        advance = compiled(_advance, checked=False)
        advance(series - self._capacity, self._limits, self._waiting, lengths, overflows, lost)
        return Batch(
            bins=len(series),
            negative_bins=int(np.count_nonzero(series < 0)),
            offered=float(series.sum()),
            queued=float(lengths.sum()),
            longest=float(lengths.max()),
            overflows=overflows[:-1],
            lost=lost[:-1],
            profile=_profile(lengths),
        )


def packet_batches(
    packets: Packets, capacity_bps: float, buffers: Sequence[float], edges: Sequence[int], bin_seconds: float
) -> list[Batch]:
    """A batch between each two ``edges``, which are in bins. Time is counted in bins too."""
    cuts = np.searchsorted(packets.times, (np.array(edges) - 1e-9) * bin_seconds)
    stretches = list(itertools.starmap(slice, itertools.pairwise(cuts)))
    lengths = packet_queue.queue_lengths(packets, capacity_bps)
    busy = packet_queue.seconds_above(packets, lengths, capacity_bps, 0)
    overflows, lost = np.zeros((2, len(stretches), len(buffers)))
    for at, size in enumerate(buffers):
        above = packet_queue.seconds_above(packets, lengths, capacity_bps, size)
        dropped = packets.sizes * (packet_queue.departures(packets, capacity_bps, size) == DROPPED)
        overflows[:, at] = [above[own].sum() / bin_seconds for own in stretches]
        lost[:, at] = [dropped[own].sum() for own in stretches]
    return [
        Batch(
            bins=edges[at + 1] - edges[at],
            negative_bins=0,
            offered=float(packets.sizes[own].sum()),
            queued=float(np.sum((lengths[own] - busy[own] * capacity_bps / 16) * busy[own])) / bin_seconds,
            longest=float(lengths[own].max(initial=0)),
            overflows=overflows[at],
            lost=lost[at],
            profile=_profile(lengths[own], busy[own] / bin_seconds),
        )
        for at, own in enumerate(stretches)
    ]


def _profile(lengths: Floats, bins: Floats | None = None) -> Floats:
    classes = np.bincount(lengths.view(np.int64) >> _CLASS_SHIFT, bins, _CLASSES)
    running = np.cumsum(classes, dtype=np.float64)
    profile: Floats = running[-1] - running
    return profile


def _advance(
    surplus: Floats, limits: Floats, waiting: Floats, lengths: Floats, overflows: Floats, lost: Floats
) -> None:
    """Lindley's recursion: arrivals and service are spread over the bin, and what does not fit is lost."""
    for at in range(len(surplus)):
        step = surplus[at]
        endless = waiting[-1] + step
        lengths[at] = endless if endless > 0 else 0.0
        for index in range(len(limits)):
            wanted = max(waiting[index] + step, 0.0)
            waiting[index] = min(wanted, limits[index])
            lost[index] += max(wanted - limits[index], 0.0)
            overflows[index] += endless > limits[index]
