"""Counters give the level, and a capture the bursts."""

import tracemalloc

import numpy as np
import pytest

from burstgate import models, queueing
from burstgate.errors import UnsuitableTraceError
from burstgate.queueing import replay
from burstgate.traffic import Trace
from burstgate.units import Buffer
from tests.support import kinds

FINE = 0.001


def bursts(rates, seed=0):
    """Independent bursts of 8 kB, so many in a bin on average."""
    return Trace(8000.0 * np.random.default_rng(seed).poisson(rates), FINE)


def counted(trace, step):
    return Trace(trace.bytes.reshape(-1, step).sum(axis=1), FINE * step)


def days(bins):
    return 1.2 + np.sin(np.linspace(0, 8 * np.pi, bins))


def codes(counters, capture):
    return {warning.code for warning in models.fit("measured", counters, detail=capture).warnings}


@pytest.mark.parametrize(("step", "start", "bins"), [(256, 0, 8000), (256, 28_000, 8000), (4096, 8000, 3000)])
def test_a_capture_at_a_usual_level_gives_the_capacity_that_the_whole_traffic_needs(step, start, bins):
    whole = bursts(days(2**18))
    load = models.fit("measured", counted(whole, step), detail=whole[start : start + bins]).model.load
    for buffer in (8000, 40_000):
        asked = queueing.least_capacity(load, Buffer(buffer), 1e-3, "msq").capacity_bps * FINE / 8
        assert asked == pytest.approx(replay.needed_capacity(whole.bytes, buffer, 1e-3), rel=0.15)


def test_a_year_of_counters_and_a_minute_of_capture_take_little_memory():
    counters, capture = Trace(days(105_120) * 8000 * 300_000, 300), bursts(np.full(60_000, 2))
    tracemalloc.start()
    fitted = models.fit("measured", counters, detail=capture)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    assert fitted.model.mean_bps == pytest.approx(counters.mean_bps)
    assert {warning.code for warning in fitted.warnings} == {"short_detail"}
    kinds.assert_sound(fitted.model)


def test_synthesis_has_the_level_of_the_counters_and_the_bursts_of_the_capture():
    whole = bursts(days(2**17))
    drawn = models.fit("measured", counted(whole, 256), detail=whole[:8000]).model.synthesize(2**19, seed=0)
    assert drawn.mean() == pytest.approx(whole.bytes.mean(), rel=0.15)
    assert np.diff(drawn).std() == pytest.approx(np.diff(whole.bytes).std(), rel=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_any_pair_of_traces_gives_a_sound_model(seed):
    rng = np.random.default_rng(seed)
    shapes = [
        np.ones,
        lambda bins: np.eye(1, bins, rng.integers(bins))[0],
        lambda bins: rng.pareto(1.1, bins),
        lambda bins: np.resize([1.0, 0], bins),
    ]
    counters = Trace(shapes[seed % 4](rng.integers(16, 300)) * 1e6, rng.choice([0.002, 0.0337, 300]))
    capture = Trace(shapes[(seed + seed // 4) % 4](rng.integers(16, 3000)) * 10 ** rng.uniform(0, 6), FINE)
    kinds.assert_sound(models.fit("measured", counters, detail=capture).model)


def test_a_capture_of_other_traffic_is_doubted():
    whole = bursts(days(2**16))
    counters = counted(whole, 256)
    assert not codes(counters, whole[:4000])
    assert codes(counters, Trace(whole.bytes[:4000] * 8, FINE)) == {"unlike_detail"}
    assert codes(counters, bursts(np.full(4000, 0.1))) == {"unlike_detail"}


@pytest.mark.parametrize(
    ("counters", "capture", "says"),
    [
        (Trace(np.ones(8), 1), Trace(np.ones(99), FINE), "trace has 8 bins"),
        (Trace(np.ones(99), 1), Trace(np.zeros(99), FINE), "Every bin of the detail is empty"),
        (Trace(np.ones(99), 1), Trace(np.ones(99), 1), "narrower bins"),
        (Trace(np.ones(99), 1e6), Trace(np.ones(99), 1e-6), "wider bins"),
    ],
)
def test_an_unsuitable_pair_is_refused_with_its_remedy(counters, capture, says):
    with pytest.raises(UnsuitableTraceError, match=says):
        models.fit("measured", counters, detail=capture)
