"""Flows that send each bin at once, at random phases."""

import numpy as np
import pytest
from scipy import stats

from burstgate import models
from burstgate.errors import UnreachableTargetError
from burstgate.queueing import combine, curve, least_capacity, packet_queue, tail
from burstgate.queueing.packet_queue import Packets
from burstgate.traffic import Trace
from burstgate.units import Buffer, Target

PERIOD = 0.02


def periodic(size=214, packets=1, period=PERIOD):
    parameters = {"mean": size * packets, "packet_bytes": size, "at_once": True}
    return models.build("constant", period, parameters).load


def exact_overflow(flows, slots, buffer):
    """The N·D/D/1 queue of Roberts and Virtamo: a period has ``slots`` packet times; amounts in packets."""
    n = np.arange(int(buffer) + 1, flows + 1)
    share = (n - buffer) / slots
    return (stats.binom.pmf(n, flows, share) * (slots - flows + buffer) / (slots - n + buffer)).sum()


@pytest.mark.parametrize("calls", [5, 20, 50, 200])
@pytest.mark.parametrize("limit", [1e-2, 1e-4, 1e-6])
def test_a_voice_trunk_with_a_2_ms_buffer_gets_what_the_exact_formula_asks(calls, limit):
    def exact(capacity_bps):
        slots = capacity_bps * PERIOD / 8 / 214
        return exact_overflow(calls, slots, slots * 0.002 / PERIOD)

    trunk = combine([(periodic(), calls)])
    safe, msq = (least_capacity(trunk, Buffer(seconds=0.002), limit, m).capacity_bps for m in ("safe", "msq"))
    assert exact(safe) <= limit < exact(max(safe / 1.12, trunk.mean_bps))
    assert exact(msq * 1.07) <= limit < exact(max(msq / 1.07, trunk.mean_bps))


def many_phases(flows, rng, rounds):
    """Rounds of 0.2 s, each with new phases. A flow is (size, packets, period)."""
    drawn = []
    for size, packets, period in flows:
        times = np.arange(rounds)[:, None] + (rng.random((rounds, 1)) + np.arange(0.2 / period)) * period
        times = np.repeat(times.ravel(), packets)
        drawn.append(Packets(times, np.full(len(times), float(size)), rounds))
    return Packets.merged(drawn)


@pytest.mark.parametrize(
    "flows",
    [
        [(214, 1, 0.02)] * 30,
        [(1254, 5, 0.04)],
        [(1254, 8, 0.04)] * 3,
        [(214, 1, 0.02)] * 20 + [(1254, 3, 0.04)] * 3,
        [(134, 1, 0.01)] * 10 + [(1254, 2, 0.1)] * 6,
    ],
)
@pytest.mark.parametrize("delay", [0.002, 0.01])
def test_safe_keeps_the_loss_of_whole_packets_without_waste(flows, delay):
    packets, goal = many_phases(flows, np.random.default_rng(0), 500), Target(0.01, "loss")
    mix = combine((periodic(*flow), flows.count(flow)) for flow in set(flows))
    asked = least_capacity(mix, Buffer(seconds=delay), goal, "safe")
    assert packet_queue.loss(packets, asked.capacity_bps, asked.buffer_bytes) <= goal.limit
    assert asked.capacity_bps < 1.6 * packet_queue.needed_bps(packets, Buffer(seconds=delay), goal)


def test_a_buffer_that_holds_every_packet_needs_only_the_rate():
    trunk = combine([(periodic(), 10)])
    for measure in ("overflow", "loss"):
        sized = least_capacity(trunk, Buffer(20 * 214), Target(1e-6, measure), "safe")
        assert sized.capacity_bps == pytest.approx(856_000, rel=1e-6)
        assert not sized.tail.warnings


def test_a_buffer_smaller_than_a_packet_loses_everything():
    assert tail(periodic(), 1e9, 200, "safe", "loss").probability == 1
    with pytest.raises(UnreachableTargetError):
        least_capacity(periodic(), Buffer(200), Target(0.01, "loss"), "safe")


def test_safe_allows_for_the_packets_of_a_bin_coming_together():
    counts = np.resize([10.0, *[0] * 9], 2000)
    load = models.fit("measured", Trace(counts * 1500, 0.001, counts)).model.load
    asked = least_capacity(load, Buffer(seconds=0.005), Target(1e-3, "loss"), "safe")
    together = Packets.of_bins(counts * 1500, 0.001, counts, at_once=True)
    assert packet_queue.loss(together, asked.capacity_bps, asked.buffer_bytes) == 0


@pytest.mark.parametrize("calls", [10**4, 10**6])
@pytest.mark.parametrize("limit", [2e-2, 1e-3])
def test_very_many_calls_on_a_small_buffer_lose_what_poisson_packets_do(calls, limit):
    trunk, buffer, goal = combine([(periodic(), calls)]), Buffer(10 * 214), Target(limit, "loss")
    times = np.cumsum(np.random.default_rng(0).exponential(PERIOD / calls, 300_000))
    needed = packet_queue.needed_bps(Packets(times, np.full(len(times), 214.0), times[-1]), buffer, goal)
    assert needed < least_capacity(trunk, buffer, goal, "safe").capacity_bps < 1.2 * needed
    assert least_capacity(trunk, buffer, goal).capacity_bps == pytest.approx(needed, rel=0.1)


def test_two_calls_on_a_fast_link_meet_the_least_target():
    assert tail(combine([(periodic(), 2)]), 1e11, 1e6, "safe", "loss").probability < 1e-12


EVEN_CALLS = {
    "declared": lambda: models.build("constant", 0.2, {"mean": 2140, "packet_bytes": 214}),
    "fitted": lambda: models.fit("measured", Trace(np.full(500, 214.0), PERIOD, np.ones(500))).model,
}


@pytest.mark.parametrize("call", EVEN_CALLS)
def test_equal_bins_of_evenly_spaced_packets_queue_as_calls_do(call):
    trunk = combine([(EVEN_CALLS[call]().load, 26)])
    slots = least_capacity(trunk, Buffer(seconds=0.002), 1e-3, "safe").capacity_bps * PERIOD / 8 / 214
    assert exact_overflow(26, slots, slots / 10) <= 1e-3 < exact_overflow(26, slots / 1.12, slots / 11.2)
    roomy = least_capacity(trunk, Buffer(seconds=0.04), Target(1e-6, "loss"), "safe")
    assert roomy.capacity_bps == pytest.approx(26 * 85_600, rel=1e-6)


def test_equal_bins_of_several_measured_packets_may_hide_bursts():
    load = models.fit("measured", Trace(np.full(500, 2140.0), 0.2, np.full(500, 10.0))).model.load
    assert least_capacity(load, Buffer(seconds=0.002), 1e-3, "safe").at_least


@pytest.mark.parametrize("delay", [0.02, 0.1])
def test_safe_allows_for_a_few_packets_far_above_the_mean_size(delay):
    rng, goal = np.random.default_rng(0), Target(0.01, "loss")
    times, sizes = np.sort(rng.uniform(0, 100, 20_000)), rng.choice([64.0, 9000.0], 20_000, p=[0.9, 0.1])
    bins = (times * 1000).astype(int)
    trace = Trace(np.bincount(bins, sizes), 0.001, np.bincount(bins).astype(float))
    asked = least_capacity(models.fit("measured", trace).model.load, Buffer(seconds=delay), goal, "safe")
    needed = packet_queue.needed_bps(Packets(times, sizes, 100), Buffer(seconds=delay), goal)
    assert needed <= asked.capacity_bps < 1.25 * needed


@pytest.mark.parametrize("capacity_bps", [1e8, 1e10, 1e12])
def test_no_link_is_fast_enough_for_a_frame_larger_than_its_buffer(capacity_bps):
    frame, buffer = periodic(1254, 8, 0.04), 5 * 1254
    assert 3 / 8 <= tail(frame, capacity_bps, buffer, "safe", "loss").probability < 0.9
    seconds_above = 3 * 1254 * 8 / capacity_bps
    assert 1 <= tail(frame, capacity_bps, buffer, "safe").probability / (seconds_above / 0.04) < 2.5


def test_calls_whose_packets_all_fit_the_buffer_lose_nothing():
    assert tail(combine([(periodic(), 2)]), 2e6, 500, "safe", "loss").probability < 1e-9
    assert tail(combine([(periodic(), 2)]), 2e6, 420, "safe", "loss").probability > 8 * 8 / 2e6 / PERIOD


@pytest.mark.parametrize("method", ["safe", "msq"])
@pytest.mark.parametrize("measure", ["overflow", "loss"])
def test_a_curve_across_small_buffers_falls_and_agrees_with_single_answers(method, measure):
    trunk, buffers = combine([(periodic(), 20)]), np.linspace(0, 2500, 26)
    found = curve(trunk, 2.5e6, buffers, method, measure).probability
    assert found == pytest.approx([tail(trunk, 2.5e6, each, method, measure).probability for each in buffers])
    assert (np.diff(found) <= 0).all()
