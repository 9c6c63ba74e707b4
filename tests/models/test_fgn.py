import numpy as np
import pytest
from scipy import stats

from burstgate import models, queueing
from burstgate.errors import InvalidModelError, LimitExceededError, UnsuitableTraceError
from burstgate.models import SynthesisOptions
from burstgate.models.noise.algorithms import GENERATORS
from burstgate.traffic import Trace
from tests.support.noise import awkward_series, exact_fgn
from tests.support.shared_data import each_entry, shared_trace


def fgn(**given):
    return models.build("fgn", 1, {"mean": 100, "std": 10, "hurst": 0.8} | given)


def codes(warnings):
    return {warning.code for warning in warnings}


def test_the_tail_is_the_product_of_normal_terms():
    scales = 2.0 ** np.arange(13)
    wanted = 1 - np.prod(stats.norm.cdf(200 + 115 * scales, 100 * scales, 10 * scales**0.8))
    assert queueing.tail(fgn(scales=12).load, 115 * 8, 200).probability == pytest.approx(wanted, rel=1e-9)


def test_norros_parameters_give_his_weibull_tail():
    model = models.build("fgn", 1, {"m": 100, "a": 4, "H": 0.8})
    kappa = 0.8**0.8 * 0.2**0.2
    wanted = np.exp(-(30**1.6) * 500**0.4 / (2 * 4 * 100 * kappa**2))
    assert model == fgn(std=20)
    assert queueing.tail(model.load, 130 * 8, 500, "norros").probability == pytest.approx(wanted)


@pytest.mark.parametrize(
    "parameters",
    [
        {"m": 1, "a": 1, "H": 0.7, "mean": 3},
        {"m": 1, "H": 0.7},
        {"m": 1, "a": -1, "H": 0.7},
        {"m": 1, "a": 1, "H": 0.7, "hurst": 0.8},
        {"mean": 1, "std": 1, "hurst": 1},
    ],
)
def test_contradictory_or_missing_parameters_are_refused(parameters):
    with pytest.raises(InvalidModelError):
        models.build("fgn", 1, parameters)


@pytest.mark.parametrize("algorithm", GENERATORS)
def test_a_seed_fixes_the_trace_and_its_running_total(algorithm):
    first, again, other = (fgn().synthesize(999, s, SynthesisOptions(algorithm=algorithm)) for s in (1, 1, 2))
    path = fgn().synthesize(999, 1, SynthesisOptions(algorithm=algorithm, cumulative=True))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    np.testing.assert_allclose(path, np.cumsum(first))


def test_the_running_total_carries_over_chunks():
    steps = fgn().synthesize(2**19, 1, SynthesisOptions(algorithm="midpoint"))
    path = fgn().synthesize(2**19, 1, SynthesisOptions(algorithm="midpoint", cumulative=True))
    np.testing.assert_allclose(path, np.cumsum(steps))


def test_half_is_brownian_motion():
    steps = np.diff(fgn(hurst=0.5).synthesize(2**16, 0, SynthesisOptions(cumulative=True)))
    assert stats.kstest(steps, "norm", (100, 10)).pvalue > 0.01
    assert abs(np.corrcoef(steps[1:], steps[:-1])[0, 1]) < 0.015


def test_a_million_bins_are_sound_near_one():
    series = fgn(hurst=0.99).synthesize(2**20, 0)
    assert np.mean(np.diff(series) ** 2) == pytest.approx(100 * (4 - 4**0.99), rel=0.01)


def test_a_slow_algorithm_states_its_limit():
    with pytest.raises(LimitExceededError, match=r"65536 bins.*davies-harte"):
        fgn().chunks(2**16 + 1, 0, SynthesisOptions(algorithm="hosking"))


def test_approximation_and_negative_bins_are_announced():
    assert fgn().check_synthesis(1000) == []
    found = fgn(std=100).check_synthesis(1000, SynthesisOptions(algorithm="midpoint"))
    assert codes(found) == {"approximate_algorithm", "negative_values"}


@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.7, 0.9])
def test_a_fit_recovers_the_parameters(hurst):
    for seed in range(5):
        series = 100 + 10 * exact_fgn(hurst, 30_001, seed)
        fitted = models.fit("fgn", Trace(series, 1))
        assert fitted.model.hurst == pytest.approx(hurst, abs=0.015)
        assert fitted.model.std == pytest.approx(series.std())
        assert not fitted.warnings


def test_a_fit_follows_the_long_scales_when_noise_hides_them():
    series = 100 + 3 * exact_fgn(0.9, 2**16, 0) + 10 * exact_fgn(0.5, 2**16, 1)
    fitted = models.fit("fgn", Trace(series, 1))
    assert "not_self_similar" in codes(fitted.warnings)
    assert fitted.model.hurst > 0.65


@pytest.mark.slow
@pytest.mark.parametrize("entry", each_entry("traces", "name"))
def test_every_measured_trace_fits(entry):
    trace = shared_trace(entry["name"])
    model = models.fit("fgn", trace).model
    assert model.mean_bps == pytest.approx(trace.mean_bps)
    assert models.build("fgn", trace.bin_seconds, model.parameters()) == model
    assert 0 < queueing.tail(model.load, 1.2 * trace.mean_bps, model.mean).probability <= 1


@pytest.mark.parametrize("bins", [16, 65, 4096])
def test_awkward_traces_fit_with_a_warning_or_are_refused(bins):
    for name, series in awkward_series(bins).items():
        if name in ("empty", "tiny"):
            with pytest.raises(UnsuitableTraceError):
                models.fit("fgn", Trace(series, 1))
        else:
            fitted = models.fit("fgn", Trace(series, 1))
            assert fitted.warnings, name
            assert 0 < queueing.tail(fitted.model.load, 2 * fitted.model.mean_bps, 1).probability <= 1
