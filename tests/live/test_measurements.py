import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from burstgate import live, models, queueing
from burstgate.live.bursts import Bursts
from burstgate.live.margin import Margin
from burstgate.queueing.marginals import LOG_SURVIVAL
from burstgate.queueing.replay import needed_capacity
from burstgate.schemas.links import LinkBody
from burstgate.schemas.live import Report
from burstgate.units import Target

CAPACITY, BUFFER = 100_000, 200_000
"""In bytes per 10 ms, and in bytes."""


def load_of(mean, std, bin_seconds=0.01):
    return models.build("mwm", bin_seconds, {"mean": mean, "std": std, "hurst": 0.7, "scales": 8}).load


SMOOTH, BURSTY = load_of(1000, 100), load_of(1000, 3000)


class Wire:
    """A live link with no server."""

    def __init__(self, bin_seconds=0.01, **changes):
        settings = {"capacity": CAPACITY * 800, "buffer": BUFFER, "target": 1e-3} | changes
        self.link = LinkBody(**settings, live={"bin": bin_seconds, "settle": 0})
        self.measured, self.classes = live.Measurements(bin_seconds), []

    def carry(self, *counts):
        self.classes = [live.FlowClass(load.serial, load, count) for load, count in counts]
        return self

    def hear(self, amounts, per_report=100):
        flows = [live.Declared(each.key, each.load.mean_bps, each.count) for each in self.classes]
        for first in range(0, len(amounts), per_report):
            report = Report(
                start=self.measured.seconds, bytes=list(map(float, amounts[first : first + per_report]))
            )
            self.measured = live.hear(self.measured, self.link, flows, report)
        return self

    def room(self, load=SMOOTH):
        return live.headroom(self.link, self.classes, live.FlowClass(load.serial, load, 0), self.measured)


def noise(mean, std, bins, seed=1):
    return np.maximum(np.random.default_rng(seed).normal(mean, std, bins), 0)


@pytest.mark.parametrize("piece", [7, 100, 4096])
def test_burst_quantiles_are_those_of_the_window_means_however_the_bins_came(piece):
    excess, bursts = np.random.default_rng(1).normal(0, 0.1, 2**14), Bursts()
    for first in range(0, len(excess), piece):
        bursts = bursts.after(excess[first : first + piece], 100)
    for level in range(5):
        found = np.interp(-np.log(0.05), -LOG_SURVIVAL, bursts.quantiles[level])
        assert found == pytest.approx(norm.isf(0.05) * 0.1 / 2 ** (level / 2), rel=0.06)


@given(st.lists(st.integers(0, 30), min_size=2, max_size=40), st.sampled_from(["overflow", "loss"]))
def test_the_margin_sees_what_a_queue_sees(amounts, measure):
    amounts[0] = 5000 if measure == "loss" else amounts[0]
    queue = over = lost = 0
    for amount in amounts:
        queue = max(queue + amount - 40, 0) if measure == "loss" else max(queue + amount * 1000 - 20_000, 0)
        over += queue > 5000
        if measure == "loss" and queue > 100:
            lost, queue = lost + queue - 100, 100
    if measure == "loss":
        seen = Margin().after(np.array(amounts, float), 0, 1, 40, 100, Target(0.01, "loss")).latest
        assert seen == pytest.approx(lost / sum(amounts))
    else:
        seen = Margin(steps_below_capacity=0).after(np.array(amounts) * 1e3, 0, 1, 20_000, 5000, Target(0.01))
        assert seen.latest == over / len(amounts)


def test_measured_bursts_give_the_capacity_that_a_replay_needs_and_a_modest_margin():
    amounts = np.random.default_rng(2).gamma(1, 30_000, 20_000)
    wire = Wire(buffer=30_000, capacity=400_000 * 800).hear(amounts)
    needed = needed_capacity(amounts, 30_000, 1e-3) * 800
    assert 0.9 < live.needed_capacity(wire.link, [], wire.measured) / needed < 1.3


def test_bursty_traffic_leaves_less_room_than_smooth_traffic_of_the_same_rate():
    bursty = np.tile([0] * 9 + [400_000], 300)
    assert Wire(buffer=330_000).hear(bursty).room() < 0.8 * Wire(buffer=330_000).hear([40_000] * 3000).room()


def test_the_size_of_the_reports_hardly_matters():
    amounts = noise(50_000, 20_000, 6000)
    rooms = [Wire().carry((SMOOTH, 50)).hear(amounts, size).room() for size in (20, 100, 6000)]
    assert max(rooms) - min(rooms) <= 4


def test_a_model_that_was_never_seen_counts_with_its_declared_bursts():
    wire = Wire().carry((SMOOTH, 50)).hear(noise(50_000, 700, 5000))
    assert (
        wire.room(BURSTY)
        <= queueing.headroom([(SMOOTH, 50)], BURSTY, CAPACITY * 800, BUFFER, 1e-3)
        < wire.room()
    )


def test_coarse_reports_give_the_level_and_leave_the_bursts_to_the_models():
    plain = queueing.headroom([], BURSTY, CAPACITY * 800, BUFFER, 1e-3)
    as_declared = Wire(60).carry((BURSTY, 20)).hear([20 * 1000 * 6000] * 300, 10)
    assert as_declared.room(BURSTY) == pytest.approx(plain - 20, abs=1)
    with_others = Wire(60).carry((BURSTY, 20)).hear([40 * 1000 * 6000] * 300, 10)
    assert with_others.room(BURSTY) < plain - 30


def test_silent_flows_count_with_their_bursts_for_the_least_share():
    plain = queueing.headroom([], BURSTY, CAPACITY * 800, BUFFER, 1e-3)
    assert Wire().carry((BURSTY, 40)).hear([0] * 20_000, 5000).room(BURSTY) == plain - 20


def test_one_wild_report_closes_the_link_only_for_a_while():
    wire = Wire().carry((SMOOTH, 50)).hear(noise(50_000, 3000, 3000))
    before = wire.room()
    assert wire.hear([1e15] * 100).room() == 0
    assert wire.hear(noise(50_000, 3000, 3000, seed=2)).room() >= 0.8 * before


def test_overflow_raises_the_margin_and_calm_lowers_it_slowly():
    wire = Wire().hear(noise(50_000, 3000, 1000))
    first = wire.measured.margin.factor
    raised = wire.hear(noise(105_000, 3000, 500)).hear(noise(50_000, 3000, 100)).measured.margin.factor
    assert first < wire.hear(noise(50_000, 3000, 3000)).measured.margin.factor < raised


def test_what_is_remembered_stays_small_and_survives_storage():
    wire = Wire().carry((SMOOTH, 50)).hear(noise(50_000, 20_000, 60_000), 30_000)
    text = wire.measured.to_json()
    assert len(text) < 10_000
    assert live.Measurements.from_json(text) == wire.measured
