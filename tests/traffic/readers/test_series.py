"""Units, gaps, repeats and counters."""

from itertools import accumulate

import numpy as np
import pytest

from burstgate.errors import AmbiguousTraceError, InvalidRequestError
from tests.support.traffic_files import AMOUNTS, EPOCH, codes, said, table, timed


@pytest.mark.parametrize(
    ("name", "bytes_in_a_minute"),
    [
        ("Bytes", 1),
        ("octets_in", 1),
        ("bits", 1 / 8),
        ("Volume (MB)", 1e6),
        ("KiB", 1024),
        ("kBytes", 1000),
        ("bps", 60 / 8),
        ("BPS", 60 / 8),
        ("rx_Bps", 60),
        ("rx_mbps", 60e6 / 8),
        ("Throughput [Gbit/s]", 60e9 / 8),
        ("Traffic MB/s", 60e6),
        ("BitsPerSecond", 60 / 8),
        ("bytes_per_sec", 60),
        ("Bytes Received/sec", 60),
        ("megabits per second", 60e6 / 8),
        ("bytes/min", 1),
        ("rate(node_network_receive_bytes_total[5m])", 60),
        ("irate(ifHCInOctets{ifName='b/s'}[5m])*8", 60 / 8),
    ],
)
def test_a_header_gives_the_unit(read, name, bytes_in_a_minute):
    reading = read(timed(AMOUNTS, header=f"time,{name}"))
    assert reading.trace.bytes == pytest.approx(np.array(AMOUNTS) * bytes_in_a_minute)
    assert codes(reading) <= {"implausible_rate"}


def test_the_option_overrides_the_header(read):
    assert read(timed([8, 4]), unit="kbps").trace.bytes.tolist() == [60_000, 30_000]
    with pytest.raises(InvalidRequestError, match="furlongs"):
        read(timed([8, 4]), unit="furlongs")


def test_a_column_may_give_the_unit(read):
    assert read(timed(["8,kbps", "4,kbps"], header="time,value,unit")).trace.bytes.tolist() == [
        60_000,
        30_000,
    ]


def test_a_gap_deep_in_a_long_even_series_is_found(read):
    times = np.delete(np.arange(200_000), 150_000)
    reading = read(table("time,bytes", zip(times + EPOCH, times % 7, strict=True)), gaps="zero")
    assert np.array_equal(reading.trace.bytes, np.bincount(times, times % 7))


def test_a_rate_without_a_unit_is_not_silently_bytes(read):
    with pytest.raises(AmbiguousTraceError, match="set unit"):
        read(timed(AMOUNTS, header="time,throughput"))
    assert codes(read(timed(AMOUNTS, header="time,eth0"))) == {"unit_assumed"}


def test_packet_counts_are_kept(read):
    beside = read(timed(["3000,2", "64,1", "900,3"], header="time,bytes,packets"), bin=120).trace
    assert (beside.bytes.tolist(), beside.packets.tolist()) == ([3064, 900], [3, 3])
    alone = read(timed([2, 1], header="time,pps"), packet_size=100).trace
    assert (alone.bytes.tolist(), alone.packets.tolist()) == ([12000, 6000], [120, 60])


def test_a_wider_bin_keeps_every_byte(read):
    assert read(timed([1, 9, 2, 7, 4]), bin="2min").trace.bytes.tolist() == [10, 9, 4]
    shared = read(timed([6, 2, 4, 8]), bin=90)
    assert (shared.trace.bytes, codes(shared)) == (pytest.approx([7, 5, 8]), {"bin_not_multiple"})


def test_a_narrower_bin_is_refused(read):
    with pytest.raises(InvalidRequestError, match="60 s apart"):
        read(timed(AMOUNTS), bin=1)


@pytest.mark.parametrize(("step", "jitter", "digits"), [(300, 2, 0), (1, 0.02, 3), (1 / 30, 0, 3)])
def test_jitter_and_rounding_leave_the_step_and_the_amounts_alone(read, step, jitter, digits):
    random = np.random.default_rng(0)
    times = np.round(np.arange(500) * step + random.uniform(-jitter, jitter, 500), digits)
    values = random.integers(0, 10**6, 500)
    reading = read(table("time,bytes", zip(times, values, strict=True)))
    assert (reading.trace.bytes.tolist(), reading.warnings) == (values.tolist(), ())
    assert reading.trace.bin_seconds == pytest.approx(step, rel=1e-9)


HOLED = table("time,bytes", [(0, 5), (10, "n/a"), (20, 3), (50, 8), (60, 1), (70, ""), (80, 2)])


def test_gaps_and_missing_values_are_left_out_and_counted(read):
    reading = read(HOLED)
    assert reading.trace.bytes.tolist() == [5, 3, 8, 1, 2]
    assert "1 gap in time, 2 steps" in said(reading, "gaps")
    assert "2 missing values" in said(reading, "missing_values")


def test_or_are_idle_or_refused_on_request(read):
    assert read(HOLED, gaps="zero").trace.bytes.tolist() == [5, 0, 3, 0, 0, 8, 1, 0, 2]
    with pytest.raises(AmbiguousTraceError, match="1 gap"):
        read(HOLED, gaps="refuse")


@pytest.mark.parametrize(
    "content", ["5\nNaN\n3\n", '5\n""\n3\n', "[5, null, 3]", "port,bytes\na,5\na,\na,3\n"]
)
def test_a_missing_value_is_counted_without_times_too(read, content):
    reading = read(content, bin=0.1)
    assert (reading.trace.bytes.tolist(), codes(reading)) == ([5, 3], {"missing_values"})


@pytest.mark.parametrize(
    ("rule", "expected"), [(None, [5, 3, 4, 1, 2]), ("sum", [5, 7, 1, 2]), ("first", [5, 3, 1, 2])]
)
def test_repeated_times_follow_the_rule(read, rule, expected):
    reading = read(table("time,bytes", [(0, 5), (10, 3), (10, 4), (20, 1), (30, 2)]), repeats=rule)
    assert reading.trace.bytes.tolist() == expected
    assert "1 row of 5" in said(reading, "repeated_times")


def test_an_uneven_rate_holds_until_the_next_row(read):
    times, rates = [0, 10, 17, 31, 45, 49, 59], [3, 1, 4, 1, 5, 9, 2]
    reading = read(table("time,B/s", zip(times, rates, strict=True)))
    by_second = np.repeat(rates, np.diff(times, append=69))
    assert reading.trace.bytes == pytest.approx(np.add.reduceat(by_second, range(0, 69, 10)))
    assert codes(reading) == {"uneven_times"}


RISES = np.random.default_rng(1).integers(10**6, 10**7, 60).tolist()


@pytest.mark.parametrize(("bits", "start"), [(32, 0), (32, 2**32 - 10**8), (64, 2**60), (64, 2**64 - 10**8)])
def test_a_counter_gives_its_exact_rises_across_a_wrap(read, bits, start):
    reading = read(timed([total % 2**bits for total in accumulate(RISES, initial=start)]))
    assert (reading.trace.bytes.tolist(), reading.read_as.layout) == (RISES, "counter")
    assert codes(reading) == {"read_as_counter"} | ({"counter_wraps"} if start > 2**bits * 0.9 else set())


def test_a_counter_that_wraps_every_few_polls_is_recognised(read):
    rises = [10**9 + 50 * rise for rise in RISES]
    assert (
        read(timed([total % 2**32 for total in accumulate(rises, initial=7)])).trace.bytes.tolist() == rises
    )


def test_a_long_counter_is_recognised_by_its_ends_and_keeps_every_rise(read):
    amounts = np.random.default_rng(0).integers(10**6, size=40_000)
    readings = np.append(0, np.cumsum(amounts)) % 2**32
    reading = read(timed(readings.tolist(), header="time,value"))
    assert (reading.trace.bytes == amounts).all()
    assert codes(reading) == {"read_as_counter", "counter_wraps", "unit_assumed"}


def test_a_counter_named_as_wide_is_reset_where_a_narrow_one_wraps(read):
    readings = [2**32 - 2500, 2**32 - 1500, 2**32 - 500, 400, 1400]
    narrow, wide = (read(timed(readings, header=f"time,{name}")) for name in ("ifInOctets", "ifHCInOctets"))
    assert narrow.trace.bytes.tolist() == [1000, 1000, 900, 1000]
    assert wide.trace.bytes.tolist() == [1000, 1000, 400, 1000]


@pytest.mark.parametrize("start", [10**6, 3 * 10**9, 10**15])
def test_a_reset_is_not_a_wrap(read, start):
    reading = read(timed([*accumulate(RISES[:30], initial=start), *accumulate(RISES[30:])]))
    assert reading.trace.bytes.tolist() == RISES
    assert codes(reading) == {"read_as_counter", "counter_resets"}


@pytest.mark.parametrize("lost", ["", 0])
def test_a_counter_runs_on_through_a_lost_poll(read, lost):
    reading = read(timed([100, 110, lost, 150, 155]), layout="counter")
    assert (reading.trace.bytes.tolist(), "gaps" in codes(reading)) == ([10, 20, 20, 5], True)


def test_a_counter_polled_unevenly_keeps_its_total(read):
    times = EPOCH + np.cumsum(np.random.default_rng(2).integers(5, 120, 61))
    reading = read(table("time,value", zip(times, accumulate(RISES, initial=5), strict=True)))
    assert (reading.trace.bytes.sum(), reading.read_as.layout) == (pytest.approx(sum(RISES)), "counter")


def test_a_counter_is_never_silently_taken_as_amounts(read):
    totals = list(accumulate(RISES))
    assert codes(read("\n".join(map(str, totals)), bin=0.1)) == {"looks_like_counter"}
    assert codes(read(timed(totals), layout="series")) == {"looks_like_counter"}
    assert read(timed(totals[:3], header="time,ifInOctets")).trace.bytes.tolist() == RISES[1:3]


@pytest.mark.parametrize("values", [RISES, [0] * 50 + [9] + [0] * 50, [row % 50 for row in range(500)]])
def test_amounts_are_not_taken_for_a_counter(read, values):
    assert read(timed(values, header="time,value")).trace.bytes.tolist() == values


def test_packets_with_coarse_times_get_bins_no_finer_than_those(read):
    content = table("time,length", [(EPOCH + row // 7, 100) for row in range(70)])
    assert read(content).trace.bytes.tolist() == [700] * 10
    assert "coarse_times" in codes(read(content, bin="10ms"))


def test_intervals_between_packets_add_up(read):
    content = table("frame.time_delta,frame.len", [(0, 60), (0.4, 70), (0.7, 80), (1.0, 90)])
    assert read(content, bin=1).trace.bytes.tolist() == [130, 80, 90]


@pytest.mark.parametrize("amounts", [AMOUNTS, [amount / 10 for amount in AMOUNTS]])
def test_a_sum_below_a_column_without_times_is_no_traffic(read, amounts):
    reading = read("\n".join(["bytes", *map(str, amounts), f"{sum(amounts):.1f}"]), bin=1)
    assert reading.trace.bytes.tolist() == list(amounts)
    assert (codes(reading), reading.read_as.rows_skipped) == ({"footer_skipped"}, 1)


@pytest.mark.parametrize(
    "amounts", [[*AMOUNTS, sum(AMOUNTS) + 1], [1500, 0, 0, 0, 0, 0, 0, 0, 0, 1500], [*[1, 0] * 9, 9]]
)
def test_a_burst_in_the_last_row_is_traffic(read, amounts):
    assert read("\n".join(["bytes", *map(str, amounts)]), bin=1).trace.bytes.tolist() == amounts


def test_a_sum_that_has_a_time_is_traffic(read):
    amounts = [*AMOUNTS, sum(AMOUNTS)]
    assert read(timed(amounts)).trace.bytes.tolist() == amounts
