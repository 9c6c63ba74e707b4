"""From readings of counters to bins."""

import numpy as np
import pytest

from burstgate.errors import InvalidRequestError
from burstgate.watch.bins import Binner
from burstgate.watch.counters import Arrivals, Counters, SlowRefresh
from burstgate.watch.spans import Clock, Span, check_resolution

EPOCH = 1_800_000_000


def spans_of(readings, poll=1.0):
    return [span for span in map(Arrivals(poll).up_to, readings) if span]


def bins_of(spans, width):
    """Bytes by the bin's number from the epoch."""
    binner, found = Binner(width), {}
    for span in spans:
        binner.add(span)
        for block in binner.take():
            found |= dict(enumerate(block.bytes, block.first - round(EPOCH / width)))
    return found


@pytest.mark.parametrize("width", [0.001, 0.01, 1 / 30, 5])
def test_bins_are_the_interpolated_total_whenever_the_polls_come(width):
    rng = np.random.default_rng(1)
    times = EPOCH + np.cumsum(rng.exponential(width, 500))
    totals = np.cumsum(rng.integers(0, 3000, 500))
    found = bins_of(spans_of(map(Counters, times, totals), poll=10 * width), width)
    edges = np.arange(min(found), max(found) + 2) * width
    expected = np.interp(edges, times - EPOCH, totals)
    assert len(found) == len(edges) - 1 > 400
    assert np.cumsum(list(found.values())) == pytest.approx(expected[1:] - expected[0], abs=50)


def test_a_late_poll_is_not_a_burst():
    times = np.array([0, 0.0101, 0.02, 0.069, 0.0702, 0.08])
    found = bins_of(spans_of([Counters(EPOCH + at, round(at * 1e5)) for at in times], 0.01), 0.01)
    assert found == dict.fromkeys(range(8), 1000)


def test_a_long_silence_is_a_gap_and_not_even_traffic():
    readings = [Counters(EPOCH + at, 100 * at) for at in (0, 1, 2.5, 60.5, 62, 63)]
    assert bins_of(spans_of(readings), 1) == {0: 100, 1: 100, 61: 100, 62: 100}


def test_arrivals_are_departures_and_drops_and_the_growth_of_the_backlog():
    readings = [
        Counters(0, 0),
        Counters(1, 10_000, 10, dropped_packets=3, backlog_bytes=5000, backlog_packets=5),
        Counters(2, 15_000, 15, dropped_packets=3),
    ]
    assert spans_of(readings) == [Span(0, 1, 18_000, 18, 3), Span(1, 2, 0, 0, 0)]


def test_counters_of_32_bits_wrap():
    top = 2**32
    readings = [Counters(0, top - 400, top - 1, top - 1, byte_bits=32), Counters(1, 600, 9, 1, byte_bits=32)]
    assert spans_of(readings) == [Span(0, 1, 1200, 12, 2)]


@pytest.mark.parametrize(("total", "identity"), [(50, None), (2**32 + 9000, "rebooted")])
def test_a_reset_leaves_a_gap(total, identity):
    totals = [(2**32 - 200, None), (2**32 - 100, None), (total, identity), (total + 100, identity)]
    readings = [Counters(EPOCH + at, each, identity=who) for at, (each, who) in enumerate(totals)]
    assert bins_of(spans_of(readings), 1) == {0: 100, 2: 100}


def test_drops_are_reported_once():
    binner = Binner(1)
    for at, dropped in enumerate([2, 0, 5, 1]):
        binner.add(Span(at / 2, at / 2 + 0.5, 100, dropped_packets=dropped))
    assert [block.dropped_packets for block in binner.take()] == [8]
    binner.add(Span(2, 3, 100))
    assert [block.dropped_packets for block in binner.take()] == [0]


def slowly_refreshed(total_at, seconds, refresh=3.0, poll=0.25, width=5):
    times = np.arange(0, seconds, poll)
    readings = [Counters(EPOCH + at, total_at((at + 1) // refresh * refresh - 1)) for at in times]
    joiner = SlowRefresh(width)
    return bins_of([each for span in spans_of(readings, poll) for each in joiner.join(span)], width)


def test_counters_that_refresh_slowly_give_an_even_rate():
    assert slowly_refreshed(lambda at: 1000 * (at + 1), 62) == dict.fromkeys(range(1, 11), 5000)


def test_counters_that_stand_still_are_an_idle_link_and_the_next_burst_is_kept_short():
    found = slowly_refreshed(lambda at: 1000 * (min(at, 20) + 1 + np.clip(at - 101, 0, 3)), 140)
    assert {found[number] for number in range(4, 19)} == {0}
    assert found[19] + found[20] == 3000


def test_a_link_that_is_idle_from_the_start_is_reported():
    assert set(slowly_refreshed(lambda at: 0, 100).values()) == {0}


def test_bins_finer_than_the_refresh_are_named(caplog):
    slowly_refreshed(lambda at: 1000 * (at + 1), 30, width=1)
    assert caplog.text.count("only every 3 s") == 1
    with pytest.raises(InvalidRequestError, match="hide bursts"):
        check_resolution("It changes", 3, 0.01)


def test_the_clock_runs_evenly_until_it_follows_a_step(monkeypatch):
    clock = Clock()
    before = clock.now()
    assert not clock.follow_step()
    monkeypatch.setattr("time.time", lambda: before + 3600)
    assert clock.now() < before + 600
    assert clock.follow_step()
    assert clock.now() >= before + 3599
