"""Times as loggers and pollers write them: odd forms, summer time, a changed step, interfaces in turn."""

from datetime import UTC, datetime, timedelta
from itertools import accumulate

import numpy as np
import pytest

from burstgate.errors import AmbiguousTraceError, InvalidRequestError
from tests.support.traffic_files import AMOUNTS, EPOCH, binned, codes, some_packets, table, timed


def dated(form, start, minutes, values, header="time,bytes"):
    times = ((start + timedelta(minutes=minute)).strftime(form) for minute in minutes)
    return table(header, zip(times, values, strict=True))


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("%b %d %H:%M:%S", 1),
        ("%Y%m%d %H:%M:%S", 1),
        ("%Y%m%d", 1440),
        ("%d.%m.%Y %H.%M", 1),
        ("%d/%m/%Y %Hh%M", 1),
        ("%Y-%m-%d %H:%M:%S Europe/Berlin", 1),
        ("%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)", 1),
    ],
)
def test_dates_in_rarer_forms_run_over_the_new_year(read, form, step):
    start = datetime(2023, 12, 31, 23, 55, tzinfo=UTC)
    reading = read(dated(form, start, range(0, 12 * step, step), AMOUNTS))
    assert (reading.trace.bytes.tolist(), reading.trace.bin_seconds) == (AMOUNTS, 60 * step)
    assert not reading.warnings


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("time", lambda hours: f"{hours}:00:00"),
        ("time", lambda hours: f"{hours // 24} days {hours % 24:02}:00:00"),
        ("sysUpTime", lambda hours: 77 + hours * 360_000),
    ],
    ids=["spreadsheet", "pandas", "snmp"],
)
def test_elapsed_time_runs_past_a_day(read, name, write):
    trace = read(table(f"{name},bytes", [(write(3 * row), n) for row, n in enumerate(AMOUNTS)])).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (AMOUNTS, 3 * 3600)


def test_a_stopwatch_is_not_silently_a_clock(read):
    content = table("time,bytes", [(f"00:{row:02}", n) for row, n in enumerate(AMOUNTS)])
    assert (read(content).trace.bin_seconds, codes(read(content))) == (60, {"time_unit_assumed"})
    assert read(content, time_unit="s").trace.bin_seconds == 1
    assert read(content.replace("time", "time (mm:ss)")).trace.bin_seconds == 1


def test_rounded_day_numbers_are_not_seconds(read):
    with pytest.raises(AmbiguousTraceError, match="day numbers"):
        read(table("time,bytes", [(f"{45000 + row / 1440:.5f}", n) for row, n in enumerate(AMOUNTS)]))


def test_times_in_an_unknown_form_are_not_passed_over(read):
    content = table("", [(f"2024/069 16:00:{row:02}", n) for row, n in enumerate(AMOUNTS)], "\t")
    with pytest.raises(AmbiguousTraceError, match="2024/069"):
        read(content, bin=1)
    assert read(content, bin=1, time_column="none").trace.bytes.tolist() == AMOUNTS


@pytest.mark.parametrize("header", ["", "frame.time,frame.len"])
def test_tshark_leaves_the_comma_in_its_dates_unquoted(read, header):
    packets = some_packets()
    rows = [(f"Mar  9, 2024 16:00:{time // 10**9 % 60:02}.{time % 10**9:09} UTC", n) for time, n in packets]
    assert read(table(header, rows), bin="10ms").trace.bytes.tolist() == binned(packets, 10**7)


SET_BACK = [90, 105, 120, 135, 150, 165, 120, 135, 150, 165, 180, 195]
LAST_SUNDAY = datetime(2024, 10, 27, tzinfo=UTC)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M"])
def test_the_hour_that_comes_twice_keeps_its_order(read, form):
    series = read(dated(form, LAST_SUNDAY, SET_BACK, AMOUNTS))
    assert (series.trace.bytes.tolist(), codes(series)) == (AMOUNTS, {"repeated_hour"})
    counter = read(dated(form, LAST_SUNDAY, SET_BACK, accumulate(AMOUNTS), "time,ifInOctets"))
    assert counter.trace.bytes.tolist() == AMOUNTS[1:]
    packets = read(dated(form, LAST_SUNDAY, SET_BACK, [60] * 12, "time,length"), bin="15min")
    assert packets.trace.bytes.tolist() == [60] * 12


def test_other_falls_of_the_clock_are_no_change_of_time(read):
    monday = dated("%Y-%m-%d %H:%M", LAST_SUNDAY + timedelta(days=1), SET_BACK, AMOUNTS)
    assert codes(read(monday)) == {"clock_steps_back"}
    newest_first = read(dated("%Y-%m-%d %H:%M", LAST_SUNDAY, range(330, -1, -30), AMOUNTS))
    assert (newest_first.trace.bytes.tolist(), newest_first.warnings) == (AMOUNTS[::-1], ())


@pytest.mark.parametrize("name", ["bytes", "B/s", "ifHCInOctets"])
def test_a_stretch_of_faster_polls_keeps_its_rate(read, name):
    times = np.cumsum([0] + [300] * 50 + [60] * 10 + [300] * 5)
    values = {"bytes": np.diff(times, append=times[-1] + 300) * 7, "B/s": [7] * 66, "ifHCInOctets": times * 7}
    reading = read(table(f"time,{name}", zip(EPOCH + times, values[name], strict=True)))
    assert reading.trace.bytes == pytest.approx([2100] * (57 if name == "ifHCInOctets" else 58))
    assert "uneven_times" in codes(reading)


POLLS = [
    (EPOCH + 60 * row + 2 * turn, name, n + turn)
    for row, n in enumerate(AMOUNTS)
    for turn, name in enumerate("abc")
]


@pytest.mark.parametrize(
    ("label", "rows"),
    [
        ("name", POLLS),
        ("name", sorted(POLLS, key=lambda row: row[1])),
        ("interface", [(time + 18 * "abc".index(name), name, n) for time, name, n in POLLS]),
    ],
    ids=["in turn", "stacked", "evenly"],
)
@pytest.mark.parametrize("series", [None, "all"])
def test_interfaces_polled_in_turn_are_not_one_series(read, label, rows, series):
    content = table(f"time,{label},B/s", rows)
    with pytest.raises(AmbiguousTraceError, match="'a', 'b', 'c'"):
        read(content, series=series)
    assert read(content, series="b").trace.bytes.tolist() == [60 * (n + 1) for n in AMOUNTS]


def test_a_label_that_only_comes_round_is_no_series(read):
    rows = [(EPOCH + 60 * row, "abc"[row % 3], row % 7) for row in range(90) if row != 40]
    assert read(table("time,shift,bytes", rows)).trace.bytes.tolist() == [row[2] for row in rows]


def test_a_sum_that_lacks_a_series_says_so(read):
    reading = read("t,if,bytes\n0,a,5\n1,a,3\n2,a,4\n0,b,1\n2,b,2\n", series="all")
    assert (reading.trace.bytes.tolist(), codes(reading)) == ([6, 3, 6], {"partial_sums"})


def test_counters_without_a_telling_name_are_not_summed(read):
    rows = [
        (60 * row, name, total * scale)
        for row, total in enumerate(accumulate(range(50, 90)))
        for name, scale in (("a", 1), ("b", 900))
    ]
    with pytest.raises(InvalidRequestError, match="cannot be summed"):
        read(table("time,if,rx_bytes", rows), series="all")


def test_a_counter_runs_on_through_several_polls_of_zero(read):
    reading = read(timed([100, 110, 0, 0, 170, 175]), layout="counter")
    assert reading.trace.bytes.tolist() == [10, 20, 20, 20, 5]


def test_a_gap_that_hides_wraps_does_not_lower_the_rate(read):
    rows = [(300 * row, row * 10**9 % 2**32) for row in range(40) if not 10 < row < 20]
    reading = read(table("time,ifInOctets", rows))
    assert (reading.trace.bytes.tolist(), "hidden_wraps" in codes(reading)) == ([10**9] * 29, True)


def test_a_nearly_idle_counter_is_not_silently_amounts(read):
    assert codes(read(timed([5 * 10**9] * 20 + [5 * 10**9 + 500] * 9))) == {"looks_like_counter"}
