"""``safe`` is never below the replayed overflow of the traffic that was fitted."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from burstgate import models
from burstgate.queueing import combine, curve, least_capacity, replay
from burstgate.units import Buffer
from tests.support.loads import fitted
from tests.support.shared_data import each_entry, shared_trace

SHAPES = {
    "periodic": lambda rng, bins: np.resize(rng.integers(0, 4, rng.integers(2, 40)) * 1500 + 1, bins),
    "spikes": lambda rng, bins: 1 + 1e4 * (rng.random(bins) < 10 ** rng.uniform(-3, -1)),
    "counts": lambda rng, bins: 1 + rng.poisson(rng.uniform(0.05, 5), bins),
    "heavy": lambda rng, bins: rng.pareto(1.1, bins),
    "ramp": lambda rng, bins: np.linspace(*rng.random(2), bins),
    "plateaus": lambda rng, bins: np.resize(np.repeat(rng.random(50) ** 4, rng.integers(1, 200, 50)), bins),
    "one burst": lambda rng, bins: (
        1e-3 + np.roll(np.arange(bins) <= rng.integers(bins // 4), rng.integers(bins))
    ),
    "nearly constant": lambda rng, bins: 1e6 + rng.integers(0, 3, bins),
}


def assert_bounds_replay(load, series):
    mean, peak = series.mean(), series.max()
    shares = np.concatenate([np.geomspace(1e-3, 1, 25), [0.9, 0.99, 1 - 1e-7]])
    buffers = np.append(0, (peak - mean) * np.geomspace(1e-3, 1e3, 25))
    for capacity in mean + (peak - mean) * shares:
        lengths = np.sort(replay.queue_lengths(series, capacity))
        replayed = 1 - np.searchsorted(lengths, buffers + 1e-9 * peak, side="right") / len(series)
        promised = curve(load, capacity * 8 / load.bin_seconds, buffers, "safe").probability
        assert (promised >= replayed - 1e-12).all()


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=15)
@given(bins=st.integers(16, 5000), seed=st.integers(0, 2**32))
def test_it_bounds_awkward_traffic(shape, bins, seed):
    series = SHAPES[shape](np.random.default_rng(seed), bins).astype(float)
    assert_bounds_replay(fitted("measured", series).model.load, series)


@pytest.mark.slow
@pytest.mark.parametrize("entry", each_entry("traces", "name"))
def test_it_bounds_measured_traffic(entry):
    trace = shared_trace(entry["name"])
    assert_bounds_replay(models.fit("measured", trace).model.load, trace.bytes)


def test_its_margin_goes_to_traffic_that_drifts():
    steady = np.random.default_rng(0).gamma(4, size=40_000)

    def margin(series):
        model = fitted("measured", series).model
        bare = models.build("measured", 8, model.parameters() | {"drifts": [0] * (model.depth + 1)})
        with_it, without = (
            least_capacity(m.load, Buffer(4), 1e-3, "safe").capacity_bps for m in (model, bare)
        )
        return with_it / without - 1

    assert margin(steady) < 0.005
    assert margin(steady * np.repeat([1, 2, 0.5, 1.5], 10_000)) > 0.05


def spare_share(series, count):
    mix = combine([(fitted("measured", series).model.load, count)])
    return least_capacity(mix, Buffer(8 * mix.mean), 1e-3, "safe").capacity_bps / mix.mean_bps - 1


def test_many_flows_get_room_for_the_mean_in_proportion_to_the_evidence():
    steady = np.random.default_rng(0).gamma(4, size=64_000)
    short, long = spare_share(steady[:4000], 10**6), spare_share(steady, 10**6)
    assert short == pytest.approx(0.5 * (32 / 4000) ** 0.5, rel=0.25)
    assert short / long == pytest.approx(4, rel=0.3)
    assert spare_share(steady * np.repeat([1, 1.4], 32_000), 10**6) > 0.15


@pytest.mark.parametrize("count", [1, 1000])
def test_a_constant_trace_gets_its_rate(count):
    assert spare_share(np.full(500, 160.0), count) < 1e-6


def test_one_flow_on_a_huge_buffer_gets_the_error_of_its_mean_and_not_its_own_swings():
    load = fitted("measured", np.random.default_rng(0).gamma(4, size=4000)).model.load
    spare = least_capacity(load, Buffer(1e9), 1e-3, "safe").capacity_bps / load.mean_bps - 1
    standard_error = 0.5 / 4000**0.5
    assert standard_error / 3 < spare < standard_error * 3
