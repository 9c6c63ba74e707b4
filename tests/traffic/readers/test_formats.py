"""Arrays, workbooks, Parquet, JSON, compression and the limits."""

import bz2
import gzip
import io
import json
import lzma
import tempfile
import tracemalloc
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import zstandard

from burstgate.errors import AmbiguousTraceError, LimitExceededError, TooLargeError, UnreadableTraceError
from burstgate.traffic.readers import ReadLimits
from tests.support import traffic_files as files
from tests.support.traffic_files import AMOUNTS, EPOCH, npy, parquet, timed, xlsx

TIMES = [EPOCH + 60 * row for row in range(len(AMOUNTS))]
DATES = [datetime(2024, 3, 9, 23, 55) + timedelta(minutes=row) for row in range(len(AMOUNTS))]
ROWS = list(zip(TIMES, AMOUNTS, strict=True))
RECORDS = [
    {"timestamp": date.isoformat(), "bytes": amount} for date, amount in zip(DATES, AMOUNTS, strict=True)
]
SHEET = [["Port 7"], [], ["Time", "Bytes"], *zip(DATES, AMOUNTS, strict=True)]
SAMPLES = {
    "csv": timed(AMOUNTS).encode(),
    "npy": npy(np.array(AMOUNTS, float)),
    "npy big-endian": npy(np.array(AMOUNTS, ">i4")),
    "npy row": npy(np.array([AMOUNTS])),
    "npy matrix": npy(np.array(ROWS)),
    "npy by column": npy(np.array([TIMES, AMOUNTS]).T),
    "npy records": npy(np.array(ROWS, [("time", "M8[s]"), ("bytes", "u4")])),
    "json": json.dumps(AMOUNTS).encode(),
    "json below comments": f"// exported 2024\n\n# by port 7\n{json.dumps(AMOUNTS)}".encode(),
    "json rows": json.dumps(ROWS).encode(),
    "json records": json.dumps({"label": "in", "points": RECORDS}, indent=2).encode("utf-16"),
    "json lines": "\n".join(map(json.dumps, RECORDS)).encode(),
    "json lists": json.dumps({"time": TIMES, "bytes": AMOUNTS}).encode(),
    "parquet": parquet(time=TIMES, bytes=AMOUNTS, tags=[[1]] * len(TIMES)),
    "parquet dates": parquet(at=[date.replace(tzinfo=UTC) for date in DATES], bytes=AMOUNTS),
    "parquet durations": parquet(time=[date - DATES[0] for date in DATES], bytes=AMOUNTS),
    "xlsx": xlsx(Notes=[["From the poller"]], Data=SHEET),
}


def zipped(*contents, names=("traffic", "other")):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in zip(names, contents, strict=False):
            archive.writestr(name, content)
    return file.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstandard.compress,
    "zip": zipped,
}


@pytest.mark.parametrize("compression", [None, *PACKERS])
@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_recognised_under_each_compression(read, name, compression):
    reading = read(PACKERS.get(compression, bytes)(SAMPLES[name]), bin=60, unit="bytes")
    assert (reading.trace.bytes.tolist(), reading.warnings) == (AMOUNTS, ())
    assert (reading.read_as.format, reading.read_as.compression) == (name.split()[0], compression)


@pytest.mark.parametrize("write", [npy, lambda values: json.dumps(values.tolist(), indent=1)])
def test_a_long_array_comes_back_exactly(read, write):
    values = np.random.default_rng(0).exponential(1000, 150_000)
    assert np.array_equal(read(write(values), bin=1).trace.bytes, values)
    with pytest.raises(UnreadableTraceError, match="cut off"):
        read(write(values)[:-50], bin=1)


@pytest.mark.parametrize("compression", PACKERS)
def test_a_compressed_table_that_is_cut_off_is_refused(read, compression):
    with pytest.raises(UnreadableTraceError, match=compression):
        read(PACKERS[compression](timed(range(5000)).encode())[:-30])


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", "zstd"])
def test_streams_put_end_to_end_are_all_read(read, compression):
    pack = PACKERS[compression]
    assert read(pack(b"5\n3\n") + pack(b"4\n"), bin=1).trace.bytes.tolist() == [5, 3, 4]


def test_a_zip_holds_one_file_besides_what_a_desktop_adds(read):
    assert len(read(zipped(b"5\n3\n", b"\0", names=("a.csv", "__MACOSX/._a.csv")), bin=1).trace) == 2
    with pytest.raises(UnreadableTraceError, match="2 files, 'traffic', 'other'"):
        read(zipped(b"5\n", b"3\n"), bin=1)


def test_a_workbook_with_two_sheets_of_data_asks_which(read):
    book = xlsx(In=SHEET, Out=[["bytes"], [1.125], [2]])
    with pytest.raises(AmbiguousTraceError, match="'In', 'Out'"):
        read(book)
    assert read(book, sheet="out", bin=1).trace.bytes.tolist() == [1.125, 2]


@pytest.mark.parametrize(
    "array", [np.array([{}]), np.zeros((2, 2, 2)), np.array([1j, 2]), np.array([])], ids=str
)
def test_an_array_that_is_no_series_is_refused(read, array):
    with pytest.raises(UnreadableTraceError, match="npy"):
        read(npy(array), bin=1)


def peak_while_refused(error, read, *arguments, **options):
    tracemalloc.start()
    try:
        with pytest.raises(error) as raised:
            read(*arguments, **options)
        return raised.value, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("compression", ["gzip", "xz", "zstd", "zip"])
def test_a_compression_bomb_is_refused_before_it_is_held(read, compression, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    pack, limit = PACKERS[compression], 2**26
    bomb = zipped(b"0\n" * limit) if compression == "zip" else pack(b"0\n" * 2**20) * 64
    error, peak = peak_while_refused(TooLargeError, read, bomb, ReadLimits(max_bytes=limit), bin=1)
    assert (str(limit) in error.detail, peak < limit / 2) == (True, True)
    assert [path.name for path in tmp_path.iterdir()] == ["upload"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (files.pcap([(0, 60), (EPOCH * 10**9, 60)]), {"bin": 1}),
        (files.pcapng([(0, 60), (2**64 - 1, 60)]), {"bin": 1}),
        ("time,len\n0,60\n0.1,60\n1e300,60\n", {"bin": 1}),
        (timed([5, 3, 4, 1], step=1) + f"{2 * EPOCH},1\n", {"gaps": "zero"}),
        (timed([1, 2, 3, 4], step=1) + f"{2 * EPOCH},9\n", {"layout": "counter"}),
    ],
    ids=range(5),
)
def test_a_stray_time_stamp_is_refused_before_its_bins_exist(read, content, options):
    read(files.pcap([(1, 60)]))
    read(files.pcapng([(1, 60)]))
    read(timed(AMOUNTS))
    error, peak = peak_while_refused(LimitExceededError, read, content, **options)
    assert (str(2**26) in error.detail, peak < 2**23) == (True, True)


def test_the_limits_are_exact_and_settable(read):
    content = timed(AMOUNTS)
    assert len(read(content, ReadLimits(len(content), len(AMOUNTS))).trace) == len(AMOUNTS)
    assert len(read(content, ReadLimits(max_bins=6), bin=120).trace) == 6
    with pytest.raises(LimitExceededError, match="limit of 11 bins"):
        read(content, ReadLimits(max_bins=11))
    with pytest.raises(TooLargeError, match="limit of 100 bytes"):
        read(content, ReadLimits(max_bytes=100))
    with pytest.raises(TooLargeError, match="JSON document"):
        read(SAMPLES["json rows"], ReadLimits(max_document_bytes=100))


def test_a_stray_cell_in_a_workbook_is_refused_before_the_sheet_is_built(read):
    with zipfile.ZipFile(io.BytesIO(xlsx(Data=[[1], [2, 3]]))) as book:
        parts = {name: book.read(name).replace(b'r="B2"', b'r="XFD1048576"') for name in book.namelist()}
    with pytest.raises(LimitExceededError, match="cells"):
        read(zipped(*parts.values(), names=parts), bin=1)
