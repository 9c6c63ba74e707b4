"""Measured traffic as packets."""

import os
from pathlib import Path

import numpy as np

from benchmarks.kernel.network import why_unavailable
from burstgate.numeric.arrays import Floats
from burstgate.queueing.packet_queue import Packets

VIDEOS = ("live_game", "mpeg4_simpsons", "live_asiancup", "mpeg4_silence", "live_fengtimo", "mpeg4_starwars4")
FRAME_SECONDS = 0.04
_PAYLOAD_BYTES, _HEADER_BYTES = 1200, 54


def why_not() -> str | None:
    """Why measured traffic cannot be played here, if it cannot."""
    if not os.environ.get("BURSTGATE_TEST_DATA"):
        return "BURSTGATE_TEST_DATA is not set, so the measured traffic is not at hand"
    return why_unavailable()


def bellcore() -> Packets:
    return _packet_list("BC-pAug89-small.TL", None, 0)


def wifi() -> Packets:
    return _packet_list("wifi_time_length.csv", ",", 1)


def _packet_list(name: str, delimiter: str | None, header_rows: int) -> Packets:
    path = Path(os.environ["BURSTGATE_TEST_DATA"], "inputs", name)
    times, sizes = np.loadtxt(path, delimiter=delimiter, skiprows=header_rows, unpack=True)
    return Packets(times - times[0], sizes, times[-1] - times[0])


def framed(frames: Floats) -> Packets:
    """Each frame leaves at once, in full packets and a last smaller one."""
    payloads = np.rint(frames).astype(np.int64)
    counts = -(-payloads // _PAYLOAD_BYTES)
    sizes = np.full(counts.sum(), _PAYLOAD_BYTES)
    sizes[np.cumsum(counts[counts > 0]) - 1] = (payloads[counts > 0] - 1) % _PAYLOAD_BYTES + 1
    times = np.repeat(np.arange(len(frames)) * FRAME_SECONDS, counts)
    return Packets(times, (sizes + _HEADER_BYTES).astype(float), len(frames) * FRAME_SECONDS)


def later(packets: Packets, seconds: float) -> Packets:
    return Packets(packets.times + seconds, packets.sizes, packets.seconds + seconds)


def as_file(packets: Packets) -> bytes:
    """A packet list, as tshark writes one."""
    rows = (f"{at:.6f},{size:.0f}\n" for at, size in zip(packets.times, packets.sizes, strict=True))
    return ("time,length\n" + "".join(rows)).encode()
