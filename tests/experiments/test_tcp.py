import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from burstgate import models
from burstgate.experiments.packets import of_flows
from burstgate.experiments.tcp import TcpOptions, simulate_tcp
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import Packets

PAYLOAD_BITS = 1448 * 8


def run(*senders, open_loop=None, seed=1, **options):
    groups = [{"rtt": "40ms"} | group for group in senders or [{}]]
    link = {"capacity": "4Mbps", "buffer": "20kB"} | options
    return simulate_tcp(TcpOptions(senders=groups, **link), open_loop, seed)[0]


def codes(found):
    return {warning.code for warning in found.warnings}


def calls(count, seconds=60):
    call = models.build("constant", 0.02, {"mean": 214, "packet_bytes": 214, "at_once": True})
    return of_flows([(call, count)], seconds, np.random.default_rng(1))


@pytest.mark.parametrize(
    ("count", "algorithm", "loss"), [(1, "reno", 0.0055), (4, "reno", 0.038), (4, "cubic", 0.026)]
)
def test_goodput_and_loss_are_those_measured_on_linux(count, algorithm, loss):
    found = run({"count": count, "algorithm": algorithm})
    assert found.goodput_bps == pytest.approx(3.8e6, rel=0.02)
    assert found.loss_ratio == pytest.approx(loss, rel=0.25)
    assert (found.fairness > 0.95, found.warnings) == (True, [])


@pytest.mark.parametrize(("loss", "tolerance"), [(1e-4, 0.1), (1e-3, 0.1), (1e-2, 0.2)])
@pytest.mark.parametrize("rtt", [0.02, 0.1])
def test_under_random_loss_reno_follows_the_square_root_law_of_mathis(loss, tolerance, rtt):
    # The law leaves out time-outs and the rounds spent in recovery, which begin to count at 1 %.
    sender = {"rtt": rtt, "delayed_acks": False}
    found = run(sender, capacity="1Gbps", buffer="10MB", random_loss=loss, duration=rtt * 20_000)
    assert found.goodput_bps == pytest.approx(1.31 * PAYLOAD_BITS / rtt / math.sqrt(loss), rel=tolerance)


def test_under_random_loss_cubic_has_about_the_window_of_its_rfc():
    found = run(
        {"rtt": 0.2, "algorithm": "cubic"}, capacity="1Gbps", buffer="10MB", random_loss=1e-4, duration=2000
    )
    assert found.goodput_bps * 0.2 / PAYLOAD_BITS == pytest.approx(1.054 * (0.2 / 1e-4) ** 0.75, rel=0.25)


def test_the_sawtooth_runs_from_half_of_the_full_path_to_all_of_it():
    found = run(capacity="12Mbps", buffer="40ms", warm_up=10)
    window, queue = np.array(found.series.windows[0].window_bytes[400:]), found.series.queue_bytes[400:]
    assert np.percentile(window, [1, 99]) == pytest.approx([60_000, 120_000], rel=0.08)
    assert max(queue) == pytest.approx(60_000, rel=0.03)
    assert found.max_delay_seconds == pytest.approx(0.041, rel=0.02)
    assert found.utilization > 0.99


def test_a_receivers_window_sends_that_much_in_each_round_trip():
    found = run({"receive_window": 20 * 1448}, capacity="1Gbps", buffer="1MB")
    assert (found.goodput_bps, found.loss_ratio) == (pytest.approx(20 * PAYLOAD_BITS / 0.04, rel=0.01), 0)


def test_slow_start_doubles_the_window_each_round_trip():
    files = {"size": 135 * 1448, "shape": 100, "pause": 0.1}
    group = run({"transfers": files}, capacity="1Gbps", buffer="1MB").groups[0]
    assert group.mean_transfer_seconds == pytest.approx(4 * 0.04, rel=0.02)
    assert group.transfers == pytest.approx(60 / 0.26, rel=0.1)


def test_a_shorter_round_trip_takes_the_larger_share():
    found = run({"rtt": "20ms"}, {"rtt": "200ms"})
    near, far = (group.goodput_bps for group in found.groups)
    assert near > 3 * far
    assert found.fairness == pytest.approx((near + far) ** 2 / 2 / (near**2 + far**2))


def test_red_shortens_the_queue_and_neither_queue_puts_senders_in_lockstep():
    def correlation(found):
        return np.corrcoef([each.window_bytes[200:] for each in found.series.windows])[
            np.triu_indices(4, 1)
        ].mean()

    link = {"capacity": "20Mbps", "buffer": "150kB", "duration": 200}
    senders = {"count": 4, "delayed_acks": False}
    early = {"min": "30kB", "max": "120kB", "probability": "10%"}
    tail, red = run(senders, **link), run(senders, red=early, **link)
    assert red.mean_delay_seconds < tail.mean_delay_seconds / 2
    assert max(correlation(red), correlation(tail)) < 0.25


def test_calls_suffer_in_a_shared_queue_and_wait_one_packet_in_their_own():
    voice = calls(10)
    shared, ahead = (run({"count": 4}, open_loop=voice, priority=first) for first in (False, True))
    alone = (packet_queue.departures(voice, 4e6) - voice.times).max()
    assert shared.open_loop.mean_delay_seconds > 0.025
    assert shared.open_loop.loss_ratio > ahead.open_loop.loss_ratio == 0
    assert 0.003 < ahead.open_loop.p99_delay_seconds <= ahead.open_loop.max_delay_seconds <= alone + 0.003
    assert ahead.goodput_bps == pytest.approx((4e6 - 856_000) * 1448 / 1500, rel=0.01)


def test_doubtful_runs_are_named():
    assert codes(run({"count": 16})) == codes(run(buffer="3kB")) == {"small_windows"}
    assert codes(run(duration=2)) == {"short_run"}
    starved = run(open_loop=calls(60), priority=True)
    assert ("overload" in codes(starved), starved.goodput_bps < 1e4) == (True, True)


def test_a_seed_fixes_the_result_and_progress_can_stop_the_work():
    assert run({"count": 3}, seed=5) == run({"count": 3}, seed=5)
    assert run({"count": 3}, seed=5).loss_ratio != run({"count": 3}, seed=6).loss_ratio

    def stop(share):
        if share > 0:
            raise InterruptedError(share)

    with pytest.raises(InterruptedError, match=r"0\.0"):
        simulate_tcp(TcpOptions(capacity="10Gbps", buffer="1ms", senders=[{"rtt": "1ms"}]), progress=stop)


GROUPS = st.fixed_dictionaries(
    {
        "count": st.integers(1, 30),
        "rtt": st.sampled_from([1e-5, 0.01, 0.3, 10]),
        "algorithm": st.sampled_from(["reno", "cubic"]),
        "receive_window": st.sampled_from([1448, 5000, 1e6]),
        "delayed_acks": st.booleans(),
        "transfers": st.sampled_from([None, {"size": 0, "pause": 1e-9}, {"size": 3e4, "shape": 1.05}]),
    }
)
LINKS = st.fixed_dictionaries(
    {
        "capacity": st.sampled_from([1, 5e4, 4e6]),
        "buffer": st.sampled_from([1, 4000, 1e6]),
        "red": st.sampled_from([None, {"min": 0, "max": 9000, "weight": 1}]),
        "random_loss": st.sampled_from([None, 0.02, 0.9]),
        "priority": st.booleans(),
    }
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(GROUPS, min_size=1, max_size=3), LINKS, st.booleans())
def test_any_setting_accounts_for_its_packets_and_stays_within_the_capacity(senders, link, beside):
    open_loop = Packets.of_bins(np.full(40, 9000.0), 0.5) if beside else None
    found, arrivals = simulate_tcp(TcpOptions(senders=senders, duration=20, **link), open_loop)
    json.dumps(found.model_dump(), allow_nan=False)
    assert arrivals.packets.sum() == found.packets + (len(open_loop) if beside else 0)
    assert found.goodput_bps * 20 <= found.packets * (1 - found.loss_ratio) * PAYLOAD_BITS + 1e-3
    assert found.goodput_bps <= link["capacity"] * 1448 / 1500
    assert max(found.series.queue_bytes) <= link["buffer"] + 1500
