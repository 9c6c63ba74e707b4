"""From payloads to packets on the wire. Bytes are counted as a capture of Ethernet counts them."""

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace
from burstgate.traffic.trace import MOST_BYTES_PER_BIN

PAYLOAD_BYTES = 1200
"""The most of a frame that one packet carries."""
HEADER_BYTES = 14 + 20 + 8 + 12
"""Ethernet, IPv4, UDP and RTP."""


def packets_of(payloads: Floats) -> Floats:
    """The number of packets that each frame takes."""
    return np.ceil(payloads / PAYLOAD_BYTES - 1e-9) + 0.0


def mean_size(trace: Trace) -> float | None:
    """The mean size of a trace's packets; None if it counts none, or only counts them."""
    if trace.packets is None or not (count := float(trace.packets.sum())):
        return None
    size = float(trace.bytes.sum()) / count
    return size if 1 < size <= MOST_BYTES_PER_BIN else None


def framed(trace: Trace) -> Trace:
    """A trace of frames' payloads, as it is on the wire.

    >>> framed(Trace(np.array([3000.0, 0.0, 100.0]), 0.04)).bytes.tolist()
    [3162.0, 0.0, 154.0]
    """
    packets = packets_of(trace.bytes)
    return Trace(trace.bytes + HEADER_BYTES * packets, trace.bin_seconds, packets)
