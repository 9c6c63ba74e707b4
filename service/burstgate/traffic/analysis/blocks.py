"""Estimates of H from blocks of growing size."""

import math

import numpy as np
from scipy import special

from burstgate.errors import UnsuitableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.analysis import Estimate
from burstgate.traffic.analysis import theory
from burstgate.traffic.analysis.regression import slope
from burstgate.traffic.analysis.sample import NEGLIGIBLE, Sample, Series

_LEAST_BLOCKS = 16
_LEAST_WINDOW = 8
_MOST_RANGE_BINS = 2**20
_HIGHEST_CORRECTED = 0.95


def variance_time(series: Series) -> Estimate:
    """H from the slope, 2H, of the log variance of a block's sum against its log size.

    A few correlated blocks show less than their variance, which would bias H down. That is allowed for.
    """
    sample = Sample.of(series)
    blocks = np.array([len(sums) for sums in sample.levels if len(sums) >= _LEAST_BLOCKS], dtype=np.float64)
    variances, levels = sample.variances[: len(blocks)], np.arange(len(blocks), dtype=np.float64)
    if variances.min() <= NEGLIGIBLE:
        raise UnsuitableTraceError("The trace repeats exactly, so its longer blocks do not vary.")
    value = 0.5
    for _ in range(20):
        shown = theory.sample_variance_share(min(value, _HIGHEST_CORRECTED), blocks)
        value = slope(levels, np.log2(variances / shown), np.sqrt(blocks)) / 2
    return Estimate(value=value, scale_bins=(1, 2 ** levels[-1]))


def rescaled_range(series: Series) -> Estimate:
    """H from the growth of Hurst's R/S statistic, beyond the growth that independent values show."""
    sample = Sample.of(series)
    level = sample.level_within(_MOST_RANGE_BINS)
    values = sample.levels[level]
    least = max(_LEAST_WINDOW, round(len(values) ** (1 / 3)))
    windows = np.unique(np.geomspace(least, len(values) // 4, 16).round())
    ratios = np.array(
        [_mean_ratio(values, int(window)) / _independent_ratio(int(window)) for window in windows]
    )
    windows, ratios = windows[ratios > 0], ratios[ratios > 0]
    if len(windows) < 3:
        raise UnsuitableTraceError("Too few stretches of the trace vary to give a rescaled range.")
    value = 0.5 + slope(np.log(windows), np.log(ratios), windows**-0.5)
    return Estimate(value=value, scale_bins=(windows[0] * 2**level, windows[-1] * 2**level))


def _mean_ratio(values: Floats, window: int) -> float:
    """The mean R/S of the windows that vary; 0 if none does."""
    rows = values[: len(values) // window * window].reshape(-1, window)
    rows = rows - rows.mean(axis=1, keepdims=True)
    variances = np.einsum("ij,ij->i", rows, rows) / window
    ranges, varying = np.ptp(np.cumsum(rows, axis=1, out=rows), axis=1), variances > NEGLIGIBLE
    return float(np.mean(ranges[varying] / np.sqrt(variances[varying]))) if varying.any() else 0.0


def _independent_ratio(window: int) -> float:
    """E[R/S] by Anis and Lloyd, "The expected value of the adjusted rescaled Hurst range …"."""
    steps = np.arange(1, window)
    scale = math.exp(special.gammaln((window - 1) / 2) - special.gammaln(window / 2)) / math.sqrt(math.pi)
    return scale * float(np.sqrt((window - steps) / steps).sum())
