"""Reading traffic: captures against dpkt, CSV against pyarrow, and memory at ten times the file's size."""

import multiprocessing
import struct
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.harness import Row, race
from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers import ReadOptions, read_trace

_PACKETS, _ROWS = 300_000, 2_000_000
_HEADERS, _WHOLE = 64, 760
_SECONDS = 1000
_OPTIONS = ReadOptions(bin=0.01)
_ETHERNET = 1


def rows() -> Iterator[Row]:
    dpkt = import_module("dpkt")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "traffic"
        for (name, capture), kept in product((("pcap", _pcap), ("pcapng", _pcapng)), (_HEADERS, _WHOLE)):
            capture(path, _PACKETS, kept)
            peer = partial(_walk, getattr(dpkt, name).Reader, path)
            ours, theirs = race(lambda: read_trace(path, _OPTIONS), peer, rounds=3)
            millions = _PACKETS / 1e6
            work = f"read {name}, {kept} bytes captured a packet"
            yield Row(work, millions / ours, "dpkt", millions / theirs, "M packets/s", at_least=10)
        for name, write, options in (
            ("packets", _packet_csv, _OPTIONS),
            ("a series", _series_csv, ReadOptions()),
            ("a counter", partial(_series_csv, is_counter=True), ReadOptions()),
        ):
            write(path, _ROWS)
            ours, theirs = race(
                partial(read_trace, path, options), lambda: pyarrow.csv.read_csv(path), rounds=9
            )
            yield Row(f"read a CSV of {name}, 2M rows", ours * 1e3, "pyarrow", theirs * 1e3, "ms", at_most=2)
        for name, write, count in (("pcap", _pcap, _PACKETS), ("CSV", _packet_csv, _ROWS)):
            usual, tenfold = (_peak_megabytes(write, path, size) for size in (count, 10 * count))
            work = f"peak memory, {name} of ten times the size"
            yield Row(work, tenfold, "the same bins, a tenth of the packets", usual, "MB", at_most=1.25)


def _walk(reader: Callable[..., Iterator[tuple[float, bytes]]], path: Path) -> None:
    """The least that a user of dpkt must do: no bins, and no parsing of the packets."""
    with path.open("rb") as file:
        for _ in reader(file):
            pass


def _packets(count: int) -> Iterator[tuple[Ints, Ints]]:
    """Microseconds and lengths over the same span whatever the count, a second at a time."""
    random, each = np.random.default_rng(0), count // _SECONDS
    for second in range(_SECONDS):
        yield second * 10**6 + np.sort(random.integers(10**6, size=each)), random.integers(64, 1515, each)


def _records(kept: int, *words: Ints | int, trailer: tuple[int, ...] = ()) -> bytes:
    columns = np.broadcast_arrays(*words, *[0] * (kept // 4), *trailer)
    return np.column_stack(columns).astype("<u4").tobytes()


def _pcap(path: Path, count: int, kept: int = _HEADERS) -> None:
    with path.open("wb") as file:
        file.write(struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, kept, _ETHERNET))
        for times, sizes in _packets(count):
            file.write(_records(kept, times // 10**6, times % 10**6, kept, np.maximum(sizes, kept)))


def _pcapng(path: Path, count: int, kept: int) -> None:
    length = 32 + kept
    with path.open("wb") as file:
        file.write(struct.pack("<3IHHqI", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28))
        file.write(struct.pack("<5I", 1, 20, _ETHERNET, kept, 20))
        for times, sizes in _packets(count):
            file.write(
                _records(kept, 6, length, 0, 0, times, kept, np.maximum(sizes, kept), trailer=(length,))
            )


def _packet_csv(path: Path, count: int) -> None:
    schema = pa.schema({"time": pa.float64(), "length": pa.int64()})
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for times, sizes in _packets(count):
            writer.write(pa.table([times / 1e6, sizes], schema=schema))


def _series_csv(path: Path, count: int, is_counter: bool = False) -> None:
    amounts = np.random.default_rng(0).integers(10**6, size=count)
    values = {"ifInOctets": np.cumsum(amounts) % 2**32} if is_counter else {"bytes": amounts}
    pyarrow.csv.write_csv(pa.table({"time": 1_700_000_000 + np.arange(count), **values}), path)


def _peak_megabytes(write: Callable[[Path, int], None], path: Path, count: int) -> float:
    write(path, count)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_read_and_weigh, path).result()


def _read_and_weigh(path: Path) -> float:
    """The most resident memory of a new process that reads the file. It needs Linux."""
    read_trace(path, _OPTIONS)
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
