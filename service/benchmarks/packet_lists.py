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

_INTERFACE, _ENHANCED_PACKET, _RESOLUTION = 1, 6, 9
_PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"
_PCAP_MAGICS = {
    struct.pack(f"{order}I", magic): (order, tick)
    for order in "<>"
    for magic, tick in ((0xA1B2C3D4, 1e-6), (0xA1B23C4D, 1e-9))
}


def capture_rows(path: Path) -> Floats:
    """The time and length of each packet of a pcap or pcapng file. Another file has none."""
    raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    rows = _pcapng(raw) if raw[:4] == _PCAPNG_MAGIC else _pcap(raw) if raw[:4] in _PCAP_MAGICS else ()
    return np.array(list(rows))


def _pcap(raw: bytes) -> Iterator[tuple[float, int]]:
    (order, tick), at = _PCAP_MAGICS[raw[:4]], 24
    while at + 16 <= len(raw):
        seconds, fraction, stored, length = struct.unpack_from(f"{order}4I", raw, at)
        yield seconds + fraction * tick, length
        at += 16 + stored


def _pcapng(raw: bytes) -> Iterator[tuple[float, int]]:
    """Little-endian, in one section."""
    ticks, at = [], 0
    while at < len(raw):
        kind, size = struct.unpack_from("<2I", raw, at)
        if kind == _INTERFACE:
            ticks.append(_tick(raw[at + 16 : at + size - 4]))
        elif kind == _ENHANCED_PACKET:
            interface, high, low, _, length = struct.unpack_from("<5I", raw, at + 8)
            yield (high << 32 | low) * ticks[interface], length
        at += size


def _tick(options: bytes) -> float:
    """An interface's unit of time, in seconds."""
    while options:
        code, size = struct.unpack_from("<2H", options)
        if code == _RESOLUTION:
            return (2.0 if options[4] & 0x80 else 10.0) ** -(options[4] & 0x7F)
        options = options[4 + (size + 3) // 4 * 4 :]
    return 1e-6


def in_order(rows: Floats) -> Packets:
    """Rows of a time and a length, as packets from time 0."""
    times, sizes = rows[np.argsort(rows[:, 0], kind="stable")].T
    return Packets(times - times[0], sizes.copy(), times[-1] - times[0])


_csv = partial(np.loadtxt, delimiter=",", skiprows=1, quotechar='"')
_READERS: dict[str, Callable[[Path], Floats]] = {
    "BC-pAug89-small.TL": np.loadtxt,
    "wifi_time_length.csv": _csv,
    "wireshark_export.csv": partial(_csv, usecols=(1, 5)),
    "ip-in-mpls.pcap.gz": capture_rows,
    "sll.pcap": capture_rows,
    "wireshark_samples-test.pcapng": capture_rows,
}


def packet_lists() -> Iterator[tuple[Path, str, Packets]]:
    """Each file of ``inputs/`` that holds 500 packets or more: its path, source and packets."""
    entries = json.loads((data_folder() / "inputs" / "index.json").read_text())
    sources = {entry["file"]: entry.get("source", entry["file"]) for entry in entries}
    for name, read in _READERS.items():
        path = data_folder() / "inputs" / name
        yield path, sources[name], in_order(read(path))
