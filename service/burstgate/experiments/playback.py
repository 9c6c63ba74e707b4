"""A trace ready to be played on any link: as a fluid, or as whole packets."""

from collections.abc import Sequence

import numpy as np

from burstgate.experiments.packets import of_trace, on_the_wire
from burstgate.queueing import packet_queue, replay
from burstgate.schemas.simulation import WireOptions
from burstgate.traffic import Trace
from burstgate.units import Buffer, Measure, Target


class Playback:
    """``trace`` has its headers and overhead; ``packets`` is None if it is played as a fluid.

    ``paced_seconds`` is the time over which traffic is spread evenly, which hides any shorter burst.
    """

    def __init__(self, trace: Trace, options: WireOptions) -> None:
        self.trace = on_the_wire(trace, options.frames, options.overhead)
        self.packets = of_trace(self.trace, options.frames) if options.wants_packets() else None
        self.paced_seconds = 0.0 if options.frames and options.wants_packets() else trace.bin_seconds

    def curve(self, capacity_bps: float, buffers: Sequence[float], measure: Measure) -> list[float]:
        """The overflow or the loss at each buffer."""
        if self.packets is not None:
            return packet_queue.curve(self.packets, capacity_bps, buffers, measure)
        series, capacity = self.trace.bytes, self._per_bin(capacity_bps)
        if measure == "loss":
            return [replay.loss(series, capacity, size) for size in buffers]
        lengths = replay.queue_lengths(series, capacity)
        return [int(np.count_nonzero(lengths > size)) / len(lengths) for size in buffers]

    def longest_queue(self, capacity_bps: float) -> float:
        """The most bytes that an endless queue holds."""
        if self.packets is not None:
            return float(packet_queue.queue_lengths(self.packets, capacity_bps).max(initial=0))
        return float(replay.queue_lengths(self.trace.bytes, self._per_bin(capacity_bps)).max())

    def needed_bps(self, buffer: Buffer, target: Target) -> float:
        """The least capacity that meets the target."""
        if self.packets is not None:
            return packet_queue.needed_bps(self.packets, buffer, target)
        return replay.needed_bps(self.trace.bytes, self.trace.bin_seconds, buffer, target)

    def _per_bin(self, capacity_bps: float) -> float:
        capacity, peak = capacity_bps * self.trace.bin_seconds / 8, float(self.trace.bytes.max())
        # Converting units must not round a capacity that equals the peak to just below it.
        return peak if capacity < peak <= capacity * (1 + 1e-14) else capacity
