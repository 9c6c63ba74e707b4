"""Estimates of H from the periodogram."""

import math

import numpy as np
from scipy import special

from burstgate.errors import UnsuitableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.analysis import AggregatedEstimate, Estimate
from burstgate.traffic.analysis import theory
from burstgate.traffic.analysis.regression import slope_weights
from burstgate.traffic.analysis.sample import NEGLIGIBLE, Periodogram, Sample, Series

WHITTLE_RANGE = (0.01, 0.999)
_LOWEST_SHARE = 0.1
_LEAST_FREQUENCIES = 8
_BANDS = 256
_LEAST_AGGREGATED_BINS = 256
_MOST_AGGREGATED_BINS = 2**20


def periodogram(series: Series) -> Estimate:
    """H from the slope, 1 − 2H, of the log periodogram over its lowest tenth of frequencies.

    The interval is that of Geweke and Porter-Hudak, "The estimation and application of long memory
    time series models".
    """
    found = Sample.of(series).periodogram
    count = max(_LEAST_FREQUENCIES, int(_LOWEST_SHARE * len(found.power)))
    frequencies, power = found.frequencies[:count], found.power[:count]
    present = power > NEGLIGIBLE
    if present.mean() < 0.9:
        raise UnsuitableTraceError("The trace repeats exactly, so its low frequencies hold no power.")
    weights = slope_weights(np.log(frequencies[present]))
    error = math.sqrt(special.polygamma(1, found.segments) * (weights**2).sum()) / 2
    value = (1 - float((weights * np.log(power[present])).sum())) / 2
    return Estimate.around(value, error, (1 / frequencies[-1], 1 / frequencies[0]))


def whittle(series: Series) -> Estimate:
    """The H of the fGn whose spectrum makes the periodogram most likely, with Fisher's interval.

    It is the most precise estimate if the series is fGn, and is misled by short-range correlation if not.

    >>> round(whittle(np.random.default_rng(1).normal(size=2**14)).value, 1)
    0.5
    """
    return _most_likely(Sample.of(series).periodogram, finest_bins=2)


def local_whittle(series: Series) -> Estimate:
    """Whittle's estimate from the √n lowest frequencies alone, which short-range correlation hardly moves."""
    found = Sample.of(series).periodogram
    count = math.isqrt(2 * len(found.power))
    lowest = Periodogram(found.frequencies[:count], found.power[:count], found.segments)
    return _most_likely(lowest, finest_bins=1 / lowest.frequencies[-1])


def _most_likely(found: Periodogram, finest_bins: float) -> Estimate:
    from scipy.optimize import minimize_scalar

    frequencies, power, counts = _bands(found)
    if power.sum() <= NEGLIGIBLE * counts.sum():
        raise UnsuitableTraceError("The trace only alternates between two values: it has no spectrum to fit.")
    shares = counts / counts.sum()

    def misfit(hurst: float) -> float:
        density = theory.spectrum(hurst, frequencies)
        return math.log((power / density).sum()) + float(shares @ np.log(density))

    value = float(minimize_scalar(misfit, bounds=WHITTLE_RANGE, method="bounded", options={"xatol": 2e-5}).x)
    step = 1e-4
    score = np.log(theory.spectrum(value + step, frequencies) / theory.spectrum(value, frequencies)) / step
    information = found.segments * float(counts @ (score - shares @ score) ** 2)
    return Estimate.around(value, information**-0.5, (finest_bins, 1 / found.frequencies[0]))


def whittle_by_aggregation(series: Series) -> list[AggregatedEstimate]:
    """Whittle's estimate at each level of aggregation. It settles where short-range correlation ends."""
    sample, estimates = Sample.of(series), []
    for level, sums in enumerate(sample.levels):
        if level and not _LEAST_AGGREGATED_BINS <= len(sums) <= _MOST_AGGREGATED_BINS:
            continue
        if sample.variances[level] <= NEGLIGIBLE:
            break
        try:
            found = whittle(sums if level else sample)
        except UnsuitableTraceError:
            break
        interval = found.model_dump(include={"value", "low", "high"})
        estimates.append(AggregatedEstimate(scale_bins=1 << level, **interval))
    return estimates


def _bands(found: Periodogram) -> tuple[Floats, Floats, Floats]:
    """The middle, total power and size of bands so narrow that a spectrum is flat across each."""
    edges = np.unique(np.geomspace(1, len(found.power) + 1, _BANDS).round().astype(int)) - 1
    counts = np.diff(edges).astype(np.float64)
    middles = np.add.reduceat(found.frequencies, edges[:-1]) / counts
    return middles, np.add.reduceat(found.power, edges[:-1]), counts
