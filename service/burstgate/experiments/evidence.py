"""What a trace does on one link: cheap enough to stand beside every answer of a model."""

from burstgate.experiments.playback import Playback
from burstgate.experiments.vocabulary import curve_buffers
from burstgate.schemas.simulation import Replay, WireOptions
from burstgate.traffic import Trace
from burstgate.units import Measure

__all__ = ["Replay", "replay"]


def replay(
    trace: Trace,
    capacity_bps: float,
    buffer_bytes: float,
    measure: Measure = "overflow",
    wire: WireOptions | None = None,
) -> Replay:
    """The overflow of one buffer, and the whole tail; for the measure ``loss``, the same of the loss too.

    >>> replay(Trace([5.0, 0, 0, 3], bin_seconds=1), capacity_bps=16, buffer_bytes=2).overflow
    0.25
    """
    played = Playback(trace, wire or WireOptions())
    longest = played.longest_queue(capacity_bps)
    buffers = [buffer_bytes, *curve_buffers(longest)]
    overflows = played.curve(capacity_bps, buffers, "overflow")
    losses = played.curve(capacity_bps, buffers, "loss") if measure == "loss" else None
    return Replay(
        bins=len(trace),
        packets=played.packets is not None,
        capacity_bps=capacity_bps,
        buffer_bytes=buffer_bytes,
        overflow=overflows[0],
        loss_ratio=losses[0] if losses else None,
        max_queue_bytes=longest,
        peak_bps=played.trace.peak_bps,
        buffers_bytes=buffers[1:],
        tail=overflows[1:],
        loss=losses[1:] if losses else None,
    )
