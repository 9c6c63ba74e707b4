"""A long trace is fitted from a sample of its windows and all of its highest ones."""

import numpy as np
import pytest

from burstgate.models.measured.windows import window_quantiles
from burstgate.queueing import empirical

BINS = 2**17 + 5


def series_of(shape):
    rng = np.random.default_rng(3)
    return {
        "bursty": rng.lognormal(0, 1.5, BINS),
        "sparse": 1500.0 * (rng.random(BINS) < 0.004),
        "periodic": np.resize([9.0, 1, 1, 1, 2, 1, 1, 1], BINS),
        "constant": np.full(BINS, 0.1),
    }[shape]


@pytest.mark.parametrize("shape", ["bursty", "sparse", "periodic", "constant"])
def test_each_quantile_has_its_rank_among_all_windows(shape):
    series = series_of(shape)
    table, scales = window_quantiles(series), empirical.sample_scales(BINS).tolist()
    survival = 1 / (1 + np.exp(empirical.sample_log_odds(BINS)))
    slack = np.where(survival < 0.02, 1.01 / BINS, 0.07 * np.sqrt(survival * (1 - survival)) + 1e-3)
    for scale in (1, 3, 16, 91):
        sums = np.convolve(np.append(series, series[: scale - 1]), np.ones(scale), "valid")
        rates, row = np.sort(sums) / scale / series.mean(), table[scales.index(scale)]
        above, from_there = (1 - np.searchsorted(rates, row * (1 + by) + by) / BINS for by in (1e-6, -1e-6))
        assert (above <= survival + slack).all()
        assert (from_there >= survival - slack).all()
        assert row[-1] == pytest.approx(rates[-1], rel=1e-6)
