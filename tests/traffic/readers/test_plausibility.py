"""What cannot be traffic is left out and named. What can be is kept."""

import numpy as np
import pytest

from burstgate.errors import UnreadableTraceError
from tests.support.shared_data import shared_traces
from tests.support.traffic_files import codes, said, table, timed

RISES = np.random.default_rng(3).integers(10**7, 5 * 10**7, 80)
TOTALS = np.append(0, np.cumsum(RISES))


@pytest.mark.parametrize("name", ["ifInOctets", "rx_bytes"])
@pytest.mark.parametrize("run", [1, 3])
@pytest.mark.parametrize(("start", "wrong"), [(10**12, 10**15), (10**12, 17), (10**9, 2**32 - 5), (10**9, 4)])
def test_a_garbage_reading_loses_no_bytes(read, name, run, start, wrong):
    readings = TOTALS + start
    readings[30 : 30 + run] = wrong
    reading = read(timed(readings, header=f"time,{name}"))
    assert (reading.trace.bytes.sum(), len(reading.trace)) == (pytest.approx(RISES.sum()), len(RISES))
    assert "Line 32" in said(reading, "implausible_values")


@pytest.mark.parametrize("offset", [-9 * 10**11, 10**14])
def test_nor_does_a_long_run_of_another_counters_readings(read, offset):
    readings = TOTALS + 10**12
    readings[30:45] += offset
    reading = read(timed(readings))
    assert (reading.trace.bytes.sum(), len(reading.trace)) == (pytest.approx(RISES.sum()), len(RISES))
    assert "Line 32" in said(reading, "implausible_values")


@pytest.mark.parametrize("row", [1, 40, 80])
def test_a_counter_that_jumps_ahead_loses_only_that_step(read, row):
    reading = read(timed(TOTALS + 5 * 10**12 * (np.arange(81) >= row) + 9))
    assert reading.trace.bytes.tolist() == np.delete(RISES, row - 1).tolist()
    assert f"Line {row + 2} " in said(reading, "implausible_values")


def test_spikes_of_several_heights_are_left_out_unless_asked_for(read):
    content = timed([*RISES[:9], 4e13, *RISES[9:50], 2e18, *RISES[50:]], 8, "time,bps")
    assert read(content).trace.bytes.tolist() == RISES.tolist()
    assert "Line 11" in said(read(content), "implausible_values")
    assert len(read(content, outliers="keep").trace) == 82


def test_a_false_wrap_is_no_burst(read):
    rises = RISES // 100
    reading = read(timed(np.cumsum([10**10, *rises]) + 2**32 * (np.arange(81) > 40)))
    assert reading.trace.bytes.tolist() == np.delete(rises, 40).tolist()


def test_a_stale_reading_is_no_reset(read):
    readings = TOTALS + 10**12
    readings[30] = readings[27]
    assert read(timed(readings)).trace.bytes.sum() == pytest.approx(RISES.sum())


def test_frequent_spikes_are_left_out_but_not_frequent_bursts(read):
    for high, kept in ((3e17, 64), (2e11, 80)):
        assert len(read(timed(np.where(np.arange(80) % 5, RISES, high), header="time,bps")).trace) == kept


@pytest.mark.parametrize(("size", "kept"), [(2**32 - 1, False), (2**63, False), (2**31, True)])
def test_a_garbage_size_among_packets_is_named(read, size, kept):
    rows = [(row**2 / 1000, size if row == 9 else 500) for row in range(50)]
    reading = read(table("time,size", rows), bin=1)
    assert reading.trace.bytes.sum() == 49 * 500 + size * kept
    assert "Line 11" in said(reading, "implausible_values")


@pytest.mark.parametrize("usual", [1, 10**4, 10**6])
def test_a_lone_burst_that_a_link_can_carry_is_kept(read, usual):
    amounts = [usual] * 40 + [10**10] + [usual] * 40
    for values in (amounts, np.cumsum([7, *amounts])):
        reading = read(timed(values, 1))
        assert reading.trace.bytes.tolist() == amounts
        assert "kept" in said(reading, "implausible_values")
        assert read(timed(values, 1), outliers="drop").trace.bytes.max() == usual


@pytest.mark.parametrize("top", [2**31 - 1, 2**32 - 1])
def test_a_stuck_counter_is_not_idle(read, top):
    reading = read(timed(np.minimum(TOTALS + top - TOTALS[20] - 5, top)))
    assert reading.trace.bytes.tolist() == RISES[:20].tolist()
    assert "Line 23" in said(reading, "counter_stuck")


@pytest.mark.parametrize(("poll", "refresh"), [(1, 3), (1, 10), (2, 5), (10, 15)])
def test_a_counter_that_is_refreshed_slowly_shows_no_false_bursts(read, poll, refresh):
    content = timed(
        10**9 + (np.arange(300) * poll + 1) // refresh * refresh * 1000, poll, "time,ifHCInOctets"
    )
    reading = read(content)
    assert reading.trace.bin_seconds == pytest.approx(refresh, rel=0.01)
    assert reading.trace.peak_bps == pytest.approx(8000, rel=0.01)
    assert "counter_cached" in codes(reading)
    assert read(content, bin=poll).trace.peak_bps == 8000 * refresh / poll


@pytest.mark.parametrize("busy", [0.1, 0.5, 0.8, 0.9])
@pytest.mark.parametrize("seed", range(5))
def test_a_link_that_is_often_idle_keeps_its_bursts(read, busy, seed):
    amounts = RISES * (np.random.default_rng(seed).random(80) < busy)
    assert read(timed(np.cumsum([5, *amounts]), 1), layout="counter").trace.bytes.tolist() == amounts.tolist()


@pytest.mark.parametrize("start", [0, 2**31, 2**32 - 10**9])
def test_a_counter_may_be_printed_with_a_sign(read, start):
    assert read(timed((TOTALS * 2 + start).astype(np.int32))).trace.bytes.tolist() == (RISES * 2).tolist()


def test_traffic_may_be_drawn_below_the_axis_but_not_on_both_sides(read):
    assert read(timed([0, *-RISES])).trace.bytes.tolist() == [0, *RISES]
    with pytest.raises(UnreadableTraceError, match="Line 3 "):
        read(timed([5, *-RISES]))


def test_a_rate_that_no_link_has_is_doubted(read):
    assert codes(read(timed(RISES, header="time,Mbps"))) == {"implausible_rate"}


@pytest.mark.slow
def test_every_measured_trace_stays_whole(read):
    for name, trace in shared_traces().items():
        amounts, options = trace.bytes, {"bin": trace.bin_seconds, "unit": "bytes"}
        content = "\n".join(map(str, amounts))
        totals = "\n".join(map(str, np.cumsum([10**6, *np.rint(amounts)], dtype=np.int64)))
        series, counter = read(content, **options), read(totals, layout="counter", **options)
        assert np.array_equal(series.trace.bytes, amounts), name
        assert np.array_equal(counter.trace.bytes, np.rint(amounts)), name
        assert series.warnings == counter.warnings == (), name
