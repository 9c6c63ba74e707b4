import gzip
import os
import random
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import burstgate
from burstgate.errors import AmbiguousTraceError, InvalidRequestError, UnreadableTraceError
from burstgate.traffic.readers import ReadLimits
from tests.support import traffic_files as files
from tests.support.traffic_files import EPOCH, binned, codes, interface, packet, section

PACKETS = files.some_packets()


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "write",
    [files.pcap, lambda packets, order: files.pcap(packets, order, nano=True, link=113), files.pcapng],
)
def test_wire_bytes_land_in_the_bins_of_their_times(read, write, order):
    reading = read(write(PACKETS, order), bin="10ms")
    assert reading.trace.bytes.tolist() == binned(PACKETS, 10**7)
    assert reading.trace.packets.tolist() == binned([(time, 1) for time, _ in PACKETS], 10**7)
    assert not reading.warnings


@pytest.mark.parametrize("write", [files.pcap, files.pcapng])
def test_a_shuffled_capture_of_several_pieces_gives_the_same_bins(read, write):
    packets = files.some_packets(80_000)
    rest = packets[1:]
    random.Random(0).shuffle(rest)
    assert read(write([*rest, packets[0]]), bin="1ms").trace.bytes.tolist() == binned(packets, 10**6)


def test_a_packet_on_the_edge_of_a_bin_opens_it(read):
    packets = [(EPOCH * 10**9 + step * 10**8, 100) for step in range(50)]
    assert read(files.pcap(packets), bin=0.1).trace.bytes.tolist() == [100] * 50


TWO_INTERFACES = b"".join(
    [
        section(),
        interface("lan", resolution=3),
        interface("wan", resolution=0x80 | 10, offset=EPOCH),
        packet(EPOCH * 1000, 100),
        files.block(4, bytes(8)),
        packet(1024 + 512, 200, 1),
        section(">"),
        interface("wan", resolution=9, order=">"),
        packet((EPOCH + 2) * 10**9, 400, order=">"),
    ]
)


def test_each_interface_and_section_keeps_its_own_clock(read):
    reading = read(TWO_INTERFACES, bin=0.5)
    assert reading.trace.bytes.tolist() == [100, 0, 0, 200, 400]
    assert reading.read_as.interfaces == ["lan", "wan"]
    assert codes(reading) == {"several_interfaces"}


def test_an_interface_is_picked_by_name_or_number(read):
    assert read(TWO_INTERFACES, bin=0.5, interface="wan").trace.bytes.tolist() == [200, 400]
    assert read(TWO_INTERFACES, bin=0.5, interface=1).trace.bytes.tolist() == [200]
    with pytest.raises(InvalidRequestError, match="0 lan"):
        read(TWO_INTERFACES, interface="eth9")


def test_copies_on_interfaces_of_one_name_are_told_apart_by_number(read):
    content = section() + interface("eth0") * 2
    for row in range(40):
        frame = bytes(12) + b"\x08\x00" + struct.pack(">BBHH16x", 0x45, 0, 100, row)
        for number in (0, 1):
            content += files.block(6, struct.pack("<5I", number, 0, row * 10**4, len(frame), 100) + frame)
    assert "'0', '1'" in files.said(read(content), "duplicate_packets")
    assert read(content, interface=1).trace.bytes.sum() == 4000


def test_old_and_simple_packet_blocks_are_counted(read):
    old = files.block(2, struct.pack("<HH4I", 0, 7, 0, 2_000_000, 0, 300))
    simple = files.block(3, struct.pack("<I", 50))
    reading = read(section() + interface() + packet(0, 100) + old + simple, bin=1)
    assert reading.trace.bytes.tolist() == [100, 0, 350]
    assert codes(reading) == {"untimed_packets"}
    with pytest.raises(UnreadableTraceError, match="no time stamps"):
        read(section() + interface() + simple)


@pytest.mark.parametrize("cut", [1, 30, 50])
@pytest.mark.parametrize("write", [files.pcap, files.pcapng])
def test_a_capture_cut_off_in_its_last_packet_is_read_with_a_warning(read, write, cut):
    reading = read(write(PACKETS)[:-cut], bin="10ms")
    assert reading.trace.bytes.tolist() == binned(PACKETS[:-1], 10**7)
    assert codes(reading) == {"truncated_capture"}


def test_so_is_one_whose_compression_is_cut_off(read):
    reading = read(gzip.compress(files.pcap(PACKETS))[:-200], bin="10ms")
    assert reading.trace.bytes.tolist() == binned(PACKETS[: reading.read_as.rows], 10**7)
    assert reading.read_as.rows > 200
    assert codes(reading) == {"truncated_capture"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (files.pcap([]), "no packets"),
        (files.pcapng([]), "no packets"),
        (files.pcap(PACKETS[:2]) + b"\xff" * 100, "damaged at byte 138"),
        (files.pcapng(PACKETS[:2]) + bytes(100), "damaged at byte"),
        (section() + interface() + packet(0, 100, number=1), "not described"),
        (section() + interface(resolution=100), "resolution"),
    ],
    ids=range(6),
)
def test_an_empty_or_damaged_capture_is_refused(read, content, cause):
    with pytest.raises(UnreadableTraceError, match=cause):
        read(content, bin=1)


def test_a_bin_is_chosen_and_announced(read):
    reading = read(files.pcap(PACKETS))
    assert reading.trace.bin_seconds == 0.001
    assert reading.trace.bytes.tolist() == binned(PACKETS, 10**6)
    assert "1 ms" in files.said(reading, "bin_chosen")


@pytest.mark.parametrize("period_ms", [20, 100, 731])
def test_sparse_packets_still_get_bins_of_a_millisecond(read, period_ms):
    reading = read(files.pcap([(EPOCH * 10**9 + row * period_ms * 10**6, 214) for row in range(300)]))
    assert (reading.trace.bin_seconds, reading.trace.packets.sum()) == (0.001, 300)
    assert codes(reading) == {"bin_chosen"}


def test_a_capture_too_long_for_fine_bins_says_so(read):
    reading = read(files.pcap(PACKETS), ReadLimits(max_bins=500))
    assert reading.trace.bin_seconds == 0.005
    assert "25 ms" in files.said(reading, "long_capture")


def test_a_stray_time_stamp_does_not_pass_for_idle_time(read):
    content = files.pcap([*PACKETS, ((EPOCH + 10**6) * 10**9, 60)])
    assert "gaps" in codes(read(content, bin=1))
    with pytest.raises(AmbiguousTraceError, match="stray"):
        read(content)


def test_options_for_tables_are_not_ignored(read):
    with pytest.raises(InvalidRequestError, match="value_column"):
        read(files.pcap(PACKETS), value_column=2)


def test_captures_are_read_where_no_cache_can_be_written(tmp_path):
    """A file in the place of each cache folder stops even the superuser."""
    package = tmp_path / "burstgate"
    shutil.copytree(Path(burstgate.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "traffic/readers/parse/captures/__pycache__"
    blocked.touch()
    (tmp_path / "capture").write_bytes(files.pcap(PACKETS))
    script = (
        "import pathlib, burstgate.traffic.readers as readers; "
        "print(readers.__file__, readers.read_trace(pathlib.Path('capture')).read_as.rows)"
    )
    for cache in (blocked, tmp_path / "cache"):
        environment = os.environ | {
            "XDG_CACHE_HOME": str(cache),
            "NUMBA_CACHE_DIR": "",
            "PYTHONPATH": str(tmp_path),
        }
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True
        )
        assert done.stdout.decode() == f"{package / 'traffic/readers/__init__.py'} 300\n", done.stderr
    assert sys.platform != "linux" or list((tmp_path / "cache").rglob("*.nbc"))
