"""A first-in, first-out queue of whole packets.

The buffer holds every byte that is not yet sent, the rest of the packet on the wire included. A packet that
does not fit whole is dropped whole. So a buffer given as a delay bounds the time until a packet has left.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from burstgate.errors import UnreachableTargetError
from burstgate.numeric.arrays import Floats
from burstgate.numeric.compiled import compilable, compiled
from burstgate.queueing.replay import least_sufficient
from burstgate.units import Buffer, Measure, Target

DROPPED = -1.0
FULL_PACKET_BYTES = 1514
"""A full Ethernet frame, as a capture counts it."""

_MOST_DOUBLINGS = 40
_ROUNDING_BYTES = 1e-3


@dataclass(frozen=True)
class Packets:
    """Packets in order of arrival: when each comes, in seconds from 0, and its bytes."""

    times: Floats
    sizes: Floats
    seconds: float
    """How long the traffic was watched."""

    @classmethod
    def of_bins(
        cls,
        series: Floats,
        bin_seconds: float,
        counts: ArrayLike | None = None,
        *,
        packet_bytes: float = FULL_PACKET_BYTES,
        at_once: bool = False,
    ) -> "Packets":
        """Bytes per bin as packets, spaced evenly over their bin or sent ``at_once`` at its start.

        A bin's bytes are shared equally among its ``counts``, or else among the fewest packets of at most
        ``packet_bytes``.

        >>> packets = Packets.of_bins(np.array([3000.0, 0, 100]), bin_seconds=1)
        >>> packets.times.tolist(), packets.sizes.tolist()
        ([0.0, 0.5, 2.0], [1500.0, 1500.0, 100.0])
        """
        fewest = np.ceil(series / packet_bytes - 1e-9) if counts is None else np.asarray(counts)
        whole = np.where(series > 0, np.maximum(fewest, 1), 0).astype(np.int64)
        bins = np.repeat(np.arange(len(series)), whole)
        place = 0.0 if at_once else (np.arange(len(bins)) - (np.cumsum(whole) - whole)[bins]) / whole[bins]
        return cls((bins + place) * bin_seconds, series[bins] / whole[bins], len(series) * bin_seconds)

    @classmethod
    def merged(cls, flows: "list[Packets]") -> "Packets":
        """The packets of several flows, in one order."""
        times = np.concatenate([flow.times for flow in flows])
        order = np.argsort(times, kind="stable")
        sizes = np.concatenate([flow.sizes for flow in flows])
        return cls(times[order], sizes[order], max(flow.seconds for flow in flows))

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def gaps(self) -> Floats:
        """The time from each arrival to the next, or to the end."""
        return np.diff(self.times, append=self.seconds)

    def part(self, start: float, seconds: float) -> "Packets":
        """The packets of a stretch of time, which then begins at 0."""
        first, last = np.searchsorted(self.times, [start, start + seconds])
        return Packets(self.times[first:last] - start, self.sizes[first:last], seconds)

    def repeated(self, seconds: float) -> "Packets":
        """The same packets again and again, for so long."""
        starts = np.arange(math.ceil(seconds / self.seconds) if len(self) else 0) * self.seconds
        times = np.add.outer(starts, self.times).ravel()
        return Packets(times, np.tile(self.sizes, len(starts)), seconds).part(0, seconds)


@compilable
def unsent_bytes(busy_until: float, now: float, bytes_per_second: float) -> float:
    """The bytes in a queue whose last packet leaves at ``busy_until``."""
    return max(busy_until - now, 0.0) * bytes_per_second


@compilable
def offer(busy_until: float, now: float, size: float, bytes_per_second: float, buffer_bytes: float) -> float:
    """When a packet that arrives ``now`` will have left, which is the next ``busy_until``; or ``DROPPED``."""
    if unsent_bytes(busy_until, now, bytes_per_second) + size > buffer_bytes + _ROUNDING_BYTES:
        return DROPPED
    return max(busy_until, now) + size / bytes_per_second


def departures(packets: Packets, capacity_bps: float, buffer_bytes: float = math.inf) -> Floats:
    """When each packet has left, or ``DROPPED``. The queue starts empty.

    >>> departures(Packets(np.zeros(3), np.full(3, 100.0), 5), capacity_bps=800, buffer_bytes=250).tolist()
    [1.0, 2.0, -1.0]
    """
    left = np.empty(len(packets))
    compiled(_play, checked=False)(packets.times, packets.sizes, capacity_bps / 8, float(buffer_bytes), left)
    return left


def queue_lengths(packets: Packets, capacity_bps: float) -> Floats:
    """The bytes in an endless queue just after each arrival."""
    return (departures(packets, capacity_bps) - packets.times) * (capacity_bps / 8)


def seconds_above(packets: Packets, lengths: Floats, capacity_bps: float, buffer_bytes: float) -> Floats:
    """For how long, from each arrival to the next, ``queue_lengths`` stay above a buffer."""
    seconds: Floats = np.clip((lengths - buffer_bytes) * (8 / capacity_bps), 0, packets.gaps)
    return seconds


def loss(packets: Packets, capacity_bps: float, buffer_bytes: float) -> float:
    """The share of bytes that a buffer of ``buffer_bytes`` drops."""
    lost = float(packets.sizes[departures(packets, capacity_bps, buffer_bytes) == DROPPED].sum())
    return lost / float(packets.sizes.sum()) if lost else 0.0


def overflow(packets: Packets, capacity_bps: float, buffer_bytes: float) -> float:
    """The share of time for which an endless queue holds more than ``buffer_bytes``."""
    return measured(packets, capacity_bps, buffer_bytes, "overflow")


def measured(packets: Packets, capacity_bps: float, buffer_bytes: float, measure: Measure) -> float:
    """The overflow or the loss."""
    return curve(packets, capacity_bps, [buffer_bytes], measure)[0]


def curve(packets: Packets, capacity_bps: float, buffers: Sequence[float], measure: Measure) -> list[float]:
    """The overflow or the loss at each buffer."""
    if measure == "loss":
        return [loss(packets, capacity_bps, size) for size in buffers]
    lengths = queue_lengths(packets, capacity_bps)
    return [
        float(seconds_above(packets, lengths, capacity_bps, size).sum()) / packets.seconds for size in buffers
    ]


def needed_bps(packets: Packets, buffer: Buffer, target: Target) -> float:
    """The least capacity, to 0.01 %, with which the packets meet the target."""

    def suffices(capacity_bps: float) -> bool:
        return target.is_met(measured(packets, capacity_bps, buffer.size(capacity_bps), target.measure))

    capacity_bps = float(packets.sizes.sum()) * 8 / packets.seconds
    for _ in range(_MOST_DOUBLINGS):
        if suffices(capacity_bps):
            return least_sufficient(suffices, capacity_bps / 2, capacity_bps)
        capacity_bps *= 2
    raise UnreachableTargetError(
        f"No capacity gives {target}, because a buffer of {buffer.bytes:g} bytes cannot hold the packets "
        "that arrive together: use a larger buffer."
    )


def _play(times: Floats, sizes: Floats, bytes_per_second: float, buffer_bytes: float, left: Floats) -> None:
    busy_until = 0.0
    for at in range(len(times)):
        left[at] = offer(busy_until, times[at], sizes[at], bytes_per_second, buffer_bytes)
        busy_until = max(busy_until, left[at])
