"""Loss as the measure, against closed forms and replay."""

import numpy as np
import pytest
from scipy import stats

from burstgate import models
from burstgate.errors import InvalidRequestError
from burstgate.queueing import METHODS, combine, curve, headroom, least_capacity, replay, tail, terms
from burstgate.units import Buffer, Target
from tests.queueing.test_safe import SHAPES
from tests.support.loads import BIN, bursty_series, codes, fitted, short_form


@pytest.mark.parametrize("count", [1, 30, 10_000])
@pytest.mark.parametrize("score", [0.5, 3, 5])
def test_each_term_of_gaussian_flows_is_their_mean_excess(count, score):
    capacity, buffer = 7 * count + score * 7 * count**0.5, 5 * count**0.5
    found = terms(combine([(short_form("wig").load, count)]), capacity, buffer, "cdtsq", "loss")[:3]
    r = 2.0 ** np.arange(3)
    std = 7 * count**0.5 * r**0.8
    z = (buffer + (capacity - 7 * count) * r) / std
    exact = std * (stats.norm.pdf(z) - z * stats.norm.sf(z)) / (7 * count * r)
    assert [term.probability for term in found] == pytest.approx(exact, rel=0.04, abs=1e-12)


@pytest.mark.parametrize("buffer", [0, 50, 400])
@pytest.mark.parametrize("limit", [1e-2, 1e-3])
def test_msq_sizes_very_bursty_traffic_near_what_a_finite_buffer_needs(buffer, limit):
    series, goal = bursty_series(), Target(limit, "loss")
    asked = least_capacity(fitted("measured", series).model.load, Buffer(buffer), goal).capacity_bps
    assert asked == pytest.approx(replay.needed_capacity(series, buffer, goal), rel=0.15)


@pytest.mark.parametrize("shape", SHAPES)
def test_safe_keeps_the_loss_of_awkward_traffic(shape):
    rng = np.random.default_rng(0)
    for bins in (100, 700, 5000):
        series = SHAPES[shape](rng, bins).astype(float)
        load = fitted("measured", series).model.load
        for buffer in np.ptp(series) * np.array([0, 0.3, 3]):
            for limit in (1e-2, 1e-4):
                capacity = least_capacity(load, Buffer(buffer), Target(limit, "loss"), "safe").capacity_bps
                assert replay.loss(series, capacity, buffer) <= limit


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [1, 5])
def test_loss_falls_as_the_link_grows(method, count):
    mix = combine([(short_form("mwm", scales=8).load, count)])
    capacities, buffers = np.array([[14.0], [17], [20]]) * count, [0, 20, 100]
    grid = curve(mix, capacities, buffers, method, "loss").probability
    assert (np.diff(grid, axis=0) < 0).all()
    assert (np.diff(grid, axis=1) < 0).all()
    assert grid[1, 1] == pytest.approx(tail(mix, 17 * count, 20, method, "loss").probability)


def test_an_unknown_measure_is_refused():
    with pytest.raises(InvalidRequestError, match="overflow or loss"):
        tail(short_form("wig").load, 10, 10, measure="delay")


def test_overhead_is_added_to_each_packet():
    call = models.build("constant", 0.02, {"mean": 214, "packet_bytes": 214}).load
    assert combine([(call, 10)], overhead=24).mean_bps == pytest.approx(10 * 238 * 8 * 50)
    assert [headroom([], call, 2e6, 5000, 1e-3, overhead=each) for each in (0, 24)] == [23, 21]


def test_overhead_enlarges_the_bursts_too():
    plain = {"mean": 7, "std": 7, "hurst": 0.8, "packet_bytes": 2}
    doubled = combine([(models.build("mwm", BIN, plain).load, 1)], overhead=2)
    assert tail(doubled, 40, 600).probability == pytest.approx(9.172e-4, rel=0.01)


def test_packets_of_unknown_size_count_as_the_smallest():
    mix = combine([(short_form("wig").load, 1)], overhead=32)
    assert mix.mean_bps == 7 * 1.5
    assert "packet_size_assumed" in codes(tail(mix, 20, 100))
