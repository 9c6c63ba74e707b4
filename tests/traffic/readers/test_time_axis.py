"""Times that are not what they seem: gaps, day numbers, a clock that steps back, steps of several lengths."""

from datetime import UTC, datetime

import numpy as np
import pytest

from burstgate.errors import AmbiguousTraceError
from tests.support import traffic_files as files
from tests.support.traffic_files import AMOUNTS, EPOCH, binned, codes, said, some_packets, table

PACKETS = some_packets(600)
TIMES, SIZES = (np.array(each) for each in zip(*PACKETS, strict=True))
UNTIL_NEXT = np.diff(TIMES, append=TIMES[-1] + 1000)
SINCE_PREVIOUS = np.diff(TIMES, prepend=TIMES[0])


def with_gaps(name, gaps, scale=1e9):
    return table(f"{name},length", [(f"{gap / scale:.6f}", n) for gap, n in zip(gaps, SIZES, strict=True)])


@pytest.mark.parametrize(
    "content",
    [
        with_gaps("secondsToNextPacket", UNTIL_NEXT),
        with_gaps("time_to_next_ms", UNTIL_NEXT, 1e6),
        with_gaps("Time since previous frame", SINCE_PREVIOUS),
        with_gaps("TIMETONEXTFRAMEMS", UNTIL_NEXT, 1e6),
        with_gaps("gap_us", SINCE_PREVIOUS, 1e3),
    ],
    ids=range(5),
)
def test_gaps_are_known_by_their_name(read, content):
    assert read(content, bin="10ms").trace.bytes.tolist() == binned(PACKETS, 10**7)


@pytest.mark.parametrize(
    "gaps",
    [SINCE_PREVIOUS, np.full(600, 4e7), np.random.default_rng(0).normal(1.6e7, 2e6, 600), 1e7 + SIZES * 1e4],
    ids=["exponential", "constant", "normal", "uniform"],
)
def test_a_column_that_does_not_rise_is_no_clock(read, gaps):
    with pytest.raises(AmbiguousTraceError, match="does not rise") as refusal:
        read(with_gaps("time", gaps), bin="10ms")
    trace = read(with_gaps("time", gaps), bin="10ms", times=refusal.value.facts["choices"][0]).trace
    assert len(trace) == pytest.approx(gaps[1:].sum() / 1e7, abs=1)


@pytest.mark.parametrize("start", [0, 5000, EPOCH])
def test_shuffled_time_stamps_are_still_a_clock(read, start):
    rows = [(f"{start + (time - TIMES[0]) / 1e9:.6f}", size) for time, size in PACKETS]
    np.random.default_rng(0).shuffle(rows)
    assert read(table("time,length", rows), bin="10ms").trace.bytes.tolist() == binned(PACKETS, 10**7)


@pytest.mark.parametrize(("name", "days"), [("Date", 1), ("Datum", 7), ("DateTime", 0.25)])
def test_day_numbers_under_a_date_are_days(read, name, days):
    reading = read(table(f"{name},bytes", [(45000 + days * row, n) for row, n in enumerate(AMOUNTS)]))
    assert (reading.trace.bytes.tolist(), reading.trace.bin_seconds) == (AMOUNTS, days * 86400)


def test_seconds_since_midnight_stay_seconds_with_a_caution(read):
    reading = read(table("time,bytes", enumerate(AMOUNTS, 45000)))
    assert reading.trace.bin_seconds == 1
    assert "day numbers" in said(reading, "time_unit_assumed")


def listed(packets):
    return table("time,length", [(f"{time // 10**9}.{time % 10**9:09}", size) for time, size in packets])


@pytest.mark.parametrize("write", [files.pcap, files.pcapng, listed])
@pytest.mark.parametrize("seconds", [0.2, 1.1, 3600, 10**9])
def test_a_clock_that_steps_back_does_not_change_the_rate(read, write, seconds):
    stepped = PACKETS[:300] + [(time - int(seconds * 1e9), size) for time, size in PACKETS[300:]]
    reading = read(write(stepped), bin="10ms")
    assert reading.trace.bytes.sum() == SIZES.sum()
    assert len(reading.trace) == pytest.approx(len(binned(PACKETS, 10**7)), abs=3)
    assert "packet 301" in said(reading, "clock_steps_back")


def test_stretches_of_the_same_time_can_be_added(read):
    both = PACKETS[::2] + PACKETS[1::2]
    assert [each.severity for each in read(files.pcap(both), bin=1).warnings] == ["unreliable"]
    assert read(files.pcap(both), bin="10ms", times="stamps").trace.bytes.tolist() == binned(PACKETS, 10**7)


def test_stretches_with_their_own_labels_are_of_the_same_time(read):
    rows = [
        (f"{time / 1e9:.6f}", side, n) for at, side in enumerate(("in", "out")) for time, n in PACKETS[at::2]
    ]
    assert read(table("time,direction,length", rows), bin="10ms").trace.bytes.tolist() == binned(
        PACKETS, 10**7
    )


@pytest.mark.parametrize(
    "order",
    [
        [*range(300, 600), *range(300)],
        [*range(100), *range(500, 600), *range(100, 500)],
        [*range(200), 599, *range(200, 599)],
        [*range(1, 400), 0, *range(400, 600)],
        range(599, -1, -1),
    ],
    ids=["swapped", "ring", "one early", "one late", "newest first"],
)
def test_packets_that_are_only_out_of_order_keep_their_times(read, order):
    reading = read(files.pcap([PACKETS[at] for at in order]), bin="10ms")
    assert (reading.trace.bytes.tolist(), reading.warnings) == (binned(PACKETS, 10**7), ())


@pytest.mark.parametrize("offset", [0, 0.5])
def test_joined_recordings_follow_each_other(read, offset):
    rows = [(start + row, n + at) for at, start in enumerate((0, offset, 0)) for row, n in enumerate(AMOUNTS)]
    reading = read(table("time,bytes", rows))
    assert (reading.trace.bytes.tolist(), reading.trace.bin_seconds) == ([n for _, n in rows], 1)


def test_exports_that_overlap_have_repeats(read):
    rows = [(EPOCH + 60 * row, n) for row, n in enumerate(AMOUNTS)]
    assert codes(read(table("time,bytes", rows[:8] + rows[5:]))) == {"unordered_times", "repeated_times"}


@pytest.mark.parametrize("name", ["B/s", "bytes"])
@pytest.mark.parametrize(
    "steps",
    [
        [3600] * 24 + [300] * 200,
        [3600] * 4 + [60] * 100,
        [3600] * 2 + [300] * 24,
        [3600] * 100 + [300] * 120,
        [3600] * 200 + [300] * 24,
        [60] * 100 + [120] * 30,
        [86400] * 40 + [7200] * 48 + [1800] * 48 + [300] * 48,
    ],
    ids=range(7),
)
def test_rows_of_several_resolutions_keep_their_bytes_and_their_time(read, name, steps):
    rates = np.random.default_rng(0).integers(1000, 2000, len(steps))
    rows = zip(EPOCH + np.cumsum([0, *steps[:-1]]), rates if name == "B/s" else rates * steps, strict=True)
    trace = read(table(f"time,{name}", rows)).trace
    assert trace.bytes.sum() == pytest.approx(rates @ steps)
    assert len(trace) * trace.bin_seconds == pytest.approx(sum(steps), abs=trace.bin_seconds)


@pytest.mark.parametrize("form", ["{day}-03 10:00:00", "03/{day} 10:00", "{day} Mar 10:00:00"])
def test_dates_may_lack_their_year(read, form):
    trace = read(table("time,bytes", [(form.format(day=10 + row), n) for row, n in enumerate(AMOUNTS)])).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (AMOUNTS, 86400)


@pytest.mark.parametrize(("name", "form"), [("hour", "{}"), ("time", "{:02}:00")])
def test_dates_may_be_split_into_columns(read, name, form):
    rows = [(2024, 2, 28 + hour // 24, form.format(hour % 24), n) for hour, n in enumerate(AMOUNTS, 20)]
    trace = read(table(f"year,month,day,{name},bytes", rows)).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (AMOUNTS, 3600)


@pytest.mark.parametrize(
    ("form", "step"),
    [("%Y%m%d%H", 3600), ("%y%m%d%H%M", 300), ("%y%m%d%H%M%S", 10), ("%H%M%S", 600), ("%Y%m%d%H%M", 300)],
)
@pytest.mark.parametrize("start", [EPOCH, 1331301600])
def test_dates_that_pass_for_numbers_show_by_their_leaps(read, form, step, start):
    rows = [(datetime.fromtimestamp(start + step * row, UTC).strftime(form), 7) for row in range(100)]
    reading = read(table("time,bytes", rows))
    assert (reading.trace.bytes.tolist(), reading.trace.bin_seconds) == ([7] * 100, step)


@pytest.mark.parametrize("start", [120000, 2024030900])
def test_numbers_that_tick_evenly_are_no_dates(read, start):
    assert read(table("time,bytes", enumerate(AMOUNTS, start))).trace.bin_seconds == 1


@pytest.mark.parametrize("seconds_before_1970", [11644473600, 62135596800], ids=["Windows", ".NET"])
def test_ticks_of_100_ns_are_known_by_their_size(read, seconds_before_1970):
    rows = [(time // 100 + seconds_before_1970 * 10**7, size) for time, size in PACKETS]
    reading = read(table("time,length", rows), bin="10ms")
    assert reading.trace.bytes.tolist() == binned(PACKETS, 10**7)
    assert "100 ns" in said(reading, "time_unit_assumed")


@pytest.mark.parametrize("day", [739320, 2460379.5], ids=["MATLAB", "Julian"])
def test_other_day_numbers_are_asked_about(read, day):
    content = table("time,bytes", [(f"{day + row / 24:.8f}", n) for row, n in enumerate(AMOUNTS)])
    with pytest.raises(AmbiguousTraceError, match="time_unit"):
        read(content)
    assert read(content, time_unit="d").trace.bin_seconds == 3600


def test_a_clock_that_is_set_after_booting_adds_no_decades(read):
    rows = [(60 * row + EPOCH * (row > 20), 10**9 + 600 * row) for row in range(100)]
    reading = read(table("time,ifHCInOctets", rows))
    assert reading.trace.bytes.tolist() == [600] * 99
    assert "leaps" in said(reading, "uneven_times")


def test_milliseconds_with_fractions_do_not_pass_for_seconds_unnoticed(read):
    assert "far apart" in said(read(with_gaps("iat", SINCE_PREVIOUS, 1e6), bin=1), "time_unit_assumed")
    assert not read(with_gaps("iat", SINCE_PREVIOUS), bin=1).warnings
