"""Real packets with their exact times, read without the product's readers."""

import gzip
import json
import struct
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.traces import data_folder
from burstgate.numeric.arrays import Floats
from burstgate.queueing.packet_queue import Packets

_ENHANCED_PACKET = 6


def _pcap(path: Path) -> Floats:
    """Little-endian, in microseconds."""
    raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    rows, at = [], 24
    while at < len(raw):
        seconds, fraction, stored, length = struct.unpack_from("<4I", raw, at)
        rows.append((seconds + fraction * 1e-6, length))
        at += 16 + stored
    return np.array(rows)


def _pcapng(path: Path) -> Floats:
    """Little-endian, in nanoseconds."""
    raw, rows, at = path.read_bytes(), [], 0
    while at < len(raw):
        kind, size = struct.unpack_from("<2I", raw, at)
        if kind == _ENHANCED_PACKET:
            high, low, _, length = struct.unpack_from("<4I", raw, at + 12)
            rows.append(((high << 32 | low) * 1e-9, length))
        at += size
    return np.array(rows)


_csv = partial(np.loadtxt, delimiter=",", skiprows=1, quotechar='"')
_READERS: dict[str, Callable[[Path], Floats]] = {
    "BC-pAug89-small.TL": np.loadtxt,
    "wifi_time_length.csv": _csv,
    "wireshark_export.csv": partial(_csv, usecols=(1, 5)),
    "ip-in-mpls.pcap.gz": _pcap,
    "sll.pcap": _pcap,
    "wireshark_samples-test.pcapng": _pcapng,
}


def packet_lists() -> Iterator[tuple[Path, str, Packets]]:
    """Each file of ``inputs/`` that holds 500 packets or more: its path, source and packets."""
    entries = json.loads((data_folder() / "inputs" / "index.json").read_text())
    sources = {entry["file"]: entry.get("source", entry["file"]) for entry in entries}
    for name, read in _READERS.items():
        rows = read(path := data_folder() / "inputs" / name)
        times, sizes = rows[np.argsort(rows[:, 0], kind="stable")].T
        yield path, sources[name], Packets(times - times[0], sizes.copy(), times[-1] - times[0])
