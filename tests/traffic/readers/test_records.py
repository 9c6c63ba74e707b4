"""Rows that are not simply packets: flows, samples, copies, several series, and times alone."""

import struct

import numpy as np
import pytest

from burstgate.errors import AmbiguousTraceError, BurstgateError, UnreadableTraceError
from tests.support import traffic_files as files
from tests.support.traffic_files import AMOUNTS, EPOCH, binned, codes, said, some_packets, table, timed

PACKETS = some_packets()
DICE = np.random.default_rng(4)
# Starts and lengths in tenths of a second, and bytes.
FLOWS = list(
    zip([0, *DICE.integers(0, 3000, 59)], DICE.integers(0, 400, 60), DICE.integers(1, 10**7, 60), strict=True)
)


def flows_by_second():
    tenths = np.zeros(3500)
    for start, length, size in FLOWS:
        tenths[start : start + max(length, 1)] += size / max(length, 1)
    return np.trim_zeros(tenths.reshape(-1, 10).sum(axis=1), "b")


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("ts,duration", lambda start, length: (EPOCH + start / 10, length / 10)),
        ("first,duration_ms", lambda start, length: (EPOCH + start / 10, length * 100)),
        ("start,end", lambda start, length: (EPOCH + start / 10, EPOCH + (start + length) / 10)),
        ("sTime,eTime", lambda start, length: (EPOCH + start / 10, EPOCH + (start + length) / 10)),
        ("acctstarttime,acctsessiontime", lambda start, length: (EPOCH + start / 10, length / 10)),
        ("end_time,dur", lambda start, length: (EPOCH + (start + length) / 10, length / 10)),
        ("Rel Start,Duration", lambda start, length: (start / 10, length / 10)),
        ("flowStartMilliseconds,dur", lambda start, length: (EPOCH * 1000 + start * 100, length / 10)),
        ("ts,duration", lambda start, length: (EPOCH + start / 10, f"00:00:{length / 10:04.1f}")),
        (
            "time_logged,time_start,time_end",
            lambda start, length: [EPOCH + n / 10 for n in (start + 2 * length + 9, start, start + length)],
        ),
        (
            "lastSeen,firstSeen",
            lambda start, length: [
                np.datetime64(EPOCH * 1000 + 100 * int(n), "ms") for n in (start + length, start)
            ],
        ),
    ],
)
def test_a_flow_is_spread_over_its_duration(read, header, write):
    reading = read(table(f"{header},bytes", [(*write(start, length), n) for start, length, n in FLOWS]))
    assert reading.trace.bytes == pytest.approx(flows_by_second())
    assert (reading.read_as.layout, codes(reading)) == ("flows", {"flow_records"})


@pytest.mark.parametrize("mark", ".,")
def test_three_decimals_of_a_duration_are_no_thousands(read, mark):
    rows = [
        (EPOCH * 1000 + start * 100, f"{length / 10:.3f}".replace(".", mark), n) for start, length, n in FLOWS
    ]
    assert read(table("ts,duration,bytes", rows, ";")).trace.bytes == pytest.approx(flows_by_second())


def test_nfdump_shortens_large_numbers(read):
    content = "Date first seen  Duration Proto  Src IP Addr:Port  Dst IP Addr:Port  Packets  Bytes Flows\n"
    content += "2024-03-09 16:00:00.000  2.000 TCP  192.0.2.1:443 ->  192.0.2.2:5000  900  1.2 M  1\n"
    content += "2024-03-09 16:00:01.000  0.000 UDP  192.0.2.1:53  ->  192.0.2.2:5001    1     80  1\n"
    assert read(f"{content}Summary: total flows: 2\n").trace.bytes.tolist() == [600_000, 600_080]


def test_durations_that_outlast_the_recording_need_their_unit(read):
    content = table(
        "time,duration,bytes", [(EPOCH + start / 10, length * 100, n) for start, length, n in FLOWS]
    )
    with pytest.raises(AmbiguousTraceError, match="duration_unit"):
        read(content)
    assert read(content, duration_unit="ms").trace.bytes == pytest.approx(flows_by_second())


def test_a_duration_does_not_make_flows_of_steps_or_packets(read):
    assert read(timed([f"60,{n}" for n in AMOUNTS], header="time,duration,bytes")).read_as.layout == "series"
    for name in ("length", "bytes"):
        content = table(f"time,duration,{name}", [(time / 1e9, 44, n) for time, n in PACKETS])
        assert read(content).read_as.layout == "packets"


@pytest.mark.parametrize("name", ["sampling_rate", "SamplingInterval", "sampleRate"])
def test_a_sample_stands_for_many_packets(read, name):
    content = table(f"time,bytes,{name}", [(time, n, 512) for time, n in PACKETS])
    total = sum(n for _, n in PACKETS)
    assert [read(content, sampling=given).trace.bytes.sum() / total for given in (None, 1, 8)] == [512, 1, 8]
    assert read(files.pcap(PACKETS), sampling=8).trace.packets.sum() == 8 * len(PACKETS)


def test_the_interval_of_a_poller_multiplies_nothing(read):
    reading = read(timed([f"{n},60" for n in AMOUNTS], header="time,bytes,sampling_interval"))
    assert (reading.trace.bytes.tolist(), reading.warnings) == (AMOUNTS, ())


def test_sampling_in_a_title_is_not_passed_over(read):
    assert codes(read("# sampling 1:1000\n" + timed(AMOUNTS))) == {"sampled"}


def captured(link, indexes):
    parts = [struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 60, link)]
    for number, (time, size) in enumerate(PACKETS):
        for turn, index in enumerate(indexes(number)):
            head = struct.pack(">HHI12x", 0x800, 0, index) if link == 276 else bytes(14) + b"\x08\x00"
            frame = head + struct.pack(">BBHHHBBH8x", 0x45, 0, size, number, 0, 64 - turn, 17, turn)
            parts.append(struct.pack("<4I", *divmod(time + turn, 10**9), len(frame), size) + frame)
    return b"".join(parts)


def test_a_packet_seen_on_two_interfaces_is_named_and_one_can_be_picked(read):
    content = captured(276, lambda number: (4, 7))
    assert "'4', '7'" in said(read(content), "duplicate_packets")
    one = read(content, bin="10ms", interface=7)
    assert (one.trace.bytes.tolist(), one.warnings) == (binned(PACKETS, 10**7), ())
    assert "duplicate_packets" in codes(read(captured(113, lambda number: (4, 7))))
    assert codes(read(captured(276, lambda number: [4 + number % 2]), bin=1)) == {"several_interfaces"}


@pytest.mark.parametrize(("events", "size"), [("+-r", 1000), (("sent", "got"), 1000), (("lan", "wan"), None)])
def test_a_packet_logged_at_several_events_is_named(read, events, size):
    packets = [(time, size or n) for time, n in PACKETS]
    content = table("event,time,size", [(event, time, n) for time, n in packets for event in events])
    assert "'event'" in said(read(content), "duplicate_packets")
    assert read(content, series=events[0], bin="10ms").trace.bytes.tolist() == binned(packets, 10**7)


def test_counters_in_turn_without_labels_are_refused(read):
    rows = [(EPOCH + 60 * row + 7 * turn, 10 ** (9 + turn) + row**2) for row in range(40) for turn in (0, 1)]
    with pytest.raises(UnreadableTraceError, match="2 counters"):
        read(table("time,bytes", rows))


@pytest.mark.parametrize(
    ("header", "options"), [("", {"layout": "packets"}), ("", {"time_column": 1}), ("timestamp", {})]
)
def test_times_alone_are_packets_of_a_given_size(read, header, options):
    content = table(header, [(time // 1000,) for time, _ in PACKETS])
    with pytest.raises(UnreadableTraceError, match="packet_size"):
        read(content, **options)
    trace = read(content, bin="10ms", packet_size=100, **options).trace
    assert trace.bytes.tolist() == binned([(time, 100) for time, _ in PACKETS], 10**7)


def test_rising_numbers_alone_lead_to_a_list_of_times(read):
    content, options = table("", [((time - PACKETS[0][0]) // 1000,) for time, _ in PACKETS]), {}
    for option, answer in {"layout": "packets", "packet_size": 100, "time_unit": "us"}.items():
        with pytest.raises(BurstgateError) as refusal:
            read(content, **options)
        assert refusal.value.facts["option"] == option
        options[option] = answer
    assert read(content, bin="10ms", **options).trace.packets.tolist() == binned(
        [(time, 1) for time, _ in PACKETS], 10**7
    )


@pytest.mark.parametrize("order", "<>")
def test_a_capture_says_how_many_packets_it_dropped(read, order):
    def statistics(**counts):
        options = b"".join(struct.pack(f"{order}HHQ", int(code[1:]), 8, n) for code, n in counts.items())
        return files.block(5, bytes(12) + options + bytes(4), order)

    content = files.pcapng(PACKETS, order)
    assert not read(content + statistics(o4=300, o5=0), bin=1).warnings
    assert "12 dropped" in said(read(content + statistics(o5=3) + statistics(o5=10, o7=2)), "dropped_packets")
    head = struct.pack(f"{order}5I", 0, *divmod(PACKETS[-1][0], 2**32), 0, 60)
    after_loss = files.block(6, head + struct.pack(f"{order}HHQI", 4, 8, 9, 0), order)
    assert "9 dropped" in said(read(content + after_loss), "dropped_packets")


@pytest.mark.parametrize(("write", "at"), [(files.pcapng, 12), (files.pcap, 4)])
def test_an_unknown_version_is_refused(read, write, at):
    content = write(PACKETS)
    with pytest.raises(UnreadableTraceError, match="version 3"):
        read(content[:at] + b"\3" + content[at + 1 :])


def test_flows_that_are_logged_by_the_minute_are_no_series(read):
    starts = [EPOCH + 60 * minute for minute in range(8) for _ in range(minute + 2)]
    rows = [(start, start + 60, f"192.0.2.{row}", 60_000) for row, start in enumerate(starts)]
    trace = read(table("start,end,dstaddr,bytes", rows), bin=60).trace
    assert trace.bytes == pytest.approx(60_000 * np.arange(2, 10))


def test_the_length_of_a_flows_packets_is_in_bytes(read):
    rows = [(EPOCH + start / 10, length / 10, 3, n) for start, length, n in FLOWS]
    trace = read(table("Timestamp,Flow Duration,in_if,Total Length of Fwd Packets", rows)).trace
    assert trace.bytes == pytest.approx(flows_by_second())


def test_labels_that_take_turns_at_their_own_levels_are_series(read):
    def polled(levels):
        cells = [f"{'ab'[row % 2]},{levels[row % 2] + row % 7}" for row in range(80)]
        return timed(cells, 30, "time,who,bps")

    with pytest.raises(AmbiguousTraceError, match="'a', 'b'"):
        read(polled([8000, 100]))
    assert read(polled([8000, 100]), series="a").trace.mean_bps == pytest.approx(8003, abs=1)
    assert len(read(polled([8000, 8000])).trace) == 80


def test_a_total_among_the_series_is_not_added_to_them(read):
    shares = {"lan": 1, "wan": 2, "Total": 3}
    rows = [(60 * row, name, n * share) for row, n in enumerate(AMOUNTS) for name, share in shares.items()]
    for options in ({}, {"series": "all"}):
        with pytest.raises(BurstgateError) as refusal:
            read(table("time,iface,bytes", rows), **options)
        assert refusal.value.facts["choices"] == list(shares)


def test_a_counters_rise_in_one_direction_is_no_gap_in_time(read):
    with pytest.raises(AmbiguousTraceError, match="'in_delta', 'out_delta'"):
        read(timed([f"{n},5" for n in AMOUNTS], header="time,in_delta,out_delta"))
