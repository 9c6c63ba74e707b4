"""A trace's distribution and second-order statistics, across time scales."""

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.schemas.analysis import Autocovariance, Histogram, VarianceTime
from burstgate.traffic.analysis.sample import Sample

_LEAST_BLOCKS = 8
_LEAST_HISTOGRAM_BLOCKS = 32
_MOST_HISTOGRAMS = 8
_EVERY_LAG_UP_TO = 32
_STRETCH = 2**16
_MOST_STRETCHES = 64


def histograms(levels: list[Floats], classes: int) -> list[Histogram]:
    """Histograms of dyadic sums at up to eight scales, from one bin on."""
    usable = max(1, sum(len(sums) >= _LEAST_HISTOGRAM_BLOCKS for sums in levels))
    step = max(2, -(-usable // _MOST_HISTOGRAMS))
    return [_histogram(levels[level], 1 << level, classes) for level in range(0, usable, step)]


def autocovariance(sample: Sample) -> Autocovariance:
    """The usual estimate, which divides by the length. A very long trace is sampled in 64 stretches."""
    longest = max(1, len(sample) // 4)
    sparse = 2 ** np.arange(0, np.log2(longest), 0.25)
    lags = np.union1d(np.arange(min(longest, _EVERY_LAG_UP_TO) + 1), sparse.round().astype(int)).tolist()
    correlation = np.array([_correlation(sample.values, lag) for lag in lags])
    return Autocovariance(
        lag_bins=lags, covariance=(correlation * sample.std**2).tolist(), correlation=correlation.tolist()
    )


def variance_time_plot(sample: Sample, mean: float) -> VarianceTime:
    """At each dyadic scale that has eight blocks or more."""
    scales = 2 ** np.arange(max(1, sum(len(sums) >= _LEAST_BLOCKS for sums in sample.levels)))
    variances = sample.variances[: len(scales)] * sample.std**2
    return VarianceTime(
        scale_bins=scales.tolist(),
        variance=(variances / scales**2).tolist(),
        index_of_dispersion=(variances / scales / mean if mean else variances).tolist(),
    )


def _histogram(sums: Floats, scale_bins: int, classes: int) -> Histogram:
    low, high = float(sums.min()), float(sums.max())
    if high - low <= max(1e-12 * high, 1e-300):
        return Histogram(scale_bins=scale_bins, edges_bytes=[low, high], counts=[len(sums)])
    counts, edges = np.histogram(sums, classes, (low, high))
    return Histogram(scale_bins=scale_bins, edges_bytes=edges.tolist(), counts=counts.tolist())


def _correlation(values: Floats, lag: int) -> float:
    pairs = len(values) - lag
    if pairs <= _STRETCH * _MOST_STRETCHES:
        return float(np.einsum("i,i", values[:pairs], values[lag:])) / len(values)
    if not lag:
        return 1.0
    starts = np.linspace(0, pairs - _STRETCH, _MOST_STRETCHES).astype(int)
    total = sum(np.einsum("i,i", values[at:][:_STRETCH], values[at + lag :][:_STRETCH]) for at in starts)
    return float(np.clip(total / (_STRETCH * _MOST_STRETCHES) * pairs / len(values), -1, 1))
