"""What a trace does on one link: cheap enough to stand beside every answer of a model."""

import numpy as np
from pydantic import Field

from burstgate.experiments.vocabulary import curve_buffers
from burstgate.queueing.replay import queue_lengths
from burstgate.schemas.base import Result
from burstgate.traffic import Trace


class Replay(Result):
    """A trace played through a queue with an endless buffer, from an empty start."""

    bins: int
    capacity_bps: float
    buffer_bytes: float
    overflow: float = Field(description="The share of bins that end with more than the buffer waiting.")
    max_queue_bytes: float
    peak_bps: float = Field(description="The rate in the fullest bin.")
    buffers_bytes: list[float] = Field(description="Up to the longest queue.")
    tail: list[float] = Field(description="The overflow at each of `buffers_bytes`.")


def replay(trace: Trace, capacity_bps: float, buffer_bytes: float) -> Replay:
    """The overflow of one buffer, and the whole tail.

    >>> replay(Trace(np.array([5.0, 0, 0, 3]), bin_seconds=1), capacity_bps=16, buffer_bytes=2).overflow
    0.25
    """
    lengths = queue_lengths(trace.bytes, capacity_bps * trace.bin_seconds / 8)
    longest = float(lengths.max())
    buffers = curve_buffers(longest)
    shares = [np.count_nonzero(lengths > size) / len(trace) for size in (buffer_bytes, *buffers)]
    return Replay(
        bins=len(trace),
        capacity_bps=capacity_bps,
        buffer_bytes=buffer_bytes,
        overflow=shares[0],
        max_queue_bytes=longest,
        peak_bps=float(trace.bytes.max()) * 8 / trace.bin_seconds,
        buffers_bytes=buffers,
        tail=shares[1:],
    )
