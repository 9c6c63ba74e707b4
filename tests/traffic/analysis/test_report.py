import json

import numpy as np
import pytest
from scipy import signal

from burstgate.traffic import Trace
from burstgate.traffic.analysis import AnalysisOptions, analyze
from tests.support.noise import awkward_series, exact_fgn
from tests.support.shared_data import each_entry, shared_trace

BINS = 2**14
TIME = np.arange(BINS) / BINS


def noise(hurst=0.7, bins=BINS, seed=0):
    return 100 + 10 * exact_fgn(hurst, bins, seed)


def codes(found):
    return {warning.code for warning in found.warnings}


def test_moments_are_those_of_the_textbook():
    series = noise(bins=1001)
    found = analyze(Trace(series, 0.5), AnalysisOptions(histogram_classes=7))
    centred, blocks = series - series.mean(), series[:1000].reshape(-1, 8).sum(axis=1)
    covariance = np.correlate(centred, centred, "full")[1000:] / 1001
    assert (found.mean_bps, found.variance) == pytest.approx((series.mean() * 16, series.var()))
    assert found.autocovariance.covariance == pytest.approx(covariance[found.autocovariance.lag_bins])
    assert found.variance_time.variance[3] == pytest.approx(np.var(blocks / 8, ddof=1))
    assert found.histograms[0].counts == np.histogram(series, 7)[0].tolist()


def test_poisson_counts_have_an_index_of_dispersion_of_one():
    found = analyze(Trace(np.random.default_rng(0).poisson(5, 2**16), 1))
    assert found.variance_time.index_of_dispersion[:6] == pytest.approx([1] * 6, abs=0.1)


def test_the_logscale_intervals_hold_the_flat_energy_of_white_noise():
    diagrams = [analyze(Trace(noise(0.5, 2048, seed), 1)).logscale_diagram for seed in range(30)]
    inside = [low < np.log2(100) < high for d in diagrams for low, high in zip(d.low, d.high, strict=True)]
    assert 0.9 < np.mean(inside) < 1


@pytest.mark.parametrize("bins", [999, 1000, 1023, 1025])
def test_an_odd_length_neither_gains_nor_loses_a_bin(bins):
    series = noise(bins=bins)
    series[-1] = 5000
    found = analyze(Trace(series, 1))
    assert found.bins == sum(found.histograms[0].counts) == bins
    assert found.peak_bytes == 5000
    assert found.mean_bytes * bins == pytest.approx(series.sum())
    assert found.logscale_diagram.coefficients[0] == (bins - 6) // 2 + 1


@pytest.mark.parametrize("law", ["random", "exponential", "lognormal"])
def test_short_white_noise_is_not_long_range_dependent(law):
    draw = getattr(np.random.default_rng(0), law)
    assert not any(analyze(Trace(draw(size=1000), 1)).long_range_dependent for _ in range(30))


@pytest.mark.parametrize("hurst", [0.7, 0.85])
def test_fgn_is_long_range_dependent_and_raises_no_doubt(hurst):
    for seed in range(8):
        found = analyze(Trace(noise(hurst, seed=seed), 1))
        assert found.long_range_dependent
        assert not found.warnings


def markov_sources(rng, bins):
    """Ten on-off sources with geometric periods: the textbook's traffic of short memory."""
    return rng.poisson((np.cumsum(rng.random((10, bins)) < 1 / 20, axis=1) % 2).sum(axis=0))


def autoregression(rng, bins):
    return 20 + signal.lfilter([1], [1, -0.6], rng.normal(size=bins))


@pytest.mark.parametrize("draw", [markov_sources, autoregression])
def test_correlation_that_ends_is_not_long_range_dependence(draw):
    found = [analyze(Trace(draw(np.random.default_rng(seed), 2**16), 1)) for seed in range(5)]
    assert [each.long_range_dependent for each in found] == [False] * 5
    assert all(("memory_fades" in codes(each)) == each.hurst.above_half() for each in found)
    assert any("memory_fades" in codes(each) for each in found)


def test_short_range_correlation_does_not_hide_long_memory():
    for seed in range(5):
        series = noise(0.75, 2**16, seed) + 5 * autoregression(np.random.default_rng(seed + 9), 2**16)
        assert analyze(Trace(series, 1)).long_range_dependent


@pytest.mark.parametrize(
    ("series", "code"),
    [
        (np.cumsum(noise()), "cumulative_input"),
        (np.cumsum(noise()) % 500_000, "cumulative_input"),
        (np.cumsum(noise() - 100) + 1e6, "nonstationary"),
        (noise() + 20 * TIME, "trend"),
        (noise() + 500 * (1 - TIME), "trend"),
        (noise() + 30 * np.sin(2 * np.pi * TIME * BINS / 1440), "cycle"),
        (noise() + 30 * np.sin(2 * np.pi * TIME), "nonstationary"),
    ],
    ids=["total", "wrapping counter", "path", "rise", "fall", "many days", "one day"],
)
def test_what_passes_for_long_memory_is_named_and_gets_no_verdict(series, code):
    found = analyze(Trace(series, 60))
    assert code in codes(found)
    assert found.long_range_dependent is None


def test_a_daily_cycle_is_given_its_period():
    found = analyze(Trace(noise() + 30 * np.sin(2 * np.pi * TIME * BINS / 1440), 60))
    detail = next(warning.detail for warning in found.warnings if warning.code == "cycle")
    assert float(detail.split("about ")[1].split()[0]) == pytest.approx(86400, rel=0.02)


def test_a_constant_trace_has_no_h():
    found = analyze(Trace(np.full(5000, 0.1), 1))
    assert found.hurst.values() == {}
    assert codes(found) == {"constant_trace"}


@pytest.mark.parametrize("bins", [1, 2, 3, 17, 64, 129, 4096])
def test_awkward_traces_give_finite_figures_and_no_unwarned_h_near_one(bins):
    for name, series in awkward_series(bins).items():
        found = analyze(Trace(series, 1))
        json.dumps(found.model_dump(), allow_nan=False)
        assert max(found.hurst.values().values(), default=0) < 0.98 or "nonstationary" in codes(found), name


@pytest.mark.slow
@pytest.mark.parametrize("entry", each_entry("traces", "name"))
def test_every_measured_trace_has_every_part(entry):
    found = analyze(shared_trace(entry["name"]))
    json.dumps(found.model_dump(), allow_nan=False)
    assert len(found.hurst.values()) == 5
    assert {name for name, part in found if part is None} <= {"long_range_dependent"}
